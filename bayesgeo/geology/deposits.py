"""Which named deposit a stratum belongs to, where its own label names none."""

import re
from collections.abc import Mapping

import numpy as np

from bayesgeo.geology.beds import FIRM, STIFF, Beds, are_unlike
from bayesgeo.geology.contacts import JUMP
from bayesgeo.soil import formations
from bayesgeo.soil.descriptions import BRACKETS
from bayesgeo.soil.log_words import STEPS, mentions_deposit
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import groups

# Two descriptions match if they share this part of their words; or the second, where the two strata touch.
_ALIKE, _ALIKE_TOUCHING = 0.6, 0.4
# Strata of one deposit lie within this many m of each other's depths, and this many steps of each other's firmness.
_REACH, _STEPS = 1.0, 1.0
# A match is plain if so many holes give it, and this share of the matches name one deposit.
_HOLES, _AGREED = 2, 0.8
# A deposit that only descriptions name is a unit if it is this share of the unnamed clay, or has so many rows.
_SHARE, _ROWS = 0.2, 3
# A unit is a till's if it is no more steps weaker than the first, or stronger than the second.
_WEAKER, _STRONGER = 0.5, 1.0
_TILL = re.compile(r"(?i)\btills?\b|boulder\s*clay")
# These words say nothing of which deposit it is.
_IDLE = {*" ".join(STEPS).split(), "to", "and", "slightly", "locally", "becoming", "occasionally", "strength"}


def remarks(beds: Beds, label: Array, description: Array, names: Mapping[str, str]) -> set[str]:
    """The labels that are only a logger's remark, such as '(Lithorelics)', or a code with no meaning."""
    found = set()
    for own, at in groups(label).items():
        name = names.get(own, own)
        # What most holes have in brackets is taken for a local name.
        may_be_aside = not mentions_deposit(name) and 2 * len(set(beds.hole[at])) <= len(set(beds.hole))
        if (may_be_aside and all(_is_aside(name, words) for words in description[at])) or _is_remark(name):
            found.add(own)
    return found


def _is_remark(name: str) -> bool:
    """'Reworked natural deposits' is one, but 'Alluvium logged from samples' still names its deposit."""
    return formations.is_remark(name) and not mentions_deposit(formations.key_of(name))


def _is_aside(name: str, description: str) -> bool:
    """Whether the description has it in brackets, and not in the capitals that logs keep for a deposit."""
    key = formations.key_of(name)
    return any(formations.key_of(text) == key and not text.isupper() for text in BRACKETS.findall(description))


def described(beds: Beds, unnamed: Array, deposit: Array, names: Mapping[str, str]) -> Array:
    """For each unnamed bed, the label of the deposit that its description gives, or ''. A new one is in capitals."""
    known = {formations.key_of(words): label for label, name in names.items() for words in (label, name)}
    found = np.full(len(beds), "", dtype=object)
    keys = np.array([formations.key_of(name) for name in np.where(unnamed, deposit, "")], dtype=object)
    for key, at in groups(keys).items():
        name = deposit[at[0]]
        if not key or _is_remark(name) or formations.names_nothing(name) or not formations.may_be_clay(name):
            continue
        if key in known:
            found[at] = known[key]
        elif beds.thickness[at].sum() >= _SHARE * beds.thickness[unnamed].sum() or beds.rows[at].sum() >= _ROWS:
            found[at] = name.upper()
    return found


def matched(beds: Beds, unnamed: Array, label: Array) -> Array:
    """For each unnamed bed, the label of the unit that it lies within or plainly matches, or ''.

    `label` is '' for all but the beds of named clays.
    """
    found = np.full(len(beds), "", dtype=object)
    own, named = np.flatnonzero(unnamed), np.flatnonzero((label != "") & beds.fine)
    if not (len(own) and len(named)):
        return found
    above, below = (each[own] for each in _neighbours(beds, label))
    matches, touching = _matches(beds, own, named)
    for name, at in groups(label[named]).items():
        votes = matches[:, at]
        holes = np.sum([votes[:, x].any(axis=1) for x in groups(beds.hole[named[at]]).values()], axis=0)
        is_plain = (holes >= _HOLES) & (votes.sum(axis=1) >= _AGREED * matches.sum(axis=1))
        is_plain |= touching[:, at].any(axis=1) & (touching[:, at].sum(axis=1) == touching.sum(axis=1))
        is_beside = (above == name) | (below == name)
        # In a hole that names other deposits and not this one, the logger has ruled it out.
        may_join = is_beside | ((above == "") & (below == ""))
        joins = ((above == name) & (below == name)) | (is_plain & may_join & (found[own] == ""))
        found[own[joins & ~_clashes(beds[own], beds[named[at]].usual_firmness)]] = name
    return _without_islands(beds, unnamed, label, found)


