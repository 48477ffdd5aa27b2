"""What models/strength-field.json learns from. build_priors.py runs it.

Somewhere in FOLDER are the folders ags, more-ags and deliveries, samples.csv and su-cone.csv, as in docs/validation.md.
Each investigation is read and layered as `learn` does it. Of samples.csv only the projects outside Britain are taken,
since the British ones are in the folders with their logs. Those also count a second time without the logs' words,
or the prior would take all clay that has none for soft. The field vanes of su-cone.csv stand for very soft clay.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from build_populations import INVESTIGATIONS, TC304, found

from bayesgeo.archive.investigation import LEAST_TESTS, investigation_of
from bayesgeo.ground import Project, read_files
from bayesgeo.strength.evidence import Evidence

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
        if rows["su"].count() >= LEAST_TESTS:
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
        found = investigation_of(name, read_files(Project(), [source]), Project())
        own = [each.evidence for each in found.strengths]
        result[name] = own + [_without_words(each) for each in own if np.isfinite(each.spots.step).any()]
    return result


def _without_words(evidence: Evidence) -> Evidence:
    spots = evidence.spots
    return replace(evidence, spots=replace(spots, step=spots.step * np.nan, unsaid=np.zeros(len(spots), dtype=bool)))
