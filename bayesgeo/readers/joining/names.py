"""One name for each hole, however the files spell or omit it."""

import re
import unicodedata
from collections import Counter, defaultdict
from pathlib import PurePath

import numpy as np
import pandas as pd

from bayesgeo.errors import listing
from bayesgeo.readers.joining import rows
from bayesgeo.readers.reading import NAMELESS, ROLE, Log
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import groups, labels, measured_columns


def name_key(name: str) -> str:
    """What 'BH-01', 'bh 1' and 'BH1' share."""
    words = re.findall(r"[^\W\d_]+|\d+", unicodedata.normalize("NFKC", name).casefold())
    return re.sub(r"(?<=\D) (?=\D)", "", " ".join(word.lstrip("0") or "0" for word in words)) or name


def stem(file: str) -> str:
    """A file's name without its ending, and with any folder that tells it from another."""
    return PurePath(file).with_suffix("").as_posix()


def source_numbers(table: pd.DataFrame) -> Array:
    """A number for each sheet of a spreadsheet, and for each other file."""
    sheets = np.where(rows.table_numbers(table) >= 0, labels(table, "sheet"), "")
    return (
        pd.DataFrame({"file": table["file"], "sheet": sheets})
        .groupby(["file", "sheet"], sort=False)
        .ngroup()
        .to_numpy()
    )


def first_spellings(names: list[tuple[object, str]], what: str, log: Log) -> list[str]:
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


def name_locations(table: pd.DataFrame, log: Log) -> None:
    """Spell each hole one way. A sounding with no name, and each of several like sheets, is named after its source."""
    sources = source_numbers(table)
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
        for key, name in zip(keys, first_spellings([key[1:] for key in keys], "hole", log), strict=True):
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
        name = sheet[first] if sheets[file[first]] > 1 else stem(file[first])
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
