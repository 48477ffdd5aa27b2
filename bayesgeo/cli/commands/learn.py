"""bayesgeo learn"""

from pathlib import Path
from typing import Any

import click

from bayesgeo.archive import keeping
from bayesgeo.archive.learning import learn
from bayesgeo.cli import options
from bayesgeo.cli.notes import for_json
from bayesgeo.cli.output import print_json, print_table, say
from bayesgeo.errors import InputError, count
from bayesgeo.files import file_name_part, write_all
from bayesgeo.model.archive import ArchivePriors, archive_of
from bayesgeo.notes import Place, Remedy
from bayesgeo.overwriting import check_not_input

# So many priors are printed, the best tested.
_PRINTED = 12


@click.command("learn")
@click.argument("archive", type=Path)
@click.option("--name", help="What reports will call it. [that of --prior, or the archive's]")
@click.option("--out", type=Path, metavar="FILE.json", help="Where to save it; the page goes beside it. [NAME.json]")
@click.option("--prior", metavar="FILE.json", help="Add to the file of an earlier run. [the shipped priors]")
@click.option("--by", metavar="formation|district|COLUMN", help="Compare these groups. A district is a subfolder.")
@click.option("--region", help="The country that the investigations are in.")
@click.option("--keep", type=Path, metavar="DIR", help="Keep what was read here, for a later run too.")
@options.reading_options
def command(
    archive: Path,
    name: str | None,
    out: Path | None,
    keep: Path | None,
    reading: dict[str, Any],
    as_json: bool,
    **settings: Any,
) -> None:
    """Learn your own soils from ARCHIVE: a folder with a file or a subfolder for each old job, or one table."""
    earlier = archive_of(settings["prior"])
    name = name or (earlier.name if earlier else archive.resolve().stem or "archive")
    out = out or (earlier and earlier.path) or Path()
    out = out if out.suffix and not out.is_dir() else out / f"{file_name_part(name, 60).strip('-') or 'archive'}.json"
    if out.suffix.lower() != ".json":
        raise InputError(Place(str(out)), "is to hold the priors, as JSON. End its name with .json.")
    page, kept = out.with_suffix(".html"), keep or out.with_name(f".{out.stem}-read")
    check_not_input([out, page], [archive])
    try:
        priors = learn(archive, name=name, keep=kept, **settings, **reading)
    except InputError:
        if not keep:
            keeping.forget(kept)
        raise
    _check_nothing_lost(out, priors)
    # With nothing new, the page that lists the earlier run's investigations is the better one.
    unchanged = earlier and earlier.path == out.absolute() and (earlier.digests, earlier.name) == (priors.digests, name)
    if not (unchanged and page.exists()):
        write_all(out.parent, {out.name: priors.save, page.name: priors.write_page}, [archive])
    if not keep:
        keeping.forget(kept)
    table, used = priors.table.reset_index(), priors.investigations["used"]
    if as_json:
        about = {"name": priors.name, "projects": priors.projects, "file": out, "page": page}
        tables = {"priors": table, **{key: getattr(priors, key) for key in ("investigations", "groups", "pairs")}}
        print_json(about | tables | for_json(priors.notes))
        return
    say(f"Learned from {used.sum():,} of {len(used):,}. {name} now has {count(priors.projects, 'investigation')}.")
    if len(scored := table.dropna().nlargest(_PRINTED, "tests")):
        shares = {side: scored[side].map("{:.0%}".format) for side in ("under", "over")}
        title = "With each project left out: error and width over the shipped prior's, and tests outside the band"
        print_table(scored.assign(**shares), title)
    say(f"\nSee {page} for all {count(len(table), 'prior')}. Use them with --prior {out}")


def _check_nothing_lost(out: Path, priors: ArchivePriors) -> None:
    """An earlier file may be all that is left of its investigations."""
    try:
        there = archive_of(out)
    except InputError as error:
        if error.kind != "damaged-file":
            raise
        there = None
    if there and not there.digests <= priors.digests:
        raise InputError(
            Place(str(out)),
            "has learned from investigations that are not in this run, and they would be lost.",
            kind="unwritable",
            advice=("Add to it with ", Remedy("prior", str(out)), ", or write to another file."),
        )
