"""Learn every prior from an archive: `learn`, and the one path from tests to priors."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from bayesgeo.archive import reading, repeats
from bayesgeo.archive.investigation import FORMATION, Investigation
from bayesgeo.archive.material import material_of
from bayesgeo.archive.teaching import nothing_yet, taught
from bayesgeo.errors import InputError, count, listing, quietly, warn
from bayesgeo.model.archive import ArchivePriors, archive_of
from bayesgeo.model.population import NEW_REGION, THE_WORLD
from bayesgeo.model.priors import LITERATURE, PriorLike
from bayesgeo.notes import Note, Place, Remedy, joined
from bayesgeo.overwriting import absolute, inputs_of
from bayesgeo.pace import briskly
from bayesgeo.readers.site import Source

# Fewer investigations than this change little.
_FEW = 5


def learn(
    archive: Source,
    *,
    name: str | None = None,
    prior: PriorLike = None,
    by: str | None = None,
    region: str | None = None,
    keep: str | Path | None = None,
    **reading_options: Any,
) -> ArchivePriors:
    """Learn a firm's or a region's own soils from its old investigations, as the priors for the next.

    Each is read and layered as a report would. One that cannot be read, is doubtful or was learned already is listed
    and skipped.

    Args:
        archive: A folder with a file or a subfolder for each investigation; or one table, as a file or a DataFrame,
            with a `site` column and perhaps `project`.
        name: What results will call it; by default that of the priors which it adds to, or "archive".
        prior: An earlier result or its file, to add to. By default it starts from the shipped priors. "literature"
            learns from the archive alone, as those were, which is slow and is not scored.
        by: What to compare: "formation"; "district", for a folder that has a subfolder of investigations for each; or
            a column of the tables.
        region: The country that the investigations are in, where their tables name none.
        keep: A folder in which to keep what was read, so that a run which was stopped goes on from there. It holds the
            clients' tests.
        **reading_options: Any option of `read`, for all the investigations. A project file at the top of an
            investigation's folder gives that one its own.

    Returns:
        The archive's priors, for any `prior`.

    Example:
        >>> site = bg.dataset("example-site").query("layer == 'Soft clay'")[["depth", "w", "cc"]]
        >>> archive = pd.concat(site.assign(site=f"S{k}", w=site["w"] + k, cc=site["cc"] * 1.2) for k in range(3))
        >>> priors = bg.learn(archive, name="ours")
        >>> bg.calibrate("cc-koppula", prior=priors).prior.name
        'ours'
    """
    earlier = _earlier(prior)
    name = _checked(earlier.name if name is None else name)
    for option, text in {"by": by, "region": region}.items():
        if not isinstance(text, str | None):
            raise InputError(f"{option} is {text!r}. Give it as text.")
    by, region, paths = (by or "").strip(), (region or "").strip(), [archive] if isinstance(archive, str | Path) else []
    with briskly():
        read = reading.read_archive(archive, reading_options, by, Path(keep) if keep else None)
        read = repeats.each_once(read, earlier.digests)
        used, result = [each for each in read if not each.doubt], replace(earlier, name=name, path=None)
        sites = repeats.by_site(used) if used else []
        if used:
            with quietly():
                material = material_of([repeats.as_one(parts) for parts in sites], f"the archive {name}", region)
                result = taught(result, material, LITERATURE if prior == LITERATURE else {}, grouped=bool(by))
    if not result.findings:
        raise _nothing_learned(read, paths)
    result = replace(
        result,
        projects=earlier.projects + len(sites),
        populations={key: replace(own, name=name) for key, own in result.populations.items()},
        digests=earlier.digests.union(*map(repeats.digests_of, used)),
        investigations=_listed(read, sites),
        inputs=(*absolute(paths), *(inputs_of(archive) if isinstance(archive, pd.DataFrame) else ())),
    )
    return replace(result, notes=warn(_notes(result, read, sites, by)))


def _earlier(prior: PriorLike) -> ArchivePriors:
    if prior is None or prior in (LITERATURE, "world"):
        return nothing_yet("archive")
    if found := archive_of(prior):
        return replace(found, groups=pd.DataFrame(), pairs=pd.DataFrame())
    where = Place(str(prior)) if isinstance(prior, str | Path) else f"A {type(prior).__name__} "
    raise InputError(
        where, "is no file that `learn` wrote. Give one to add to, 'literature', or none.", kind="bad-prior"
    )


def _checked(name: object) -> str:
    if not isinstance(name, str) or not re.fullmatch(r"\S(.{0,78}\S)?", name) or not name.isprintable():
        raise InputError(f"The name is {name!r}. Give up to 80 characters on one line, with no space at either end.")
    if name.casefold() in (LITERATURE, "world", NEW_REGION, THE_WORLD):
        raise InputError(f"{name!r} is the name of a shipped prior. Give another, such as your firm's or region's.")
    return name


def _listed(read: Sequence[Investigation], sites: Sequence[Sequence[Investigation]]) -> pd.DataFrame:
    beside = {each.name: f"One site with {parts[0].name}." for parts in sites for each in parts[1:]}
    rows = [(x.name, not x.doubt, x.doubt or f"{x.remark} {beside.get(x.name, '')}".strip()) for x in read]
    # As objects, the reasons stay notes.
    return pd.DataFrame(rows, columns=["name", "used", "reason"], dtype=object).astype({"used": bool})


def _nothing_learned(read: Sequence[Investigation], paths: Sequence[str | Path]) -> InputError:
    why = joined([(f"{each.name}: ", each.doubt) for each in read if each.doubt][:3])
    where = Place(str(paths[0]) if paths else "The table")
    cause = why or "It needs tests of strength, stiffness or compressibility, beside depths or index tests."
    return InputError(where, "has nothing to learn from. ", cause, kind="nothing-read")


def _notes(
    result: ArchivePriors, read: Sequence[Investigation], sites: Sequence[Sequence[Investigation]], by: str
) -> Iterator[Note]:
    again = [each.name for each in read if each.doubt and each.doubt.kind == "repeats"]
    for each in read:
        if each.doubt and each.name not in again:
            yield Note(f"Skipped {each.name}. ", each.doubt, kind="skipped-investigation")
    if again:
        yield Note(f"Learned already, and not counted again: {listing(again)}.", kind="repeats")
    for parts in (parts for parts in sites if len(parts) > 1):
        words = f"{listing((each.name for each in parts), most=4)} are of one site, and count as one investigation."
        yield Note(words, kind="guessed-site", advice="If they are one job's files, put them in one subfolder.")
    if result.projects < _FEW:
        words = f"With {count(result.projects, 'investigation')}, the priors are still mostly the shipped ones."
        advice = "A table needs a site or a project column, to tell them apart." if len(read) == 1 else ""
        yield Note(words, kind="few-sites", advice=advice)
    if by and result.groups.empty:
        words = "No two groups have five tests of one correlation from two investigations each, so none is compared."
        ways = f" {FORMATION}, {reading.DISTRICT} for a subfolder of investigations each, or a column's name."
        yield Note(words, kind="few-sites", advice=("Give ", Remedy("by"), ways))
    if failed := result.unsafe:
        words = f"With each project left out in turn, too many tests fell on the unsafe side of {listing(failed)}."
        yield Note(words, kind="archive-bands", advice="Do not design on these without a site's own tests.")
