"""Synthetic sites, whose true layers are known."""

from pathlib import Path

import numpy as np
import pandas as pd
from readers.files import ags

from bayesgeo.ground import Project, ground_model, read_files

CASES = Path(__file__).parents[1] / "fixtures" / "cases" / "ground"


def ground(source, **choices):
    project = Project().changed(choices)
    return ground_model(read_files(project, source if isinstance(source, list) else [source]), project)


def logged(folder, logs):
    """An AGS file. Each hole's strata are (base, description, code, su), with a test at each third of the stratum."""
    strata, tests = [], []
    for hole, own in logs.items():
        top = 0
        for base, description, code, su in own:
            strata.append(f"{hole}|{top}|{base}|{description}|{code}")
            tests += [f"{hole}|{top + (base - top) * part:.2f}|{su}" for part in (1 / 3, 2 / 3) if su]
            top = base
    path = folder / "site.ags"
    path.write_text(
        ags(
            LOCA=["LOCA_ID|LOCA_GL", "|m", *(f"{hole}|{20 + k}" for k, hole in enumerate(logs))],
            GEOL=["LOCA_ID|GEOL_TOP|GEOL_BASE|GEOL_DESC|GEOL_GEOL", "|m|m||", *strata],
            IVAN=["LOCA_ID|IVAN_DPTH|IVAN_IVAN", "|m|kPa", *tests],
        )
    )
    return path


def sequences(found):
    """The names of the layers of each hole's clay strata, from the top down."""
    strata = found.layering.strata.query("soil in ('clay', 'silt')").sort_values("depth")
    return {hole: [found.layering.names[x] for x in own["layer"]] for hole, own in strata.groupby("location")}


def profiles(strength, holes=3, depths=range(1, 17), scatter=0.1, seed=0):
    """A table with no layers. `strength` gives su from the hole's number and the depth."""
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {"location": f"BH{k}", "depth": z + k / 10, "su": strength(k, z + k / 10) * rng.lognormal(0, scatter)}
        for k in range(holes)
        for z in depths
    )
