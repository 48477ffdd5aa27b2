"""One sentence on why a unit that was drawn from the logs lies where it does."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from bayesgeo.errors import count
from bayesgeo.geology.beds import Beds
from bayesgeo.geology.contacts import GAP, Contacts
from bayesgeo.soil.log_words import STEPS
from bayesgeo.soil.quantities import Array

NAMED, LABELLED = "The logs name it.", "The files name it."
ONE_CLAY = "The logs name no deposit for it, and neither they nor the tests show a boundary within it."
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
        words = _at_contacts(beds, contacts, tops, True, site, called)
        words = words or _at_contacts(beds, contacts, bases, False, site, called)
        found.append(words or _by_itself(beds[own], beds[unit != k]))
    return found


def _at_contacts(beds: Beds, contacts: Contacts, at: Array, is_top: bool, site: Beds, called: Array) -> str:
    """The commonest change at the tops of these beds, or ''."""
    rising = np.sign(contacts.jump[at].sum()) * contacts.jump[at]
    apart, stepped, unlike = at[contacts.gap[at] >= GAP], at[rising >= _NOTICED], at[contacts.unlike[at]]
    if not (most := max(map(len, (apart, stepped, unlike)))):
        return ""
    end = "top" if is_top else "base"
    holes = f"in {most} of {len(at)} holes" if most < len(at) else f"in {count(most, 'hole')}"
    if len(apart) == most:
        between = _ground_between(beds, apart, site, called)
        return f"It lies {'under' if is_top else 'over'} {between}, which parts it from other clay {holes}."
    if len(stepped) == most:
        below = beds.firmness[stepped]
        above, under = (_in_words(float(np.median(x))) for x in (below - contacts.jump[stepped], below))
        return f"Its {end} is where the clay goes from {above} to {under}, {holes}."
    above, under = Counter(zip(beds.material[unlike - 1], beds.material[unlike], strict=True)).most_common(1)[0][0]
    return f"Its {end} is where the logs go from {above} to {under} clay, {holes}."


def _ground_between(beds: Beds, at: Array, site: Beds, called: Array) -> str:
    thickness: dict[str, float] = {}
    for k in at:
        inside = (site.hole == beds.hole[k]) & (site.base > beds.base[k - 1]) & (site.top < beds.top[k])
        for word, own in zip(called[inside], site.thickness[inside], strict=True):
            thickness[word] = thickness.get(word, 0) + own
    return max(thickness, key=thickness.__getitem__, default="") or "other ground"


def _by_itself(own: Beds, others: Beds) -> str:
    firmness, elsewhere = own.usual_firmness, others.usual_firmness
    if abs(firmness - elsewhere) >= _NOTICED:
        return f"It is mostly {_in_words(firmness)}, where the clay elsewhere is mostly {_in_words(elsewhere)}."
    return (
        f"It lies at another place in the sequence than the other clay, from {own.top.min():g} to {own.base.max():g} m."
    )


def _in_words(firmness: float) -> str:
    return STEPS[int(np.clip(np.floor(firmness + 0.5), 0, len(STEPS) - 1))]
