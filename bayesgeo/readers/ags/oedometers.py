"""Oedometer tests: what the laboratory reports, and what its load steps give."""

import re
from collections.abc import Iterator

import numpy as np

from bayesgeo.readers import oedometer
from bayesgeo.readers.ags.parsing import Row
from bayesgeo.readers.ags.values import WEIGHT, Reader, Record, W, place_in_sample, plain_number, with_stages
from bayesgeo.soil.identities import VOIDS_PER_WATER
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.steps import Steps

GROUPS = {"CONG", "CONS", "ESCG", "ESCT"}
_REPORTED = {
    **{"MCI": W, "BDEN": WEIGHT, "IVR": ("e0", "")},
    **{"PCP": ("sigma_p", "kPa"), "PRCP": ("sigma_p", "kPa"), "CC": ("cc", ""), "CS": ("cr", "")},
}
# What a file may call a heading of its own, in DICT.
_DESCRIBED = {
    r"(?:max\w* |estimated |apparent )?(?:pre-?consolidation|yield) (?:pressure|stress)": ("sigma_p", "kPa"),
    r"compression index": ("cc", ""),
    r"(?:swelling|re-?compression) index": ("cr", ""),
}
# For each step: the void ratio at its start and at its end, and the coefficients of consolidation, the best first.
_STEPS = {
    "CONS": ("CONS_IVR", "CONS_INCE", ("CONS_CVRT", "CONS_CVLG", "CONS_INCV")),
    "ESCT": ("ESCT_VR0", "ESCT_VRE", ("ESCT_INCV",)),
}


def oedometers(reader: Reader) -> list[Record]:
    """A record for each specimen. What the laboratory reports comes before what is derived here."""
    rows, records, results = reader.groups.rows, [], []
    for general, stages in (("CONG", "CONS"), ("ESCG", "ESCT")):
        reported = {f"{general}_{suffix}": meaning for suffix, meaning in _REPORTED.items()} | _declared(
            reader, general
        )
        for head, increments in _each_once(reader, with_stages(rows(general), rows(stages), "INCN")):
            if kind := reader.condition(head):
                reader.set_aside(head, kind, "the oedometer test")
            elif record := reader.record(head):
                records.append(record)
                reader.take(record, head, reported)
                if increments:
                    results.append(oedometer.values_of(_steps(reader, record, increments), record.values))
                    record.values |= results[-1]
    derived = "cc, cr, eoed, sigma_p"
    reader.relabel(["CONS_INCF", "CONS_INCE", "CONS_IVR", "ESCT_INCF", "ESCT_VR0", "ESCT_VRE"], derived)
    oedometer.describe(results, reader.log)
    return records


def _each_once(reader: Reader, tests: list[tuple[Row, list[Row]]]) -> Iterator[tuple[Row, list[Row]]]:
    """Some files give each step of one specimen a SPEC_REF of its own, and some list a whole test under two."""
    by_place: dict[tuple[str, ...], list[tuple[Row, list[Row]]]] = {}
    for head, steps in tests:
        by_place.setdefault(place_in_sample(head), []).append((head, steps))
    for own in by_place.values():
        numbers = [plain_number(steps[0], f"{steps[0].group}_INCN") for _, steps in own if len(steps) == 1]
        if len(own) == len(set(numbers)) > 1 and np.isfinite(numbers).all():
            own = [own[k] for k in np.argsort(numbers)]
            reader.log.assume("Oedometer steps of one sample that each have their own SPEC_REF are one test.")
            own = [(own[0][0], [steps[0] for _, steps in own])]
        seen = set()
        for head, steps in own:
            curve = tuple(row.text(f"{row.group}_{end}") for row in steps for end in ("INCF", "INCE", "VRE", "INMV"))
            if len(steps) > 1 and curve in seen:
                reader.log.skip(head.group, head.line, "the oedometer test", "it repeats the steps of another")
            else:
                yield head, steps
            seen.add(curve)


def _declared(reader: Reader, group: str) -> dict[str, tuple[str, str]]:
    return {
        heading: meaning
        for heading, row in reader.declared.items()
        for words, meaning in _DESCRIBED.items()
        if heading.startswith(group) and re.fullmatch(rf"(?i){words}(?:[ ,(]+\S{{1,4}})?", row.text("DICT_DESC"))
    }


def _steps(reader: Reader, record: Record, rows: list[Row]) -> Steps:
    group = rows[0].group
    start_heading, end_heading, cv_headings = _STEPS[group]

    def column(heading: str, name: str, unit: str = "") -> np.ndarray:
        return np.array([reader.number(row, heading, name, unit) for row in rows])

    stress, mv = column(f"{group}_INCF", "sigma_v_eff", "kPa"), column(f"{group}_INMV", "mv", "m2/MN")
    mv[[plain_number(row, f"{group}_INMV") == 0 for row in rows]] = 0
    start, end = column(start_heading, "e0"), column(end_heading, "e0")
    # Some programs print whole numbers, which say nothing.
    start, end = (ratios if np.nansum(ratios % 1) else np.full(len(rows), np.nan) for ratios in (start, end))
    if "e0" not in record.values and np.isfinite(start[0]):
        record.values["e0"] = float(start[0])
    end = np.where(np.isnan(end), np.append(start[1:], np.nan), end)
    # Where the file has no void ratio, mv says how the specimen shrank.
    before, shrinkage = record.values.get("e0", np.nan), 1 - mv / 1000 * np.diff(stress, prepend=0)
    for k in range(len(rows)):
        before = end[k] = end[k] if np.isfinite(end[k]) else (1 + before) * shrinkage[k] - 1
    cv = np.full(len(rows), np.nan)
    for heading in cv_headings:
        cv = np.where(np.isnan(cv), column(heading, "cv", "m2/yr"), cv)
    return Steps(stress, end, mv, cv, _creep(reader, record, column(f"{group}_INSC", "c_alpha"), end))


def _creep(reader: Reader, record: Record, strain: Array, void_ratio: Array) -> Array:
    """c_alpha is a fall in void ratio, and the file has a strain. With none, the clay is taken as saturated."""
    if not np.isfinite(strain).any():
        return strain
    starts = [record.values.get("e0", np.nan), *void_ratio, VOIDS_PER_WATER * record.values.get("w", np.nan)]
    e0 = next((x for x in starts if np.isfinite(x)), np.nan)
    if np.isnan(e0):
        words = (
            "A coefficient of secondary compression is not used: it is a strain, and its test has no void ratio or w."
        )
        reader.log.note(reader.log.at(), words, kind="set-aside")
    else:
        reader.log.assume(
            "The coefficient of secondary compression is taken as a strain, so c_alpha is 1 + e0 times it."
        )
    return strain * (1 + e0)
