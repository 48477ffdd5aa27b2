"""How much a layer's su owes to the rows that lack index tests: `python benchmarks/missing_index_tests.py DATA`.

Each layer of the AGS files is estimated as it is, and again with w, wl and ip filled from its own trend with depth.
"""

import sys
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import bayesgeo as bg
from bayesgeo.ground import Project, Working, ground_model
from bayesgeo.readers.options import Options
from bayesgeo.readers.site import read_site


def filled(rows):
    depth = np.log(rows["depth"] + 1)
    for name in (name for name in ("w", "wl", "ip") if name in rows and rows[name].count() > 2):
        known = rows[name].notna()
        slope, level = np.polyfit(depth[known], np.log(rows[name][known].clip(1)), 1)
        rows = rows.assign(**{name: rows[name].fillna(np.exp(level + slope * depth))})
    return rows


def characteristic(layer):
    return Working(layer, Project()).advance("su").found["su"].band.characteristic()


def main():
    warnings.simplefilter("ignore", bg.DataWarning)
    changes = {}
    for path in sorted(Path(sys.argv[1], "ags").glob("*.ags")):
        for layer in ground_model(read_site(path, Options()), Project()).layers:
            if (layer.rows.reindex(columns=["w", "su"]).count() >= [5, 3]).all():
                other = replace(layer, rows=filled(layer.rows))
                changes[f"{path.stem}: {layer.name}"] = characteristic(other) / characteristic(layer) - 1
    print(*(each.round(2).to_string() for each in (pd.Series(changes), pd.Series(changes).describe())), sep="\n\n")


if __name__ == "__main__":
    main()
