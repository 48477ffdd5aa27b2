"""An AGS file as a tidy table."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from bayesgeo.errors import count, listing
from bayesgeo.readers import soils
from bayesgeo.readers.ags import field, laboratory, pairing
from bayesgeo.readers.ags.laboratory import Groups
from bayesgeo.readers.ags.parsing import parse
from bayesgeo.readers.ags.values import LOCATION, Reader, Record
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import Log
from bayesgeo.soil.layers import layer_at
from bayesgeo.soil.quantities import QUANTITIES

_INTERPRETED = ("SCPP", "CPTP", "DMTP")
_MECHANICAL = {"su", "sur", "cc", "cr", "eoed", "sigma_p"}


def read_ags(text: str, options: Options, log: Log) -> pd.DataFrame:
    """A row for each sample and test, with index tests, SPTs and cone readings paired to the mechanical tests."""
    groups = parse(text, {"PROJ", "GEOL", "WSTG", "WSTK", *laboratory.GROUPS, *field.GROUPS}, log)
    reader = Reader(log)
    samples = pairing.by_sample(
        [
            *laboratory.triaxials(groups, reader),
            *laboratory.oedometers(groups, reader),
            *laboratory.reported_oedometers(groups, reader),
            *laboratory.quick_strengths(groups, reader),
            *laboratory.index_tests(groups, reader),
        ],
        log,
    )
    vanes, spts, cones = field.vanes(groups, reader), field.spts(groups, reader), field.cones(groups, reader)
    records = [*samples, *vanes, *spts, *cones]
    _place_in_strata(records, groups, reader)
    if options.layers:
        for record, layer in zip(records, layer_at(np.array([r.depth for r in records]), options.layers), strict=True):
            record.layer = layer

    tests = [record for record in (*samples, *vanes) if _MECHANICAL & record.values.keys()]
    index = [record for record in samples if not _MECHANICAL & record.values.keys()]
    for test in tests:
        if "wl" in test.values:
            test.values["index_distance"] = 0.0
    # The costly tests choose first.
    for quick in (False, True):
        seekers = [test for test in tests if test.values.get("test", "").endswith(("vane", "cone")) == quick]
        for key in ("wl", "w"):
            pairing.pair(seekers, index, key, "index_distance", options.pair_within)
        pairing.pair(seekers, spts, "spt_n", "spt_distance", options.pair_within)
    pairing.pair_cones(tests, cones, options.pair_within)
    _describe(groups, reader, bool(tests), options)

    site = next((row.text("PROJ_NAME", "PROJ_ID") for row in groups.get("PROJ", [])), "") or Path(log.file).stem
    rows = [
        {"location": r.location, "layer": r.layer, "soil": r.soil, "depth": r.depth, **r.values}
        | {"sheet": r.row.group, "line": r.row.line}
        for r in sorted(records, key=lambda r: (r.location, r.depth))
        if r.values
    ]
    table = pd.DataFrame(rows, columns=None if rows else ["location", "layer", "soil", "depth", "sheet", "line"])
    for name in ("cc", "cr", "eoed", "sigma_p"):
        for row in table[QUANTITIES[name].impossible(table[name])].itertuples() if name in table else ():
            log.fault(row.sheet, row.line, f"{name} comes to {getattr(row, name):g}", "which no soil can have")
            table.loc[row.Index, name] = np.nan
    return table.assign(site=" ".join(site.split()), file=log.file)


def _place_in_strata(records: Sequence[Record], groups: Groups, reader: Reader) -> None:
    """Give each record the layer and soil of the stratum that it lies in."""
    logs, uncoded = defaultdict(list), 0
    for row in groups.get("GEOL", []):
        top, base = (reader.number(row, heading, "depth", "m") for heading in ("GEOL_TOP", "GEOL_BASE"))
        description, code = row.text("GEOL_DESC"), " ".join(row.text("GEOL_GEOL").split())
        soil = soils.soil_described(description[:2000], row.text("GEOL_LEG"), code)
        uncoded += not code
        if top <= base:
            logs[row.text(*LOCATION)].append((top, base, code or soils.layer_described(description[:2000], soil), soil))
    for strata in logs.values():
        strata.sort(reverse=True)
    for record in records:
        strata = logs.get(record.location, [])
        record.layer, record.soil = next((s[2:] for s in strata if s[0] <= record.depth <= s[1]), ("", ""))
    if uncoded:
        reader.log.assumptions.append(
            f"{uncoded} of {len(groups['GEOL'])} strata have no geology code. Their layer is the formation named in "
            "the description, or else the soil and its firmness."
        )


def _describe(groups: Groups, reader: Reader, tested: bool, options: Options) -> None:
    log = reader.log
    if tested:
        log.assumptions.append(
            "Each strength or oedometer test takes the nearest index test, SPT and cone readings in its location and "
            f"layer, within {options.pair_within:g} m. A multistage triaxial test gives its first stage."
        )
    else:
        log.notes.append(f"{log.file} has no strength or oedometer test, so there is nothing to calibrate on.")
    if interpreted := [name for name in _INTERPRETED if name in groups]:
        log.notes.append(f"{log.file}: {listing(interpreted)} holds values already interpreted, which are not used.")
    columns = len(log.columns)
    strikes = [
        reader.number(row, heading, "depth", "m")
        for group, heading in (("WSTG", "WSTG_DPTH"), ("WSTK", "WSTK_DEP"))
        for row in groups.get(group, [])
    ]
    del log.columns[columns:]
    if strikes := [depth for depth in strikes if depth > 0]:
        log.assumptions.append(
            f"The file has {count(len(strikes), 'water strike')}, from {min(strikes):g} to {max(strikes):g} m. "
            "A strike is not a water table, and is not used: give --water-table."
        )
