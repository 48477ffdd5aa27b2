"""The ground model: the layers that get values, where they lie, and what is left out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.geology.organic import is_organic
from bayesgeo.ground.areas import Areas
from bayesgeo.ground.holes import holes_of, sticks_of
from bayesgeo.ground.layer import Layer, Omission
from bayesgeo.ground.layering import LENSES, Layering
from bayesgeo.ground.omissions import is_slight, not_soil, of_other_soils, untested
from bayesgeo.ground.others.column import whole_column, with_own_values
from bayesgeo.ground.others.layers import clay_called
from bayesgeo.ground.project import Project
from bayesgeo.ground.selection import chosen_layers, chosen_places, chosen_strata, drawn_names
from bayesgeo.joint.prior import joint_among
from bayesgeo.joint.screening import reconciled
from bayesgeo.joint.site import Hint, JointSite
from bayesgeo.notes import CHOOSE, Note, Place, Remedy
from bayesgeo.readers.reading import ASSUMED, Reading
from bayesgeo.readers.selection import named_rows
from bayesgeo.soil import formations
from bayesgeo.soil.descriptions import soil_of_layers
from bayesgeo.soil.layers import clay_layers
from bayesgeo.soil.quantities import SOILS
from bayesgeo.soil.settled import settled
from bayesgeo.soil.strata import hole_keys
from bayesgeo.soil.table import is_left_out, labels, numbers
from bayesgeo.soil.thinning import thinned
from bayesgeo.strength.pieces import pieces_of, within_spans
from bayesgeo.strength.prior import FIELD, FieldPrior, field_prior_from, shipped_prior
from bayesgeo.strength.site import SiteStrength
from bayesgeo.strength.spots import Terrain
from bayesgeo.strength.vanes import with_bjerrum

# Among holes whose levels are all further from zero than this, in m, a level of zero stands for none.
_FALSE_ZERO = 5
# So many cone readings show a layer's mean.
_STANDING = 100


@dataclass(frozen=True, eq=False)
class Ground:
    """A site's layers from the top down."""

    # Those of clay that get values; and all, whatever their soil and with values or not.
    layers: list[Layer]
    column: list[Layer]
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
    # Those that the project asks for the strength at, from `chosen_places`.
    places: Mapping[str, Mapping[str, Any]]

    @property
    def left_out(self) -> pd.DataFrame:
        """The rows that the user has left out."""
        return self.table[is_left_out(self.table)]

    @cached_property
    def holes(self) -> pd.DataFrame:
        """By `hole`: its `location` and coordinates, and whether it is a `sounding`; in order along the site."""
        return holes_of(self.table, self.strata, self.datum)

    @cached_property
    def terrains(self) -> dict[str, Terrain]:
        """By site, with all the layers, where those of `strengths` have only the clay's."""
        found = {}
        for site in dict.fromkeys(layer.site_name for layer in self.column):
            rows, logs = (each[labels(each, "site") == site] for each in (self.table, self.strata))
            found[site] = Terrain(pieces_of(rows, logs, _cuts(self.layering), self.datum)[0], {})
        return found

    @cached_property
    def sticks(self) -> pd.DataFrame:
        """Each hole's strata, from its log or else its rows: its `place` in line, `top`, `base`, `layer` and `soil`."""
        bases = {layer.key: layer.extent[1] for layer in self.column if layer.extent}
        return sticks_of(self.table, self.strata, self.datum, self.holes, bases)


def ground_model(reading: Reading, project: Project, prior: FieldPrior | None = None) -> Ground:
    """Draw the layers, and set aside what is not logged. `prior` stands in for the field's own."""
    wanted = drawn_names(reading, project)
    project = project.with_reading("layer", None) if wanted else project
    options = project.options
    table, logs = _with_soil(reading.table.reset_index(drop=True)), _with_soil(chosen_strata(reading, options))
    datum = float(table["ground_level"].max()) if options.by_level and len(table) else None
    if datum is None:
        table, logs = _without_false_levels(table, logs)
    as_clay = named_rows(table, options.as_clay) if options.as_clay else np.zeros(len(table), dtype=bool)
    layering = Layering.of(table, logs, project, datum)
    table, corrections = with_bjerrum(layering.table) if project.bjerrum else (layering.table, [])
    strata = within_spans(logs, layering.spans, datum) if options.layers else layering.strata
    areas = Areas.of(table, strata, project)
    layers, omissions = _sorted_out(table, strata, layering, areas, set(table["layer"][as_clay]))

    keyed, unread = _keyed(table, strata, layers), _unread_values(reading)
    prior = prior or (project.archive.other(FIELD, field_prior_from) if project.archive else None) or shipped_prior()
    strengths = _strengths_of(*keyed, layers, layering, prior)
    layers = [replace(layer, unread=unread, site=strengths[layer.site_name]) for layer in layers]
    column = layers
    if not project.clay_only:
        column, omissions = whole_column(layers, omissions, table[~is_left_out(table)], strata, layering, areas)
    water = reading.water_table.holes
    assumed = set(water["site"][water["source"] == ASSUMED])
    column = with_own_values([replace(x, water_is_assumed=x.site_name in assumed) for x in column], layering)
    if wanted:
        column, omissions = chosen_layers(column, wanted, reading), []
    layers = [layer for layer in column if layer.family == "clay" and not layer.cause]
    keyed = _keyed(table, strata, column)
    notes, places = [*_origins(layers, layering), *corrections], chosen_places(project.at, reading.holes)
    if options.layer and len(logs):
        words = "The chosen layers are as the files label them, and hear no other, so their values may differ from"
        notes.append(Note(f"{words} the whole report's.", kind="layering"))
    if project.by_area and not areas.used:
        notes.append(Note("No groups of holes lie far apart, so the site is one area.", kind="unused-option"))
    parts = (layers, column, omissions, settled(keyed[0]), keyed[1], datum, notes, layering, strengths, areas)
    return Ground(*parts, reading.holes, places)


