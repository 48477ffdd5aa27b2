"""Find the header in a grid of cells, and what each column's header says."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from bayesgeo.readers import cells, units
from bayesgeo.readers.grids import Grid
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import Seen
from bayesgeo.readers.tables import headers
from bayesgeo.readers.tables.headers import IGNORE, Meaning
from bayesgeo.readers.tables.vocabulary import LETTERS, WATER_COLUMNS
from bayesgeo.soil.quantities import QUANTITIES
from bayesgeo.soil.table import PLACE_COLUMNS

# How far down a sheet the header may be, how many rows it may have, and how many columns.
SEARCHED, _TALLEST, _WIDEST = 60, 5, 2000
# A header is looked for in so much text, with ten characters more for each cell, and a cell is cut to the longest.
_EFFORT, _MANY_WORDS, _LONGEST = 50_000, 2000, 400
# How an option names a column that has no header.
_NUMBERED = re.compile(r"(?i)(?:col(?:umn)?\.? ?)?(\d{1,4})")
_AGS_HEADING = re.compile(r"[A-Z]{4}_[A-Z0-9]{2,4}")
# The Symbol font keeps its Greek at the codes of Latin letters, moved into Unicode's private area.
_SYMBOL_FONT = {
    0xF000 + ord(latin): greek for latin, greek in zip(" abdefglmnrstDF\xa2", " αβδεφγλμνρστΔΦ'", strict=True)
}
# Headers in which a capital changes the meaning.
_CASED = ("n", "e", "e0", "qt")


@dataclass(frozen=True)
class Layout:
    """A header of one or more rows: each column's name and meaning, and where the header starts and ends."""

    # Each is different from the others, so that `columns` can name it.
    headers: list[str]
    meanings: list[Meaning | None]
    # The unit that each header states.
    units: list[str]
    first: int
    body: int
    # The columns from here on are another table, set beside this one.
    beside: int = _WIDEST
    # The `columns` options that it has.
    chosen: frozenset[str] = frozenset()

    @property
    def ours(self) -> bool:
        """Whether it is the header of a table that bayesgeo wrote."""
        return _is_ours(self.headers)

    @property
    def score(self) -> int:
        """How many different things it names. A letter that may mean anything does not count, but for x with y."""
        named = [each for each in self.meanings if each and (each.kept or each.name in WATER_COLUMNS)]
        placed = {"easting", "northing"} <= {each.name for each in named}
        return len({(each.name, each.test) for each in named if placed or each.short.lower() not in LETTERS})


def find(grid: Grid, options: Options, start: int = 0, searched: int = SEARCHED) -> Layout:
    """The first header that names the most quantities, down to where a good one has numbers under it."""
    rows = [texts(row) for row in grid.rows[start : start + searched + _TALLEST]]
    by_header = {name: x for name, x in options.columns.items() if not _NUMBERED.fullmatch(str(name).strip())}
    if len(by_header) == len(options.columns):
        return _best(rows, start, searched, options)
    # A number names a column only once the header is known, or known not to be there.
    best = _best(rows, start, searched, replace(options, columns=by_header))
    bare = None if start else headerless(grid)
    if bare is not None and (not best.score or (best.score == 1 and best.first != bare)):
        return _by_number(rows, bare, options)
    if best.score:
        return _layout(_stack(rows[best.first - start :][:_TALLEST]), best.first, options)
    return _best(rows, start, searched, options)


def _best(rows: list[list[str]], start: int, searched: int, options: Options) -> Layout:
    best, effort = Layout([], [], [], start, start), 0
    for first, row in enumerate(rows[:searched]):
        under = [cell for cell, meaning in zip(row, best.meanings, strict=False) if meaning and meaning.numeric]
        if effort > _EFFORT or (best.score > 1 and start + first >= best.body and sum(map(is_value, under)) > 1):
            break
        if any(map(str.isalpha, "".join(row))) or (any(row) and options.columns):
            under = [cell for each in rows[first + 1 :][: 2 * _TALLEST] for cell in each]
            # So many words with no number under them are no header.
            if _effort(row) > _MANY_WORDS and not any(map(is_value, under)):
                effort += _effort(row)
                continue
            stack = _stack(rows[first : first + _TALLEST])
            effort += sum(map(_effort, stack))
            layout = _layout(stack, start + first, options)
            best = layout if layout.score > best.score else best
    return best


