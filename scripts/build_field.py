"""Rebuild models/strength-field.json from the public data: python scripts/build_field.py FOLDER

Somewhere in FOLDER are the folders ags, more-ags and deliveries, and samples.csv, as docs/validation.md describes them.
Each investigation is read and layered as a report would. Of samples.csv only the projects outside Britain are taken,
since the British ones are in the folders with their logs.
"""

import argparse
import warnings
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from build_populations import INVESTIGATIONS, found

import bayesgeo as bg
from bayesgeo.ground import Project, ground_model, read_files
from bayesgeo.pace import briskly
from bayesgeo.strength.evidence import Evidence, evidence_of
from bayesgeo.strength.prior import FIELD
from bayesgeo.strength.training import trained

OUT = Path(__file__).resolve().parents[1] / "models" / f"{FIELD}.json"
# A site gives at most so many tests, and as many SPTs, so that no large one speaks for all; and needs so many tests.
MOST, LEAST = 100, 3
SOURCES = [INVESTIGATIONS[region] for region in ("UK", "Japan", "Netherlands")]
SOURCES.append("Hong Kong's Geotechnical Engineering Office, GEO Data for Public Use")


def investigations(folder: Path) -> Iterator[tuple[str, Path | pd.DataFrame]]:
    """Each with its name: for files, their path from the folder that holds ags."""
    files = [path for name in ("ags", "more-ags") for path in sorted(found(folder, name).glob("*.ags"))]
    for path in [*files, *sorted(found(folder, "deliveries").glob("kai-tak*"))]:
        yield f"{path.parent.name}/{path.name}", path
    samples = pd.read_csv(found(folder, "samples.csv")).query("region != 'UK'")
    for name, rows in samples.groupby("project"):
        if rows["su"].count() >= LEAST:
            yield (
                str(name),
                rows[["site", "location", "depth", "test", "spt_n", "su"]].rename(columns={"site": "layer"}),
            )


def evidence_in(folder: Path) -> dict[str, list[Evidence]]:
    """By investigation, that of each of its sites."""
    result = {}
    for name, source in investigations(folder):
        sites = ground_model(read_files(Project(), [source]), Project()).strengths.values()
        own = [evidence_of(site.table, site.piece, site.terrain, MOST) for site in sites]
        result[name] = [each for each in own if each.is_test.sum() >= LEAST]
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    warnings.simplefilter("ignore", bg.DataWarning)
    with briskly():
        prior = trained([site for own in evidence_in(parser.parse_args().folder).values() for site in own], SOURCES)
    OUT.write_text(prior.text(), encoding="utf-8")
    print(f"{FIELD}: {prior.sites} sites")


if __name__ == "__main__":
    main()
