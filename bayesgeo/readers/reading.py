"""What every reader returns."""

from dataclasses import dataclass, field

import pandas as pd

from bayesgeo.errors import InputError
from bayesgeo.soil.table import place_of

COLUMN_FIELDS = ("sheet", "header", "quantity", "unit", "remark")
SET_ASIDE_FIELDS = ("file", "sheet", "line", "what", "reason")


@dataclass(frozen=True)
class Reading:
    """A file as it was understood."""

    # The tidy table, as `bayesgeo.soil.table` describes it.
    table: pd.DataFrame
    # Each column or AGS heading: what it was taken for and in which unit, or why it was not used.
    columns: pd.DataFrame
    # Each row or value that is in the file and not in the table, and why.
    set_aside: pd.DataFrame
    # Doubts, which `read` issues as warnings.
    notes: tuple[str, ...] = ()
    # What was derived and how: stresses, pairing, oedometer parameters.
    assumptions: tuple[str, ...] = ()


@dataclass
class Log:
    """What a reader has to say about one file, gathered as it goes."""

    file: str
    strict: bool = False
    columns: list[tuple[str, str, str, str, str]] = field(default_factory=list)
    set_aside: list[tuple[str, str, int, str, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    _faults: dict[str, list[str]] = field(default_factory=dict)

    def where(self, sheet: str, line: int) -> str:
        return place_of(self.file, sheet, line)

    def skip(self, sheet: str, line: int, what: str, reason: str) -> None:
        """Record something that is rightly not in the table."""
        self.set_aside.append((self.file, sheet, line, what, reason))

    def fault(self, sheet: str, line: int, what: str, reason: str) -> None:
        """Record a value that is wrong. It costs that value and a warning, or the file if `strict`."""
        message = f"{self.where(sheet, line)}: {what}, {reason}."
        if self.strict:
            raise InputError(f"{message} Correct the value or empty it.")
        self.skip(sheet, line, what, reason)
        self._faults.setdefault(f"{sheet} {what.split()[0]} {reason[:12]}", []).append(message)

    def finished(self, table: pd.DataFrame) -> Reading:
        faults = [
            f"{first} It is set aside{f', with {len(more):,} more like it' if more else ''}; correct it to use it."
            for first, *more in self._faults.values()
        ]
        return Reading(
            table,
            pd.DataFrame(dict.fromkeys(self.columns).keys(), columns=COLUMN_FIELDS),
            pd.DataFrame(self.set_aside, columns=SET_ASIDE_FIELDS),
            (*faults, *self.notes),
            tuple(self.assumptions),
        )