def _sorted_out(
    table: pd.DataFrame, strata: pd.DataFrame, layering: Layering, areas: Areas, as_clay: set[str]
) -> tuple[list[Layer], list[Omission]]:
    """The layers that get values, from the top down, and the ground that gets none."""
    project, sites = layering.project, set(labels(table, "site"))
    # A spoilt test must not count as an input to other properties either.
    counted = table[~is_left_out(table)]
    omissions = list(not_soil(counted, layering, as_clay))
    kept = counted.drop(index=[row for each in omissions for row in each.rows.index])
    found, layers = _layers(kept, strata, layering, areas, {each.key for each in omissions if each.doubtful}), []
    logs_will_do = project.uses_field and not (project.as_logged or project.options.layer)
    for layer in found if project.as_logged else _in_sequence(found, areas):
        if not is_slight(layer, found, layering):
            layers.append(layer)
        elif logs_will_do and layer.firmness and layer.site_name in sites:
            layers.append(replace(layer, strength_alone=True))
        elif len(layer.rows):
            way_out = "To use it, merge it in a project file."
            omissions.append(Omission(layer.key, layer.name, layer.rows, "Too little tested", way_out))
    omissions += of_other_soils(kept, layering, areas.prefixes(kept, kept))
    omissions += () if project.selects else untested(layering, {layer.label for layer in layers})
    return layers, omissions


def _layers(
    kept: pd.DataFrame, strata: pd.DataFrame, layering: Layering, areas: Areas, refused: set[str]
) -> list[Layer]:
    """Every layer that has rows of clay, from the top down; and then those that only the logs show."""
    prefixes, fine = (
        pd.Series(areas.prefixes(kept, kept), kept.index, dtype=object),
        strata[strata["soil"].isin(SOILS[:2])],
    )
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
        name = prefix + layering.names.get(label, "Clay in no named layer")
        layers.append(
            replace(
                layering.as_layer(label, key, name, site, rows, own),
                soil=clay_called(rows, own, label in layering.organic or is_organic(rows, own)),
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


def _keyed(table: pd.DataFrame, strata: pd.DataFrame, layers: Sequence[Layer]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """With the key of the layer that each row and stratum is in as its `layer`, or ''."""
    of_rows, own = pd.Series("", table.index, dtype=object), [layer.strata.assign(layer=layer.key) for layer in layers]
    for layer in layers:
        of_rows[layer.rows.index] = layer.key
    # A layer has its own part of a stratum that a boundary cuts.
    rest = strata.drop(index=[at for each in own for at in each.index]).assign(layer="")
    pieces = pd.concat([each for each in (rest, *own) if len(each)] or [rest]).rename_axis("stratum")
    return table.assign(layer=of_rows), pieces.sort_values(["stratum", "depth"]).reset_index(drop=True)


def _strengths_of(
    table: pd.DataFrame, strata: pd.DataFrame, layers: Sequence[Layer], layering: Layering, prior: FieldPrior
) -> dict[str, SiteStrength]:
    deposits, found = {x.key: layering.parents.get(x.label, x.label) or x.key for x in layers}, {}
    project = layering.project
    for site in dict.fromkeys(layer.site_name for layer in layers):
        rows, logs = (each[labels(each, "site") == site] for each in (table, strata))
        pieces, piece = pieces_of(rows, logs, _cuts(layering), layering.datum)
        own = [layer for layer in layers if layer.site_name == site and project.uses_field]
        hints = {layer.key: hint for layer in own if (hint := _hint(layer, project))}
        terrain = Terrain(pieces, deposits)
        found[site] = SiteStrength(rows, piece, terrain, prior, project.keep_wild, project.reference_test, hints)
    return found


def _cuts(layering: Layering) -> list[float]:
    """The boundaries that the user drew, below the datum."""
    cuts, datum = [end for span in layering.spans.values() for end in span], layering.datum
    return cuts + [x if datum is None else datum - x for own in layering.origins.values() for x in own.cuts]


def _hint(layer: Layer, project: Project) -> Hint | None:
    """What its oedometers, and its other tests that are no strengths, say of su."""
    prior = joint_among(project.priors_for(layer.rows))
    if layer.rows.empty or not JointSite(prior, layer.rows).sources("su"):
        return None
    return JointSite(prior, reconciled(thinned(layer.rows, _STANDING), prior)[0]).hint()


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
    notes = [Note(words, kind="layering", place=Place(layers=tuple(own))) for words, own in keys.items()]
    if layering.as_peat:
        words = "What is logged as clay is taken as peat where it is far wetter than the rest, and w is over 200%."
        logged = sorted({next(iter(layering.logged_as.get(label, ())), label) for label in layering.as_peat})
        advice = ("If it is clay, ", CHOOSE, Remedy("as_clay", logged), ".")
        notes.append(Note(words, kind="layering", advice=advice))
    return notes


def _without_false_levels(*tables: pd.DataFrame) -> list[pd.DataFrame]:
    """A file with no survey writes zeros."""
    levels = np.concatenate([numbers(each, "ground_level") for each in tables])
    if (np.abs(levels[levels != 0]) <= _FALSE_ZERO).any():
        return list(tables)
    return [x.assign(ground_level=x["ground_level"].replace(0, np.nan)) if "ground_level" in x else x for x in tables]


def _with_soil(table: pd.DataFrame) -> pd.DataFrame:
    soil = labels(table, "soil")
    return table.assign(soil=np.where(soil == "", soil_of_layers(labels(table, "layer")), soil))
