"""The rows that the user chose."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bayesgeo.errors import InputError, listing, suggest
from bayesgeo.readers.options import Options
from bayesgeo.soil.layers import layer_at
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import labels, numbers


def selected(table: pd.DataFrame, options: Options, where: str) -> pd.DataFrame:
    """The rows that the user chose, in the user's layers if any are given."""
    depth = numbers(table, "depth")
    if (options.layers or options.depth) and np.isnan(depth).all():
        raise InputError(f"{where}: has no depths, so it cannot be divided by depth. Add a depth column.")
    if options.layers:
        table = table.assign(layer=layer_at(depth, options.layers))
    if options.as_clay:
        table = table.assign(
            soil=np.where(_named(table, "layer", options.as_clay, where), "clay", labels(table, "soil"))
        )
    keep = np.ones(len(table), dtype=bool)
    for name in ("site", "location", "layer"):
        if wanted := getattr(options, name):
            keep &= _named(table, name, wanted, where)
    if options.depth:
        keep &= (depth >= options.depth[0]) & (depth <= options.depth[1])
    if len(table) and not keep.any():
        raise InputError(
            f"{where}: no row is at the chosen site, location, layer and depth at once. Choose more widely."
        )
    return table[keep].reset_index(drop=True)


def _named(table: pd.DataFrame, column: str, wanted: Sequence[str], where: str) -> Array:
    names = labels(table, column)
    present = {name.casefold(): name for name in dict.fromkeys(names) if name}
    for name in wanted:
        if name.strip().casefold() not in present:
            has = f"It has {listing(present.values(), most=20)}." if present else f"Add a {column} column."
            raise InputError(f"{where}: has no {column} {name!r}.{suggest(name, present.values())} {has}")
    return np.isin(names, [present[name.strip().casefold()] for name in wanted])
