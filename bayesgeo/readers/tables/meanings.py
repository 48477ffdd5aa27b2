"""Settle what each column is taken for: one column for each thing, and a word on each that is in doubt."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import partial

from bayesgeo.errors import listing
from bayesgeo.notes import Note, Parts, Place, Remedy
from bayesgeo.readers import specimens, units
from bayesgeo.readers.grids import Grid
from bayesgeo.readers.reading import Log
from bayesgeo.readers.tables import headers, symbols
from bayesgeo.readers.tables.body import Body
from bayesgeo.readers.tables.columns import Column
from bayesgeo.readers.tables.headers import IGNORE, Meaning, if_so, taking
from bayesgeo.readers.tables.layout import Layout, is_value
from bayesgeo.readers.tables.vocabulary import BOTTOM, DOUBLE, LETTERS, LOAD
from bayesgeo.soil.quantities import POSITION, QUANTITIES

_GRADING = re.compile(r"d ?_?(10|30|60)|uniformity|curvature", re.I)
_AS_WRITTEN = re.compile(r" \(column \d+\)$")


def settled(grid: Grid, layout: Layout, body: Body, numeric: Mapping[int, Column], log: Log) -> list[Meaning | None]:
    """Each column's meaning, or None for one that is only carried along. `numeric` has those that name a quantity."""
    on, meanings = log.at(grid.sheet), list(layout.meanings)
    grading = any(map(_GRADING.search, layout.headers))
    for k, column in numeric.items():
        if not (column.meaning.mapped or layout.ours):
            others = [x for x in numeric.values() if x is not column]
            meanings[k] = _in_context(column, others, grading, on | column.place, log)
    _one_for_each(meanings, layout, body, on, log)
    given = {meaning.name for meaning in meanings if meaning}
    for k, (header, meaning, unit) in enumerate(zip(layout.headers, meanings, layout.units, strict=True)):
        at = on | Place(columns=(header,))
        if meaning and meaning.numeric and not meaning.mapped:
            _question(header, meaning, at, log)
        if meaning and meaning.name != IGNORE and k in grid.hidden_columns:
            advice = if_so("If it should not be", header, IGNORE)
            log.note(at, f'the column "{header}" is hidden, and is read.', kind="hidden", advice=advice)
        known = headers.meaning(header)
        if layout.ours and meaning == Meaning(IGNORE) and known and known.name in QUANTITIES:
            log.assume(at, _unread(header, "is not used", known.name, unit))
        like = headers.resembles(header) if layout.meanings[k] is None and k < layout.beside else ""
        if like == "su" or (like and like not in given):
            log.note(at, _unread(header, "is not used", like, unit))
    return meanings


def _in_context(column: Column, others: list[Column], grading: bool, at: Place, log: Log) -> Meaning | None:
    """What a header that has several meanings stands for in this table."""
    header, meaning, given = column.header, column.meaning, {other.meaning.name for other in others}
    bare = headers.key(_AS_WRITTEN.sub("", header))
    if why := symbols.objection(column, others) or _other_unit(column):
        # Nobody takes a lone letter for the cone's or a position's, with no cone or position about.
        if meaning.short.lower() not in LETTERS and not (meaning.unit and meaning.name in given):
            cannot_be = meaning.name in given or (meaning.name == "qt" and meaning.unit)
            fate = f"is not taken as {meaning.name}, since {why}"
            log.note(at, _unread(header, fate, "" if cannot_be else meaning.name, meaning.unit))
        return None
    if grading and bare in ("cu", "cc") and not meaning.unit:
        other = f"the coefficient of {'uniformity' if bare == 'cu' else 'curvature'}"
        words, advice = f'"{header}" may be {meaning.name} or {other}.', ("Give ", _either(header, meaning), ".")
        log.doubt(meaning.name, Note(at, words, kind="unclear-column", advice=advice))
        return None
    if bare == "cur" and not meaning.unit and "cc" in given:
        words = f'"{header}", beside cc and with no unit, is taken as the unloading index cr.'
        log.note(at, words, kind="guessed-column", advice=if_so("If it is the remoulded strength", header, "sur"))
        return Meaning("cr")
    return meaning


