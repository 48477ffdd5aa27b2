"""Settle what each column is taken for: one column for each thing, and a word on each that is in doubt."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from bayesgeo.errors import listing
from bayesgeo.notes import Note, Parts, Place, Remedy
from bayesgeo.readers import specimens, units
from bayesgeo.readers.grids import Grid
from bayesgeo.readers.reading import Log
from bayesgeo.readers.tables import depths, headers, holes, symbols, unread, water, words
from bayesgeo.readers.tables.body import Body
from bayesgeo.readers.tables.columns import Column
from bayesgeo.readers.tables.doubts import Doubts
from bayesgeo.readers.tables.headers import IGNORE, Meaning, if_so, taking
from bayesgeo.readers.tables.layout import Layout, is_value
from bayesgeo.readers.tables.methods import pressuremeters
from bayesgeo.readers.tables.vocabulary import BOTTOM, DOUBLE, LETTERS, LOAD, WATER_COLUMNS
from bayesgeo.soil.quantities import POSITION, QUANTITIES, Array

_GRADING = re.compile(r"d ?_?(10|30|60)|uniformity|curvature", re.I)
_AS_WRITTEN = re.compile(r" \(column \d+\)$")
_STRENGTHS = {"su", DOUBLE, "su_ratio", "su_pmt", "e_pmt", "limit_pressure"}
# A length in any unit that starts so, known or not; and those that a table with depths does not miss.
_LENGTH = re.compile(r"[(\[] *(?:m|ft)(?![a-z\d²³]|/s)")
_SPARE_LENGTH = re.compile(
    r"thick|length|recover|elev|^(?:reduced)?level|^rl|^z$|offset|chainage|distance|diam|width|lower$"
)


def settled(
    grid: Grid, layout: Layout, body: Body, numeric: Mapping[int, Column], doubts: Doubts
) -> list[Meaning | None]:
    """Each column's meaning, or None for one that is only carried along. `numeric` has those that name a quantity."""
    log, meanings = doubts.log, list(layout.meanings)
    on, refused = log.at(grid.sheet), dict[int, str]()
    if not layout.ours:
        numeric = pressuremeters.renamed(numeric, layout, [grid.sheet, *words.above(grid, layout)], on, log)
    grading = any(map(_GRADING.search, layout.headers))
    names = _hole_names(layout, body)
    for k, column in numeric.items():
        if column.meaning.mapped or layout.ours:
            continue
        others = [x for x in numeric.values() if x is not column]
        column = _as_head(column, others, on, log)
        why = symbols.objection(column, others, names) or _other_unit(column) or symbols.not_effective(column, others)
        if why:
            meanings[k], refused[k] = None, why
        else:
            meanings[k] = _in_context(column, others, grading, on | column.place, doubts)
    for cohesion, angle in (("c_eff", "phi"), ("c_residual", "phi_residual")):
        if any(numeric[k].meaning.name == angle for k in refused) and angle not in _given(meanings):
            for k in [k for k, x in enumerate(meanings) if x and x.name == cohesion and not x.mapped]:
                meanings[k], refused[k] = None, f"there is no {angle} beside it"
    displaced = _one_for_each(meanings, layout, body, on, doubts)
    if not layout.ours:
        _find_places(meanings, numeric, grid, layout, body, log)
        pressuremeters.find_modulus(meanings, layout, body, on, log)
        depths.settle_units(meanings, layout, body, on, doubts)
    for k, why in refused.items():
        if meanings[k] is None and k != water.tip_column(layout):
            _say_refused(numeric[k], why, meanings, on, log)
    for k, (header, meaning, unit) in enumerate(zip(layout.headers, meanings, layout.units, strict=True)):
        at = on | Place(columns=(header,))
        if meaning and meaning.numeric and not meaning.mapped:
            _question(header, meaning, at, log)
        if meaning and meaning.name != IGNORE and k in grid.hidden_columns:
            advice = if_so("If it should not be", header, IGNORE)
            log.note(at, f'the column "{header}" is hidden, and is read.', kind="hidden", advice=advice)
        known = headers.meaning(header)
        if layout.ours and meaning == Meaning(IGNORE) and known and known.name in QUANTITIES:
            column = Column(header, Meaning(known.name, unit), body.columns[k])
            log.assume(at, unread.note_on(column, "is not used"), kind="unread-column")
        unknown = layout.meanings[k] is None and meaning is None and k < layout.beside
        if unknown and pressuremeters.is_net_limit(header, unit):
            said = f'"{header}" is a net limit pressure, and is not used, since limit_pressure is the total one.'
            way = " To use it, add the horizontal stress to each value, and name the column pLM."
            log.note(at, said, way, kind="unread-column")
        elif unknown or k in displaced:
            _say_unread(unread.suspect(header, unit, body.columns[k], _given(meanings)), meanings, on, log)
    if not layout.ours and _STRENGTHS.isdisjoint(_given([*meanings, *layout.meanings])):
        _say_possible_strengths(meanings, numeric, layout, body, on, log)
    return meanings


