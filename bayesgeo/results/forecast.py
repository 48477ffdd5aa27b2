"""What one site's posterior says of new rows, on the correlation's scale.

The numbers are the equations of docs/method.md. A site's `unknown`s are its terms, then its excesses.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayesgeo.engines.posterior import SitePosterior
from bayesgeo.model import tails
from bayesgeo.model.depth import Places, simulate, variance_of_mean
from bayesgeo.model.population import WITHIN, Population
from bayesgeo.model.sites import Site
from bayesgeo.model.terms import DEPTH_TERMS
from bayesgeo.soil.quantities import Array

# How many draws stand for the posterior of a correlation that is not linear.
_POINTS = 2000
_BY_DEPTH = (*DEPTH_TERMS, f"{WITHIN}depth")


@dataclass(frozen=True)
class NewRows:
    """Rows to predict. In a chain, an input or a column may have a first axis of draws."""

    inputs: Mapping[str, Array]
    # The columns of the terms after the coefficients; NaN where a row lacks one.
    given: Sequence[Array]
    places: Places
    # Rows whose residuals the tests say nothing about, because they are in another borehole than all the tests.
    apart: Array

    def __getitem__(self, which: Array) -> "NewRows":
        inputs = {name: values[which] for name, values in self.inputs.items()}
        return NewRows(inputs, [column[which] for column in self.given], self.places[which], self.apart[which])

    @classmethod
    def of(cls, held_out: Site) -> "NewRows":
        """Some of a site's tests, to be predicted from its others."""
        return cls(held_out.inputs, list(held_out.given.T), held_out.places, np.zeros(len(held_out), dtype=bool))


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
            return self.posterior.merged(by_kernel=self.site.profile.depths > 0)
        if self.posterior.covariance is None:
            return self.posterior
        return self.posterior.sample(_POINTS, np.random.default_rng(0))

    @cached_property
    def tail(self) -> tails.Tail:
        """Eq 34: the site's tail, from how each measured test misses the curve and its neighbours."""
        site, posterior, chances = self.site, self.posterior, self.population.tail_chances
        z = np.zeros(0)
        if len(site) and chances[1:].any():
            kernel = int(np.bincount(posterior.kernel, posterior.weight).argmax())
            missed = site.profile.solve(site.residuals((posterior.weight @ posterior.mean)[None]), kernel)[:, 0]
            z = missed / np.sqrt(site.profile.precision_diagonal()[kernel] * (posterior.weight @ posterior.scatter**2))
            z = z[(site.bound == 0) & np.isfinite(z)]
        return tails.expected(chances, z, self.population.tail_side)

    @property
    def fluctuation(self) -> float:
        """The scale of fluctuation in m: the geometric mean of the kernels' lengths."""
        return float(np.exp(self.posterior.weight @ np.log(self.site.kernels.length[self.posterior.kernel])))

    def own_variance(self, places: Places, parts: SitePosterior) -> Array:
        """Of the scatter that no neighbouring test predicts, (row, component); all of it with no depth."""
        shares, whole = self.site.kernels.share, self.posterior
        # With no test at a depth, the components are not told apart by their kernels.
        share = shares[parts.kernel] if self.site.profile.depths else whole.weight @ shares[whole.kernel]
        return np.where(np.isnan(places.depth[:, None]), 1, 1 - share) * parts.scatter**2 * places.factor[:, None] ** 2

    def hole_variance(self, places: Places, weight: Array) -> float:
        """Eq 35: the variance of a weighted mean of these rows that comes from their being in these very holes."""
        kernels, parts = self.site.kernels, self.posterior
        by_kernel = kernels.own * kernels.share * variance_of_mean(places, weight, kernels.length)
        return float(parts.weight @ (by_kernel[parts.kernel] * parts.scatter**2))

    def mixture(self, rows: NewRows) -> tuple[Array, Array, Array]:
        """Eq 25: a new test as a mixture of normals. Their weights, and their means and sds, (row, component)."""
        added, lacking = self._added(rows)
        by_points = self.components.covariance is None
        mean, variance = self._moments_of_points(rows, added) if by_points else self._moments_of_normals(rows, added)
        weight, variance = self.components.weight, variance + (lacking + self.population.scatter_floor**2)[:, None]
        if self.tail.weight:
            own = self.own_variance(rows.places, self.components)
            weight, mean, variance = self.tail.split(weight, mean, variance, own)
        return weight, mean, np.sqrt(variance)

    def rough(self, rows: NewRows) -> tuple[Array, Array]:
        """The mean and variance of a new test, with no regard to the tests beside it nor to a rare kind of site."""
        (mean, covariance, scatter), size, (added, lacking) = self._usual, len(self.site.about), self._added(rows)
        slopes = self.site.correlation.slopes(rows.inputs, mean[:size])
        design = np.stack(np.broadcast_arrays(*np.moveaxis(slopes, -1, 0), *added), axis=-1)
        centre = self.site.correlation.curve(rows.inputs, mean[:size]) + design[..., size:] @ mean[size:]
        return centre, np.vecdot(design @ covariance, design) + scatter * rows.places.factor**2 + lacking

    @cached_property
    def _usual(self) -> tuple[Array, Array, float]:
        """Under the likeliest stretch: the terms' mean and covariance, and the mean square of the scatter."""
        parts, terms = self.posterior, slice(len(self.population.terms))
        weight = parts.weight * (parts.stretch == np.bincount(parts.stretch, parts.weight).argmax())
        weight /= weight.sum()
        mean = (weight @ parts.mean)[terms]
        return mean, parts.products(weight)[terms, terms] - np.outer(mean, mean), weight @ parts.scatter**2

    def draws(self, rows: NewRows, sample: SitePosterior, rng: np.random.Generator) -> Array:
        """Eq 26: new tests, (draw, row), joint over the rows, for each draw in `sample`."""
        correlation, size, (added, lacking) = self.site.correlation, len(self.site.about), self._added(rows)
        if correlation.linear and all(np.ndim(values) == 1 for values in rows.inputs.values()):
            result = correlation.centre(rows.inputs) + sample.mean[:, :size] @ correlation.slopes(rows.inputs).T
        else:
            result = correlation.curve(rows.inputs, sample.mean.T[:size, :, None])
        terms, known = sample.mean[:, size:], [k for k, column in enumerate(added) if column.ndim == 1]
        if known:
            result += terms[:, known] @ np.array([added[k] for k in known])
        for k in (k for k in range(len(added)) if k not in known):
            result += terms[:, k, None] * added[k]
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
        mean, variance = np.empty((2, len(centre), len(parts.weight)))
        for kernel, (which, smoothed) in self._smoothed.items():
            # λ'W, (row, unknown + 1). The residuals depend on the unknowns too, so kriging changes x to x - λ'[X E].
            kriged, left = self._krige(rows, kernel, smoothed)
            effective = design - kriged[:, :-1]
            mean[:, which] = (centre + kriged[:, -1])[:, None] + effective @ parts.mean[which].T
            variance[:, which] = left[:, None] * parts.scatter[which] ** 2 + parts.covariance.along(effective, which)
        return mean, variance

    def _residual_draws(self, rows: NewRows, sample: SitePosterior, rng: np.random.Generator) -> Array:
        """Matheron's rule, (row, draw): free residuals everywhere, corrected by how they miss those of the tests."""
        tested, places, noise = len(self.site), self.site.places + rows.places, None
        if self.tail.weight:
            noise = rng.standard_normal((len(places.depth), len(sample.kernel)))
            self.tail.reshape(noise[tested:], rng)
        free = simulate(places, self.site.kernels, sample.kernel, rng, noise)
        free *= sample.scatter
        if self.site.profile.depths:
            missed = self.site.residuals(sample.mean) - free[:tested]
            free[tested:] += self.site.profile.expected(rows.places, missed, sample.kernel) * ~rows.apart[:, None]
        return free[tested:]

    def _krige(self, rows: NewRows, kernel: int, smoothed: Array) -> tuple[Array, Array]:
        """λ' times each column that was smoothed, (row, column), and 1 - λ'q, (row). λ is 0 at a row that is apart."""
        kriged, left = self.site.profile.krige(rows.places, kernel, smoothed)
        if rows.apart.any():
            kriged[rows.apart], left[rows.apart] = 0, rows.places.factor[rows.apart] ** 2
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
        """The mean product of each two unknowns."""
        return self.posterior.products(self.posterior.weight)

    def _added(self, rows: NewRows) -> tuple[list[Array], Array]:
        """Each z, (row), with the site's usual value where a row lacks one; and the v, (row), of Eq 27 and 38."""
        size, site = len(self.site.about), self.site
        columns, variance = [], self._beyond(rows.places.depth)
        for k, column in enumerate(rows.given):
            lacking = np.isnan(column)
            if len(site) and np.isnan(site.usual[k]):
                # No test has it, so the site's level and scatter already hold its effect.
                column = np.zeros_like(column)
            elif lacking.any():
                variance = variance + lacking * self._column_variance(k) * self._power[size + k, size + k]
                column = np.where(lacking, site.usual[k] if len(site) else 0, column)
            columns.append(column)
        return columns, variance

    def _beyond(self, depth: Array) -> Array:
        """Eq 38: the variance that comes of being above or below all the tests."""
        tested = self.site.depth[np.isfinite(self.site.depth)]
        if not len(tested):
            return np.zeros(len(depth))
        return self.population.beyond @ np.fmax([tested.min() - depth, depth - tested.max()], 0)

    def _column_variance(self, k: int) -> float:
        """Var(z) of added term k: within a tested site, and between sites too at a new one."""
        between, within = self.population.variation.get(self.population.terms[len(self.site.about) + k], (0, 0))
        if not len(self.site):
            return between**2 + within**2
        return np.maximum(within**2, self._uncancelled * np.nanvar(self.site.given[:, k]))

    @cached_property
    def _uncancelled(self) -> float:
        """The variance of the depth terms' sum over the tests, as a share of the sum of their variances."""
        at = np.flatnonzero([term in _BY_DEPTH for term in self.population.terms])
        if not self.population.within_terms or min(len(at), self.site.profile.depths) < 2:
            return 1
        square = self._power[np.ix_(at, at)]
        columns = np.cov(self.site.given[np.isfinite(self.site.depth)][:, at - len(self.site.about)].T)
        return float((square * columns).sum() / (np.diag(square) @ np.diag(columns)))
