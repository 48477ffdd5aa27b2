"""What the next borehole would find in a layer, against depth: the method's Eq 59."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from bayesgeo.results.averages import Case
from bayesgeo.results.mixture import mixture_quantiles
from bayesgeo.soil.quantities import Array
from bayesgeo.strength.field import Field
from bayesgeo.strength.site import SiteStrength
from bayesgeo.strength.spots import Spots

# So many holes stand for a layer, at about so many spots that are at least so far apart, in m.
_HOLES, _SPOTS, _SPACING = 48, 400, 0.5
_LEVELS = 15
# A new hole stands halfway from one to the next, and at least this far off, in m.
_NEAREST = 10.0
# A trend needs this much variance of ln(z + 1), and a bend this much of its square, to count half.
_RIDGE = (1e-9, 0.005, 0.004)
# At any depth, this share of the weight is for all the holes, and the rest for those that have the layer there.
_EVERY_HOLE = 0.3
# What is a test's own holds for about this length of ground, in m.
_GRAIN = 0.5


@dataclass(frozen=True, eq=False)
class NextHole:
    """A new hole beside each of a layer's, with the same strata. Its depths are below the ground model's datum."""

    field: Field
    likeliest_field: Field
    spots: Spots
    # For each spot: its hole from 0 up, its depth, and the thickness that it stands for.
    column: Array
    depth: Array
    thickness: Array
    extent: tuple[float, float]

    @classmethod
    def of(cls, site: SiteStrength, layer: str, extent: tuple[float, float], datum: float | None) -> "NextHole":
        terrain = site.terrain
        pieces = np.flatnonzero(terrain.layer == layer)
        holes = pd.Series(terrain.base[pieces]).groupby(terrain.hole[pieces]).max().sort_values(kind="stable").index
        holes = holes[np.unique(np.linspace(0, len(holes) - 1, _HOLES).round().astype(int))]
        pieces = pieces[np.isin(terrain.hole[pieces], holes)]
        lengths = np.maximum(terrain.base[pieces] - terrain.top[pieces], 0.01)
        numbers = np.ceil(lengths / max(lengths.sum() / _SPOTS, _SPACING)).astype(int)
        piece, thickness = np.repeat(pieces, numbers), np.repeat(lengths / numbers, numbers)
        depth = terrain.top[piece] + thickness * np.concatenate([np.arange(number) + 0.5 for number in numbers])
        spots, column = site.spots(piece, depth), pd.factorize(terrain.hole[piece])[0]
        spots = spots.in_new_holes(spots.position + [max(terrain.spacing / 2, _NEAREST), 0], column)
        lift = 0 if datum is None else datum - terrain.pieces["ground_level"].to_numpy()[piece]
        return cls(site.field, site.likeliest, spots, column, depth + lift, thickness, extent)

    @cached_property
    def likeliest(self) -> "NextHole":
        """For best and high values: see `SiteStrength.likeliest`."""
        return self if self.likeliest_field is self.field else replace(self, field=self.likeliest_field)

    def on(self, case: Case) -> "NextHole":
        """For that side's value. A strong test may count for less in the likeliest field, which may then be lower."""
        if case.side == "high":
            return self.likeliest
        centre = np.array([self.centre])
        return min((self, self.likeliest), key=lambda each: each.quantile(centre, length_of(case), case.level)[0])

    @cached_property
    def levels(self) -> Array:
        return np.unique(np.linspace(*self.extent, _LEVELS))

    @property
    def centre(self) -> float:
        """The depth of the layer's centre of volume, as the holes show it."""
        return float(np.clip(np.average(self.depth, weights=self.thickness), *self.extent))

    @cached_property
    def noise(self) -> float:
        return float(self.field.noise(self.spots[:1])[0])

    def _basis(self, at: Array) -> Array:
        """The columns of the layer's smooth trend at these depths: a level, a slope and a bend."""
        own, weight = np.log1p(np.maximum(self.depth, 0)), self.thickness / self.thickness.sum()
        centred, x = own - weight @ own, np.log1p(np.maximum(at, 0)) - weight @ own
        skew = weight @ centred**3 / (weight @ centred**2 + _RIDGE[1])
        return np.column_stack([x**0, x, x**2 - skew * x - weight @ centred**2])

    @cached_property
    def _posterior(self) -> tuple[tuple[Array, Array], tuple[Array, Array, Array]]:
        """Of the trend's terms and the spots' departures from it: the means; and the three blocks of the covariance."""
        (mean, covariance), basis = self.field.joint(self.spots), self._basis(self.depth)
        weighted = basis.T * self.thickness / self.thickness.sum()
        fitting = np.linalg.solve(weighted @ basis + np.diag(_RIDGE), weighted)
        with_spots = fitting @ covariance
        of_terms = with_spots @ fitting.T
        between = with_spots - of_terms @ basis.T
        of_departures = covariance - basis @ with_spots - (basis @ between).T
        return (fitting @ mean, mean - basis @ fitting @ mean), (of_terms, between, of_departures)

    def mixture(self, at: Array, length: float) -> tuple[Array, Array, Array]:
        """Of ln su averaged over a length about each depth: the weight, mean and sd of each hole, (depth, hole).

        It is the layer's trend at that depth, and the hole's own departure from the trend over that length.
        """
        (trend, (terms, departure), (of_terms, between, of_departures)) = self._basis(at), *self._posterior
        gap = np.maximum(np.abs(at[:, None] - self.depth) - self.thickness / 2, 0)
        found, present, shares = [], [], np.bincount(self.column, self.thickness) / self.thickness.sum()
        for hole in range(len(shares)):
            own = np.flatnonzero(self.column == hole)
            nearest = gap[:, own].min(axis=1, keepdims=True)
            weight = (gap[:, own] <= nearest + length / 2 + 1e-9) * self.thickness[own]
            weight /= weight.sum(axis=1, keepdims=True)
            variance = ((weight @ of_departures[own][:, own] + 2 * trend @ between[:, own]) * weight).sum(axis=1)
            found.append([weight @ departure[own], variance])
            # A pit that only scratches the layer says little of an average over a length.
            proved = min(self.thickness[own].sum(), max(length, _SPACING))
            present.append(proved / (1 + (nearest[:, 0] / _SPACING) ** 4))
        means, variances = np.transpose(found, (1, 2, 0))
        variances += (trend @ of_terms * trend).sum(axis=1, keepdims=True) + self.noise * _GRAIN / max(length, _GRAIN)
        weights = _EVERY_HOLE * shares + (1 - _EVERY_HOLE) * (present / np.sum(present, axis=0)).T
        return weights, means + (trend @ terms)[:, None], np.sqrt(variances)

    def quantile(self, at: Array, length: float, level: float) -> Array:
        """In kPa, at each depth."""
        return np.exp(mixture_quantiles(*self.mixture(at, length), np.array([level])))[:, 0]

    def anywhere(self, length: float, level: float) -> float:
        """The same, at a depth that may be any in the layer."""
        order = np.argsort(self.depth)
        shares = np.cumsum(self.thickness[order]) / self.thickness.sum()
        at = self.depth[order][np.searchsorted(shares, (np.arange(_LEVELS) + 0.5) / _LEVELS)]
        weight, mean, sd = (each.reshape(1, -1) for each in self.mixture(at, length))
        return float(np.exp(mixture_quantiles(weight, mean, sd, np.array([level])))[0, 0])

    @property
    def doubt(self) -> float:
        """The variance of ln su's mean over the whole site: the part that more tests would take away."""
        return float(self._posterior[1][0][0, 0])


def length_of(case: Case) -> float:
    """What it averages over: nothing for a point, and all that a hole meets for the mean."""
    return np.inf if case.kind == "mean" else case.length or 0.0
