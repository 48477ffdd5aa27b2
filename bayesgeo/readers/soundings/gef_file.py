"""GEF, the Dutch exchange format: the header and the records that its soundings and its boreholes share."""

import re
from collections import defaultdict
from dataclasses import dataclass

from bayesgeo.errors import InputError, listing
from bayesgeo.readers import grids, units
from bayesgeo.readers.reading import Log
from bayesgeo.readers.soundings.position import Position, on_epsg_grid, plain_number
from bayesgeo.readers.soundings.readings import Channel

# GEF's own codes for a grid, as EPSG's. The register writes EPSG's in their place.
_EPSG = {1: 4326, 31000: 28992, 32000: 31370}
# Codes that name no one grid: a local one, America's state planes, UTM and Gauss-Krüger.
_LOCAL, _FAMILIES = 0, {1000, 31001, 31002, 49000}
# Ostend's level is TAW, and 5709 and 5710 are EPSG's codes.
_DATUMS = {1: "LLWS", 31000: "NAP", 5709: "NAP", 32000: "TAW", 32001: "TAW", 5710: "TAW", 49000: "NN"}


@dataclass(frozen=True)
class Column:
    """Its `position` is counted from 1, and `void` stands for no value."""

    position: int
    unit: str
    name: str
    void: float

    def channel(self, rows: list[list[str]]) -> Channel:
        return Channel(self.name, self.unit, [row[self.position - 1] for row in rows], self.void)


def is_gef(text: str) -> bool:
    return bool(re.search(r'(?im)^[ \t"]*#[ \t]*(?:GEFID|COLUMNINFO)[ \t]*=', text[:20_000].replace("\r", "\n")))


