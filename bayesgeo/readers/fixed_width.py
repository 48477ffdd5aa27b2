"""Text whose columns are parted by spaces, as cone rigs print it."""

import re
from bisect import bisect_right
from itertools import pairwise

from bayesgeo.errors import InputError
from bayesgeo.readers import grids
from bayesgeo.readers.grids import Grid
from bayesgeo.readers.reading import Log

_WORD = re.compile(r"\S+")
_NUMBER = re.compile(r"[-+<>]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?")
# A header: words parted by single spaces. Or, failing that, one word with any unit in brackets after it.
_PHRASE, _NAME = re.compile(r"\S+(?: \S+)*"), re.compile(r"[^\s(\[]{0,100}\s?[(\[][^)\]]{0,30}[)\]]|\S+")
_MOST_HEADER_ROWS, _LONGEST_HEADER = 4, 20_000
_NO_DIGITS = str.maketrans("123456789", "0" * 9)


def spaced_grid(text: str, log: Log) -> Grid:
    """The cells. Columns that line up are cut by position, so that a missing value leaves a gap where it belongs."""
    lines = [line.expandtabs().rstrip() for line in grids.lines_of(text, log)]
    words = [line.split() for line in lines]
    grids.check_size(0, sum(map(len, words)), log)
    numeric = [k for k, row in enumerate(words) if _is_data(row)]
    rows = [[line.strip()] for line in lines]
    if numeric:
        width = max(len(words[k]) for k in numeric)
        # Lines such as "Area ratio 0.8" may come first, so the table starts at a line of nearly its full width.
        first = _last_header(words, numeric)
        start = next((k for k in numeric if 2 * len(words[k]) >= width and k >= first), first)
        data = [k for k in numeric if k >= start]
        spans = _spans([lines[k] for k in data])
        aligned = len(spans) >= width
        for k in data:
            if len(words[k]) < width and not aligned:
                raise InputError(
                    log.at("", k + 1),
                    f"has {len(words[k])} values where other rows have {width}, and the "
                    "columns do not line up, so it is not known which is missing. Write - in its place.",
                    kind="broken-row",
                )
            rows[k] = [lines[k][left:right].strip() for left, right in spans] if aligned else words[k]
        above = [k for k in range(start) if words[k]][-_MOST_HEADER_ROWS:]
        for k in reversed(above):
            rows[k] = _header(lines[k], spans if aligned else [], width)
            if k and not words[k - 1] and len(words[k]) > 1:
                break
    return Grid("", rows, list(range(1, len(rows) + 1)))


def _is_data(words: list[str]) -> bool:
    return bool(words) and (
        bool(_NUMBER.fullmatch(words[0])) or 2 * sum(map(bool, map(_NUMBER.fullmatch, words))) > len(words)
    )


def _last_header(words: list[list[str]], numeric: list[int]) -> int:
    """The start of the longest run of data lines that no line of words breaks."""
    starts = [0] + [n + 1 for n, (a, b) in enumerate(pairwise(numeric)) if any(words[a + 1 : b])]
    runs = list(pairwise([*starts, len(numeric)]))
    # Several soundings may follow each other, and a stray number in the heading is a run of one or two lines.
    longest = max(end - start for start, end in runs)
    return numeric[next(start for start, end in runs if end - start >= min(longest, 3))]


def _spans(lines: list[str]) -> list[tuple[int, int]]:
    """The stretches of positions at which any line has a character."""
    spans: list[tuple[int, int]] = []
    shapes = {line.translate(_NO_DIGITS) for line in lines}
    for left, right in sorted({found.span() for shape in shapes for found in _WORD.finditer(shape)}):
        if spans and left <= spans[-1][1]:
            spans[-1] = (spans[-1][0], max(right, spans[-1][1]))
        else:
            spans.append((left, right))
    return spans


def _header(line: str, spans: list[tuple[int, int]], width: int) -> list[str]:
    """A line of headers or units, cut into the columns; one cell if it does not fit them."""
    if not any(map(str.isalnum, line)):
        return []
    if len(line) > _LONGEST_HEADER:
        return [line.strip()]
    line = re.sub(r"^\s*[#!]", lambda found: " " * len(found[0]), line)
    for pattern in (_PHRASE, _NAME):
        if len(parts := pattern.findall(line)) == max(width, len(spans)):
            return parts
    if not spans or ":" in line:
        return [line.strip()]
    # Each phrase goes to the column that its middle is nearest. One over no column heads one that is empty throughout.
    borders = [(before[1] + after[0]) / 2 for before, after in pairwise(spans)]
    cells: list[list[re.Match[str]]] = [[] for _ in spans]
    for found in _PHRASE.finditer(line):
        cells[bisect_right(borders, sum(found.span()) / 2)].append(found)
    return [
        max(among, key=lambda found: min(found.end(), right) - max(found.start(), left))[0] if among else ""
        for among, (left, right) in zip(cells, spans, strict=True)
    ]
