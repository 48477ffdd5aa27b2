"""The paths on a command line: which files are meant, and that no result takes the place of one."""

import glob
import os
from pathlib import Path

import click

from bayesgeo.correlations.library import correlation, is_file
from bayesgeo.overwriting import Results, check_not_input, check_results
from bayesgeo.readers.reading import Reading


def expanded(_context: click.Context, _argument: click.Parameter, paths: tuple[Path, ...]) -> tuple[Path, ...]:
    """Windows leaves * and ? to the program. Brackets are no pattern there, and a file of that name comes first."""
    found = []
    for path in paths:
        matches = []
        if not os.path.lexists(path):
            matches = glob.glob(str(path).replace("[", "[[]"), recursive=True)  # noqa: PTH207
        # Excel keeps a lock beside each workbook that is open.
        found += sorted(each for each in map(Path, matches) if not each.name.startswith("~$")) or [path]
    return tuple(found)


def fit_file(path: Path) -> Path:
    """A saved fit may be named by its folder."""
    return path / "fit.nc" if path.is_dir() else path


def inputs(site: Reading | None) -> list[Path]:
    """All that the running command reads: its files and folders, a saved fit, a prior and any model files."""
    given = click.get_current_context().params
    found = [*given.get("files", ()), *(site.files if site else ())]
    # The ID or the FIT, as each command calls it.
    first = given.get("identifier") or given.get("saved") or given.get("name")
    for name in filter(None, (first, *given.get("correlations", ()))):
        found += correlation(name).files if is_file(str(name)) else [fit_file(Path(name))]
    if given.get("prior") and Path(given["prior"]).is_file():
        found.append(Path(given["prior"]))
    return found


def check_folder(out: Path | None, results: Results, site: Reading | None) -> None:
    """For --out as a folder, before the calculation."""
    if out:
        check_results(out, results, inputs(site))


def output_file(out: Path, name: str, site: Reading) -> Path:
    """--out as a file: itself, or `name` inside it if it is a folder."""
    path = out if out.suffix else out / name
    check_not_input([path], inputs(site))
    return path
