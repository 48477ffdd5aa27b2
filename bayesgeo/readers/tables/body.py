"""The rows under a header: which are data, and where the table ends."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from bayesgeo.errors import InputError, count, listing
from bayesgeo.readers import cells, units
from bayesgeo.readers.blows import read_blows
from bayesgeo.readers.grids import Grid
from bayesgeo.readers.reading import Log, NothingRead
from bayesgeo.readers.tables import headers
from bayesgeo.readers.tables.layout import Layout, is_value, texts
from bayesgeo.soil.quantities import POSITION, Array

_SUMMARY = re.compile(
    r"(average|avg|mean|median|min(imum)?|max(imum)?|total|sum|count|st(andard|d)?\.? ?dev(iation)?|sd|std|cov"
    r"|gjennomsnitt|middel|medel(värde)?|gemiddelde?|mittel(wert)?|moyenne|promedio|media)\W*",
    re.I,
)
# So many cells with no number are not a table.
_PROSE = 20_000
DEPTH_RANGE = re.compile(r"(\d+(?:[.,]\d+)?) ?m? ?(?:-|–|to) ?\d+(?:[.,]\d+)? ?m?")


@dataclass(frozen=True)
class Body:
    """The cells of each column, cut to the rows of data."""

    columns: list[tuple[Any, ...]]
    lines: Array
    # For each row, the last line of words above it, which may be the title of its part of the table.
    titles: list[str]
    # Where the grid's next table starts, if it has one.
    end: int


def find_body(grid: Grid, layout: Layout, start: int, log: Log) -> Body:
    """Notes, summaries and repeated headers are set aside. Another header ends the table."""
    width, title = len(layout.headers), ""
    numeric = [k for k, meaning in enumerate(layout.meanings) if meaning and meaning.numeric]
    for row in grid.rows[start : layout.first]:
        if said := " ".join(dict.fromkeys(filter(None, texts(row)))):
            log.assume(f'{log.file} says above its table: "{said[:300]}"')
            title = said
    if sum(sum(map(is_value, texts(row))) > 1 for row in grid.rows[start : layout.first]) > 2:
        log.note(
            log.at(grid.sheet, grid.lines[layout.first]),
            "the numbers above this header are not read.",
            kind="unread-table",
        )
    summary = cache(lambda cell: isinstance(cell, str) and bool(_SUMMARY.match(cell)))
    depths = [k for k in numeric if (each := layout.meanings[k]) and each.name == "depth" and not each.short]
    own = min(width, layout.beside)
    header = [_cut(texts(row), own) for row in grid.rows[layout.first : layout.body]]
    tried = max(_PROSE // max(width, 10), 20)
    under = grid.rows[layout.body : layout.body + tried]
    if numeric and len(under) == tried and _is_prose(under, numeric):
        raise NothingRead(
            log.at(grid.sheet, grid.lines[layout.first]),
            f"looks like a header, and has no number in the {tried:,} rows under it. Give a table of tests.",
        )
    rows, lines, titles, gap, at = [], [], [], False, layout.body
    # Where the last rows of words began, and what had been set aside by then.
    wordy, aside = at, len(log.set_aside)
    while at < len(grid.rows):
        row, line, at = grid.rows[at], grid.lines[at], at + 1
        if len(row) != width or not _starts_as_number(row[numeric[0]] if numeric else "") or summary(row[0]):
            shown = [str(cell).strip() for cell in (row if layout.beside >= width else row[:own])]
            words, names = list(dict.fromkeys(filter(None, shown))), _cut(texts(row), own)
            if not any(word.strip("`-=_*") for word in words):
                gap = True
                continue
            if header and [_cut(texts(each), own) for each in grid.rows[at - 1 : at - 1 + len(header)]] == header:
                log.skip(grid.sheet, line, "the row", "repeats the header")
                at += len(header) - 1
                continue
            if _is_header(names, layout):
                del log.set_aside[aside:]
                at = wordy if wordy > layout.body else at - 1
                break
            if _SUMMARY.fullmatch(words[0]) and (len(words[0]) > 3 or gap or line >= grid.lines[-1] - 6):
                log.skip(grid.sheet, line, f"the row {words[0]}", "a summary, not a test")
                log.note(
                    log.at(grid.sheet, line), f'"{words[0]}" is a summary row, and is set aside.', kind="not-a-test"
                )
                wordy, aside = at, len(log.set_aside)
                continue
            if all(map(units.is_unit, words)) and any(map(units.spelled, words)):
                raise InputError(
                    log.at(grid.sheet, line), "has units among the data. Move them into the header.", kind="broken-row"
                )
            if _is_remark(shown, words, numeric, gap):
                log.skip(grid.sheet, line, f'"{" ".join(words)[:80]}"', "a note, with no numbers")
                title = " ".join(words)
                continue
            if grid.separator and any(shown[width:]):
                raise InputError(
                    log.at("", line),
                    f"has {len(shown)} cells under {width} headers, so its values may be in "
                    "the wrong columns. Put quotes round any cell that holds the separator, such as a decimal comma.",
                    kind="broken-row",
                )
            row = _cut(row, width)
        if depths and (stray := _shifted(row, depths[0], numeric)):
            log.wrong_row(
                grid.sheet, line, f"the row has {stray} where numbers belong", "so its columns may be shifted"
            )
            wordy, aside = at, len(log.set_aside)
            continue
        rows.append(row)
        lines.append(line)
        titles.append(title)
        gap, wordy, aside = False, at, len(log.set_aside)
    columns = list(zip(*rows, strict=True)) or [() for _ in layout.headers]
    for k, meaning in enumerate(layout.meanings):
        # A merged depth or position is that of every row beside it.
        if grid.merged and meaning and meaning.name in POSITION:
            columns[k] = tuple(grid.merged.get((line, k), cell) for line, cell in zip(lines, columns[k], strict=True))
    if hidden := [line for line in lines if line in grid.hidden_rows]:
        log.note(
            log.at(grid.sheet),
            f"{count(len(hidden), 'hidden row')} ({listing(hidden)}) read like the others. "
            "Delete a row that should not count.",
            kind="hidden",
        )
    return Body(columns, np.array(lines, dtype=int), titles, at)


def _is_prose(rows: list[list[Any]], numeric: list[int]) -> bool:
    """Whether there are words where the numbers belong, and no cell is or starts as a number."""
    if any(cell != "" and _starts_as_number(cell) for row in rows for cell in row):
        return False
    own = {cells.tidy(row[k][:100]) for row in rows for k in numeric if k < len(row)}
    return bool(own - cells.NOTHING) and not any(map(cells.number, own))


def _cut(row: list[Any], width: int) -> list[Any]:
    return row[:width] + [""] * (width - len(row))


def _starts_as_number(cell: Any) -> bool:
    return cell[:1].isdigit() if isinstance(cell, str) else True


def _shifted(row: list[Any], depth: int, numeric: list[int]) -> str:
    """The words that a row has in place of its depth and of another number, though it has numbers too; else ''."""
    if not isinstance(row[depth], str) or row[depth].replace(".", "").isdigit():
        return ""
    shown = {k: str(row[k]).strip() for k in numeric}
    nothing = cells.NOTHING | cells.NON_PLASTIC
    words = {
        k: x for k, x in shown.items() if not (cells.number(x) or cells.tidy(x) in nothing or DEPTH_RANGE.fullmatch(x))
    }
    odd = depth in words and len(words) > 1 and any(map(cells.number, shown.values()))
    return listing((repr(word[:20]) for word in words.values()), most=3) if odd else ""


def _is_header(row: list[str], layout: Layout) -> bool:
    """Whether a row names several things, where the table has its numbers."""
    if any(map(is_value, row)):
        return False
    words = [
        x for x, m in zip(row, layout.meanings, strict=False) if m and m.numeric and cells.tidy(x) not in cells.NOTHING
    ]
    named = {meaning.name for meaning in map(headers.meaning, row if words else ()) if meaning}
    return len(named) >= (2 if "depth" in named else 3)


def _is_remark(shown: list[str], words: list[str], numeric: list[int], gap: bool) -> bool:
    """Whether a row has no number, and is a line of prose or stands apart from the table."""
    own = [shown[k] for k in numeric if k < len(shown)]
    if any(
        cells.number(x) or DEPTH_RANGE.fullmatch(x) or (x[:1].isdigit() and read_blows(x).n is not None) for x in own
    ):
        return False
    if all(cells.tidy(text) in cells.NOTHING | cells.NON_PLASTIC for text in own):
        return len(words) == 1 and (gap or " " in words[0] or words[0].endswith(":") or shown.count(words[0]) > 2)
    return gap or len(words) == 1 or words[0].count(" ") > 1 or words[0].endswith(":")
