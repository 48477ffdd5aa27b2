"""A table whose rows are an oedometer's load steps, not samples."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from bayesgeo.errors import count
from bayesgeo.notes import Place
from bayesgeo.readers import oedometer, units
from bayesgeo.readers.reading import Log
from bayesgeo.readers.tables import headers
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.steps import Steps
from bayesgeo.soil.table import labels, numbers

_STEP = re.compile(r"(?:load)?(?:step|stage|increment|incr|inc|trinn|steg|stap|stufe|palier|escalon)(?:no|nr|number)?")
_SPECIMEN = re.compile(r"(?:sample|specimen|test|tube)(?:id|no|ref|number|name)?")
_FROM, _TO = (
    re.compile(rf"(?:stress|load|pressure)?(?:{words})(?:stress|load|pressure)?")
    for words in ("from|start|initial", "to|end|final")
)
# What belongs to one step, and not to the specimen.
_OF_A_STEP = ["e0", "eoed", "eoed_stress", "mv", "cv", "c_alpha"]


def ends_of_ranges(table: pd.DataFrame, unit_of: Mapping[str, str]) -> dict[str, Array]:
    """The load at each step's end, by its header, if two columns that were not read give the steps as from and to."""
    ends = []
    for pattern in (_FROM, _TO):
        for column in table:
            words, unit = headers.split_unit(str(column))
            factor = units.factor(unit or unit_of.get(str(column)) or "kPa", "kPa")
            if pattern.fullmatch(headers.key(words)) and factor and table[column].dtype.kind in "fi":
                ends.append((str(column), factor * table[column].to_numpy(dtype=float)))
                break
    return (
        dict(ends[1:])
        if len(ends) == 2 and len(table) > 2 and np.isclose(ends[0][1][1:], ends[1][1][:-1]).mean() > 0.5
        else {}
    )


def as_tests(
    table: pd.DataFrame, stresses: dict[str, Array], response: tuple[str, str], on: Place, log: Log
) -> pd.DataFrame:
    """One row for each run of load steps.

    `stresses` has the columns that could be the load, by name. `response` is the header and the quantity that
    answer it.
    """
    e, mv = numbers(table, "e0"), numbers(table, "mv")
    by_modulus, void_header = np.where(np.isnan(mv), 1000 / numbers(table, "eoed"), mv), response[0]
    if not stresses or np.isnan(np.fmin(e, by_modulus)).all() or "su" in table:
        return table
    name, stress = next(iter(stresses.items()))
    carried = {headers.key(str(column)): column for column in table}
    numbered = [column for bare, column in carried.items() if _STEP.fullmatch(bare)]
    keys = {column: labels(table, column) for bare, column in carried.items() if _SPECIMEN.fullmatch(bare)}
    # A specimen's depth may stand on its first step only.
    depth = pd.Series(numbers(table, "depth")).ffill()
    keys |= {"site": labels(table, "site"), "location": labels(table, "location"), "depth": depth.fillna(-1)}
    same = pd.DataFrame(keys)
    starts = (same != same.shift()).any(axis=1)
    for column in numbered:
        starts |= pd.to_numeric(table[column], errors="coerce").diff() < 0
    first, results, dropped = np.flatnonzero(starts), [], []
    for start, end in zip(first, [*first[1:], len(table)], strict=True):
        if end - start < 3 or not _is_curve(stress[start:end], e[start:end], sure=bool(numbered)):
            continue
        # Samples of one soil could lie on one curve too, and a column called e0 with no depth may be theirs.
        if void_header == "e0" and name in table and not numbered and np.isnan(depth[start]):
            log.note(
                on,
                "the rows are taken as samples. If they are load steps, add a column named step.",
                kind="guessed-rows",
            )
            continue
        part = table.iloc[start:end]
        steps = Steps(stress[start:end], e[start:end], mv[start:end], numbers(part, "cv"), numbers(part, "c_alpha"))
        # One void ratio beside every step is that before the first. Moduli count only where no void ratio falls.
        initial = bool(np.ptp(steps.e) == 0 and np.isfinite(by_modulus[start:end]).all())
        if initial or np.isnan(steps.e).all():
            strains = by_modulus[start:end] / 1000 * np.diff(steps.stress, prepend=0)
            steps = replace(steps, e=(1 + steps.e) * np.cumprod(1 - strains) - 1, mv=by_modulus[start:end])
        results.append(
            oedometer.values_of(steps, [x for x in ("cc", "cr", "sigma_p") if np.isfinite(numbers(part, x)).any()])
        )
        row = {column: _of_the_specimen(part[column]) for column in part} | dict.fromkeys(
            [*_OF_A_STEP, name, *numbered], np.nan
        )
        dropped.append((start, end, row | results[-1] | ({"e0": e[start]} if initial or stress[start] == 0 else {})))
    if not results:
        return table
    keep = np.ones(len(table), dtype=bool)
    for start, end, _ in dropped:
        keep[start:end] = False
    log.note(
        on,
        f"{count((~keep).sum(), 'row')} are taken as the load steps of {count(len(results), 'oedometer test')}.",
        kind="guessed-rows",
        place=Place(columns=(void_header,)),
        advice=headers.if_so("If each is a sample", void_header, response[1]),
    )
    oedometer.describe(results, log)
    tests = pd.DataFrame([row for *_, row in dropped], index=[start for start, *_ in dropped])
    joined = pd.concat([table[keep], tests] if keep.any() else [tests]).sort_index().reset_index(drop=True)
    return joined.dropna(axis=1, how="all")


def warn_of_loose_steps(table: pd.DataFrame, on: Place, log: Log) -> None:
    """Several moduli at one depth, with nothing to say at what stress, would count as that many specimens."""
    loose = np.isfinite(np.fmin(numbers(table, "eoed"), numbers(table, "mv")) + numbers(table, "depth"))
    loose &= np.isnan(numbers(table, "eoed_stress"))
    where = pd.DataFrame(
        {"hole": labels(table, "location"), "site": labels(table, "site"), "z": numbers(table, "depth")}
    )
    if loose.any() and where[loose].value_counts().max() >= 3:
        log.note(
            on,
            "three moduli or more at one depth are taken as that many specimens. If they are the load steps of "
            'one, name the column of each step\'s final stress "load (kPa)".',
            kind="guessed-rows",
        )


def _of_the_specimen(column: pd.Series) -> object:
    """What a column says of the whole specimen; nothing if it differs between the steps."""
    cells = [cell for cell in dict.fromkeys(column) if cell != "" and pd.notna(cell)]
    return cells[0] if len(cells) == 1 or (cells and column.name == "line") else np.nan if cells else column.iloc[0]


def _is_curve(stress: Array, e: Array, sure: bool) -> bool:
    """Whether the load goes in steps, and the void ratio answers it."""
    loaded = stress > 0
    rises, falls = np.diff(np.log(stress[loaded])), np.diff(e[loaded])
    if len(rises) < 2 or sure:
        return len(rises) >= 2
    return bool(np.mean(np.abs(rises) > 0.3) >= 0.75 and not (rises * falls > 0.01).any() and rises[0] > 0)
