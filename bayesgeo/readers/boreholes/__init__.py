"""Boreholes with their laboratory tests, in the national formats of Japan and the Netherlands."""
