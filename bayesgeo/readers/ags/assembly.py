"""An AGS file's tests, strata and holes as one table."""

from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import pandas as pd

from bayesgeo.errors import count, listing
from bayesgeo.notes import Remedy, joined
from bayesgeo.readers.ags import cones, field, laboratory, oedometers, triaxials
from bayesgeo.readers.ags.parsing import LOCATION, Groups
from bayesgeo.readers.ags.values import Reader, Record, plain_number
from bayesgeo.readers.reading import (
    BASE,
    DESCRIPTION,
    FILE_NAME,
    HOLE,
    PROJECT,
    ROLE,
    SAMPLE,
    SITE_FROM,
    STRATUM,
    Log,
    NothingRead,
)
from bayesgeo.readers.specimens import REASONS
from bayesgeo.soil import descriptions
from bayesgeo.soil.formations import is_code
from bayesgeo.soil.quantities import QUANTITIES

_INTERPRETED = ("SCPP", "CPTP", "DMTP")
# The groups that describe the file, the ground and the samples, or head another group's tests.
_FRAME = {"PROJ", "TRAN", "ABBR", "DICT", "UNIT", "TYPE", "FILE", "CODE", "STND", "LOCA", "HOLE", "GEOL", "SAMP"}
_FRAME |= {"WSTG", "WSTK", ""}
_HEADS = {"TRIG": ("TRIT", "TRIX"), "TREG": ("TRET",), "CONG": ("CONS",), "ESCG": ("ESCT",), "RESG": ("RESD",)}
_HEADS |= {"GRAG": ("GRAT",), "GRAT": ("GRAG",), "TRIX": ("TRIG",), "ISTG": ("ISTA",)}
WANTED = {"PROJ", "ABBR", "DICT", "LOCA", "HOLE", "GEOL", "SAMP", "WSTG", "WSTK"}
WANTED |= {*laboratory.GROUPS, *triaxials.GROUPS, *oedometers.GROUPS, *field.GROUPS, *cones.GROUPS}


def read_ags(groups: Groups, log: Log) -> pd.DataFrame:
    """A row for each test, the costly ones first, and for each stratum and hole."""
    reader = Reader(groups, log)
    kinds = (triaxials.triaxials, oedometers.oedometers, laboratory.quick_strengths, laboratory.resonant_columns)
    others = (laboratory.index_tests, field.vanes, field.spts, field.shear_waves)
    tests = [record for kind in (*kinds, *others) for record in kind(reader) if record.values]
    parts = [_table(tests, log), *cones.cones(reader), _strata(reader), _holes(reader)]
    unread = [
        name
        for name in groups.with_numbers
        if name not in _FRAME and reader.gave.isdisjoint([name, *_HEADS.get(name, ())])
    ]
    if not any(map(len, parts)) and not log.set_aside:
        only = f", only {listing(unread, most=20)}" if unread else ""
        way = "Export it with its laboratory, SPT, vane or cone groups."
        raise NothingRead(log.at(), joined([f"has no test that bayesgeo reads{only}.", *log.notes, way]))
    _describe(reader, unread)
    site = next((row.text("PROJ_NAME", "PROJ_ID") for row in groups.rows("PROJ")), "")
    table = pd.concat([parts[0], *(part for part in parts[1:] if len(part))], ignore_index=True)
    return table.assign(
        site=" ".join(site.split()) or Path(log.file).stem, **{SITE_FROM: PROJECT if site else FILE_NAME}
    )


def _table(records: list[Record], log: Log) -> pd.DataFrame:
    for record in records:
        for name in ("cc", "cr", "eoed", "sigma_p", "eu50"):
            if QUANTITIES[name].impossible(np.asarray(record.values.get(name, np.nan))):
                value, reason = f"worked out as {record.values.pop(name):g}", "which no soil can have"
                log.wrong_value(log.at(record.row.group, record.row.line), name, value, reason, "impossible-value")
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


