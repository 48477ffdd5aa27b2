"""One sheet, or one CSV file, as a tidy table."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.errors import InputError, count, listing
from bayesgeo.readers import cells, headers
from bayesgeo.readers.columns import Column, convert
from bayesgeo.readers.grids import Grid
from bayesgeo.readers.headers import DOUBLE, TEXT_COLUMNS, Meaning
from bayesgeo.readers.layout import Layout
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import Log
from bayesgeo.readers.soils import soil_described
from bayesgeo.soil.quantities import QUANTITIES, SOILS, TESTS, Array, bound_column
from bayesgeo.soil.table import PLACE_COLUMNS, labels

_SUMMARY = re.compile(
    r"(average|avg|mean|median|min(imum)?|max(imum)?|total|sum|count|st(andard|d)?\.? ?dev(iation)?|sd|std|cov)\W*",
    re.I,
)
_GRADING = re.compile(r"d ?_?(10|30|60)|uniformity|curvature", re.I)
_STRENGTHS = ("su", "su_ratio")


def read_sheet(grid: Grid, layout: Layout, options: Options, log: Log) -> pd.DataFrame:
    """The rows under the header, in the package's names and units."""
    sheet = grid.sheet
    rows, lines = _body(grid, layout, log)
    content = list(zip(*rows, strict=True)) or [() for _ in layout.headers]
    meanings = _settled(layout, sheet, log)
    columns = {
        k: Column(layout.headers[k], meaning, content[k])
        for k, meaning in enumerate(meanings)
        if meaning and meaning.name not in TEXT_COLUMNS
    }
    marks = set().union(*(cells.proven_marks(column.numbers) for column in columns.values()))
    # Where semicolons are used, 1.069 is as likely to be a thousand.
    marks = marks or ({".", ","} if grid.separator == ";" else marks)
    table = pd.DataFrame({"file": log.file, "sheet": sheet, "line": lines})
    strengths: dict[str, dict[str, Array]] = defaultdict(dict)
    for k, (header, meaning) in enumerate(zip(layout.headers, meanings, strict=True)):
        if meaning is None:
            if header:
                taken = header in table or header in (*QUANTITIES, *TEXT_COLUMNS)
                table[f"{header} (column {k + 1})" if taken else header] = _carried(content[k])
                if turned := sum("horizontal" in str(cell).lower() for cell in content[k]):
                    log.notes.append(
                        f'{log.file}: "{header}" calls {count(turned, "specimen")} horizontal. They are read like '
                        "the others; remove them if the load is vertical."
                    )
        elif k not in columns:
            if meaning.name not in PLACE_COLUMNS:
                table[meaning.name] = _labels(meaning.name, header, content[k], log)
        else:
            values, bound = convert(columns[k], marks, sheet, lines, options, log)
            name, test = meaning.gives
            found = {name: values} | ({bound_column(name): bound} if bound.any() else {})
            if name in _STRENGTHS:
                strengths[test] |= found
            else:
                table = table.assign(
                    **{n: table[n].fillna(pd.Series(x)) if n in table else x for n, x in found.items()}
                )
    return _remoulded_apart(_a_row_a_test(_filled_down(table, log), strengths))


def _body(grid: Grid, layout: Layout, log: Log) -> tuple[list[list[Any]], Array]:
    """The rows of data, cut to the header's width. Notes, summaries and repeated headers are set aside."""
    width = len(layout.headers)
    numeric = [k for k, meaning in enumerate(layout.meanings) if meaning and meaning.name not in TEXT_COLUMNS]
    for row in grid.rows[: layout.first]:
        if title := " ".join(dict.fromkeys(filter(None, (str(cell).strip() for cell in row)))):
            log.assumptions.append(f'{log.file} says above its table: "{title[:300]}"')
    header_rows = [[str(cell).strip() for cell in row] for row in grid.rows[layout.first : layout.body]]
    rows, lines, gap = [], [], False
    for row, line in zip(grid.rows[layout.body :], grid.lines[layout.body :], strict=True):
        texts = [str(cell).strip() for cell in row]
        words = list(dict.fromkeys(filter(None, texts)))
        if not any(word.strip("`-=_*") for word in words):
            gap = True
            continue
        row = row[:width] + [""] * (width - len(row))
        if texts in header_rows:
            log.skip(grid.sheet, line, "the row", "repeats the header")
        elif _SUMMARY.fullmatch(words[0]) and (len(words[0]) > 3 or gap or line >= grid.lines[-1] - 6):
            log.skip(grid.sheet, line, f"the row {words[0]}", "a summary, not a test")
            log.notes.append(f'{log.where(grid.sheet, line)}: "{words[0]}" is a summary row, and is set aside.')
        elif _is_remark(texts, words, numeric, gap):
            log.skip(grid.sheet, line, f'"{" ".join(words)[:80]}"', "a note, with no numbers")
        elif grid.separator and any(texts[width:]):
            raise InputError(
                f"{log.where('', line)}: has {len(texts)} cells under {width} headers, so its values may be in the "
                "wrong columns. Put quotes round any cell that holds the separator, such as a decimal comma."
            )
        else:
            rows.append(row)
            lines.append(line)
            gap = False
    return rows, np.array(lines, dtype=int)