def describe(grid: Grid, layout: Layout, body: Body, meanings: list[Meaning | None], log: Log) -> None:
    """Record what each column was taken for, and name the numbers left over that may be what the user came for."""
    on, left = log.at(grid.sheet), []
    for k, (header, meaning) in enumerate(zip(layout.headers, meanings, strict=True)):
        if meaning and meaning.kept:
            remark = "halved, as su by uc" if meaning.name == DOUBLE else meaning.test and f"by {meaning.test}"
            log.columns.append((grid.sheet, header, meaning.gives[0], meaning.unit, remark))
        elif header and k < layout.beside:
            why = specimens.REASONS.get(specimens.named(header))
            log.columns.append((grid.sheet, header, "", "", f"not used: {why}" if why else "not used"))
        if layout.meanings[k] is None and any(is_value(str(cell)) for cell in body.columns[k][:200]):
            left.append(k)
    if any(k >= layout.beside for k in left):
        log.note(
            on,
            f"the numbers to the right of column {layout.beside} are another table, and are not read. "
            "Move them to a sheet of their own to use them.",
            kind="unread-table",
        )
    left = [k for k in left if k < layout.beside]
    if bare := [k + 1 for k in left if not layout.headers[k]]:
        log.note(on, f"column {listing(bare)} holds numbers under no header, and is not read.", kind="unread-column")
    given = {meaning.name for meaning in meanings if meaning}
    telling = ["kPa", "kN/m³"] if "depth" in given else ["kPa", "kN/m³", "m"]
    nothing = given <= {*POSITION, *headers.TEXT_COLUMNS, BOTTOM, IGNORE}
    left = [k for k in left if layout.headers[k] and not headers.resembles(layout.headers[k])]
    left = [
        k
        for k in left
        if nothing or any(units.spelled(layout.units[k]) and units.factor(layout.units[k], own) for own in telling)
    ]
    if left:
        unread, remedy = tuple(layout.headers[k] for k in left), Remedy("columns", example={"HEADER": "NAME"})
        log.note(
            on,
            f"not read: {listing(map(repr, unread))}.",
            kind="unread-column",
            place=Place(columns=unread),
            advice=("To use a column whose header is not known, name its quantity with ", remedy, "."),
        )


def _other_unit(column: Column) -> str:
    """A symbol in the unit of something else, as PL in MPa is, stands for something else."""
    meaning, symbol = column.meaning, headers.split_unit(column.header)[0].strip()
    short = len(symbol) < 4 and headers.key(symbol) not in (meaning.name, "cu")
    other = meaning.name == "unit_weight" or (short and meaning.kept and units.is_unit(meaning.unit))
    return f"it is in {meaning.unit}" if other and units.factor(meaning.unit, column.quantity.unit) is None else ""


def _unread(header: str, fate: str, name: str, unit: str) -> Note:
    """With how to have the column read as `name`, if it may be that. The way never drops the unit that it states."""
    words = f'"{header}" {fate}.'
    if name and units.factor(unit, QUANTITIES[name].unit) is not None:
        return Note(words, kind="unread-column", advice=if_so(f"If it is {name}", header, name))
    if name and not units.is_unit(unit):
        words += f" If it is {name}, convert it to {units.examples(QUANTITIES[name].unit)}."
    return Note(words, kind="unread-column")


def _either(header: str, meaning: Meaning) -> Parts:
    return taking(header, meaning.name), " or ", taking(header, IGNORE)


def _one_for_each(meanings: list[Meaning | None], layout: Layout, body: Body, on: Place, log: Log) -> None:
    rivals = defaultdict(list)
    for k, meaning in enumerate(meanings):
        if meaning and meaning.name != IGNORE:
            filled = any(cell != "" for cell in body.columns[k])
            rivals[meaning.gives].append((filled, meaning.rank - 5 * (not units.is_unit(meaning.unit)), k))
    for (name, _), ranked in rivals.items():
        # A column that is merged two wide, or copied, is one column.
        same = {(body.columns[k], layout.units[k]): k for *rank, k in ranked[::-1] if tuple(rank) == max(ranked)[:2]}
        best = sorted(same.values())
        # Each column of states says something of the specimen, and `kinds` reads the others too.
        if len(best) > 1 and max(ranked)[0] and name not in (BOTTOM, LOAD, "state"):
            twins = tuple(layout.headers[k] for k in best)
            words = f"the columns {listing(map(repr, twins))} all give {name}."
            advice = ("Choose, as with ", Remedy("columns", dict.fromkeys(twins[1:], IGNORE)), ".")
            log.doubt(name, Note(on, words, kind="unclear-column", place=Place(columns=twins), advice=advice))
            best = []
        for *_, k in ranked:
            meanings[k] = meanings[k] if k in best[:1] else None


def _question(header: str, meaning: Meaning, at: Place, log: Log) -> None:
    """Speak up about a header that has two meanings in soil mechanics."""
    settle = ("Settle it with ", _either(header, meaning), ".")
    guessed = partial(log.note, at, kind="guessed-column")
    if header == "Cu" and not meaning.unit:
        guessed('"Cu" is taken as su in kPa, not the coefficient of uniformity.', advice=settle)
    if header == "n" and not meaning.unit:
        guessed('"n" is taken as the SPT\'s blow count.', advice=settle)
    if meaning.name == DOUBLE:
        words = f'"{header}" is taken as the unconfined compressive strength, and halved to give su.'
        guessed(words, advice=if_so("If it is su already", header, "su"))
    if headers.key(headers.split_unit(header)[0]) == "insitustress":
        guessed(f'"{header}" is taken as effective.', advice=if_so("If it is total", header, "sigma_v"))
