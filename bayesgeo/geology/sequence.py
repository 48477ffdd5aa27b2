"""Units from the sequence of the strata in the holes. Each unit is an array of positions among the beds."""

from collections.abc import Iterator, Sequence

import numpy as np

from bayesgeo.geology.beds import FIRM, SOFT, UNLIKE, Beds
from bayesgeo.geology.contacts import GAP, JUMP, Contacts
from bayesgeo.geology.ordering import cheapest, in_order
from bayesgeo.soil.quantities import Array

# Soft or stiff clay that is thinner than this, in m, and has no test of strength, is a seam in its neighbour.
_SEAM = 0.5
# Clays with so much other ground between them, in m, are apart though only one hole shows it.
_FAR = 3.0
# A step of firmness that is beyond doubt, and that parts a deposit which the logs name.
_BIG_JUMP = 2.0
# A unit is worth having with this many rows, or this share of the clay that is being divided.
_ROWS, _SHARE = 3, 0.15
# Beyond this many units, only soft clay is still kept from stiff. For clay with next to no rows, beyond the second.
_MOST_UNITS, _MOST_UNTESTED = 6, 3
# The least share of the holes in which a change is looked into.
_RARE = 0.03
# One hole can speak for clay that no more than this many meet.
_FEW_HOLES = 2
# Soft clay is parted from firm where they differ by so many steps, a factor of two in su, at the same depths.
_SOFTER = 1.2
# A stratum within this many steps of soft, or of firm, is plainly so.
_PLAINLY = 0.25
# A lens is thinner than this in every hole, in m.
_LENS = 1.0


def unnamed_units(beds: Beds, named: Sequence[tuple[Array, Array]]) -> list[Array]:
    """From the top down. `named` says, for each named unit, which beds lie over it in their hole and which under."""
    units = _soft_from_stiff(beds)
    for over, under in named:
        units = [own[part] for own in units for part in _about(beds[own], over[own], under[own])]
    units = _divided(beds, units, is_named=False)
    return [own[part] for own in units for part in _soft_from_firm(beds[own])]


def named_parts(beds: Beds) -> list[Array]:
    """The parts of a deposit that the logs name, from the top down."""
    return _divided(beds, [np.arange(len(beds))], is_named=True)


def is_lens(unit: Beds, clay: Beds) -> bool:
    """Whether a unit is a thin and scarcely tested part of the clay, which most of its holes lack or barely meet."""
    in_holes = np.bincount(unit.hole, unit.thickness)
    is_patchy = 2 * np.count_nonzero(in_holes) <= len(set(clay.hole)) or in_holes.max() < _SEAM
    is_slight = unit.rows.sum() < _ROWS and unit.thickness.sum() < _SHARE * clay.thickness.sum()
    return bool(is_slight and is_patchy and in_holes.max() < _LENS)


def _middles(beds: Beds) -> Array:
    return (beds.top + beds.base) / 2


def _members(unit: Array) -> list[Array]:
    return [np.flatnonzero(unit == k) for k in np.unique(unit)]


def _soft_from_stiff(beds: Beds) -> list[Array]:
    """Firm clay goes with its like."""
    return _by_turns(beds, beds.is_stiff.astype(int) - beds.is_soft)


def _soft_from_firm(beds: Beds) -> list[Array]:
    """Soft clay that several holes and samples show beside or under firm. Clay that firms with depth stays whole."""
    is_weak = beds.is_soft & (beds.firmness <= SOFT + _PLAINLY)
    is_firm = ~beds.is_soft & (beds.firmness >= FIRM - _PLAINLY)
    weak, firm, whole = beds[is_weak], beds[is_firm], [np.arange(len(beds))]
    if not (weak.tested.any() and all(len(set(x.hole)) >= _FEW_HOLES and x.rows.sum() >= _ROWS for x in (weak, firm))):
        return whole
    # The depths at which the firm clay is no deeper than the soft.
    shared = np.maximum(np.minimum(weak.base[:, None], firm.base) - firm.top, 0)
    if weak.thickness @ shared.any(axis=1) < weak.thickness.sum() / 2 or firm.top.min() > weak.usual_depth:
        return whole
    if np.average(firm.firmness - weak.firmness[:, None], weights=shared) < _SOFTER:
        return whole
    units = _by_turns(beds, is_firm.astype(int) - (beds.is_soft & (beds.firmness < (SOFT + FIRM) / 2)))
    # The strata between soft and firm may blur the difference.
    return units if np.ptp([beds[own].usual_firmness for own in units]) >= FIRM - SOFT else whole


