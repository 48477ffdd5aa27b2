"""bayesgeo inspect"""

from pathlib import Path
from typing import Any

import click
import pandas as pd

from bayesgeo.cli.inputs import read_files
from bayesgeo.cli.notes import for_json, held
from bayesgeo.cli.options import files_argument, reading_options
from bayesgeo.cli.output import print_json, print_table, say
from bayesgeo.cli.paths import output_file
from bayesgeo.correlations.coverage import coverage
from bayesgeo.errors import count, listing
from bayesgeo.files import write_csv
from bayesgeo.soil.table import labels, measured_columns


@click.command("inspect")
@files_argument
@click.option("--out", type=Path, metavar="FILE.csv", help="Write the tidy table; into tidy.csv, given a folder.")
@reading_options
def command(files: tuple[Path, ...], reading: dict[str, Any], out: Path | None, as_json: bool) -> None:
    """Show what is understood of FILES, what is set aside, and which correlations they can calibrate."""
    # To say all is this command's job.
    held().unfolded = True
    found = read_files(files, reading)
    table, fed = found.table, coverage(found.table)
    quantities = [name for name in measured_columns(table) if table[name].notna().any()]
    named = ("layer", "layer_name", "soil") if "layer_name" in table else ("layer", "soil")
    keys = pd.DataFrame({name: labels(table, name) for name in named})
    counts = pd.concat([keys.assign(rows=1), table[quantities].notna()], axis=1).groupby(list(keys)).sum().reset_index()
    if out:
        out = output_file(out, "tidy.csv", found)
        write_csv(table, out)
    if as_json:
        parts = {"columns": found.columns, "layers": counts, "set_aside": found.set_aside}
        parts |= {"holes": found.holes, "strata": found.strata, "water": found.water}
        told = {"assumptions": found.assumptions, **for_json(found.notes)}
        print_json({"rows": len(table), **parts, "correlations": fed.reset_index(), **told})
        return
    say(f"{listing(path.name for path in found.files)}: {count(len(table), 'row')}")
    print_table(found.columns, "Columns")
    print_table(counts, "Values by layer")
    if len(found.strata):
        print_table(_strata(found.strata), "Strata")
    if len(found.set_aside):
        aside = found.set_aside_in_brief
        print_table(aside.assign(lines=[listing(lines, most=100) for lines in aside["lines"]]), "Set aside")
    for assumption in found.assumptions:
        say()
        say(assumption)
    if fed["tests"].any():
        ready = fed[fed["tests"] > 0].sort_values("tests", ascending=False, kind="stable")
        print_table(ready[["tests", "rows"]].reset_index(), "Can be calibrated")
    else:
        say("\nThere is nothing to calibrate on.")
    others = fed[fed["tests"] == 0].reset_index().groupby("lacks")["id"].agg(lambda ids: listing(ids, most=99))
    print_table(others.reset_index(), "What the others lack")
    if out:
        say(f"\nWrote {out}")


def _strata(strata: pd.DataFrame) -> pd.DataFrame:
    """By deposit and soil, from the top down."""

    def commonest(words: pd.Series) -> str:
        return ", ".join(words[words != ""].value_counts().index[:3])

    grouped = strata.groupby(["deposit", "soil"], sort=False)
    summary = grouped.agg(
        holes=("location", "nunique"), top=("depth", "min"), base=("base", "max"), firmness=("firmness", commonest)
    )
    return summary.sort_values("top", kind="stable").reset_index()
