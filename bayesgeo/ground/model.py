"""The ground model: the layers that get values, where they lie, and what is left out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from bayesgeo.errors import InputError, listing, suggest
from bayesgeo.ground.areas import Areas
from bayesgeo.ground.holes import holes_of, sticks_of
from bayesgeo.ground.layer import Layer, Omission
from bayesgeo.ground.layering import LENSES, Layering
from bayesgeo.ground.project import Project
from bayesgeo.ground.vanes import with_bjerrum
from bayesgeo.notes import CHOOSE, Note, Place, Remedy
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import Log, Reading
from bayesgeo.readers.selection import named_rows
from bayesgeo.readers.site import Source, read_site
from bayesgeo.routes.candidates import measured
from bayesgeo.soil import formations
from bayesgeo.soil.descriptions import soil_of_layers
from bayesgeo.soil.layers import clay_layers, layer_names
from bayesgeo.soil.quantities import SOILS, Array
from bayesgeo.soil.settled import settled
from bayesgeo.soil.strata import hole_keys
from bayesgeo.soil.table import groups, is_left_out, labels, not_clay, numbers
from bayesgeo.strength.pieces import pieces_of, within_spans
from bayesgeo.strength.prior import FieldPrior, shipped_prior
from bayesgeo.strength.site import SiteStrength
from bayesgeo.strength.spots import Terrain

_FINE, _UNSEEN = SOILS[:2], "No log shows it to be clay"
# A log's layer needs so many rows to get values; or the second number, if none is one of these tests.
_LEAST_ROWS, _LEAST_UNTESTED, _TESTS = 3, 5, ("su", "eoed", "cc", "sigma_p", "eu50", "gmax")
# Among holes whose levels are all further from zero than this, in m, a level of zero stands for none.
_FALSE_ZERO = 5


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
    # By site.
    strengths: Mapping[str, SiteStrength]
    areas: Areas
    # The `site`, `location`, `easting` and `northing` of every hole in the files, as they give them.
    known_holes: pd.DataFrame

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


def read_files(project: Project, sources: Sequence[Source], survey: list[Log] | None = None) -> Reading:
    """As the project says. Layers that it chooses by the files' own labels are chosen here, and drawn ones later."""
    reading = read_site(sources, project.how_read, survey=survey, find_water=True)
    if not _by_files_labels(reading.table, wanted := project.options.layer):
        return reading
    return replace(reading, table=reading.table[named_rows(reading.table, wanted)].reset_index(drop=True))


def _by_files_labels(table: pd.DataFrame, wanted: Sequence[str]) -> bool:
    return bool(wanted) and all(named_rows(table, [name]).any() for name in wanted)


def ground_model(reading: Reading, project: Project, prior: FieldPrior | None = None) -> Ground:
    """Draw the layers, and set aside what is not clay or not logged. `prior` stands in for the field's shipped one."""
    wanted = () if _by_files_labels(reading.table, project.options.layer) else project.options.layer
    project = project.with_reading("layer", None) if wanted else project
    options = project.options
    table, logs = _with_soil(reading.table.reset_index(drop=True)), _with_soil(_chosen_strata(reading, options))
    datum = float(table["ground_level"].max()) if options.by_level and len(table) else None
    if datum is None:
        table, logs = _without_false_levels(table, logs)
    as_clay = named_rows(table, options.as_clay) if options.as_clay else np.zeros(len(table), dtype=bool)
    layering = Layering.of(table, logs, project, datum)
    table, corrections = with_bjerrum(layering.table) if project.bjerrum else (layering.table, [])
    strata = within_spans(logs, layering.spans, datum) if options.layers else layering.strata
    areas = Areas.of(table, strata, project)

    # A spoilt test must not count as an input to other properties either.
    counted = table[~is_left_out(table)]
    omissions = list(_not_soil(counted, layering, set(table["layer"][as_clay])))
    kept = counted.drop(index=[row for each in omissions for row in each.rows.index])
    found = _layers(kept, strata, layering, areas, {each.key for each in omissions if each.doubtful})
    layers, unread = [], _unread_values(reading)
    for layer in found if project.as_logged else _in_sequence(found, areas):
        slight = len(layer.strata) and layer.label not in layering.chosen and _slight(layer.rows)
        slight = layer.rows.empty or (slight and not all(_slight(other.rows) for other in found))
        from_its_logs = (
            layer.firmness and len(table) and project.uses_field and not (project.as_logged or options.layer)
        )
        if not slight or from_its_logs:
            layers.append(replace(layer, unread=unread, strength_alone=bool(slight)))
        elif len(layer.rows):
            way_out = "To use it, merge it in a project file."
            omissions.append(Omission(layer.key, layer.name, layer.rows, "Too little tested", way_out))
    omissions += _not_clay(kept, layering, areas.prefixes(kept, kept))
    omissions += () if project.selects else _untested(layering, {layer.label for layer in layers})

    table, strata = (
        _keyed(table, [(x.key, x.rows) for x in layers]),
        _keyed(strata, [(x.key, x.strata) for x in layers]),
    )
    strengths = _strengths_of(table, strata, layers, layering, prior or shipped_prior())
    layers = [replace(layer, site=strengths[layer.site_name]) for layer in layers]
    if wanted:
        layers, omissions = _chosen_layers(layers, wanted, reading), []
        table, strata = (
            x.assign(layer=x["layer"].where(x["layer"].isin([y.key for y in layers]), "")) for x in (table, strata)
        )
    notes = [*_origins(layers, layering), *corrections]
    return Ground(layers, omissions, settled(table), strata, datum, notes, layering, strengths, areas, reading.holes)


