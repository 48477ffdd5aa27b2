"""What the populations of cv and creep learn from. build_priors.py runs it.

FOLDER is as for build_populations.py, with a folder more-ags too. A test is one specimen of clay or silt.

- British tests are read from the AGS files, at the step nearest 150 kPa. A site is a project.
- Japanese tests are those of samples.csv. They have no creep.
- Finnish tests give their least cv, and their greatest creep, which is a strain.
"""

from pathlib import Path

import pandas as pd
from build_populations import INVESTIGATIONS, databases, found, samples_in

import bayesgeo as bg
from bayesgeo.soil.table import not_clay

KEPT = ["region", "site", "project", "location", "depth", "w", "wl", "wp", "spt_n", "cc", "cc_bound", "eoed_stress"]


def british(folder: Path) -> pd.DataFrame:
    """Every oedometer specimen with a cv, whatever its soil."""
    parts = []
    for path in sorted(path for name in ("ags", "more-ags") for path in found(folder, name).glob("*.ags")):
        table = bg.read(path)
        if "cv" in table:
            parts.append(table[table["cv"] > 0].assign(region="UK", site=path.stem, project=path.stem))
    tests = pd.concat(parts, ignore_index=True)
    tests.attrs = {}
    return tests


def sources(folder: Path) -> dict[str, pd.DataFrame]:
    """Each source's credit and tests."""
    credit, finnish = next(iter(databases(folder).items()))
    own = british(folder)
    tables = {
        credit: finnish.assign(project=finnish["site"], c_alpha=finnish["max_creep"] / 100 * (1 + finnish["e0"])),
        INVESTIGATIONS["Japan"]: samples_in(folder).query("region == 'Japan'"),
        INVESTIGATIONS["UK"]: own[not_clay(own) == ""],
    }
    return {
        source: table.query("(cv > 0 or c_alpha > 0) and w > 0").filter([*KEPT, "cv", "c_alpha"])
        for source, table in tables.items()
    }
