"""One column of cells as numbers in the package's unit. Whatever could be read two ways is an error."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.errors import InputError, listing
from bayesgeo.notes import CHOOSE, Note, Parts, Place, Remedy
from bayesgeo.readers import cells, units
from bayesgeo.readers.blows import read_blows
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import Log
from bayesgeo.readers.tables import headers
from bayesgeo.readers.tables.body import DEPTH_RANGE
from bayesgeo.readers.tables.doubts import Questions
from bayesgeo.readers.tables.headers import IGNORE, Meaning, if_so, taking
from bayesgeo.readers.tables.vocabulary import BOTTOM, DOUBLE, LOAD, WATER_COLUMNS
from bayesgeo.soil.quantities import QUANTITIES, Array, Quantity

# A column whose bulk is under the limit is probably in the other unit.
_SUSPECT = {
    **dict.fromkeys(["w", "wl"], (4, "fraction")),
    **dict.fromkeys(["wp", "ip", "clay_fraction", "energy_ratio"], (1, "fraction")),
    **dict.fromkeys(["qc", "qt"], (60, "MPa")),
    **dict.fromkeys(["eu50", "eu10", "gu50", "eoed"], (150, "MPa")),
    **{"u2": (2, "MPa"), "fs": (0.5, "MPa"), "gmax": (800, "MPa"), "unit_weight": (3.5, "Mg/m3")},
    **dict.fromkeys(["e_pmt", "g_pmt", "g_pmt_initial"], (500, "MPa")),
    **{"limit_pressure": (20, "MPa")},
    **{"mv": (0.005, "m2/kN"), "cv": (0.001, "m2/s"), "vs": (5, "km/s")},
}
# These can be so small in kPa, in a slurry or at the seabed, so they get only a note.
_SMALL = dict.fromkeys(["su", "sigma_p", "su_pmt", "sigma_v", "sigma_v_eff"], (1.5, "MPa"))
_BULK = 0.6
# Of a column's different cells that are in doubt, so many are asked about at once.
_ASKED = 12
_PLAIN = re.compile(r"[-+0-9.eE\n]*")
_POINT = re.compile(r"(?m)^(?![-+]?[1-9]\d{0,2}\.\d{3}$).*\.")


@dataclass(frozen=True)
class Column:
    """A column that holds a quantity."""

    header: str
    meaning: Meaning
    content: Sequence[Any]

    @property
    def quantity(self) -> Quantity:
        if self.meaning.is_level or self.meaning.name in WATER_COLUMNS:
            return replace(QUANTITIES["ground_level"], name=self.meaning.name)
        return QUANTITIES[{BOTTOM: "depth", LOAD: "sigma_v_eff"}.get(self.meaning.name, self.meaning.gives[0])]

    @property
    def place(self) -> Place:
        return Place(columns=(self.header,))

    @cached_property
    def distinct(self) -> tuple[Array, list[Any]]:
        """Each cell's position in a list of the different cells, which are parsed once each."""
        codes, different = pd.factorize(np.array(self.content, dtype=object))
        return codes, list(different)

    @cached_property
    def plain(self) -> Array | None:
        """The distinct cells as floats, if each is empty or has only digits and a point: the quick way."""
        different = self.distinct[1]
        if not _PLAIN.fullmatch("\n".join(cell for cell in different if isinstance(cell, str))):
            return None
        try:
            values = np.array([np.nan if cell == "" else float(cell) for cell in different], dtype=float)
        except (ValueError, TypeError, OverflowError):
            return None
        return None if any(isinstance(cell, bool) for cell in different) else np.clip(values, -1e300, 1e300)

    @cached_property
    def numbers(self) -> list[cells.Number | None]:
        """The number in each distinct cell of text."""
        return [cells.number(cell) if isinstance(cell, str) else None for cell in self.distinct[1]]

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that its numbers prove."""
        if self.plain is None:
            return cells.proven_marks(self.numbers)
        return {"."} if _POINT.search("\n".join(x for x in self.distinct[1] if isinstance(x, str))) else set()

    @cached_property
    def rough(self) -> Array:
        """Each row's number as it is written, to judge a header by; NaN where it has none."""
        codes, different = self.distinct
        if self.plain is not None:
            return self.plain[codes]
        found = [
            number.value("," if number.mark == "," else ".") if number else cell if type(cell) in (int, float) else None
            for cell, number in zip(different, self.numbers, strict=True)
        ]
        return np.array(found, dtype=float)[codes]

    @property
    def sized(self) -> Array:
        """Those in the package's unit; all NaN if the unit is not known."""
        return self.rough * (units.factor(self.meaning.unit, self.quantity.unit) or np.nan)

    @property
    def tops(self) -> Array:
        """Those of a column of depths, with the top of each range, and so that they rise downwards."""
        spans = [DEPTH_RANGE.fullmatch(str(cell)) for cell in self.distinct[1]]
        tops = np.array([float(x[1].replace(",", ".")) if x else np.nan for x in spans])[self.distinct[0]]
        return -self.rough if self.meaning.is_level else np.abs(np.fmax(tops, self.rough))