def _by_turns(beds: Beds, side: Array) -> list[Array]:
    """The fewest units, weak and strong by turns, that every hole's sequence fits. `side` is -1, 1, or 0 for either."""
    run = np.cumsum(~beds.follows | (side != np.roll(side, 1)))
    side[(np.bincount(run, beds.thickness)[run] < _SEAM - 1e-9) & (np.bincount(run, beds.tested)[run] == 0)] = 0
    if not ((side > 0).any() and (side < 0).any()):
        return [np.arange(len(beds))]
    marked = np.flatnonzero(side)
    follows, sides = beds[marked].follows, side[marked]
    turns = np.bincount(beds.hole[marked], follows & (sides != np.roll(sides, 1))).max()
    found: list[tuple[float, Array]] = []
    for size in (int(turns) + 1, int(turns) + 2):
        # Of two that fit equally, soft clay is put over stiff.
        for first in (-1, 1):
            allowed = side[:, None] * first * (-1) ** np.arange(size) >= 0
            # Each hole starts as high in the sequence as it can, and then as low.
            for lean in (1, -1):
                cost = np.where(allowed[marked], lean * np.arange(size), np.inf)
                seeds = np.full(len(beds), -1)
                seeds[marked] = cheapest(follows, cost, np.zeros(len(marked)))
                if allowed[marked, seeds[marked]].all() and (np.diff(seeds[marked])[follows[1:]] >= 0).all():
                    unit = in_order(beds, seeds, allowed, _middles(beds))
                    found.append((_disorder(beds, unit), unit))
        if found:
            break
    return _members(min(found, key=lambda each: each[0])[1])


def _disorder(beds: Beds, unit: Array) -> float:
    """How widely the units spread in depth and in firmness, and how far one lies above the one before it."""
    total, centres = 0.0, []
    for own in _members(unit):
        weight, middle = beds.thickness[own], np.log1p(_middles(beds)[own])
        centres.append(np.average(middle, weights=weight))
        off = np.nan_to_num(beds.firmness[own] - beds[own].usual_firmness)
        total += weight @ ((middle - centres[-1]) ** 2 + off**2 / 4)
    return round(total / beds.thickness.sum() + np.maximum(-np.diff(centres), 0).sum() / 10, 9)


def _about(beds: Beds, over: Array, under: Array) -> list[Array]:
    """Clay that lies over a named unit is not the clay that lies under it."""
    over = over & ~under
    if not (over.any() and under.any()):
        return [np.arange(len(beds))]
    seeds = np.select([over, under], [0, 1], -1)
    return _members(in_order(beds, seeds, np.column_stack([~under, ~over]), _middles(beds)))


def _divided(beds: Beds, units: list[Array], is_named: bool) -> list[Array]:
    units, k = list(units), 0
    while k < len(units) < _MOST_UNITS:
        own = beds[units[k]]
        is_enough = own.rows.sum() < _ROWS and len(units) >= _MOST_UNTESTED
        if is_enough or (lower := _best_division(own, is_named)) is None:
            k += 1
        else:
            units[k : k + 1] = [units[k][~lower], units[k][lower]]
    return units


def _best_division(beds: Beds, is_named: bool) -> Array | None:
    """Which beds lie below the boundary that most holes show, if there is a real one."""
    contacts, best, most = Contacts.of(beds), None, 0.0
    for shown in _changes(beds, contacts, is_named):
        if not shown.any():
            continue
        seeds, ground = _seeds(beds, shown)
        # A change that so few of the holes show cannot be borne out, unless it is a wide gap.
        if len(set(beds.hole[shown > 0])) < _RARE * len(set(beds.hole)) and not (contacts.gap[shown > 0] >= _FAR).any():
            continue
        lower = in_order(beds, seeds, np.ones((len(beds), 2), dtype=bool), _middles(beds) - ground) == 1
        if (support := _support(beds, contacts, lower, shown > 0, ground, is_named)) > most:
            best, most = lower, support
    if best is None:
        best = _side_by_side(beds, is_named)
    if best is None and not is_named:
        best = _at_other_depths(beds)
    return best


def _changes(beds: Beds, contacts: Contacts, is_named: bool) -> Iterator[Array]:
    """For each kind of boundary, its size at the top of each bed, or 0."""
    for sign in (1, -1):
        yield np.where(sign * contacts.jump >= JUMP, np.abs(contacts.jump), 0)
    if not is_named:
        yield np.where(contacts.gap >= GAP, contacts.gap, 0)
        for pair in UNLIKE:
            for material in pair:
                yield (contacts.unlike & (beds.material == material) & np.isin(np.roll(beds.material, 1), pair)) * 1.0


