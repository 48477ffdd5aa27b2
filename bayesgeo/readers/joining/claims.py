"""The rows that claim to be of one site, by their title, before their holes are heard."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from bayesgeo.errors import count, listing
from bayesgeo.notes import Place
from bayesgeo.readers.joining import evidence, rows
from bayesgeo.readers.joining.names import first_spellings, name_key, stem
from bayesgeo.readers.reading import FILE_NAME, FOLDER, PROJECT, PROJECT_ID, ROLE, SITE_FROM, STRATUM, Log
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import labels

# In m. Files with no title are several sites if they lie further apart than the first, and files with one title if
# further than the second.
FAR, _VERY_FAR = 5000, 50_000


@dataclass(eq=False)
class Claim:
    """The rows that bear one site's name; or with no name, those of one file or sheet."""

    name: str
    # As the files give it.
    title: str
    at: Array
    files: list[str]
    # Whether a column of the user's gives the name; and whether there is no title that tells its site.
    stated: bool
    untitled: bool
    tested: bool
    logged: bool
    # Its project's numbers, and the folders that its files are in.
    numbers: set[str]
    folders: set[str]
    holes: evidence.Holes = field(init=False)

    def __str__(self) -> str:
        others = len(self.files) - 1
        return self.files[0] + (f" (with {count(others, 'more file')})" if others else "")

    def is_job_of(self, other: "Claim") -> bool:
        """Whether they bear one project number. One such as 1 or P1 is anyone's."""
        return any(len(re.findall(r"\d", number)) > 3 for number in self.numbers & other.numbers)


def claims_of(table: pd.DataFrame, site: Array, sources: Array, points: Array, log: Log) -> list[Claim]:
    """`sources` numbers each row's file or sheet, and `points` has its position in m."""
    file, origin, job, folder = (labels(table, name) for name in ("file", SITE_FROM, PROJECT_ID, FOLDER))
    tested, logged = rows.having(table, rows.SAMPLED), labels(table, ROLE) == STRATUM

    def claim(name: str, title: str, parts: list[Array]) -> Claim:
        at, firsts = np.concatenate(parts), [part[0] for part in parts]
        stated, untitled = bool(name) and "" in origin[firsts], not name or set(origin[firsts]) == {FILE_NAME}
        numbers, files = {name_key(number) for number in job[firsts] if number}, list(dict.fromkeys(file[firsts]))
        has = bool(tested[at].any()), bool(logged[at].any())
        return Claim(name, title, at, files, stated, untitled, *has, numbers, set(folder[firsts]) - {""})

    claims = []
    for (title, _), parts in _by_title(file, site, sources, log).items():
        is_project = len(parts) > 1 and {origin[part[0]] for part in parts} == {PROJECT}
        places, others = _places(parts, points, file, log) if is_project else ([parts], [])
        if len(places) == 1:
            claims.append(claim(title, title, parts))
            continue
        # A title such as 'Ground investigation' tells nothing, so the files with no position go by their holes.
        claims += [claim(f"{title} ({stem(file[own[0][0]])})", title, own) for own in places]
        claims += [claim("", title, [part]) for part in others]
    return claims


def _by_title(file: Array, site: Array, sources: Array, log: Log) -> dict[tuple[str, int], list[Array]]:
    """The rows of each source, under its title in one spelling. Each source that has none stands alone."""
    named = set(sources[site != ""])
    by_source = pd.DataFrame({"source": sources, "site": site}).groupby(["source", "site"], sort=False).indices
    # A row that names no site, among rows that do, stays as it is.
    parts = [at for (source, name), at in by_source.items() if name or source not in named]
    parts.sort(key=lambda at: at[0])
    spelled = first_spellings([(file[at[0]], site[at[0]]) for at in parts], "site", log)
    gathered = defaultdict(list)
    for at, name in zip(parts, spelled, strict=True):
        if name != site[at[0]]:
            log.titles[site[at[0]].casefold()] = name
        gathered[name, 0 if name else sources[at[0]]].append(at)
    return gathered


def _places(parts: list[Array], points: Array, file: Array, log: Log) -> tuple[list[list[Array]], list[Array]]:
    """The files of one title, in groups that lie too far apart to be one site; and those that have no position."""
    known = [np.unique(points[part][np.isfinite(points[part, 0])], axis=0) for part in parts]
    placed = [part for part, own in zip(parts, known, strict=True) if len(own)]
    others = [part for part, own in zip(parts, known, strict=True) if not len(own)]
    known = [own for own in known if len(own)]
    if len(groups := evidence.clusters(known, _VERY_FAR)) > 1:
        return [[placed[k] for k in own] for own in groups], others
    if len(groups := evidence.clusters(known, FAR)) > 1:
        warn_of_distance([file[placed[own[0]][0]] for own in groups], log)
    return [parts], []


def warn_of_distance(files: list[str], log: Log) -> None:
    log.note(
        f"It is open whether the files are of one site: {listing(files)} have holes over {FAR // 1000} km from each "
        "other's. They are taken as one.",
        kind="open-site",
        place=Place(files[1]),
        advice="If they are not, give each site's files by themselves.",
    )
