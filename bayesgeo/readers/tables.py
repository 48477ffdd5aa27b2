"""CSV files, workbooks and DataFrames as one tidy table."""

import copy

import pandas as pd

from bayesgeo.errors import InputError, listing, suggest
from bayesgeo.readers import headers, layout
from bayesgeo.readers.grids import SEPARATORS, Grid, text_grid
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import Log
from bayesgeo.readers.sheets import read_sheet
from bayesgeo.soil.quantities import QUANTITIES
from bayesgeo.soil.table import labels


def separated(text: str, options: Options, log: Log) -> Grid:
    """The cells, by the separator under which the header names most."""
    head = "\n".join(text[:200_000].splitlines()[: layout.SEARCHED + 2])

    def merit(separator: str) -> tuple[int, int]:
        try:
            return layout.find(text_grid(head, separator, log), options).score, head.count(separator)
        except InputError:
            return 0, head.count(separator)

    return text_grid(text, max(SEPARATORS, key=merit), log)


def read_grids(grids: list[Grid], options: Options, log: Log) -> pd.DataFrame:
    """All the sheets that hold a table, or those that the user chose."""
    names = [grid.sheet for grid in grids]
    for name in options.sheet if any(names) else ():
        if name not in names:
            raise InputError(f'{log.file}: has no sheet "{name}".{suggest(name, names)} It has {listing(names)}.')
    chosen = [grid for grid in grids if not (options.sheet and grid.sheet) or grid.sheet in options.sheet]
    layouts = [layout.find(grid, options) for grid in chosen]
    best = max((found.score for found in layouts), default=0)
    if not best:
        raise InputError(
            f"{log.file}: no row has a header that is known, such as depth, w, LL or su (kPa). Add a row of headers, "
            'with commas, semicolons or tabs between them, or say what they mean with --column "HEADER=su".'
        )
    _check_mapped([header for found in layouts for header in found.headers], options, log)
    tables = []
    for grid, found in zip(chosen, layouts, strict=True):
        # A sheet of notes or charts beside the data must not cost the data.
        minor = found.score < best / 2 and not options.sheet
        try:
            if found.score < min(2, best):
                raise InputError("It has no table with known headers.")
            if minor:
                read_sheet(grid, found, options, copy.deepcopy(log))
        except InputError as error:
            if any(any(row) for row in grid.rows):
                log.notes.append(f'{log.file}: the sheet "{grid.sheet}" is not read. {error}')
            continue
        tables.append(read_sheet(grid, found, options, log))
    return tables[0] if len(tables) == 1 else _joined(tables, log)


def _check_mapped(found: list[str], options: Options, log: Log) -> None:
    for header in options.columns:
        if not any(headers.key(header) in headers.key(other) for other in found):
            raise InputError(
                f'{log.file}: --column names "{header}", and there is no such header.{suggest(header, found)} '
                f"There are {listing(filter(None, found), most=15)}."
            )


def _joined(tables: list[pd.DataFrame], log: Log) -> pd.DataFrame:
    """Sheets of the same columns are boreholes. Sheets of other columns are other tests, on the same samples."""
    table = pd.concat(tables, ignore_index=True)
    sheets = listing(dict.fromkeys(table["sheet"]))
    held = [set(part) & set(QUANTITIES) - {"depth"} for part in tables]
    if "depth" not in table or set.intersection(*held):
        if "location" not in table and "site" not in table:
            table["location"] = table["sheet"]
            log.notes.append(f"{log.file}: the sheets {sheets} are taken as boreholes of one site. --sheet picks one.")
        return table
    sample = pd.DataFrame({name: labels(table, name) for name in ("site", "location")}).assign(depth=table["depth"])
    # The nth row of a sample on one sheet joins the nth on the others.
    sample["repeat"] = sample.assign(sheet=table["sheet"]).groupby([*sample, "sheet"], dropna=False).cumcount()
    group = sample.groupby(list(sample), dropna=False, sort=False).ngroup()
    quantities = [name for name in table if name in QUANTITIES]
    clash = table[quantities].groupby(group).transform("nunique").max(axis=1) > 1
    group = group.mask(clash | table["depth"].isna(), pd.Series(range(len(table), 2 * len(table))))
    log.notes.append(f"{log.file}: rows of the sheets {sheets} at the same location and depth are taken as one sample.")
    return table.mask(table == "").groupby(group, sort=False).first().reset_index(drop=True)
