"""The rows of a table as evidence of where the ground changes. The conversions only compare; no value comes of them."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from bayesgeo.soil.quantities import Array
from bayesgeo.soil.strata import hole_keys
from bayesgeo.soil.table import bounds, is_left_out, labels, not_clay, numbers

SPT, CONE, WATER = "SPT", "cone", "w"
# Very soft clay has about this su in kPa, and each step of firmness is this factor (BS 5930's limits).
_VERY_SOFT, STEP = 16.0, 1.8
# su is about 5 kPa a blow. Two blows are added, since a very soft clay gives none.
_PER_BLOW, _ADDED_BLOWS = 5.0, 2.0
# A refusal is as often a cobble or the rock beneath, so it shows only that the clay gives at least the second count.
_REFUSAL, _AT_LEAST = 50, 25
# A usual cone factor and unit weight. So much of qt is always taken as net, since the weight is a guess.
_CONE_FACTOR, _UNIT_WEIGHT, _LEAST_NET = 15.0, 17.0, 0.25
# Results of one kind within this many m of one hole are one piece of evidence, as a vane's three readings are.
_CELL = 0.5
# Beside a log's word: a test of su scatters a little more, an SPT more again, and a cone has many readings a metre.
_TEST_WEIGHT, _SPT_WEIGHT, _CONE_WEIGHT = 0.7, 0.35, 0.05

# A row for each piece of evidence: its `hole`, `kind`, `depth`, `ground` level, ln `value` and `bound`.
Cells: TypeAlias = pd.DataFrame


@dataclass(frozen=True)
class Samples:
    """Each array has an item for each row of the table."""

    hole: Array
    depth: Array
    # The level of the ground, or NaN.
    ground: Array
    # Whether it may be clay, and is not left out.
    counts: Array
    # The best guide to its strength as ln su, or NaN; the test that gave that; and +1 or -1 for a bound.
    strength: Array
    kind: Array
    bound: Array
    # ln w, or NaN.
    water: Array

    @classmethod
    def of(cls, table: pd.DataFrame, hole: Array) -> "Samples":
        depth, counts = numbers(table, "depth"), (not_clay(table) == "") & ~is_left_out(table)
        blows = np.where(np.isnan(numbers(table, "spt_n")), numbers(table, "spt_n60"), numbers(table, "spt_n"))
        refused = blows >= _REFUSAL
        blows = np.where(refused, _AT_LEAST, blows)
        qt = np.fmax(numbers(table, "qt"), numbers(table, "qc"))
        guides = (
            (np.array(CONE, object), np.maximum(qt - _UNIT_WEIGHT * depth, _LEAST_NET * qt) / _CONE_FACTOR, 0),
            (np.array(SPT, object), _PER_BLOW * (blows + _ADDED_BLOWS), np.where(refused, 1, bounds(table, "spt_n"))),
            (labels(table, "test"), numbers(table, "su"), bounds(table, "su")),
        )
        strength, kind, bound = np.full(len(table), np.nan), np.full(len(table), "", object), np.zeros(len(table))
        for test, su, side in guides:
            given = counts & np.isfinite(su + depth)
            strength[given] = np.log(su[given])
            kind[given], bound[given] = (np.broadcast_to(each, len(table))[given] for each in (test, side))
        water = np.where(counts & np.isfinite(depth), np.log(numbers(table, "w")), np.nan)
        return cls(hole, depth, ground_levels(table), counts, strength, kind, bound, water)

    def weights(self, rows: Array) -> Array:
        """What each says of the strength, where a log's word counts as 1."""
        kind = self.kind[rows]
        weight = np.select([kind == CONE, kind == SPT], [_CONE_WEIGHT, _SPT_WEIGHT], _TEST_WEIGHT)
        return weight * np.isfinite(self.strength[rows])

    def strengths(self, rows: Array) -> Cells:
        rows = rows[np.isfinite(self.strength[rows])]
        return self._cells(rows, self.strength[rows], self.kind[rows], self.bound[rows])

    def water_contents(self, rows: Array) -> Cells:
        rows = rows[np.isfinite(self.water[rows])]
        return self._cells(rows, self.water[rows], np.full(len(rows), WATER, object), np.zeros(len(rows)))

    def _cells(self, rows: Array, value: Array, kind: Array, bound: Array) -> Cells:
        depth, hole = self.depth[rows], self.hole[rows]
        keys = (hole, pd.factorize(kind)[0], (depth // _CELL).astype(int))
        numbered = np.ravel_multi_index(keys, [each.max(initial=0) + 1 for each in keys])
        _, first, cell, size = np.unique(numbered, return_index=True, return_inverse=True, return_counts=True)
        means = {"depth": depth, "value": value, "bound": bound}
        return pd.DataFrame(
            {"hole": hole[first], "kind": pd.Series(kind[first], dtype=object), "ground": self.ground[rows[first]]}
            | {name: np.bincount(cell, each, len(first)) / size for name, each in means.items()}
        )


def ground_levels(table: pd.DataFrame) -> Array:
    """NaN in place of zero, which a file with no survey writes."""
    level = numbers(table, "ground_level")
    return np.where(level == 0, np.nan, level)


def hole_numbers(table: pd.DataFrame, strata: pd.DataFrame) -> tuple[Array, Array]:
    """A number for the hole of each row, and of each stratum."""
    numbered = pd.factorize(np.concatenate([hole_keys(table), hole_keys(strata)]))[0]
    return numbered[: len(table)], numbered[len(table) :]


def as_firmness(strength: Array) -> Array:
    """ln su in steps from very soft."""
    return (strength - np.log(_VERY_SOFT)) / np.log(STEP)
