"""A stratum in English, from what a log in another language says of it."""

from dataclasses import dataclass
from typing import Any

from bayesgeo.errors import listing
from bayesgeo.readers.boreholes.records import Records
from bayesgeo.readers.reading import BASE, DEPOSIT, DESCRIPTION, FIRMNESS, ROLE, STRATUM
from bayesgeo.soil.descriptions import layer_described

SHEET = "strata"
_FINE, _COARSE = ("clay", "silt", "peat"), ("sand", "gravel")


@dataclass(frozen=True)
class Material:
    """One of `SOILS`, or '' if it is not known; and its own name, if it is not to be one layer with that soil."""

    soil: str = ""
    name: str = ""


@dataclass(frozen=True)
class Stratum:
    """The `words` are the log's own. A `unit` is an English name or a code that the log gives to its layer."""

    line: int
    top: float
    base: float
    material: Material
    words: str
    firmness: str = ""
    deposit: str = ""
    unit: str = ""


def add_strata(records: Records, strata: list[Stratum]) -> None:
    for stratum in strata:
        if stratum.top < stratum.base:
            records.add(SHEET, stratum.line, _row(stratum))
        elif stratum.top != stratum.base:
            what = "the stratum has no base below its top"
            records.log.wrong_row(SHEET, stratum.line, what, "so it cannot be placed", kind="unplaced-row")
    if unknown := [stratum for stratum in strata if stratum.words and not stratum.material.soil]:
        names = listing(dict.fromkeys(f'"{stratum.words[:30]}"' for stratum in unknown))
        records.log.note(
            records.log.at(SHEET, unknown[0].line),
            f"the soil of {names} is not known, so any test there may be taken as in clay. Check it.",
            kind="guessed-soil",
        )


def _row(stratum: Stratum) -> dict[str, Any]:
    soil, name = stratum.material.soil, stratum.material.name
    # A log may give a clay a density, or a sand a consistency.
    packed = "loose" in stratum.firmness or "dense" in stratum.firmness
    firmness = "" if soil in (_FINE if packed else _COARSE) else stratum.firmness
    english = " ".join(filter(None, [firmness, (name or soil).upper()]))
    # A unit takes in neither the fill nor the peat that is logged in it.
    unit = "" if name or soil in ("made ground", "topsoil", "peat") else stratum.unit
    return {
        ROLE: STRATUM,
        "depth": stratum.top,
        BASE: stratum.base,
        "layer": unit or name or layer_described(firmness, soil),
        "soil": soil,
        DESCRIPTION: ". ".join(filter(None, [english[:1].upper() + english[1:], stratum.words]))[:2000],
        FIRMNESS: firmness,
        DEPOSIT: stratum.deposit,
    }
