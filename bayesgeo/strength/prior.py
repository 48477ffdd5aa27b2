"""What is known of a site's strength before its own tests: the method's Eq 51 to 54."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from scipy.special import ndtri

from bayesgeo.files import shipped
from bayesgeo.soil.degrees import distances
from bayesgeo.soil.quantities import Array
from bayesgeo.strength.spots import CONE, KINDS, SPT, Spots

FIELD = "strength-field"
# The terms pivot about firm to stiff, and about this depth in m.
_MIDDLE_STEP, _MIDDLE_DEPTH = 2.5, 4.0
# Holes with no position are taken to be this far from each other, in m.
UNPLACED = 60.0
# The terms that vary from place to place within a layer. The others belong to the site, or to a whole layer.
LOCAL = ("hole", "piece", "plan", "body", "body of tests", "body of spts", "body with no words")


@dataclass(frozen=True)
class FieldPrior:
    """Each mapping is by the name of a term."""

    means: Mapping[str, float]
    sds: Mapping[str, float]
    # The ranges `plan`, `body` and `depth`, in m; and `spt`, the slope of ln(N + 3) on ln su.
    shape: Mapping[str, float]
    # By kind of measurement: its level over ln su by UU, and the scatter that is one measurement's own.
    levels: Mapping[str, float]
    noises: Mapping[str, float]
    sites: int = 0
    sources: tuple[str, ...] = ()

    @cached_property
    def _by_kind(self) -> Array:
        """The slope on ln su, the level and the noise, (3, kind)."""
        return np.array([(self.shape[SPT] if x == SPT else 1, self.levels[x], self.noises[x]) for x in KINDS]).T

    def slope(self, spots: Spots) -> Array:
        """Of what is measured, on ln su."""
        return self._by_kind[0, spots.kind]

    def noise(self, spots: Spots) -> Array:
        """As a variance."""
        return self._by_kind[2, spots.kind] ** 2

    def mean(self, spots: Spots) -> Array:
        """Eq 51, for what is measured at each."""
        step, trend, wordless = _variables(spots)
        ground: dict[str, Any] = {"level": 1, "step": step, "step squared": step**2, "depth": trend}
        ground |= {"no words": wordless, "depth with no words": wordless * trend}
        strength = sum(self.means[name] * column for name, column in ground.items())
        of_spt = self.means["spt by depth"] * trend + self.means["spt by step"] * step
        own = self._by_kind[1, spots.kind] + spots.of_kind(SPT) * of_spt + spots.shift
        return self.slope(spots) * strength + own

    def shared_terms(self, spots: Spots) -> dict[str, tuple[Array, dict[str, Array]]]:
        """Eq 52 and 54. For each thing that spots may share: which each has, and the column of each of its terms."""
        (step, trend, wordless), slope = _variables(spots), self.slope(spots)
        spt, cone = spots.of_kind(SPT) * 1.0, spots.of_kind(CONE) * 1.0
        test, drift = 1 - spt - cone, np.log((spots.depth + 15) / (_MIDDLE_DEPTH + 15))
        ground: dict[str, tuple[Array, dict[str, Any]]] = {
            "site": (
                0 * spots.layer,
                {"site": 1, "site by step": step, "site by depth": trend, "site with no words": wordless},
            ),
            "deposit": (spots.deposit, {"deposit": 1, "deposit by depth": trend, "no words": wordless}),
            "layer": (
                spots.layer,
                {
                    **{"layer": 1, "layer by drift": drift},
                    **{"layer with no words": wordless, "depth with no words": wordless * trend},
                },
            ),
            "hole": (spots.hole, {"hole": 1}),
            "piece": (spots.piece, {"stratum": 1, "unsaid stratum": spots.unsaid, "stratum with no words": wordless}),
        }
        terms = {key: (own, {x: slope * y for x, y in columns.items()}) for key, (own, columns) in ground.items()}
        return terms | {
            "kind": (
                spots.kind,
                {"test": test, "spt": spt, "spt by depth": spt * trend, "cone": cone, "cone by depth": cone * trend}
                # A hand vane runs off its scale at depth. A CIUC test is often a first stage, stopped short.
                | {"hand vane by depth": spots.of_kind("lab_vane") * trend, "ciuc": spots.of_kind("ciuc")},
            ),
            "kind in layer": (
                spots.layer * len(KINDS) + spots.kind,
                {"test in layer": test, "spt in layer": spt, "cone in layer": cone},
            ),
            "kind in hole": (spots.hole * len(KINDS) + spots.kind, {"spt in hole": spt, "cone in hole": cone}),
        }

    def nearness(self, one: Spots, other: Spots) -> dict[str, Array]:
        """Eq 53, at an sd of 1: a field in plan alone, and one in plan and depth. Each deposit has its own."""
        placed = [np.isfinite(spots.position).all(axis=1) for spots in (one, other)]
        apart = distances(one.position, other.position)
        if not (placed[0].all() and placed[1].all()):
            apart[np.isnan(apart)] = np.inf
            apart[np.ix_(~placed[0], ~placed[1])] = UNPLACED * (one.hole[~placed[0], None] != other.hole[~placed[1]])
        apart[one.deposit[:, None] != other.deposit] = np.inf
        body = np.exp(-apart / self.shape["body"] - np.abs(one.depth[:, None] - other.depth) / self.shape["depth"])
        correlations = {"plan": np.exp(-apart / self.shape["plan"])}
        theirs = self._felt(other)
        return {x: own[:, None] * correlations.get(x, body) * theirs[x] for x, own in self._felt(one).items()}

    def _felt(self, spots: Spots) -> dict[str, Array]:
        """How much of each field is in what is measured. Tests and SPTs each have one that the other does not feel."""
        felt = dict.fromkeys(["plan", "body"], self.slope(spots))
        felt["body with no words"] = felt["body"] * np.isnan(spots.step)
        return felt | {"body of tests": ~spots.of_kind(SPT), "body of spts": spots.of_kind(SPT)}

    def covariances(self, one: Spots, other: Spots) -> Iterator[tuple[str, Array]]:
        """The parts of the covariance of two sets of spots, without the noise."""
        theirs = self.shared_terms(other)
        for key, (own, columns) in self.shared_terms(one).items():
            variances = np.array([self.sds[name] ** 2 for name in columns])
            product = (_stacked(columns) * variances) @ _stacked(theirs[key][1]).T
            yield key, product * (own[:, None] == theirs[key][0])
        for key, correlation in self.nearness(one, other).items():
            yield key, self.sds[key] ** 2 * correlation

    def variances(self, spots: Spots) -> Iterator[tuple[str, Array]]:
        """The diagonals of `covariances`."""
        for key, (_, columns) in self.shared_terms(spots).items():
            yield key, _stacked(columns) ** 2 @ np.array([self.sds[name] ** 2 for name in columns])
        for key, felt in self._felt(spots).items():
            yield key, (self.sds[key] * felt) ** 2

    def quantiles(self, spots: Spots, levels: Sequence[float] | Array) -> Array:
        """Of ln of a measurement at a site with no tests, (spot, level)."""
        sd = np.sqrt(sum(part for _, part in self.variances(spots)) + self.noise(spots))
        return self.mean(spots)[:, None] + sd[:, None] * ndtri(levels)

    @property
    def document(self) -> dict[str, Any]:
        """The reverse of `field_prior_from`."""
        tables = ("means", "sds", "shape", "levels", "noises")
        rounded = {name: {key: round(float(x), 4) for key, x in getattr(self, name).items()} for name in tables}
        return rounded | {"sites": self.sites, "sources": self.sources}


def _variables(spots: Spots) -> tuple[Array, Array, Array]:
    """The step of firmness, the trend with depth, and whether the layer's logs give no firmness."""
    trend = np.log((spots.depth + 1) / (_MIDDLE_DEPTH + 1))
    return np.nan_to_num(spots.step - _MIDDLE_STEP), trend, np.isnan(spots.step) * 1.0


def _stacked(columns: Mapping[str, Array]) -> Array:
    return np.column_stack(list(columns.values()))


def field_prior_from(document: Mapping[str, Any]) -> FieldPrior:
    return FieldPrior(**{**document, "sources": tuple(document["sources"])})


@cache
def shipped_prior() -> FieldPrior:
    return field_prior_from(json.loads((shipped("models") / f"{FIELD}.json").read_text("utf-8")))
