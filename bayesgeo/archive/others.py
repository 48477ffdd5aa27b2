"""Add an archive to the priors that are no correlation's: the oedometer curve, the joint ground and the field."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.curves import training as curve_training
from bayesgeo.curves.prior import CurvePrior
from bayesgeo.curves.specimens import Specimens
from bayesgeo.joint import training as joint_training
from bayesgeo.joint.prior import JointPrior, measured_values
from bayesgeo.model.findings import Finding, Score
from bayesgeo.strength.adding import AddedSites, Learning, score
from bayesgeo.strength.evidence import Evidence
from bayesgeo.strength.prior import FieldPrior

# About so many rows are added at a time, which bounds the memory.
_AT_ONCE = 3000
Taught = tuple[dict[str, Any], Finding]


def curve_after(start: CurvePrior, earlier: Finding, table: pd.DataFrame, credit: str) -> Taught | None:
    """Its document and its finding; None with no oedometer test."""
    tested = table.iloc[Specimens.of(table).rows]
    if tested.empty:
        return None
    prior, seen = start if earlier.layers else curve_training.abroad(start), earlier.layers
    for rows in _batches(table[table["site"].isin(tested["site"])]):
        prior, seen = curve_training.added(prior, rows, seen), seen + rows["site"].nunique()
    return {"prior": _credited(prior, credit).document}, earlier + counted(tested)


def joint_after(start: JointPrior, earlier: Finding, table: pd.DataFrame, credit: str) -> Taught | None:
    """The same; None with no row of its properties."""
    tested = table[np.isfinite(measured_values(table)).any(axis=1)]
    if tested.empty:
        return None
    prior, seen = start, earlier.layers
    for rows in _batches(table[table["site"].isin(tested["site"])]):
        prior, seen = joint_training.added(prior, rows, seen), seen + rows["site"].nunique()
    return {"prior": _credited(prior, credit).document}, earlier + counted(tested)


def field_after(
    start: Learning, shipped: FieldPrior, earlier: Finding, projects: Mapping[str, Sequence[Evidence]], credit: str
) -> Taught:
    """The same, with its scores."""
    added, before, own = AddedSites(start, list(projects.values())), Score(), Score()
    for k, sites in enumerate(projects.values() if len(projects) + earlier.projects > 1 else ()):
        before, own = before + score(shipped, sites), own + score(added.after(without=k).prior, sites)
    after, finding = added.after(), replace(strengths_counted(projects), shipped=before, own=own)
    centre = replace(_credited(after.centre, credit), sites=after.centre.sites + len(projects))
    return replace(after, centre=centre).document, earlier + finding


def _batches(table: pd.DataFrame) -> list[pd.DataFrame]:
    """Whole projects each."""
    sizes = table.groupby("project", sort=False).size()
    return [rows for _, rows in table.groupby(table["project"].map((sizes.cumsum() - sizes) // _AT_ONCE))]


def counted(tests: pd.DataFrame) -> Finding:
    """A site that names no project is one."""
    projects = tests.get("project", tests["site"]).fillna(tests["site"])
    return Finding(projects.nunique(), tests["site"].nunique(), len(tests))


def strengths_counted(projects: Mapping[str, Sequence[Evidence]]) -> Finding:
    sites = [site for own in projects.values() for site in own]
    layers = sum(len(set(site.spots.layer[site.is_test])) for site in sites)
    return Finding(len(projects), layers, int(sum(site.size[site.is_test].sum() for site in sites)))


def _credited(prior: Any, credit: str) -> Any:
    return replace(prior, sources=tuple(dict.fromkeys([*prior.sources, credit])))
