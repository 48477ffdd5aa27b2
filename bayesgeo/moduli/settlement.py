"""The distribution of the clay's primary settlement under a load."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from bayesgeo.curves.band import CurveBand
from bayesgeo.curves.loading import Loading
from bayesgeo.errors import InputError, warn
from bayesgeo.formatting import Displayed
from bayesgeo.moduli.layered import Layered, summary
from bayesgeo.notes import Note, Remedy
from bayesgeo.results.averages import DRAWS, Case, Zone
from bayesgeo.routes.along_curve import curve_band
from bayesgeo.routes.ranker import Ranker
from bayesgeo.soil.filling import Columns, how_to_supply
from bayesgeo.soil.quantities import Array

TOTAL = "all the clay"
_GIVE_SPAN = ("Give its top and base with ", Remedy("layers"), ".")


@dataclass(frozen=True, repr=False, eq=False)
class Settlement(Displayed):
    """In mm. Get one from `oedometer(...).settlement(load)`."""

    # A row for each layer, and one for their sum: `top` and `base` in m; the `best` value; `low` and `high` hold 90%.
    table: pd.DataFrame
    # A column for each row of the table.
    draws: pd.DataFrame
    notes: tuple[Note, ...]

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        return "Primary settlement (mm) at one place; low and high hold 90%", self.table


@dataclass(frozen=True)
class Column:
    """One layer under a load, at one place: its band of mv, the rows `at` that have one, and their draws."""

    span: tuple[float, float]
    band: CurveBand
    at: Array
    zone: Zone

    def settlement(self, seed: int, along_cr: bool) -> Array:
        """Draws, in mm."""
        mv = self.band.along_cr(DRAWS, seed)[:, self.at] if along_cr else self.zone.draws
        # mv in m²/MN times kPa times m is in mm.
        zone = replace(self.zone, draws=mv * (self.band.ranges.high - self.band.ranges.low)[self.at])
        return (self.span[1] - self.span[0]) * zone.governing(Case.of("mv", "mean", None, 0.5, None))


def ground_columns(layered: Layered, loading: Loading) -> tuple[dict[str, Column], list[Note]]:
    """By layer, and notes on those that have none."""
    return layered.each(lambda ranker: _column(ranker, layered, loading))


def settlement(layered: Layered, done: Mapping[str, Column], failed: Sequence[Note], along_cr: bool) -> Settlement:
    """From the `ground_columns`."""
    spans, notes = {name: column.span for name, column in done.items()}, list(failed)
    draws = {name: column.settlement(layered.seed, along_cr) for name, column in done.items()}
    in_depth = sorted(spans.values())
    if not layered.spans:
        words = "Each layer is taken from its first row to its last, which leaves out any clay above and below them."
        notes.append(Note(words, kind="partial-settlement", advice=_GIVE_SPAN))
    if any(lower[0] < upper[1] for upper, lower in pairwise(in_depth)):
        words = "The layers share depths, as they lie differently in each hole, so their settlements are not added."
        notes.append(Note(words, kind="partial-settlement"))
    elif len(done) > 1 and len(done) == len(layered.rankers):
        spans[TOTAL] = (in_depth[0][0], in_depth[-1][1])
        draws[TOTAL] = np.sum(list(draws.values()), axis=0)
    rows = [{"layer": name, "top": top, "base": base, **summary(draws[name])} for name, (top, base) in spans.items()]
    return Settlement(pd.DataFrame(rows), pd.DataFrame(draws), warn([*layered.notes, *notes]))


def _column(ranker: Ranker, layered: Layered, loading: Loading) -> Column:
    columns = Columns(table := ranker.standing)
    placed = np.isfinite(columns["depth"] + columns["sigma_v_eff"])
    if not placed.any():
        raise InputError(
            "A settlement needs depth and sigma_v_eff.", kind="no-stress", advice=how_to_supply("sigma_v_eff")
        )
    # A foundation stands on one column of ground, whose luck does not average out as that of many holes would.
    rows = table[placed].drop(columns=["easting", "northing", "cone_location"], errors="ignore")
    band = curve_band(ranker, rows.assign(location="\nuntested"), loading, "mv")
    at = np.flatnonzero(band.filled)
    depth = columns["depth"][placed][at]
    span = layered.span(band) or (float(depth.min(initial=np.inf)), float(depth.max(initial=0)))
    if not len(at) or span[0] >= span[1]:
        raise InputError("Its thickness is not known.", kind="missing-input", advice=_GIVE_SPAN)
    return Column(span, band, at, band.layer(at, layered.seed, span))
