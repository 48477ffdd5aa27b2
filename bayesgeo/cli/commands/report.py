"""bayesgeo report"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from bayesgeo.cli import options
from bayesgeo.cli.notes import for_json
from bayesgeo.cli.output import print_json, print_table, say
from bayesgeo.errors import InputError, listing
from bayesgeo.ground import assess, project_of
from bayesgeo.soil.quantities import TESTS


class _Prior(click.types.StringParamType):
    """One of its `choices`, or else a path. The project checks both."""

    choices = ("literature",)


@click.command("report")
@options.files_argument
@click.option("--out", type=Path, metavar="DIR", default=Path("bayesgeo-report"), help="[bayesgeo-report]")
@options.case_options
@options.loading_options
@options.strain_option
@click.option("--reference-test", type=click.Choice(list(TESTS), False), help="The type of test that su is for.")
@click.option("--bjerrum", is_flag=True, help="Apply Bjerrum's correction to field vanes.")
@click.option("--at", multiple=True, metavar="HOLE|EASTING,NORTHING", help="Also give su against depth at this place.")
@click.option("--area", "areas", multiple=True, metavar="NAME=HOLE,HOLE", help="An area with values of its own.")
@click.option("--by-area", is_flag=True, help="Take groups of holes that lie far apart as areas.")
@click.option("--as-logged", is_flag=True, help="Keep the layers as the files label them.")
@click.option("--clay-only", is_flag=True, help="Give only clay and silt their layers.")
@click.option("--value", "values", multiple=True, metavar="LAYER:PROPERTY=VALUE", help="A value of your own.")
@click.option(
    "--prior", type=_Prior(), metavar="FILE.json|literature", help="The file from `learn`; or use no learned prior."
)
@options.fitting_options
def command(files: tuple[Path, ...], out: Path, as_json: bool, **choices: Any) -> None:
    """Write a report on each layer of FILES: a site's files or folder, or one project file (.toml)."""
    # `bayesgeo --help` loads every command, and must not pay for the report's libraries.
    from bayesgeo.report.chapters import strengths
    from bayesgeo.report.folder import check_folder

    choices = options.typed(choices)
    if "areas" in choices:
        named = options.pairs(choices["areas"], '--area "North=BH1,BH2"')
        choices["areas"] = {name: holes.split(",") for name, holes in named.items()}
    if "values" in choices:
        choices["values"] = _values(choices["values"], project_of(files, {})[0].values)
    check_folder(out, *project_of(files, choices))
    assessment = assess(files, **choices)
    path = assessment.write(out)
    if as_json:
        tables = {
            "values": assessment.table.rename(columns={"rests on": "rests_on", "at depth": "at_depth"}),
            "layers": assessment.layers,
            "not_estimated": assessment.not_estimated,
            "profiles": assessment.profiles,
            "next_boreholes": assessment.more_tests(),
        }
        print_json(tables | for_json(assessment.notes) | {"report": path})
        return
    table = assessment.table
    if len(lines := strengths(assessment.works)):
        print_table(lines)
        say()
    print_table(assessment.headline)
    if len(assessment.profiles):
        print_table(assessment.profiles, "su in kPa, at the chosen places")
    wanting = {(x.layer.key, x.quantity) for x in assessment.estimates if x.withheld and not x.not_called_for}
    for needs, rows in table[[key in wanting for key in zip(table["layer"], table["property"], strict=True)]].groupby(
        "needs", sort=False
    ):
        said = (f"{name} in {listing(own, most=60)}" for name, own in rows.groupby("property", sort=False)["layer"])
        say(f"Not for design without {needs}: {'; '.join(said)}.")
    if without := [work.layer.name for work in assessment.works if not work.has_values]:
        say(f'No values for {listing(without, most=60)}. Give your own with --value, as in "{without[0]}:phi=30".')
    say(f"\nWrote {path}, with results.xlsx, project.toml, data.csv, draws.csv, the figures and the fits.")


def _values(texts: tuple[str, ...], earlier: Mapping[str, Mapping[str, Any]]) -> dict[str, dict[str, Any]]:
    """Laid over those of a project file."""
    form, values = '--value "Made ground:phi=30"', {layer: dict(own) for layer, own in earlier.items()}
    for name, value in options.pairs(texts, form).items():
        layer, _, quantity = name.rpartition(":")
        if not layer:
            raise InputError(f"{name}={value} names no layer. Write it as {form}.")
        values.setdefault(layer.strip(), {})[quantity.strip()] = value
    return values