def likely_unit(column: Column) -> str:
    """For a column that states none, the unit that its values suggest, if that is not the package's."""
    limit, other = (_SUSPECT | _SMALL).get(column.meaning.gives[0], (0, ""))
    sizes = np.abs(column.rough[np.isfinite(column.rough) & (column.rough != 0)])
    small = len(sizes) and np.mean(sizes < limit) > _BULK
    return other if small and not units.spelled(column.meaning.unit) else ""


def convert(
    column: Column, marks: set[str], sheet: str, lines: Array, options: Options, log: Log
) -> tuple[Array, Array]:
    """The values, and '>' or '<' for those that are bounds. `marks` are the decimal marks that the sheet proves."""
    header, meaning, quantity = column.header, column.meaning, column.quantity
    unit = meaning.unit or ("Mg/m3" if quantity.name == "unit_weight" and headers.is_density(header) else "")
    factor = units.factor(unit, quantity.unit)
    if factor is None:
        raise InputError(
            log.at(sheet),
            f'the column "{header}" is in {unit}, which is not a unit of {quantity.name} that is known.',
            kind="unclear-unit",
            place=column.place,
            advice=(
                ("Convert it, or leave it out with ", taking(header, IGNORE), ". "),
                f"If it is another spelling of {units.examples(quantity.unit)}, say which, as with ",
                (taking(header, f"{meaning.name}:{quantity.unit or '-'}"), "."),
            ),
        )
    codes, proven = column.distinct[0], column.marks or marks
    questions: list[Note] = []
    if column.plain is not None and not options.missing and (options.decimal or "".join(proven)) in (".", ""):
        values, bound = column.plain * factor, np.full(len(column.plain), "", dtype=object)
    else:
        values, bound, questions = _parsed(column, unit, factor, proven, sheet, lines, options, log)
    values, bound = values[codes] / (2 if meaning.name == DOUBLE else 1), bound[codes]
    wrong = np.isin(np.round(values / factor, 6), cells.SENTINELS)
    known = values[np.isfinite(values) & ~wrong & (values != 0)]
    if quantity.name == "depth" and not meaning.is_level and len(known) and (known < 0).all():
        log.note(
            log.at(sheet),
            f'every value of "{header}" is negative, so they are taken as depths counted downwards.',
            kind="guessed-column",
            place=column.place,
            advice=("If they are levels, ", CHOOSE, taking(header, IGNORE), " and add a column of depths."),
        )
        values = np.where(wrong, values, np.abs(values))
    try:
        _judge_unit(column, unit, np.abs(known), sheet, log)
    except InputError as error:
        questions.append(error.note)
    if questions:
        raise Questions(*questions)
    wrong |= quantity.impossible(values)
    for row in np.flatnonzero(wrong):
        reason = f"which no soil can have (it must be {quantity.limits})"
        log.wrong_value(
            log.at(sheet, lines[row], header), quantity.name, f"{values[row]:g}", reason, "impossible-value"
        )
    usual = np.median(known) if len(known) else 0
    if quantity.name in ("w", "wl") and usual > 15:
        for row in np.flatnonzero((values < 1.5) & ~wrong):
            reason = f"where the other rows are near {usual:.0f} (if it is a fraction, write {100 * values[row]:g})"
            log.wrong_value(
                log.at(sheet, lines[row], header), quantity.name, f"{values[row]:g}", reason, "suspect-value"
            )
            wrong[row] = True
    for row in np.flatnonzero((values == 999) & (quantity.unit == "%") & ~wrong):
        reason = "which looks like a code for no value"
        log.wrong_value(log.at(sheet, lines[row], header), quantity.name, "999", reason, "impossible-value")
        wrong[row] = True
    return np.where(wrong, np.nan, values), np.where(wrong, "", bound)


def _judge_unit(column: Column, unit: str, sizes: Array, sheet: str, log: Log) -> None:
    """By the bulk of the values, which one stray reading does not change."""
    header, name, own = column.header, column.meaning.name, column.quantity.unit
    limit, other = (_SUSPECT | _SMALL).get(column.meaning.gives[0], (0, ""))
    stated = bool(units.spelled(unit))
    if not len(sizes) or (stated and column.meaning.mapped):
        return
    about = (log.at(sheet), f'the column "{header}" is mostly near {np.median(sizes):.3g}')
    if np.mean(sizes < limit) > _BULK:
        either = (taking(header, f"{name}:{other}"), " or ", taking(header, f"{name}:{own}"))
        question = Note(
            about,
            f". Is it in {other}, not {own}?",
            kind="guessed-unit",
            place=column.place,
            advice=("Say which, with ", either, "."),
        )
        # Where the header states the unit and soil could be so, the header is believed.
        if name not in _SUSPECT or (stated and other != "fraction" and name not in ("qc", "qt", "unit_weight")):
            if not stated or name in ("eu50", "eu10", "gu50", "eoed", "gmax"):
                log.note(question)
        elif stated and name in ("qc", "qt") and np.median(sizes) > limit / 6:
            log.note(question)
        else:
            raise InputError(question, kind="unclear-unit")
    elif stated and units.factor(unit, own) != 1 and np.mean(sizes > column.quantity.high) > _BULK:
        mistaken = if_so(f"If it is in {own or 'no unit'}, not {unit}", header, f"{name}:{own or '-'}")
        advice: Parts = if_so("If it is not a soil's", header, IGNORE)
        # The header's unit is likely to be the fault only if the numbers are a soil's in the package's own.
        if limit <= np.median(sizes) / (units.factor(unit, own) or 1) <= column.quantity.high:
            advice = (advice, " ", mistaken) if name == DOUBLE else mistaken
        raise InputError(
            about, f" {own}, which no soil can have.", kind="unclear-unit", place=column.place, advice=advice
        )


