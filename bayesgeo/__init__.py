"""Calibrate published soil correlations on a site's own tests, with honest error bands."""

import importlib as _importlib
import typing as _typing

from bayesgeo import classes, identities
from bayesgeo.correlations.library import catalogue, correlation
from bayesgeo.datasets import dataset, datasets
from bayesgeo.errors import DataWarning, InputError
from bayesgeo.fitting.calibration import calibrate
from bayesgeo.notes import Note
from bayesgeo.readers.site import read
from bayesgeo.results.loading import load
from bayesgeo.version import __version__

# Training and the upper floors load when they are first asked for, so that a command pays only for what it uses.
_LATER = {
    "read_logs": "bayesgeo.readers.logs",
    "train": "bayesgeo.fitting.training",
    "learn": "bayesgeo.archive.learning",
    "compare": "bayesgeo.comparison.groups",
    "rank": "bayesgeo.routes.ranking",
    "characteristic_value": "bayesgeo.design.code",
    "more_tests": "bayesgeo.design.testing",
    "design_values": "bayesgeo.design.values",
    "oedometer": "bayesgeo.moduli.oedometer",
    "stiffness": "bayesgeo.moduli.stiffness",
    "assess": "bayesgeo.ground",
}
if _typing.TYPE_CHECKING:
    from bayesgeo.archive.learning import learn
    from bayesgeo.comparison.groups import compare
    from bayesgeo.design.code import characteristic_value
    from bayesgeo.design.testing import more_tests
    from bayesgeo.design.values import design_values
    from bayesgeo.fitting.training import train
    from bayesgeo.ground import assess
    from bayesgeo.moduli.oedometer import oedometer
    from bayesgeo.moduli.stiffness import stiffness
    from bayesgeo.readers.logs import read_logs
    from bayesgeo.routes.ranking import rank
else:

    def __getattr__(name: str) -> object:
        if name not in _LATER:
            raise AttributeError(f"module 'bayesgeo' has no attribute {name!r}")
        return getattr(_importlib.import_module(_LATER[name]), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LATER})


__all__ = [
    "DataWarning",
    "InputError",
    "Note",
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
    "learn",
    "load",
    "more_tests",
    "oedometer",
    "rank",
    "read",
    "read_logs",
    "stiffness",
    "train",
]
