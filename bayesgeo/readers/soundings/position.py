"""Where a file says that its hole is: on which grid, and at what level in which datum."""

import math
from dataclasses import dataclass
from typing import Any

from bayesgeo.readers.reading import DATUM, DEGREES, GRID, Log
from bayesgeo.soil.quantities import QUANTITIES

# EPSG keeps this block for latitude and longitude. The others are later frames of Japan, America, Australia and Europe.
_GEOGRAPHIC = {*range(4001, 5000), 6668, 6318, 7844, 7931, 9067}
# The Netherlands, Belgium and their sea. With the axes the other way round, that is the open Indian Ocean.
_LOW_COUNTRIES_LATITUDE, _LOW_COUNTRIES_LONGITUDE = (49, 56), (2, 8)


@dataclass(frozen=True)
class Position:
    """As the file writes it, with '' for what it does not give."""

    easting: str = ""
    northing: str = ""
    ground_level: str = ""
    grid: str = ""
    datum: str = ""

    def columns(self, log: Log) -> dict[str, Any]:
        """What is known, by the name of its column in a reader's table."""
        found: dict[str, Any] = stated_numbers(
            {"easting": self.easting, "northing": self.northing, "ground_level": self.ground_level}, log
        )
        if self.grid and "easting" in found:
            found[GRID] = self.grid
        if self.datum and "ground_level" in found:
            found[DATUM] = self.datum
        return found


def plain_number(text: str) -> float:
    """A number with a decimal point or comma; NaN for anything else."""
    try:
        value = float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def stated_numbers(texts: dict[str, str], log: Log) -> dict[str, float]:
    """The quantities that a heading gives. An impossible one costs a note, unless it is the 0 that stands for none."""
    found = {}
    for name, text in texts.items():
        value = plain_number(text)
        if math.isnan(value):
            continue
        if not QUANTITIES[name].impossible(value):
            found[name] = value
        elif value:
            words = f"the {QUANTITIES[name].description} is {text}, and is not used. Correct it."
            log.note(log.at(), words, kind="impossible-value")
    return found


def on_epsg_grid(first: str, second: str, code: int, *, latitude_first: bool) -> tuple[str, str, str]:
    """The easting, the northing and the grid. `latitude_first` is the format's own order, where these are degrees."""
    one, other = plain_number(first), plain_number(second)
    if code not in _GEOGRAPHIC or not (abs(one) <= 180 and abs(other) <= 180):
        return first, second, f"EPSG:{code}"
    # Files break their format's order, so the values decide where they can.
    if abs(one) > 90 or _in_low_countries(other, one):
        latitude_first = False
    elif abs(other) > 90 or _in_low_countries(one, other):
        latitude_first = True
    return (second, first, DEGREES) if latitude_first else (first, second, DEGREES)


def _in_low_countries(latitude: float, longitude: float) -> bool:
    (south, north), (west, east) = _LOW_COUNTRIES_LATITUDE, _LOW_COUNTRIES_LONGITUDE
    return south <= latitude <= north and west <= longitude <= east
