"""The ground model: the layers that get values, where they lie, and what is left out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.errors import count
from bayesgeo.formatting import figure
from bayesgeo.ground.holes import holes_of, sticks_of
from bayesgeo.ground.layering import LENSES, Layering
from bayesgeo.ground.project import Project
from bayesgeo.ground.soil import description, soil_classes, unit_weight
from bayesgeo.notes import CHOOSE, Note, Parts, Place, Remedy
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import Reading
from bayesgeo.readers.selection import named_rows
from bayesgeo.routes.candidates import measured
from bayesgeo.soil import formations
from bayesgeo.soil.descriptions import soil_of_layers
from bayesgeo.soil.layers import clay_layers, depth_below, layer_names, not_clay_note, site_prefixes
from bayesgeo.soil.quantities import SOILS, Array
from bayesgeo.soil.settled import settled
from bayesgeo.soil.table import groups, is_left_out, labels, not_clay, numbers
from bayesgeo.soil.thinning import cone_readings

_FINE, _UNSEEN = SOILS[:2], "No log shows it to be clay"
# A log's layer needs so many rows to get values; or the second number, if none is one of these tests.
_LEAST_ROWS, _LEAST_UNTESTED, _TESTS = 3, 5, ("su", "eoed", "cc", "sigma_p", "eu50", "gmax")
# Among holes whose levels are all further from zero than this, in m, a level of zero stands for none.
_FALSE_ZERO = 5


@dataclass(frozen=True, eq=False)
class Layer:
    """A layer of clay that gets values."""

    # As the tables name it, and in words.
    key: str
    name: str
    rows: pd.DataFrame
    # Its strata of clay and silt in the logs, if it has any.
    strata: pd.DataFrame
    logged_as: list[str]
    # The top and base that the user gave, below the ground model's datum.
    span: tuple[float, float] | None
    datum: float | None
    # The user's unit weight, for where none is measured.
    given_weight: float | None
    # By quantity, the columns of the site's files that look like it and are not used.
    unread: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # Whether its rows are those that no stratum holds, at a site that has logs.
    is_unlogged: bool = False

    @property
    def label(self) -> str:
        """What its rows are labelled, which is its key but for the site."""
        return str(self.rows["layer"].iloc[0])

    @cached_property
    def extent(self) -> tuple[float, float] | None:
        """Its top and base below the datum."""
        return self._reach(self.datum)

    def _reach(self, datum: float | None) -> tuple[float, float] | None:
        """Its highest top and deepest base below a level, or with None below the ground; None if they are not known."""
        if self.span and (datum is None) == (self.datum is None):
            lift = (datum or 0) - (self.datum or 0)
            return self.span[0] + lift, self.span[1] + lift
        tops = depth_below(self.strata, datum)
        bases = tops + (self.strata["base"] - self.strata["depth"]).to_numpy(dtype=float)
        depths = np.concatenate([depth_below(self.rows, datum), tops, bases])
        return (float(np.nanmin(depths)), float(np.nanmax(depths))) if np.isfinite(depths).any() else None

    @property
    def depths(self) -> tuple[float, float] | None:
        return self._reach(None)

    @property
    def levels(self) -> tuple[float, float] | None:
        return (-reach[0], -reach[1]) if (reach := self._reach(0)) else None

    @cached_property
    def holes(self) -> set[str]:
        return {*labels(self.rows, "location"), *self.strata["location"]} - {""}

    @cached_property
    def unit_weight(self) -> tuple[float, str]:
        """In kN/m³, and where it is from."""
        return unit_weight(self.rows, self.given_weight)

    @cached_property
    def classes(self) -> dict[str, Any]:
        """Its median index properties and their classes, by the workbook's headers; empty with no index test."""
        return soil_classes(self.rows)

    @property
    def description(self) -> str:
        """The first words of its thickest stratum in the logs."""
        return description(self.strata)


@dataclass(frozen=True)
class Omission:
    """Ground that gets no values."""

    key: str
    name: str
    rows: pd.DataFrame
    # Why, and the way out; '' where it is simply not clay.
    cause: str = ""
    way_out: Parts = ()
    # For a layer with no rows: its top and base in m.
    between: tuple[float, float] | None = None
    # Whether those are levels, and not depths.
    by_level: bool = False

    @property
    def doubtful(self) -> bool:
        """Whether it is clay, or may be, so that a designer must not overlook it."""
        return bool(self.cause)

    @property
    def contents(self) -> str:
        """Where its rows are, and their strengths, so that a weak spot is not lost from sight."""
        if self.between:
            start = "from level" if self.by_level else "from"
            return f"{start} {self.between[0]:.1f} to {self.between[1]:.1f} m"
        depth, su = (x[np.isfinite(x)] for x in (numbers(self.rows, "depth"), numbers(self.rows, "su")))
        words = count(len(self.rows), "reading" if cone_readings(self.rows).all() else "sample")
        if len(depth):
            words += " at " + " to ".join(dict.fromkeys(f"{z:.1f}" for z in (depth.min(), depth.max()))) + " m"
        if len(su):
            words += ", su " + " to ".join(dict.fromkeys(figure(x, 2) for x in (su.min(), su.max()))) + " kPa"
        return words

    @property
    def reason(self) -> Note:
        own = Place(layers=(self.key,))
        if not self.doubtful:
            return Note(not_clay_note(not_clay(self.rows)), place=own)
        return Note(f"{self.cause} ({self.contents}).", kind="ground-without-values", place=own, advice=self.way_out)

    @property
    def advice(self) -> Note:
        """The way out alone."""
        return Note(self.way_out, kind="ground-without-values")


