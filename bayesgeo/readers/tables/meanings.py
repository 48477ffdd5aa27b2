"""Settle what each column is taken for: one column for each thing, and a word on each that is in doubt."""

import re
from collections import defaultdict

from bayesgeo.errors import listing
from bayesgeo.readers import specimens, units
from bayesgeo.readers.grids import Grid
from bayesgeo.readers.reading import Log
from bayesgeo.readers.tables import headers, symbols
from bayesgeo.readers.tables.body import Body
from bayesgeo.readers.tables.columns import Column
from bayesgeo.readers.tables.headers import IGNORE, Meaning
from bayesgeo.readers.tables.layout import Layout, is_value
from bayesgeo.readers.tables.vocabulary import BOTTOM, DOUBLE, LETTERS, LOAD
from bayesgeo.soil.quantities import POSITION, QUANTITIES

_GRADING = re.compile(r"d ?_?(10|30|60)|uniformity|curvature", re.I)
_AS_WRITTEN = re.compile(r" \(column \d+\)$")


def settled(grid: Grid, layout: Layout, body: Body, log: Log) -> list[Meaning | None]:
    """Each column's meaning, or None for one that is only carried along."""
    on, meanings = log.on(grid.sheet), list(layout.meanings)
    numeric = {k: Column(layout.headers[k], m, body.columns[k]) for k, m in enumerate(meanings) if m and m.numeric}
    grading = any(map(_GRADING.search, layout.headers))
    for k, column in numeric.items():
        if not (column.meaning.mapped or layout.ours):
            meanings[k] = _in_context(column, [x for x in numeric.values() if x is not column], grading, on, log)
    _one_for_each(meanings, layout, body, on, log)
    given = {meaning.name for meaning in meanings if meaning}
    for k, (header, meaning, unit) in enumerate(zip(layout.headers, meanings, layout.units, strict=True)):
        if meaning and meaning.numeric and not meaning.mapped:
            _question(header, meaning, on, log)
        if meaning and meaning.name != IGNORE and k in grid.hidden_columns:
            way = f'If it should not be, give --column "{header}=ignore".'
            log.notes.append(f'{on}: the column "{header}" is hidden, and is read. {way}')
        known = headers.meaning(header)
        if layout.ours and meaning == Meaning(IGNORE) and known and known.name in QUANTITIES:
            log.assumptions.append(f'{on}: "{header}" is not used.{_advice(header, known.name, unit)}')
        like = headers.resembles(header) if layout.meanings[k] is None and k < layout.beside else ""
        if like == "su" or (like and like not in given):
            log.notes.append(f'{on}: "{header}" is not used.{_advice(header, like, unit)}')
    return meanings


def _in_context(column: Column, others: list[Column], grading: bool, on: str, log: Log) -> Meaning | None:
    """What a header that has several meanings stands for in this table."""
    header, meaning, given = column.header, column.meaning, {other.meaning.name for other in others}
    bare = headers.key(_AS_WRITTEN.sub("", header))
    if why := symbols.objection(column, others) or _other_unit(column):
        # Nobody takes a lone letter for the cone's or a position's, with no cone or position about.
        if meaning.short.lower() not in LETTERS and not (meaning.unit and meaning.name in given):
            way = (
                ""
                if meaning.name in given or (meaning.name == "qt" and meaning.unit)
                else _advice(header, meaning.name, meaning.unit)
            )
            log.notes.append(f'{on}: "{header}" is not taken as {meaning.name}, since {why}.{way}')
        return None
    if grading and bare in ("cu", "cc") and not meaning.unit:
        other = f"the coefficient of {'uniformity' if bare == 'cu' else 'curvature'}"
        log.doubt(meaning.name, f'{on}: "{header}" may be {meaning.name} or {other}. Give {_either(header, meaning)}.')
        return None
    if bare == "cur" and not meaning.unit and "cc" in given:
        log.notes.append(
            f'{on}: "{header}", beside cc and with no unit, is taken as the unloading index cr. '
            f'If it is the remoulded strength, give --column "{header}=sur".'
        )
        return Meaning("cr")
    return meaning


