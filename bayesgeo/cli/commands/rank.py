"""bayesgeo rank"""

from pathlib import Path
from typing import Any

import click

from bayesgeo.cli import fits, options, paths
from bayesgeo.cli.inputs import read_files
from bayesgeo.cli.notes import for_json
from bayesgeo.cli.output import print_json, print_table, say
from bayesgeo.files import csv_writers, write_all
from bayesgeo.overwriting import RANKING
from bayesgeo.routes.ranking import rank


@click.command("rank")
@click.argument("quantity")
@options.files_argument
@click.option("--correlation", "correlations", multiple=True, metavar="ID", help="Rank only these ids or files.")
@options.test_option
@options.calibrating_options
def command(
    quantity: str,
    files: tuple[Path, ...],
    out: Path | None,
    test: str | None,
    reading: dict[str, Any],
    as_json: bool,
    **settings: Any,
) -> None:
    """Rank the correlations for QUANTITY, such as su, on the tests in FILES, and combine them into one band."""
    site = read_files(files, reading)
    paths.check_folder(out, RANKING, site)
    ranking = rank(quantity, site.annotated, **settings)
    band = ranking.predict(test=test)
    tables = {
        "ranking": ranking.table.reset_index(),
        "left_out": ranking.left_out.reset_index(),
        "bands": fits.with_band(band),
    }
    written = []
    if out:
        from bayesgeo.plots import style

        written = write_all(out, csv_writers(tables) | {"ranking.png": style.writer(ranking.plot)}, paths.inputs(site))
    if as_json:
        print_json(
            {
                "quantity": quantity,
                "verdict": ranking.verdict,
                "route": band.route,
                **tables,
                **for_json(band.notes),
                "files": written,
            }
        )
        return
    print_table(tables["ranking"], "Scored on tests left out in turn; higher is better, and error is the typical share")
    say(f"\n{ranking.verdict}\nRoute: {band.route}")
    print_table(tables["left_out"].groupby("reason")["id"].agg(", ".join).reset_index(), "Left out")
    fits.print_bands(tables["bands"], band.correlation.inputs)
    if out:
        say(f"\nWrote {', '.join(path.name for path in written)} in {out}")
