"""Is more testing worth it? What further tests would do to a layer's band, before they are made.

The posterior draws stand for what the ground may be. On the correlation's scale they are nearly normal, so a test at
one row updates every other by regression, and the next test goes where it takes most from the variance of the mean.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Protocol

import numpy as np
import pandas as pd
from scipy.special import ndtri

from bayesgeo.errors import InputError
from bayesgeo.results.averages import Case, Zone
from bayesgeo.results.band import Band
from bayesgeo.soil.quantities import Array

_CANDIDATES = 60


class WholeSite(Protocol):
    """An assessment."""

    def more_tests(self, holes: int) -> pd.DataFrame: ...


def more_tests(
    band: Band | WholeSite,
    counts: Sequence[int] = (1, 3, 5, 10),
    side: str | None = None,
    probability: float = 0.05,
    seed: int = 0,
) -> pd.DataFrame:
    """What further tests would do to the mean of a band's rows, taken as one layer, and where to make them.

    Args:
        band: From `predict`. Its rows are the places that may be tested. Or an assessment, for its own `more_tests`:
            where the next boreholes are worth most.
        counts: The numbers of further tests to try, each from 1 to 200.
        side: "low" or "high"; by default the unfavourable one.
        probability: The chance of a worse value, from 0 to 1.
        seed: A whole number from 0 up. The same seed gives the same answer.

    Returns:
        A row for each number of `tests`, after today's with none. `width` is that of the 90% band of the mean, in the
        property's unit, `narrowing` its fall from now, and `point_narrowing` the same for a single test.
        `characteristic` is the expected characteristic mean, which nine times in ten will end between `low` and `high`.
        `depths` are in m.

    Example:
        >>> band = bg.calibrate("su-cone-factor", bg.dataset("example-site")).predict()
        >>> bg.more_tests(band, counts=[2, 5])["tests"].tolist()
        [0, 2, 5]
    """
    if not all(isinstance(number, int) and 0 < number <= 200 for number in counts):
        raise InputError(f"The numbers of tests are {counts}. Give whole numbers from 1 to 200.")
    if not isinstance(band, Band):
        return band.more_tests(max(counts, default=1))
    case = Case.of(band.quantity, "mean", side, probability, None)
    band.check_one_layer()
    band, rows = band.standing_for(np.flatnonzero(band.filled))
    return worth_of_tests(band, rows, band.layer(rows, seed), counts, case)


def worth_of_tests(band: Band, rows: Array, zone: Zone, counts: Sequence[int], case: Case) -> pd.DataFrame:
    """`more_tests`, for the zone that these rows of a band make."""
    mean, depth, weight, scale = zone.governing(case), zone.depth, zone.weight, zone.scale
    places = np.argsort(depth, kind="stable")[np.unique(np.linspace(0, len(rows) - 1, _CANDIDATES).round().astype(int))]
    target = scale.forward(mean)
    covariance = np.cov(np.column_stack([scale.forward(zone.draws[:, places]), target]).T)

    # A new test shares all with its row but the part of the scatter that no neighbour predicts.
    own = band.own_variance(rows[places])
    own = np.minimum(own, 0.95 * np.diag(covariance)[:-1])
    every = np.arange(len(places))
    covariance[every, every] -= own
    covariance[every, -1] = covariance[-1, every] = covariance[every, -1] - weight[places] * own
    # Taking that part out of a few rows' draws may leave a matrix that no variables can have.
    variances, axes = np.linalg.eigh(covariance)
    covariance = (axes * np.maximum(variances, 0)) @ axes.T

    before, points = covariance[-1, -1], np.sqrt(np.diag(covariance)[:-1] + own).mean()
    centre, (lower, cautious, upper) = np.median(target), np.quantile(target, [0.05, case.level, 0.95])
    table, chosen = [], list[int]()
    for number in range(max(counts, default=0) + 1):
        if number in (0, *counts):
            kept = np.sqrt(covariance[-1, -1] / before)
            expected, move = centre + kept * (cautious - centre), ndtri(0.95) * np.sqrt(before * (1 - kept**2))
            low, high = scale.back(centre + kept * (np.array([lower, upper]) - centre))
            table.append(
                {
                    "tests": number,
                    "width": high - low,
                    "narrowing": 1 - kept,
                    "point_narrowing": 1 - np.sqrt(np.diag(covariance)[:-1] + own).mean() / points,
                    "characteristic": scale.back(expected),
                    "low": scale.back(expected - move),
                    "high": scale.back(expected + move),
                    "depths": tuple(sorted(float(z) for z in depth[places[chosen]] if np.isfinite(z))),
                }
            )
        noise = np.diag(covariance)[:-1] + own
        best = int(np.argmax(covariance[:-1, -1] ** 2 / noise))
        chosen.append(best)
        covariance = covariance - np.outer(covariance[best], covariance[best]) / noise[best]
    return pd.DataFrame(table)


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """A table of `more_tests` with its depths as text."""
    counted = [Counter(f"{depth:.1f}" for depth in depths).items() for depths in table["depths"]]
    return table.assign(depths=[", ".join(f"{z} (×{n})" if n > 1 else z for z, n in each) for each in counted])