def describe(grid: Grid, layout: Layout, body: Body, meanings: list[Meaning | None], log: Log) -> None:
    """Record what each column was taken for, and name the numbers left over that may be what the user came for."""
    on, left = log.on(grid.sheet), []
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
        log.notes.append(
            f"{on}: the numbers to the right of column {layout.beside} are another table, and are not read. "
            "Move them to a sheet of their own to use them."
        )
    left = [k for k in left if k < layout.beside]
    if bare := [k + 1 for k in left if not layout.headers[k]]:
        log.notes.append(f"{on}: column {listing(bare)} holds numbers under no header, and is not read.")
    given = {meaning.name for meaning in meanings if meaning}
    telling = ["kPa", "kN/m³", *["m"] * ("depth" not in given)]
    nothing = given <= {*POSITION, *headers.TEXT_COLUMNS, BOTTOM, IGNORE}
    left = [k for k in left if layout.headers[k] and not headers.resembles(layout.headers[k])]
    left = [
        k
        for k in left
        if nothing or any(units.spelled(layout.units[k]) and units.factor(layout.units[k], own) for own in telling)
    ]
    if left:
        log.notes.append(
            f"{on}: not read: {listing(repr(layout.headers[k]) for k in left)}. To use a column whose header is not "
            "known, name its quantity with --column HEADER=NAME."
        )


def _other_unit(column: Column) -> str:
    """A symbol in the unit of something else, as PL in MPa is, stands for something else."""
    meaning, symbol = column.meaning, headers.split_unit(column.header)[0].strip()
    short = len(symbol) < 4 and headers.key(symbol) not in (meaning.name, "cu")
    other = meaning.name == "unit_weight" or (short and meaning.kept and units.is_unit(meaning.unit))
    return f"it is in {meaning.unit}" if other and units.factor(meaning.unit, column.quantity.unit) is None else ""


def _advice(header: str, name: str, unit: str) -> str:
    """How to have a column read, which never drops the unit that it states."""
    if units.factor(unit, QUANTITIES[name].unit) is None:
        known = f" If it is {name}, convert it to {units.examples(QUANTITIES[name].unit)}."
        return "" if units.is_unit(unit) else known
    return f' If it is {name}, give --column "{header}={name}".'


def _either(header: str, meaning: Meaning) -> str:
    return f'--column "{header}={meaning.name}" or --column "{header}=ignore"'


def _one_for_each(meanings: list[Meaning | None], layout: Layout, body: Body, on: str, log: Log) -> None:
    rivals = defaultdict(list)
    for k, meaning in enumerate(meanings):
        if meaning and meaning.name != IGNORE:
            filled = any(cell != "" for cell in body.columns[k])
            rivals[meaning.gives].append((filled, meaning.rank - 5 * (not units.is_unit(meaning.unit)), k))
    for (name, _), ranked in rivals.items():
        # A column that is merged two wide, or copied, is one column.
        same = {(body.columns[k], layout.units[k]): k for *rank, k in ranked[::-1] if tuple(rank) == max(ranked)[:2]}
        best = sorted(same.values())
        if len(best) > 1 and max(ranked)[0] and name not in (BOTTOM, LOAD):
            twins = [layout.headers[k] for k in best]
            ways = " ".join(f'--column "{twin}=ignore"' for twin in twins[1:])
            # Each says something of the specimen, and `kinds` reads the others too.
            if name != "state":
                log.doubt(
                    name, f"{on}: the columns {listing(map(repr, twins))} all give {name}. Choose, as with {ways}."
                )
                best = []
        for *_, k in ranked:
            meanings[k] = meanings[k] if k in best[:1] else None


def _question(header: str, meaning: Meaning, on: str, log: Log) -> None:
    """Speak up about a header that has two meanings in soil mechanics."""
    if header == "Cu" and not meaning.unit:
        log.notes.append(
            f'{on}: "Cu" is taken as su in kPa, not the coefficient of uniformity. '
            f"Settle it with {_either(header, meaning)}."
        )
    if header == "n" and not meaning.unit:
        log.notes.append(f'{on}: "n" is taken as the SPT\'s blow count. Settle it with {_either(header, meaning)}.')
    if meaning.name == DOUBLE:
        log.notes.append(
            f'{on}: "{header}" is taken as the unconfined compressive strength, and halved to give su. '
            f'If it is su already, give --column "{header}=su".'
        )
    if headers.key(headers.split_unit(header)[0]) == "insitustress":
        log.notes.append(f'{on}: "{header}" is taken as effective. If it is total, give --column "{header}=sigma_v".')
