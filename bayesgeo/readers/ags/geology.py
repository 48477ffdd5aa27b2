"""An AGS file's strata and holes."""

from collections import defaultdict

import numpy as np
import pandas as pd

from bayesgeo.readers import units
from bayesgeo.readers.ags.parsing import LOCATION, Row
from bayesgeo.readers.ags.values import Reader, Record, plain_number
from bayesgeo.readers.reading import BASE, DATUM, DEPOSIT, DESCRIPTION, GRID, HOLE, LOCAL, LOOSE_CODE, ROLE, STRATUM
from bayesgeo.soil import descriptions, log_words
from bayesgeo.soil.formations import is_code
from bayesgeo.soil.quantities import QUANTITIES

# No more of a description is read than this; and words longer than the second are no name.
_LONGEST, _LONGEST_NAME = 2000, 70


def strata(reader: Reader) -> pd.DataFrame:
    """A stratum's layer is its code, or else its formation, or else what its description says."""
    rows, found, formations, spelled = reader.groups.rows("GEOL"), [], defaultdict(set), dict[str, str]()
    described = defaultdict(list)
    for row in rows:
        formations[row.text("GEOL_GEOL")].add(row.text("GEOL_FORM").casefold())
        described[row.text("GEOL_GEOL")].append(row.text("GEOL_DESC")[:_LONGEST])
    bracketed = {code: descriptions.usual_formation(texts) for code, texts in described.items() if code}
    for row in rows:
        top, base = (reader.number(row, heading, "depth", "m") for heading in ("GEOL_TOP", "GEOL_BASE"))
        description, code = row.text("GEOL_DESC")[:_LONGEST], row.text("GEOL_GEOL")
        words, formation = _code_in_words(reader, row), " ".join(reader.spelled_out(row, "GEOL_FORM").split())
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
            said = {"layer": layer, "soil": soil, DESCRIPTION: description, **({"layer_name": name} if name else {})}
            deposit = formation or ("" if log_words.is_general(words) else log_words.deposit_named(words))
            loose = "" if deposit else words
            found.append(where | said | {ROLE: STRATUM, DEPOSIT: deposit, LOOSE_CODE: loose})
        else:
            reader.log.skip("GEOL", row.line, "the stratum", "has no base under its top")
    if uncoded := sum(not row.text("GEOL_GEOL", "GEOL_FORM") for row in rows):
        reader.log.assume(
            f"{uncoded} of {len(rows)} strata have no geology code. Their layer is the formation named in "
            "the description, or else the soil and its firmness."
        )
    if spelled:
        reader.log.assume("Layers: " + "; ".join(f"{code} is {name}" for code, name in spelled.items()) + ".")
    return pd.DataFrame(found)


def _code_in_words(reader: Reader, row: Row) -> str:
    """The code itself, where the file's words for it are a list of what it may be."""
    words = " ".join(reader.spelled_out(row, "GEOL_GEOL").split())
    return row.text("GEOL_GEOL") if log_words.lists_deposits(words) or len(words) > _LONGEST_NAME else words


def holes(reader: Reader) -> pd.DataFrame:
    """Positions on the national grid, or if the file has none, on its local one."""
    rows, found = reader.groups.rows("LOCA", "HOLE"), []
    national = any(plain_number(row, f"{row.group}_NATE") > 0 for row in rows)
    suffixes = ("NATE", "NATN") if national else ("LOCX", "LOCY")
    level = "GL" if any(f"{row.group}_GL" in row.cells for row in rows) else "LOCZ"
    for row in rows:
        hole = Record(row, row.text(*LOCATION), np.nan)
        names = zip((*suffixes, level), ("easting", "northing", "ground_level"), strict=True)
        reader.take(hole, row, {f"{row.group}_{suffix}": (name, "m") for suffix, name in names})
        values = {name: value for name, value in hole.values.items() if name in QUANTITIES}
        if "ground_level" in values and (datum := units.datum(row.units.get(f"{row.group}_{level}", ""))):
            values[DATUM] = datum
        if "easting" in values and not national:
            values[GRID] = LOCAL
        if values:
            found.append({ROLE: HOLE, "location": hole.location, **values, "sheet": row.group, "line": row.line})
    return pd.DataFrame(found)
