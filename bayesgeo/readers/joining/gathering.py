"""Claims gathered into sets by what their holes show, the best matches first."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np

from bayesgeo.readers.joining import evidence
from bayesgeo.readers.joining.claims import Claim
from bayesgeo.readers.joining.evidence import Match, Verdict

# A hole's name that more titles share than this shows nothing, and each hole is compared with so many around it.
_MOST_COMPARED = 20
Pair = tuple[Claim, Claim, Match]


class Gathering:
    """`hosts` have a name to go by, and the `loose` have none. With `separate`, no two titles are joined."""

    def __init__(self, hosts: Sequence[Claim], loose: Sequence[Claim], separate: bool) -> None:
        claims, self._loose, self._separate = [*hosts, *loose], set(loose), separate
        # The pairs that were joined, and those that might have been.
        self.joined: list[Pair] = []
        self.doubted: list[Pair] = []
        # Each claim's set, and its matches.
        self._home = {claim: [claim] for claim in claims}
        self._offers: dict[Claim, list[tuple[Claim, Match]]] = defaultdict(list)
        pairs = [
            (one, other, evidence.match(one.holes, other.holes, one.is_job_of(other)))
            for one, other in _neighbours(claims)
            if not (one.stated and other.stated)
        ]
        for one, other, found in pairs:
            self._offers[one].append((other, found))
            self._offers[other].append((one, found))
        for pair in sorted(pairs, key=lambda pair: _rank(*pair), reverse=True):
            self._weigh(*pair)

    def sets_of(self, claims: Iterable[Claim]) -> list[list[Claim]]:
        return list({id(self._home[claim]): self._home[claim] for claim in claims}.values())

    def left_open(self) -> list[Pair]:
        """For each two sets that may yet be one, their best match."""
        found: dict[frozenset[int], Pair] = {}
        for pair in self.doubted:
            found.setdefault(frozenset(id(self._home[claim]) for claim in pair[:2]), pair)
        return [pair for sets, pair in found.items() if len(sets) == 2]

    def _weigh(self, one: Claim, other: Claim, found: Match) -> None:
        if found.verdict < Verdict.POSSIBLE or self._home[one] is self._home[other] or self._clash(one, other):
            return
        # A file with no title joins two titles only if it stands among the holes of both.
        weak_link = (one.untitled or other.untitled) and found.verdict < Verdict.BESIDE
        if (self._separate or weak_link) and self._are_titled(one, other):
            return
        least = Verdict.LIKELY if self._loose.isdisjoint((one, other)) else Verdict.POSSIBLE
        if found.verdict < least or self._has_rival(one, other, found) or self._has_rival(other, one, found):
            self.doubted.append((one, other, found))
            return
        self.joined.append((one, other, found))
        larger, smaller = sorted((self._home[one], self._home[other]), key=len, reverse=True)
        larger += smaller
        self._home |= dict.fromkeys(smaller, larger)

    def _clash(self, one: Claim, other: Claim) -> bool:
        """Whether the user has named both sets, or two of their members have different holes of one name."""
        if all(any(claim.stated for claim in self._home[each]) for each in (one, other)):
            return True
        smaller, larger = sorted((self._home[one], self._home[other]), key=len)
        return any(
            found.verdict == Verdict.CONTRADICTED
            and self._home[partner] is larger
            and not claim.holes.named.keys().isdisjoint(partner.holes.named)
            for claim in smaller
            for partner, found in self._offers[claim]
        )

    def _are_titled(self, *claims: Claim) -> bool:
        return all(any(not claim.untitled for claim in self._home[each]) for each in claims)

    def _has_rival(self, own: Claim, partner: Claim, found: Match) -> bool:
        """Whether it matches another site as well as it does the partner's."""
        rank, weak_link = _rank(own, partner, found), own.untitled and found.verdict < Verdict.BESIDE
        return any(
            self._home[other] is not self._home[partner]
            and _rank(own, other, each) == rank
            and (self._clash(other, partner) or (weak_link and self._are_titled(other, partner)))
            for other, each in self._offers[own]
        )


def _rank(one: Claim, other: Claim, found: Match) -> tuple[float, ...]:
    """A shared project number, folder or word of the title only decides between matches that are otherwise as good."""
    words = [set(re.findall(r"\w{3,}", claim.title.casefold())) for claim in (one, other)]
    shared = (one.numbers & other.numbers, one.folders & other.folders, words[0] & words[1])
    return found.verdict, found.weight, *map(len, shared)


def _neighbours(claims: Sequence[Claim]) -> list[tuple[Claim, Claim]]:
    """The pairs that share a hole's name or have holes near each other. No others need be compared."""
    from scipy.spatial import KDTree

    by_name, pairs = defaultdict(list), set()
    for number, claim in enumerate(claims):
        for key in claim.holes.named:
            by_name[key].append(number)
    for numbers in by_name.values():
        titled = [number for number in numbers if not claims[number].untitled]
        if len(titled) <= _MOST_COMPARED:
            others = titled if len(numbers) > _MOST_COMPARED else numbers
            pairs |= {(min(one, other), max(one, other)) for one in numbers for other in others}
    owner = np.repeat(np.arange(len(claims)), [len(claim.holes.points) for claim in claims])
    points = np.concatenate([claim.holes.points for claim in claims])
    if len(claims) <= _MOST_COMPARED:
        pairs |= set(combinations(range(len(claims)), 2))
    elif len(points):
        distance, near = KDTree(points).query(points, _MOST_COMPARED, distance_upper_bound=evidence.NEAR)
        first, _ = np.nonzero(found := np.isfinite(distance))
        pairs |= {(min(pair), max(pair)) for pair in zip(owner[first], owner[near[found]], strict=True)}
    return [(claims[one], claims[other]) for one, other in sorted(pairs) if one != other]
