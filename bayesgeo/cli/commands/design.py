"""bayesgeo design"""

from pathlib import Path
from typing import Any

import click
import pandas as pd

from bayesgeo.cli import fits, layered, options, paths
from bayesgeo.cli.inputs import read_files
from bayesgeo.cli.notes import for_json
from bayesgeo.cli.output import print_json, print_table, say
from bayesgeo.correlations.library import correlation
from bayesgeo.design.testing import more_tests, readable
from bayesgeo.design.values import design_values, layer_rows
from bayesgeo.errors import quietly, warn
from bayesgeo.files import csv_writers, write_all
from bayesgeo.fitting.calibration import calibrate
from bayesgeo.notes import Note
from bayesgeo.overwriting import DESIGN
from bayesgeo.soil.quantities import QUANTITIES, TESTS


@click.command("design")
@click.argument("name", metavar="ID|FIT")
@options.files_argument
@options.case_options
@click.option("--side", type=click.Choice(["low", "high", "both"]), help="By default the unfavourable one.")
@click.option("--factor", type=float, help="The partial factor. [1.4 on su and sur, 1.25 on tan phi, else 1]")
@click.option("--threshold", type=float, help="Also give the probability of a value under this.")
@options.test_option
@options.calibrating_options
def command(
    name: str,
    files: tuple[Path, ...],
    out: Path | None,
    prior: str | None,
    test: str | None,
    keep_wild: bool,
    reading: dict[str, Any],
    as_json: bool,
    **settings: Any,
) -> None:
    """Give best, characteristic and design values for each layer of FILES, from a correlation or a saved fit."""
    saved = name.lower().endswith(".nc") or Path(name, "fit.nc").is_file()
    if saved and (prior or keep_wild):
        words = f"{name} is calibrated already, so --prior and --keep-wild do nothing. Give them to `calibrate`."
        warn([Note(words, kind="unused-option")])
    fit = fits.load_fit(Path(name)) if saved else None
    site = read_files(files, reading, fit.correlation if fit else correlation(name))
    paths.check_folder(out, DESIGN._replace(perhaps=[*DESIGN.perhaps, "more-tests.csv"]), site)
    data, seed = site.annotated, settings["seed"]
    if not fit:
        # Where the other side governs, no wild value is on the favourable one.
        keep_wild |= settings["side"] not in (None, QUANTITIES[correlation(name).output].unfavourable)
        fit = calibrate(name, data, prior, seed=seed, keep_wild=keep_wild)
    test = test or fit.named_test or None
    band = fit.predict(data, test)
    layers = layered.spans(reading, site)
    design = design_values(band, layers, **settings)
    side = design.table["side"].iloc[0]
    with quietly():
        parts = {
            layer: more_tests(
                fit.predict(data.iloc[at], test),
                side=side,
                probability=settings["probability"],
                seed=seed,
            )
            for layer, at in layer_rows(band, layers).items()
        }
    further = pd.concat(parts, names=["layer", None]).reset_index(0)
    written = []
    if out:
        written = write_all(out, design.writers() | csv_writers({"more-tests": readable(further)}), paths.inputs(site))
    if as_json:
        tables = {"layers": design.table, "profile": design.profile, "distributions": design.distributions}
        print_json({**fits.describe(fit), **tables, "more_tests": further, **for_json(design.notes), "files": written})
        return
    table, label = design.table, QUANTITIES[band.quantity].label
    say(f"From {band.basis}" + (f"; for {TESTS[test]} tests" if test else ""))
    shown = ["layer", "top", "base", "tests", "side", "best", "characteristic", "without_wild", "factor", "design"]
    shown = [name for name in (*shown, "line", "probability_below") if name in table]
    kind = f"average over {settings['length']:g} m" if settings["length"] else settings["kind"]
    title = f"{label}: the {kind}, {settings['probability']:.3g} chance of a worse value; z is the depth in m"
    print_table(table[shown], title)
    print_table(table[["layer", "side", "characteristic", "code_formula", "published"]], "Beside the usual ways")
    for row in table.itertuples():
        say(f"{row.layer}: {row.why}" + (f" Take care: {row.caution}." if row.caution else ""))
    print_table(readable(further), "What more tests would do to the layer's mean; low and high hold 90% of outcomes")
    say("\nThe National Annex and the engineer's judgement decide.")
    if written:
        say("Wrote " + ", ".join(map(str, written)))