def _hole_names(layout: Layout, body: Body) -> Array | None:
    """Each row's hole, if a header names that column."""
    for meaning, content in zip(layout.meanings, body.columns, strict=True):
        if meaning and meaning.name == "location":
            names = pd.Series(words.trimmed(content), dtype=object)
            return names.where(names != "").ffill().to_numpy()
    return None


def _say_possible_strengths(
    meanings: list[Meaning | None], numeric: Mapping[int, Column], layout: Layout, body: Body, on: Place, log: Log
) -> None:
    read = {meaning.name: numeric[k].sized for k, meaning in enumerate(meanings) if meaning and k in numeric}
    none = np.full(len(body.lines), np.nan)
    sounded = np.isfinite(np.fmax(read.get("qc", none), read.get("qt", none)))
    for k, (header, unit) in enumerate(zip(layout.headers[: layout.beside], layout.units, strict=False)):
        if meanings[k] is None and layout.meanings[k] is None:
            note = unread.may_be_strength(header, unit, body.columns[k], read.get("depth", none), sounded)
            if note:
                log.note(on, note)


def _given(meanings: list[Meaning | None]) -> set[str]:
    return {meaning.name for meaning in meanings if meaning}


def _as_head(column: Column, others: list[Column], on: Place, log: Log) -> Column:
    """A cone's pore pressure in m or ft is a head of water."""
    meaning, cone = column.meaning, any(other.meaning.name in ("qc", "qt") for other in others)
    if not cone or meaning.name not in ("u2", "u0") or units.spelled(meaning.unit) not in ("m", "ft", "feet"):
        return column
    unit = "m of water" if units.spelled(meaning.unit) == "m" else "ft of water"
    advice = if_so("If it is not", column.header, IGNORE)
    said = f'"{column.header}" is taken as {meaning.name} in {unit}.'
    log.note(on, said, kind="guessed-unit", place=column.place, advice=advice)
    return replace(column, meaning=replace(meaning, unit=unit))


def _in_context(column: Column, others: list[Column], grading: bool, at: Place, doubts: Doubts) -> Meaning | None:
    """What a header that has several meanings stands for in this table."""
    header, meaning, given = column.header, column.meaning, {other.meaning.name for other in others}
    bare, log = headers.key(_AS_WRITTEN.sub("", header)), doubts.log
    if grading and bare in ("cu", "cc") and not meaning.unit:
        other = f"the coefficient of {'uniformity' if bare == 'cu' else 'curvature'}"
        said, advice = f'"{header}" may be {meaning.name} or {other}.', ("Give ", _either(header, meaning), ".")
        doubts.add(meaning.name, Note(at, said, kind="unclear-column", advice=advice))
        return None
    if bare == "cur" and not meaning.unit and "cc" in given:
        said = f'"{header}", beside cc and with no unit, is taken as the unloading index cr.'
        log.note(at, said, kind="guessed-column", advice=if_so("If it is the remoulded strength", header, "sur"))
        return Meaning("cr")
    if bare == "csec" and meaning.name == "c_alpha":
        said = f'"{header}" is taken as c_alpha, the fall in void ratio for each tenfold rise in time.'
        log.note(at, said, kind="guessed-column", advice="If it is a strain, multiply it by 1 + e0.")
    cohesions = [x for x in others if x.meaning.name == "c_eff"]
    if meaning.name == "phi" and cohesions and not any(headers.is_effective(x.header) for x in (column, *cohesions)):
        said = f'"{header}" is taken as an effective angle.'
        log.note(at, said, kind="guessed-column", advice=if_so("If it is of total stress", header, IGNORE))
    return meaning


