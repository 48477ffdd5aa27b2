"""What each prior is learned from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from bayesgeo.archive.investigation import ENVELOPES, Investigation
from bayesgeo.correlations.definition import Correlation
from bayesgeo.correlations.library import correlation, model_files
from bayesgeo.curves.prior import CURVE
from bayesgeo.effective.envelope import CORRELATIONS
from bayesgeo.errors import InputError
from bayesgeo.joint.prior import JOINT
from bayesgeo.model import overlap
from bayesgeo.model.observations import observe
from bayesgeo.model.population import Population
from bayesgeo.routes.candidates import SENSITIVE, measured
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.settled import settled
from bayesgeo.soil.table import labels
from bayesgeo.soil.thinning import thinned
from bayesgeo.strength.evidence import Evidence

# A logger takes the word for a sand's density from its N, so an archive cannot show how sure the word is without one.
_NOT_LEARNED = ("spt-n-density",)
# So many rows of a layer show how its properties go together.
_JOINT_READINGS, _JOINT_SAMPLES = 5, 30


@dataclass(frozen=True)
class Material:
    """A table's `site` is a layer, and its `project` an investigation."""

    # By a correlation's id, `CURVE` or `JOINT`: the table of each source, by its credit.
    tables: Mapping[str, Mapping[str, pd.DataFrame]]
    # For the field: that of each site, by project; and the credits.
    strengths: Mapping[str, Sequence[Evidence]] = field(default_factory=dict)
    sources: Sequence[str] = ()
    # By id, a judged prior to start from in place of the model file's.
    judged: Mapping[str, Population] = field(default_factory=dict)


def material_of(investigations: Sequence[Investigation], credit: str, region: str) -> Material:
    """No name of a project or a layer goes further than this."""
    parts = [
        each.rows.assign(project=str(k), site=[f"{k} {code}" for code in pd.factorize(each.rows["site"])[0]])
        for k, each in enumerate(investigations)
    ]
    rows = pd.concat(parts, ignore_index=True)
    named = pd.Series(labels(rows, "region"), dtype=object)
    rows["region"] = named.where(named != "").groupby(rows["site"]).transform("first").fillna(region)
    families = {name: settled(own.dropna(axis=1, how="all")) for name, own in rows.groupby("family")}
    tables: dict[str, dict[str, pd.DataFrame]] = {}
    for each in map(correlation, model_files()):
        family = _family_of(each)
        if (
            each.linear
            and each.id not in _NOT_LEARNED
            and family in families
            and measured(families[family], each.output)
        ):
            tables[each.id] = {credit: families[family]}
    if "clay" in families:
        layers = (thinned(own, _JOINT_READINGS, _JOINT_SAMPLES) for _, own in families["clay"].groupby("site"))
        tables |= {CURVE: {credit: families["clay"]}, JOINT: {credit: pd.concat(layers).sort_index()}}
    strengths = {str(k): [own.evidence for own in each.strengths] for k, each in enumerate(investigations)}
    return Material(tables, {project: own for project, own in strengths.items() if own}, [credit])


def main_family(chosen: Correlation) -> str:
    """The one family of soils under which an archive learns it and shows it."""
    return next(name for name in ("clay", "sand", "peat") if name in chosen.families)


def _family_of(chosen: Correlation) -> str:
    """The rows that it learns from; '' with none. A clay's angle means nothing without its cohesion and its stress."""
    family = main_family(chosen)
    if family == "clay" and chosen.output in CORRELATIONS:
        return ENVELOPES if chosen.id in CORRELATIONS["phi"] else ""
    return family


def in_its_state(chosen: Correlation, table: pd.DataFrame) -> pd.DataFrame:
    """The rows in the state that a correlation was made for, and with a stress if it states one."""
    if absent := [name for name in chosen.inputs if name not in table]:
        table = table.assign(**dict.fromkeys(absent, np.nan))
    if chosen.states_stress:
        table = table[np.isfinite(Columns(table)["eoed_stress"])]
    if chosen.state == "normally consolidated":
        return table[Columns(table)["ocr"] <= 1.3]
    if chosen.state == "sensitive":
        return table[Columns(table)["st"] > SENSITIVE]
    if chosen.state in ("remoulded", "reconstituted") and chosen.output != "sur":
        return table[labels(table, "state") == "remoulded"]
    return table


def training_table(chosen: Correlation, tables: Mapping[str, pd.DataFrame]) -> tuple[pd.DataFrame, list[str]]:
    """The tests of one correlation, and their sources. A site half of whose tests an earlier source has is dropped."""
    parts, sources, seen = [], [], set[str]()
    for source, table in tables.items():
        table = in_its_state(chosen, table)
        try:
            observations = observe(chosen, table)
        except InputError:
            continue
        keys = {site: overlap.keys(observations, rows) for site, (_, rows) in observations.by_site().items()}
        fresh = [site for site, own in keys.items() if np.mean([key in seen for key in own]) < 0.5]
        seen.update(key for own in keys.values() for key in own)
        if fresh:
            used = table.iloc[observations.used]
            parts.append(used[used["site"].isin(fresh)])
            sources.append(source)
    return (pd.concat(parts, ignore_index=True) if parts else pd.DataFrame({"site": []})), sources
