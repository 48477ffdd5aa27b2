"""What a table says of the ground: as a borehole log or a list of holes, or in the words beside its tests."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from bayesgeo.errors import count, listing
from bayesgeo.notes import Place
from bayesgeo.readers import cells
from bayesgeo.readers.reading import BASE, DEPOSIT, DESCRIPTION, FIRMNESS, HOLE, ROLE, STRATUM, Log
from bayesgeo.readers.tables import headers, words
from bayesgeo.soil import descriptions
from bayesgeo.soil.quantities import POSITION, SOILS, Array
from bayesgeo.soil.table import labels

# By their headers. Of two patterns, the first is the better.
_DESCRIPTIONS = (r"descr|beskriv|omschrijv|beschreib", r"material|soiltype|litholog")
_CLASSES = r"uscs|^nature$|classification|soilclass|groupsymbol|bodengruppe"
_FIRMNESS = r"consisten|konsisten|firmness|compacit|compactness|densitystate|lagerung"
_DEPOSIT = r"deposit|origin|genes[ei]|avsetning|afzetting|ablagerung"


def as_ground(table: pd.DataFrame, base: Array | None, said: Mapping[str, Array]) -> pd.DataFrame:
    """With the role of its rows, if they have one. `said` has the columns of text, by header."""
    if "depth" not in table:
        placed = "location" in table and any(name in table for name in POSITION)
        return table.assign(**{ROLE: HOLE}) if placed else table
    described = _first(said, *_DESCRIPTIONS)
    if base is None or (described is None and "layer" not in table and "soil" not in table):
        return table
    layer, soil = labels(table, "layer"), labels(table, "soil")
    for k, text in enumerate(layer if described is None else described):
        soil[k] = soil[k] or descriptions.soil_described(text[:2000]) or descriptions.soil_described(layer[k].upper())
        layer[k] = layer[k] or descriptions.layer_described(text[:2000], soil[k])
    texts = {DESCRIPTION: described, FIRMNESS: _first(said, _FIRMNESS), DEPOSIT: _first(said, _DEPOSIT)}
    given = {name: column for name, column in texts.items() if column is not None}
    return table.assign(layer=layer, soil=soil, **given, **{BASE: base, ROLE: STRATUM})


def with_soils(table: pd.DataFrame, said: Mapping[str, Array], on: Place, log: Log) -> pd.DataFrame:
    """For tests with no soil column. Those that a description or a class shows not to be clay or silt are marked."""
    for header, texts in said.items():
        if not re.search("|".join([*_DESCRIPTIONS, _CLASSES]), headers.key(header)):
            continue
        soil = words.as_labels("soil", texts.tolist())
        other = np.isin(soil, SOILS[2:])
        # In a column of remarks, a soil is only mentioned.
        if other.any() and 2 * np.count_nonzero(soil) > np.count_nonzero(texts):
            log.note(
                on,
                f'"{header}" is taken to say that the soil is {listing(dict.fromkeys(soil[other]), "or")} in '
                f"{count(other.sum(), 'row')}.",
                kind="guessed-column",
                place=Place(columns=(header,)),
                advice=headers.if_so("If it does not", header, headers.IGNORE),
            )
            return table.assign(soil=np.where(other, soil, ""))
    return table


def warn_of_unknown_soils(soil: Array, texts: Array, header: str, on: Place, log: Log) -> None:
    """`soil` is what was made of the `texts` of a soil column."""
    if unknown := [text for text in dict.fromkeys(texts[soil == ""]) if cells.tidy(text) not in cells.NOTHING]:
        log.note(
            on,
            f'in "{header}", {listing(repr(text[:30]) for text in unknown)} names no soil that is known. Unless a log '
            f"says otherwise, such rows are taken as clay. Write {listing(SOILS, 'or')}.",
            kind="guessed-soil",
            place=Place(columns=(header,)),
        )


def _first(said: Mapping[str, Array], *patterns: str) -> Array | None:
    return next((said[header] for x in patterns for header in said if re.search(x, headers.key(header))), None)