def _find_places(
    meanings: list[Meaning | None], numeric: Mapping[int, Column], grid: Grid, layout: Layout, body: Body, log: Log
) -> None:
    """The hole and its level, where no header names them."""
    on = log.at(grid.sheet)
    if "location" not in _given(meanings):
        holes.find_sounding(meanings, layout, body)
    if "location" not in _given(meanings) and not words.holes_in_titles(grid, layout, body):
        holes.find_hole(meanings, numeric, layout, body, on, log)
    k = holes.find_level(meanings, layout, body)
    if k is not None and (meaning := meanings[k]) and meaning.name == "ground_level":
        header = layout.headers[k]
        said = f'"{header}" has one value for each hole, and is taken as its ground level.'
        advice = if_so("If it is not", header, IGNORE)
        log.note(on, said, kind="guessed-column", place=Place(columns=(header,)), advice=advice)


def _say_refused(column: Column, why: str, meanings: list[Meaning | None], on: Place, log: Log) -> None:
    """That a column is not what its header seems to say, and what it may be."""
    header, meaning, given = column.header, column.meaning, _given(meanings)
    fate = f"is not taken as {meaning.name}, since {why}"
    # A cohesion beside an angle that is taken as effective is not su.
    paired = meaning.name == "c_eff" and "phi" in given
    like = None if paired else unread.suspect(header, meaning.unit, column.content, given)
    if like and like.meaning.name != meaning.name and like.meaning.name not in given - {"su"}:
        log.note(on, unread.note_on(like, fate, meanings))
    # Nobody takes a lone letter for the cone's or a position's, with no cone or position about.
    elif meaning.short.lower() in LETTERS or (meaning.unit and meaning.name in given):
        return
    elif meaning.name in given or (meaning.name == "qt" and meaning.unit) or _cannot_be(column):
        log.note(on, f'"{header}" {fate}.', kind="unread-column", place=column.place)
    else:
        log.note(on, unread.note_on(column, fate, likely=paired))


def _cannot_be(column: Column) -> bool:
    """Whether it would give no value, even if the user said that it is what its header seems to say."""
    known = column.sized[np.isfinite(column.sized)]
    if units.factor(column.meaning.unit, column.quantity.unit) is None:
        return units.is_unit(column.meaning.unit)
    return bool(column.quantity.impossible(known).all())


def _say_unread(column: Column | None, meanings: list[Meaning | None], on: Place, log: Log) -> None:
    """That a column which looks like a quantity is not used. Only of strengths may a table have several."""
    if column and (column.meaning.name == "su" or column.meaning.name not in _given(meanings)):
        log.note(on, unread.note_on(column, "is not used", meanings))


def describe(grid: Grid, layout: Layout, body: Body, meanings: list[Meaning | None], log: Log) -> None:
    """Record what each column was taken for, and name the numbers left over that may be what the user came for."""
    on, left, tip = log.at(grid.sheet), [], water.tip_column(layout)
    for k, (header, meaning) in enumerate(zip(layout.headers, meanings, strict=True)):
        if meaning and meaning.kept:
            remark = "halved, as su by uc" if meaning.name == DOUBLE else meaning.test and f"by {meaning.test}"
            log.columns.append((grid.sheet, header, meaning.gives[0], meaning.unit, remark))
        elif meaning and meaning.name in WATER_COLUMNS:
            log.columns.append((grid.sheet, header, meaning.name, meaning.unit, "a reading of the water"))
        elif header and k < layout.beside:
            why = specimens.REASONS.get(specimens.named(header))
            log.columns.append((grid.sheet, header, "", "", f"not used: {why}" if why else "not used"))
        unused = layout.meanings[k] is None and meaning is None and k != tip
        if unused and any(is_value(str(cell)) for cell in body.columns[k][:200]):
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
        said = f"column {listing(bare)} holds numbers under no header, and is not read."
        advice = ("To use it, name its quantity with ", Remedy("columns", example={f"column {bare[0]}": "NAME"}), ".")
        log.note(on, said, kind="unread-column", advice=advice)
    given = _given(meanings)
    nothing = given <= {*POSITION, *headers.TEXT_COLUMNS, BOTTOM, IGNORE}
    spoken = {"", *(header for note in log.notes for header in note.place.columns)}
    left = [k for k in left if layout.headers[k] not in spoken]
    left = [k for k in left if nothing or _may_be_missed(layout.headers[k], layout.units[k], given)]
    if left:
        names, remedy = tuple(layout.headers[k] for k in left), Remedy("columns", example={"HEADER": "NAME"})
        usable = not all(headers.is_other_thing(name) or unread.is_derived(name) for name in names)
        log.note(
            on,
            f"not read: {listing(map(repr, names))}.",
            kind="unread-column",
            place=Place(columns=names),
            advice=("To use a column whose header is not known, name its quantity with ", remedy, ".")
            if usable
            else (),
        )