@dataclass(frozen=True, eq=False)
class Ground:
    """A site's layers from the top down."""

    layers: list[Layer]
    omissions: list[Omission]
    # All the rows and strata, each with the key of the `Layer` that it is in as its `layer`, or ''.
    table: pd.DataFrame
    strata: pd.DataFrame
    # The level that lines are measured from; None where the work is by depth.
    datum: float | None
    notes: list[Note]
    # Every layer by its label, with or without values.
    layering: Layering

    @property
    def left_out(self) -> pd.DataFrame:
        """The rows that the user has left out."""
        return self.table[is_left_out(self.table)]

    @cached_property
    def holes(self) -> pd.DataFrame:
        """By `hole`: its `location` and coordinates, and whether it is a `sounding`; in order along the site."""
        return holes_of(self.table, self.strata, self.datum)

    @cached_property
    def sticks(self) -> pd.DataFrame:
        """Each hole's strata, from its log or else its rows: its `place` in line, `top`, `base`, `layer` and `soil`."""
        bases = {layer.key: layer.extent[1] for layer in self.layers if layer.extent}
        return sticks_of(self.table, self.strata, self.datum, self.holes, bases)


def ground_model(reading: Reading, project: Project) -> Ground:
    """Draw the layers, and set aside what is not clay, not logged, or too little tested."""
    options = project.options
    table, strata = _with_soil(reading.table.reset_index(drop=True)), _with_soil(_chosen_strata(reading, options))
    datum = float(table["ground_level"].max()) if options.by_level and len(table) else None
    if datum is None:
        table, strata = _without_false_levels(table, strata)
    as_clay = named_rows(table, options.as_clay) if options.as_clay else np.zeros(len(table), dtype=bool)
    layering = Layering.of(table, strata, project, datum)
    table, strata = layering.table, layering.strata
    # A spoilt test must not count as an input to other properties either.
    counted = table[~is_left_out(table)]
    omissions = list(_not_soil(counted, layering, set(table["layer"][as_clay])))
    kept = counted.drop(index=[row for each in omissions for row in each.rows.index])
    clay, _ = clay_layers(kept)
    several, layers = len(set(labels(kept, "site"))) > 1, []
    prefixes, unread = pd.Series(site_prefixes(kept), kept.index), _unread_values(reading)
    logged_sites = set(strata["site"])
    for key, rows in clay.items():
        label, site = rows["layer"].iloc[0], labels(rows, "site")[0]
        own = strata[
            (strata["layer"] == label) & strata["soil"].isin(_FINE) & ((strata["site"] == site) | (not several))
        ]
        name = layering.names.get(label, "Clay in no named layer")
        name = prefixes[rows.index[0]] + name
        logged_as, span = layering.logged_as.get(label, []), layering.spans.get(label)
        unlogged = not label and site in logged_sites and (rows["soil"] == "").any()
        layer = Layer(key, name, rows, own, logged_as, span, datum, options.unit_weight, unread, unlogged)
        if len(own) and label not in layering.chosen and _slight(rows) and not all(map(_slight, clay.values())):
            omissions.append(Omission(key, name, rows, "Too little tested", "To use it, merge it in a project file."))
        else:
            layers.append(layer)
    omissions += [*_not_clay(kept, layering), *(() if project.selects else _untested(layering))]
    in_layer, in_strata = np.full(len(table), "", dtype=object), pd.Series("", strata.index, dtype=object)
    for layer in layers:
        in_layer[layer.rows.index], in_strata[layer.strata.index] = layer.key, layer.key
    table, strata = settled(table.assign(layer=in_layer)), strata.assign(layer=in_strata)
    return Ground(layers, omissions, table, strata, datum, _origins(layers, layering), layering)


def _unread_values(reading: Reading) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for note in reading.notes:
        for quantity in note.place.quantities:
            found.setdefault(quantity, []).extend(note.place.columns or [f"a part of {note.place.file}"])
    return found


