"""What models/joint-ground.json, how a clay's properties go together, learns from. build_priors.py runs it.

The cleaning is that of build_populations.py. Beyond that:

- A research site gives at most 10 rows, evenly spread; and none, if it has only one property.
- A site half of whose rows are in an earlier source is the same site, and is dropped.
"""

import numpy as np
import pandas as pd

from bayesgeo.joint.prior import AT, measured_values
from bayesgeo.soil.filling import Columns

MOST_ROWS = 10


def joint_tables(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """From each source's credit and table."""
    parts, seen = {}, set[str]()
    for source, table in tables.items():
        values, w, site = measured_values(table), Columns(table)["w"], table["site"].to_numpy()
        sigma_p, cc = values[:, AT["sigma_p"]], values[:, AT["cc"]]
        keys = pd.Series([f"{x:.3g} {y:.2f} {z:.1f}" for x, y, z in zip(w, sigma_p, cc, strict=True)])
        repeated = keys.isin(seen) & np.isfinite(w) & np.isfinite(np.fmax(sigma_p, cc))
        kept = repeated.groupby(site).transform("mean").to_numpy() < 0.5
        seen.update(keys)
        if "project" in table:
            table = table[kept]
        else:
            known = pd.DataFrame(np.isfinite(values))
            table = table[
                kept & (known.any(axis=1) & (known.groupby(site).transform("any").sum(axis=1) > 1)).to_numpy()
            ]
            sites = table.groupby("site")["site"]
            table = table[sites.cumcount() % np.ceil(sites.transform("size") / MOST_ROWS) == 0]
        if len(table):
            parts[source] = table
    return parts
