"""A table's text: its labels, the columns that are carried along, and the names in its titles."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from bayesgeo.errors import count
from bayesgeo.readers.grids import Grid
from bayesgeo.readers.reading import Log
from bayesgeo.readers.tables.body import Body
from bayesgeo.readers.tables.headers import key
from bayesgeo.readers.tables.layout import SEARCHED, Layout, texts
from bayesgeo.soil import descriptions
from bayesgeo.soil.quantities import QUANTITIES, SOILS, Array
from bayesgeo.soil.table import labels

_SOUNDING = ("cpt", "cptu", "testid", "testno", "testname", "name", "id")
_AREA_RATIO = re.compile(r"(?i)(?:area (?:ratio|factor|quotient)|arealforhold|areafaktor)\D{0,12}(0[.,]\d+|1[.,]0*\b)")
_HOLE = re.compile(
    r"(?i)^(?:bore ?hole|sounding|hole|boring|cptu?)(?: ?(?:id|no\.?|name))? ?[: ] ?([\w/-]*\d[\w/-]*)(?:,|$| )"
)


def trimmed(content: Sequence[Any]) -> Array:
    """Cells as trimmed text, without the apostrophe that guards it from a spreadsheet or the pair that quotes it."""
    codes, different = pd.factorize(labels(pd.DataFrame({"x": pd.Series(content, dtype=object)}), "x"))
    plain = [re.sub(r"^'(.*)'$|^'(?=[=+\-@])", lambda found: found[1] or "", text) for text in different]
    return np.array([" ".join(text.split()) for text in plain], dtype=object)[codes]


def carried(content: Sequence[Any]) -> pd.Series:
    """A column that is not used: as numbers if it is all numbers."""
    cells = pd.Series(content, dtype=object)
    for clean in (False, True):
        cells = pd.Series(trimmed(content), dtype=object) if clean else cells
        numbers = pd.to_numeric(cells.where(cells != ""), errors="coerce")
        if numbers.dtype.kind in "fiu" and (numbers.notna() == (cells != "")).all():
            return numbers
    return cells


def as_labels(name: str, content: Sequence[Any]) -> Array:
    codes, different = pd.factorize(trimmed(content))
    words = ["" if text.lower() in ("-", "n/a", "nan", "#n/a") else text for text in different]
    if name == "soil":
        words = [text.lower() if text.lower() in SOILS else descriptions.soil_described(text[:2000]) for text in words]
    elif name in ("site", "region", "location", "layer"):
        spelling: dict[str, str] = {}
        words = [spelling.setdefault(text.casefold(), text) for text in words]
    return np.array(words, dtype=object)[codes]


def filled_down(table: pd.DataFrame, log: Log) -> pd.DataFrame:
    """A name that stands only on the first row of its block is given to the whole block."""
    for name in ("site", "region", "location"):
        if name in table and len(table):
            column = table[name].where(table[name] != "")
            given = column.dropna()
            starts = set(table.index[table["site"] != table["site"].shift()]) if "site" in table else set()
            once = given.is_unique or (name != "site" and (given != given.shift()).all()) or set(given.index) == starts
            if table[name].iloc[0] and len(given) < len(table) and once:
                table[name] = column.ffill()
                log.note(
                    log.at(),
                    f"{count(len(table) - len(given), 'row')} took the {name} of the row above.",
                    kind="guessed-rows",
                )
    return table


def read_titles(table: pd.DataFrame, grid: Grid, layout: Layout, body: Body, log: Log) -> None:
    """A hole's name and a cone's area ratio, where they stand above the rows and not in a column of their own."""
    above = [
        " ".join(filter(None, texts(row)))[:300] for row in grid.rows[max(layout.first - SEARCHED, 0) : layout.body]
    ]
    ratios = [float(found[1].replace(",", ".")) for found in map(_AREA_RATIO.search, above) if found]
    if ratios and "qc" in table and "area_ratio" not in table and ratios[-1] > QUANTITIES["area_ratio"].low:
        table["area_ratio"] = ratios[-1]
        log.columns.append((grid.sheet, "above the table", "area_ratio", "", f"{ratios[-1]:g}"))
    if "location" not in table and ("qc" in table or "qt" in table) and "su" not in table:
        for header in [x for x in table if key(x) in _SOUNDING and not is_numeric_dtype(table[x])][:1]:
            table["location"] = table[header]
            log.columns.append((grid.sheet, header, "location", "", "the sounding's name"))
    if "location" not in table:
        codes, titles = pd.factorize(np.array(body.titles, dtype=object))
        names = pd.Series([found[1] if found else None for found in map(_HOLE.search, titles)], dtype=object)
        first = next((found[1] for found in map(_HOLE.search, above[::-1]) if found), "")
        if first or names.notna().any():
            table["location"] = [name if isinstance(name, str) else first for name in names.iloc[codes].ffill()]
            log.columns.append((grid.sheet, "above the rows", "location", "", ""))
    if "area_ratio" in table:
        # It is written once for a push.
        table["area_ratio"] = table["area_ratio"].groupby(labels(table, "location")).ffill()
