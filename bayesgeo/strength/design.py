"""A layer's design values of su, from the field."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from bayesgeo.design.headline import limits_of_mean
from bayesgeo.design.layer import Brief, LayerDesign, line_in, values_in, with_line
from bayesgeo.design.profile import Line, safe_line
from bayesgeo.results.averages import Case
from bayesgeo.results.band import LEVELS
from bayesgeo.soil.quantities import Array
from bayesgeo.strength.layer import NextHole, length_of

# A line slopes if its layer is this thick in m, and its best values at the two ends differ by this factor.
_THINNEST, _TREND = 1.5, 1.15


def field_design(
    hole: NextHole, brief: Brief, common: Mapping[str, Any], beside: Sequence[Mapping[str, Any]], weak: Array
) -> LayerDesign:
    """A row has the `common` columns first, and its side's own from `beside`. `weak` are the wild observations."""
    length, at, extent = length_of(brief.cases[0]), hole.levels, hole.extent
    median, best = hole.likeliest.quantile(at, length, 0.5), _single(hole.likeliest, length, 0.5)
    change = median[-1] / median[0] if extent[1] - extent[0] >= _THINNEST else 1
    sloping = max(change, 1 / change) > _TREND or median.max() > _TREND**2 * median.min()

    rows, columns, lines = [], [], {}
    for case, others in zip(brief.cases, beside, strict=True):
        own = hole.on(case)
        value, cautious = _single(own, length, case.level), own.quantile(at, length, case.level)
        profile = {"layer": common["layer"], "side": case.side, "depth": at, "best": median, "characteristic": cautious}
        depths, limits = limits_of_mean(profile, hole.depth, hole.thickness) if case.kind == "mean" else (at, cautious)
        line = Line(float(limits.min() if case.side == "low" else limits.max()), 0.0)
        if sloping:
            line = safe_line(depths, limits, case.side, extent, change < 1 / _TREND, hole.centre)
        lines[case.side] = line
        row = {
            **common,
            **values_in("su", case, best, value, brief.factor),
            **others,
            **line_in("su", line),
            "caution": "",
        }
        if len(weak):
            row["without_wild"] = _single(replace(own, field=own.field.without(weak)), length, case.level)
        rows.append(row)
        columns.append(with_line(profile, "su", line, brief.factor))
    lines["best"] = _best_line(hole, median, sloping)
    draws = _draws(hole, length, brief)
    return LayerDesign(rows, columns, _distribution(hole, draws, common["layer"], brief), draws, lines, [[], []])


def _single(hole: NextHole, length: float, level: float) -> float:
    """For the mean, at the layer's centre; and for a point or a length, anywhere in it."""
    if np.isinf(length):
        return float(hole.quantile(np.array([hole.centre]), length, level)[0])
    return hole.anywhere(length, level)


def _best_line(hole: NextHole, median: Array, sloping: bool) -> Line:
    """Nearest to the median in proportion, where the layer mostly is."""
    at_spots = np.interp(hole.depth, hole.levels, median)
    weight = np.sqrt(hole.thickness) / at_spots
    basis = np.column_stack([weight, sloping * weight * (hole.depth - hole.centre)])
    value, slope = np.linalg.lstsq(basis, weight * at_spots, rcond=None)[0]
    return Line(float(value - slope * hole.centre), float(slope))


def _draws(hole: NextHole, length: float, brief: Brief) -> Array:
    """Of what governs, at the layer's centre."""
    weight, mean, sd = (each[0] for each in hole.mixture(np.array([hole.centre]), length))
    rng = np.random.default_rng(brief.seed)
    which = rng.choice(len(weight), brief.draws, p=weight / weight.sum())
    return rng.lognormal(mean[which], sd[which])


def _distribution(hole: NextHole, draws: Array, name: str, brief: Brief) -> dict[str, Any]:
    points = _draws(hole, 0, brief)
    return {
        **{"layer": name, "mean": draws.mean(), "cov": draws.std() / draws.mean()},
        **{"ln_mean": np.log(draws).mean(), "ln_sd": np.log(draws).std(), "point_cov": points.std() / points.mean()},
        "scale_of_fluctuation": 2 * hole.field.prior.shape["depth"],
    }


def field_envelope(hole: NextHole) -> Array:
    """As `envelope` gives it: depths, and the 5%, 50% and 95% values of a single test at each."""
    sides = (hole, hole.likeliest, hole.likeliest)
    return np.vstack([hole.levels, *(own.quantile(hole.levels, 0, x) for own, x in zip(sides, LEVELS, strict=True))])


def worth_in_field(hole: NextHole, counts: Sequence[int], case: Case) -> pd.DataFrame:
    """As `worth_of_tests` gives it, for tests that are each in a new hole.

    They take away doubt about the site's mean, but not how one hole differs from another.
    """
    centre, z = np.array([hole.centre]), ndtri(0.95)
    (low, best, high), point = (np.log([hole.quantile(centre, x, y)[0] for y in LEVELS]) for x in (np.inf, 0))
    whole, single = ((high - low) / (2 * z)) ** 2, (np.ptp(point) / (2 * z)) ** 2
    doubt, now, table = min(hole.doubt, 0.95 * whole), _single(hole, np.inf, case.level), []
    for number in (0, *counts):
        learned = doubt - 1 / (1 / doubt + number / (single - doubt))
        kept, move = np.sqrt(1 - learned / whole), z * np.sqrt(max(learned, 0))
        expected = now * np.exp(ndtri(case.level) * np.sqrt(whole) * (kept - 1))
        depths = np.quantile(
            hole.depth, (np.arange(number) + 0.5) / max(number, 1), weights=hole.thickness, method="inverted_cdf"
        )
        table.append(
            {
                **{"tests": number, "width": np.ptp(np.exp(best + kept * (np.array([low, high]) - best)))},
                **{"narrowing": 1 - kept, "point_narrowing": 1 - np.sqrt(1 - learned / single)},
                **{"characteristic": expected, "low": expected * np.exp(-move), "high": expected * np.exp(move)},
                "depths": tuple(float(depth) for depth in depths.round(1)),
            }
        )
    return pd.DataFrame(table)
