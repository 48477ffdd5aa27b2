"""What every reader returns, and the account that is kept of it.

A reader gives one table: the tidy table's columns, and those named here, which only `joining` sees. Their names start
with a space, as no header of a user's can.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, cast

import pandas as pd

from bayesgeo.errors import InputError, count
from bayesgeo.notes import NOWHERE, Gravity, Note, Parts, Place, ordered
from bayesgeo.overwriting import remember_inputs
from bayesgeo.soil.quantities import POSITION, Array

COLUMN_FIELDS = ("sheet", "header", "quantity", "unit", "remark")
SET_ASIDE_FIELDS = ("file", "sheet", "line", "what", "reason")

# A row is a test, unless its role is a stratum (from `depth` down to BASE), a hole's position or a water reading.
ROLE, STRATUM, HOLE, WATER, BASE = " role", "stratum", "hole", "water", " base"
# What the log says of a stratum. A reader gives its firmness and its deposit only where the file has them apart from
# the description, or in another language than English.
DESCRIPTION, FIRMNESS, DEPOSIT = " description", " firmness", " deposit"
# A reading of the water has no `depth`, since it may stand above the ground. Its WATER_DEPTH is in m, and empty if the
# hole was dry. TIP is the depth of the piezometer's tip, of the strike or of the hole's base. DATE is ISO 8601's.
WATER_KIND, WATER_DEPTH, TIP, DATE = " water kind", " water depth", " tip", " date"
# In an instrument; in the open hole, at rest or as the log gives it; and as it was met in drilling, after any rise.
PIEZOMETER, STANDING, STRIKE = "piezometer", "standing", "strike"
# The source of a water table that is put at the surface for want of any reading.
ASSUMED = "assumed"
# A hole's grid and its datum, as the file names them: "EPSG:28992", "mOD". Where the grid is DEGREES, the easting is a
# longitude and the northing a latitude.
GRID, DATUM, DEGREES, LOCAL = " grid", " datum", "degrees", "local"
# A stratum's geology code, and the file's words for it, where those do not name one deposit.
LOOSE_CODE = " loose code"
_OF_A_STRATUM = ("depth", "base", "layer", "layer_name", "soil", "description", "firmness", "deposit")
STRATA_FIELDS = ("site", "location", *_OF_A_STRATUM, *POSITION[1:])
HOLE_FIELDS = ("site", "location", *POSITION[1:], "grid", "datum")
WATER_FIELDS = ("site", "location", "kind", "depth", "level", "dry", "tip", "date", "file", "sheet", "line")
_OF_A_WATER_TABLE = ("site", "location", "ground_level", "reading", "kind", "depth", "source")
# The depth that the tests of one sample share.
SAMPLE = " sample"
# In a spreadsheet, the number of the table that holds the row. Its author has already joined what belongs together.
TABLE = " table"
# True in a table that bayesgeo wrote, where all is joined already.
JOINED = " joined"
# The effective stress at which a specimen was tested. It counts only if that is near the stress in the ground.
CONSOLIDATED = " consolidated"
# Where the site's name is the file's project, or for want of one the file's name; not a column of the user's.
SITE_FROM, PROJECT, FILE_NAME = " site from", "project", "file name"
# The project's number, which files of one job share more often than its title.
PROJECT_ID = " project id"
# The name of the folder that holds the file.
FOLDER = " folder"
# True where the location is only the name of the file or sheet.
NAMELESS = " nameless"

# A doubt about one of these columns stops the reading, unless the job is known to need others.
ESSENTIAL = frozenset(
    ["depth", "site", "region", "location", "layer", "test", "w", "wl", "wp", "ip", "unit_weight", "qc", "qt", "u2"]
    + ["fs", "sigma_v", "sigma_v_eff", "sigma_p", "ocr", "spt_n", "spt_n60", "su", "su_ratio", "cc", "eu50", "eoed"]
)


class NothingRead(InputError):
    """A file that holds nothing which bayesgeo knows. Among others it costs only a note, of the kind `as_note`."""

    def __init__(self, *parts: Parts, kind: str = "nothing-read", advice: Parts = (), as_note: str = "") -> None:
        super().__init__(*parts, kind=kind, advice=advice)
        self.as_note = as_note or kind


class NoRows(NothingRead):
    """A table of headers alone."""


@dataclass(frozen=True)
class WaterTable:
    """The one that a report's stresses are for. It is empty where none was looked for, or none was needed."""

    # For each hole: the `depth` that is taken and its `source`; and its own most telling `reading`, of which `kind`.
    holes: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=_OF_A_WATER_TABLE))
    # Whether the stresses take the usual unit weight, for want of any other.
    usual: bool = False
    # Its depth and where that is from, in a sentence or two.
    statement: Note | None = None

    @property
    def is_assumed(self) -> bool:
        """Whether it is at the surface for want of any reading."""
        return bool((self.holes["source"] == ASSUMED).all())

    @property
    def typical(self) -> float:
        """The median depth, in m and to one decimal, of the holes at sites that have readings."""
        depths = self.holes["depth"][self.holes["source"] != ASSUMED]
        return round(float(depths.quantile(0.5, interpolation="lower")), 1) if len(depths) else 0.0


