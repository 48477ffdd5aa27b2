"""What a layer's clay is like: its weight, its index properties and the logs' words for it."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from bayesgeo.errors import count
from bayesgeo.report.ground import Layer
from bayesgeo.soil import classes, cone
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.identities import WATER_UNIT_WEIGHT
from bayesgeo.soil.quantities import QUANTITIES
from bayesgeo.soil.table import labels

_USUAL_GS = 2.7


def unit_weight(rows: pd.DataFrame, given: float | None) -> tuple[float, str]:
    """In kN/m³, and where it is from: the mean of those measured, the user's, the water content or the cone."""
    columns = Columns(rows)
    measured = columns["unit_weight"][np.isfinite(columns["unit_weight"]) & (labels(rows, "state") != "remoulded")]
    if len(measured):
        return float(measured.mean()), count(len(measured), "test")
    if given:
        return float(given), "as given"
    w = columns["w"] / 100
    with np.errstate(all="ignore"):
        estimates = {
            "from w, if saturated": WATER_UNIT_WEIGHT * _USUAL_GS * (1 + w) / (1 + _USUAL_GS * w),
            "from the cone": cone.unit_weight(columns["qt"], columns["fs"]),
        }
    for source, values in estimates.items():
        if np.isfinite(values).any():
            return float(np.median(values[np.isfinite(values)])), source
    return np.nan, "not measured"


def description(layer: Layer) -> str:
    """The first words of its thickest stratum in the logs."""
    said = layer.strata[layer.strata["description"] != ""]
    if said.empty:
        return ""
    text = " ".join(said["description"][(said["base"] - said["depth"]).idxmax()].split())
    text = re.sub(r"^[\d.]+ ?m? ?(to|-) ?[\d.]+ ?m\W*", "", text)
    found = re.match(r".{0,200}?(CLAY|SILT)\b", text)
    return found[0] if found else re.split(r"\. ", text)[0][:200].rstrip(".")


def soil_classes(layers: Sequence[Layer]) -> pd.DataFrame:
    """Each layer's median index properties, and their classes."""
    rows = []
    for layer in layers:
        columns = Columns(layer.rows)
        known = {
            name: columns[name][np.isfinite(columns[name])] for name in ("w", "wl", "ip", "il", "activity", "st", "sur")
        }
        middle = {name: np.asarray(np.median(values) if len(values) else np.nan) for name, values in known.items()}
        quick = "YES" if classes.is_quick_clay(known["sur"]).any() else "no" if len(known["sur"]) else "not tested"
        if any(map(len, known.values())):
            rows.append(
                {
                    "layer": layer.key,
                    **{QUANTITIES[name].label: float(middle[name]) for name in ("w", "wl", "ip", "il")},
                    "chart": str(classes.plasticity_chart_class(middle["wl"], middle["ip"])),
                    "plasticity": str(classes.plasticity_class(middle["ip"])),
                    "activity": str(classes.activity_class(middle["activity"])),
                    "sensitivity": str(classes.sensitivity_class(middle["st"])),
                    "quick clay": quick,
                }
            )
    return pd.DataFrame(rows)