def _is_remark(texts: list[str], words: list[str], numeric: list[int], gap: bool) -> bool:
    """Whether a row has no number, and is a line of prose or stands apart from the table."""
    if any(cells.number(texts[k]) for k in numeric if k < len(texts)):
        return False
    if all(cells.tidy(texts[k]) in cells.NOTHING | cells.NON_PLASTIC for k in numeric if k < len(texts)):
        return len(words) == 1 and (gap or " " in words[0] or words[0].endswith(":"))
    return gap or len(words) == 1 or words[0].count(" ") > 1 or words[0].endswith(":")


def _settled(layout: Layout, sheet: str, log: Log) -> list[Meaning | None]:
    """One column for each thing, and a record of what each column was taken for."""
    meanings = list(layout.meanings)
    for k, (header, meaning) in enumerate(zip(layout.headers, meanings, strict=True)):
        beside_cc = headers.key(header) == "cur" and any(other and other.name == "cc" for other in meanings)
        if beside_cc and meaning and not (meaning.unit or meaning.mapped):
            meanings[k] = Meaning("cr")
            log.notes.append(
                f'{log.file}: "{header}", beside cc and with no unit, is taken as the unloading index cr. '
                f'If it is the remoulded strength, give --column "{header}=sur".'
            )
    rivals = defaultdict(list)
    for k, meaning in enumerate(meanings):
        if meaning:
            rivals[meaning.gives].append((meaning.rank, k))
    for (name, _), ranked in rivals.items():
        best = [k for rank, k in ranked if rank == max(ranked)[0]]
        if len(best) > 1:
            twins = [layout.headers[k] for k in best]
            way = f'--column "{twins[1]}=ignore"' if twins[0] != twins[1] else "another header for one of them"
            raise InputError(
                f"{log.file}: the columns {listing(map(repr, twins))} all give {name}. Choose, with {way}."
            )
        for _, k in ranked:
            meanings[k] = meanings[k] if k in best else None
    grading = any(_GRADING.search(header) for header in layout.headers)
    for header, meaning in zip(layout.headers, meanings, strict=True):
        if meaning is None:
            like = headers.resembles(header)
            if like == "su" or (like and not any(other and other.name == like for other in meanings)):
                log.notes.append(
                    f'{log.file}: "{header}" is not used. If it is {like}, give --column "{header}={like}".'
                )
            if header:
                log.columns.append((sheet, header, "", "", "not used"))
            continue
        if not meaning.mapped:
            _question(header, meaning, grading, log)
        remark = "halved, as su by uc" if meaning.name == DOUBLE else meaning.test and f"by {meaning.test}"
        log.columns.append((sheet, header, meaning.gives[0], meaning.unit, remark))
    return meanings


def _question(header: str, meaning: Meaning, grading: bool, log: Log) -> None:
    """Speak up about a header that has two meanings in soil mechanics."""
    bare = headers.key(header)
    settle = f'--column "{header}={meaning.name}" or --column "{header}=ignore"'
    if grading and bare in ("cu", "cc") and not meaning.unit:
        other = "uniformity" if bare == "cu" else "curvature"
        raise InputError(f'{log.file}: "{header}" may be {meaning.name} or the coefficient of {other}. Give {settle}.')
    if header == "Cu" and not meaning.unit:
        log.notes.append(
            f'{log.file}: "Cu" is taken as su in kPa, not the coefficient of uniformity. Settle it with {settle}.'
        )
    if meaning.name == DOUBLE:
        log.notes.append(
            f'{log.file}: "{header}" is taken as the unconfined compressive strength, and halved to give su. '
            f'If it is su already, give --column "{header}=su".'
        )
    if headers.key(headers.split_unit(header)[0]) == "insitustress":
        log.notes.append(
            f'{log.file}: "{header}" is taken as effective. If it is total, give --column "{header}=sigma_v".'
        )


