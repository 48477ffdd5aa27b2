"""Calibrate published soil correlations on a site's own tests, with honest error bands."""

from bayesgeo import classes, identities
from bayesgeo.comparison.groups import compare
from bayesgeo.comparison.ranking import rank
from bayesgeo.correlations.library import catalogue, correlation
from bayesgeo.datasets import dataset, datasets
from bayesgeo.design.code import characteristic_value
from bayesgeo.design.testing import more_tests
from bayesgeo.design.values import design_values
from bayesgeo.errors import DataWarning, InputError
from bayesgeo.fitting.calibration import calibrate
from bayesgeo.fitting.training import train
from bayesgeo.readers.site import read
from bayesgeo.report.assessment import assess
from bayesgeo.results.loading import load
from bayesgeo.version import __version__

__all__ = [
    "DataWarning",
    "InputError",
    "__version__",
    "assess",
    "calibrate",
    "catalogue",
    "characteristic_value",
    "classes",
    "compare",
    "correlation",
    "dataset",
    "datasets",
    "design_values",
    "identities",
    "load",
    "more_tests",
    "rank",
    "read",
    "train",
]
