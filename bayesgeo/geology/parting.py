"""A unit parted where its tests step, with a boundary of its own in each hole."""

from dataclasses import dataclass, replace

import numpy as np

from bayesgeo.errors import listing
from bayesgeo.formatting import figure
from bayesgeo.geology.beds import Beds
from bayesgeo.geology.contacts import Contacts
from bayesgeo.geology.samples import CONE, SPT, STEP, WATER, Cells, Samples
from bayesgeo.geology.steps import Step, either_side, find_step, positions, without_idle_bounds
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import groups

# A hole leaves the site's boundary only if its own results gain this much in log likelihood, and so much more a metre.
_TO_LEAVE, _PER_METRE = 2.0, 0.7
# A logged boundary is the step's if it lies within this many m of the gap between the results on either side.
_PLAY = 1.0
# In choosing among such boundaries, a step of firmness the right way is worth so many m of nearness.
_METRES_A_STEP = 2.0
# A unit is halved at most so many times over.
_MOST_HALVINGS = 3


@dataclass(frozen=True)
class Unit:
    """Ground that is to be one layer."""

    # Positions in the table.
    rows: Array
    # Its strata, cut to its own part of each.
    beds: Beds
    reason: str
    # Whether that explains a boundary.
    is_bounded: bool = False


def parted(unit: Unit, samples: Samples, with_cone: bool, halvings: int = _MOST_HALVINGS) -> list[Unit]:
    """Its parts from the top down; or itself alone."""
    found = _step_in(unit, samples, with_cone) if halvings else None
    if found is None:
        return [unit]
    step, cells, words = found
    cut = _cuts(step, cells, unit, samples)
    depth, beds, in_beds = samples.depth[unit.rows], unit.beds, cut[unit.beds.hole]
    # A row with no depth can only be guessed at, and with the stronger part it does least harm.
    lower = np.where(np.isnan(depth), _is_stronger_below(step, cells), depth >= cut[samples.hole[unit.rows]])
    if lower.all() or not lower.any():
        return [unit]
    over = replace(beds, base=np.minimum(beds.base, in_beds))[beds.top < in_beds]
    under = replace(beds, top=np.maximum(beds.top, in_beds))[beds.base > in_beds]
    where = f"near level {-step.at:.1f} m" if step.by_level else f"near {step.at:.1f} m"
    reason = unit.reason if unit.is_bounded else f"Its base is where {words}, {where}."
    halves = (
        Unit(unit.rows[~lower], over, reason, True),
        Unit(unit.rows[lower], under, f"Its top is where {words}, {where}.", True),
    )
    return [part for half in halves for part in parted(half, samples, with_cone, halvings - 1)]


def _step_in(unit: Unit, samples: Samples, with_cone: bool) -> tuple[Step, Cells, str] | None:
    """The step, the results that show it, and what they do in words."""
    rows = unit.rows if with_cone else unit.rows[samples.kind[unit.rows] != CONE]
    if not np.isfinite(samples.strength[rows]).any():
        return None
    has_levels = bool(np.isfinite(samples.ground[unit.rows]).all() and np.isfinite(unit.beds.ground).all())
    strengths = without_idle_bounds(samples.strengths(rows))
    if step := find_step(strengths, has_levels):
        return step, strengths, _strength_in_words(strengths, step)
    # Few strengths cannot tell a step from a trend, but the water contents may.
    waters = samples.water_contents(unit.rows)
    if step := find_step(waters, has_levels):
        weaker, stronger = _sides(strengths, step)[:: 1 if step.size < 0 else -1]
        if stronger / weaker >= STEP:
            above, below = (figure(each, 2) for each in _sides(waters, step))
            return step, waters, f"the water content steps from about {above} to {below}% and the strength with it"
    return None


def _sides(cells: Cells, step: Step) -> tuple[float, float]:
    """The usual result just above the step and just below it; NaN unless each side has two."""
    position = positions(cells["depth"].to_numpy(), cells["ground"].to_numpy(), step.by_level)
    if min((position < step.at).sum(), (position >= step.at).sum()) < 2:
        return np.nan, np.nan
    above, below = np.exp(either_side(position, cells["value"].to_numpy(), step.at))
    return above, below


