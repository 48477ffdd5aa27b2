"""Regions, or any groups of tests, against each other. docs/method.md has the rules."""
