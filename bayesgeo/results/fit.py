"""A calibrated correlation."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.correlations.definition import Correlation
from bayesgeo.errors import InputError, listing, suggest, warn
from bayesgeo.formatting import Displayed
from bayesgeo.model.observations import Tests
from bayesgeo.model.population import Population
from bayesgeo.model.provenance import recorded
from bayesgeo.notes import Note, of_kind
from bayesgeo.overwriting import check_not_input, inputs_of
from bayesgeo.results.band import Band
from bayesgeo.results.export import to_arviz
from bayesgeo.results.fit_file import write_solution
from bayesgeo.results.forecast import Forecast
from bayesgeo.results.prediction import Prediction
from bayesgeo.results.solution import Solution
from bayesgeo.results.summary import calibrated, summary
from bayesgeo.results.validation import loo
from bayesgeo.soil.quantities import TESTS
from bayesgeo.soil.table import Rows, as_table, with_columns


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Displayed):
    """A correlation after a table of tests. Get one from `bayesgeo.calibrate` or `bayesgeo.load`."""

    _solution: Solution

    @property
    def correlation(self) -> Correlation:
        return self._solution.correlation

    @property
    def prior(self) -> Population:
        return self._solution.pool.prior

    @property
    def engine(self) -> str:
        """Either "exact" or "pymc"."""
        return self._solution.engine

    @property
    def seed(self) -> int:
        return self._solution.seed

    @property
    def notes(self) -> tuple[Note, ...]:
        return self._solution.notes

    @property
    def data(self) -> pd.DataFrame:
        """The table as it was given."""
        return self._solution.observations.table

    @property
    def sites(self) -> tuple[str, ...]:
        """The sites that have tests; '' for tests that name none."""
        return tuple(self._solution.tested)

    @property
    def used(self) -> pd.DataFrame:
        """The rows that were used as tests."""
        return self.data.iloc[self._solution.observations.used]

    @property
    def left_out(self) -> pd.DataFrame:
        """The other rows, each with its `reason`."""
        reason = self._solution.observations.reason
        return self.data.assign(reason=reason)[reason != ""]

    @property
    def trusted(self) -> bool:
        """False if the sampler failed its checks, here or in training the prior; `notes` says how."""
        return self._solution.trusted

    @property
    def test(self) -> str:
        """The type of test that `summary` refers to, and a band unless told otherwise; '' where none applies."""
        return self._solution.usual_test if self.prior.by_test else ""

    @property
    def basis(self) -> str:
        """The correlation, the prior and the tests, in words."""
        return self._solution.basis

    @cached_property
    def population(self) -> Population:
        """The prior after these tests: a prior for the next site."""
        learned = recorded(self._solution.result.population, self._solution.observations)
        return replace(
            learned, name=f"updated {self.prior.name}", test=self.named_test, notes=of_kind(self.notes, "untrusted")
        )

    def predict(self, rows: Rows = None, test: str | None = None, **inputs: Any) -> Prediction:
        """What a new test would give at some rows.

        Args:
            rows: A table, or a dict of columns, in the package's names and units; by default the rows that were
                calibrated on.
            test: The type of test to predict, such as "vane"; by default each row's own, or else the site's commonest.
            **inputs: Columns to set, in the package's units. One may be a band at the same rows, whose uncertainty is
                then carried through.

        Returns:
            A band.

        Example:
            >>> band = fit.predict(depth=[5, 10], qt=[400, 600], sigma_v=[85, 170])
        """
        if isinstance(rows, Mapping):
            inputs = {**rows, **inputs}
            rows = None
        upstream = {name: inputs.pop(name) for name in list(inputs) if isinstance(inputs[name], Band)}
        if rows is None and upstream:
            rows = next(iter(upstream.values())).rows
        if rows is not None:
            table = with_columns(rows, inputs)
        elif inputs:
            table = as_table(inputs)
        else:
            table = self.data
        band = self.band(table, test, upstream)
        warn(band.doubts)
        return band

    def summary(self, site: str | None = None) -> pd.DataFrame:
        """Published, prior and calibrated coefficients, with 90% intervals, and the scatter within a site.

        Args:
            site: One of `sites`. By default, a fit of several describes their average site.

        Returns:
            A DataFrame by coefficient.

        Example:
            >>> nkt = fit.summary().loc["Nkt", "calibrated"]
        """
        if site is not None and str(site) not in self.sites:
            raise InputError(
                f"The fit has no site {site!r}.{suggest(site, self.sites)} It has {listing(self.sites)}.",
                kind="unknown-name",
            )
        return summary(self._solution, None if site is None else str(site))

    def loo(self) -> pd.DataFrame:
        """Each test against the band that the other tests give for it. Censored tests are not scored.

        Returns:
            The columns `measured`, `p05`, `p50` and `p95` in the output's unit, or of the ratio where a row gave only
            that; `below`, the share of the band that lies under the test; and `log_density`.

        Example:
            >>> unexpected = fit.loo().query("below < 0.05")
        """
        return self._loo.copy()

    def to_arviz(self) -> Any:
        """The fit as the installed ArviZ takes it.

        Returns:
            The groups posterior, posterior_predictive, log_likelihood and observed_data.

        Example:
            >>> draws = fit.to_arviz()["posterior"]["Nkt"]
        """
        return to_arviz(self._solution)

    def plot(self, ax: Any = None) -> Any:
        """Draw the published curve, the prior band, the calibrated band and the tests.

        Args:
            ax: The matplotlib axes to draw on; by default new ones.

        Returns:
            The axes.

        Example:
            >>> ax = fit.plot()
        """
        from bayesgeo.plots.bands import plot_curve

        return plot_curve(self, ax=ax)

    def save(self, path: str | Path) -> None:
        """Write one NetCDF file that holds the correlation, the prior, the data and the posterior.

        Args:
            path: The file, which is replaced only if the writing succeeds.

        Example:
            >>> fit.save("fit.nc")
        """
        check_not_input([Path(path)], inputs_of(self.data))
        write_solution(self._solution, path)

    # What the other folders ask of a fit. None of it is public.

    def band(self, rows: pd.DataFrame, test: str | None, upstream: Mapping[str, Band]) -> Prediction:
        """`predict` at this very table, with no warning."""
        return Prediction(self._solution, rows, test, upstream)

    @cached_property
    def coefficients(self) -> dict[str, list[float]]:
        """Of a fit of one site: each one's published and calibrated value, and the ends of its 90% interval."""
        return calibrated(self._solution)

    @cached_property
    def _loo(self) -> pd.DataFrame:
        return loo(self._solution)

    @property
    def tests(self) -> Tests:
        """The values and inputs of the rows that were used."""
        return self._solution.observations.tests

    @property
    def forecasts(self) -> list[Forecast]:
        """Each tested site with its posterior, in the order of `sites`."""
        return list(self._solution.tested.values())

    @property
    def named_test(self) -> str:
        """`test`; but '' where the tests do not state their type."""
        return self.test if self.test in TESTS else ""

    @property
    def gives_ratio_alone(self) -> bool:
        """Whether the table has a ratio such as su / sigma_v_eff, and its divisor in no row."""
        observed, ratio = self._solution.observations, self.correlation.ratio
        return bool(ratio and observed.ratio_only.any() and np.isnan(observed.columns[ratio[1]]).all())

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        test = f", for the test type {self.test}" if self.test else ""
        return f"Fit of {self.basis}{test}", self.summary()
