"""Measurements out of AGS cells."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bayesgeo.readers import cells, units
from bayesgeo.readers.ags.parsing import Row
from bayesgeo.readers.reading import Log
from bayesgeo.soil.quantities import QUANTITIES, bound_column

LOCATION = ("LOCA_ID", "HOLE_ID")
# A specimen lies within its sample, which is no longer than this, in m.
_SAMPLE_LENGTH = 1.5


@dataclass
class Record:
    """What will be a row of the table."""

    row: Row
    location: str
    depth: float
    # Which sample it is from; tests on one sample share it.
    sample: float | None = None
    values: dict[str, Any] = field(default_factory=dict)
    layer: str = ""
    soil: str = ""


class Reader:
    """Reads cells in the package's units, and logs each heading and each fault."""

    def __init__(self, log: Log) -> None:
        self.log = log
        self._factors: dict[tuple[str, str, str], float | None] = {}

    def record(self, row: Row, depth_heading: str = "") -> Record | None:
        """An empty record at a row's place; None, with a fault, if it has no location or depth."""
        top = self.number(row, depth_heading or "SAMP_TOP", "depth", "m")
        depth = top if depth_heading else self.number(row, "SPEC_DPTH", "depth", "m")
        if np.isfinite(top) and not top <= depth <= top + _SAMPLE_LENGTH:
            depth = top
        if np.isnan(depth) or not row.text(*LOCATION):
            self.log.fault(row.group, row.line, "the line has no location or no depth", "so it cannot be placed")
            return None
        return Record(row, row.text(*LOCATION), depth, None if depth_heading else top if np.isfinite(top) else depth)

    def take(self, record: Record, row: Row, heading: str, name: str, unit: str = "", scale: float = 1) -> None:
        """Give a record the value of a cell, unless it has that quantity already."""
        if heading in row.cells and name not in record.values:
            value, bound = self.bounded(row, heading, name, unit)
            if np.isfinite(value):
                record.values |= {name: value * scale} | ({bound_column(name): bound} if bound else {})

    def number(self, row: Row, heading: str, name: str, unit: str = "") -> float:
        """A cell's value; NaN if it is empty or a bound."""
        value, bound = self.bounded(row, heading, name, unit)
        return np.nan if bound else value

    def bounded(self, row: Row, heading: str, name: str, unit: str = "") -> tuple[float, str]:
        """A cell's value, and '>' or '<' if it is a bound. `unit` is the AGS dictionary's, for a file with none."""
        text = row.cells.get(heading)
        factor = None if text is None else self._factor(row, heading, name, unit)
        if text is None or factor is None:
            return np.nan, ""
        try:
            value, bound = float(text) * factor, ""
        except ValueError:
            value, bound = self._worded(row, heading, text.strip(), QUANTITIES[name].unit, factor)
        quantity = QUANTITIES[name]
        if value == 0 and (not quantity.closed or name in ("ip", "sigma_v_eff")):
            self.log.skip(row.group, row.line, f"{heading} is 0", "stands for no value")
        elif quantity.impossible(np.asarray(value)):
            self.log.fault(row.group, row.line, f"{heading} is {text}", f"which no soil can have as {name}")
        else:
            return value, bound
        return np.nan, ""

    def _worded(self, row: Row, heading: str, text: str, own: str, factor: float) -> tuple[float, str]:
        plain, what = cells.tidy(text), f"{heading} is {text[:30]}"
        # A hand vane is written V188kPa, V250+kPa or, with its remoulded strength, V120 (40)kPa.
        number = cells.number(re.sub(r"^h?v\s*(?=\d)|\s*\(\d+\)", "", plain) if heading.startswith("IVAN") else plain)
        value = number.value(number.mark if number.mark == "," else ".") if number else None
        stated = units.factor(number.unit, own) if number and number.unit else factor
        if number and value is not None and stated is not None:
            return value * stated, number.bound
        if plain in cells.NON_PLASTIC:
            self.log.skip(row.group, row.line, what, "non-plastic, so there is no value")
        elif "#" in plain:
            self.log.skip(row.group, row.line, what, "assumed, not measured")
        elif plain.startswith("pp"):
            self.log.skip(row.group, row.line, what, "a pocket penetrometer reading is not a strength test")
        elif "fail" in plain:
            self.log.skip(row.group, row.line, what, "the test gave no value")
        elif plain not in cells.NOTHING:
            self.log.fault(row.group, row.line, what, "which is not a number")
        return np.nan, ""

    def _factor(self, row: Row, heading: str, name: str, unit: str) -> float | None:
        written = row.units.get(heading, "").strip()
        if (row.group, heading, written) not in self._factors:
            own = QUANTITIES[name].unit
            factor = units.factor(written or unit, own) if own else 1.0
            remark = "" if written or not unit else "no unit given: the AGS dictionary's"
            if factor is None:
                remark = "not used: the unit does not fit"
                self.log.notes.append(
                    f"{self.log.file}: {heading} is in {written!r}, and is not used. Correct it to {unit}."
                )
            self.log.columns.append((row.group, heading, name, written or unit, remark))
            self._factors[row.group, heading, written] = factor
        return self._factors[row.group, heading, written]
