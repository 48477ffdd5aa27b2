"""Layers: those that a user defines by depth, and the name that a row's layer has in the results."""

from collections import Counter
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from bayesgeo.errors import InputError, count, is_number, listing
from bayesgeo.notes import TO_READ, Note, Remedy
from bayesgeo.soil.descriptions import soil_of_layers
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import groups, labels, not_clay, numbers

# Each layer's top and base, in m.
Spans: TypeAlias = Mapping[str, tuple[float, float]]
MOST_LAYERS = 60
# In characters.
_LONG_TITLE, _LONGEST = 24, 40


def interval(what: str, pair: Any, by_level: bool = False) -> tuple[float, float]:
    """A top and a base in m."""
    two = isinstance(pair, list | tuple) and len(pair) == 2 and all(map(is_number, pair))
    if not (two and (pair[0] > pair[1] if by_level else pair[0] < pair[1])):
        kind, example = ("levels", "12 and -3") if by_level else ("depths", "2 and 8")
        raise InputError(f"{what} is {pair!r}. Give two {kind} in m, the top first, such as {example}.")
    return float(pair[0]), float(pair[1])


def checked_layers(layers: Mapping[str, Any], by_level: bool = False) -> dict[str, tuple[float, float]]:
    """The user's layers from the top down; an error if two overlap."""
    spans = {str(name): interval(f"The layer {name}", pair, by_level) for name, pair in layers.items()}
    ordered = sorted(spans.items(), key=lambda item: item[1], reverse=by_level)
    for (upper, (_, base)), (lower, (top, _)) in pairwise(ordered):
        if top > base if by_level else top < base:
            raise InputError(
                f"The layers {upper} and {lower} overlap below {top:g} m. End one where the next begins.",
                kind="bad-layers",
            )
    return dict(ordered)


def below(datum: float, levels: Spans) -> Spans:
    """Layers that were given by level, as depths below a datum."""
    return {name: (round(datum - top, 6), round(datum - base, 6)) for name, (top, base) in levels.items()}


def layer_at(depth: Array, layers: Spans) -> Array:
    """The layer that holds each depth, or ''. A depth on a boundary belongs to the layer below."""
    names = np.full(len(depth), "", dtype=object)
    for name, (top, base) in sorted(layers.items(), key=lambda item: item[1]):
        names[(depth >= top) & (depth <= base)] = name
    return names


def depth_below(table: pd.DataFrame, datum: float | None) -> Array:
    """Each row's depth below a level; with None, below the ground."""
    depth = numbers(table, "depth")
    return depth if datum is None else np.round(depth + datum - numbers(table, "ground_level"), 6)


def layer_names(layer: Array) -> Array:
    """What the results call each row's layer: its label, or 'no layer' beside rows that have one, or else 'all'."""
    return np.where(layer == "", "no layer" if layer.any() else "all", layer)


def site_prefixes(table: pd.DataFrame) -> Array:
    """What stands before each row's layer where there are several sites: 'Quay: '."""
    site, file = labels(table, "site"), labels(table, "file")
    sites = groups(site)
    if len(sites) < 2:
        return np.full(len(table), "", dtype=object)
    stems = {name: file[at[0]].rpartition(".")[0] for name, at in sites.items()}
    starts = {name: f"{name[:_LONG_TITLE].rstrip()}…" for name in sites}
    taken = Counter([*sites, *stems.values(), *starts.values()])
    # A long title gives way to the name of the site's own file; and a very long one to its start, or to a number.
    for number, (name, at) in enumerate(sites.items(), start=1):
        if len(name) > _LONG_TITLE and 0 < len(stems[name]) < min(len(name), _LONGEST) and taken[stems[name]] == 1:
            site[at] = stems[name]
        elif len(name) > _LONGEST:
            site[at] = starts[name] if taken[starts[name]] == 1 else f"Site {number} (…{name[-12:]})"
    return site + ": "


def not_clay_note(soils: Array) -> Note:
    """On rows of these soils. Peat or fill may govern a design that the clay's values alone would pass."""
    kind = "not-clay" if {"sand", "gravel", "rock"}.issuperset(soils) else "ground-without-values"
    return Note(f"{count(len(soils), 'row')} of {listing(dict.fromkeys(soils))} left out: not clay.", kind=kind)


def clay_layers(table: pd.DataFrame, prefixes: Array | None = None) -> tuple[dict[str, pd.DataFrame], list[Note]]:
    """Each site's layers from the top down, without the rows that are not clay; and notes on what those were."""
    layer, soil = labels(table, "layer"), labels(table, "soil")
    table = table.assign(soil=np.where(soil == "", soil_of_layers(layer), soil))
    names = layer_names(layer)
    found = groups((site_prefixes(table) if prefixes is None else prefixes) + names)
    other, depth = not_clay(table), np.nan_to_num(numbers(table, "depth"))
    if sum((other[at] == "").any() for at in found.values()) > MOST_LAYERS:
        raise InputError(
            f"There are over {MOST_LAYERS} layers and sites.",
            kind="too-large",
            advice=("To choose some, give ", Remedy("site"), " or ", Remedy("layer"), TO_READ, "."),
        )
    clay, left_out = {}, []
    for name, at in sorted(found.items(), key=lambda item: np.median(depth[item[1]])):
        if (left := other[at][other[at] != ""]).size:
            left_out.append(not_clay_note(left).in_layer(name))
        if len(left) < len(at):
            clay[name] = table.iloc[at[other[at] == ""]]
    return clay, left_out
