"""Layers: those that a user defines by depth, and the name that a row's layer has in the results."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from bayesgeo.errors import InputError, is_number
from bayesgeo.soil.quantities import Array

# Each layer's top and base, in m.
Spans: TypeAlias = Mapping[str, tuple[float, float]]


def interval(what: str, pair: Any) -> tuple[float, float]:
    """A top and a base in m."""
    if not (isinstance(pair, list | tuple) and len(pair) == 2 and all(map(is_number, pair)) and pair[0] < pair[1]):
        raise InputError(f"{what} is {pair!r}. Give two depths in m, the top first, such as 2 and 8.")
    return float(pair[0]), float(pair[1])


def checked_layers(layers: Mapping[str, Any]) -> dict[str, tuple[float, float]]:
    """The user's layers from the top down; an error if two overlap."""
    spans = {str(name): interval(f"The layer {name}", pair) for name, pair in layers.items()}
    ordered = sorted(spans.items(), key=lambda item: item[1])
    for (upper, (_, base)), (lower, (top, _)) in pairwise(ordered):
        if top < base:
            raise InputError(f"The layers {upper} and {lower} overlap below {top:g} m. End one where the next begins.")
    return dict(ordered)


def layer_at(depth: Array, layers: Spans) -> Array:
    """The layer that holds each depth, or ''. A depth on a boundary belongs to the layer below."""
    names = np.full(len(depth), "", dtype=object)
    for name, (top, base) in sorted(layers.items(), key=lambda item: item[1]):
        names[(depth >= top) & (depth <= base)] = name
    return names


def layer_names(layer: Array) -> Array:
    """What the results call each row's layer: its label, or 'no layer' beside rows that have one, or else 'all'."""
    return np.where(layer == "", "no layer" if layer.any() else "all", layer)