def likely(grid: Grid) -> Layout:
    """Where no header is known, the one to show a user: the first row of words that is half as wide as any."""
    rows = [texts(row) for row in grid.rows[: SEARCHED + _TALLEST]]
    if (bare := headerless(grid)) is not None:
        return _by_number(rows, bare, Options())
    words = [len({cell for cell in row if cell and not is_value(cell)}) for row in rows[:SEARCHED]]
    first = next((k for k, number in enumerate(words) if number > max(words) / 2), None)
    if first is None or _effort(rows[first]) > _EFFORT:
        return Layout([], [], [], 0, 0)
    return _layout(_stack(rows[first:][:_TALLEST]), first, Options())


def headerless(grid: Grid) -> int | None:
    """The first row of numbers, if no row of headers stands above it."""
    rows = [texts(row) for row in grid.rows[:SEARCHED]]
    first = next((k for k, row in enumerate(rows) if _is_data(row)), None)
    if first is None or any(2 * len(set(row) - {""}) > max(len(rows[first]), 2) for row in rows[:first]):
        return None
    return first


def _is_data(row: list[str]) -> bool:
    """Whether a row is mostly numbers, but not 0, 1, 2 or 1, 2, 3, which are a program's names for the columns."""
    filled = list(filter(None, row))
    counting = len(row) > 2 and row == [str(k) for k in range(1, len(row) + 1)]
    if counting or row == [str(k) for k in range(len(row))] or any(re.search(r"\d[; |]-?\d", x) for x in filled):
        return False
    return len(filled) > 1 and 2 * sum(map(is_value, filled)) >= len(filled)


def _by_number(rows: list[list[str]], first: int, options: Options) -> Layout:
    """A table that has no header, and starts at the row `first`."""
    width = max(map(len, rows[first:]))
    layout = _layout([[""] * width], first, options)
    return replace(layout, headers=[f"column {k + 1}" for k in range(width)], body=first)


def _effort(row: list[str]) -> int:
    return sum(10 + len(cell) for cell in set(row))


def seen(grid: Grid, layout: Layout) -> Seen:
    """A table by its header alone, with the first cells under it."""
    rows = grid.rows[layout.body : layout.body + SEARCHED]
    under = [[row[k] for row in rows if k < len(row)] for k in range(len(layout.headers))]
    line = grid.lines[layout.first] if layout.headers else 0
    return Seen(line, layout.headers, under, spelled_out(layout.meanings, layout))


def spelled_out(meanings: Sequence[Meaning | None], layout: Layout) -> list[tuple[str, str, str]]:
    """As `Seen` keeps them."""
    return [
        (each.name, each.unit, each.test) if each and each.name != IGNORE else ("", unit, "")
        for each, unit in zip(meanings, layout.units, strict=True)
    ]


def texts(row: list[Any]) -> list[str]:
    return [" ".join(str(cell)[:_LONGEST].translate(_SYMBOL_FONT).split()) for cell in row[:_WIDEST]]


def is_value(cell: str) -> bool:
    """Whether a cell is a number, and not a header such as '< 2 mm'."""
    number = cells.number(cell)
    return bool(number and not (number.bound and number.unit.endswith("m")))


def _stack(rows: list[list[str]]) -> list[list[str]]:
    """The first row, and those under it that belong to the same header, at one width."""
    width = max(map(len, rows))
    padded = [row + [""] * (width - len(row)) for row in rows]
    height = _height(padded)
    return [row[: max(map(len, rows[:height]))] for row in padded[:height]]


