"""bayesgeo compare"""

from pathlib import Path
from typing import Any

import click
import pandas as pd

from bayesgeo.cli import fits, options, paths
from bayesgeo.cli.inputs import read_files
from bayesgeo.cli.notes import for_json
from bayesgeo.cli.output import print_json, print_table, say
from bayesgeo.comparison.groups import Comparison, compare
from bayesgeo.correlations.library import correlation
from bayesgeo.files import csv_writers, file_name_part, write_all
from bayesgeo.overwriting import COMPARISON

_MOST_SENTENCES = 15


@click.command("compare")
@click.argument("name", metavar="ID")
@options.optional_files_argument
@click.option("--by", metavar="COLUMN", help="The column of group names. [region; for several files or folders, each]")
@click.option("--margin", type=float, default=0.1, help="The difference that matters. [0.1]")
@options.calibrating_options
def command(
    name: str,
    files: tuple[Path, ...],
    by: str | None,
    out: Path | None,
    reading: dict[str, Any],
    as_json: bool,
    **settings: Any,
) -> None:
    """Compare the groups in FILES under the correlation ID. With no file or one site, use the shipped regions."""
    chosen = correlation(name)
    by = by or ("region" if len(files) < 2 else "folder" if any(path.is_dir() for path in files) else "file")
    # Files that are compared are different ground, even if their boreholes share names.
    apart = by if by in ("file", "folder") and len(files) > 1 else ""
    site = read_files(files, reading, chosen, apart) if files else None
    paths.check_folder(out, COMPARISON, site)
    result = compare(chosen, site and site.annotated, by, **settings)
    tables = {"groups": result.groups.reset_index(), "pairs": result.pairs, "variance": result.variance.reset_index()}
    written = _write(result, tables, out, paths.inputs(site)) if out else []
    if as_json:
        told = {"placement": result.placement, **for_json(result.notes), "files": written}
        print_json(fits.describe(result.fit) | tables | told)
        return
    say(f"From {result.fit.basis}" if len(result.fit.sites) > 1 else f"The regions of {result.fit.prior.description}")
    print_table(tables["groups"], "Groups; bias is over the published value, and low and high hold 90%")
    print_table(tables["variance"], "How the variance divides")
    say()
    for sentence in result.pairs.sort_values("probability", ascending=False)["sentence"].iloc[:_MOST_SENTENCES]:
        say(sentence)
    if len(result.pairs) > _MOST_SENTENCES:
        say(f"... and {len(result.pairs) - _MOST_SENTENCES} more pairs; --out or --json gives them all.")
    if result.placement:
        say(f"\n{result.placement}")
    if written:
        say(f"\nWrote {len(written)} files in {out}; each prior-*.json is a --prior for a new site in that group.")


def _write(result: Comparison, tables: dict[str, pd.DataFrame], out: Path, inputs: list[Path]) -> list[Path]:
    from bayesgeo.plots import style

    priors = {
        f"prior-{number}-{file_name_part(group, 40)}.json": result.prior(group).save
        for number, group in enumerate(result.groups.index, start=1)
    }
    picture = style.writer(result.plot, result.plot_bands, height=max(4.6, 0.22 * len(result.groups)))
    return write_all(out, {**csv_writers(tables), "comparison.png": picture, **priors}, inputs)
