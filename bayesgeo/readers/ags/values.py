"""Measurements out of AGS cells, and what the file says of the specimens that they were made on."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from bayesgeo.readers import cells, specimens, units
from bayesgeo.readers.ags.parsing import LOCATION, Groups, Row
from bayesgeo.readers.reading import Log
from bayesgeo.soil.quantities import POSITION, QUANTITIES, bound_column

# For each heading, its quantity and its unit in the AGS dictionary.
Headings = Mapping[str, tuple[str, str]]
W, WEIGHT = ("w", "%"), ("unit_weight", "Mg/m3")
# A specimen may lie this far under its sample's top whatever base the sample has, in m.
_SAMPLE_LENGTH = 1.5
# And this far, if the sample states no base.
_CORE_LENGTH = 10
_NEEDS_INTACT, _DISTURBED_TYPES = ("TRIG", "TREG", "LUCT", "LVAN", "LFCN", "CONG", "ESCG"), ("B", "LB", "D")
_SAMPLE = ("SAMP_TOP", "SAMP_REF", "SAMP_TYPE")


@dataclass
class Record:
    """What will be a row of the table."""

    row: Row
    location: str
    depth: float
    # The top of the sample that it is from; NaN for a test in the ground.
    sample: float = np.nan
    values: dict[str, Any] = field(default_factory=dict)


def plain_number(row: Row, *headings: str) -> float:
    """A number that is no quantity, such as a stage's; NaN if there is none."""
    number = cells.number(row.text(*headings))
    value = number.value(".") if number else None
    return np.nan if value is None else value


def by_specimen(rows: Iterable[Row]) -> dict[tuple[str, ...], list[Row]]:
    """The rows of each specimen. An exact repeat is dropped."""
    found: dict[tuple[str, ...], dict[tuple[object, ...], Row]] = defaultdict(dict)
    for row in rows:
        found[_key(row, *_SAMPLE, "SPEC_REF", "SPEC_DPTH")].setdefault(tuple(row.cells.items()), row)
    return {key: list(own.values()) for key, own in found.items()}


def distinct(rows: Iterable[Row]) -> list[Row]:
    """Specimen by specimen, without exact repeats."""
    return [row for own in by_specimen(rows).values() for row in own]


def with_stages(general: Iterable[Row], stages: Iterable[Row], order: str) -> list[tuple[Row, list[Row]]]:
    """Each specimen's general row, or else its first stage, and its stages by the heading that ends in `order`."""
    heads, steps = by_specimen(general), by_specimen(stages)
    for own in steps.values():
        own.sort(key=lambda row: np.nan_to_num(plain_number(row, f"{row.group}_{order}"), nan=1e9))
    return [((heads.get(key) or steps[key])[0], steps.get(key, [])) for key in {**heads, **steps}]


def place_in_sample(row: Row) -> tuple[str, ...]:
    """What a specimen's rows share, whatever their SPEC_REF."""
    return _key(row, *_SAMPLE, "SPEC_DPTH")


def _key(row: Row, *headings: str) -> tuple[str, ...]:
    return row.text(*LOCATION), *(_trimmed(row.cells.get(heading, "")) for heading in headings)


@lru_cache(maxsize=4096)
def _trimmed(cell: str) -> str:
    text = cell.strip()
    return text.rstrip("0").rstrip(".") if re.fullmatch(r"\d+\.\d*", text) else text


