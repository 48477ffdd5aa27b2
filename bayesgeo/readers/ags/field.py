"""Tests in the ground, but for the cone: SPT, vane and shear wave."""

import re

import numpy as np

from bayesgeo.readers import specimens, units
from bayesgeo.readers.ags.parsing import Row
from bayesgeo.readers.ags.values import Reader, Record, plain_number
from bayesgeo.readers.blows import MOST_BLOWS, SEATING_DRIVE, TEST_DRIVE, read_blows

GROUPS = {"ISPT", "IVAN", "ISTA"}
# Vane readings this close together, in m, are one test read several times.
_REPEATS = 0.25
# A remark that marks a vane's reading as one after the peak.
_RESIDUAL = re.compile(r"(?i)\W*(residual|remou?lded)( (result|value|reading|strength|test))?\W*")
# A seating drive is stopped at this many blows.
_MOST_SEATING = 25


def spts(reader: Reader) -> list[Record]:
    """Blow counts as measured, with any N60 and energy ratio. A refusal is a lower bound."""
    records = []
    for row in reader.groups.rows("ISPT"):
        if not (record := reader.record(row, "ISPT_TOP")):
            continue
        stated, reported = read_blows(row.text("ISPT_NVAL")), read_blows(row.text("ISPT_REP"))
        increments = [plain_number(row, f"ISPT_INC{k}") for k in range(3, 7)]
        if stated.n is None:
            reader.take(record, row, {"ISPT_NVAL": ("spt_n", "")})
        others = (stated.n, plain_number(row, "ISPT_MAIN"), reported.n, sum(increments))
        blows = next((n for n in (record.values.get("spt_n"), *others) if n is not None and 0 <= n <= 1000), None)
        if blows is not None:
            record.values["spt_n"] = float(blows)
        if plain_number(row, "ISPT_N60") > 0 or not blows:
            reader.take(record, row, {"ISPT_N60": ("spt_n60", "")})
        if not record.values:
            reader.log.skip("ISPT", row.line, "the SPT", "gives no blow count")
            continue
        if stated.short or reported.short or _stopped_short(row, blows or 0, reported.short, increments):
            record.values |= {f"{name}_bound": ">" for name in ("spt_n", "spt_n60") if name in record.values}
        reader.take(record, row, {"ISPT_ERAT": ("energy_ratio", "%")})
        reader.gave.add("ISPT")
        records.append(record)
    return records


def _stopped_short(row: Row, blows: float, in_words: bool | None, increments: list[float]) -> bool:
    """Whether the lengths show that the test drive fell short; if there are none, whether the blows do."""

    def millimetres(*headings: str) -> float:
        factors = [units.factor(row.units.get(heading, ""), "mm") or 1 for heading in headings]
        length = float(np.nansum([plain_number(row, x) * factor for x, factor in zip(headings, factors, strict=True)]))
        # Under 1, it is in metres whatever the unit says.
        return round(1000 * length if length < 1 else length)

    if driven := millimetres(*(f"ISPT_PEN{k}" for k in range(3, 7))):
        return driven < TEST_DRIVE
    counted = int(np.isfinite(increments).sum())
    if whole := millimetres("ISPT_NPEN"):
        if whole - (millimetres("ISPT_PEN1", "ISPT_PEN2") or SEATING_DRIVE) >= TEST_DRIVE:
            return False
        # Some files give the test drive alone, and a seating drive may have been stopped early.
        early = plain_number(row, "ISPT_SEAT") >= _MOST_SEATING or counted == 4 or in_words is False
        return blows >= MOST_BLOWS or not (whole == TEST_DRIVE or (whole > TEST_DRIVE and early))
    if in_words is False or "ISPT_NVAL" in row.cells:
        return False
    return blows >= MOST_BLOWS or (
        counted < 4 and ("ISPT_MAIN" in row.cells and (counted > 0 or "ISPT_SEAT" not in row.cells))
    )


def vanes(reader: Reader) -> list[Record]:
    """Vane tests, each the mean of its repeated readings."""
    readings = []
    for row in reader.groups.rows("IVAN"):
        words = " ".join(reader.spelled_out(row, heading) for heading in ("IVAN_TYPE", "IVAN_METH", "IVAN_REM"))
        kind = reader.condition(row)
        if specimens.PENETROMETER in (kind, specimens.named(words)) and "vane" not in words.lower():
            reader.set_aside(row, specimens.PENETROMETER, "the reading")
        elif kind == specimens.TREATED:
            reader.set_aside(row, kind, "the reading")
        elif record := reader.record(row, "IVAN_DPTH"):
            remoulded = kind == specimens.REMOULDED or _RESIDUAL.fullmatch(row.text("IVAN_REM"))
            peak = "sur" if remoulded and not plain_number(row, "IVAN_IVAR") > 0 else "su"
            reader.take(record, row, {"IVAN_IVAN": (peak, "kPa"), "IVAN_IVAR": ("sur", "kPa")})
            by_hand = re.search(r"(?i)hand|\bhv|torvane", words) or re.match(r"(?i)h?v", row.text("IVAN_IVAN"))
            # A trial pit's vane is a hand vane, whatever its type says.
            if record.values:
                record.values["test"] = "lab_vane" if by_hand or record.location.upper().startswith("TP") else "vane"
                readings.append(record)
    sets: list[list[Record]] = []
    for record in sorted(readings, key=lambda r: (r.location, r.depth)):
        if sets and sets[-1][0].location == record.location and record.depth - sets[-1][0].depth <= _REPEATS:
            sets[-1].append(record)
            reader.log.skip("IVAN", record.row.line, "the vane reading", "averaged with its repeats")
        else:
            sets.append([record])
    for repeats in sets:
        values = {key: value for record in repeats for key, value in record.values.items()}
        for name in values.keys() & {"su", "sur"}:
            values[name] = float(np.mean([record.values[name] for record in repeats if name in record.values]))
        repeats[0].values = values
    return [repeats[0] for repeats in sets]


def shear_waves(reader: Reader) -> list[Record]:
    """Shear wave velocities from seismic cones and downhole tests, at the middle of each interval."""
    records, seen = [], set()
    # Of several analyses of one interval, that between two receivers is the best.
    for row in sorted(reader.groups.rows("ISTA"), key=lambda row: not row.text("ISTA_MIVL").upper().startswith("T")):
        if not row.text("ISTA_WVTY").upper().startswith("S"):
            reader.log.skip("ISTA", row.line, "the velocity", "not marked as a shear wave's")
        elif row.text("ISTA_IVAL").upper().startswith("Y"):
            reader.log.skip("ISTA", row.line, "the velocity", "marked as invalid")
        elif record := reader.record(row, "ISTA_DPTH" if "ISTA_DPTH" in row.cells else "ISTA_TOP"):
            if "ISTA_DPTH" not in row.cells:
                record.depth = float(np.nanmean([record.depth, reader.number(row, "ISTA_BASE", "depth", "m")]))
            reader.take(record, row, {"ISTA_WVL": ("vs", "m/s")})
            if (key := (record.location, row.text("ISTG_TESN"), record.depth)) in seen:
                reader.log.skip("ISTA", row.line, "the velocity", "another analysis of one interval, which counts once")
            elif record.values:
                seen.add(key)
                records.append(record)
    return sorted(records, key=lambda record: record.row.line)
