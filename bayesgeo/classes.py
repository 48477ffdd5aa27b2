"""The public name of `bayesgeo.soil.classes`: a soil's plasticity, activity, sensitivity and sample quality."""

from bayesgeo.soil.classes import *  # noqa: F403
from bayesgeo.soil.classes import __all__ as __all__
