"""The distribution of the clay's primary settlement under a load."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from bayesgeo.comparison.ranking import Ranker
from bayesgeo.curves.loading import Loading
from bayesgeo.errors import InputError, warn
from bayesgeo.formatting import Displayed
from bayesgeo.moduli.layered import Layered, summary
from bayesgeo.results.averages import DRAWS, Case
from bayesgeo.soil.filling import Columns, how_to_supply
from bayesgeo.soil.quantities import Array

TOTAL = "all the clay"


@dataclass(frozen=True, repr=False, eq=False)
class Settlement(Displayed):
    """In mm. Get one from `oedometer(...).settlement(load)`."""

    # A row for each layer, and one for their sum: `top` and `base` in m; the `best` value; `low` and `high` hold 90%.
    table: pd.DataFrame
    # A column for each row of the table.
    draws: pd.DataFrame
    notes: tuple[str, ...]

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        return "Primary settlement (mm) at one place; low and high hold 90%", self.table


def settlement(layered: Layered, loading: Loading, along_cr: bool) -> Settlement:
    done, notes = layered.each(lambda ranker: _of_layer(ranker, layered, loading, along_cr))
    spans, draws = {name: each[0] for name, each in done.items()}, {name: each[1] for name, each in done.items()}
    ordered = sorted(spans.values())
    if not layered.spans:
        notes.append(
            "Each layer is taken from its first row to its last, which leaves out any clay above and below them. "
            "Give its top and base with --define-layer (layers=)."
        )
    if any(lower[0] < upper[1] for upper, lower in pairwise(ordered)):
        notes.append(
            "The layers share depths, as they lie differently in each hole, so their settlements are not added."
        )
    elif len(done) > 1 and len(done) == len(layered.rankers):
        spans[TOTAL], draws[TOTAL] = (ordered[0][0], ordered[-1][1]), np.sum(list(draws.values()), axis=0)
    rows = [{"layer": name, "top": top, "base": base, **summary(draws[name])} for name, (top, base) in spans.items()]
    return Settlement(pd.DataFrame(rows), pd.DataFrame(draws), warn([*layered.notes, *notes]))


def _of_layer(ranker: Ranker, layered: Layered, loading: Loading, along_cr: bool) -> tuple[tuple[float, float], Array]:
    columns = Columns(table := ranker.standing)
    placed = np.isfinite(columns["depth"] + columns["sigma_v_eff"])
    if not placed.any():
        raise InputError(f"A settlement needs depth and sigma_v_eff. {how_to_supply('sigma_v_eff')}")
    # A foundation stands on one column of ground, whose luck does not average out as that of many holes would.
    rows = table[placed].drop(columns=["easting", "northing", "cone_location"], errors="ignore")
    band = ranker.curve_band(rows.assign(location="\nuntested"), loading, True, "mv")
    at = np.flatnonzero(band.filled)
    depth = columns["depth"][placed][at]
    span = layered.span(band) or (float(depth.min(initial=np.inf)), float(depth.max(initial=0)))
    if not len(at) or span[0] >= span[1]:
        raise InputError("Its thickness is not known. Give its top and base with --define-layer (layers=).")
    zone = band.layer(at, layered.seed, span)
    mv = band.along_cr(DRAWS, layered.seed)[:, at] if along_cr else zone.draws
    # mv in m²/MN times kPa times m is in mm.
    zone = replace(zone, draws=mv * (band.ranges.high - band.ranges.low)[at])
    return span, (span[1] - span[0]) * zone.governing(Case.of("mv", "mean", None, 0.5, None))
