"""A file's cells, before anything is known of their meaning."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from dataclasses import dataclass
from typing import Any

import pandas as pd

from bayesgeo.errors import InputError
from bayesgeo.readers.reading import Log

# The largest public database has 10,000 rows, and a large AGS file 20 MB.
MAX_BYTES = 200_000_000
MAX_UNPACKED = 500_000_000
MAX_ROWS = 2_000_000
MAX_CELLS = 50_000_000
SEPARATORS = (",", ";", "\t", "|")


@dataclass(frozen=True)
class Grid:
    """Rows of text and numbers, each with its line in the file. An empty cell is ''."""

    sheet: str
    rows: list[list[Any]]
    lines: list[int]
    # Empty unless the cells come from separated text.
    separator: str = ""


def decode(content: bytes, encoding: str | None, log: Log) -> str:
    """The text of a file: by its byte-order mark, as UTF-8, or else as Western Windows text, with a note."""
    head = content[:2000]
    if encoding is None:
        if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
            encoding = "utf-32"
        elif head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            encoding = "utf-16"
        elif head.count(0) > len(head) / 4:
            encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except (LookupError, UnicodeError) as error:
        if encoding:
            raise InputError(f"{log.file}: cannot be read as {encoding}. Give its encoding with --encoding.") from error
        text = content.decode("utf-8", errors="replace")
        # One stray byte does not make a UTF-8 file something else.
        spoilt = text.count("\ufffd")
        encoding = "UTF-8" if len(text) - len(text.encode("ascii", "ignore")) > 2 * spoilt else "Windows-1252"
        text = content.decode(encoding, errors="replace")
        log.notes.append(
            f"{log.file} is not clean UTF-8, and was read as {encoding}. If names look wrong, give --encoding."
        )
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{log.file}: is not a text file. Give a CSV, xlsx or AGS file.")
    if not text.strip():
        raise InputError(f"{log.file}: is empty. Give a file with a row of headers, and a row for each sample.")
    return text


def text_grid(text: str, separator: str, log: Log) -> Grid:
    """The cells of separated text."""
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS or text.count(separator) > MAX_CELLS:
        raise InputError(f"{log.file}: has over {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. Split it.")
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    lines, line = [], 1
    try:
        for row in reader:
            # A cell may hold line breaks, but not whole rows.
            if reader.line_num > line and rows and _swallows_rows(row, separator, len(rows[-1])):
                raise csv.Error("a quotation mark is never closed")
            rows.append(row)
            lines.append(line)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{log.where('', line)}: {error}. Correct the quotation marks from there on.") from error
    return Grid("", rows, lines, separator=separator)


def _swallows_rows(row: list[str], separator: str, width: int) -> bool:
    return width > 1 and any(
        part.count(separator) == width - 1 and any(map(str.isdigit, part))
        for cell in row
        for part in cell.splitlines()[1:]
    )


def frame_grid(frame: pd.DataFrame) -> Grid:
    """The cells of a DataFrame, whose rows are counted as a spreadsheet would count them."""
    levels = [[str(name) for name in frame.columns.get_level_values(k)] for k in range(frame.columns.nlevels)]
    header = [["" if name.startswith("Unnamed:") else name for name in level] for level in levels]
    rows = header + frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    return Grid("", rows, list(range(1, len(rows) + 1)))


def workbook_grids(content: bytes, log: Log) -> list[Grid]:
    """The cells of each visible sheet. A merged cell's text is in every cell that it covers."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
                raise InputError(f"{log.file}: unpacks to over {MAX_UNPACKED // 10**6} MB. Save the sheet as CSV.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for sheet in book.worksheets:
                if sheet.sheet_state != "visible":
                    log.notes.append(f'{log.file}: the hidden sheet "{sheet.title}" is not read. Unhide it to use it.')
            return [_sheet_grid(sheet, log) for sheet in book.worksheets if sheet.sheet_state == "visible"]
    except InputError:
        raise
    # A damaged workbook can raise nearly anything, from any of three libraries.
    except Exception as error:
        raise InputError(f"{log.file}: is damaged, or is not an Excel workbook. Save it again as .xlsx.") from error


def _sheet_grid(sheet: Any, log: Log) -> Grid:
    from openpyxl.utils import range_boundaries

    # The size that a sheet declares is often wrong.
    sheet.reset_dimensions()
    rows, cells = [], 0
    for row in sheet.iter_rows():
        rows.append([_content(cell) for cell in row])
        cells += len(row)
        if len(rows) > MAX_ROWS or cells > MAX_CELLS:
            raise InputError(f'{log.file}: the sheet "{sheet.title}" has over {MAX_CELLS:,} cells. Split it.')
    # In read-only mode openpyxl gives neither the merged cells nor the formulas that have no saved value.
    source = sheet.parent._archive.read(sheet._worksheet_path)  # noqa: SLF001
    if unsaved := re.search(rb'<c r="([A-Z]+\d+)"(?: s="\d+")?><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>', source):
        log.notes.append(
            f'{log.file}, sheet "{sheet.title}": formulas such as that in {unsaved[1].decode()} have no saved value, '
            "and count as empty. Open the workbook in Excel and save it."
        )
    width = max(map(len, rows), default=0)
    for merged in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', source):
        left, top, right, bottom = range_boundaries(merged.decode())
        text = rows[top - 1][left - 1] if top <= len(rows) and left <= len(rows[top - 1]) else ""
        # A merged number is one measurement, and stays in its first cell.
        for row in rows[top - 1 : bottom] if isinstance(text, str) and text else []:
            row += [""] * (min(right, width) - len(row))
            row[left - 1 : right] = [text] * len(row[left - 1 : right])
    return Grid(sheet.title, rows, list(range(1, len(rows) + 1)))


def _content(cell: Any) -> Any:
    value = cell.value
    if type(value) in (int, float):
        # Excel keeps 45% as 0.45.
        percent = "%" in cell.number_format.replace('"%"', "").replace("\\%", "")
        return f"{100 * value:.12g}%" if percent else value
    return "" if value is None else str(value)
