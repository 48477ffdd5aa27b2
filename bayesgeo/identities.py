"""The public name of `bayesgeo.soil.identities`: exact relations between soil properties."""

from bayesgeo.soil.identities import *  # noqa: F403
from bayesgeo.soil.identities import __all__ as __all__