class Reader:
    """Reads cells in the package's units, and logs each heading and each fault."""

    def __init__(self, groups: Groups, log: Log) -> None:
        self.groups, self.log = groups, log
        # The groups that gave a value.
        self.gave: set[str] = set()
        self._factors: dict[tuple[str, str, str, str], float | None] = {}
        self._samples = {_key(row, *_SAMPLE): row for row in groups.rows("SAMP")}
        self._codes = {
            (row.text("ABBR_HDNG"), row.text("ABBR_CODE")): row.text("ABBR_DESC") for row in groups.rows("ABBR")
        }
        self._codes = {(heading, code.lower()): words for (heading, code), words in self._codes.items()} | self._codes
        # The headings that the file defines for itself.
        self.declared = {
            row.text("DICT_HDNG").strip("?*"): row for row in groups.rows("DICT") if "DICT_HDNG" in row.cells
        }
        self._told: set[tuple[str, str]] = set()

    def spelled_out(self, row: Row, heading: str) -> str:
        """A cell's words, with each code that ABBR explains in full. A + joins codes."""
        text = row.text(heading)
        codes = [text] if (heading, text.lower()) in self._codes else text.split("+")
        return " ".join(self._codes.get((heading, x)) or self._codes.get((heading, x.lower())) or x for x in codes)

    def condition(self, row: Row) -> str:
        """What keeps a test from being one of the ground as it lies, as in `specimens`; '' if nothing does."""
        group = row.group
        amount, agent = plain_number(row, f"{group}_STAB"), cells.tidy(row.text(f"{group}_STYP"))
        if amount > 0 or (np.isnan(amount) and agent not in cells.NOTHING):
            return specimens.TREATED
        own = self.spelled_out(row, f"{group}_COND")
        kind = specimens.labelled(own) or specimens.by_code(own)
        if kind is None and (len(own) < 4 or specimens.named(own)) and cells.tidy(own) not in cells.NOTHING:
            self._tell(row, f"{group}_COND", "that is not understood, so such specimens are taken as intact")
        for heading in (f"{group}_TYPE", "SPEC_PREP"):
            kind = kind or specimens.labelled(self.spelled_out(row, heading))
        for heading in (f"{group}_METH", f"{group}_REM", "SPEC_DESC"):
            kind = kind or specimens.stated(row.text(heading))
            if not kind and not own and specimens.named(row.text(heading)):
                self._tell(row, heading, "such specimens are taken as intact, so check them")
        if not kind and not own and (sample := self._samples.get(_key(row, *_SAMPLE))):
            kind = specimens.labelled(self.spelled_out(sample, "SAMP_COND"))
        if not kind and not own and group in _NEEDS_INTACT and self.is_bagged(row):
            self._tell(
                row, "SAMP_TYPE", "that is a disturbed sample, yet no condition is given, so it is taken as intact"
            )
        return kind or ""

    def is_bagged(self, row: Row) -> bool:
        """Whether it is from a disturbed sample."""
        return row.text("SAMP_TYPE").upper() in _DISTURBED_TYPES

    def _tell(self, row: Row, heading: str, what: str, kind: str = "specimen") -> None:
        if (row.group, heading) not in self._told:
            self._told.add((row.group, heading))
            words = f'{heading} is "{row.text(heading)[:80]}"; {what}.'
            self.log.note(self.log.at(row.group, row.line, heading), words, kind=kind)

    def set_aside(self, row: Row, kind: str, what: str = "the test") -> None:
        self.log.skip(row.group, row.line, what, specimens.REASONS[kind])

    def record(self, row: Row, depth_heading: str = "") -> Record | None:
        """An empty record at a row's place; None, with a fault, if it has no location or depth."""
        top = self.number(row, depth_heading or "SAMP_TOP", "depth", "m")
        depth = top if depth_heading else self._specimen_depth(row, top)
        if np.isnan(depth) or not row.text(*LOCATION):
            self.log.unplaced(row.group, row.line)
            return None
        return Record(row, row.text(*LOCATION), depth, np.nan if depth_heading else top if np.isfinite(top) else depth)

    def _specimen_depth(self, row: Row, top: float) -> float:
        depth, sample = self.number(row, "SPEC_DPTH", "depth", "m"), self._samples.get(_key(row, *_SAMPLE))
        if np.isnan(top) or top <= depth <= top + _SAMPLE_LENGTH:
            return depth
        base = self.number(sample, "SAMP_BASE", "depth", "m") if sample else np.nan
        if top < depth <= (top + _CORE_LENGTH if np.isnan(base) else base + 0.1):
            return depth
        if depth > 0:
            what = f"that is outside its sample, so it and any like it are put at SAMP_TOP ({top:g} m)"
            self._tell(row, "SPEC_DPTH", what, kind="odd-values")
        return top

    def take(self, record: Record, row: Row, headings: Headings, scale: float = 1) -> None:
        """Give a record the value of each cell, unless it has that quantity already."""
        for heading, (name, unit) in headings.items():
            if heading in row.cells and name not in record.values:
                value, bound = self.bounded(row, heading, name, unit)
                if np.isfinite(value):
                    record.values |= {name: value * scale} | ({bound_column(name): bound} if bound else {})

    def number(self, row: Row, heading: str, name: str, unit: str = "") -> float:
        """A cell's value; NaN if it is empty or a bound."""
        value, bound = self.bounded(row, heading, name, unit)
        return np.nan if bound else value

    def stress(self, row: Row, heading: str) -> float:
        """A stress in the apparatus, in kPa and of either sign. It is no quantity of the table."""
        return plain_number(row, heading) * (units.factor(row.units.get(heading, ""), "kPa") or np.nan)

    def bounded(self, row: Row, heading: str, name: str, unit: str = "") -> tuple[float, str]:
        """A cell's value, and '>' or '<' if it is a bound. `unit` is the AGS dictionary's, for a file with none."""
        text = row.cells.get(heading)
        factor = None if text is None else self.factor(row.group, row.units, heading, name, unit)
        if text is None or factor is None:
            return np.nan, ""
        try:
            value, bound = float(text) * factor, ""
        except ValueError:
            value, bound = self._worded(row, heading, text.strip(), QUANTITIES[name].unit, factor)
        quantity = QUANTITIES[name]
        if name == "mv":
            # It is written with a sign in unloading.
            value = abs(value)
        if value == 0 and name not in POSITION and (not quantity.closed or name in ("ip", "sigma_v_eff")):
            self.log.skip(row.group, row.line, f"{heading} is 0", "stands for no value")
        elif quantity.impossible(value):
            reason = f"which no soil can have as {name}"
            self.log.wrong_value(self.log.at(row.group, row.line, heading), heading, text, reason, "impossible-value")
        else:
            if np.isfinite(value) and name != "depth":
                self.gave.add(row.group)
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
            self.set_aside(row, specimens.PENETROMETER, what)
        elif "fail" in plain or "swell" in plain:
            self.log.skip(row.group, row.line, what, "the test gave no value")
        elif plain not in cells.NOTHING:
            self.log.wrong_value(
                self.log.at(row.group, row.line, heading), heading, text[:30], "which is not a number", "not-a-number"
            )
        return np.nan, ""

    def factor(self, group: str, written_units: Mapping[str, str], heading: str, name: str, unit: str) -> float | None:
        """What turns a heading's values into the package's unit; None, with a note, if nothing does."""
        written = written_units.get(heading, "").strip()
        if not written and heading in self.declared:
            written = self.declared[heading].text("DICT_UNIT")
        if (group, heading, written, name) not in self._factors:
            own, stated = QUANTITIES[name].unit, bool(units.spelled(written))
            # A number that has no unit is often given one by mistake; only % changes it.
            factor = units.factor(written if stated else unit, own) if own else 1.0
            if name in ("c_alpha", "area_ratio") and written == "%":
                factor = 0.01
            remark = "" if stated or not unit else "no unit given: the AGS dictionary's"
            if factor is None:
                remark = "not used: the unit does not fit"
                self.log.note(
                    self.log.at(),
                    f"{heading} is in {written!r}, and is not used. Correct it to {unit}.",
                    kind="unclear-unit",
                    place=self.log.at(group, column=heading),
                )
            self.log.columns.append((group, heading, name, written or unit, remark))
            self._factors[group, heading, written, name] = factor
        return self._factors[group, heading, written, name]

    def relabel(self, headings: Iterable[str], gives: str) -> None:
        """Say what some headings are for, where that is not the quantity that they were read as."""
        chosen = set(headings)
        self.log.columns[:] = [(*e[:2], gives, *e[3:]) if e[1] in chosen else e for e in self.log.columns]
