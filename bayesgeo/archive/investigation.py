"""One investigation as the priors learn from it: read and layered as a report would, and checked for slips."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from bayesgeo.effective.envelope import as_secants, tested_to
from bayesgeo.effective.specimens import USUAL_STRESS, screened
from bayesgeo.errors import InputError
from bayesgeo.fitting.screening import WILD_FACTOR
from bayesgeo.formatting import figure
from bayesgeo.geology.naming import is_no_deposit
from bayesgeo.granular.rows import is_outnumbered
from bayesgeo.ground import Ground, Layer, Project, Working, ground_model
from bayesgeo.joint import prior as joint
from bayesgeo.joint.site import JointSite
from bayesgeo.model.recognition import digests_by_hole, digests_of_all
from bayesgeo.notes import Note, of_kind
from bayesgeo.readers.reading import DEGREES, Reading
from bayesgeo.soil import formations
from bayesgeo.soil.quantities import QUANTITIES, Array, bound_column
from bayesgeo.soil.table import DESCRIBING, PLACE_COLUMNS, labels, numbers
from bayesgeo.soil.thinning import thinned
from bayesgeo.strength.evidence import Evidence, evidence_of
from bayesgeo.strength.training import START

# What a row is a test of, in the column `family`: one of the families of soils, or a clay's friction angle.
ENVELOPES = "envelopes"
FORMATION = "formation"
# A site gives the field at most so many tests and as many SPTs, lest a large one speak for all; and at least these.
_MOST, LEAST_TESTS = 100, 3
# So many of a layer's cone readings show what it is like.
_READINGS = 20
# An investigation is doubtful if a property's tests lie so many sds between sites, and this factor, from other clays'.
_FAR, _FACTOR = 4, 8
# Strengths are doubtful if they are over so many kPa for each blow, four times the usual, where N is at least this.
_MOST_PER_BLOW, _TELLING_BLOWS = 18, 8
# In m: a degree of latitude; and the least coordinate of a national grid.
_DEGREE, _NATIONAL = 111_200, 20_000
_KEPT = (*QUANTITIES, *map(bound_column, QUANTITIES), *DESCRIBING, *PLACE_COLUMNS, "location", "test", "region")


@dataclass(frozen=True)
class Strengths:
    """What one site says to the field's prior, and the hole of each observation."""

    evidence: Evidence
    location: Array

    def outside(self, holes: Sequence[str]) -> "Strengths":
        kept, old = ~np.isin(self.location, holes), self.evidence
        parts = {name: getattr(old, name)[kept] for name in ("spots", "value", "bound", "size")}
        return Strengths(replace(old, **parts), self.location[kept])


@dataclass(frozen=True)
class Investigation:
    """Each of its layers is a `site` of its `rows`."""

    name: str
    # Why it is not to be learned from.
    doubt: Note | None = None
    rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    strengths: Sequence[Strengths] = ()
    # From `recognition`: of each hole, and of all.
    holes: Mapping[str, list[str]] = field(default_factory=dict)
    digests: Sequence[str] = ()
    # What tells that another is of the same site: the titles of its files, and where its holes are, in m.
    titles: Sequence[str] = ()
    places: Sequence[Sequence[float]] = ()
    # What was done about its repeating another.
    remark: str = ""

    def outside(self, holes: Sequence[str]) -> "Investigation":
        """Without these holes."""
        rows = self.rows[~np.isin(labels(self.rows, "location"), holes)]
        own = (each.outside(holes) for each in self.strengths)
        return replace(self, rows=rows, strengths=[each for each in own if each.evidence.is_test.sum() >= LEAST_TESTS])


def investigation_of(name: str, reading: Reading, project: Project, by: str = "") -> Investigation:
    """`by` is the column, or `FORMATION`, that gives each row's `group`."""
    if guessed := of_kind(reading.notes, "guessed-unit"):
        return Investigation(name, guessed[0])
    # The priors are for tests as they were measured.
    project = replace(project, prior=None, bjerrum=False, correlations={}, values={}, at=())
    ground = ground_model(reading, project)
    parts = [part for layer in ground.column if not layer.cause for part in _rows_of(layer, ground, project, by)]
    if not parts:
        return Investigation(name, Note("It has no test on clay, sand or peat.", kind="no-value"))
    rows, strengths = pd.concat(parts, ignore_index=True), list(_strengths_in(ground))
    clay = rows[rows["family"] == "clay"]
    doubts = [*_beside_other_clays(clay), *_beside_the_logs(strengths), *_beside_the_blows(clay)]
    if doubts:
        advice = "Check the unit, and say what it is in a project file."
        return Investigation(name, Note(doubts[0], kind="disagreement", advice=advice))
    table = reading.table
    known = digests_by_hole(table), digests_of_all(table), sorted(set(labels(table, "site")) - {""})
    return Investigation(name, None, rows, strengths, *known, _places(reading.holes).tolist())