def _height(rows: list[list[str]]) -> int:
    top = rows[0]
    # A title is no part of the header under it, even if it is merged across the columns.
    title = top[0] and len(set(top) - {""}) == 1 and not headers.meaning(top[0])
    units_only = title or any(cell.endswith(":") for cell in top) or any(map(is_value, top[: _extent(rows[:1])]))
    for height in range(1, len(rows)):
        above, row = rows[:height], rows[height][: _extent(rows[: height + 1])]
        known = [next(filter(None, map(headers.meaning, column[::-1])), None) for column in zip(*above, strict=True)]
        # One row of groups may stand over the first known header; more are notes about the job.
        if height > 1 and not any(known) and not units_only:
            return 1
        # A rule or an empty line may part the units from the words.
        if (
            not any(map(str.isalnum, "".join(row)))
            and "%" not in "".join(row)
            and any(map(_only_units, rows[height + 1 :][:1]))
        ):
            continue
        if not any(row) or any(map(is_value, row)):
            return height
        if not (_only_units(row) or (not units_only and _continues(row, above[-1], known))):
            return height
    return len(rows)


def _extent(rows: list[list[str]]) -> int:
    """Where the first empty column ends a table of several columns."""
    filled = [any(column) for column in zip(*rows, strict=True)]
    return next((k for k in range(2, len(filled)) if not filled[k] and filled[k - 1] and filled[k - 2]), len(filled))


def _continues(row: list[str], above: list[str], known: list[Meaning | None]) -> bool:
    """Whether a row of words is more of the header, not a title within the table or a sample that has no numbers."""
    if any(_AGS_HEADING.fullmatch(cell) for cell in row):
        return True
    if (row[0] and len(set(row) - {""}) == 1) or any(re.match(r"(?i)(n ?= ?)?\d+ ?[-/,.(] ?\d", cell) for cell in row):
        return False
    new = [
        (cell, meaning)
        for cell, upper, meaning in zip(row, above, known, strict=False)
        if cell != upper and cells.tidy(cell) not in cells.NOTHING | cells.NON_PLASTIC
    ]
    if any(meaning and not meaning.numeric for _, meaning in new):
        return sum(bool(headers.meaning(cell) or units.is_unit(cell)) for cell, _ in new) > 1
    return bool(new)


def _only_units(row: list[str]) -> bool:
    known = [cell for cell in row if units.spelled(cell) and units.is_unit(cell)]
    bracketed = any(row) and all(cell[0] in "([" for cell in row if cell)
    return bool(known or bracketed) and not any(is_value(x) or headers.meaning(x) for x in set(row) - set(known))


def _layout(rows: list[list[str]], first: int, options: Options) -> Layout:
    extent = _extent(rows)
    stacks = _by_column(rows, extent)
    plain = [
        " ".join(words[:-1] if len(words) > 1 and words[-2].endswith(f" {words[-1]}") else words) for words, _ in stacks
    ]
    firsts = {name: k for k, name in reversed(list(enumerate(plain)))}
    names = [name if not name or firsts[name] == k else f"{name} (column {k + 1})" for k, name in enumerate(plain)]
    stated = [
        next(filter(None, [unit, *(headers.split_unit(each)[1] for each in words[::-1])]), "") for words, unit in stacks
    ]
    meanings = [_meaning(*stack) for stack in stacks]
    beside, chosen = _other_table(rows, meanings, extent), set()
    meanings[beside:] = [None] * len(meanings[beside:])
    if _is_ours(names):
        # What stands there under another name than the package's was left out when it was first read.
        for k, name in enumerate(names[: names.index("file")]):
            meanings[k] = Meaning(name) if name in QUANTITIES or name in headers.TEXT_COLUMNS else Meaning(IGNORE)
    for header, target in options.columns.items():
        exact, found = _columns_named(str(header), names, [words for words, _ in stacks])
        number = _NUMBERED.fullmatch(str(header).strip())
        # Only a column with no header, since the option holds in the other files too.
        if not found and number and 0 < int(number[1]) <= len(names) and not plain[int(number[1]) - 1]:
            exact, found = True, [int(number[1]) - 1]
            names[found[0]] = f"column {number[1]}"
        for k in found:
            meanings[k] = said = headers.mapped(plain[k], stated[k], target)
            # An option that was meant for a header with no unit does not overrule one that has.
            if not exact and units.spelled(stated[k]) and units.is_unit(stated[k]):
                meanings[k] = replace(said, unit=stated[k])
            chosen.add(header)
    return Layout(names, meanings, stated, first, first + len(rows), beside, frozenset(chosen))


