"""A table's text: its labels, the columns that are carried along, and the names in its titles."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.errors import count, listing
from bayesgeo.notes import Place
from bayesgeo.readers.grids import Grid
from bayesgeo.readers.reading import Log
from bayesgeo.readers.tables import headers
from bayesgeo.readers.tables.body import Body
from bayesgeo.readers.tables.layout import SEARCHED, Layout, texts
from bayesgeo.soil import descriptions
from bayesgeo.soil.quantities import QUANTITIES, Array
from bayesgeo.soil.table import labels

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
        words = [descriptions.soil_named(text) for text in words]
    elif name in ("site", "region", "location", "layer"):
        spelling: dict[str, str] = {}
        words = [spelling.setdefault(text.casefold(), text) for text in words]
    return np.array(words, dtype=object)[codes]


def names_projects(header: str) -> bool:
    return headers.key(header) in ("project", "projectname")


def within_projects(table: pd.DataFrame, on: Place, log: Log) -> pd.DataFrame:
    """Sites of one name in several projects are different ground, and each takes its project's name too."""
    header = next(filter(names_projects, table), None)
    if header is None or "site" not in table:
        return table
    site, project = pd.Series(labels(table, "site")), pd.Series(labels(table, header))
    project = project.where(project != "").groupby(site).ffill()
    shared = (project.groupby(site).transform("nunique") > 1) & project.notna() & (site != "")
    if shared.any():
        log.assume(
            on, f"the sites {listing(site[shared].unique())} are in several projects, and are told apart by them."
        )
    named = {"site": site.mask(shared, project + ": " + site).to_numpy(), "project": project.fillna("").to_numpy()}
    return table.drop(columns=header).assign(**named)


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


def above(grid: Grid, layout: Layout) -> list[str]:
    """The lines of text that stand over a table's header."""
    rows = grid.rows[max(layout.first - SEARCHED, 0) : layout.first]
    return [" ".join(filter(None, texts(row)))[:300] for row in rows]


def _heading(grid: Grid, layout: Layout) -> list[str]:
    return above(grid, replace(layout, first=layout.body))


def holes_in_titles(grid: Grid, layout: Layout, body: Body) -> list[str]:
    """Each row's hole, if the words above the rows name any; else nothing."""
    codes, titles = pd.factorize(np.array(body.titles, dtype=object))
    names = pd.Series([found[1] if found else None for found in map(_HOLE.search, titles)], dtype=object)
    first = next((found[1] for found in map(_HOLE.search, _heading(grid, layout)[::-1]) if found), "")
    if not first and names.isna().all():
        return []
    return [name if isinstance(name, str) else first for name in names.iloc[codes].ffill()]


def read_titles(table: pd.DataFrame, grid: Grid, layout: Layout, body: Body, log: Log) -> None:
    """A hole's name and a cone's area ratio, where they stand above the rows and not in a column of their own."""
    ratios = [float(found[1].replace(",", ".")) for found in map(_AREA_RATIO.search, _heading(grid, layout)) if found]
    if ratios and "qc" in table and "area_ratio" not in table and ratios[-1] > QUANTITIES["area_ratio"].low:
        table["area_ratio"] = ratios[-1]
        log.columns.append((grid.sheet, "above the table", "area_ratio", "", f"{ratios[-1]:g}"))
    if "location" not in table and (holes := holes_in_titles(grid, layout, body)):
        table["location"] = holes
        log.columns.append((grid.sheet, "above the rows", "location", "", ""))
    if "area_ratio" in table:
        # It is written once for a push.
        table["area_ratio"] = table["area_ratio"].groupby(labels(table, "location")).ffill()