def _layers(
    kept: pd.DataFrame, strata: pd.DataFrame, layering: Layering, areas: Areas, refused: set[str]
) -> list[Layer]:
    """Every layer that has rows of clay, from the top down; and then those that only the logs show."""
    prefixes, fine = pd.Series(areas.prefixes(kept, kept), kept.index, dtype=object), strata[strata["soil"].isin(_FINE)]
    parts = {
        (prefixes[x.index[0]], x["layer"].iloc[0]): (key, x)
        for key, x in clay_layers(kept, prefixes.to_numpy())[0].items()
    }
    logged = dict(list(fine.groupby([areas.prefixes(fine, kept), labels(fine, "layer")], sort=False)))
    for prefix, label in logged:
        name = layering.names.get(label, label)
        if label not in ("", LENSES, *refused) and not (formations.is_rock(name) or formations.is_unlogged(name)):
            parts.setdefault((prefix, label), (prefix + label, kept[:0]))
    layers, logged_sites = [], set(layering.strata["site"])
    for (prefix, label), (key, rows) in parts.items():
        own = logged.get((prefix, label), fine[:0])
        site = labels(rows if len(rows) else own, "site")[0]
        layers.append(
            Layer(
                key=key,
                name=prefix + layering.names.get(label, "Clay in no named layer"),
                label=label,
                site_name=site,
                rows=rows,
                strata=own,
                logged_as=layering.logged_as.get(label, []),
                reason=layering.reasons.get(label, ""),
                span=layering.spans.get(label),
                datum=layering.datum,
                given_weight=layering.project.options.unit_weight,
                is_unlogged=not label and site in logged_sites and (rows["soil"] == "").any(),
            )
        )
    return layers


def _in_sequence(layers: Sequence[Layer], areas: Areas) -> list[Layer]:
    """By their usual depth, but for those that the holes show the other way up; and each area's together."""
    tops = {layer: layer.strata.groupby(hole_keys(layer.strata))["depth"].min() for layer in layers}
    ordered = list[Layer]()
    for layer in sorted(layers, key=lambda layer: layer.usual_depth):
        beneath = (k for k, other in enumerate(ordered) if np.sign(tops[other] - tops[layer]).sum() > 0)
        ordered.insert(next(beneath, len(ordered)), layer)
    return sorted(ordered, key=lambda layer: areas.place_of(layer.rows if len(layer.rows) else layer.strata))


def _keyed(table: pd.DataFrame, parts: Sequence[tuple[str, pd.DataFrame]]) -> pd.DataFrame:
    """With the key of the part that each row is in as its `layer`, or ''."""
    keys = pd.Series("", table.index, dtype=object)
    for key, own in parts:
        keys[own.index] = key
    return table.assign(layer=keys)


def _strengths_of(
    table: pd.DataFrame, strata: pd.DataFrame, layers: Sequence[Layer], layering: Layering, prior: FieldPrior
) -> dict[str, SiteStrength]:
    cuts = [end for span in layering.spans.values() for end in span]
    cuts += [x if layering.datum is None else layering.datum - x for own in layering.origins.values() for x in own.cuts]
    deposits, found = {x.key: layering.parents.get(x.label, x.label) or x.key for x in layers}, {}
    for site in dict.fromkeys(layer.site_name for layer in layers):
        rows, logs = (each[labels(each, "site") == site] for each in (table, strata))
        pieces, piece = pieces_of(rows, logs, cuts, layering.datum)
        project = layering.project
        found[site] = SiteStrength(
            rows, piece, Terrain(pieces, deposits), prior, project.keep_wild, project.reference_test
        )
    return found


def _chosen_layers(layers: Sequence[Layer], wanted: Sequence[str], reading: Reading) -> list[Layer]:
    """Those that the user names, as a report would."""
    spellings = {x: {name.casefold() for name in (x.key, x.name, x.label, *x.logged_as)} for x in layers}
    for name in wanted:
        if not any(name.strip().casefold() in own for own in spellings.values()):
            known = list(
                dict.fromkeys([*(layer.name for layer in layers), *filter(None, labels(reading.table, "layer"))])
            )
            raise InputError(
                Place(listing(path.name for path in reading.files) or "The table"),
                f"has no layer {name!r}.{suggest(name, known)} It has {listing(known, most=20)}.",
                kind="unknown-name",
            )
    return [layer for layer in layers if spellings[layer] & {name.strip().casefold() for name in wanted}]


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


def _untested(layering: Layering, valued: set[str]) -> Iterator[Omission]:
    """The clay that a log or the user names, and that has no row at all, nor a value from its logs."""
    strata, datum = layering.strata[layering.strata["soil"].isin(_FINE)], layering.datum
    spans = {label: (own["depth"].min(), own["base"].max()) for label, own in strata.groupby("layer", sort=False)}
    spans |= {
        label: span if datum is None else (datum - span[0], datum - span[1]) for label, span in layering.spans.items()
    }
    tested = valued | set(layering.table["layer"][~is_left_out(layering.table)].unique())
    for label in (label for label in spans if label and label not in tested):
        if not formations.is_rock(name := layering.names.get(label, label)):
            by_level = datum is not None and label in layering.spans
            yield Omission(label, name, layering.table[:0], "Not tested", between=spans[label], by_level=by_level)


def _not_clay(table: pd.DataFrame, layering: Layering, prefixes: Array) -> Iterator[Omission]:
    other, layer = not_clay(table), labels(table, "layer")
    for key, at in groups(prefixes + layer_names(layer)).items():
        if len(at := at[other[at] != ""]):
            yield Omission(key, layering.names.get(layer[at[0]], key), table.iloc[at])
