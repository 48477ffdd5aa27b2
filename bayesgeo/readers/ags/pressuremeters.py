"""Pressuremeter tests. Their strength is often well above a triaxial's, so it is kept apart from su."""

from collections import defaultdict

import numpy as np

from bayesgeo.readers.ags.parsing import LOCATION, Row
from bayesgeo.readers.ags.values import Headings, Reader, Record, plain_number

_SHARED = {"HO": ("sigma_h", "kPa"), "GI": ("g_pmt_initial", "MPa"), "PL": ("limit_pressure", "kPa")}
_STRENGTH = ("su_pmt", "kPa")
# PRTG is AGS 3's. In 4.2, PMTP has the parameters and PMMG Ménard's tests.
_RESULTS: dict[str, Headings] = {
    "PMTG": _SHARED | {"CU": _STRENGTH},
    "PRTG": _SHARED | {"CU": _STRENGTH},
    "PMTP": _SHARED | {"SU": _STRENGTH},
    "PMMG": {"EM": ("e_pmt", "MPa"), "MPL": ("limit_pressure", "MPa")},
}
_LOOPS = ("PMTL", "PRTL")
GROUPS = {*_RESULTS, *_LOOPS}
_DEPTHS, _NUMBERS = ("PMTG_DPTH", "PRTD_DPTH", "PRTG_DPTH", "PMMG_DPTH"), ("PMTG_TESN", "PRTD_TREF", "PMMG_TESN")


def pressuremeters(reader: Reader) -> list[Record]:
    """A record for each test, whose g_pmt is the median of its loops."""
    tests: dict[tuple[object, ...], list[Row]] = defaultdict(list)
    for row in reader.groups.rows(*_RESULTS, *_LOOPS):
        tests[row.text(*LOCATION), np.nan_to_num(plain_number(row, *_DEPTHS)), row.text(*_NUMBERS)].append(row)
    records = []
    for rows in tests.values():
        heading = next((each for each in _DEPTHS if each in rows[0].cells), _DEPTHS[0])
        if not (record := reader.record(rows[0], heading)):
            continue
        for row in rows:
            reader.take(record, row, {f"{row.group}_{x}": each for x, each in _RESULTS.get(row.group, {}).items()})
        loops = [reader.number(row, f"{row.group}_GAA", "g_pmt", "MPa") for row in rows if row.group in _LOOPS]
        if np.isfinite(loops).any():
            record.values["g_pmt"] = float(np.nanmedian(loops))
        records.append(record)
    return records