def _places(holes: pd.DataFrame) -> Array:
    """Those that are on a national grid, or in degrees. Every local grid starts near the same origin."""
    east, north = (holes[name].to_numpy(dtype=float) for name in ("easting", "northing"))
    in_degrees = labels(holes, "grid") == DEGREES
    found = np.column_stack([east, north])
    found[in_degrees] = _DEGREE * np.column_stack([east * np.cos(np.radians(north)), north])[in_degrees]
    return np.unique(found[np.abs(found).min(axis=1, initial=np.inf) > _NATIONAL].round(-1), axis=0)


def _rows_of(layer: Layer, ground: Ground, project: Project, by: str) -> Iterator[pd.DataFrame]:
    """Its rows as a report's correlations see them."""
    if layer.rows.empty:
        return
    try:
        rows = Working(layer, project).ranker.data
    except InputError:
        return
    # Rows that only stand for a log have labels under zero.
    rows = rows[rows.index >= 0]
    if layer.water_is_assumed:
        # A report errs on the safe side with such stresses. A prior would learn the error.
        rows = rows.drop(columns=["sigma_v_eff", "u0", "bq"], errors="ignore")
    if layer.family == "sand" and is_outnumbered(rows):
        rows = rows.drop(columns="phi")
    tables = {layer.family: thinned(rows, _READINGS)} if len(rows) else {}
    if layer.family == "clay":
        tests = screened(rows, "phi")[0]
        if len(tests := tests.select(~tests.remoulded)):
            secants = as_secants(rows, "phi", tests, max(tested_to(tests), USUAL_STRESS))
            tables[ENVELOPES] = secants.iloc[tests.rows]
    named = labels(layer.rows, by)
    group = _formation(layer, ground) if by == FORMATION and not named.any() else pd.Series(named).mode()[0]
    for family, table in tables.items():
        kept = table.filter(dict.fromkeys(_KEPT)).assign(site=layer.key, family=family, group=group)
        kept.attrs = {}
        kept = kept.dropna(axis=1, how="all")
        # Rows that were pasted twice count once. With no depth, they may only be alike.
        again = kept.drop(columns=list(PLACE_COLUMNS), errors="ignore").duplicated()
        yield kept[~(again & np.isfinite(numbers(kept, "depth")))]


def _formation(layer: Layer, ground: Ground) -> str:
    """In one spelling for all investigations; '' if its logs name none."""
    label = ground.layering.parents.get(layer.label, layer.label)
    name = ground.layering.names.get(label, label)
    stem = "" if not label or is_no_deposit(name) else formations.stem_of(name.partition(":")[0])
    return formations.in_words(stem)


def _strengths_in(ground: Ground) -> Iterator[Strengths]:
    """The cone is left out, since its numbers are not learned."""
    for site in ground.strengths.values():
        evidence = evidence_of(site.table.assign(qt=np.nan), site.piece, site.terrain, _MOST)
        if evidence.is_test.sum() >= LEAST_TESTS:
            location = labels(site.terrain.pieces, "location")[evidence.spots.piece]
            yield Strengths(replace(evidence, test_in=np.zeros(0, dtype=int), tested=np.zeros(0)), location)


def _beside_the_logs(strengths: Sequence[Strengths]) -> Iterator[str]:
    """Strengths that are wildly far from the words of their logs, as a vane's dial readings would be."""
    for evidence in (each.evidence for each in strengths):
        worded = evidence.is_test & np.isfinite(evidence.spots.step)
        apart = (evidence.value - START.mean(evidence.spots))[worded]
        if worded.any() and abs(off := np.median(apart)) > np.log(WILD_FACTOR):
            yield f"Its strengths are {figure(np.exp(off), 2)} times what the words of its logs suggest."


def _beside_the_blows(clay: pd.DataFrame) -> Iterator[str]:
    """Strengths far above their SPTs'. Those far under them are common in till, and are on the safe side."""
    su, blows = numbers(clay, "su"), numbers(clay, "spt_n")
    both = np.isfinite(su) & (blows >= _TELLING_BLOWS)
    if both.sum() >= LEAST_TESTS and (ratio := np.median(su[both] / blows[both])) > _MOST_PER_BLOW:
        yield f"Its strengths are {figure(ratio, 2)} kPa for each blow of its SPTs, where 4 to 6 is usual."


def _beside_other_clays(clay: pd.DataFrame) -> Iterator[str]:
    """Properties whose tests are, in every layer, as far from those of any clay as a wrong unit would put them."""
    sites = [JointSite(joint.shipped_prior(), rows) for _, rows in clay.groupby("site")]
    for name in (name for name in joint.PROPERTIES if name not in (joint.SPT, joint.CONE)):
        found = [each for site in sites if (each := site.departure(name))]
        if found and all(abs(off) > max(_FAR * sd, np.log(_FACTOR)) for off, sd in found):
            yield f"Its {name} is {figure(np.exp(found[0][0]), 2)} times what is usual for such a clay."
