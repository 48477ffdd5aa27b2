"""What one site's posterior says of new rows, on the correlation's scale.

The numbers are the equations of docs/method.md. A site's `unknown`s are its terms, then its excesses.
"""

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
        """Eq 25: the mean and sd of a new test, (row, component), for each of `components`."""
        added, lacking = self._added(rows)
        by_points = self.components.covariance is None
        mean, variance = self._moments_of_points(rows, added) if by_points else self._moments_of_normals(rows, added)
        return mean, np.sqrt(variance + (lacking + self.population.scatter_floor**2)[:, None])

    def draws(self, rows: NewRows, sample: SitePosterior, rng: np.random.Generator) -> Array:
        """Eq 26: new tests, (draw, row), joint over the rows, for each draw in `sample`."""
        size, (added, lacking) = len(self.site.about), self._added(rows)
        result = self.site.correlation.curve(rows.inputs, sample.mean.T[:size, :, None])
        for k, column in enumerate(added):
            if column.any():
                result += sample.mean[:, size + k, None] * column
        result += self._residual_draws(rows, sample, rng).T
        # What is unknown of the rows, and the floor, are taken to err the same way in all: neither averages out.
        return result + rng.standard_normal((len(result), 1)) * np.sqrt(lacking + self.population.scatter_floor**2)

    def _moments_of_points(self, rows: NewRows, added: list[Array]) -> tuple[Array, Array]:
        """Where each component is one value of the unknowns: its curve, plus its own residuals kriged."""
        parts, size = self.components, len(self.site.about)
        mean = self.site.correlation.curve({k: x[:, None] for k, x in rows.inputs.items()}, parts.mean.T[:size])
        mean = np.ascontiguousarray(mean + sum(x[:, None] * parts.mean[:, size + k] for k, x in enumerate(added)))
        variance = np.empty_like(mean)
        for kernel, (which, smoothed) in self._smoothed.items():
            kriged, left = self._krige(rows, kernel, smoothed)
            mean[:, which] += kriged
            variance[:, which] = left[:, None] * parts.scatter[which] ** 2
        return mean, variance

    def _moments_of_normals(self, rows: NewRows, added: list[Array]) -> tuple[Array, Array]:
        """Where the formula is linear, and the unknowns are normal within each component."""
        parts, correlation = self.components, self.site.correlation
        assert parts.covariance is not None
        centre = correlation.centre(rows.inputs)
        # x, (row, unknown). An excess has no effect on a new test but through the residuals.
        excess = np.zeros((len(centre), self.site.censoring.shape[1]))
        design = np.column_stack([correlation.slopes(rows.inputs), *added, excess])
        felt = np.flatnonzero(design.any(axis=0) | self.site.linear[:, :-1].any(axis=0))
        mean, variance = np.empty((2, len(centre), len(parts.weight)))
        for kernel, (which, smoothed) in self._smoothed.items():
            # λ'W, (row, unknown + 1). The residuals depend on the unknowns too, so kriging changes x to x - λ'[X E].
            kriged, left = self._krige(rows, kernel, smoothed)
            effective = (design - kriged[:, :-1])[:, felt]
            mean[:, which] = (centre + kriged[:, -1])[:, None] + effective @ parts.mean[np.ix_(which, felt)].T
            spread = effective @ parts.covariance[np.ix_(which, felt, felt)]  # (component, row, unknown)
            variance[:, which] = left[:, None] * parts.scatter[which] ** 2 + np.einsum("kip,ip->ik", spread, effective)
        return mean, variance

    def _residual_draws(self, rows: NewRows, sample: SitePosterior, rng: np.random.Generator) -> Array:
        """Matheron's rule, (row, draw): free residuals everywhere, corrected by how they miss those of the tests."""
        tested = len(self.site)
        free = depths.simulate(np.concatenate([self.site.depth, rows.depth]), sample.kernel, rng) * sample.scatter
        if len(self.site.profile.nodes):
            missed = self.site.residuals(sample.mean) - free[:tested]
            for kernel in np.unique(sample.kernel):
                which = np.flatnonzero(sample.kernel == kernel)
                smoothed = self.site.profile.smooth(missed[:, which], kernel)
                free[tested:, which] += self._krige(rows, kernel, smoothed)[0]
        return free[tested:]

    def _krige(self, rows: NewRows, kernel: int, smoothed: Array) -> tuple[Array, Array]:
        """λ' times each column that was smoothed, (row, column), and 1 - λ'q, (row). λ is 0 at a row that is apart."""
        kriged, left = self.site.profile.krige(rows.depth, kernel, smoothed)
        if rows.apart.any():
            kriged[rows.apart], left[rows.apart] = 0, 1
        return kriged, left

    @cached_property
    def _smoothed(self) -> dict[int, tuple[Array, Array]]:
        """For each kernel: which components have it, and their residuals, or else W, as `Profile.krige` needs them."""
        parts, result = self.components, {}
        for kernel in np.unique(parts.kernel):
            which = np.flatnonzero(parts.kernel == kernel)
            columns = self.site.residuals(parts.mean[which]) if parts.covariance is None else self.site.linear
            result[kernel] = which, self.site.profile.smooth(columns, kernel)
        return result

    @cached_property
    def _power(self) -> Array:
        """The mean square, (unknown)."""
        square = self.posterior.mean**2
        if self.posterior.covariance is not None:
            square = square + np.diagonal(self.posterior.covariance, axis1=1, axis2=2)
        return self.posterior.weight @ square

    def _added(self, rows: NewRows) -> tuple[list[Array], Array]:
        """Each z, (row), with the site's usual value where a row lacks one; and Eq 27's v, (row), which that costs."""
        size, site = len(self.site.about), self.site
        columns, variance = [], np.zeros(len(rows.depth))
        for k, column in enumerate(rows.given):
            lacking = np.isnan(column)
            if len(site) and np.isnan(site.usual[k]):
                # No test has it, so the site's level and scatter already hold its effect.
                column = np.zeros_like(column)
            elif lacking.any():
                variance = variance + lacking * self._column_variance(k) * self._power[size + k]
                column = np.where(lacking, site.usual[k] if len(site) else 0, column)
            columns.append(column)
        return columns, variance

    def _column_variance(self, k: int) -> float:
        """Var(z) of added term k: within a tested site, and between sites too at a new one."""
        between, within = self.population.variation.get(self.population.terms[len(self.site.about) + k], (0, 0))
        return np.maximum(within**2, np.nanvar(self.site.given[:, k])) if len(self.site) else between**2 + within**2
