"""bayesgeo train"""

from pathlib import Path
from typing import Any

import click

from bayesgeo.cli import fits, options, paths
from bayesgeo.cli.inputs import read_files
from bayesgeo.cli.notes import for_json
from bayesgeo.cli.output import print_json, print_table, say
from bayesgeo.correlations.library import correlation
from bayesgeo.fitting.calibration import uncalibrated
from bayesgeo.fitting.training import train


@click.command("train")
@click.argument("identifier", metavar="ID")
@options.files_argument
@click.option("--out", type=Path, metavar="FILE.json", help="Where to save it. [ID.NAME.json]")
@click.option("--prior", default="literature", help="The population to start from; world updates the shipped one.")
@click.option("--name", default="trained", help="What results will call it.")
@click.option("--source", "sources", multiple=True, help="Where the tests came from. [the files' names]")
@options.fitting_options
def command(
    identifier: str, files: tuple[Path, ...], out: Path | None, reading: dict[str, Any], as_json: bool, **settings: Any
) -> None:
    """Learn a prior for the correlation ID from the many sites in FILES."""
    chosen = correlation(identifier)
    site = read_files(files, reading, chosen)
    out = paths.output_file(out or Path(), f"{chosen.id}.{Path(settings['name']).name}.json", site)
    population = train(chosen, site.annotated, **settings)
    population.save(out)
    summary = fits.prior_summary(uncalibrated(chosen, population))
    if as_json:
        about = {key: getattr(population, key) for key in ("name", "sites", "tests", "sources")} | for_json(
            population.notes
        )
        print_json(about | {"correlation": chosen.id, "coefficients": summary, "file": out})
        return
    say(f"{chosen.id}: {population.description}")
    print_table(summary, "Coefficients at a new site; low and high hold 90%")
    say(f"\nWrote {out}. Use it with --prior {out}")
