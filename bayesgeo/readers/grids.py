"""A file's cells, before anything is known of their meaning."""

import codecs
import csv
import io
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from bayesgeo.errors import InputError
from bayesgeo.notes import Remedy
from bayesgeo.readers.reading import Log, NothingRead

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
    # By line and column: the number in a merged cell that reaches down over this one.
    merged: dict[tuple[int, int], Any] = field(default_factory=dict)
    # The lines, and the columns counted from 0, that a workbook does not show.
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()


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
            raise InputError(
                log.at(),
                f"cannot be read as {encoding}.",
                kind="nothing-read",
                advice=("Give its encoding with ", Remedy("encoding"), "."),
            ) from error
        text = content.decode("utf-8", errors="replace")
        # One stray byte does not make a UTF-8 file something else.
        spoilt = text.count("\ufffd")
        encoding = "UTF-8" if len(text) - len(text.encode("ascii", "ignore")) > 2 * spoilt else "Windows-1252"
        text = content.decode(encoding, errors="replace")
        log.note(
            f"{log.file} is not clean UTF-8, and was read as {encoding}.",
            kind="encoding",
            place=log.at(),
            advice=("If names look wrong, give ", Remedy("encoding"), "."),
        )
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise NothingRead(log.at(), "is not a text file or a workbook. Give a table, an AGS file or a sounding.")
    if not text.strip():
        raise NothingRead(log.at(), "is empty. Give a file with a row of headers, and a row for each sample.")
    return text


def check_size(rows: int, cells: int, log: Log) -> None:
    """Refuse a file before it is taken apart."""
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(log.at(), f"has over {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. Split it.", kind="too-large")


def lines_of(text: str, log: Log) -> list[str]:
    """The lines of a text, whatever ends them."""
    check_size(max(text.count("\n"), text.count("\r")), 0, log)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").split("\n")


def text_grid(text: str, separator: str, log: Log) -> Grid:
    """The cells of separated text."""
    check_size(max(text.count("\n"), text.count("\r")), text.count(separator), log)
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
        if '"' not in text:
            raise NothingRead(log.at("", line), "is too long for a row of a table. Give a table of tests.") from error
        raise InputError(
            log.at("", line), f"{error}. Correct the quotation marks from there on.", kind="damaged-file"
        ) from error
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
