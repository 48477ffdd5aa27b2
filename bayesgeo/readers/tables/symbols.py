"""Whether a short header, such as n, e or Qt, is the quantity that it seems: by its unit, values and neighbours."""

import re
from collections.abc import Sequence

import numpy as np

from bayesgeo.readers import units
from bayesgeo.readers.blows import read_blows
from bayesgeo.readers.tables import headers
from bayesgeo.readers.tables.body import DEPTH_RANGE
from bayesgeo.readers.tables.columns import Column
from bayesgeo.soil.identities import VOIDS_PER_WATER
from bayesgeo.soil.quantities import Array

_NOT_BLOWS = re.compile(r"(?i)limit|factor|atterberg|casagrande|coord|number|poros|grense|gräns")


def objection(column: Column, others: Sequence[Column]) -> str:
    """Why the column is not what its header seems to say; '' if nothing is against it."""
    meaning = column.meaning
    name, written, unit = meaning.name, meaning.short, units.spelled(meaning.unit)
    if not written or (written == name and name in ("e0", "qt") and not meaning.unit):
        return ""
    if unit and (
        units.factor(unit, column.quantity.unit) is None
        or (name in ("spt_n", "e0") and "blow" not in unit and unit != "bpf")
    ):
        return "" if written == name == "qt" else f"it is in {meaning.unit}"
    beside = {other.meaning.name: other for other in others}
    values = column.rough[np.isfinite(column.rough)]
    if not len(values):
        spoken = [str(cell) for cell in column.distinct[1] if cell != ""]
        understood = any(DEPTH_RANGE.fullmatch(x) if name == "depth" else read_blows(x).n is not None for x in spoken)
        return "" if not spoken or (understood and name in ("depth", "spt_n")) else "it holds no numbers"
    usual, cone = float(np.median(values)), "qc" in beside or "qt" in beside
    if name == "spt_n":
        return _not_blows(column, values, beside)
    if name == "e0":
        return _not_voids(column, usual, beside)
    if name == "qt":
        if meaning.unit and not unit:
            return "it has no dimension, so it is the normalised resistance"
        return "it may be the normalised resistance" if written == "Qt" and not unit and (cone or usual < 150) else ""
    if name == "qc":
        return "" if unit in ("mpa", "mn/m2") or "fs" in beside or "u2" in beside else "it may not be a cone sounding's"
    if name == "area_ratio":
        return "" if cone and 0.3 <= usual <= 1 else "it does not look like a cone's area ratio"
    if name in ("u2", "fs", "ic"):
        return "" if cone or (written == name and name == "u2") else "there is no cone resistance beside it"
    if name in ("easting", "northing"):
        return "" if {"easting", "northing"} - {name} <= beside.keys() else "the other coordinate is not beside it"
    if name == "energy_ratio":
        return "" if "spt_n" in beside else "there is no SPT beside it"
    if name == "unit_weight":
        return "" if unit or 0.9 < usual < 3 else "it has no unit, and is no density in Mg/m³"
    if headers.key(written) == "z" and {"easting", "northing"} <= beside.keys():
        return "beside x and y it may be a level"
    return ""


def _not_blows(column: Column, values: Array, beside: dict[str, Column]) -> str:
    usual = np.median(values)
    if _NOT_BLOWS.search(column.meaning.above):
        return f"it stands under {column.meaning.above.strip()!r}"
    if usual > 200 or (np.mean(values % 1 != 0) > 0.5 and (usual < 2 or column.meaning.short == "n")):
        return "its values are no blow counts"
    if units.spelled(column.meaning.unit) or re.search(r"(?i)spt", column.meaning.above):
        return ""
    if column.meaning.short == "n" and beside.keys() & {"e0", "unit_weight", "gs", "w"} and 20 <= usual <= 95:
        return "it may be the porosity"
    if column.meaning.short == "n" and not beside.keys() & {"depth", "su"}:
        return "it may be a count"
    # In a liquid limit test, N is the blows of the cup.
    if "w" in beside and not beside.keys() & {"depth", "su", "sigma_v_eff", "sigma_v"} and 10 <= usual <= 45:
        return "it may be the blows of a liquid limit test"
    return ""


def _not_voids(column: Column, usual: float, beside: dict[str, Column]) -> str:
    if not 0.15 < usual < 20:
        return "its values are no void ratios"
    ratios = (
        column.rough / (VOIDS_PER_WATER * np.where(beside["w"].rough > 0, beside["w"].rough, np.nan))
        if "w" in beside
        else np.zeros(0)
    )
    ratio = np.nanmedian(ratios) if np.isfinite(ratios).any() else np.nan
    if column.meaning.short.startswith("E"):
        return "" if 0.6 < ratio < 1.7 or (np.isnan(ratio) and usual < 2.5) else "it may be a modulus"
    return "it is too small for the water content" if ratio < 0.4 else ""
