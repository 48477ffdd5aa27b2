"""One name for each site and each hole, however the files spell or omit it."""

import re
import unicodedata
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np
import pandas as pd

from bayesgeo.errors import listing
from bayesgeo.notes import CHOOSE, Place, Remedy
from bayesgeo.readers.joining import rows
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import FILE_NAME, NAMELESS, PROJECT, ROLE, SITE_FROM, Log
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import groups, labels, measured_columns, numbers


@dataclass
class _Part:
    """The rows of one file or sheet that name one site."""

    at: Array
    file: str
    site: str
    origin: str
    tested: bool
    holes: set[str]
    points: Array

    def near(self, other: "_Part", distance: float) -> bool:
        return any(np.hypot(*(other.points - point).T).min(initial=np.inf) <= distance for point in self.points)


def name_key(name: str) -> str:
    """What 'BH-01', 'bh 1' and 'BH1' share."""
    words = re.findall(r"[^\W\d_]+|\d+", unicodedata.normalize("NFKC", name).casefold())
    return re.sub(r"(?<=\D) (?=\D)", "", " ".join(word.lstrip("0") or "0" for word in words)) or name


def name_sites(table: pd.DataFrame, options: Options, log: Log) -> None:
    """Files are one site if they name it alike, if they name none, or if one has no tests and holes among another's."""
    if "site" not in table:
        return
    site = labels(table, "site")
    if options.one_site:
        table["site"] = next(filter(None, site[np.argsort(~rows.having(table, rows.SAMPLED), kind="stable")]), "")
        return
    _split_by_region(table, site, log)
    sources = _sources(table)
    if sources.max(initial=0) > 0:
        parts = _parts(table, site, sources)
        for part, name in zip(parts, _first_spellings([(x.file, x.site) for x in parts], "site", log), strict=True):
            part.site = name
        _adopt(parts, options, log)
        for part in parts:
            site[part.at] = part.site
        if len(projects := dict.fromkeys(part.site for part in parts if part.origin)) > 1:
            log.assume(
                f"The files are of several sites: {listing(projects)}.",
                kind="guessed-site",
                advice=("If they are one, ", CHOOSE, Remedy("one_site", True), "."),
            )
    table["site"] = site


def _sources(table: pd.DataFrame) -> Array:
    """A number for each sheet of a spreadsheet, and for each other file."""
    sheets = np.where(rows.table_numbers(table) >= 0, labels(table, "sheet"), "")
    return (
        pd.DataFrame({"file": table["file"], "sheet": sheets})
        .groupby(["file", "sheet"], sort=False)
        .ngroup()
        .to_numpy()
    )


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


def _parts(table: pd.DataFrame, site: Array, sources: Array) -> list[_Part]:
    file, origin, location = (labels(table, name) for name in ("file", SITE_FROM, "location"))
    tested, points = (
        rows.having(table, rows.SAMPLED),
        np.column_stack([numbers(table, "easting"), numbers(table, "northing")]),
    )
    named, parts = set(sources[site != ""]), []
    for (source, name), at in (
        pd.DataFrame({"source": sources, "site": site}).groupby(["source", "site"], sort=False).indices.items()
    ):
        # A row that names no site, among rows that do, stays as it is.
        if name or source not in named:
            known = pd.DataFrame(points[at]).dropna().drop_duplicates().to_numpy()
            holes = {name_key(hole) for hole in set(location[at]) if hole}
            parts.append(_Part(at, file[at[0]], name, origin[at[0]], tested[at].any(), holes, known[known.any(axis=1)]))
    return sorted(parts, key=lambda part: part.at[0])


def _first_spellings(names: list[tuple[object, str]], what: str, log: Log) -> list[str]:
    """For each source's name, the first that differs only in case and punctuation; unless one source uses both."""
    own: dict[tuple[object, str], set[str]] = defaultdict(set)
    first: dict[str, str] = {}
    for source, name in names:
        own[source, name_key(name)].add(name)
        first.setdefault(name_key(name), name)
    distinct = {key for (_, key), spellings in own.items() if len(spellings) > 1}
    spelled = [name if name_key(name) in distinct else first[name_key(name)] for _, name in names]
    if changed := dict.fromkeys(
        f'"{old}" is "{new}"' for (_, old), new in zip(names, spelled, strict=True) if old != new
    ):
        log.assume(f"Taken as one {what}: {listing(changed)}.")
    return spelled


