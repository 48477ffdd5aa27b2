"""All the tables of a text file, a workbook or a DataFrame."""

from collections.abc import Iterator

import pandas as pd

from bayesgeo.errors import InputError
from bayesgeo.notes import Remedy, joined
from bayesgeo.progress import pause
from bayesgeo.readers import cells
from bayesgeo.readers.fixed_width import spaced_grid
from bayesgeo.readers.grids import SEPARATORS, Grid, text_grid
from bayesgeo.readers.options import Options, header_in
from bayesgeo.readers.reading import ROLE, Log, NoRows, NothingRead, Seen
from bayesgeo.readers.specimens import REASONS
from bayesgeo.readers.tables import layout
from bayesgeo.readers.tables.body import find_body
from bayesgeo.readers.tables.layout import Layout
from bayesgeo.readers.tables.sheets import read_sheet
from bayesgeo.soil.table import measured_columns

_SPACES = " "
_NO_HEADER = "no row has a header that is known, such as depth, w, LL or su (kPa)."
_ADD_HEADER = (
    "Add a row of headers, with commas, semicolons or tabs between them, or say what they mean with ",
    (Remedy("columns", example={"HEADER": "su"}), "."),
)


def separated(text: str, options: Options, log: Log) -> Grid:
    """The cells, by the separator under which the header names most."""
    head, options = "\n".join(text[:200_000].splitlines()[: layout.SEARCHED + 10]), options.within(log.file, "")

    def cut(part: str, separator: str) -> Grid:
        return spaced_grid(part, log) if separator == _SPACES else text_grid(part, separator, log)

    def merit(separator: str) -> tuple[float, int]:
        many = head.count(separator) if separator != _SPACES else -1
        try:
            return layout.find(cut(head, separator), options).score, many
        except InputError:
            # Ragged columns are the error to show, if there is hardly another separator and none finds a table.
            rare = sum(map(head.count, SEPARATORS)) < head.count("\n") / 2
            return 1.5 if separator == _SPACES and rare else 0, many

    merits = {separator: merit(separator) for separator in SEPARATORS if separator in head or separator == ","}
    if max(merits.values())[0] < 3:
        merits[_SPACES] = merit(_SPACES)
    return cut(text, max(merits, key=merits.__getitem__))


def read_grids(grids: list[Grid], options: Options, log: Log, alone: bool = True) -> list[pd.DataFrame]:
    """Each table that gives something. `alone` is False if other sheets of the workbook have been read already."""
    layouts = [layout.find(grid, options.within(log.file, grid.sheet)) for grid in grids]
    best = max((found.score for found in layouts), default=0)
    tables: list[pd.DataFrame] = []
    errors = []
    for grid, found in zip(grids, layouts, strict=True):
        pause()
        record = log.sheet(grid.sheet)
        # A sheet of notes or charts beside the data must not cost the data.
        several = (len(grids) > 1 or not alone) and not options.sheet_names(log.file, grid.sheet)
        if found.score < (min(2, best) if several else 1) or not found.score:
            if any(cells.number(str(cell)) for row in grid.rows[:1000] for cell in row[:100]) and (best or not alone):
                words = f'the sheet "{grid.sheet}" is not read. It has no table with known headers.'
                log.note(log.at(), words, kind="unread-table", place=log.at(grid.sheet))
            if log.seen is not None:
                record.tables.append(layout.seen(grid, found if found.score else layout.likely(grid)))
            continue
        try:
            own = list(_tables(grid, found, options, log, several, minor=several and found.score < best / 2))
            tables, record.used = tables + own, bool(own)
        except InputError as error:
            others = ("Or choose other sheets with ", Remedy("sheet"), ".")
            errors.append(InputError(error.note, advice=others) if several else error)
            record.error = errors[-1].note
            if log.seen is None:
                break
    if errors:
        raise errors[0]
    if alone and not best:
        raise NothingRead(log.at(), _NO_HEADER, advice=_ADD_HEADER)
    if alone and not tables and not log.notes and not log.set_aside:
        raise NoRows(log.at(), "has headers and no values. Add a row of numbers for each sample.")
    if alone and not tables:
        why = joined(log.notes) or "It needs a row of headers, and under it a row of numbers for each sample."
        raise NothingRead(log.at(), "gives no value that bayesgeo can use. ", why)
    return tables


def _tables(
    grid: Grid, found: Layout, options: Options, log: Log, several: bool, minor: bool
) -> Iterator[pd.DataFrame]:
    """A sheet's tables from the top down. Once one has given tests, any other may be given up, with a note."""
    start, named, options = 0, options.columns, options.within(log.file, grid.sheet)
    while found.score:
        log.matched |= {name for name in named if {name, header_in(name, log.file, grid.sheet)} & found.chosen}
        seen = layout.seen(grid, found) if log.seen is not None else Seen()
        log.sheet(grid.sheet).tables.append(seen)
        log.headers += found.headers
        trial, end = log.trial(), len(grid.rows)
        at = log.at(grid.sheet, grid.lines[start] if start else None)
        part = f'the sheet "{grid.sheet}"' if grid.sheet else "the table"
        if start:
            part += f" from row {grid.lines[start]}"
        try:
            body = find_body(grid, found, start, trial)
            end, seen.cells = body.end, body.columns
            table = read_sheet(grid, found, body, options, trial, seen)
        except InputError as error:
            if not minor:
                raise
            why = [each for each in error.note.parts if each != log.at(grid.sheet)]
            log.note(log.at(), f"{part} is not read: ", why, kind=error.kind, place=at | error.place)
        else:
            log.adopt(trial)
            # Depths alone are something to predict at, but not beside other tables.
            placed = "depth" in table and table["depth"].notna().any() and not (several or start)
            measured = table[measured_columns(table)].notna().any(axis=None)
            # A table whose values were all set aside has been understood, and the notes say why.
            refused = any(reason in REASONS.values() for *_, reason in trial.set_aside)
            refused |= any(kind == "impossible-value" for *_, kind in trial.faults)
            if refused or (len(table) and (placed or measured or ROLE in table)):
                minor, seen.used = minor or ROLE not in table, True
                yield table
            elif len(body.lines) and (several or start or end < len(grid.rows)):
                words = f"{part} gives no value that bayesgeo can use, and is not read."
                log.note(log.at(), words, kind="unread-table", place=at)
        if end >= len(grid.rows):
            return
        start, found = end, _next_layout(grid, options, end)
    log.note(
        log.at(grid.sheet),
        f"the rows from {grid.lines[start]} on have no known header, and are not read.",
        kind="unread-table",
    )


def _next_layout(grid: Grid, options: Options, start: int) -> Layout:
    """The header that ended the last table. Only rows of words stand before it."""
    numbers = (k for k in range(start, len(grid.rows)) if any(cells.number(str(cell)) for cell in grid.rows[k][:8]))
    return layout.find(grid, options, start, min(max(next(numbers, len(grid.rows)) - start, 3), layout.SEARCHED))
