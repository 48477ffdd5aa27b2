"""Spellings and sub-units of one deposit that are too little tested to stand alone."""

from collections.abc import Mapping
from difflib import SequenceMatcher

import numpy as np

from bayesgeo.geology.beds import FIRM, SOFT, STIFF, Beds
from bayesgeo.soil import formations

# A sub-unit stands alone with this weight of tests: about five of su, or ten SPTs.
_WELL_TESTED = 3.4
# Two that differ by more steps of firmness than this, a factor of two in su, are plainly different.
_DIFFERENT = 1.2
# Two words that are this much alike differ by a slip of the pen; alluvium and colluvium are less so.
_MISSPELT = 0.85


def to_join(beds: Mapping[str, Beds], names: Mapping[str, str], tested: Mapping[str, float]) -> list[list[str]]:
    """These labels in groups of two or more that are one layer each. The one with the plainest name is first."""
    stems = {label: formations.stem_of(names[label]) for label in beds}
    found: list[list[str]] = []
    for label in sorted(beds, key=lambda each: (-tested[each], len(names[each]))):
        kin = [own for own in found if _are_one_name(stems[label], stems[own[0]])]
        fitting = [own for own in kin if not any(_differ(beds[label], beds[other]) for other in own)]
        if fitting and tested[label] < _WELL_TESTED:
            firmness = beds[label].usual_firmness
            min(fitting, key=lambda own: np.nan_to_num(abs(beds[own[0]].usual_firmness - firmness))).append(label)
        else:
            found.append([label])
    joined = [own for own in found if len(own) > 1]
    # One that is well tested keeps its name.
    return [own if tested[own[0]] >= _WELL_TESTED else sorted(own, key=lambda x: len(names[x])) for own in joined]


def _are_one_name(one: str, other: str) -> bool:
    first, second = one.split(), other.split()
    if not first or len(first) != len(second):
        return False
    return all(SequenceMatcher(None, a, b).ratio() >= _MISSPELT for a, b in zip(first, second, strict=True))


def _differ(one: Beds, other: Beds) -> bool:
    weaker, stronger = np.sort([one.usual_firmness, other.usual_firmness])
    is_soft_and_stiff = weaker < (SOFT + FIRM) / 2 and stronger >= (FIRM + STIFF) / 2
    return bool(stronger - weaker > _DIFFERENT or is_soft_and_stiff)
