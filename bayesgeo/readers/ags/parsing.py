"""An AGS file's groups, however loosely it keeps to the format."""

import csv
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from bayesgeo.readers import grids
from bayesgeo.readers.grids import Grid
from bayesgeo.readers.reading import Log

LOCATION = ("LOCA_ID", "HOLE_ID")
_GROUP = re.compile(r'^[ \t]*"?(?:GROUP"?[ \t]*,|\*\*\??[A-Z]{3})', re.M)
_HEADING = re.compile(r'^[ \t]*"?(?:HEADING"?[ \t]*,|\*\??[A-Z]{3,4}_)', re.M)
_STARTS = re.compile(r'\s*"?(?:GROUP|HEADING|UNIT|TYPE|DATA)"?\s*,|\s*"[^",]*",|\s*"\*\*')
_NUMBER = re.compile(r'(?:^|,)\s*"?[<>-]?\d*\.?\d+"?\s*(?:,|$)')
_HEADING_NAME = re.compile(r"[A-Z]{4}_[A-Z0-9]{1,4}")
# A text may run over this many lines.
_MOST_BREAKS = 50


@dataclass
class Row:
    """One line of data. `cells` has its filled cells, by heading."""

    group: str
    line: int
    cells: dict[str, str]
    units: dict[str, str]

    def text(self, *headings: str) -> str:
        """The first of these cells that is filled."""
        for heading in headings:
            if heading in self.cells:
                return self.cells[heading].strip()
        return ""


@dataclass
class Block:
    """A group's lines of data, each with a cell for every heading. A file may have several blocks of one group."""

    name: str
    headings: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    cells: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def column(self, *headings: str) -> list[str]:
        """The cells under the first of these headings that the block has; else empty ones."""
        at = next((self.headings.index(heading) for heading in headings if heading in self.headings), None)
        return [""] * len(self.cells) if at is None else [row[at] for row in self.cells]


