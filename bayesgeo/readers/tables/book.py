"""All the tables of a text file, a workbook or a DataFrame."""

from collections.abc import Iterator
from contextlib import suppress

import pandas as pd

from bayesgeo.errors import InputError, listing
from bayesgeo.notes import Note, Parts, Remedy, joined
from bayesgeo.progress import pause
from bayesgeo.readers import cells
from bayesgeo.readers.fixed_width import spaced_grid
from bayesgeo.readers.grids import SEPARATORS, Grid, text_grid
from bayesgeo.readers.options import Options, header_in
from bayesgeo.readers.reading import ROLE, Log, NoRows, NothingRead, Seen
from bayesgeo.readers.specimens import REASONS
from bayesgeo.readers.tables import beside, doubts, layout
from bayesgeo.readers.tables.body import find_body
from bayesgeo.readers.tables.layout import Layout
from bayesgeo.readers.tables.methods.other import OtherTests
from bayesgeo.readers.tables.sheets import read_sheet
from bayesgeo.soil.table import measured_columns

_SPACES = " "
_NO_HEADER = "no row has a header that is known, such as depth, w, LL or su (kPa)."
_ADD_HEADER = (
    "Add a row of headers, with commas, semicolons or tabs between them, or say what they mean with ",
    (Remedy("columns", example={"HEADER": "su"}), "."),
)
_NUMBER_THEM = (
    "Add a row of headers, or name the columns by number, as with ",
    (Remedy("columns", example={"column 1": "depth:m", "column 2": "su:kPa"}), "."),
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
    if not max(merits.values())[0]:
        for separator in merits:
            with suppress(InputError):
                if layout.headerless(grid := cut(head, separator)) is not None:
                    return grid
    best = max(merits, key=merits.__getitem__)
    # Where there is no header, the rest of the text is never looked at.
    return cut(text if merits[best][0] else head, best)


def read_grids(grids: list[Grid], options: Options, log: Log, alone: bool = True) -> list[pd.DataFrame]:
    """Each table that gives something. `alone` is False if other sheets of the workbook have been read already."""
    layouts = [layout.find(grid, options.within(log.file, grid.sheet)) for grid in grids]
    best = max((found.score for found in layouts), default=0)
    tables: list[pd.DataFrame] = []
    errors: list[Note] = []
    others: Parts = ()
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
            own = _sheet(grid, found, options, log, several, minor=several and found.score < best / 2)
            tables, record.used = tables + own, bool(own)
        except InputError as error:
            if len(grids) == 1 and isinstance(error, NothingRead):
                raise
            errors.append(error.note)
            others = ("Or choose other sheets with ", Remedy("sheet"), ".") if several else others
            record.error = Note(error.note, advice=others)
    if errors:
        raise InputError(_one_error(errors, grids, layouts), advice=others)
    if alone and not best and len(grids) == 1 and layout.headerless(grids[0]) is not None:
        raise NothingRead(log.at(), "has numbers under no header.", advice=_NUMBER_THEM)
    if alone and not best:
        raise NothingRead(log.at(), _NO_HEADER, advice=_ADD_HEADER)
    if alone and not tables and not log.notes and not log.set_aside:
        raise NoRows(log.at(), "has headers and no values. Add a row of numbers for each sample.")
    if alone and not tables:
        why = (
            joined(doubts.within(note, "") for note in log.notes)
            or "It needs a row of headers, and under it a row of numbers for each sample."
        )
        # Only the note on a table of other tests names its columns. Such a workbook costs no value.
        other = {note.kind for note in log.notes} == {"unread-table"} and any(x.place.columns for x in log.notes)
        kind = "unread-table" if other else ""
        raise NothingRead(log.at(), "gives no value that bayesgeo can use. ", why, as_note=kind)
    return tables


def _one_error(errors: list[Note], grids: list[Grid], layouts: list[Layout]) -> Note:
    """An option that settles a header in one sheet must not change that of the same name in another."""
    first = errors[0].place
    elsewhere = {x for grid, own in zip(grids, layouts, strict=True) if grid.sheet != first.sheet for x in own.headers}
    return errors[0] if len(errors) == 1 and elsewhere.isdisjoint(first.columns) else doubts.across_sheets(errors)


def _sheet(grid: Grid, found: Layout, options: Options, log: Log, several: bool, minor: bool) -> list[pd.DataFrame]:
    """A sheet's tables, which may stand side by side."""
    blocks = beside.apart(grid, found)
    if not blocks:
        return list(_tables(grid, found, options, log, several, minor))
    tables, errors = [], list[Note]()
    for block in blocks:
        pause()
        own = layout.find(block.grid, options.within(log.file, grid.sheet))
        try:
            tables += [beside.labelled(x, block) for x in _tables(block.grid, own, options, log, several, minor)]
        except InputError as error:
            errors += doubts.questions(error)
    if errors:
        raise doubts.Questions(*errors)
    names = [name for table in tables if "location" in table for name in table["location"][:1]]
    whose = f", of {listing(dict.fromkeys(names))}" if names else ""
    log.note(log.at(grid.sheet), f"the columns are read as {len(blocks)} tables{whose}.", kind="guessed-hole")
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
            table, water = read_sheet(grid, found, body, options, trial, seen)
        except OtherTests as error:
            if not (several or start or end < len(grid.rows)):
                raise
            said = f"{part} is not read: it "
            log.note(
                log.at(), said, doubts.within(error.note, grid.sheet)[1:], kind=error.as_note, place=at | error.place
            )
        except InputError as error:
            if not minor:
                raise
            why = doubts.within(error.note, grid.sheet)
            lost = doubts.beside_value(*(meaning.gives[0] for meaning in found.meanings if meaning))
            log.note(log.at(), f"{part} is not read: ", why, kind=error.kind, place=at | error.place | lost)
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
            if len(water):
                seen.used = True
                yield water
            if not seen.used and len(body.lines) and (several or start or end < len(grid.rows)):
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