class GefFile:
    """The header is taken apart at once, and the records only when they are asked for."""

    def __init__(self, text: str, log: Log) -> None:
        self._lines, self._log = grids.lines_of(text, log), log
        end = next((k for k, line in enumerate(self._lines) if re.match(r'(?i)[\s"]*#\s*EOH\b', line)), None)
        if end is None:
            words = "has no #EOH= line, so its readings cannot be found. Export it again."
            raise InputError(log.at(), words, kind="damaged-file")
        self._end = end
        # A spreadsheet pads each line with its separator, out to the widest. #EOH= has no value to confuse it with.
        self._padding = "".join(set(self._lines[end]) & set(";,"))
        self._entries: dict[str, list[str]] = defaultdict(list)
        for line in self._lines[:end]:
            key, _, value = self._unquoted(line).partition("=")
            self._entries[key.strip("# \t").upper()].append(value.strip())

    def first(self, key: str) -> str:
        """The value of the first such line of the header; '' if there is none."""
        return next(iter(self._entries[key]), "")

    def parts(self, key: str, least: int) -> list[list[str]]:
        """The values of each such line that has at least so many."""
        lines = [[part.strip() for part in value.split(",")] for value in self._entries[key]]
        return [line for line in lines if len(line) >= least]

    @property
    def report(self) -> str:
        """What kind of file it says that it is, such as GEF-BORE-Report."""
        return self.first("REPORTCODE") + self.first("PROCEDURECODE")

    @property
    def name(self) -> str:
        return self.first("TESTID")

    @property
    def columns(self) -> dict[str, Column]:
        """By the number of the quantity, which is what a column is known by, whatever it is called."""
        voids = {plain_number(void[0]): plain_number(void[1]) for void in self.parts("COLUMNVOID", 2)}
        found = {}
        for position, unit, name, *rest in self.parts("COLUMNINFO", 4):
            if re.fullmatch(r"0*[1-9]\d{0,2}", position, re.ASCII):
                void = voids.get(int(position), float("nan"))
                found[rest[-1].lstrip("0")] = Column(int(position), bare_unit(unit), name, void)
        return found

    def variable(self, number: str) -> tuple[str, str]:
        """The value and the unit of a #MEASUREMENTVAR; '' for what is not there."""
        for key, value, *rest in self.parts("MEASUREMENTVAR", 2):
            if key.lstrip("0") == number:
                return value, bare_unit(rest[0]) if rest else ""
        return "", ""

    @property
    def position(self) -> Position:
        easting = northing = level = grid = datum = ""
        for system, easting, northing, *_ in self.parts("XYID", 3):
            code = _code(system)
            if code in _FAMILIES:
                grid = f"GEF's grid {code}"
            elif code != _LOCAL:
                easting, northing, grid = on_epsg_grid(easting, northing, _EPSG.get(code, code), latitude_first=False)
        for system, height, *_ in self.parts("ZID", 2):
            level, code = height, _code(system)
            datum = "" if code == _LOCAL else _DATUMS.get(code, f"GEF's datum {code}")
        return Position(easting, northing, level, grid, datum)

    def records(self) -> tuple[list[list[str]], list[int]]:
        """The cells of each record, with any texts that follow its columns; and its line."""
        log, separator, ending = self._log, self.first("COLUMNSEPARATOR"), self.first("RECORDSEPARATOR")
        width = max((column.position for column in self.columns.values()), default=1)
        grids.check_size(
            sum(line.count(ending) for line in self._lines) if ending else 0, len(self._lines) * width, log
        )
        rows, numbers = [], []
        for number, line in enumerate(self._lines[self._end + 1 :], start=self._end + 2):
            line = self._unquoted(line).replace('"', "") if line.startswith('"') else line
            for record in line.split(ending) if ending else [line]:
                if not record.strip(f" \t{self._padding}"):
                    continue
                row = record.split(separator) if separator and separator in record else self._spaced(record)
                if len(row) >= width:
                    # GEF parts no thousands, so a comma within a number is its decimal mark.
                    rows.append(
                        [cell.replace(",", ".") for cell in row[:width]] + row[width:] if "," in record else row
                    )
                    numbers.append(number)
                elif any(cell.strip() for cell in row):
                    log.wrong_row("", number, f"the line has {len(row)} values", f"under {width} columns")
        if len(rows) < plain_number(stated := self.first("LASTSCAN")) - 1:
            log.note(log.at(), f"has {len(rows):,} readings, and says {stated}. Is it cut short?", kind="cut-short")
        self._note_unexplained()
        return rows, numbers

    def _note_unexplained(self) -> None:
        stated, known = plain_number(self.first("COLUMN")), {plain_number(x[0]) for x in self.parts("COLUMNINFO", 4)}
        if lacking := [k for k in range(1, int(stated) + 1 if stated < 1000 else 0) if k not in known]:
            words = f"column {listing(lacking)} has no whole #COLUMNINFO line, so it is not read. Export it again."
            self._log.note(self._log.at(), words, kind="unread-column")

    def _spaced(self, record: str) -> list[str]:
        return record.rstrip(f" \t{self._padding}").split()

    def _unquoted(self, line: str) -> str:
        """Without the quotation marks and the padding that a spreadsheet gives a line."""
        line = line.strip()
        if quoted := re.fullmatch(r'"((?:[^"]|"")*+)"[\s;,]*', line):
            return quoted[1].replace('""', '"')
        if self._padding and (separator := re.match(r"(?i)#\s*\w+SEPARATOR\s*=\s*\S?", line)):
            return separator[0]
        return line.rstrip(self._padding)


def bare_unit(text: str) -> str:
    """The register spells each unit out after its symbol, as in 'm (meter)', and writes 'geen' for none."""
    symbol = text.partition("(")[0].strip()
    if symbol.lower() == "geen":
        return "-"
    return symbol if symbol and not units.is_unit(text) else text


def _code(text: str) -> int:
    """The number of a grid or a datum. What is no number names none."""
    found = re.fullmatch(r"(?i)(?:EPSG:*)?(\d{1,6})", text, re.ASCII)
    return int(found[1]) if found else _LOCAL
