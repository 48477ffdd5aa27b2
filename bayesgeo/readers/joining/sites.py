"""Which files are one site. Their holes decide, since each author words the title in their own way."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import PurePath

import numpy as np
import pandas as pd

from bayesgeo.errors import count, listing
from bayesgeo.notes import CHOOSE, Place, Remedy
from bayesgeo.readers.joining import evidence, rows
from bayesgeo.readers.joining.coordinates import INCOMPARABLE, comparable_points
from bayesgeo.readers.joining.evidence import Holes, Match, Verdict
from bayesgeo.readers.joining.names import first_spellings, name_key, source_numbers
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import FILE_NAME, PROJECT_ID, ROLE, SITE_FROM, STRATUM, Log
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import labels

# Files that name no site, and whose holes are further apart than this, in m, are of several.
_FAR = 5000
# A hole's name that more titles share than this shows nothing, and each hole is compared with so many around it.
_MOST_COMPARED = 20
_AS_ONE = ("If they are one, ", CHOOSE, Remedy("one_site", True), ".")
_AS_SEVERAL = ("If they are not, ", CHOOSE, Remedy("separate_sites", True), ".")


@dataclass(eq=False)
class _Claim:
    """The rows that bear one site's name; or with no name, those of one file or sheet."""

    name: str
    at: Array
    files: list[str]
    # Whether a column of the user's gives the name; and whether only a file's name does, or nothing.
    stated: bool
    untitled: bool
    tested: bool
    logged: bool
    jobs: set[str]
    holes: Holes = field(init=False)

    def __str__(self) -> str:
        others = len(self.files) - 1
        return self.files[0] + (f" (with {count(others, 'more file')})" if others else "")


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
        claims = _claims(table, site, sources, log)
        _name(_sites(table, claims, options, log) if len(claims) > 1 else [claims], site, log)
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


def _claims(table: pd.DataFrame, site: Array, sources: Array, log: Log) -> list[_Claim]:
    file, origin, job = (labels(table, name) for name in ("file", SITE_FROM, PROJECT_ID))
    tested, logged, named = rows.having(table, rows.SAMPLED), labels(table, ROLE) == STRATUM, set(sources[site != ""])
    by_source = pd.DataFrame({"source": sources, "site": site}).groupby(["source", "site"], sort=False).indices
    # A row that names no site, among rows that do, stays as it is.
    parts = [at for (source, name), at in by_source.items() if name or source not in named]
    parts.sort(key=lambda at: at[0])
    spelled = first_spellings([(file[at[0]], site[at[0]]) for at in parts], "site", log)
    gathered: dict[tuple[str, int], list[Array]] = defaultdict(list)
    for at, name in zip(parts, spelled, strict=True):
        if name_key(name) and name != site[at[0]]:
            log.titles[site[at[0]].casefold()] = name
        gathered[name, 0 if name else sources[at[0]]].append(at)
    claims = []
    for (name, _), own in gathered.items():
        at, firsts = np.concatenate(own), [each[0] for each in own]
        stated, untitled = bool(name) and "" in origin[firsts], not name or set(origin[firsts]) == {FILE_NAME}
        # A number such as 1 or P1 is anyone's.
        jobs = {name_key(number) for number in job[firsts] if len(re.findall(r"\d", number)) > 3}
        files = list(dict.fromkeys(file[firsts]))
        claims.append(_Claim(name, at, files, stated, untitled, tested[at].any(), logged[at].any(), jobs))
    return claims


def _sites(table: pd.DataFrame, claims: list[_Claim], options: Options, log: Log) -> list[list[_Claim]]:
    """The claims of each site."""
    hosts = [claim for claim in claims if not claim.untitled]
    # An AGS file with no title goes by its own name, if several names have tests.
    if sum(bool(claim.name) and claim.tested for claim in claims) > 1:
        hosts += [claim for claim in claims if claim.name and claim.untitled and claim.tested]
    titled = set(hosts)
    loose = [claim for claim in claims if claim not in titled]
    points = comparable_points(table)
    if len(hosts) < 2 and not np.isfinite(points).any():
        return [_adopted(hosts, loose, log)]
    for claim, holes in zip(claims, evidence.holes_in(table, points, [x.at for x in claims]), strict=True):
        claim.holes = holes
    if len(hosts) < 2:
        return _by_distance(table, hosts, loose, options, log)
    matches = {
        (one, other): evidence.match(one.holes, other.holes, bool(one.jobs & other.jobs))
        for one, other in _neighbours(claims)
        if not (one.stated and other.stated)
    }
    return _joined(hosts, loose, matches, options.separate_sites, log)