def _adopt(parts: list[_Part], options: Options, log: Log) -> None:
    """Give each part that has no name of its own, or no tests, the name of the site that it belongs to."""
    tested = {part.site for part in parts if part.tested and part.site}
    loose = [
        part for part in parts if not part.site or (part.origin == FILE_NAME and not (part.tested and len(tested) > 1))
    ]
    hosts = [part for part in parts if not any(part is each for each in loose)]
    hosts = hosts or sorted((part for part in loose if part.site), key=lambda part: not part.tested)[:1]
    for part in (part for part in hosts if part.origin == PROJECT and part.site not in tested):
        near = {host.site for host in hosts if host.tested and part.near(host, options.pair_distance)}
        if len(near) == 1:
            log.note(
                f'{part.file} names the project "{part.site}", and is taken as part of "{min(near)}", '
                "whose holes are beside its own.",
                kind="guessed-site",
                place=Place(part.file),
            )
            part.site = min(near)
    adopted: dict[str, dict[str, None]] = defaultdict(dict)
    for part in loose:
        sites = {host.site for host in hosts}
        if len(sites) > 1:
            sites = {host.site for host in hosts if part.near(host, options.pair_distance)}
            sites = sites or {host.site for host in hosts if part.holes & host.holes}
        if len(sites) == 1 and part.site != min(sites):
            adopted[min(sites)][part.file] = None
            part.site = min(sites)
    for site, files in adopted.items():
        log.assume(f'What names no site is taken as part of "{site}": {listing(files)}.')


def name_locations(table: pd.DataFrame, log: Log) -> None:
    """Spell each hole one way. A sounding with no name, and each of several like sheets, is named after its source."""
    sources = _sources(table)
    if not sources.max(initial=0):
        return
    location, site = labels(table, "location"), labels(table, "site")
    nameless = np.zeros(len(table), dtype=bool)
    for at, name in _unnamed(table, sources, location, site, log):
        location[at], nameless[at] = name, True
    if not location.any():
        return
    holes = (
        pd.DataFrame({"site": site, "source": sources, "location": location})
        .groupby(["site", "source", "location"], sort=False)
        .indices
    )
    by_site = defaultdict(list)
    for key in sorted(holes, key=lambda key: holes[key][0]):
        by_site[key[0]].append(key)
    for keys in by_site.values():
        for key, name in zip(keys, _first_spellings([key[1:] for key in keys], "hole", log), strict=True):
            location[holes[key]] = name
    table["location"], table[NAMELESS] = location, nameless


def _unnamed(table: pd.DataFrame, sources: Array, location: Array, site: Array, log: Log) -> list[tuple[Array, str]]:
    file, sheet, cone, names = (
        labels(table, "file"),
        labels(table, "sheet"),
        rows.readings(table),
        measured_columns(table),
    )
    filled, tests = table[names].notna().to_numpy(), labels(table, ROLE) == ""
    found, kinds = list[tuple[Array, str]](), defaultdict(list)
    by_source = groups(sources).values()
    sheets = Counter(file[at[0]] for at in by_source)
    for at in (at for at in by_source if not location[at].any() and len(set(site[at])) == 1 and tests[at].all()):
        first = at[0]
        name = sheet[first] if sheets[file[first]] > 1 else str(PurePath(file[first]).with_suffix(""))
        name = f"{PurePath(file[first]).stem} {name}" if name in (other for _, other in found) else name
        held = {each for each, has in zip(names, filled[at].any(axis=0), strict=True) if has}
        if cone[at].mean() > 0.5:
            found.append((at, name))
        else:
            kinds[site[first]].append((at, name, held - {"w", "unit_weight"} or held))
    for others in kinds.values():
        counts = Counter(each for *_, held in others for each in held)
        if alike := [(at, name) for at, name, held in others if any(counts[each] > 1 for each in held)]:
            log.note(
                f"{listing(name for _, name in alike)} name no borehole and hold the same tests, so they are taken as "
                "boreholes of one site. Add a location column if they are not.",
                kind="guessed-hole",
            )
            found += alike
    return found
