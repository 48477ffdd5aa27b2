"""bayesgeo demo"""

from pathlib import Path

import click

from bayesgeo.cli import fits
from bayesgeo.cli.commands.calibrate import present
from bayesgeo.cli.options import notes_option
from bayesgeo.cli.output import say
from bayesgeo.datasets import dataset_files
from bayesgeo.files import write_all
from bayesgeo.fitting.calibration import calibrate
from bayesgeo.formatting import figure
from bayesgeo.ground import assess
from bayesgeo.readers.site import read
from bayesgeo.report.folder import PAGE, earlier_files, report_writers


@click.command("demo")
@click.option("--out", type=Path, default=Path("bayesgeo-demo"), metavar="DIR", help="Where to write. [bayesgeo-demo]")
@notes_option
def command(out: Path) -> None:
    """Calibrate a stiffness correlation on real Norwegian sites, and report on a synthetic example site."""
    # The shipped Norwegian population was trained on this very table.
    fit = calibrate("eu50-plasticity", read(dataset_files()["londalen-stiffness"]), prior="literature")
    table, band = fits.own_bands(fit, None)
    present(fit, table, band, None, as_json=False)
    folder, report = out / "report", out / "report" / PAGE
    inside = {
        f"report/{name}": x for name, x in report_writers(assess(dataset_files()["example-site"]), folder).items()
    }
    outdated = [f"report/{name}" for name in earlier_files(folder)]
    write_all(out, fits.writers(fit, table, band) | inside, list(dataset_files().values()), outdated=outdated)
    k = fit.summary().loc["K"]
    say(
        f"\nThese Norwegian clays (Londalen 2018, Table 6.1) have eu50 = {figure(k['calibrated'], 2)} su / ip, with a "
        f"90% interval of {figure(k['low'], 2)} to {figure(k['high'], 2)}:\n{k['calibrated'] / k['published']:.2f} "
        f"times as stiff as the published {figure(k['published'])} su / ip."
    )
    say(f"\nThe plot is {out / 'calibration.png'}\nThe report on the synthetic example site is {report}")
