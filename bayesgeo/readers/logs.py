"""What a site's files say of its holes, its strata and its water."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from bayesgeo.errors import count
from bayesgeo.formatting import Displayed
from bayesgeo.notes import Note
from bayesgeo.readers.options import Names, Options
from bayesgeo.readers.site import Source, read_site


@dataclass(frozen=True, repr=False, eq=False)
class Logs(Displayed):
    """A site's holes, strata and groundwater, as `holes`, `strata` and `water`. Get them from `bayesgeo.read_logs`."""

    holes: pd.DataFrame
    strata: pd.DataFrame
    water: pd.DataFrame
    notes: tuple[Note, ...]

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        title = f"{count(len(self.holes), 'hole')}, with {count(len(self.water), 'reading')} of the water"
        return title, self.strata[["location", "depth", "base", "soil", "firmness", "deposit"]]


def read_logs(
    source: Source | Sequence[Source],
    *,
    columns: Mapping[str, str] | None = None,
    sheet: Names | None = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
    missing: Names | None = None,
    one_site: bool = False,
    separate_sites: bool = False,
    keep_whole: Names | None = None,
) -> Logs:
    """The holes, the strata and the readings of the groundwater, which `read` leaves out of its table of tests.

    Args:
        source: A file, a folder, a zip file, a DataFrame, or a list of them.
        columns: As in `read`.
        sheet: As in `read`.
        encoding: As in `read`.
        decimal: As in `read`.
        missing: As in `read`.
        one_site: As in `read`.
        separate_sites: As in `read`.
        keep_whole: As in `read`.

    Returns:
        Three tables, in m. A stratum has its description, its soil, its firmness and its deposit. A reading of the
        water has its kind, its depth and its level, or is dry.

    Example:
        >>> log = pd.DataFrame({"Hole": ["BH1"], "From": 0, "To": 6, "Description": "Soft grey CLAY (ALLUVIUM)"})
        >>> bg.read_logs(log).strata[["soil", "firmness", "deposit"]].iloc[0].tolist()
        ['clay', 'soft', 'Alluvium']
    """
    given = {name: value for name, value in locals().items() if name != "source"}
    reading = read_site(source, Options.of(given), needed=("depth", "location"), logs_will_do=True)
    return Logs(reading.holes, reading.strata, reading.water, reading.notes)
