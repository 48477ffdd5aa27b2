"""An engine's result, with the tests and the prior that it came from: what a fit saves, and what its bands read."""

import zlib
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from bayesgeo.correlations.definition import Correlation
from bayesgeo.engines import exact
from bayesgeo.engines.pooling import Pool, Result
from bayesgeo.errors import count
from bayesgeo.model.kinds import suited_to
from bayesgeo.model.observations import Observations
from bayesgeo.model.sites import Site
from bayesgeo.model.terms import UNSTATED
from bayesgeo.notes import Note, of_kind
from bayesgeo.results.forecast import Forecast
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import labels


@dataclass(frozen=True, repr=False, eq=False)
class Solution:
    """`calibrate` and `load` make one. Outside this folder, ask the fit or the band instead."""

    observations: Observations
    pool: Pool
    result: Result
    engine: str
    seed: int
    notes: tuple[Note, ...]
    # The rows of the wild values that count. A file saved before 0.3.0 does not say, and gives None.
    weak: tuple[int, ...] | None
    # The same fit without some of them, by those rows: one fit of su stands behind several properties' bands.
    spared: dict[tuple[int, ...], "Solution"] = field(default_factory=dict, init=False)

    @property
    def correlation(self) -> Correlation:
        return self.pool.prior.correlation

    @property
    def trusted(self) -> bool:
        return not of_kind(self.notes, "untrusted")

    @property
    def basis(self) -> str:
        sites = len(self.pool.sites)
        tests = count(len(self.observations.used), "test") if sites else "no tests"
        where = f" at {sites} sites" if sites > 1 else ""
        return f"{self.correlation.id} with the {self.pool.prior.name} prior and {tests}{where}"

    @cached_property
    def tested(self) -> dict[str, Forecast]:
        """The forecast of each site that has tests, by name."""
        pairs = zip(self.pool.sites, self.result.posteriors, strict=True)
        return {site.name: Forecast(self.pool.prior, site, posterior) for site, posterior in pairs}

    def new_site(self, region: str, soil: tuple[Columns, Array, str] | None = None) -> Forecast:
        """The forecast of a site with no tests, under the population that the tests have updated.

        `soil` is the site's columns, rows and test type, for a prior that has not yet been suited to any soil.
        """
        population = self.result.population
        region = population.region_name(region or self.region_of_data)
        if soil and population.kinds:
            population = suited_to(population, *soil, region)
        if region in self._untested and not population.leaning:
            return self._untested[region]
        site = Site.untested(population, region)
        forecast = Forecast(population, site, exact.update(population, site))
        return forecast if population.leaning else self._untested.setdefault(region, forecast)

    @cached_property
    def region_of_data(self) -> str:
        """With no tests, the one region that the table names: all that it says of the site."""
        named = set(labels(self.observations.table, "region")) - {""}
        return named.pop() if len(named) == 1 and not self.pool.sites else ""

    @cached_property
    def usual_test(self) -> str:
        """The commonest test type over all sites, or else the prior's: the one that a new site's band is for."""
        tests = Counter(self.observations.test[self.observations.used])
        if not tests and self.correlation.output != "su":
            # A modulus that was never measured is for the test that the strengths are by, if that gives one.
            tests = Counter(self.observations.test[self.observations.test != UNSTATED])
        return tests.most_common(1)[0][0] if tests else self.pool.prior.test or UNSTATED

    @cached_property
    def stream(self) -> int:
        """A number of this fit's own, which keeps its draws independent of those of other fits in a chain."""
        tests = b"".join(site.value.astype("<f4").tobytes() for site in self.pool.sites)
        return zlib.crc32(f"{self.correlation.id} {self.seed}".encode() + tests)

    @cached_property
    def _untested(self) -> dict[str, Forecast]:
        return {}
