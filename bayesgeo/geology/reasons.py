"""One sentence on why a unit that was drawn from the logs lies where it does."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from bayesgeo.errors import count, listing
from bayesgeo.formatting import figure
from bayesgeo.geology.beds import Beds
from bayesgeo.geology.contacts import GAP, Contacts
from bayesgeo.soil.log_words import STEPS
from bayesgeo.soil.quantities import Array

NAMED, LABELLED = "The logs name it.", "The files name it."
ONE_CLAY = "The logs name no deposit for it, and neither they nor the tests show a boundary within it."
THIN = "These are thin beds that few holes meet."
FROM_SOUNDINGS = "The soundings show it as a run of clay that ends at sand, or at a step in qt."
# Contacts explain a unit only if this share of its holes has one.
_MET = 0.25
# In m: the sand that ends a sounding's run of clay, and how far to each side of a step its readings are quoted.
_SAND, _BESIDE = 1.0, 1.0
# The least change of firmness, in steps, that is worth giving as a reason.
_NOTICED = 0.75


def reasons_for(beds: Beds, units: Sequence[Array], site: Beds, called: Array) -> list[str]:
    """For each of the units that the beds are divided into. `called` has a word for each bed of the `site`."""
    unit = np.zeros(len(beds), dtype=int)
    for k, own in enumerate(units):
        unit[own] = k
    contacts, crossed = Contacts.of(beds), beds.follows & (unit != np.roll(unit, 1))
    found = []
    for k, own in enumerate(units):
        tops, bases = (np.flatnonzero(crossed & (each == k)) for each in (unit, np.roll(unit, 1)))
        at_top = _at_contacts(beds, contacts, tops, True, site, called)
        at_base = _at_contacts(beds, contacts, bases, False, site, called)
        by_firmness, enough = _by_firmness(beds[own], beds[unit != k]), _MET * len(set(beds.hole[own]))
        well_met = [words for words, at in ((at_top, tops), (at_base, bases)) if len(at) >= enough]
        found.append(next(filter(None, [*well_met, by_firmness, at_top, at_base]), _by_place(beds[own])))
    return found


def cone_reasons(hole: Array, depth: Array, qt: Array, layer: Array) -> list[str]:
    """For each of the layers that soundings give, from the top down. `layer` is -1 in what is not clay."""
    readings = pd.DataFrame({"hole": pd.factorize(hole)[0], "depth": depth, "qt": qt})
    layers = [readings[np.isfinite(qt) & (layer == k)] for k in np.unique(layer[layer >= 0])]
    if len(layers) < 2:
        return [FROM_SOUNDINGS] * len(layers)
    tops = [_between_runs(upper, lower, is_top=True) for upper, lower in pairwise(layers)]
    return [_between_runs(layers[0], layers[1], is_top=False), *tops]


def _between_runs(upper: pd.DataFrame, lower: pd.DataFrame, is_top: bool) -> str:
    base, top = upper.groupby("hole")["depth"].max(), lower.groupby("hole")["depth"].min()
    if (gap := (top - base).dropna()).empty:
        return FROM_SOUNDINGS
    if 2 * (apart := int((gap >= _SAND).sum())) > len(gap):
        return f"It lies {'under' if is_top else 'over'} sand or peat {_in_so_many(apart, len(gap), 'sounding')}."
    above = upper["qt"][upper["depth"] > upper["hole"].map(base) - _BESIDE].median()
    below = lower["qt"][lower["depth"] < lower["hole"].map(top) + _BESIDE].median()
    return (
        f"Its {'top' if is_top else 'base'} is where qt steps from about {figure(above, 2)} to {figure(below, 2)} kPa."
    )


def _in_so_many(some: int, every: int, noun: str) -> str:
    return f"in {some} of {every} {noun}s" if some < every else f"in {count(some, noun)}"


def _at_contacts(beds: Beds, contacts: Contacts, at: Array, is_top: bool, site: Beds, called: Array) -> str:
    """The commonest change at the tops of these beds, or ''."""
    rising = np.sign(contacts.jump[at].sum()) * contacts.jump[at]
    apart, stepped, unlike = at[contacts.gap[at] >= GAP], at[rising >= _NOTICED], at[contacts.unlike[at]]
    if not (most := max(map(len, (apart, stepped, unlike)))):
        return ""
    end = "top" if is_top else "base"
    holes = _in_so_many(most, len(at), "hole")
    if len(apart) == most:
        between = _ground_between(beds, apart, site, called)
        return f"It lies {'under' if is_top else 'over'} {between}, which parts it from other clay {holes}."
    if len(stepped) == most:
        below = beds.firmness[stepped]
        above, under = (_in_words(float(np.median(x))) for x in (below - contacts.jump[stepped], below))
        return f"Its {end} is where the logs and tests go from {above} to {under} clay, {holes}."
    above, under = Counter(zip(beds.material[unlike - 1], beds.material[unlike], strict=True)).most_common(1)[0][0]
    return f"Its {end} is where the logs go from {above} to {under} clay, {holes}."


def _ground_between(beds: Beds, at: Array, site: Beds, called: Array) -> str:
    """The thickest ground above each of these beds and below the one before: the commonest two."""
    found: Counter[str] = Counter()
    for k in at:
        inside = (site.hole == beds.hole[k]) & (site.base > beds.base[k - 1]) & (site.top < beds.top[k])
        thickest = called[inside][site.thickness[inside].argmax()] if inside.any() else ""
        found[thickest or "other ground"] += 1
    return listing((word for word, _ in found.most_common(2)), "or")


def _by_firmness(own: Beds, others: Beds) -> str:
    firmness, elsewhere = own.usual_firmness, others.usual_firmness
    if not abs(firmness - elsewhere) >= _NOTICED or _in_words(firmness) == _in_words(elsewhere):
        return ""
    return f"By its logs and tests it is mostly {_in_words(firmness)}, and the clay elsewhere {_in_words(elsewhere)}."


def _by_place(own: Beds) -> str:
    return f"It has its own place in the order of the strata, between {own.top.min():g} and {own.base.max():g} m."


def _in_words(firmness: float) -> str:
    return STEPS[int(np.clip(np.floor(firmness + 0.5), 0, len(STEPS) - 1))]
