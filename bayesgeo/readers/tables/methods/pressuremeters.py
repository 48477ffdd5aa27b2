"""A table of pressuremeter tests, in which cu is not su, PL is no plastic limit and G is not gmax."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from bayesgeo.notes import Place
from bayesgeo.readers import specimens, units
from bayesgeo.readers.reading import Log
from bayesgeo.readers.tables import headers, words
from bayesgeo.readers.tables.body import Body
from bayesgeo.readers.tables.columns import Column
from bayesgeo.readers.tables.headers import Meaning, if_so
from bayesgeo.readers.tables.layout import Layout
from bayesgeo.soil.quantities import Array

_OWN = ("su_pmt", "g_pmt", "e_pmt", "limit_pressure")
# By their keys: the limit pressure less the stress in the ground; and Ménard's creep pressure and ratio.
_NET = re.compile(
    r"(?<!/)(?:plm?\*|p\*l)|^plm?(?:net|p0|sigmah)|^pl[em]?\*|net\w*limitpressure|limitpressurenet|limitenet|limiteneta"
)
_MENARD = re.compile(r"^p\*?f\*?$|creeppressure|pressiondefluage|presiondefluencia|^e[mp]?/pl")


def is_net_limit(header: str, unit: str) -> bool:
    """Whether it is a net limit pressure. In a column of limits, PL* has a footnote."""
    return units.is_stress(unit) and bool(_NET.search(headers.key(headers.split_unit(header)[0])))


def _shows_test(layout: Layout) -> bool:
    """Whether a column that is not read could only be a pressuremeter's."""
    unknown = [
        (x, unit) for x, unit, known in zip(layout.headers, layout.units, layout.meanings, strict=True) if not known
    ]
    keys = [(headers.key(headers.split_unit(header)[0]), unit) for header, unit in unknown]
    moduli = any(meaning and meaning.name == "e_pmt" for meaning in layout.meanings)
    # With no unit, pF is a suction.
    menard = any(_MENARD.search(key) and (units.is_stress(unit) or "/" in key or moduli) for key, unit in keys)
    return menard or any(_NET.search(key) and (units.is_stress(unit) or moduli) for key, unit in keys)


def renamed(numeric: Mapping[int, Column], layout: Layout, titles: list[str], on: Place, log: Log) -> dict[int, Column]:
    """In a table of pressuremeter tests, a strength that names no test is the pressuremeter's, and PL no limit."""
    found = dict(numeric)
    shown = _shows_test(layout) or any(len(title) < 60 and specimens.by_pressuremeter(title) for title in titles)
    moduli = any(column.meaning.name == "e_pmt" for column in found.values())
    for k, column in numeric.items():
        meaning = column.meaning
        if not units.is_stress(meaning.unit) or meaning.mapped:
            continue
        if meaning.name == "wp" and (shown or moduli):
            found[k] = replace(column, meaning=Meaning("limit_pressure", meaning.unit))
        elif meaning.name in ("e0", "e_pmt") and shown:
            found[k] = replace(column, meaning=Meaning("e_pmt", meaning.unit))
    others = {x.meaning.name for x in found.values() if x.meaning.name in _OWN and not x.meaning.short}
    for k, column in numeric.items():
        meaning = column.meaning
        untyped = meaning.name == "su" and not (meaning.test or meaning.mapped or meaning.rank < 0)
        if untyped and (shown or others) and "su_pmt" not in others:
            found[k] = replace(column, meaning=replace(meaning, name="su_pmt"))
            said = f'"{column.header}" is in a table of pressuremeter tests, and is taken as su_pmt, not su.'
            advice = if_so("If it is another test's", column.header, "su")
            log.note(on, said, kind="guessed-column", place=column.place, advice=advice)
    return found


def find_modulus(meanings: list[Meaning | None], layout: Layout, body: Body, on: Place, log: Log) -> None:
    """Give the meaning of g_pmt to a bare shear modulus that stands only on the rows of pressuremeter tests."""
    given = {meaning.name for meaning in meanings if meaning}
    for k, (header, unit) in enumerate(zip(layout.headers[: layout.beside], layout.units, strict=False)):
        bare = headers.key(headers.split_unit(header)[0]) in ("g", "shearmodulus", "shearmodulusg")
        if meanings[k] or not bare or not units.is_stress(unit) or "g_pmt" in given:
            continue
        filled, rows = np.isfinite(Column(header, Meaning("g_pmt"), body.columns[k]).rough), _rows(meanings, body)
        if filled.any() and (rows[filled].all() if rows.any() else not given.isdisjoint(_OWN)):
            meanings[k] = Meaning("g_pmt", unit)
            said = (
                f'"{header}" is of pressuremeter tests, and is taken as g_pmt, from a loop of unloading and reloading.'
            )
            advice = if_so("If it is of the first loading", header, "g_pmt_initial")
            log.note(on, said, kind="guessed-column", place=Place(columns=(header,)), advice=advice)
            return


def _rows(meanings: list[Meaning | None], body: Body) -> Array:
    """Those in which a cell names the test."""
    found = np.zeros(len(body.lines), dtype=bool)
    for meaning, content in zip(meanings, body.columns, strict=True):
        if meaning is None or meaning.name == "test":
            texts = words.trimmed(content)
            found |= np.isin(texts, [text for text in set(texts) if specimens.by_pressuremeter(text)])
    return found
