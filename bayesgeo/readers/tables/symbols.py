"""Whether a short header, such as n, e or Qt, is the quantity that it seems: by its unit, values and neighbours."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from bayesgeo.readers import units
from bayesgeo.readers.blows import read_blows
from bayesgeo.readers.tables import headers
from bayesgeo.readers.tables.body import DEPTH_RANGE
from bayesgeo.readers.tables.columns import Column, likely_unit
from bayesgeo.soil.identities import VOIDS_PER_WATER
from bayesgeo.soil.quantities import Array

# A header of so few letters is an abbreviation, and may be of something else.
_LETTERS = 3
# The medians that a soil's values have, for where nothing is beside them to compare with.
_USUAL = {"cr": (0, 1.5), "cc": (0, 15), "il": (-3, 4), "gs": (1.1, 4), "phi": (5, 89), "cam_lambda": (0, 7)}
_NOT_BLOWS = re.compile(r"(?i)limit|factor|atterberg|casagrande|coord|number|poros|grense|gräns")


def objection(column: Column, others: Sequence[Column], holes: Array | None) -> str:
    """Why the column is not what its header seems to say; '' if nothing is against it. `holes` has each row's."""
    meaning = column.meaning
    name, written, unit = meaning.name, meaning.short, units.spelled(meaning.unit)
    if not written:
        return _against_physics(column, {other.meaning.name: other for other in others})
    if written == name and name in ("e0", "qt") and not meaning.unit:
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
        return _not_blows(column, values, beside) or _other_n(column, others, holes)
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
    if name == "e_pmt":
        return "" if beside.keys() & {"limit_pressure", "g_pmt", "su_pmt"} else "no pressuremeter's column is beside it"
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


def _other_n(column: Column, others: Sequence[Column], holes: Array | None) -> str:
    """An N may be the porosity, or a northing in a local grid."""
    if units.spelled(column.meaning.unit) or re.search(r"(?i)spt", column.meaning.above):
        return ""
    own, beside = column.rough, {other.meaning.name: other.sized for other in others}
    if "e0" in beside and _median(np.abs(own - _porosity(beside["e0"]))) <= 1:
        return "it is the porosity, e/(1 + e)"
    if "w" in beside:
        voids = beside["w"] * (beside["gs"] / 100 if "gs" in beside else VOIDS_PER_WATER)
        misfit = np.abs(own - _porosity(voids))
        if np.isfinite(misfit).sum() > 2 and np.nanmax(misfit) <= 2:
            return "it is the porosity that the water content gives"
    depth = next((other.tops for other in others if other.meaning.name == "depth"), np.zeros(len(own)))
    # With no names, a hole ends where the depths start again.
    runs = np.cumsum(np.diff(depth, prepend=np.inf) < 0)
    rows = pd.DataFrame({"hole": runs if holes is None else holes, "depth": depth, "n": own}).dropna()
    different = rows.groupby("hole").nunique()
    if different.empty or different["n"].max() > 1:
        return ""
    eastings = [x for x in others if x.meaning.name == "easting" or x.meaning.short == "E"]
    if "northing" not in beside and any(_may_be_easting(x, others) for x in eastings):
        return "it has one value in each hole, so it may be a northing"
    constant = (different["depth"] > 2).sum() > 1 and rows["n"].nunique() > 1
    return "it does not change with depth in any hole" if constant else ""


def _porosity(voids: Array) -> Array:
    """In %."""
    voids = np.where(voids > 0, voids, np.nan)
    return 100 * voids / (1 + voids)


def _may_be_easting(column: Column, others: Sequence[Column]) -> bool:
    beside = {other.meaning.name: other for other in others}
    voids = column.meaning.name == "e0" and not _not_voids(column, _median(column.rough), beside)
    return not voids and units.factor(column.meaning.unit, "m") is not None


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