def _by_column(rows: list[list[str]], extent: int) -> list[tuple[list[str], str]]:
    """Each column's words from the top down, and the unit that has a cell of its own."""
    of_units = [len(rows) > 1 and _only_units(row[:extent]) for row in rows]
    stacks, groups = [], [""] * len(rows)
    for column in zip(*rows, strict=True):
        unit, words = "", [cell if cell.strip("-=_") else "" for cell in column]
        for level, cell in enumerate(column):
            if cell and ((of_units[level] and (words[level] or len(cell) < 3)) or (level and units.is_unit(cell))):
                unit, words[level] = (unit if units.spelled(unit) and units.is_unit(unit) else cell), ""
            elif level and (_AGS_HEADING.fullmatch(cell) or re.fullmatch(r"\d\)", cell)) and any(words[:level]):
                words[level] = cell if headers.meaning(cell) and not any(map(headers.meaning, words[:level])) else ""
        # In a CSV file, a merged cell's text is in its first column only.
        for level, cell in enumerate(words):
            below = any(each and each != cell for each in words[level + 1 :])
            if cell or not below:
                groups[level:] = [cell if below else ""] + [""] * (len(rows) - level - 1)
            words[level] = cell or groups[level]
        stacks.append((list(dict.fromkeys(filter(None, words))), unit))
    return stacks


def _is_ours(names: list[str]) -> bool:
    return "\n".join(["", *PLACE_COLUMNS, ""]) in "\n".join(["", *names, ""])


def _meaning(words: list[str], unit: str) -> Meaning | None:
    """By all of a column's words, or else by the lower ones."""
    for start in range(len(words)):
        text = " ".join(words[start:])
        if found := headers.meaning(text) or (headers.meaning(f"{text} ({unit})") if unit else None):
            if found.name == "state" and units.spelled(unit):
                found = headers.meaning(f"{text} ({unit})") or found
            found = replace(found, unit=found.unit or unit) if found.numeric else found
            return headers.under(" ".join(words[:start]), found) if start else found
    return None


def _other_table(rows: list[list[str]], meanings: list[Meaning | None], extent: int) -> int:
    """Past a gap, a second column of depths starts another table, as do numbers where the header should be."""
    depths = [k for k, each in enumerate(meanings) if each and each.name == "depth" and each.rank >= 0]
    again = depths and depths[0] < extent < depths[-1]
    return extent if again or (len(rows) > 1 and any(is_value(x) for row in rows for x in row[extent:])) else _WIDEST


def _columns_named(header: str, names: list[str], stacks: list[list[str]]) -> tuple[bool, list[int]]:
    """The columns that an option means, by the strictest spelling that finds any; and whether that had their unit."""
    typed = " ".join(header.split())
    bare, unit = headers.split_unit(typed)
    cased = headers.key(bare) in _CASED

    def loose(text: str) -> str:
        return re.sub(r"\W|_", "", text) if cased else headers.key(text) or text

    ways = [
        (True, lambda name, words: name == typed),
        (True, lambda name, words: typed in words[-1:]),
        (True, lambda name, words: loose(name) == loose(typed)),
        (
            False,
            lambda name, words: (
                not unit and loose(typed) in [loose(headers.split_unit(x)[0]) for x in (name, *words[-1:])]
            ),
        ),
    ]
    for exact, fits in ways:
        if found := [
            k for k, (name, words) in enumerate(zip(names, stacks, strict=True)) if name and fits(name, words)
        ]:
            return exact, found
    return False, []
