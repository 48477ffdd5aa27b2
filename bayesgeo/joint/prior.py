"""How the properties of a clay go together, before a site's own tests: the method's Eq 60."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.curves.prior import Soil, prior_document, read_predictors
from bayesgeo.files import shipped
from bayesgeo.model.predictors import Predictors
from bayesgeo.soil.blows import RODS, blow_counts
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.quantities import TESTS, Array
from bayesgeo.soil.steps import MODULUS_STRESS
from bayesgeo.soil.table import is_left_out, labels, not_clay, tests_of

# The key under which a mapping of priors may hold another one than the shipped.
JOINT = "joint-ground"
SPT, CONE = "spt_n", "qt"
PROPERTIES = ("su", SPT, CONE, "sigma_p", "eoed", "eu50", "cc", "cr", "cv", "c_alpha", "sur")
AT = {name: k for k, name in enumerate(PROPERTIES)}
# What a value also depends on: its property; and the type of test, the stress, or its being from an investigation with
# named holes, whose samples are not a research site's. The regression is for UU and 150 kPa.
CONDITIONS = (
    *(("su", test) for test in TESTS if test != "uu"),
    ("su", ""),
    ("eu50", "consolidated"),
    ("eoed", "stress"),
    *((name, "investigation") for name in ("su", CONE, "sigma_p", "eu50", "cc", "cr")),
)
# A modulus at a stress outside these, in kPa, says more of the curve's shape than of the clay.
_STRESSES = (50, 400)


def measured_values(table: pd.DataFrame) -> Array:
    """ln of each property, (row, property); NaN where a row has no value of intact clay that counts."""
    columns, counts = Columns(table), (not_clay(table) == "") & ~is_left_out(table)
    values = {name: columns[name] for name in PROPERTIES}
    values[SPT] = blow_counts(columns["spt_n60"], columns["spt_n"]) + RODS
    resistance = np.where(np.isnan(columns["qt"]), columns["qc"], columns["qt"])
    values[CONE] = resistance - np.where(np.isnan(columns["sigma_v"]), 18 * columns["depth"], columns["sigma_v"])
    stress = columns["eoed_stress"]
    values["eoed"] = np.where((stress < _STRESSES[0]) | (stress > _STRESSES[1]), np.nan, values["eoed"])
    found = np.column_stack(list(values.values()))
    intact = (labels(table, "state") != "remoulded")[:, None] | (np.array(PROPERTIES) == "sur")
    return np.log(np.where((found > 0) & counts[:, None] & intact, found, np.nan))


def condition_columns(table: pd.DataFrame) -> Array:
    """(row, property, condition)"""
    test, result = tests_of(table, "su"), np.zeros((len(table), len(PROPERTIES), len(CONDITIONS)))
    stress = np.nan_to_num(Columns(table)["eoed_stress"], nan=MODULUS_STRESS)
    others = {
        "investigation": labels(table, "location") != "",
        "consolidated": np.isin(test, ["ciuc", "ck0uc", "dss", "ck0ue"]),
        "stress": np.log(np.clip(stress, *_STRESSES) / MODULUS_STRESS),
    }
    for k, (name, condition) in enumerate(CONDITIONS):
        result[:, AT[name], k] = others.get(condition, test == condition)
    return result


def features_of(predictors: Predictors, soil: Soil, site: Soil) -> Array:
    """(row, feature). A measurement says less within a site than between sites, so the site's means are among them."""
    means = [*site.values.mean(axis=0), predictors.raw(site.values)["soft:level"].mean()]
    return np.hstack([soil.features(predictors), np.tile(means, (len(soil.values), 1))])


@dataclass(frozen=True)
class JointPrior:
    """Its axes of properties are those of `PROPERTIES`."""

    predictors: Predictors
    # (feature, property) and (measurement, property): the regression, and its slope by each measurement.
    slopes: Array
    effects: Array
    # For each of `CONDITIONS`.
    offsets: Array
    # (level, property, property): the covariances between the rows of a hole, the holes of a site, and sites.
    levels: Array
    sites: int = 0
    sources: tuple[str, ...] = ()
    # In an archive's: the covariance of the flattened slopes and the offsets, for when more projects are added.
    doubt: Array | None = None

    def expected(self, soil: Soil, site: Soil, table: pd.DataFrame) -> Array:
        """(row, property), from the depth and the index tests alone: the rows' own, and those of their whole `site`."""
        return features_of(self.predictors, soil, site) @ self.slopes + condition_columns(table) @ self.offsets

    def unknown(self, covariance: Array) -> Array:
        """What one of a `Soil`'s two doubts adds to the covariance of the properties."""
        return self.effects.T @ covariance @ self.effects

    @property
    def document(self) -> dict[str, Any]:
        """The reverse of `joint_prior_from`."""
        return prior_document(vars(self))


def joint_prior_from(document: Mapping[str, Any]) -> JointPrior:
    content = dict(document)
    predictors = read_predictors(content)
    content |= {key: np.array(content[key]) for key in content.keys() - {"sites", "sources"}}
    return JointPrior(predictors, sources=tuple(content.pop("sources")), **content)


@cache
def shipped_prior() -> JointPrior:
    return joint_prior_from(json.loads((shipped("models") / f"{JOINT}.json").read_text("utf-8")))


def joint_among(priors: object) -> JointPrior:
    """The one that a mapping of priors holds, or else the shipped."""
    return (priors.get(JOINT) if isinstance(priors, Mapping) else None) or shipped_prior()
