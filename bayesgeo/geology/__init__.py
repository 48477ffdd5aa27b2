"""Layers as a geologist would draw them, from the logs and the tests. `drawing` is the way in."""
