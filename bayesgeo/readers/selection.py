"""The rows that the user chose."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from bayesgeo.errors import InputError, listing, suggest
from bayesgeo.notes import Place, Remedy
from bayesgeo.readers.options import Options
from bayesgeo.soil.layers import below, depth_below, layer_at, layer_names
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import NO_REASON, PLACE_COLUMNS, labels, numbers, row_name


def relayered(table: pd.DataFrame, options: Options) -> pd.DataFrame:
    """In the user's layers, if any are given."""
    if not options.layers:
        return table
    depth = depth_below(table, 0 if options.by_level else None)
    layer = layer_at(depth, below(0, options.layers) if options.by_level else options.layers)
    return table.assign(layer=layer).drop(columns="layer_name", errors="ignore")


def _check_levels(table: pd.DataFrame) -> None:
    lacking = np.isnan(numbers(table, "ground_level"))
    if lacking.any():
        holes = listing(
            name or "the rows that name no hole" for name in dict.fromkeys(labels(table, "location")[lacking])
        )
        raise InputError(
            f"Working by level needs the ground level of every hole, and there is none for {holes}.",
            kind="missing-input",
            advice=("Add a ground_level column, choose other holes with ", Remedy("location"), ", or work by depth."),
        )


def selected(table: pd.DataFrame, options: Options, where: str) -> pd.DataFrame:
    """The rows at the user's sites, locations, layers and depths. A name that no row has is an error."""
    table, depth = _marked(table, options.leave_out, where), numbers(table, "depth")
    if (options.layers or options.depth) and np.isnan(depth).all():
        raise InputError(
            Place(where), "has no depths, so it cannot be divided by depth. Add a depth column.", kind="missing-input"
        )
    _check_names(table, "layer", options.as_clay, where)
    keep = np.ones(len(table), dtype=bool)
    for name in ("site", "location", "layer"):
        if name == "layer" and options.by_level:
            _check_levels(table[keep])
        if wanted := getattr(options, name):
            _check_names(table, name, wanted, where)
            keep &= named_rows(table, wanted, name)
    if options.depth:
        keep &= (depth >= options.depth[0]) & (depth <= options.depth[1])
    if len(table) and not keep.any():
        raise InputError(
            Place(where), "no row is at the chosen site, location, layer and depth at once. Choose more widely."
        )
    return table[keep].reset_index(drop=True)


def rows_at(table: pd.DataFrame, name: str) -> list[int]:
    """The positions of the rows that are named as ROW, SHEET:ROW, FILE:ROW or FILE:SHEET:ROW."""
    file, sheet, line = (labels(table, column) for column in PLACE_COLUMNS)
    within, _, number = (part.strip().casefold() for part in name.rpartition(":"))
    return [
        row
        for row in np.flatnonzero(line == number).tolist()
        if within in map(str.casefold, ("", file[row], sheet[row], f"{file[row]}:{sheet[row]}"))
    ]


def _marked(table: pd.DataFrame, names: Mapping[str, str], where: str) -> pd.DataFrame:
    """With the reason in `left_out`, at each row that is named."""
    if not names:
        return table
    marks = labels(table, "left_out")
    for name, reason in names.items():
        if not (rows := rows_at(table, name)):
            raise InputError(
                Place(where),
                f"has no row {name!r} to leave out. Give the number that a note gives, as in 14 or Lab:14.",
                kind="unknown-name",
            )
        if len(choices := dict.fromkeys(row_name(table, row) for row in rows)) > 1:
            raise InputError(Place(where), f"has several rows {name!r} to leave out. Write {listing(choices, 'or')}.")
        marks[rows] = reason or NO_REASON
    return table.assign(left_out=marks)


def named_rows(table: pd.DataFrame, wanted: Sequence[str], column: str = "layer") -> Array:
    """Which rows have one of these names. A layer goes by its code, its name in words, or what the results call it."""
    own, chosen = labels(table, column), {name.strip().casefold() for name in wanted}
    spellings = [own, labels(table, "layer_name"), layer_names(own)] if column == "layer" else [own]
    if column == "layer" and "all" in chosen and "all" not in {name.casefold() for name in set(own)}:
        return np.ones(len(table), dtype=bool)
    fits = {x for names in spellings for x in set(names) if x and chosen & {x.casefold(), x.casefold().split(": ")[0]}}
    return np.any([pd.Series(names).isin(fits).to_numpy() for names in spellings], axis=0)


def _check_names(table: pd.DataFrame, column: str, wanted: Sequence[str], where: str) -> None:
    for name in wanted:
        if not named_rows(table, [name], column).any():
            present = [each for each in dict.fromkeys(labels(table, column)) if each]
            has = f"It has {listing(present, most=20)}." if present else f"Add a {column} column."
            raise InputError(
                Place(where), f"has no {column} {name!r}.{suggest(name, present)} {has}", kind="unknown-name"
            )
