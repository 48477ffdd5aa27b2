"""Which files are one site. Their holes decide, since each author words the title in their own way."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from bayesgeo.errors import listing
from bayesgeo.notes import CHOOSE, Place, Remedy
from bayesgeo.readers.joining import evidence, rows
from bayesgeo.readers.joining.claims import FAR, Claim, claims_of, stem, warn_of_distance
from bayesgeo.readers.joining.coordinates import comparable_points
from bayesgeo.readers.joining.evidence import Match, Verdict
from bayesgeo.readers.joining.names import source_numbers
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import Log
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import labels

# A hole's name that more titles share than this shows nothing, and each hole is compared with so many around it.
_MOST_COMPARED = 20
_AS_ONE = ("If they are one, ", CHOOSE, Remedy("one_site", True), ".")
_AS_SEVERAL = ("If they are not, ", CHOOSE, Remedy("separate_sites", True), ".")


def name_sites(table: pd.DataFrame, options: Options, log: Log) -> None:
    """Give every row the name of its site."""
    site = labels(table, "site")
    if options.one_site:
        if "site" in table:
            first = np.argsort(~rows.having(table, rows.SAMPLED), kind="stable")
            table["site"] = next(filter(None, site[first]), "")
        return
    _split_by_region(table, site, log)
    sources = source_numbers(table)
    if sources.max(initial=0) > 0:
        points = comparable_points(table)
        claims = claims_of(table, site, sources, points, log)
        _name(_sites(table, points, claims, options, log) if len(claims) > 1 else [claims], site, log)
    if "site" in table or site.any():
        table["site"] = site


def _split_by_region(table: pd.DataFrame, site: Array, log: Log) -> None:
    """One site name in several regions is several sites."""
    region = labels(table, "region")
    named = (site != "") & (region != "")
    regions = pd.Series(region[named]).groupby(site[named]).nunique()
    if len(spread := regions.index[regions > 1]):
        log.note(
            f"The site {listing(spread)} is in several regions, and is taken as one site in each.", kind="guessed-site"
        )
        at = named & pd.Series(site).isin(spread).to_numpy()
        site[at] = site[at] + " (" + region[at] + ")"


def _sites(table: pd.DataFrame, points: Array, claims: list[Claim], options: Options, log: Log) -> list[list[Claim]]:
    """The claims of each site."""
    hosts = [claim for claim in claims if not claim.untitled]
    # An AGS file with no title goes by its own name, if several names have tests.
    if sum(bool(claim.name) and claim.tested for claim in claims) > 1:
        hosts += [claim for claim in claims if claim.name and claim.untitled and claim.tested]
    titled = set(hosts)
    loose = [claim for claim in claims if claim not in titled]
    if len(hosts) < 2 and not np.isfinite(points).any():
        return [_adopted(hosts, loose, log)]
    for claim, holes in zip(claims, evidence.holes_in(table, points, [x.at for x in claims]), strict=True):
        claim.holes = holes
    if len(hosts) < 2:
        return _by_distance(table, hosts, loose, options, log)
    matches = {
        (one, other): evidence.match(one.holes, other.holes, one.is_job_of(other))
        for one, other in _neighbours(claims)
        if not (one.stated and other.stated)
    }
    return _joined(hosts, loose, matches, options.separate_sites, log)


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


def _joined(
    hosts: list[Claim], loose: list[Claim], matches: dict[tuple[Claim, Claim], Match], separate: bool, log: Log
) -> list[list[Claim]]:
    """The best matches first. Two sets are never joined if any two of their members contradict each other."""
    home = {claim: [claim] for claim in (*hosts, *loose)}
    against: dict[Claim, set[Claim]] = defaultdict(set)
    offers: dict[Claim, list[tuple[Claim, Match]]] = defaultdict(list)
    for (one, other), found in matches.items():
        for own, partner in ((one, other), (other, one)):
            offers[own].append((partner, found))
            if found.verdict == Verdict.CONTRADICTED and own.holes.named.keys() & partner.holes.named.keys():
                against[own].add(partner)

    def clash(one: Claim, other: Claim) -> bool:
        both_stated = all(any(claim.stated for claim in home[each]) for each in (one, other))
        return both_stated or any(home[x] is home[other] for claim in home[one] for x in against[claim])

    def are_titled(*claims: Claim) -> bool:
        return all(any(not claim.untitled for claim in home[each]) for each in claims)

    def has_rival(own: Claim, partner: Claim, found: Match) -> bool:
        """Whether it matches another site as well as it does the partner's."""
        return any(
            _rank(own, other, each) == _rank(own, partner, found)
            and home[other] is not home[partner]
            and (
                clash(other, partner)
                or (own.untitled and found.verdict < Verdict.BESIDE and are_titled(other, partner))
            )
            for other, each in offers[own]
        )

    doubts, unnamed = [], set(loose)
    for (one, other), found in sorted(matches.items(), key=lambda x: _rank(x[0][0], x[0][1], x[1]), reverse=True):
        if found.verdict < Verdict.POSSIBLE or home[one] is home[other] or clash(one, other):
            continue
        # A file with no title joins two titles only if it stands among the holes of both.
        bridges = (one.untitled or other.untitled) and are_titled(one, other)
        if (bridges and found.verdict < Verdict.BESIDE) or (separate and are_titled(one, other)):
            continue
        rivalled = has_rival(one, other, found) or has_rival(other, one, found)
        # What has no title of its own needs less to go by.
        least = Verdict.POSSIBLE if one in unnamed or other in unnamed else Verdict.LIKELY
        if rivalled or found.verdict < least:
            doubts.append((one, other, found))
            continue
        _tell_joined(one, other, found, log)
        larger, smaller = sorted((home[one], home[other]), key=len, reverse=True)
        larger += smaller
        home |= dict.fromkeys(smaller, larger)
    sites = list({id(home[claim]): home[claim] for claim in hosts}.values())
    housed = {claim for site in sites for claim in site}
    strays = [claim for claim in loose if claim not in housed]
    if len(sites) == 1:
        return [_adopted(sites[0], strays, log)]
    told = set()
    for one, other, found in doubts:
        if home[one] is not home[other] and (pair := frozenset((id(home[one]), id(home[other])))) not in told:
            told.add(pair)
            words = f"It is open whether {one} and {other} are of one site: {found.reason}. They are kept apart."
            log.note(words, kind="open-site", place=Place(other.files[0]), advice=_AS_ONE)
    if not separate:
        _tell_of_orphans(sites, strays, {claim for doubt in doubts for claim in doubt[:2]}, log)
    apart = {id(home[claim]): home[claim] for claim in strays}.values()
    return [*sites, *(_named(group) if any(claim.tested for claim in group) else group for group in apart)]


