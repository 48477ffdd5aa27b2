"""The release number, recorded in every saved file and report."""

__version__ = "0.3.0"
