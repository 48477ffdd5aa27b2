"""What one site's posterior says of new rows, on the correlation's scale."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayesgeo.engines.posterior import SitePosterior
from bayesgeo.model import depth as depths
from bayesgeo.model.population import Population
from bayesgeo.model.sites import Site
from bayesgeo.soil.quantities import Array

# How many draws stand for the posterior of a correlation that is not linear.
_POINTS = 2000


@dataclass(frozen=True)
class NewRows:
    """Rows to predict. In a chain, an input or a column may have a first axis of draws."""

    inputs: Mapping[str, Array]
    # The columns of the terms after the coefficients; NaN where a row lacks one.
    given: Sequence[Array]
    depth: Array
    # Rows whose residuals the tests say nothing about, because they are in another borehole than all the tests.
    apart: Array


@dataclass(frozen=True)
class Forecast:
    """A site's tests and posterior, ready to predict. A new site is one with no tests."""

    population: Population
    site: Site
    posterior: SitePosterior

    @cached_property
    def components(self) -> SitePosterior:
        """The posterior in as few components as quantiles need."""
        if self.site.correlation.linear:
            return self.posterior.merged(by_kernel=len(self.site.profile.nodes) > 0)
        if self.posterior.covariance is None:
            return self.posterior
        return self.posterior.sample(_POINTS, np.random.default_rng(0))

    def moments(self, rows: NewRows) -> tuple[Array, Array]:
        """The mean and sd of a new test: a row for each row, a column for each of `components`."""
        parts, correlation, size = self.components, self.site.correlation, len(self.site.about)
        added, unknown = self._added(rows)
        mean, variance = np.empty((2, len(rows.depth), len(parts.weight)))
        if parts.covariance is None:
            curve = correlation.curve({k: x[:, None] for k, x in rows.inputs.items()}, parts.mean.T[:size])
            curve += sum(column[:, None] * parts.mean[:, size + k] for k, column in enumerate(added))
        else:
            centre = correlation.curve(rows.inputs, np.zeros(size))
            excess = np.zeros((len(centre), self.site.censoring.shape[1]))
            design = np.column_stack([correlation.slopes(rows.inputs), *added, excess])
            active = np.flatnonzero(design.any(axis=0) | self.site.linear[:, :-1].any(axis=0))
        for kernel, (which, smoothed) in self._smoothed.items():
            kriged, left = self._krige(rows, kernel, smoothed)
            variance[:, which] = left[:, None] * parts.scatter[which] ** 2
            if parts.covariance is None:
                mean[:, which] = curve[:, which] + kriged
                continue
            # The tests' residuals depend on the unknowns too, so kriging changes what multiplies them.
            effective = (design - kriged[:, :-1])[:, active]
            mean[:, which] = (centre + kriged[:, -1])[:, None] + effective @ parts.mean[np.ix_(which, active)].T
            spread = effective @ parts.covariance[np.ix_(which, active, active)]
            variance[:, which] += np.einsum("kip,ip->ik", spread, effective)
        return mean, np.sqrt(variance + (unknown + self.population.scatter_floor**2)[:, None])

    def draws(self, rows: NewRows, sample: SitePosterior, rng: np.random.Generator) -> Array:
        """New tests, joint over the rows: a row for each draw in `sample`."""
        size, tested = len(self.site.about), len(self.site)
        added, unknown = self._added(rows)
        result = self.site.correlation.curve(rows.inputs, sample.mean.T[:size, :, None])
        for k, column in enumerate(added):
            if column.any():
                result += sample.mean[:, size + k, None] * column
        # Matheron's rule: draw free residuals everywhere, then correct them by how they miss the tests'.
        free = depths.simulate(np.concatenate([self.site.depth, rows.depth]), sample.kernel, rng) * sample.scatter
        if len(self.site.profile.nodes):
            missed = self.site.residuals(sample.mean) - free[:tested]
            for kernel in np.unique(sample.kernel):
                which = np.flatnonzero(sample.kernel == kernel)
                smoothed = self.site.profile.smooth(missed[:, which], kernel)
                free[tested:, which] += self._krige(rows, kernel, smoothed)[0]
        result += free[tested:].T
        # What is unknown of the rows, and the floor, are taken to err the same way in all: neither averages out.
        return result + rng.standard_normal((len(result), 1)) * np.sqrt(unknown + self.population.scatter_floor**2)

    def _krige(self, rows: NewRows, kernel: int, smoothed: Array) -> tuple[Array, Array]:
        kriged, left = self.site.profile.krige(rows.depth, kernel, smoothed)
        if rows.apart.any():
            kriged[rows.apart], left[rows.apart] = 0, 1
        return kriged, left

    @cached_property
    def _smoothed(self) -> dict[int, tuple[Array, Array]]:
        """For each kernel: which components have it, and what `Profile.krige` needs of the tests."""
        parts, result = self.components, {}
        for kernel in np.unique(parts.kernel):
            which = np.flatnonzero(parts.kernel == kernel)
            columns = self.site.residuals(parts.mean[which]) if parts.covariance is None else self.site.linear
            result[kernel] = which, self.site.profile.smooth(columns, kernel)
        return result

    @cached_property
    def _power(self) -> Array:
        """The mean square of each unknown."""
        square = self.posterior.mean**2
        if self.posterior.covariance is not None:
            square = square + np.diagonal(self.posterior.covariance, axis1=1, axis2=2)
        return self.posterior.weight @ square

    def _added(self, rows: NewRows) -> tuple[list[Array], Array]:
        """The added columns with the site's usual value where a row lacks one, and the variance which that costs."""
        size, site = len(self.site.about), self.site
        columns, unknown = [], np.zeros(len(rows.depth))
        for k, column in enumerate(rows.given):
            lacking = np.isnan(column)
            if len(site) and np.isnan(site.usual[k]):
                # No test has it, so the site's level and scatter already hold its effect.
                column = np.zeros_like(column)
            elif lacking.any():
                between, within = self.population.variation.get(self.population.terms[size + k], (0, 0))
                variance = max(within**2, np.nanvar(site.given[:, k])) if len(site) else between**2 + within**2
                unknown = unknown + lacking * variance * self._power[size + k]
                column = np.where(lacking, site.usual[k] if len(site) else 0, column)
            columns.append(column)
        return columns, unknown
