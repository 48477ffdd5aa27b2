"""What is known of a clay's curve before the site's own tests: the method's Eq 41 and 42."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.files import shipped
from bayesgeo.model.predictors import Joint, Predictors
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.identities import VOIDS_PER_WATER
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import groups, labels

# The key under which a mapping of priors may hold another one than the shipped.
CURVE = "oedometer-curve"
# The share of a measurement's variance that lies within a site: in the public investigations, 0.22 for w
# and 0.45 for su.
_WITHIN = 0.3
# No step's misfit has a larger scale than this.
_WORST_MISFIT = 0.6


@dataclass(frozen=True)
class Soil:
    """Each row's measurements, filled in: Eq 41. The covariances are (row, measurement, measurement)."""

    values: Array
    # What is left unknown of the row itself, and of its whole site.
    own: Array
    shared: Array
    e0: Array
    # ln(depth + 1), less its mean at the site.
    trend: Array

    def __getitem__(self, rows: Array) -> "Soil":
        return Soil(*(each[rows] for each in vars(self).values()))

    def features(self, predictors: Predictors) -> Array:
        """The columns of a regression on them, (row, feature)."""
        return np.column_stack([np.ones(len(self.values)), self.values[:, 0], *predictors.raw(self.values).values()])

    @classmethod
    def of_sites(cls, predictors: Predictors, table: pd.DataFrame) -> "Soil":
        """For the rows of many."""
        members = list(groups(labels(table, "site")).values())
        parts = [vars(cls.of(predictors, table.iloc[rows])).values() for rows in members]
        return cls(*map(np.concatenate, zip(*parts, strict=True)))[np.argsort(np.concatenate(members))]

    @classmethod
    def of(cls, predictors: Predictors, table: pd.DataFrame, site: pd.DataFrame | None = None) -> "Soil":
        """For rows of one site. A missing measurement is like that of the `site`'s other rows, by default these."""
        joint, variables = predictors.joint, predictors.variables(Columns(with_water(table)), [])
        seen = variables if site is None else predictors.variables(Columns(with_water(site)), [])
        counts, between = np.isfinite(seen).sum(axis=0), (1 - _WITHIN) * joint.covariance
        has = counts > 0
        errors = np.diag(_WITHIN * np.diag(joint.covariance)[has] / counts[has])
        gain = np.linalg.solve(between[np.ix_(has, has)] + errors, between[has])
        mean = joint.mean + (np.nansum(seen, axis=0)[has] / counts[has] - joint.mean[has]) @ gain
        values, own = np.empty_like(variables), np.empty((len(table), *between.shape))
        for rows, filled, left in Joint(mean, _WITHIN * joint.covariance).given(variables):
            values[rows], own[rows] = filled, left
        # Of a measurement that the site has, the doubt in its mean is too small to count.
        shared = np.broadcast_to((between - between[has].T @ gain) * np.outer(~has, ~has), own.shape)
        w, e0 = (
            np.exp(predictors.centre + predictors.unit * values)[:, predictors.names.index("w")],
            Columns(table)["e0"],
        )
        return cls(
            values,
            own,
            shared,
            np.where(np.isnan(e0), VOIDS_PER_WATER * w, e0),
            predictors.unit[0] * (values[:, 0] - mean[0]),
        )


@dataclass(frozen=True)
class Expected:
    """For each row: the curve that its soil suggests, and the covariances that `Soil`'s two doubts add to that."""

    features: Array
    mean: Array
    own: Array
    shared: Array
    e0: Array
    trend: Array


@dataclass(frozen=True)
class CurvePrior:
    """The numbers are those of `janbu.NAMES`."""

    predictors: Predictors
    # (feature, number), and (measurement, number): the regression, and its slope by each measurement.
    slopes: Array
    effects: Array
    # (level, number, number): the covariances between specimens of a hole, holes of a site, and sites.
    levels: Array
    # The scale of a step's misfit to its specimen's curve; and the strain that seating and rounding add to a step.
    misfit: float
    seating: float
    # The covariance of the flattened slopes, which tells where a soil is unlike those that were seen; None in training.
    doubt: Array | None = None
    specimens: int = 0
    sites: int = 0
    sources: tuple[str, ...] = ()

    def expected(self, soil: Soil) -> Expected:
        """For rows of one site; in training, of many."""
        features = soil.features(self.predictors)
        own, shared = (self.effects.T @ each @ self.effects for each in (soil.own, soil.shared))
        if self.doubt is not None:
            carry = np.kron(features.mean(axis=0), np.eye(self.slopes.shape[1]))
            shared = shared + carry @ self.doubt @ carry.T
        return Expected(features, features @ self.slopes, own, shared, soil.e0, soil.trend)

    def step_scale(self, log_modulus: Array, low: Array, high: Array) -> Array:
        """Eq 42: the scale of a step's misfit. It grows where a doubling of the load gives next to no strain."""
        strain = (low + high) / 3 * np.exp(-log_modulus)
        return np.sqrt(self.misfit**2 + self.seating**2 / (strain**2 + (self.seating / _WORST_MISFIT) ** 2))

    @property
    def document(self) -> dict[str, Any]:
        """The reverse of `curve_prior_from`."""
        return prior_document(vars(self))


def prior_document(fields: Mapping[str, Any]) -> dict[str, Any]:
    """A prior's fields as plain lists, with those of its bare `predictors` last."""
    content = {key: value for key, value in fields.items() if value is not None}
    own = content.pop("predictors")
    content |= {"names": own.names, "centre": own.centre, "unit": own.unit, **vars(own.joint)}
    return {key: _plain(value) for key, value in content.items()}


def read_predictors(content: dict[str, Any]) -> Predictors:
    """Take them out of what `prior_document` gave."""
    centre, unit, mean, covariance = (np.array(content.pop(key)) for key in ("centre", "unit", "mean", "covariance"))
    return Predictors.bare(tuple(content.pop("names")), centre, unit, Joint(mean, covariance))


def _plain(value: Any) -> Any:
    return np.round(value, 6).tolist() if isinstance(value, np.ndarray | float) else value


def with_water(table: pd.DataFrame) -> pd.DataFrame:
    """With the water content of a saturated clay where a row has only its void ratio."""
    columns = Columns(table)
    lacking = np.isnan(columns["w"]) & np.isfinite(columns["e0"])
    return table.assign(w=np.where(lacking, columns["e0"] / VOIDS_PER_WATER, columns["w"])) if lacking.any() else table


def curve_prior_from(document: Mapping[str, Any]) -> CurvePrior:
    content = {**document, **{key: np.array(document[key]) for key in ("slopes", "effects", "levels", "doubt")}}
    predictors = read_predictors(content)
    return CurvePrior(predictors, sources=tuple(content.pop("sources")), **content)


@cache
def shipped_prior() -> CurvePrior:
    return curve_prior_from(json.loads((shipped("models") / f"{CURVE}.json").read_text("utf-8")))