def _parsed(
    column: Column, unit: str, factor: float, proven: set[str], sheet: str, lines: Array, options: Options, log: Log
) -> tuple[Array, Array, list[Note]]:
    """The value and bound of each distinct cell, and the questions about those that have none."""
    questions: list[Note] = []
    strange = []
    (codes, different), quantity = column.distinct, column.quantity
    nothing = cells.NOTHING | {cells.tidy(text) for text in options.missing}
    values, bound = np.full(len(different), np.nan), np.full(len(different), "", dtype=object)
    for k, (cell, number) in enumerate(zip(different, column.numbers, strict=True)):
        text = (
            cells.tidy(f"{cell:.12g}" if isinstance(cell, float) else str(cell))
            if number is None or options.missing
            else "0"
        )
        if text in nothing:
            continue
        if quantity.name == "depth" and not column.meaning.is_level and (span := DEPTH_RANGE.fullmatch(text)):
            number = cells.number(span[1])
            log.assume(log.at(), f'where "{column.header}" gives a range, its top is taken.')
        counted = quantity.name in ("spt_n", "spt_n60") and isinstance(cell, str)
        blows = (
            read_blows(cell)
            if counted and (number is None or number.digits.count(",") > 1 or " " in number.digits)
            else None
        )
        if text in cells.NON_PLASTIC:
            for line in lines[codes == k]:
                log.skip(sheet, line, f"{quantity.name} is {cell}", "non-plastic, so there is no value")
        elif blows and blows.n is not None:
            values[k], bound[k] = blows.n, ">" if blows.short else ""
        elif counted and re.fullmatch(r"r|ref\.?|refusal", text):
            for line in lines[codes == k]:
                log.skip(sheet, line, f"{quantity.name} is {cell}", "a refusal, with no blow count")
        elif isinstance(cell, int | float | np.number) and not isinstance(cell, bool):
            values[k] = min(max(cell, -1e300), 1e300) * factor
        elif number is None:
            strange.append(k)
        elif len(questions) < _ASKED:
            try:
                values[k], bound[k] = _value(number, options.decimal, proven, unit, quantity.unit), number.bound
            except InputError as error:
                where, said = log.at(sheet, lines[np.argmax(codes == k)]), f'"{column.header}" is {str(cell)[:60]!r}, '
                questions.append(Note(where, said, error.note, place=column.place))
    if strange:
        texts = [str(different[k]) for k in strange]
        questions.insert(0, _not_numbers(column, texts, log.at(sheet, lines[np.argmax(codes == strange[0])])))
    return values, bound, questions


def _not_numbers(column: Column, texts: list[str], first: Place) -> Note:
    words = f'"{column.header}" is {texts[0][:60]!r}, which is not a number.'
    advice: Parts = ("Correct it, or count it as empty with ", Remedy("missing", texts), ".")
    if len(texts) > 1:
        words += f" Nor is {listing((repr(text[:60]) for text in texts[1:]), 'or')}, further down."
        advice = ("Correct them, or count them as empty with ", Remedy("missing", texts), ".")
    if len(texts) > _ASKED:
        advice = ("Correct them, or leave the column out with ", taking(column.header, IGNORE), ".")
    return Note(first, words, kind="not-a-number", place=column.place, advice=advice)


def _value(number: cells.Number, decimal: str | None, proven: set[str], unit: str, own: str) -> float:
    """Its errors are written to follow the cell's text."""
    if decimal is None and number.mark == "?":
        comma = "," in number.digits
        if len(proven) > 1 or (comma and not proven) or (not comma and proven == {","}):
            raise InputError(
                "which may have a decimal mark or a thousands separator.",
                kind="unclear-column",
                advice=("Give ", Remedy("decimal", "."), " or ", Remedy("decimal", ","), "."),
            )
        decimal = next(iter(proven), ".")
    value, factor = number.value(decimal or number.mark or "."), units.factor(number.unit or unit, own)
    if value is None:
        advice = ("Correct it, or give the decimal mark with ", Remedy("decimal"), ".")
        raise InputError("whose separators are out of place.", kind="not-a-number", advice=advice)
    if factor is None:
        raise InputError(f"whose unit does not fit the column. Write it in {own or 'no unit'}.", kind="unclear-unit")
    return value * factor
