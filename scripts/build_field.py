"""Rebuild models/strength-field.json from the public data: python scripts/build_field.py FOLDER

Somewhere in FOLDER are the folders ags, more-ags and deliveries, samples.csv and su-cone.csv, as in docs/validation.md.
Each investigation is read and layered as a report would. Of samples.csv only the projects outside Britain are taken,
since the British ones are in the folders with their logs. Those also count a second time without the logs' words,
or the prior would take all clay that has none for soft. The field vanes of su-cone.csv stand for very soft clay.
The cone is left out, since its numbers are not learned; so is a site whose tests are four times off its logs' words.
"""

import argparse
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from build_populations import INVESTIGATIONS, TC304, found

import bayesgeo as bg
from bayesgeo.fitting.screening import WILD_FACTOR
from bayesgeo.ground import Project, ground_model, read_files
from bayesgeo.pace import briskly
from bayesgeo.strength.evidence import Evidence, evidence_of
from bayesgeo.strength.prior import FIELD
from bayesgeo.strength.training import START, trained

OUT = Path(__file__).resolve().parents[1] / "models" / f"{FIELD}.json"
# A site gives at most so many tests, and as many SPTs, so that no large one speaks for all; and needs so many tests.
MOST, LEAST = 100, 3
SOURCES = [INVESTIGATIONS[region] for region in ("UK", "Japan", "Netherlands")]
SOURCES.append("Hong Kong's Geotechnical Engineering Office, GEO Data for Public Use")
SOURCES.append(f"CLAY/10/7490, Ching and Phoon 2014, Can. Geotech. J. 51(6){TC304}")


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


def research_sites(folder: Path) -> Iterator[tuple[str, pd.DataFrame]]:
    for name, rows in pd.read_csv(found(folder, "su-cone.csv")).dropna(subset="depth").groupby("site"):
        yield str(name), rows[["depth", "test", "su"]]


def evidence_in(folder: Path) -> dict[str, list[Evidence]]:
    """By investigation, that of each of its sites."""
    result = {}
    for name, source in (*investigations(folder), *research_sites(folder)):
        sites = ground_model(read_files(Project(), [source]), Project()).strengths.values()
        own = [evidence_of(site.table.assign(qt=np.nan), site.piece, site.terrain, MOST) for site in sites]
        own = [each for each in own if each.is_test.sum() >= LEAST and not _in_another_unit(each)]
        result[name] = own + [_without_words(each) for each in own if np.isfinite(each.spots.step).any()]
    return result


def _in_another_unit(evidence: Evidence) -> bool:
    """Whether its tests are wildly far from the words of their logs, as a vane's dial readings would be."""
    worded = evidence.is_test & np.isfinite(evidence.spots.step)
    apart = (evidence.value - START.mean(evidence.spots))[worded]
    return bool(worded.any() and abs(np.median(apart)) > np.log(WILD_FACTOR))


def _without_words(evidence: Evidence) -> Evidence:
    spots = evidence.spots
    return replace(evidence, spots=replace(spots, step=spots.step * np.nan, unsaid=np.zeros(len(spots), dtype=bool)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    warnings.simplefilter("ignore", bg.DataWarning)
    with briskly():
        evidence = evidence_in(parser.parse_args().folder)
        prior = trained([site for own in evidence.values() for site in own])
    prior = replace(prior, sites=sum(map(bool, evidence.values())), sources=tuple(SOURCES))
    OUT.write_text(prior.text(), encoding="utf-8")
    print(f"{FIELD}: {prior.sites} sites")


if __name__ == "__main__":
    main()