def _seeds(beds: Beds, shown: Array) -> tuple[Array, Array]:
    """Each hole that shows a change is divided at its largest. Also what to take from depths: levels, if they fit."""
    ranked = np.lexsort((-shown, beds.hole))
    largest = ranked[~beds.follows]
    largest = largest[shown[largest] > 0]
    start = np.full(beds.hole.max() + 1, -1)
    start[beds.hole[largest]] = largest
    seeds = np.where(start[beds.hole] < 0, -1, np.arange(len(beds)) >= start[beds.hole])
    depths = beds.top[largest]
    by_level = np.isfinite(beds.ground).all() and np.std(depths - beds.ground[largest]) < np.std(depths) - 1e-9
    return seeds, beds.ground if by_level else np.zeros(len(beds))


def _support(beds: Beds, contacts: Contacts, lower: Array, shown: Array, ground: Array, is_named: bool) -> float:
    """The number of holes that show this boundary; or 0 if that is too few, or it would only cut off a sliver."""
    crossed = beds.follows & lower & ~np.roll(lower, 1)
    if not (showing := crossed & shown).any():
        return 0
    # Holes whose clay runs on through the boundary's place tell against it.
    top, base = beds.top - ground, beds.base - ground
    place = np.median(((top + np.roll(base, 1)) / 2)[showing])
    through = np.intersect1d(beds.hole[top < place - GAP], beds.hole[base > place + GAP])
    holes = len(np.union1d(through, beds.hole[crossed]))
    is_far = not is_named and np.median(contacts.gap[showing]) >= _FAR
    is_big = np.median(np.abs(contacts.jump[showing])) >= _BIG_JUMP - 1e-9
    if 2 * showing.sum() < holes + (not is_far) or (is_named and not is_big):
        return 0
    # What one hole of many shows must hold for the two units as wholes.
    differ = abs(beds[lower].usual_firmness - beds[~lower].usual_firmness) >= _BIG_JUMP and not is_named
    is_borne_out = showing.sum() > 1 or len(set(beds.hole)) <= _FEW_HOLES or differ
    if not is_far and not (is_borne_out and _are_worth_having(beds, lower)):
        return 0
    return float(showing.sum() + is_far / 2)


def _are_worth_having(beds: Beds, lower: Array) -> bool:
    clay = beds.thickness * beds.fine
    return all(beds.rows[own].sum() >= _ROWS or clay[own].sum() >= _SHARE * clay.sum() for own in (lower, ~lower))


def _side_by_side(beds: Beds, is_named: bool) -> Array | None:
    """The stronger beds, where they are two steps firmer than others at the same depths."""
    known = np.isfinite(beds.firmness)
    if not known.any() or np.ptp(beds.firmness[known]) < _BIG_JUMP:
        return None
    middle = np.mean(np.quantile(beds.firmness[known], [0.1, 0.9])) if known.sum() > 2 else FIRM
    seeds = np.where(known, beds.firmness > middle, -1)
    lower = in_order(beds, seeds, np.ones((len(beds), 2), dtype=bool), np.zeros(len(beds))) == 1
    weak, strong = beds[known & ~lower], beds[known & lower]
    if not (len(weak) and len(strong) and _are_worth_having(beds, lower)):
        return None
    if is_named and min(weak.rows.sum(), strong.rows.sum()) < _ROWS:
        return None
    shared = np.minimum(weak.base[:, None], strong.base) - np.maximum(weak.top[:, None], strong.top)
    shared = np.maximum(shared, 0)
    beside = min(weak.thickness @ shared.any(axis=1), strong.thickness @ shared.any(axis=0))
    if beside < min(weak.thickness.sum(), strong.thickness.sum()) / 2:
        return None
    difference = np.average(strong.firmness - weak.firmness[:, None], weights=shared)
    return lower if difference >= _BIG_JUMP - 1e-9 else None


def _at_other_depths(beds: Beds) -> Array | None:
    """The beds under a thick zone in which no hole has this clay, by depth or by level."""
    order = np.argsort(beds.top, kind="stable")
    gaps = beds.top[order[1:]] - np.maximum.accumulate(beds.base[order])[:-1]
    if gaps.max(initial=0) < _FAR:
        return None
    lower = beds.top >= beds.top[order[gaps.argmax() + 1]]
    overlap_in_level = (beds.top - beds.ground)[lower].min() < (beds.base - beds.ground)[~lower].max()
    return None if overlap_in_level else lower