def _strata(reader: Reader) -> pd.DataFrame:
    """A stratum's layer is its code, or else its formation, or else what its description says."""
    rows, strata, formations, spelled = reader.groups.rows("GEOL"), [], defaultdict(set), dict[str, str]()
    described = defaultdict(list)
    for row in rows:
        formations[row.text("GEOL_GEOL")].add(row.text("GEOL_FORM").casefold())
        described[row.text("GEOL_GEOL")].append(row.text("GEOL_DESC")[:2000])
    bracketed = {code: descriptions.usual_formation(texts) for code, texts in described.items() if code}
    for row in rows:
        top, base = (reader.number(row, heading, "depth", "m") for heading in ("GEOL_TOP", "GEOL_BASE"))
        description, code = row.text("GEOL_DESC")[:2000], row.text("GEOL_GEOL")
        words, formation = (" ".join(reader.spelled_out(row, x).split()) for x in ("GEOL_GEOL", "GEOL_FORM"))
        made = words if descriptions.soil_described(words) in ("made ground", "topsoil") else code
        soil = descriptions.soil_described(description, row.text("GEOL_LEG"), made or formation)
        soil = soil or ("" if words == code else descriptions.soil_described(words.upper()))
        layer = " ".join(code.split()) or formation or descriptions.layer_described(description, soil)
        if code and formation and len(formations[code] - {""}) > 1:
            layer = f"{layer}: {formation}"
        name = (formation if words == code or ": " in layer else words) if code else ""
        # A code that the file does not spell out is often spelled out in the descriptions.
        name = name or (bracketed[code] if is_code(code) and ": " not in layer else "")
        spelled |= {layer: name} if name else {}
        if top <= base:
            where = {"location": row.text(*LOCATION), "depth": top, BASE: base, "sheet": "GEOL", "line": row.line}
            strata.append(
                {ROLE: STRATUM, **where, "layer": layer, "soil": soil, DESCRIPTION: description}
                | ({"layer_name": name} if name else {})
            )
    if uncoded := sum(not row.text("GEOL_GEOL", "GEOL_FORM") for row in rows):
        reader.log.assume(
            f"{uncoded} of {len(rows)} strata have no geology code. Their layer is the formation named in "
            "the description, or else the soil and its firmness."
        )
    if spelled:
        reader.log.assume("Layers: " + "; ".join(f"{code} is {name}" for code, name in spelled.items()) + ".")
    return pd.DataFrame(strata)


def _holes(reader: Reader) -> pd.DataFrame:
    """Positions on the national grid, or if the file has none, on its local one."""
    rows, holes = reader.groups.rows("LOCA", "HOLE"), []
    national = any(plain_number(row, f"{row.group}_NATE") > 0 for row in rows)
    suffixes = ("NATE", "NATN") if national else ("LOCX", "LOCY")
    level = "GL" if any(f"{row.group}_GL" in row.cells for row in rows) else "LOCZ"
    for row in rows:
        hole = Record(row, row.text(*LOCATION), np.nan)
        names = zip((*suffixes, level), ("easting", "northing", "ground_level"), strict=True)
        reader.take(hole, row, {f"{row.group}_{suffix}": (name, "m") for suffix, name in names})
        if values := {name: value for name, value in hole.values.items() if name in QUANTITIES}:
            holes.append({ROLE: HOLE, "location": hole.location, **values, "sheet": row.group, "line": row.line})
    return pd.DataFrame(holes)


def _describe(reader: Reader, unread: list[str]) -> None:
    log = reader.log
    if interpreted := [name for name in unread if name in _INTERPRETED]:
        log.note(
            log.at(), f"{listing(interpreted)} holds values already interpreted, which are not used.", kind="not-a-test"
        )
    if others := sorted(name for name in unread if name not in _INTERPRETED):
        log.note(
            log.at(),
            f"these groups hold numbers, and are not read or give nothing: {listing(others, most=99)}.",
            kind="unread-table",
        )
    log.unread += unread
    reasons = Counter(reason for *_, reason in log.set_aside if reason in (*REASONS.values(), triaxials.UNSTATED))
    for reason, number in reasons.items():
        log.note(log.at(), f"{count(number, 'test')} set aside: {reason}.", kind="set-aside")
    used = {entry[1] for entry in log.columns}
    log.columns += [
        (block.name, heading, "", "", "not used")
        for block in reader.groups.blocks(*sorted(reader.gave - _FRAME))
        for heading in block.headings
        if heading in reader.declared and heading not in used and any(block.column(heading))
    ]
    strikes = [plain_number(row, "WSTG_DPTH", "WSTK_DEP") for row in reader.groups.rows("WSTG", "WSTK")]
    if strikes := [depth for depth in strikes if depth > 0]:
        where = f"from {min(strikes):g} to" if min(strikes) < max(strikes) else "at"
        log.assume(
            f"The file has {count(len(strikes), 'water strike')}, {where} {max(strikes):g} m. "
            "A strike is not a water table, and is not used.",
            advice=("Give ", Remedy("water_table"), "."),
        )