@dataclass(frozen=True)
class Reading:
    """A site's files as they were understood."""

    # The tidy table, as `bayesgeo.soil.table` describes it.
    table: pd.DataFrame
    # Each column or AGS heading: what it was taken for and in which unit, or why it was not used.
    columns: pd.DataFrame
    # Each row or value that is in the file and not in the table, and why.
    set_aside: pd.DataFrame
    # The logs: a row for each stratum of each hole, with the `STRATA_FIELDS`. Its top is its `depth`.
    strata: pd.DataFrame
    # A row for each named hole, and for each reading of the water, with the `HOLE_FIELDS` and the `WATER_FIELDS`.
    holes: pd.DataFrame
    water: pd.DataFrame
    # Doubts, which `read` issues as warnings.
    notes: tuple[Note, ...] = ()
    # What was derived and how: stresses, pairing, oedometer parameters.
    assumptions: tuple[Note, ...] = ()
    # What was read, with each folder's files in its place.
    sources: tuple[Path | pd.DataFrame, ...] = ()
    # Those of the notes that name the files which gave nothing.
    unread: tuple[Note, ...] = ()
    water_table: WaterTable = field(default_factory=WaterTable)

    @property
    def annotated(self) -> pd.DataFrame:
        """The table, with the notes and assumptions in its `attrs`."""
        table = self.table.copy(deep=False)
        table.attrs = {"notes": self.notes, "assumptions": self.assumptions}
        remember_inputs(table, self.files)
        return table

    def after(self, table: pd.DataFrame) -> "Reading":
        """With what was said when one of its sources, an `annotated` table, was first read."""
        notes, assumptions = (
            [each if isinstance(each, Note) else Note(str(each), kind=kind) for each in table.attrs.get(key, ())]
            for key, kind in (("notes", "saved"), ("assumptions", "assumption"))
        )
        return replace(self, notes=ordered([*notes, *self.notes]), assumptions=(*assumptions, *self.assumptions))

    @property
    def set_aside_in_brief(self) -> pd.DataFrame:
        """By `sheet` and `reason`: an `example`, and the `lines`, each after its file's name if there are several."""
        aside, lines = self.set_aside, self.set_aside["line"].astype(str)
        if self.table["file"].nunique() > 1 or aside["file"].nunique() > 1:
            lines = lines.where(aside.duplicated(["sheet", "reason", "file"]), aside["file"] + " " + lines)
        grouped = aside.assign(line=lines).groupby(["sheet", "reason"], sort=False)
        return grouped.agg(example=("what", "first"), lines=("line", list)).reset_index()

    @property
    def files(self) -> list[Path]:
        return [source for source in self.sources if isinstance(source, Path)]


@dataclass
class Seen:
    """A table as it was understood, as far as the reader came. The lists have an entry for each column."""

    # The line of its header.
    line: int = 0
    headers: Sequence[str] = ()
    cells: Sequence[Sequence[Any]] = ()
    # The quantity or label, the unit that is stated and the type of test; with '' for a column that is not used.
    meanings: Sequence[tuple[str, str, str]] = ()
    # By position, the columns of numbers in the package's units.
    values: Mapping[int, Array] = field(default_factory=dict)
    used: bool = False


@dataclass
class Sheet:
    """One sheet's tables, and what came of it. A text file is a sheet with no name."""

    tables: list[Seen] = field(default_factory=list)
    used: bool = False
    error: Note | None = None