def _strength_in_words(cells: Cells, step: Step) -> str:
    """By the tests of su, where those show it themselves."""
    is_test = ~cells["kind"].isin([SPT, CONE])
    above, below = _sides(cells[is_test], step)
    if np.sign(step.size) * np.log(below / above) >= np.log(STEP):
        return f"the tests step from about {figure(above, 2)} to {figure(below, 2)} kPa"
    sources = {"the tests": is_test, "the SPTs": cells["kind"] == SPT, "the soundings": cells["kind"] == CONE}
    who = listing(name for name, own in sources.items() if own.any())
    way = "stronger" if step.size > 0 else "weaker"
    return f"{who} show the clay to become about {np.exp(abs(step.size)):.1f} times {way}"


def _is_stronger_below(step: Step, cells: Cells) -> bool:
    return step.size < 0 if cells["kind"].iloc[0] == WATER else step.size > 0


def _cuts(step: Step, cells: Cells, unit: Unit, samples: Samples) -> Array:
    """By the number of the hole, the depth of the boundary in it."""
    beds, holes = unit.beds, samples.hole[unit.rows]
    lift = np.zeros(max(holes.max(), beds.hole.max(initial=0)) + 1)
    if step.by_level:
        lift[beds.hole], lift[holes] = beds.ground, samples.ground[unit.rows]
    cut, half = step.at + lift, (step.below - step.above) / 2
    first, last = np.full(len(lift), -np.inf), np.full(len(lift), np.inf)
    depth = cells["depth"].to_numpy()
    # What each result gains in log likelihood by being below the boundary.
    gain = (step.excess**2 - (step.excess - step.size) ** 2) / (2 * step.scatter**2)
    for at in groups(cells["hole"].to_numpy()).values():
        hole, at = cells["hole"].to_numpy()[at[0]], at[np.argsort(depth[at], kind="stable")]
        first[hole], last[hole] = _bracket(depth[at], gain[at], cut[hole])
    # A hole that leaves the site's boundary does so by little more than its results demand.
    margin = np.minimum((last - first) / 2, _PLAY / 2)
    cut = np.select([cut <= first, cut > last], [first + margin, last - margin], cut)
    return _snapped(cut.round(3), first, last, half + _PLAY, beds, _is_stronger_below(step, cells))


def _bracket(depth: Array, gain: Array, cut: float) -> tuple[float, float]:
    """The depths of the two results in one hole between which its boundary lies."""
    edges = np.concatenate([[-np.inf], depth, [np.inf]])
    shift = np.maximum(np.maximum(edges[:-1] - cut, cut - edges[1:]), 0)
    is_away = (cut <= edges[:-1]) | (cut > edges[1:])
    cost = np.concatenate([[0], np.cumsum(gain)]) + _TO_LEAVE * is_away + _PER_METRE * shift
    best = int(np.argmin(np.where(np.diff(edges) > 0, cost, np.inf)))
    return edges[best], edges[best + 1]


def _snapped(cut: Array, first: Array, last: Array, reach: float, beds: Beds, is_rising: bool) -> Array:
    """Each hole's cut, moved to a logged boundary that lies between its own results and near the site's."""
    jump = Contacts.of(beds).jump * (1 if is_rising else -1)
    # The ends of the unit count too, so that no sliver is cut from them.
    depth, hole = np.concatenate([beds.top, beds.base]), np.tile(beds.hole, 2)
    is_end = np.concatenate([~beds.follows, ~np.roll(beds.follows, -1)])
    away, jump = np.abs(depth - cut[hole]), np.concatenate([jump, np.zeros(len(beds))])
    is_near = away <= np.where(is_end, _PLAY / 2, reach + _METRES_A_STEP * np.maximum(jump, 0))
    at = np.flatnonzero((depth > first[hole]) & (depth <= last[hole]) & is_near)
    at = at[np.lexsort((away[at] - _METRES_A_STEP * jump[at], hole[at]))]
    at = at[np.diff(hole[at], prepend=-1) > 0]
    cut = cut.copy()
    cut[hole[at]] = depth[at]
    return cut