def _texts(content: Sequence[Any]) -> Array:
    """Cells as trimmed text, without the apostrophe that guards it from a spreadsheet or the pair that quotes it."""
    codes, different = pd.factorize(labels(pd.DataFrame({"x": pd.Series(content, dtype=object)}), "x"))
    plain = [re.sub(r"^'(.*)'$|^'(?=[=+\-@])", lambda found: found[1] or "", text) for text in different]
    return np.array([" ".join(text.split()) for text in plain], dtype=object)[codes]


def _carried(content: Sequence[Any]) -> Any:
    """A column that is not used: as numbers if it is all numbers."""
    texts = pd.Series(_texts(content), dtype=object)
    numbers = pd.to_numeric(texts.where(texts != ""), errors="coerce")
    return numbers if (numbers.notna() == (texts != "")).all() else texts


def _labels(name: str, header: str, content: Sequence[Any], log: Log) -> Array:
    codes, different = pd.factorize(_texts(content))
    words = ["" if text.lower() in ("-", "n/a", "nan", "#n/a") else text for text in different]
    if name == "test":
        known = [text.lower() if text.lower() in TESTS else headers.test_named(text)[0] for text in words]
        if strange := [text for text, test in zip(words, known, strict=True) if text and not test]:
            log.notes.append(
                f'{log.file}: in "{header}", {listing(strange)} is not a known strength test, so the type is left '
                f"unstated. Write {listing(TESTS, 'or', 9)}."
            )
        words = known
    elif name == "soil":
        words = [text.lower() if text.lower() in SOILS else soil_described(text) for text in words]
    elif name == "state":
        yes = "yes|y$|true|1$|" if "remo" in header.lower() else ""
        words = ["remoulded" if re.match(f"{yes}remo|recons|recomp", text.lower()) else "" for text in words]
    elif name in ("site", "region", "location", "layer"):
        spelling: dict[str, str] = {}
        words = [spelling.setdefault(text.casefold(), text) for text in words]
    return np.array(words, dtype=object)[codes]


def _filled_down(table: pd.DataFrame, log: Log) -> pd.DataFrame:
    """A name that stands only on the first row of its block is given to the whole block."""
    for name in ("site", "region", "location"):
        if name in table and len(table):
            column = table[name].where(table[name] != "")
            given = column.dropna()
            starts = set(table.index[table["site"] != table["site"].shift()]) if "site" in table else set()
            once = given.is_unique or (name != "site" and (given != given.shift()).all()) or set(given.index) == starts
            if table[name].iloc[0] and len(given) < len(table) and once:
                table[name] = column.ffill()
                log.notes.append(
                    f"{log.file}: {count(len(table) - len(given), 'row')} took the {name} of the row above."
                )
    return table


def _a_row_a_test(table: pd.DataFrame, strengths: dict[str, dict[str, Array]]) -> pd.DataFrame:
    """Where su has a column for each test type, a row for each measurement, and one for a sample that has none."""
    if set(strengths) <= {""}:
        return table.assign(**strengths.get("", {}))
    parts, none = [], np.ones(len(table), dtype=bool)
    for test, found in strengths.items():
        measured = np.any([np.isfinite(found[name]) for name in _STRENGTHS if name in found], axis=0)
        parts.append(table.assign(**found, **({"test": test} if test else {}))[measured])
        none &= ~measured
    return pd.concat([*parts, table[none]]).sort_index(kind="stable").reset_index(drop=True)


def _remoulded_apart(table: pd.DataFrame) -> pd.DataFrame:
    """The strength of a remoulded specimen is sur."""
    remoulded = labels(table, "state") == "remoulded"
    if "su" in table and (remoulded & table["su"].notna()).any():
        for su, sur in (("su", "sur"), ("su_bound", "sur_bound")):
            if su in table:
                table[sur] = table[su].where(remoulded, table.get(sur))
                table[su] = table[su].mask(remoulded)
    return table