def _origins(layers: Sequence[Layer], layering: Layering) -> list[Note]:
    """How these layers came to be, where that needs saying."""
    keys: dict[str, list[str]] = {}
    for layer in layers:
        if words := layering.notes.get(layer.label):
            keys.setdefault(words, []).append(layer.key)
    return [Note(words, kind="layering", place=Place(layers=tuple(own))) for words, own in keys.items()]


def _chosen_strata(reading: Reading, options: Options) -> pd.DataFrame:
    """Those of the holes and depths that the user chose."""
    strata = reading.strata.astype(dict.fromkeys(("depth", "base", "easting", "northing", "ground_level"), float))
    for name in ("site", "location"):
        if getattr(options, name):
            strata = strata[strata[name].isin(labels(reading.table, name))]
    if depths := options.depth:
        strata = strata.assign(**{end: strata[end].clip(*depths) for end in ("depth", "base")})
    return strata[strata["depth"] < strata["base"]].drop_duplicates().reset_index(drop=True)


def _without_false_levels(*tables: pd.DataFrame) -> list[pd.DataFrame]:
    """A file with no survey writes zeros."""
    levels = np.concatenate([numbers(each, "ground_level") for each in tables])
    if (np.abs(levels[levels != 0]) <= _FALSE_ZERO).any():
        return list(tables)
    return [x.assign(ground_level=x["ground_level"].replace(0, np.nan)) if "ground_level" in x else x for x in tables]


def _with_soil(table: pd.DataFrame) -> pd.DataFrame:
    soil = labels(table, "soil")
    return table.assign(soil=np.where(soil == "", soil_of_layers(labels(table, "layer")), soil))


def _not_soil(table: pd.DataFrame, layering: Layering, as_clay: set[str]) -> Iterator[Omission]:
    """Rock that has weathered to clay, and ground that no log shows to be clay."""
    soil, logged = labels(table, "soil"), set(layering.strata["layer"])
    for label, at in groups(labels(table, "layer")).items():
        rows, name = table.iloc[at[not_clay(table)[at] == ""]], layering.names.get(label, label)
        if rows.empty or label in as_clay or label in layering.chosen:
            continue
        way = ("If it is clay, ", CHOOSE, Remedy("as_clay", [label]), ".")
        described = np.isin(soil[at], _FINE).any()
        if not label:
            unseen = rows[rows["soil"] == ""]
            # Where the unlabelled rows hold most of the tests, the labels only mark the exceptions.
            if (
                len(unseen)
                and not layering.spans
                and _strengths(unseen) <= _strengths(table) / 2
                and _any_clay(table, at)
            ):
                yield Omission(
                    "no layer", "Unlogged ground", unseen, _UNSEEN, ("To use it, give ", Remedy("layers"), ".")
                )
        elif label == LENSES:
            yield Omission(label, formations.in_words(label), rows, "Too thin to be a layer")
        elif label in logged and formations.is_rock(name):
            if _strengths(rows) or len(rows) >= _LEAST_ROWS:
                yield Omission(label, name, rows, "Weathered rock", way)
            else:
                yield Omission(label, name, rows.assign(soil="rock"))
        elif formations.is_unlogged(name) or (label in logged and not described and not _strengths(table.iloc[at])):
            yield Omission(label, name, rows, _UNSEEN, way)


def _strengths(rows: pd.DataFrame) -> int:
    return int(np.isfinite(numbers(rows, "su")).sum())


def _any_clay(table: pd.DataFrame, but: Array) -> bool:
    return bool((np.delete(not_clay(table), but) == "").any())


def _slight(rows: pd.DataFrame) -> bool:
    return len(rows) < _LEAST_ROWS or (len(rows) < _LEAST_UNTESTED and not any(measured(rows, x) for x in _TESTS))


def _untested(layering: Layering) -> Iterator[Omission]:
    """The clay that a log or the user names, and that has no row at all."""
    strata, datum = layering.strata[layering.strata["soil"].isin(_FINE)], layering.datum
    spans = {label: (own["depth"].min(), own["base"].max()) for label, own in strata.groupby("layer", sort=False)}
    spans |= {
        label: span if datum is None else (datum - span[0], datum - span[1]) for label, span in layering.spans.items()
    }
    tested = set(layering.table["layer"][~is_left_out(layering.table)].unique())
    for label in (label for label in spans if label and label not in tested):
        if not formations.is_rock(name := layering.names.get(label, label)):
            by_level = datum is not None and label in layering.spans
            yield Omission(label, name, layering.table[:0], "Not tested", between=spans[label], by_level=by_level)


def _not_clay(table: pd.DataFrame, layering: Layering) -> Iterator[Omission]:
    other, layer = not_clay(table), labels(table, "layer")
    for key, at in groups(site_prefixes(table) + layer_names(layer)).items():
        if len(at := at[other[at] != ""]):
            yield Omission(key, layering.names.get(layer[at[0]], key), table.iloc[at])
