"""What one layer's tests say of each of its properties: the method's Eq 61 to 63."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from bayesgeo.curves.prior import Soil
from bayesgeo.joint.prior import AT, CONE, PROPERTIES, SPT, JointPrior, measured_values
from bayesgeo.joint.strength import Strength
from bayesgeo.model.holes import Holes
from bayesgeo.model.predictors import Joint
from bayesgeo.model.terms import UNSTATED
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import numbers

# A test counts as if it were at most so many sds from the median of its property's.
_FURTHEST = 2.5
_IN_SITU = (SPT, CONE)
# What a property's correlations take from a row, beside those.
_TAKES = {"su": "sigma_p", "sigma_p": "su", "eoed": "su", "eu50": "su"}
# Tests that leave more than this share of the variance of su are not worth hearing.
_WORTH_HEARING = 0.9
# A value is said to rest on the tests of a property that it correlates with so much between sites.
_TELLING = 0.4


class Hint(NamedTuple):
    """As much as a UU test at the row with this label would say: ln su, and its variance."""

    row: Hashable
    value: float
    variance: float
    # The properties whose tests it is from.
    sources: tuple[str, ...]


@dataclass(frozen=True)
class Message:
    """One property at some rows, given all the layer's tests; on the log scale."""

    mean: Array
    # The variance of what the rows share, and of what is each one's own.
    shared: float
    own: float
    # The share of the first that the other properties' tests took away; and how many it has of its own.
    learned: float
    tests: int
    # The properties whose tests it is from.
    sources: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class JointSite:
    """`table` has the rows of one site or layer. `strength` is its su, where more is known of that than they show."""

    prior: JointPrior
    table: pd.DataFrame
    strength: Strength | None = None

    @cached_property
    def soil(self) -> Soil:
        return Soil.of(self.prior.predictors, self.table)

    @cached_property
    def known(self) -> Array:
        """(row, property)"""
        return np.isfinite(self._values)

    @cached_property
    def _values(self) -> Array:
        return measured_values(self.table)

    @cached_property
    def _residuals(self) -> Array:
        """About the regression; 0 where a row has no value."""
        residuals = self._values - self.prior.expected(self.soil, self.soil, self.table)
        reach = _FURTHEST * np.sqrt(np.diag(self._within))
        for k in np.flatnonzero(self.known.any(axis=0)):
            middle = np.nanmedian(residuals[:, k])
            residuals[:, k] = np.clip(residuals[:, k], middle - reach[k], middle + reach[k])
        return np.nan_to_num(residuals)

    @cached_property
    def _of_rows(self) -> Array:
        return self.prior.levels[0] + self.prior.unknown(self.soil.own.mean(axis=0))

    @cached_property
    def _within(self) -> Array:
        return self._of_rows + self.prior.levels[1]

    @cached_property
    def _hole(self) -> Array:
        return Holes.of(self.table).numbers()

    def _means(self, counted: Array) -> tuple[Array, Array, Array]:
        """Eq 61: the properties that have any of these tests, the mean residual of each, and their own covariance."""
        has, of_holes = np.flatnonzero(counted.any(axis=0)), self.prior.levels[1]
        members = self._hole == np.arange(self._hole.max() + 1)[:, None]
        weight = counted / (np.diag(self._of_rows) + (members @ counted.astype(float))[self._hole] * np.diag(of_holes))
        weight /= np.maximum(weight.sum(axis=0), 1e-300)
        by_hole = members @ weight
        noise = self._of_rows * (weight.T @ weight) + of_holes * (by_hole.T @ by_hole)
        return has, (weight * self._residuals).sum(axis=0)[has], noise[np.ix_(has, has)]

    def level(self, counted: Array) -> Joint:
        """Eq 62: the site's effect on each property, given the tests that are `counted`, (row, property)."""
        between = self.prior.levels[2] + self.prior.unknown(self.soil.shared[0])
        has, means, noise = self._means(counted & self.known)
        gain = np.linalg.solve(between[np.ix_(has, has)] + noise, between[has])
        return Joint(means @ gain, between - between[has].T @ gain)

    @cached_property
    def whole(self) -> Joint:
        """Given everything. With a `strength`, su is as that has it, and the rest follow."""
        found, su = self.level(self.known), AT["su"]
        if not self.strength:
            return found
        along = found.covariance[su] / found.covariance[su, su]
        mean = found.mean + along * (self._level_of(self.strength) - found.mean[su])
        return Joint(mean, found.covariance + np.outer(along, along) * (self.strength.doubt - found.covariance[su, su]))

    def _level_of(self, strength: Strength) -> float:
        return float(np.mean(np.log(strength.best_at(self.table)) - self._expected_su(strength.test)))

    def sources(self, quantity: str) -> tuple[str, ...]:
        """The other properties that were tested here. An SPT or a cone is an input, and no such test."""
        tested = (name for name in PROPERTIES if self.known[:, AT[name]].any())
        return tuple(name for name in tested if name not in (quantity, *_IN_SITU))

    def _telling(self, quantity: str) -> tuple[str, ...]:
        """Those of its `sources` that say enough of it to be named."""
        between = self.prior.levels[2]
        alike = np.abs(between[AT[quantity]]) / np.sqrt(np.diag(between) * between[AT[quantity], AT[quantity]])
        return tuple(name for name in self.sources(quantity) if alike[AT[name]] >= _TELLING)

    def message(self, quantity: str, rows: pd.DataFrame, tests: Array) -> Message:
        """Eq 63, for a band at these rows and for these types of test.

        The band has heard the property's own tests, and what it takes from their rows and from each of its own.
        """
        own, taken = AT[quantity], np.isin(PROPERTIES, [*_IN_SITU, _TAKES.get(quantity, SPT)])
        heard = self.level(self.known[:, [own]] & (taken | (np.array(PROPERTIES) == quantity)))
        soil = Soil.of(self.prior.predictors, rows, self.table)
        residuals = measured_values(rows) - self.prior.expected(soil, self.soil, rows)
        residuals[:, own] = np.nan
        # A row's wild value is no more to be followed here than in the site's level.
        reach = _FURTHEST * np.sqrt(np.diag(self.whole.covariance + self._within))
        residuals = np.clip(residuals, self.whole.mean - reach, self.whole.mean + reach)
        vague, (mean, sharp) = (
            self._at_rows(heard, np.where(taken, residuals, np.nan), own)[1],
            self._at_rows(self.whole, residuals, own),
        )
        mean += self.prior.expected(soil, self.soil, rows.assign(test=np.where(tests == UNSTATED, "", tests)))[:, own]
        learned, own_tests = max(1 - sharp / vague, 0), int(self.known[:, own].sum())
        return Message(mean, sharp, self._within[own, own], learned, own_tests, self._telling(quantity))

    def _at_rows(self, level: Joint, residuals: Array, own: int) -> tuple[Array, float]:
        """One property at each row, given its other `residuals`; and the variance of what the rows share."""
        whole, known = level.covariance + self._within, np.isfinite(residuals)
        weights = np.zeros(residuals.shape)
        for pattern in np.unique(known, axis=0):
            rows, has = (known == pattern).all(axis=1), np.flatnonzero(pattern)
            weights[np.ix_(rows, has)] = np.linalg.solve(whole[np.ix_(has, has)], whole[has, own])
        missed = np.eye(len(PROPERTIES))[own] - weights.mean(axis=0)
        mean = level.mean[own] + (weights * np.nan_to_num(residuals - level.mean)).sum(axis=1)
        return mean, float(missed @ level.covariance @ missed)

    def correlation(self) -> pd.DataFrame:
        """Of the doubts in the means of the properties over its rows, in a new hole."""
        covariance = self.whole.covariance + self.prior.levels[1] + self._of_rows / len(self.table)
        sd = np.sqrt(np.diag(covariance))
        return pd.DataFrame(covariance / np.outer(sd, sd), PROPERTIES, PROPERTIES)

    def hint(self) -> Hint | None:
        """What the laboratory's other tests say of su, beside the strengths, SPTs and cone; None if next to nothing."""
        direct, su = np.isin(PROPERTIES, ["su", *_IN_SITU]), AT["su"]
        before, after = self.level(self.known & direct), self.level(self.known)
        (first, vague), (second, sharp) = ((each.mean[su], each.covariance[su, su]) for each in (before, after))
        rows = np.flatnonzero((self.known & ~direct).any(axis=1) & np.isfinite(depth := numbers(self.table, "depth")))
        if sharp > _WORTH_HEARING * vague or not len(rows):
            return None
        variance, row = 1 / (1 / sharp - 1 / vague), rows[np.argsort(depth[rows])[len(rows) // 2]]
        value = self._expected_su("uu")[row] + variance * (second / sharp - first / vague)
        return Hint(self.table.index[row], float(value), float(variance), self._telling("su"))

    def _expected_su(self, test: str) -> Array:
        return self.prior.expected(self.soil, self.soil, self.table.assign(test=test))[:, AT["su"]]

    def contrasts(self) -> Iterator[tuple[str, float, float]]:
        """Each property that was measured beside su: ln of its tests over what the strengths suggest, and its sd."""
        only = np.eye(len(PROPERTIES), dtype=bool)
        between, su = self.prior.levels[2] + self.prior.unknown(self.soil.shared[0]), AT["su"]
        for name in PROPERTIES[1:] if self.known[:, su].any() else ():
            has, means, noise = self._means(self.known & (only[su] | only[AT[name]]))
            if len(has) == 2:
                whole = between[np.ix_(has, has)] + noise
                slope = whole[0, 1] / whole[0, 0]
                yield name, float(means[1] - slope * means[0]), float(np.sqrt(whole[1, 1] - slope * whole[0, 1]))

    def departure(self, quantity: str) -> tuple[float, float] | None:
        """ln of a property's tests over what the index tests suggest, and its sd among sites; None with no test."""
        own = AT[quantity]
        has, means, noise = self._means(self.known & (np.array(PROPERTIES) == quantity))
        between = self.prior.levels[2] + self.prior.unknown(self.soil.shared[0])
        return (float(means[0]), float(np.sqrt(between[own, own] + noise[0, 0]))) if len(has) else None

    def strength_at_rows(self) -> Array:
        """The su by UU that the strengths, SPTs and cone suggest at each row, in kPa; NaN with none of them."""
        counted = self.known & np.isin(PROPERTIES, ["su", *_IN_SITU])
        return np.exp(self._expected_su("uu") + (self.level(counted).mean[AT["su"]] if counted.any() else np.nan))