def _rank(one: Claim, other: Claim, found: Match) -> tuple[float, ...]:
    """A shared project number, folder or word of the title only decides between matches that are otherwise as good."""
    words = [set(re.findall(r"\w{3,}", claim.title.casefold())) for claim in (one, other)]
    shared = (one.numbers & other.numbers, one.folders & other.folders, words[0] & words[1])
    return found.verdict, found.weight, *map(len, shared)


def _tell_joined(one: Claim, other: Claim, found: Match, log: Log) -> None:
    titled = not (one.untitled or other.untitled)
    if found.verdict < (Verdict.BESIDE if titled else Verdict.LIKELY):
        words = f"It is open whether {one} and {other} are of one site. They are taken as one, since {found.reason}."
        log.note(words, kind="open-site", place=Place(other.files[0]), advice=_AS_SEVERAL if titled else ())
    elif titled:
        words = f"{one} and {other} have different titles, and are taken as one site, since {found.reason}."
        log.assume(words, kind="assumption" if found.verdict == Verdict.SAME else "guessed-site", advice=_AS_SEVERAL)
    else:
        log.assume(f"{one} and {other} are taken as one site, since {found.reason}.")


def _tell_of_orphans(sites: list[list[Claim]], strays: list[Claim], told: set[Claim], log: Log) -> None:
    """Files that could belong to another's site, though nothing shows to which."""
    if strays := [claim for claim in strays if claim not in told]:
        log.note(
            f"It is open which site these belong to, so they are kept apart: {listing(map(str, strays))}.",
            kind="open-site",
            place=Place(strays[0].files[0]),
            advice=("If all the files are of one site, ", CHOOSE, Remedy("one_site", True), "."),
        )
    if not any(claim.logged for site in sites for claim in site):
        return
    for site in sites:
        if told.isdisjoint(site) and not any(x.stated or x.logged or len(x.holes.points) for x in site):
            log.note(
                f"It is open whether {site[0]} is of another file's site. It has no logs and no positions, and its "
                "holes match no other's, so it is kept apart.",
                kind="open-site",
                place=Place(site[0].files[0]),
                advice=_AS_ONE,
            )


def _adopted(site: list[Claim], loose: list[Claim], log: Log) -> list[Claim]:
    """What names no site belongs to the only one that there is."""
    whole = [*site, *loose]
    name = _title(whole)
    if name and (files := [file for claim in loose if claim.name != name for file in claim.files]):
        log.assume(f'What names no site is taken as part of "{name}": {listing(dict.fromkeys(files))}.')
    return whole


def _by_distance(
    table: pd.DataFrame, hosts: list[Claim], loose: list[Claim], options: Options, log: Log
) -> list[list[Claim]]:
    """A register's files name no site, and are one unless they lie far apart. A spreadsheet's author knows better."""
    claims = [*hosts, *loose]
    placed = [claim for claim in claims if len(claim.holes.points)]
    groups = [[placed[k] for k in own] for own in evidence.clusters([claim.holes.points for claim in placed], FAR)]
    if len(groups) < 2:
        return [_adopted(hosts, loose, log)]
    if sum(map(len, groups)) == len(claims) and (rows.table_numbers(table) < 0).all() and not options.beside:
        return [_named(group) for group in groups]
    warn_of_distance([str(group[0]) for group in groups], log)
    return [_adopted(hosts, loose, log)]


def _named(site: list[Claim]) -> list[Claim]:
    """With its first file's name, if it has no title."""
    if not _title(site):
        site[0].name = stem(site[0].files[0])
    return site


def _title(site: Sequence[Claim]) -> str:
    """The user's own name for it; or else the title over its logs, or over its tests."""
    return max(site, key=lambda x: (bool(x.name), x.stated, not x.untitled, x.logged, x.tested)).name


def _name(sites: list[list[Claim]], site: Array, log: Log) -> None:
    for claims in sites:
        name = _title(claims)
        for claim in claims:
            site[claim.at] = name
            if claim.name and claim.name != name:
                log.titles[claim.name.casefold()] = name
    titles = [_title(claims) for claims in sites if not any(claim.stated for claim in claims)]
    if len(titles := list(filter(None, titles))) > 1:
        log.assume(f"The files are of several sites: {listing(titles)}.", kind="guessed-site", advice=_AS_ONE)
