"""A table's clay layers, each ready to be ranked apart."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from bayesgeo.errors import InputError, count, listing, quietly
from bayesgeo.fitting.calibration import generator
from bayesgeo.joint.prior import joint_among
from bayesgeo.joint.screening import reconciled
from bayesgeo.model.archive import ArchivePriors, archive_of
from bayesgeo.notes import INSPECT, TO_READ, Note, Place, Remedy, joined
from bayesgeo.results.averages import FEW_ROWS, FEWER_DRAWS, Case
from bayesgeo.results.band import Band
from bayesgeo.routes.priors import Priors, by_id
from bayesgeo.routes.ranker import Ranker
from bayesgeo.soil.layers import Spans, checked_layers, clay_layers, layer_at
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import Rows, as_table, labels, numbers

T = TypeVar("T")
# The kinds of one correlation's note that put a whole band in doubt.
_SERIOUS = ("weak-value", "slip", "kept-wild", "disagreement", "unfamiliar-soil", "leaning", "prior-alone")


@dataclass(frozen=True)
class Layered:
    """By name, from the top down."""

    rankers: Mapping[str, Ranker]
    spans: Spans
    seed: int
    notes: tuple[Note, ...]

    @classmethod
    def of(cls, data: Rows, layers: Spans | None, prior: Priors, seed: int, keep_wild: bool) -> "Layered":
        generator(seed)
        prior = archive_of(prior) or prior
        if not (prior is None or isinstance(prior, Mapping | ArchivePriors) or prior == "literature"):
            raise InputError(
                f"The prior is {prior!r}. "
                "Give 'literature', a file from `learn`, one for each correlation's id, or none.",
                kind="bad-choice",
            )
        table, spans, notes = as_table(data).copy(), checked_layers(layers or {}), []
        if spans:
            table = table.assign(layer=layer_at(numbers(table, "depth"), spans))
            if outside := np.count_nonzero(table["layer"] == ""):
                words = f"{count(outside, 'row')} in none of the layers, and not used."
                notes.append(Note(words, kind="rows-without-band"))
            if empty := [name for name in spans if name not in set(table["layer"])]:
                raise InputError(
                    f"The layer {empty[0]} is empty. Add rows there, or change its depths.", kind="bad-layers"
                )
            table = table[table["layer"] != ""]
        found, left_out = clay_layers(table)
        if not found:
            advice = (INSPECT, " shows what was read. To overrule a log, give ", Remedy("as_clay"), TO_READ, ".")
            raise InputError("No row is clay.", kind="no-value", advice=advice)
        rankers = {}
        for name, rows in found.items():
            own = by_id(prior, rows)
            rows, doubts = reconciled(rows, joint_among(own))
            rankers[name] = Ranker(rows, own, seed, keep_wild)
            notes += [note.in_layer(name) for note in doubts]
        return cls(rankers, spans, seed, (*notes, *left_out))

    def each(self, job: Callable[[Ranker], T]) -> tuple[dict[str, T], list[Note]]:
        """What a job gives for each layer, and notes on those where it cannot be done; an error if that is all."""
        done, notes = {}, []
        for name, ranker in self.rankers.items():
            try:
                with quietly():
                    done[name] = job(ranker)
            except InputError as error:
                notes.append(Note(f"{name} is left out. ", error.note, place=Place(layers=(name,))))
        if not done:
            raise InputError(*joined(notes[:3]))
        return done, notes

    def holding(self, rows: Rows, layer: str | None) -> tuple[Ranker, pd.DataFrame]:
        """The one layer that was named, or that the rows are in; and the rows, which are by default its own."""
        names, table = list(self.rankers), None if rows is None else as_table(rows)
        if layer is None and table is not None and len(names) > 1:
            placed = table.assign(layer=layer_at(numbers(table, "depth"), self.spans)) if self.spans else table
            own = set(labels(placed, "layer"))
            names = [name for name in names if set(labels(self.rankers[name].data, "layer")) == own] or names
        names = names if layer is None else [name for name in names if name == layer]
        if len(names) != 1:
            advice = ("Give ", Remedy("layer"), f" as {listing(map(repr, self.rankers), 'or')}.")
            raise InputError("A band is for one layer.", advice=advice)
        return self.rankers[names[0]], self.rankers[names[0]].data if table is None else table

    def span(self, band: Band) -> tuple[float, float] | None:
        """The top and base that the user gave for a band's layer."""
        return self.spans.get(labels(band.rows, "layer")[0])

    def means(self, band: Band) -> Array:
        """Draws of a layer's mean."""
        band.check_filled()
        zone = band.layer(np.flatnonzero(band.filled), self.seed, self.span(band), FEWER_DRAWS)
        return zone.governing(Case.of(band.quantity, "mean", None, 0.5, None))


def chosen_layer(sizes: Mapping[str, Any], layer: str | None) -> str:
    """The layer that was named, or else the largest."""
    if layer is not None and layer not in sizes:
        raise InputError(f"There is no layer {layer!r}. Use {listing(map(repr, sizes), 'or')}.", kind="unknown-name")
    return max(sizes, key=lambda name: sizes[name]) if layer is None else layer


def summary(draws: Array) -> dict[str, float]:
    """The best value, and those that have a 5% chance of a lower and of a higher one."""
    return dict(zip(("best", "low", "high"), np.quantile(draws, [0.5, 0.05, 0.95]).tolist(), strict=True))


def gathered_notes(bands: Mapping[str, Band]) -> list[Note]:
    """Each note once, under the layers that have it. Of one correlation's own, only those that put a band in doubt."""
    layers: dict[Note, list[str]] = {}
    for name, band in bands.items():
        own = {each.correlation.id for each in band.solutions}
        notes = [note for note in band.notes if own.isdisjoint(note.place.correlations) or note.kind in _SERIOUS]
        if (rows := int(band.filled.sum())) < FEW_ROWS:
            notes.append(Note(f"The mean is of only {count(rows, 'row')}, which may not be typical.", kind="few-rows"))
        for note in notes:
            layers.setdefault(note, []).append(name)
    return [
        Note(f"{listing(names)}: " if len(bands) > 1 else "", note, place=Place(layers=tuple(names)))
        for note, names in layers.items()
    ]
