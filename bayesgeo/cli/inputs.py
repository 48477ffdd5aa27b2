"""A command's files, read as one site."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from bayesgeo.correlations.definition import Correlation
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import ESSENTIAL, Reading
from bayesgeo.readers.site import read_site
from bayesgeo.soil.filling import IDENTITIES
from bayesgeo.soil.quantities import LABELS

# What the readers make each quantity from, beside the identities.
_MADE_FROM = {
    "qt": ("qc", "u2", "fs", "area_ratio"),
    "spt_n": ("spt_n60", "energy_ratio"),
    "eoed": ("mv", "eoed_stress"),
    "gmax": ("vs", "unit_weight"),
    **dict.fromkeys(["sigma_v", "sigma_v_eff"], ("unit_weight",)),
}


def read_files(
    files: Sequence[Path], reading: Mapping[str, Any], correlation: Correlation | None = None, apart: str = ""
) -> Reading:
    """Where the job is one correlation, only a doubt about a column that it is made from stops it."""
    return read_site(files, Options.of(reading), _needed(correlation) if correlation else ESSENTIAL, apart)


def _needed(correlation: Correlation) -> set[str]:
    own = {correlation.output, *correlation.inputs, *(correlation.ratio or ())}
    steps = {need for identity in IDENTITIES if identity.gives in own for need in identity.needs} & ESSENTIAL
    return {"depth", *LABELS, *own, *steps, *(source for name in own for source in _MADE_FROM.get(name, ()))}