def _may_be_missed(header: str, unit: str, given: set[str]) -> bool:
    """Whether a column that is not read has the unit of what a user comes for, or the name of what the table lacks."""
    if like := unread.looks_like(header, unit):
        return like not in given or like == "su"
    # A cone's angle is its tilt.
    angle = () if given & {"qc", "qt"} else ("degrees",)
    if units.spelled(unit) and any(units.factor(unit, own) for own in ("kPa", "kN/m³", "m²/MN", "m²/yr", *angle)):
        return True
    length = units.factor(unit, "m") if units.spelled(unit) else None
    if "depth" not in given:
        return bool(length or _LENGTH.search(header))
    spare = _SPARE_LENGTH.search(headers.key(headers.split_unit(header)[0]))
    return not spare and (length in (1, 0.3048) or bool(_LENGTH.search(header)))


def _other_unit(column: Column) -> str:
    """A symbol in the unit of something else, as PL in MPa is, stands for something else."""
    meaning, symbol = column.meaning, headers.split_unit(column.header)[0].strip()
    short = len(symbol) < 4 and headers.key(symbol) not in (meaning.name, "cu")
    other = meaning.name == "unit_weight" or (short and meaning.kept and units.is_unit(meaning.unit))
    return f"it is in {meaning.unit}" if other and units.factor(meaning.unit, column.quantity.unit) is None else ""


def _either(header: str, meaning: Meaning) -> Parts:
    return taking(header, meaning.name), " or ", taking(header, IGNORE)


def _one_for_each(meanings: list[Meaning | None], layout: Layout, body: Body, on: Place, doubts: Doubts) -> set[int]:
    """It returns the columns that gave way to a better one, and hold other values."""
    rivals, displaced = defaultdict(list), set()
    for k, meaning in enumerate(meanings):
        if meaning and meaning.name not in (IGNORE, *WATER_COLUMNS):
            filled = any(cell != "" for cell in body.columns[k])
            rank = meaning.rank - 5 * (not units.is_unit(meaning.unit)) - 6 * meaning.is_level
            rivals[meaning.gives].append((filled, rank, k))
    for (name, _), ranked in rivals.items():
        if len(ranked) == 1:
            continue
        columns = {k: Column(layout.headers[k], x, body.columns[k]) for *_, k in ranked if (x := meanings[k])}
        # A column that is merged two wide, or copied, is one column.
        same = {(body.columns[k], layout.units[k]): k for *rank, k in ranked[::-1] if tuple(rank) == max(ranked)[:2]}
        best = sorted(same.values())
        if len(best) > 1 and columns[best[0]].meaning.numeric:
            own = min(best, key=lambda k: units.factor(columns[k].meaning.unit, columns[k].quantity.unit) != 1)
            best = [own] if all(k == own or _converts(columns[own], columns[k]) for k in best) else best
        if name == "site":
            # Beside the sites, their projects are only carried along.
            best = [k for k in best if not words.names_projects(layout.headers[k])] or best
        # Each column of states says something of the specimen, and `kinds` reads the others too.
        if len(best) > 1 and max(ranked)[0] and name not in (BOTTOM, LOAD, "state"):
            twins = tuple(layout.headers[k] for k in best)
            said = f"the columns {listing(map(repr, twins))} all give {name}."
            advice = ("Choose, as with ", Remedy("columns", dict.fromkeys(twins[1:], IGNORE)), ".")
            doubts.add(name, Note(on, said, kind="unclear-column", place=Place(columns=twins), advice=advice))
            # The first is read on, for any other question that it raises.
            best = best if doubts.stops(name) else []
        elif name == "su":
            chosen = columns[best[0]]
            displaced |= {k for k, x in columns.items() if x.content != chosen.content and not _converts(chosen, x)}
        for *_, k in ranked:
            meanings[k] = meanings[k] if k in best[:1] else None
    return displaced


def _converts(first: Column, second: Column) -> bool:
    """Whether the second has the first's values in another unit, as far as they are rounded, and no others."""
    factors = [units.factor(x.meaning.unit, x.quantity.unit) for x in (first, second)]
    known = np.isfinite(second.sized)
    if None in factors or factors[0] == factors[1] or not known.any():
        return False
    ours, theirs = first.sized[known], second.sized[known]
    return bool(np.all(np.abs(ours - theirs) <= 0.03 * np.abs(ours) + 0.01 * np.median(np.abs(theirs))))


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