@dataclass
class Log:
    """What there is to say about one file, or about joining them, gathered as it goes."""

    file: str
    strict: bool = False
    needed: Collection[str] = ESSENTIAL
    columns: list[tuple[str, str, str, str, str]] = field(default_factory=list)
    set_aside: list[tuple[str, str, int, str, str]] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    assumptions: list[Note] = field(default_factory=list)
    # By sheet, subject and kind: the first fault, and how many there are.
    faults: dict[tuple[str, str, str], Note] = field(default_factory=dict)
    fault_counts: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    strata: list[pd.DataFrame] = field(default_factory=list)
    holes: list[pd.DataFrame] = field(default_factory=list)
    water: list[pd.DataFrame] = field(default_factory=list)
    water_table: WaterTable = field(default_factory=WaterTable)
    # By each title, in lower case, that a file gave and its site does not bear: the site's name.
    titles: dict[str, str] = field(default_factory=dict)
    # In words, the AGS groups that hold numbers and gave nothing.
    unread: list[str] = field(default_factory=list)
    # The `columns` and `sheet` options that found their header or sheet, and all the headers and sheets there are.
    matched: set[str] = field(default_factory=set)
    headers: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    # Only in a survey: each sheet that was opened, by name, and the error that stopped the file.
    seen: dict[str, Sheet] | None = None
    error: Note | None = None

    def sheet(self, name: str) -> Sheet:
        """Its record, which only a survey keeps."""
        return Sheet() if self.seen is None else self.seen.setdefault(name, Sheet())

    def at(self, sheet: str = "", line: int | None = None, column: str = "") -> Place:
        """The file, or a sheet, a line or a cell of it."""
        return Place(self.file, sheet, None if line is None else int(line), (column,) if column else ())

    def note(self, *parts: Parts, kind: str = "", place: Place = NOWHERE, advice: Parts = ()) -> None:
        """Record a doubt, which is made as a `Note` is."""
        self.notes.append(Note(*parts, kind=kind, place=place, advice=advice))

    def assume(self, *parts: Parts, kind: str = "assumption", advice: Parts = ()) -> None:
        """Record how something was read or derived. If its kind does more than inform, it is a doubt too."""
        self.assumptions.append(note := Note(*parts, kind=kind, advice=advice))
        if note.gravity != Gravity.INFORMATION:
            self.notes.append(note)

    def skip(self, sheet: str, line: int, what: str, reason: str) -> None:
        """Record something that is rightly not in the table."""
        self.set_aside.append((self.file, sheet, line, what, reason))

    def skip_rows(self, rows: pd.DataFrame, whats: Iterable[str], reason: str) -> None:
        """The same for rows that know their own place."""
        places = zip(rows["file"], rows["sheet"], rows["line"], whats, strict=True)
        self.set_aside += [(*place, reason) for place in places]

    def wrong_value(self, at: Place, name: str, value: str, reason: str, kind: str) -> None:
        """Record a cell that cannot be used. The reason follows its value, as 'which is not a number' does."""
        what = f"{name} is {value}"
        self._fault(name, at, f"{what}, {reason}.", kind)
        self.skip(at.sheet, cast(int, at.row), what, f"a value {reason}")

    def wrong_row(self, sheet: str, line: int, what: str, reason: str, kind: str = "broken-row") -> None:
        """Record a whole row that cannot be used."""
        self._fault(reason, self.at(sheet, line), f"{what}, {reason}.", kind)
        self.skip(sheet, line, what, reason)

    def impossible_result(self, at: Place, name: str, value: float) -> None:
        """Record a value that was worked out from the file's, and cannot be."""
        self.wrong_value(at, name, f"worked out as {value:g}", "which no soil can have", "impossible-value")

    def tell_set_aside(self, reasons: Mapping[str, int]) -> None:
        """A note for each reason, with the number of tests that it costs."""
        for reason, number in reasons.items():
            self.note(self.at(), f"{count(number, 'test')} set aside: {reason}.", kind="set-aside")

    def unplaced(self, sheet: str, line: int) -> None:
        what = "the line has no location or no depth"
        self.wrong_row(sheet, line, what, "so it cannot be placed", kind="unplaced-row")

    def _fault(self, subject: str, at: Place, words: str, kind: str) -> None:
        """It costs that value or row and a warning, or the file if `strict`."""
        if self.strict:
            raise InputError(at, words, " Correct the value or empty it.", kind=kind)
        key = (at.sheet, subject, kind)
        # A sounding may have thousands alike, and a note is slow to make.
        if key not in self.faults:
            self.faults[key] = Note(at, words, kind=kind)
        self.fault_counts[key] += 1

    def doubt(self, name: str, note: Note) -> None:
        """A column of `name` that could be read two ways. It costs the file if it is needed, and else only itself."""
        if self.strict or name in self.needed:
            raise InputError(note)
        self.note(note, " Until then it is not used.")

    def trial(self) -> "Log":
        """An empty log for a part that may yet be given up; `adopt` keeps it."""
        return Log(self.file, self.strict, self.needed, matched=self.matched, headers=self.headers)

    def adopt(self, other: "Log") -> None:
        for name in ("columns", "set_aside", "notes", "assumptions"):
            getattr(self, name).extend(getattr(other, name))
        for key, first in other.faults.items():
            self.faults.setdefault(key, first)
        self.fault_counts.update(other.fault_counts)

    def doubts(self) -> list[Note]:
        """The first fault of each kind, and the notes."""
        faults = []
        for key, first in self.faults.items():
            more = self.fault_counts[key] - 1
            others = f", with {more:,} more like it" if more else ""
            faults.append(Note(first, f" It is set aside{others}; correct it to use it."))
        return faults + self.notes


def account(table: pd.DataFrame, logs: Sequence[Log], sources: Sequence[Path | pd.DataFrame]) -> Reading:
    """The table, with all that the logs hold."""
    return Reading(
        table,
        pd.DataFrame(dict.fromkeys(entry for log in logs for entry in log.columns).keys(), columns=COLUMN_FIELDS),
        pd.DataFrame([entry for log in logs for entry in log.set_aside], columns=SET_ASIDE_FIELDS),
        _stacked([part for log in logs for part in log.strata], STRATA_FIELDS),
        _stacked([part for log in logs for part in log.holes], HOLE_FIELDS),
        _stacked([part for log in logs for part in log.water], WATER_FIELDS),
        ordered(note for log in logs for note in log.doubts()),
        tuple(dict.fromkeys(line for log in logs for line in log.assumptions)),
        tuple(sources),
    )


def _stacked(parts: Sequence[pd.DataFrame], columns: Sequence[str]) -> pd.DataFrame:
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=columns)
