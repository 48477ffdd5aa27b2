"""Which files are one site. Their holes decide, since each author words the title in their own way."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bayesgeo.errors import listing
from bayesgeo.notes import CHOOSE, Place, Remedy
from bayesgeo.readers.joining import evidence, rows
from bayesgeo.readers.joining.claims import FAR, Claim, claims_of, warn_of_distance
from bayesgeo.readers.joining.coordinates import comparable_points
from bayesgeo.readers.joining.evidence import Match, Verdict
from bayesgeo.readers.joining.gathering import Gathering
from bayesgeo.readers.joining.names import source_numbers, stem
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import Log
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import labels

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
    return _by_holes(hosts, loose, options.separate_sites, log)


def _by_holes(hosts: list[Claim], loose: list[Claim], separate: bool, log: Log) -> list[list[Claim]]:
    """Where there are several titles."""
    gathering = Gathering(hosts, loose, separate)
    for one, other, found in gathering.joined:
        _tell_joined(one, other, found, log)
    sites = gathering.sets_of(hosts)
    housed = {claim for site in sites for claim in site}
    strays = [claim for claim in loose if claim not in housed]
    if len(sites) == 1:
        return [_adopted(sites[0], strays, log)]
    for one, other, found in gathering.left_open():
        words = f"It is open whether {one} and {other} are of one site: {found.reason}. They are kept apart."
        log.note(words, kind="open-site", place=Place(other.files[0]), advice=_AS_ONE)
    if not separate:
        _tell_of_orphans(sites, strays, {claim for doubt in gathering.doubted for claim in doubt[:2]}, log)
    apart = gathering.sets_of(strays)
    # With no names, their tests would be pooled after all.
    if len(tested := [own for own in apart if any(claim.tested for claim in own)]) > 1:
        for own in tested:
            _name_by_file(own)
    return [*sites, *apart]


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
        for group in groups:
            _name_by_file(group)
        return groups
    warn_of_distance([str(group[0]) for group in groups], log)
    return [_adopted(hosts, loose, log)]


def _name_by_file(site: list[Claim]) -> None:
    """If it has no title."""
    if not _title(site):
        site[0].name = stem(site[0].files[0])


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
