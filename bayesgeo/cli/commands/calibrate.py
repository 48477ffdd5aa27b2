"""bayesgeo calibrate"""

from pathlib import Path
from typing import Any

import click
import pandas as pd

from bayesgeo.cli import fits, options, paths
from bayesgeo.cli.inputs import read_files
from bayesgeo.cli.notes import for_json
from bayesgeo.cli.output import print_json, say
from bayesgeo.correlations.library import correlation
from bayesgeo.files import write_all
from bayesgeo.fitting.calibration import ENGINES, calibrate
from bayesgeo.overwriting import CALIBRATION
from bayesgeo.readers.reading import NoRows
from bayesgeo.results.band import Band
from bayesgeo.results.fit import Fit


@click.command("calibrate")
@click.argument("name", metavar="ID")
@options.files_argument
@options.test_option
@click.option("--engine", type=click.Choice(ENGINES), default="auto", help="pymc forces the sampler.")
@options.calibrating_options
def command(
    name: str,
    files: tuple[Path, ...],
    out: Path | None,
    test: str | None,
    reading: dict[str, Any],
    as_json: bool,
    **settings: Any,
) -> None:
    """Calibrate the correlation ID, or your own TOML file, on the tests in FILES."""
    chosen = correlation(name)
    try:
        site = read_files(files, reading, chosen)
        data = site.annotated
    except NoRows:
        # One empty table asks for the prior, and the fit says so.
        if len(files) > 1:
            raise
        site, data = None, pd.DataFrame()
    paths.check_folder(out, CALIBRATION, site)
    fit = calibrate(chosen, data, **settings)
    present(fit, *fits.own_bands(fit, test), out, as_json)


def present(fit: Fit, table: pd.DataFrame, band: Band | None, out: Path | None, as_json: bool) -> None:
    """Print a fit with its `own_bands`, and write its files."""
    written = write_all(out, fits.writers(fit, table, band)) if out else []
    if as_json:
        counts = {"rows_used": len(fit.used), "rows_left_out": fit.left_out}
        tables = {"coefficients": fit.summary().reset_index(), "sites": fits.by_site(fit), "bands": table}
        notes = (fit if band is None else band).notes
        print_json(fits.describe(fit) | counts | tables | for_json(notes) | {"files": written})
        return
    fits.print_fit(fit)
    if len(table):
        fits.print_bands(table, fit.correlation.inputs)
    for line in fit.data.attrs.get("assumptions", ()):
        say()
        say(line)
    if written:
        say("\nWrote " + ", ".join(map(str, written)))
