"""Read a site's files, of whatever kind."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from bayesgeo.errors import InputError, count, listing, unreadable, warn
from bayesgeo.readers import grids, tables
from bayesgeo.readers.ags.assembly import read_ags
from bayesgeo.readers.ags.parsing import is_ags
from bayesgeo.readers.headers import TEXT_COLUMNS
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import Log, Reading
from bayesgeo.readers.selection import selected
from bayesgeo.readers.stresses import with_stresses
from bayesgeo.soil.quantities import LABELS, QUANTITIES, bound_column
from bayesgeo.soil.table import PLACE_COLUMNS, labels, places

Source: TypeAlias = str | Path | pd.DataFrame


def read(source: Source | Sequence[Source], **options: Any) -> pd.DataFrame:
    """A CSV, TSV, xlsx, xlsm or AGS file, a DataFrame, or a list of them, as a table in the package's names and units.

    The options are `columns`, `sheet`, `encoding`, `decimal`, `missing`, `strict`, `water_table`, `unit_weight`,
    `pair_within`, `layers`, `as_clay`, `site`, `location`, `layer` and `depth`: see docs/input-files.md. Doubts are
    warnings, and are kept with what was assumed in the table's `attrs`.
    """
    reading = read_site(source, Options.of(options))
    reading.table.attrs = {"notes": reading.notes, "assumptions": reading.assumptions}
    return reading.table


def read_site(source: Source | Sequence[Source], options: Options) -> Reading:
    """`read`, with the whole account of what was understood."""
    sources = list(source) if isinstance(source, list | tuple) else [source]
    if not sources:
        raise InputError("No file is given. Name a CSV, xlsx or AGS file.")
    parts = [_read_one(each, options) for each in sources]
    table = _in_order(pd.concat([part.table for part in parts], ignore_index=True))
    notes = [note for part in parts for note in part.notes] + _sites_apart(table) + _limits_crossed(table)
    table, assumed, doubts = with_stresses(table, options)
    return Reading(
        _in_order(selected(table, options, listing(_name(each) for each in sources))),
        pd.concat([part.columns for part in parts], ignore_index=True),
        pd.concat([part.set_aside for part in parts], ignore_index=True),
        warn(notes + doubts),
        (*dict.fromkeys(line for part in parts for line in part.assumptions), *assumed),
    )


def _name(source: Any) -> str:
    if not isinstance(source, str | Path | pd.DataFrame):
        raise InputError(f"A {type(source).__name__} cannot be read. Give the path of a file, or a DataFrame.")
    return "the table" if isinstance(source, pd.DataFrame) else Path(source).name


def _read_one(source: Any, options: Options) -> Reading:
    log = Log(_name(source), options.strict)
    if isinstance(source, pd.DataFrame):
        return log.finished(tables.read_grids([grids.frame_grid(source)], options, log))
    try:
        if (size := Path(source).stat().st_size) > grids.MAX_BYTES:
            raise InputError(f"{source}: is over {grids.MAX_BYTES // 10**6} MB. Split it.")
        with Path(source).open("rb") as file:
            # A pipe has no size.
            content = file.read(size or grids.MAX_BYTES)
    except OSError as error:
        raise unreadable(source, error) from error
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source}: is an old (.xls) or password-protected workbook. Save it as plain .xlsx.")
    if content.startswith(b"PK\x03\x04"):
        return log.finished(tables.read_grids(grids.workbook_grids(content, log), options, log))
    text = grids.decode(content, options.encoding, log)
    if is_ags(text):
        return log.finished(read_ags(text, options, log))
    if log.file.lower().endswith(".ags"):
        raise InputError(f'{source}: has no "GROUP" or "**" line, so it is not an AGS file. Export it again.')
    return log.finished(tables.read_grids([tables.separated(text, options, log)], options, log))


def _in_order(table: pd.DataFrame) -> pd.DataFrame:
    """Labels, quantities with their bounds, the other columns, and the place; missing text is ''."""
    known = [
        *LABELS,
        "soil",
        "state",
        *(name for quantity in QUANTITIES for name in (quantity, bound_column(quantity))),
    ]
    others = [name for name in table if name not in (*known, *PLACE_COLUMNS)]
    table = table[[*(name for name in known if name in table), *others, *PLACE_COLUMNS]]
    text = {name: labels(table, name) for name in table if name in TEXT_COLUMNS and name != "line"}
    return table.assign(**text).astype({name: float for name in table if name in QUANTITIES})


def _sites_apart(table: pd.DataFrame) -> list[str]:
    """One site name in several regions is several sites."""
    if "site" not in table or "region" not in table:
        return []
    named = table[(table["site"] != "") & (table["region"] != "")]
    regions = named.groupby("site")["region"].nunique()
    spread = named[named["site"].isin(regions.index[regions > 1])]
    if spread.empty:
        return []
    table.loc[spread.index, "site"] = spread["site"] + " (" + spread["region"] + ")"
    return [f"The site {listing(spread['site'].unique())} is in several regions, and is taken as one site in each."]


def _limits_crossed(table: pd.DataFrame) -> list[str]:
    if "wl" not in table or "wp" not in table:
        return []
    rows = np.flatnonzero(table["wp"] > table["wl"])
    if not len(rows):
        return []
    return [f"In {count(len(rows), 'row')}, wp is above wl ({places(table, rows)}). Are the two swapped?"]
