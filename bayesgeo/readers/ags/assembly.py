"""An AGS file's tests, strata and holes as one table."""

from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from bayesgeo.errors import listing
from bayesgeo.notes import joined
from bayesgeo.readers.ags import (
    cones,
    effective,
    field,
    geology,
    laboratory,
    oedometers,
    pressuremeters,
    triaxials,
    unread,
    water,
)
from bayesgeo.readers.ags.parsing import Groups
from bayesgeo.readers.ags.values import Reader, Record
from bayesgeo.readers.reading import (
    FILE_NAME,
    PROJECT,
    PROJECT_ID,
    SAMPLE,
    SITE_FROM,
    Log,
    NothingRead,
)
from bayesgeo.readers.specimens import REASONS
from bayesgeo.soil.quantities import QUANTITIES

WANTED = {"PROJ", "ABBR", "DICT", "LOCA", "HOLE", "GEOL", "SAMP"}
for _reader in (laboratory, triaxials, effective, oedometers, field, pressuremeters, cones, water):
    WANTED |= _reader.GROUPS


def read_ags(groups: Groups, log: Log) -> pd.DataFrame:
    """A row for each test, the costly ones first, and for each stratum, hole and reading of the water."""
    reader = Reader(groups, log)
    kinds = (triaxials.triaxials, oedometers.oedometers, laboratory.quick_strengths, laboratory.resonant_columns)
    others = (laboratory.index_tests, field.vanes, field.spts, field.shear_waves)
    last = (effective.shear_boxes, pressuremeters.pressuremeters)
    tests = effective.without_repeats(reader, [record for kind in (*kinds, *others, *last) for record in kind(reader)])
    parts = [_table(tests, log), *cones.cones(reader), geology.strata(reader), water.water(reader)]
    holes, others_held = geology.holes(reader), unread.unread_groups(reader)
    if not any(map(len, [*parts, holes])) and not log.set_aside:
        only = f", only {listing(unread.in_words(reader, others_held), most=20)}" if others_held else ""
        way = "Export it with its laboratory, SPT, vane or cone groups, if it has any."
        words = joined([f"has no test that bayesgeo reads{only}.", *log.notes, way])
        raise NothingRead(log.at(), words, as_note="unread-table" if others_held and not log.notes else "")
    unread.tell_unread(reader, others_held)
    reasons = Counter(reason for *_, reason in log.set_aside if reason in (*REASONS.values(), triaxials.UNSTATED))
    log.tell_set_aside(reasons)
    project = next(iter(groups.rows("PROJ")), None)
    title, job = (project.text("PROJ_NAME", "PROJ_ID"), project.text("PROJ_ID")) if project else ("", "")
    table = pd.concat([parts[0], *(part for part in (*parts[1:], holes) if len(part))], ignore_index=True)
    origin = {SITE_FROM: PROJECT if title else FILE_NAME, PROJECT_ID: job}
    return table.assign(site=" ".join(title.split()) or Path(log.file).stem, **origin)


def _table(records: list[Record], log: Log) -> pd.DataFrame:
    for record in records:
        for name in ("cc", "cr", "eoed", "sigma_p", "eu50"):
            if QUANTITIES[name].impossible(np.asarray(record.values.get(name, np.nan))):
                log.impossible_result(log.at(record.row.group, record.row.line), name, record.values.pop(name))
    rows = [
        {
            "location": r.location,
            "depth": r.depth,
            **r.values,
            SAMPLE: r.sample,
            "sheet": r.row.group,
            "line": r.row.line,
        }
        for r in records
    ]
    empty = {"location": object, "depth": float, "sheet": object, "line": int}
    table = pd.DataFrame(rows) if rows else pd.DataFrame({name: np.array([], kind) for name, kind in empty.items()})
    return table.assign(layer="", soil="")