class Groups:
    """The groups that are wanted, gathered line by line, and the names of all that hold numbers."""

    def __init__(self, wanted: Collection[str], log: Log) -> None:
        self.wanted, self.log = wanted, log
        self.with_numbers: dict[str, None] = {}
        self._blocks: dict[str, list[Block]] = {}
        self._block, self._units = Block(""), list[str]()
        self._version4 = self._more_units = self._continues = False

    def blocks(self, *names: str) -> list[Block]:
        return [block for name in names for block in self._blocks.get(name, [])]

    def rows(self, *names: str) -> list[Row]:
        return [
            Row(block.name, line, {h: x for h, x in zip(block.headings, cells, strict=False) if x.strip()}, block.units)
            for block in self.blocks(*names)
            for cells, line in zip(block.cells, block.lines, strict=True)
        ]

    def read_text(self, text: str) -> None:
        lines, number = grids.lines_of(text, self.log), 0
        grids.check_size(0, text.count(","), self.log)
        end = next((k for k in range(len(lines), 0, -1) if lines[k - 1].strip()), 0)
        while number < end:
            line, number = lines[number].strip().strip("\x1a"), number + 1
            first, block = number, self._block
            if block.name not in self.with_numbers and _NUMBER.search(line):
                self.with_numbers[block.name] = None
            if not line.strip('," ') or (block.name not in self.wanted and not _GROUP.match(line)):
                continue
            # Nearly every line of a large file is as plain as this.
            cells = line[8:-1].split('","') if line.startswith('"DATA","') and line.endswith('"') else []
            plain = cells and len(cells) == len(block.headings) and line.count('"') == 2 * len(cells) + 2
            if plain and cells[0] != "<CONT>":
                self._continues = True
                block.cells.append(cells)
                block.lines.append(first)
                continue
            last = min(len(lines), first + _MOST_BREAKS)
            while line.count('"') % 2 and number < last and not _STARTS.match(lines[number]):
                line, number = f"{line} {lines[number].strip()}".strip(), number + 1
            if number >= end and line.count('"') % 2 and not line.endswith('"'):
                reason = "so its last value may be cut short"
                self.log.wrong_row(block.name, first, "the file ends within this line", reason, "damaged-file")
                break
            self._take(_cells(line), first, line.endswith(","))

    def read_grid(self, grid: Grid) -> None:
        """A workbook's sheet, named after its group unless it has a GROUP row."""
        self._take(["GROUP", grid.sheet.split(" ")[0]], 0)
        for row, line in zip(grid.rows, grid.lines, strict=True):
            cells = [f"{cell:.12g}" if isinstance(cell, float) else str(cell) for cell in row]
            if _NUMBER.search(",".join(cells)):
                self.with_numbers[self._block.name] = None
            if any(cells) and (self._block.name in self.wanted or cells[0] == "GROUP"):
                self._take(cells + [""] * (len(self._block.headings) + 1 - len(cells)), line)

    def _take(self, cells: list[str], line: int, open_ended: bool = False) -> None:
        kind, block, version4 = cells[0].strip(), self._block, self._version4
        if (kind == "GROUP" and len(cells) > 1) or kind.startswith("**"):
            self._version4 = kind == "GROUP"
            self._block, self._units = Block((cells[1] if self._version4 else kind).strip("*? ").upper()), []
            self._blocks.setdefault(self._block.name, []).append(self._block)
            self._continues = self._more_units = False
        elif kind == "HEADING" or (not version4 and kind.startswith("*")):
            if block.cells:
                self._take(["GROUP", block.name] if version4 else [f"**{block.name}"], line)
            self._block.headings += [cell.strip("*? ").upper() for cell in cells[version4:] if cell.strip()]
        elif kind in ("UNIT", "<UNITS>") or self._more_units:
            self._units += cells[version4:]
            block.units.update(zip(block.headings[not version4 :], self._units[not version4 :], strict=False))
            self._more_units = not version4 and open_ended and len(self._units) < len(block.headings)
        elif "<CONT>" in (kind.upper(), *(cell.strip().upper() for cell in cells[1 : 1 + version4])):
            self._continue(cells[1:] if kind == "DATA" else cells, line)
        elif kind == "DATA" or not version4:
            cells, width = cells[version4:], len(block.headings)
            self._continues = len(cells) >= width and not any(cell.strip() for cell in cells[width:])
            if self._continues:
                block.cells.append(cells[:width])
                block.lines.append(line)
            else:
                reason = f"under {width} headings, so that its values may be in the wrong columns"
                self.log.wrong_row(block.name, line, f"the line has {len(cells)} cells", reason)
        elif kind != "TYPE":
            self.log.wrong_row(block.name, line, f"the line starts with {kind[:20]!r}", "where DATA should be")

    def _continue(self, cells: list[str], line: int) -> None:
        """Each cell is the rest of the one above it."""
        block = self._block
        if not self._continues:
            self.log.skip(block.name, line, "the line", "continues one that is not used")
            return
        for k, cell in enumerate(cells[1 : len(block.headings)], start=1):
            block.cells[-1][k] += cell if cell.strip() else ""


def is_ags(text: str) -> bool:
    """Whether the text has an AGS group with headings near its start."""
    head = text[:100_000].replace("\r", "\n")
    return bool(_GROUP.search(head) and _HEADING.search(head))


def is_ags_sheet(rows: Sequence[Sequence[object]]) -> bool:
    """Whether a sheet starts with a row of AGS headings."""
    return any(
        len(row) > 1 and str(row[0]).strip() == "HEADING" and _HEADING_NAME.fullmatch(str(row[1]).strip())
        for row in rows[:3]
    )


def _cells(line: str) -> list[str]:
    bare = line.rstrip(", ")
    if len(bare) > 1 and bare[0] == bare[-1] == '"' and '",,' not in bare and not re.search(r'",[^" ]', bare):
        # Splitting on the separator survives the lone quotation marks that stand for inches.
        return [cell.replace('""', '"') for cell in re.split(r'" *, *"', bare[1:-1])]
    try:
        return next(csv.reader([line], skipinitialspace=True))
    except csv.Error:
        return [line]