def _against_physics(column: Column, beside: dict[str, Column]) -> str:
    """An abbreviation must agree with the columns that it is made from, or is bounded by."""
    name, written = column.meaning.name, headers.split_unit(column.header)[0].strip()
    if len(headers.key(written)) > _LETTERS or np.isnan(column.sized).all():
        return ""
    # A formula leaves a zero where it has nothing to work on.
    own, stated = np.where(column.sized == 0, np.nan, column.sized), bool(units.spelled(column.meaning.unit))

    def of(other: str) -> Array:
        values = beside[other].sized if other in beside else np.full(len(own), np.nan)
        # Water contents that may be fractions are asked about, and prove nothing until then.
        return np.where((values > 0) & (other not in beside or not likely_unit(beside[other])), values, np.nan)

    ip = np.where(of("wl") > of("wp"), of("wl") - of("wp"), np.nan)
    if name == "ip" and not likely_unit(column):
        if _median(np.abs(own - ip) - 0.2 * ip) > 3:
            return "it is not the liquid limit less the plastic limit"
        return "it is above the liquid limit" if _median(own / of("wl")) > 1.05 else ""
    if name == "il":
        ip = np.where(np.isnan(ip), of("ip"), ip)
        il = (of("w") - np.where(np.isnan(of("wp")), of("wl") - ip, of("wp"))) / ip
        if np.isfinite(own + il).any():
            wrong = _median(np.abs(own - il) - 0.3 * np.abs(il)) > 0.3
            return "it does not follow from the water content and the limits" if wrong else ""
    if name == "cr" and _median(own / of("cc")) >= 1:
        return "it is not less than cc"
    # Koppula's cc is 0.01 w, and that of a quick clay may be five times as much.
    if name == "cc" and _median(own / np.fmax(of("w"), of("wl"))) > 0.06:
        return "it is too large for the water content"
    if name == "st" and abs(_median(np.log(np.abs(own) * of("sur") / of("su")))) > np.log(3):
        return "it is not su over sur"
    if name == "sigma_p" and written != name and not stated and not likely_unit(column) and _median(own / of("su")) < 1:
        return "it is less than su"
    if name == "sigma_v" and headers.key(written) == "sv" and not likely_unit(column):
        # The weight of the ground rises with depth, and a shear vane's reading need not.
        weight = own / of("depth")
        steps = np.diff(own)[np.diff(of("depth")) > 0]
        if _median(weight) < 3 or (len(steps) and np.mean(steps <= 0) > 0.2):
            return "it is not the weight of the ground above it"
    if name == "vs" and not stated and 5 < _median(own) < 25:
        return "it is too slow for a shear wave"
    low, high = _USUAL.get(name, (-np.inf, np.inf))
    ours = written == name and name != "phi"
    return f"its values are near {_median(own):.3g}" if not ours and (_median(own) < low or _median(own) > high) else ""


def _median(values: Array) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else np.nan


def not_effective(column: Column, others: Sequence[Column]) -> str:
    """Why a cohesion or an angle that does not say it is effective is not taken so; '' if nothing is against it."""

    def effective(each: Column) -> bool:
        return each.meaning.mapped or headers.is_effective(each.header)

    name, angles = column.meaning.name, [x for x in others if x.meaning.name == "phi"]
    if name in ("c_eff", "c_residual") and column.header != name:
        angle = "phi" if name == "c_eff" else "phi_residual"
        if not any(other.meaning.name == angle for other in others):
            return f"there is no {angle} beside it"
    if name not in ("phi", "c_eff") or effective(column):
        return ""
    if any(other.meaning.name == name and effective(other) for other in others):
        return "another column is the effective one"
    if re.search(r"(?<![a-z])c[ia]?uc?(?![a-z])", headers.plain(column.header)):
        return "in an undrained test it may be of total stress"
    if name == "c_eff":
        drained = headers.envelope_named(column.header) == "shear_box" or (len(angles) == 1 and effective(angles[0]))
        return "" if drained else "it may be of total stress"
    paired = any(other.meaning.name in ("su", "c_eff") and not effective(other) for other in others)
    return "so small an angle is of total stress" if paired and _median(column.rough) < 15 else ""