def till_of(unit: Beds, site: Beds, clays: Mapping[str, Beds], names: Mapping[str, str]) -> str:
    """The label of the till, among these named clays, that a unit of stiff gravelly clay plainly is; or ''."""
    firmness, soft = unit.usual_firmness, site[site.is_soft]
    if unit.usual_material != "gravelly" or unit.is_soft.any() or not firmness >= (FIRM + STIFF) / 2:
        return ""
    is_crust = ((unit.hole[:, None] == soft.hole) & (unit.top[:, None] < soft.top)).any(axis=1)
    if 2 * (unit.thickness @ is_crust) > unit.thickness.sum():
        return ""
    tills = {
        label: abs(firmness - own.usual_firmness)
        for label, own in clays.items()
        if _TILL.search(names[label])
        and -_WEAKER <= firmness - own.usual_firmness <= _STRONGER
        and own.top.min() - _REACH <= unit.usual_depth <= own.base.max() + _REACH
    }
    return min(tills, key=lambda label: tills[label], default="")


def _clashes(beds: Beds, usual: float) -> Array:
    """Whether each is plainly weaker or stronger than a unit of this firmness."""
    opposite = (beds.is_soft & (usual > FIRM)) | (beds.is_stiff & (usual < FIRM))
    return opposite | (np.abs(beds.firmness - usual) > JUMP)


def _neighbours(beds: Beds, label: Array) -> tuple[Array, Array]:
    """The nearest label above each bed in its hole, and below it; or ''."""
    index, last = np.arange(len(beds)), len(beds) - 1
    over = np.maximum.accumulate(np.where(label != "", index, 0))
    under = np.minimum.accumulate(np.where(label != "", index, last)[::-1])[::-1]
    above, below = (np.where(beds.hole[at] == beds.hole, label[at], "") for at in (over, under))
    return above, below


def _matches(beds: Beds, own: Array, named: Array) -> tuple[Array, Array]:
    """(unnamed, named): whether they are alike at like depths; and whether they are alike and touch in one hole."""
    words = [set(re.findall(r"[a-z]+", clause)) - _IDLE for clause in beds.clause[[*own, *named]]]
    columns = {word: k for k, word in enumerate(set().union(*words))}
    has = np.zeros((len(words), len(columns)), dtype=np.float32)
    for row, each in zip(has, words, strict=True):
        row[[columns[word] for word in each]] = 1
    shared, size = has[: len(own)] @ has[len(own) :].T, has.sum(axis=1)
    likeness = shared / np.maximum(size[: len(own), None] + size[len(own) :] - shared, 1)
    one, other = beds[own], beds[named]
    is_like = ~(np.abs(one.firmness[:, None] - other.firmness) > _STEPS)
    kinds, kind = np.unique(beds.material, return_inverse=True)
    is_like &= ~are_unlike(kinds[:, None], kinds)[kind[own][:, None], kind[named]]
    is_near = (one.top[:, None] < other.base + _REACH) & (one.base[:, None] > other.top - _REACH)
    touches = (np.abs(own[:, None] - named) == 1) & (one.hole[:, None] == other.hole) & is_near
    # That two logs both say only 'clay' is no match.
    return is_like & is_near & (likeness >= _ALIKE) & (shared > 1), is_like & touches & (likeness >= _ALIKE_TOUCHING)


def _without_islands(beds: Beds, unnamed: Array, label: Array, found: Array) -> Array:
    """A match must not make a deposit come back under other clay in its hole."""
    found = found.copy()
    for hole in np.unique(beds.hole[found != ""]):
        at = np.flatnonzero((beds.hole == hole) & (unnamed | (label != "")))
        now = np.where(unnamed[at], found[at], label[at])
        runs = np.split(at, np.flatnonzero(now[1:] != now[:-1]) + 1)
        for name in set(found[at]) - {""}:
            own = [run for run in runs if name in (found[run[0]], label[run[0]])]
            kept = max(own, key=lambda run: ((label[run] != "").any(), beds.thickness[run].sum()))
            for run in own:
                if run is not kept and not (label[run] != "").any():
                    found[run] = ""
    return found
