"""Give each file to the reader of its format, which its content shows."""

from dataclasses import replace

import pandas as pd

from bayesgeo.errors import InputError, listing, suggest
from bayesgeo.notes import Place, Remedy, joined
from bayesgeo.readers import foreign, grids, workbooks
from bayesgeo.readers.ags.parsing import Groups, is_ags, is_ags_sheet
from bayesgeo.readers.boreholes import formats as boreholes
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import Log, NothingRead
from bayesgeo.readers.soundings import bro, gef, sgf
from bayesgeo.readers.tables import book


def read_source(
    content: bytes | pd.DataFrame, options: Options, log: Log
) -> tuple[list[pd.DataFrame], list[pd.DataFrame]]:
    """What a file gives as a spreadsheet's tables, and what it gives in a format of its own."""
    if isinstance(content, pd.DataFrame):
        return book.read_grids([grids.frame_grid(content)], options, log), []
    foreign.check_content(content, log)
    try:
        return _read_bytes(content, options, log)
    except NothingRead as error:
        if found := foreign.by_ending(log):
            raise foreign.Foreign(log, found) from error
        raise


def _read_bytes(content: bytes, options: Options, log: Log) -> tuple[list[pd.DataFrame], list[pd.DataFrame]]:
    if workbooks.is_workbook(content):
        return _workbook(workbooks.workbook_grids(content, log), options, log)
    if bro.is_xml(content):
        if (borehole := boreholes.read_xml(content, log)) is not None:
            return [], [borehole]
        return [], [_not_empty(bro.read_bro(content, log), log)]
    text = grids.decode(content, options.encoding, log)
    if is_ags(text):
        return [], [_ags(text, log)]
    if (borehole := boreholes.read_gef(text, log)) is not None:
        return [], [borehole]
    if gef.is_gef(text) or sgf.is_sgf(text):
        decoding, log.notes = log.notes, []
        table = _not_empty((gef.read_gef if gef.is_gef(text) else sgf.read_sgf)(text, log), log)
        # The sounding's name is the only text that is used.
        log.notes += [] if "".join(map(str, set(table["location"]))).isascii() else decoding
        return [], [table]
    if log.file.lower().endswith(".ags"):
        raise NothingRead(log.at(), 'has no "GROUP" or "**" line, so it is not an AGS file. Export it again.')
    return book.read_grids([book.separated(text, options, log)], options, log), []


def _workbook(sheets: list[grids.Grid], options: Options, log: Log) -> tuple[list[pd.DataFrame], list[pd.DataFrame]]:
    log.sheets += [grid.sheet for grid in sheets]
    # Of several workbooks, `sheet` chooses only within those that have such a sheet.
    if chosen := [grid for grid in sheets if options.sheet_names(log.file, grid.sheet)]:
        log.matched |= {f"sheet {name}" for grid in chosen for name in options.sheet_names(log.file, grid.sheet)}
        sheets = chosen
    # No sheet has a colon in its name, so these were meant for other files.
    elif not all(":" in name for name in options.sheet):
        words = "has none of the sheets that were chosen, so all of its own are read."
        log.note(log.at(), words, kind="unused-option", advice=("Choose among them with ", Remedy("sheet"), "."))
        try:
            return _workbook(sheets, replace(options, sheet=()), log)
        except InputError as error:
            raise no_sheet(log.file, options.sheet[0], log.sheets) from error
    groups = [grid for grid in sheets if is_ags_sheet(grid.rows)]
    plain = [grid for grid in sheets if not is_ags_sheet(grid.rows)]
    own = [_ags(groups, log)] if groups else []
    return book.read_grids(plain, options, log, alone=not own), own


def _ags(content: str | list[grids.Grid], log: Log) -> pd.DataFrame:
    """From a text, or from a workbook's sheets. The reader is loaded only for such a file, since it is the largest."""
    from bayesgeo.readers.ags.assembly import WANTED, read_ags

    groups = Groups(WANTED, log)
    if isinstance(content, str):
        groups.read_text(content)
    else:
        for grid in content:
            groups.read_grid(grid)
            log.sheet(grid.sheet).used = True
    return read_ags(groups, log)


def no_sheet(where: str, name: str, sheets: list[str]) -> InputError:
    known = list(dict.fromkeys(sheets))
    return InputError(
        Place(where),
        f'has no sheet "{name}".{suggest(name, known)} It has {listing(known, most=20)}.',
        kind="unknown-name",
    )


def _not_empty(table: pd.DataFrame, log: Log) -> pd.DataFrame:
    if table.empty:
        why = joined(log.doubts()) or "Check the file, or export it again."
        raise NothingRead(log.at(), "has no reading with a depth and a resistance or strength. ", why)
    return table
