"""Index tests, quick strengths and small-strain stiffness, measured on samples."""

import numpy as np

from bayesgeo.readers import specimens, units
from bayesgeo.readers.ags.parsing import Row
from bayesgeo.readers.ags.values import WEIGHT, Reader, Record, W, by_specimen, distinct, plain_number, with_stages
from bayesgeo.readers.reading import CONSOLIDATED

_INDEX = {
    "LLPL": {"LLPL_LL": ("wl", "%"), "LLPL_PL": ("wp", "%"), "LLPL_PI": ("ip", "%")},
    "LNMC": {"LNMC_MC": W},
    "CLSS": {
        "CLSS_NMC": W,
        "CLSS_LL": ("wl", "%"),
        "CLSS_PL": ("wp", "%"),
        "CLSS_BDEN": WEIGHT,
        "CLSS_PD": ("gs", ""),
    },
    "LDEN": {"LDEN_BDEN": WEIGHT, "LDEN_MC": W},
    "LPDN": {"LPDN_PDEN": ("gs", "")},
    "GRAG": {"GRAG_CLAY": ("clay_fraction", "%")},
    "LDYN": {"LDYN_SWAV": ("vs", "m/s"), "LDYN_SG": ("gmax", "GPa")},
}
# What remoulding a specimen changes, of those.
_STRUCTURED = ("LDEN", "LDYN")
# The group, its peak and remoulded strengths, and the test type.
_QUICK_STRENGTHS = (
    ("LVAN", "LVAN_VNPK", "LVAN_VNRM", "lab_vane"),
    ("CLSS", "CLSS_VNPK", "CLSS_VNRM", "lab_vane"),
    ("CLSS", "CLSS_HVP", "CLSS_HVR", "lab_vane"),
    ("LFCN", "LFCN_FCPK", "LFCN_FCRM", "fall_cone"),
)
_PENETROMETERS = {"LPEN": "LPEN_PPEN", "IPEN": "IPEN_IPEN", "CLSS": "CLSS_PPEN"}
GROUPS = {*_INDEX, *_PENETROMETERS, "GRAD", "GRAT", "LVAN", "LFCN", "RESG", "RESD"}
# In mm, and in % of shear strain.
_CLAY_SIZE, _SMALL_STRAIN = 0.002, 0.002


def index_tests(reader: Reader) -> list[Record]:
    """A record for each test of the ground as it lies."""
    records = []
    for group, headings in _INDEX.items():
        for row in (row for row in distinct(reader.groups.rows(group)) if headings.keys() & row.cells.keys()):
            kind = reader.condition(row)
            if kind == specimens.TREATED or (kind == specimens.REMOULDED and group in _STRUCTURED):
                reader.set_aside(row, kind)
            elif row.text("LNMC_ISNT").upper().startswith("N"):
                reader.log.skip(group, row.line, "the test", "marked as not the natural water content")
            elif record := reader.record(row):
                reader.take(record, row, headings)
                records.append(record)
    graded = {(record.location, record.sample) for record in records if "clay_fraction" in record.values}
    return records + [record for record in _gradings(reader) if (record.location, record.sample) not in graded]


def _gradings(reader: Reader) -> list[Record]:
    records = []
    for rows in by_specimen(reader.groups.rows("GRAD", "GRAT")).values():
        group = rows[0].group
        sizes, passing = (np.array([plain_number(row, f"{group}_{x}") for row in rows]) for x in ("SIZE", "PERP"))
        unit = units.spelled(rows[0].units.get(f"{group}_SIZE", ""))
        sizes *= 0.001 if unit in ("um", "μm", "micron", "microns") else units.factor(unit, "mm") or np.nan
        known = np.flatnonzero((sizes > 0) & (passing >= 0) & (passing <= 100))
        known = known[np.argsort(sizes[known])]
        if len(known) and sizes[known[0]] <= _CLAY_SIZE <= sizes[known[-1]] and (record := reader.record(rows[0])):
            record.values["clay_fraction"] = float(np.interp(np.log(_CLAY_SIZE), np.log(sizes[known]), passing[known]))
            reader.log.columns.append((group, f"{group}_PERP", "clay_fraction", "%", "read off the curve at 2 µm"))
            reader.gave.add(group)
            records.append(record)
    return records


def quick_strengths(reader: Reader) -> list[Record]:
    """Laboratory vanes and fall cones. Pocket penetrometers are set aside."""
    records = []
    for group, peak, remoulded, test in _QUICK_STRENGTHS:
        for row in (row for row in distinct(reader.groups.rows(group)) if peak in row.cells or remoulded in row.cells):
            kind = reader.condition(row)
            if kind in (specimens.TREATED, specimens.PENETROMETER):
                reader.set_aside(row, kind)
            elif record := reader.record(row):
                # Beside a remoulded strength, a remark about remoulding is about that one.
                intact = not kind or (
                    remoulded in row.cells and group != "CLSS" and "remo" in row.text(f"{group}_REM").lower()
                )
                reader.take(record, row, {remoulded: ("sur", "kPa"), peak: ("su" if intact else "sur", "kPa")})
                if record.values:
                    reader.take(record, row, {f"{group}_{suffix}": W for suffix in ("WC", "MC")})
                    record.values["test"] = test
                    records.append(record)
    for group, heading in _PENETROMETERS.items():
        for row in (row for row in reader.groups.rows(group) if heading in row.cells):
            reader.set_aside(row, specimens.PENETROMETER, f"{heading} is {row.text(heading)[:30]}")
    return records


def resonant_columns(reader: Reader) -> list[Record]:
    """gmax: for each stage, the modulus at its smallest strain, if that is small enough."""
    records = []
    for head, rows in with_stages(reader.groups.rows("RESG"), reader.groups.rows("RESD"), "MNUM"):
        if kind := reader.condition(head):
            reader.set_aside(head, kind)
            continue
        stages: dict[str, list[tuple[float, int, Row]]] = {}
        for row in rows:
            strain = plain_number(row, "RESD_AVSS") * (100 if row.units.get("RESD_AVSS", "").strip() == "-" else 1)
            stages.setdefault(row.text("RESD_TESN"), []).append((np.nan_to_num(strain, nan=np.inf), row.line, row))
        for strain, _, row in (min(readings, key=lambda reading: reading[:2]) for readings in stages.values()):
            stress = reader.number(row, "RESD_MEES", "sigma_v_eff", "kPa")
            if strain > _SMALL_STRAIN:
                reader.log.skip("RESD", row.line, "the stage", f"has no strain of {_SMALL_STRAIN}% or less, so no gmax")
            elif np.isnan(stress) and len(stages) > 1:
                reader.log.skip("RESD", row.line, "the stage", "one of several, whose stresses are not stated")
            elif record := reader.record(row):
                reader.take(record, row, {"RESD_SM": ("gmax", "MPa")})
                record.values |= {CONSOLIDATED: stress} if record.values else {}
                records.append(record)
    reader.relabel(["RESD_MEES"], "consolidation stress")
    return records
