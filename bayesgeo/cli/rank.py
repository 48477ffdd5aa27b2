"""bayesgeo rank"""

from pathlib import Path
from typing import Any

import click

from bayesgeo.cli import fits, options
from bayesgeo.cli.output import print_json, print_table, say
from bayesgeo.comparison.ranking import rank
from bayesgeo.files import check_not_input, replacing_all, write_csv
from bayesgeo.readers.site import read


@click.command("rank")
@click.argument("quantity")
@options.file_argument
@click.option("--correlation", "correlations", multiple=True, metavar="ID", help="Rank only these ids or files.")
@options.folder_option
@options.prior_option
@options.test_option
@options.keep_wild_option
@options.seed_option
@options.reading_options
@options.json_option
def command(
    quantity: str,
    file: Path,
    out: Path | None,
    test: str | None,
    reading: dict[str, Any],
    as_json: bool,
    **settings: Any,
) -> None:
    """Rank the correlations for QUANTITY, such as su, on the tests in FILE, and combine them into one band."""
    ranking = rank(quantity, read(file, **reading), **settings)
    band = ranking.predict(test=test)
    tables = {
        "ranking": ranking.table.reset_index(),
        "left_out": ranking.left_out.reset_index(),
        "bands": fits.with_band(band),
    }
    names = [*(f"{name}.csv" for name in tables), "ranking.png"]
    if out:
        from bayesgeo.plots import style

        figure, (ax,) = style.panels()
        ranking.plot(ax)
        with replacing_all(out, names) as paths:
            for name, table in tables.items():
                check_not_input(out / f"{name}.csv", file)
                write_csv(table, paths[f"{name}.csv"])
            style.save(figure, paths["ranking.png"])
    if as_json:
        written = [out / name for name in names] if out else []
        print_json({"quantity": quantity, "verdict": ranking.verdict, **tables, "notes": band.notes, "files": written})
        return
    print_table(tables["ranking"], "Scored on tests left out in turn; higher is better, and error is the typical share")
    say(f"\n{ranking.verdict}")
    print_table(tables["left_out"].groupby("reason")["id"].agg(", ".join).reset_index(), "Left out")
    fits.print_bands(tables["bands"], band.correlation.inputs)
    if out:
        say(f"\nWrote {', '.join(names)} in {out}")
