"""bayesgeo predict"""

from pathlib import Path
from typing import Any

import click

from bayesgeo.cli import fits, options
from bayesgeo.cli.output import print_json, say
from bayesgeo.errors import InputError, warn
from bayesgeo.files import check_not_input, write_csv
from bayesgeo.readers.site import read
from bayesgeo.results.fit import Fit
from bayesgeo.results.loading import load


@click.command("predict")
@click.argument("saved", metavar="FIT", type=Path)
@options.file_argument
@click.option("--out", type=Path, metavar="FILE.csv", help="Write the bands; into predictions.csv, given a folder.")
@options.test_option
@options.reading_options
@options.json_option
def command(
    saved: Path, file: Path, out: Path | None, test: str | None, reading: dict[str, Any], as_json: bool
) -> None:
    """Give the band of a saved FIT (.nc) at each row of FILE."""
    fit = load_fit(saved)
    band = fit.predict(read(file, **reading), test)
    table = fits.with_band(band)
    if out:
        out = out if out.suffix else out / "predictions.csv"
        check_not_input(out, file, saved)
        write_csv(table, out)
    if as_json:
        print_json(fits.describe(fit) | {"bands": table, "notes": band.notes})
        return
    say(f"From {fit.basis}")
    fits.print_bands(table, fit.correlation.inputs)
    if out:
        say(f"\nWrote {out}")


def load_fit(path: Path) -> Fit:
    """A saved fit, with its doubts said again."""
    fit = load(path / "fit.nc" if path.is_dir() else path)
    if not isinstance(fit, Fit):
        raise InputError(f"{path}: is a population, not a fit. Give it to `bayesgeo calibrate` as --prior.")
    warn(fit.notes)
    return fit
