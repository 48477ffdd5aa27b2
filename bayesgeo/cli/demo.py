"""bayesgeo demo"""

from pathlib import Path

import click

from bayesgeo.cli.calibrate import present
from bayesgeo.cli.output import say
from bayesgeo.datasets import dataset_files
from bayesgeo.fitting.calibration import calibrate
from bayesgeo.formatting import figure
from bayesgeo.readers.site import read
from bayesgeo.report.assessment import assess


@click.command("demo")
@click.option("--out", type=Path, default=Path("bayesgeo-demo"), metavar="DIR", help="Where to write. [bayesgeo-demo]")
def command(out: Path) -> None:
    """Calibrate a stiffness correlation on real Norwegian sites, and report on a synthetic example site."""
    # The shipped Norwegian population was trained on this very table.
    fit = calibrate("eu50-plasticity", read(dataset_files()["londalen-stiffness"]), prior="literature")
    present(fit, None, out, as_json=False)
    report = assess(dataset_files()["example-site"]).write(out / "report")
    k = fit.summary().loc["K"]
    say(
        f"\nThese Norwegian clays (Londalen 2018, Table 6.1) have eu50 = {figure(k['calibrated'], 2)} su / ip, with a "
        f"90% interval of {figure(k['low'], 2)} to {figure(k['high'], 2)}:\n{k['calibrated'] / k['published']:.2f} "
        f"times as stiff as the published {figure(k['published'])} su / ip."
    )
    say(f"\nThe plot is {out / 'calibration.png'}\nThe report on the synthetic example site is {report}")
