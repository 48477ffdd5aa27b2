"""What an archive showed of one prior, as sums and means that more projects can be added to."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.soil.quantities import Array

# The levels of the quantiles that are scored.
SCORED = np.arange(1, 20) / 20
# Fewer layers than this cannot show whether a band holds; and it holds with up to this share beyond a 5% line.
LEAST_LAYERS, MOST_OUTSIDE = 5, 0.085


@dataclass(frozen=True)
class Score:
    """How a prior predicted layers that it had not seen. Each is a sum over the `layers`, on the prior's scale."""

    layers: int = 0
    crps: float = 0
    # From the 5% line to the 95% line; and the shares of tests outside each.
    width: float = 0
    under: float = 0
    over: float = 0

    @classmethod
    def of(cls, measured: Array, quantiles: Array) -> "Score":
        """Of one layer, from the quantiles at `SCORED`, (test, level)."""
        miss = measured[:, None] - quantiles
        crps = 2 * np.maximum(SCORED * miss, (SCORED - 1) * miss)
        parts = (crps, quantiles[:, -1] - quantiles[:, 0], miss[:, 0] < 0, miss[:, -1] > 0)
        return cls(1, *(float(part.mean()) for part in parts))

    def outside(self, side: int) -> float:
        """The share of tests beyond its line on this side, -1 or +1."""
        return (self.under if side < 0 else self.over) / self.layers

    def fails(self, side: int) -> bool:
        """Whether that is more than chance explains."""
        if self.layers < LEAST_LAYERS:
            return False
        # A layer's tests err together, so each layer counts as two.
        return self.outside(side) > max(MOST_OUTSIDE, 0.05 + 2 * np.sqrt(0.05 * 0.95 / (2 * self.layers)))

    def __add__(self, other: "Score") -> "Score":
        return Score(*(own + theirs for own, theirs in zip(astuple(self), astuple(other), strict=True)))


@dataclass(frozen=True)
class Finding:
    projects: int = 0
    layers: int = 0
    tests: int = 0
    # The projects that are left out, since the shipped prior has learned from their tests already.
    known: int = 0
    shipped: Score = Score()
    own: Score = Score()
    # Columns of a few rows, each the mean of the number of `tests` that it gives.
    profile: Mapping[str, list[float | None]] = field(default_factory=dict)

    @classmethod
    def of(cls, document: Mapping[str, Any]) -> "Finding":
        return cls(**{**document, "shipped": Score(**document["shipped"]), "own": Score(**document["own"])})

    def __add__(self, later: "Finding") -> "Finding":
        """With the later one's profile, which is to hold both."""
        return Finding(
            **{name: own + getattr(later, name) for name, own in vars(self).items() if name != "profile"},
            profile=later.profile or self.profile,
        )


def scores_table(findings: Mapping[str, Finding]) -> pd.DataFrame:
    """`ArchivePriors.table`."""
    rows = {}
    for name, each in findings.items():
        own, shipped, scored = each.own, each.shipped, [np.nan] * 4
        if own.layers:
            scored = [own.crps / shipped.crps, own.width / shipped.width, own.under / own.layers, own.over / own.layers]
        rows[name] = [each.projects, each.layers, each.tests, *scored]
    columns = ["projects", "layers", "tests", "error", "width", "under", "over"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("prior")
