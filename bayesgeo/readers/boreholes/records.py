"""The rows of one file as they are found, with the account of each tag and of what is not read."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.notes import Place
from bayesgeo.readers import cells
from bayesgeo.readers.markup import Node
from bayesgeo.readers.reading import ROLE, Log
from bayesgeo.soil.quantities import POSITION, QUANTITIES

_NON_PLASTIC = "non-plastic, so there is no value"


class Records:
    """A row's `sheet` says in words what kind of record it is from, and its `line` is that of the record's tag."""

    def __init__(self, log: Log, voids: Iterable[float] = ()) -> None:
        self.log = log
        # What the format writes for no value.
        self.voids = {*voids, *cells.SENTINELS}
        # The hole that the next rows are from.
        self.location = ""
        self.rows: list[dict[str, Any]] = []
        self._columns: dict[tuple[str, str, str, str, str], None] = {}
        self._unread: dict[str, None] = {}
        self._set_aside: Counter[str] = Counter()

    def plain(self, text: str) -> float:
        """A number that is no quantity; NaN if there is none."""
        try:
            value = float(text)
        except ValueError:
            number = cells.number(text) if text else None
            written = number.value(".") if number and not (number.bound or number.unit) else None
            value = np.nan if written is None else written
        return np.nan if value in self.voids or abs(value) > 1e12 else value

    def number(self, sheet: str, node: Node, name: str, unit: str = "", factor: float = 1, remark: str = "") -> float:
        """An element's value as a quantity, in the package's unit; NaN, and a fault if it is one, if it has none."""
        value, words, quantity = self.plain(node.text) * factor, cells.tidy(node.text), QUANTITIES[name]
        at, what = self.log.at(sheet, node.line, node.name), f"{node.name} is {node.text[:30]}"
        if words in cells.NON_PLASTIC:
            self.log.skip(sheet, node.line, what, _NON_PLASTIC)
        elif np.isnan(value):
            if words not in cells.NOTHING and not self._is_void(words):
                self.log.wrong_value(at, node.name, node.text[:30], "which is not a number", "not-a-number")
        elif value == 0 and name not in POSITION and (not quantity.closed or name == "ip"):
            self.log.skip(sheet, node.line, what, "stands for no value")
        elif quantity.impossible(value):
            self.log.wrong_value(at, node.name, node.text, f"which no soil can have as {name}", "impossible-value")
        else:
            self.column(sheet, node.name, name, unit, remark)
            return value
        return np.nan

    def _is_void(self, words: str) -> bool:
        number = cells.number(words)
        return number is not None and number.value(".") in self.voids

    def column(self, sheet: str, tag: str, gives: str, unit: str = "", remark: str = "") -> None:
        """Say what a tag was taken for."""
        self._columns[sheet, tag, gives, unit, remark] = None

    def add(self, sheet: str, line: int, values: Mapping[str, Any]) -> None:
        """A row with those of the values that are known. A test needs a depth and a measurement."""
        row = {name: value for name, value in values.items() if value == value and value != ""}
        for name in [name for name in row if name in QUANTITIES and QUANTITIES[name].impossible(row[name])]:
            self.log.impossible_result(self.log.at(sheet, line), name, row.pop(name))
        if ROLE not in row and row.keys().isdisjoint(QUANTITIES.keys() - POSITION):
            return
        if ROLE not in row and "depth" not in row:
            self.log.unplaced(sheet, line)
        else:
            self.rows.append({"location": self.location, **row, "sheet": sheet, "line": line})

    def set_aside(self, sheet: str, line: int, what: str, reason: str) -> None:
        """A test that does not count, which a note tells of."""
        self.log.skip(sheet, line, what, reason)
        self._set_aside[reason] += 1

    def unread(self, words: str) -> None:
        self._unread[words] = None

    def unread_value(self, sheet: str, line: int, words: str, quantities: tuple[str, ...]) -> None:
        """Something that is not read, which is said beside the strengths or moduli that it would give, if any."""
        if not quantities:
            self.unread(words)
            return
        self.log.note(
            self.log.at(),
            f"not read: {words}. To use the results, give them in a table.",
            kind="unread-value",
            place=Place(self.log.file, sheet, line, quantities=quantities),
        )

    def accounted(self) -> int:
        """A count that grows with everything that is read, set aside or said."""
        return len(self.rows) + len(self.log.set_aside) + len(self.log.notes)

    def table(self, subject: str = "") -> pd.DataFrame:
        """All the rows; the account goes to the log. Files with one `subject` share the note of what is unread."""
        log = self.log
        log.columns += self._columns
        log.unread += self._unread
        if self._unread:
            words = f"not read: {'; '.join(self._unread)}."
            log.note(f"{subject}, " if subject else log.at(), words, kind="unread-table", place=log.at())
        log.tell_set_aside(self._set_aside)
        table = pd.DataFrame([{"depth": np.nan, "layer": "", "soil": ""} | row for row in self.rows])
        if table.duplicated(["sheet", "line"]).any():
            table["line"] = table.groupby("sheet").cumcount() + 1
            log.assume(log.at(), "has several records on a line, so those of each kind are numbered in order.")
        return table


def mean(values: Iterable[float]) -> float:
    """Of those that are known; NaN if none is."""
    known = [value for value in values if np.isfinite(value)]
    return float(np.mean(known)) if known else np.nan