def _neighbours(claims: Sequence[_Claim]) -> list[tuple[_Claim, _Claim]]:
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
    hosts: list[_Claim], loose: list[_Claim], matches: dict[tuple[_Claim, _Claim], Match], separate: bool, log: Log
) -> list[list[_Claim]]:
    """The best matches first. Two sets are never joined if any two of their members contradict each other."""
    home = {claim: [claim] for claim in (*hosts, *loose)}
    against: dict[_Claim, set[_Claim]] = defaultdict(set)
    offers: dict[_Claim, list[tuple[_Claim, Match]]] = defaultdict(list)
    for (one, other), found in matches.items():
        for own, partner in ((one, other), (other, one)):
            offers[own].append((partner, found))
            if found.verdict == Verdict.CONTRADICTED and own.holes.named.keys() & partner.holes.named.keys():
                against[own].add(partner)

    def clash(one: _Claim, other: _Claim) -> bool:
        both_stated = all(any(claim.stated for claim in home[each]) for each in (one, other))
        return both_stated or any(home[x] is home[other] for claim in home[one] for x in against[claim])

    def are_titled(*claims: _Claim) -> bool:
        return all(any(not claim.untitled for claim in home[each]) for each in claims)

    def has_rival(own: _Claim, partner: _Claim, found: Match) -> bool:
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
    return [*sites, *{id(home[claim]): home[claim] for claim in strays}.values()]


def _rank(one: _Claim, other: _Claim, found: Match) -> tuple[int, float, int]:
    """The words that two titles share only decide between matches that are otherwise as good."""
    words = [set(re.findall(r"\w{3,}", claim.name.casefold())) for claim in (one, other)]
    return found.verdict, found.weight, len(words[0] & words[1])


def _tell_joined(one: _Claim, other: _Claim, found: Match, log: Log) -> None:
    titled = not (one.untitled or other.untitled)
    if found.verdict < (Verdict.BESIDE if titled else Verdict.LIKELY):
        words = f"It is open whether {one} and {other} are of one site. They are taken as one, since {found.reason}."
        log.note(words, kind="open-site", place=Place(other.files[0]), advice=_AS_SEVERAL if titled else ())
    elif titled:
        words = f"{one} and {other} have different titles, and are taken as one site, since {found.reason}."
        log.assume(words, kind="assumption" if found.verdict == Verdict.SAME else "guessed-site", advice=_AS_SEVERAL)
    else:
        log.assume(f"{one} and {other} are taken as one site, since {found.reason}.")


def _tell_of_orphans(sites: list[list[_Claim]], strays: list[_Claim], told: set[_Claim], log: Log) -> None:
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


def _adopted(site: list[_Claim], loose: list[_Claim], log: Log) -> list[_Claim]:
    """What names no site belongs to the only one that there is."""
    whole = [*site, *loose]
    name = _title(whole)
    if name and (files := [file for claim in loose if claim.name != name for file in claim.files]):
        log.assume(f'What names no site is taken as part of "{name}": {listing(dict.fromkeys(files))}.')
    return whole


def _by_distance(
    table: pd.DataFrame, hosts: list[_Claim], loose: list[_Claim], options: Options, log: Log
) -> list[list[_Claim]]:
    """A register's files name no site, and are one unless they lie far apart. A spreadsheet's author knows better."""
    claims = [*hosts, *loose]
    groups = _clusters(claim for claim in claims if len(claim.holes.points))
    if len(groups) < 2:
        return [_adopted(hosts, loose, log)]
    if sum(map(len, groups)) == len(claims) and (rows.table_numbers(table) < 0).all() and not options.beside:
        for group in (group for group in groups if not _title(group)):
            group[0].name = str(PurePath(group[0].files[0]).with_suffix(""))
        return groups
    log.note(
        f"It is open whether the files are of one site: {listing(str(group[0]) for group in groups)} have holes over "
        f"{_FAR // 1000} km from each other's. They are taken as one.",
        kind="open-site",
        place=Place(groups[1][0].files[0]),
        advice="If they are not, give each site's files by themselves.",
    )
    return [_adopted(hosts, loose, log)]


def _clusters(placed: Iterable[_Claim]) -> list[list[_Claim]]:
    """Those that are linked by holes within `_FAR`, which is found on a grid a tenth as fine."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    claims = list(placed)
    if len(claims) < 2:
        return [claims]
    points = np.concatenate([claim.holes.points for claim in claims])
    if np.ptp(points) > INCOMPARABLE:
        return [claims]
    owner = np.repeat(np.arange(len(claims)), [len(claim.holes.points) for claim in claims])
    cells, cell = np.unique(np.round(points / (_FAR / 10)), axis=0, return_inverse=True)
    near = KDTree(cells).query_pairs(10, output_type="ndarray") + len(claims)
    links = np.concatenate([near, np.column_stack([owner, cell.ravel() + len(claims)])])
    size = len(claims) + len(cells)
    _, group = connected_components(coo_array((np.ones(len(links)), links.T), shape=(size, size)), directed=False)
    found = defaultdict(list)
    for claim, number in zip(claims, group, strict=False):
        found[number].append(claim)
    return list(found.values())


def _title(site: Sequence[_Claim]) -> str:
    """The user's own name for it; or else the title over its logs, or over its tests."""
    return max(site, key=lambda x: (bool(x.name), x.stated, not x.untitled, x.logged, x.tested)).name


def _name(sites: list[list[_Claim]], site: Array, log: Log) -> None:
    for claims in sites:
        name = _title(claims)
        for claim in claims:
            site[claim.at] = name
            if claim.name and claim.name != name:
                log.titles[claim.name.casefold()] = name
    titles = [_title(claims) for claims in sites if not any(claim.stated for claim in claims)]
    if len(titles := list(filter(None, titles))) > 1:
        log.assume(f"The files are of several sites: {listing(titles)}.", kind="guessed-site", advice=_AS_ONE)
