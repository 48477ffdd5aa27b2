"""Tables that hold no tests: a borehole log, or a list of holes."""

import re
from collections.abc import Mapping

import pandas as pd

from bayesgeo.readers.reading import BASE, DEPOSIT, DESCRIPTION, FIRMNESS, HOLE, ROLE, STRATUM
from bayesgeo.readers.tables import headers
from bayesgeo.soil import descriptions
from bayesgeo.soil.quantities import POSITION, Array
from bayesgeo.soil.table import labels

# By their headers. Of two patterns, the first is the better.
_DESCRIPTIONS = (r"descr|beskriv|omschrijv|beschreib", r"material|soiltype|litholog")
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
    words = {DESCRIPTION: described, FIRMNESS: _first(said, _FIRMNESS), DEPOSIT: _first(said, _DEPOSIT)}
    given = {name: column for name, column in words.items() if column is not None}
    return table.assign(layer=layer, soil=soil, **given, **{BASE: base, ROLE: STRATUM})


def _first(said: Mapping[str, Array], *patterns: str) -> Array | None:
    return next((said[header] for x in patterns for header in said if re.search(x, headers.key(header))), None)
