"""A calibrated correlation."""

import zlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.correlations.definition import Correlation
from bayesgeo.engines import exact
from bayesgeo.engines.convergence import UNTRUSTED
from bayesgeo.engines.pooling import Pool, Result
from bayesgeo.engines.posterior import square_root
from bayesgeo.errors import InputError, count, listing, suggest
from bayesgeo.formatting import Displayed
from bayesgeo.model.observations import Observations
from bayesgeo.model.population import Population
from bayesgeo.model.provenance import recorded
from bayesgeo.model.sites import Site
from bayesgeo.model.terms import UNSTATED
from bayesgeo.results.band import LEVELS, Band
from bayesgeo.results.coefficients import reported
from bayesgeo.results.export import to_arviz
from bayesgeo.results.forecast import Forecast
from bayesgeo.results.prediction import Prediction
from bayesgeo.results.validation import leave_one_out
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import Rows, as_table, labels

_SUMMARY_DRAWS = 8000


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Displayed):
    """A correlation after a table of tests. Get one from `bayesgeo.calibrate` or `bayesgeo.load`."""

    _observations: Observations
    _pool: Pool
    _result: Result
    # "exact" or "pymc".
    engine: str
    seed: int
    notes: tuple[str, ...]

    @property
    def correlation(self) -> Correlation:
        return self.prior.correlation

    @property
    def prior(self) -> Population:
        return self._pool.prior

    @property
    def data(self) -> pd.DataFrame:
        """The table as it was given."""
        return self._observations.table

    @property
    def sites(self) -> tuple[str, ...]:
        """The sites that have tests; '' for tests that name none."""
        return tuple(site.name for site in self._pool.sites)

    @property
    def used(self) -> pd.DataFrame:
        """The rows that were used as tests."""
        return self.data.iloc[self._observations.used]

    @property
    def left_out(self) -> pd.DataFrame:
        """The other rows, each with its `reason`."""
        reason = self._observations.reason
        return self.data.assign(reason=reason)[reason != ""]

    @property
    def trusted(self) -> bool:
        """False if the sampler failed its checks, here or in training the prior; `notes` says how."""
        return not any(note.startswith(UNTRUSTED) for note in self.notes)

    @property
    def test(self) -> str:
        """The type of strength test that `summary` refers to, and a band unless told otherwise; '' if not su."""
        return self._test_at_new_site if self.correlation.output == "su" else ""

    @property
    def basis(self) -> str:
        """The correlation, the prior and the tests, in words."""
        tests = count(len(self._observations.used), "test") if self.sites else "no tests"
        sites = f" at {len(self.sites)} sites" if len(self.sites) > 1 else ""
        return f"{self.correlation.id} with the {self.prior.name} prior and {tests}{sites}"

    @cached_property
    def population(self) -> Population:
        """The prior after these tests: a prior for the next site."""
        learned = recorded(self._result.population, self._observations)
        failures = tuple(note for note in self.notes if note.startswith(UNTRUSTED))
        return replace(learned, name=f"updated {self.prior.name}", test=self.test.replace(UNSTATED, ""), notes=failures)

    def predict(self, rows: Rows = None, test: str | None = None, **inputs: Any) -> Band:
        """The band at these rows; by default, at the rows that were calibrated on.

        `test` names the type of strength test to predict. A keyword sets a column, and may be another prediction for
        the same rows, whose uncertainty is then carried through: `fit.predict(rows, su=strength)`.
        """
        if isinstance(rows, Mapping):
            inputs = {**rows, **inputs}
            rows = None
        upstream = {name: inputs.pop(name) for name in list(inputs) if isinstance(inputs[name], Band)}
        if rows is None and upstream:
            rows = next(iter(upstream.values())).rows
        if rows is None:
            table = as_table(inputs) if inputs else self.data
        else:
            try:
                table = as_table(rows).assign(**inputs)
            except ValueError as error:
                raise InputError(f"The columns given to predict do not fit its rows: {error}") from error
        return Prediction(self, table, test, upstream)

    def summary(self, site: str | None = None) -> pd.DataFrame:
        """Published, prior and calibrated coefficients, with 90% intervals, and the scatter within a site.

        For a fit of several sites it describes their average site, unless `site` names one.
        """
        if site is not None and str(site) not in self.sites:
            raise InputError(f"The fit has no site {site!r}.{suggest(site, self.sites)} It has {listing(self.sites)}.")
        rng, sites = np.random.default_rng(self.seed), self._pool.sites
        chosen = [own for own in sites if site is None or own.name == str(site)]
        test = chosen[0].test if len(chosen) == 1 else self._test_at_new_site
        regions = {own.region for own in chosen} or {self._region_of_data}
        region = regions.pop() if len(regions) == 1 else None
        before = exact.update(self.prior, Site.untested(self.prior, region)).sample(_SUMMARY_DRAWS, rng)
        prior = reported(self.prior, [], test, before.mean) | {"scatter": before.scatter}
        if len(chosen) == 1:
            after = self._forecasts[chosen[0].name].posterior.sample(_SUMMARY_DRAWS, rng)
            calibrated = reported(self.prior, chosen, test, after.mean) | {"scatter": after.scatter}
        else:
            calibrated = self._average_site(region, test, rng) if chosen else prior
        published = self.correlation.reported(np.zeros(len(self.correlation.coefficients)))
        if not all(coefficient.published for coefficient in self.correlation.coefficients):
            published = {c.name: np.array(c.centre) for c in self.correlation.coefficients if c.published}
        rows = {
            name: [float(published.get(name, np.nan)), *_interval(prior[name]), *_interval(calibrated[name])]
            for name in prior
        }
        columns = ["published", "prior", "prior_low", "prior_high", "calibrated", "low", "high"]
        table = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("coefficient")
        table.attrs["basis"] = self.basis
        return table

    def loo(self) -> pd.DataFrame:
        """Each test against the band that the other tests give for it.

        The columns are `measured`, `p05`, `p50`, `p95`, `below` (the share of the band that lies under the test) and
        `log_density`. Censored tests are not scored. Where a row gave only a ratio, the values are of that ratio.
        """
        scale, observed = self.correlation.scale, self._observations
        population = self.prior if len(self.sites) == 1 else self._result.population
        result = np.full((len(self.data), 6), np.nan)
        for forecast in self._forecasts.values():
            rows = forecast.site.rows
            quantiles, below, log_density = leave_one_out(population, forecast, np.array(LEVELS))
            divisor = self.correlation.typical[self.correlation.ratio[1]] if self.correlation.ratio else 1
            per = np.where(observed.ratio_only[rows], divisor, 1)
            values = np.column_stack([observed.measured[rows], scale.back(quantiles)]) / per[:, None]
            log_density += scale.log_slope(observed.measured[rows]) + np.log(per)
            result[rows] = np.column_stack([values, below, log_density])
        table = pd.DataFrame(result, self.data.index, ["measured", "p05", "p50", "p95", "below", "log_density"])
        return table[(observed.reason == "") & (observed.bound == 0)]

    def to_arviz(self) -> Any:
        """The posterior, posterior_predictive, log_likelihood and observed_data, as the installed ArviZ takes them."""
        return to_arviz(self)

    def plot(self, ax: Any = None) -> Any:
        """Draw the published curve, the prior band, the calibrated band and the tests, and return the axes."""
        from bayesgeo.plots.bands import plot_curve

        return plot_curve(self, ax=ax)

    def save(self, path: str | Path) -> None:
        """Write one NetCDF file that holds the correlation, the prior, the data and the posterior."""
        from bayesgeo.results.storage import save_fit

        save_fit(self, path)

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        test = f", for the test type {self.test}" if self.test else ""
        return f"Fit of {self.basis}{test}", self.summary()

    def _average_site(self, region: str | None, test: str, rng: np.random.Generator) -> dict[str, Array]:
        population = self._result.population
        mean, covariance = (
            population.regional(region) if region is not None else (population.mean, population.covariance)
        )
        terms = mean + rng.standard_normal((_SUMMARY_DRAWS, len(mean))) @ square_root(covariance).T
        scatter = rng.lognormal(population.log_scatter, population.log_scatter_doubt, _SUMMARY_DRAWS)
        return reported(population, self._pool.sites, test, terms) | {
            "scatter": np.hypot(scatter, population.scatter_floor)
        }

    @cached_property
    def _forecasts(self) -> dict[str, Forecast]:
        pairs = zip(self._pool.sites, self._result.posteriors, strict=True)
        return {site.name: Forecast(self.prior, site, posterior) for site, posterior in pairs}

    @cached_property
    def _untested(self) -> dict[str, Forecast]:
        return {}

    def _new_site(self, region: str) -> Forecast:
        population = self._result.population
        region = population.region_name(region or self._region_of_data)
        if region not in self._untested:
            site = Site.untested(population, region)
            self._untested[region] = Forecast(population, site, exact.update(population, site))
        return self._untested[region]

    @cached_property
    def _region_of_data(self) -> str:
        """With no tests, the one region that the table names: all that it says of the site."""
        named = set(labels(self.data, "region")) - {""}
        return named.pop() if len(named) == 1 and not self.sites else ""

    @cached_property
    def _test_at_new_site(self) -> str:
        tests = Counter(self._observations.test[self._observations.used])
        return tests.most_common(1)[0][0] if tests else self.prior.test or UNSTATED

    @cached_property
    def _stream(self) -> int:
        """A number of this fit's own, which keeps its draws independent of those of other fits in a chain."""
        tests = b"".join(site.value.astype("<f4").tobytes() for site in self._pool.sites)
        return zlib.crc32(f"{self.correlation.id} {self.seed}".encode() + tests)


def _interval(values: Array) -> list[float]:
    return list(np.nanquantile(values, [0.5, 0.05, 0.95]))
