"""bayesgeo predict"""

from pathlib import Path
from typing import Any

import click

from bayesgeo.cli import fits, options, paths
from bayesgeo.cli.inputs import read_files
from bayesgeo.cli.notes import for_json
from bayesgeo.cli.output import print_json, say
from bayesgeo.files import write_csv


@click.command("predict")
@click.argument("saved", metavar="FIT", type=Path)
@options.files_argument
@click.option("--out", type=Path, metavar="FILE.csv", help="Write the bands; into predictions.csv, given a folder.")
@options.test_option
@options.reading_options
def command(
    saved: Path, files: tuple[Path, ...], out: Path | None, test: str | None, reading: dict[str, Any], as_json: bool
) -> None:
    """Give the band of a saved FIT (.nc) at each row of FILES."""
    fit = fits.load_fit(saved)
    site = read_files(files, reading, fit.correlation)
    out = paths.output_file(out, "predictions.csv", site) if out else None
    band = fit.predict(site.annotated, test)
    table = fits.with_band(band)
    if out:
        write_csv(table, out)
    if as_json:
        print_json(fits.describe(fit) | {"bands": table, **for_json(band.notes)})
        return
    say(f"From {fit.basis}")
    fits.print_bands(table, fit.correlation.inputs)
    if out:
        say(f"\nWrote {out}")
