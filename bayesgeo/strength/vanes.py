"""Bjerrum's correction of field vanes."""

import numpy as np
import pandas as pd

from bayesgeo.correlations.library import correlation
from bayesgeo.errors import InputError, count
from bayesgeo.formatting import from_to
from bayesgeo.notes import Note, Remedy
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.table import is_left_out, labels, not_clay, numbers, tests_of


def with_bjerrum(table: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """Each vane takes its own ip, or else the median of its layer, or of its site. No strength is raised."""
    columns, counts = Columns(table), (not_clay(table) == "") & ~is_left_out(table)
    vanes = (tests_of(table, "su") == "vane") & np.isfinite(columns.with_bounds("su")) & counts
    if not vanes.any():
        return table, [
            Note("Bjerrum's correction does nothing here: there is no field vane in clay.", kind="unused-option")
        ]
    own, site = pd.Series(np.where(counts & (columns["ip"] > 0), columns["ip"], np.nan)), labels(table, "site")
    ip = own.fillna(own.groupby([site, labels(table, "layer")]).transform("median"))
    borrowed, ip = int((vanes & ip.isna()).sum()), ip.fillna(own.groupby(site).transform("median")).to_numpy()
    if np.isnan(ip[vanes]).any():
        raise InputError(
            "Bjerrum's correction needs the plasticity index, and the site's clay has none.",
            kind="missing-input",
            advice=("Add liquid and plastic limits, or do without ", Remedy("bjerrum"), "."),
        )
    factor = np.ones(len(table))
    factor[vanes] = np.minimum(correlation("vane-factor-bjerrum").published({"ip": ip[vanes]}), 1)
    # The sensitivity is the vane's own ratio, so the remoulded strength goes with the intact one.
    corrected = {name: factor * numbers(table, name) for name in ("su", "su_ratio", "sur") if name in table}
    ends = from_to((factor[vanes].min(), factor[vanes].max()), "{:.2f}")
    words = f"Bjerrum's correction, of {ends}, is applied to {count(vanes.sum(), 'field vane')}, in the figures too."
    if borrowed:
        words += f" For {borrowed}, the plasticity is that of the site's other layers."
    return table.assign(**corrected), [Note(words, kind="corrected-vane")]
