"""Vertical stresses from unit weights and a water table."""

import numpy as np
import pandas as pd

from bayesgeo.errors import InputError, count
from bayesgeo.readers.options import Options
from bayesgeo.soil.identities import WATER_UNIT_WEIGHT
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import labels, numbers


def with_stresses(table: pd.DataFrame, options: Options) -> tuple[pd.DataFrame, list[str], list[str]]:
    """The table with its missing stresses filled, what was assumed, and any doubts. Nothing is done unless asked."""
    water, given = options.water_table, options.unit_weight
    if water is None and given is None:
        return table, [], []
    depth, measured, total = (numbers(table, name) for name in ("depth", "unit_weight", "sigma_v"))
    if len(table) and np.isnan(depth).all():
        raise InputError("Stresses need depths, and no row has one. Add a depth column, or give the stresses.")
    assumed, notes = [], []
    known = np.isfinite(measured + depth)
    if (np.isnan(total) & np.isfinite(depth)).any():
        if given is None and not known.any():
            raise InputError(
                "--water-table needs a unit weight too, and the file has none. Give --unit-weight in kN/m³."
            )
        fallback = float(np.median(measured[known])) if given is None else given
        derived = np.full(len(table), np.nan)
        holes = pd.DataFrame({name: labels(table, name) for name in ("site", "location")})
        for rows in holes.groupby(list(holes)).indices.values():
            own = rows[known[rows]]
            derived[rows] = (
                _weight_above(depth[rows], depth[own], measured[own]) if len(own) else fallback * depth[rows]
            )
        # A water table above the ground is open water, which weighs on it.
        total = np.where(np.isnan(total), derived + WATER_UNIT_WEIGHT * max(-(water or 0), 0), total)
        source = f"{fallback:.3g} kN/m³" + (" (the median of those)" if given is None else "")
        if known.any():
            source = f"the {count(known.sum(), 'measured unit weight')}, or {source} at a location that has none"
        assumed.append(f"sigma_v, where the file gives none, is from {source}.")
    filled = {"sigma_v": total}
    if water is not None:
        pore, effective = numbers(table, "u0"), numbers(table, "sigma_v_eff")
        pore = np.where(np.isnan(pore), WATER_UNIT_WEIGHT * np.maximum(depth - water, 0), pore)
        if afloat := np.count_nonzero(np.isnan(effective) & (total < pore)):
            notes.append(
                f"{count(afloat, 'row')} left with no effective stress, since it is under zero. Check the weights."
            )
        filled |= {"u0": pore, "sigma_v_eff": np.where(np.isnan(effective) & (total >= pore), total - pore, effective)}
        assumed.append(f"Pore pressure, where the file gives none, is hydrostatic below {water:g} m at every location.")
    return table.assign(**filled), assumed, notes


def _weight_above(depth: Array, at: Array, weights: Array) -> Array:
    """The integral of a unit weight that runs straight between measurements, and level above and below them."""
    order = np.argsort(at)
    grid = np.unique(np.concatenate([[0], at, depth[np.isfinite(depth)]]))
    weight = np.interp(grid, at[order], weights[order])
    running = np.concatenate([[0], np.cumsum(np.diff(grid) * (weight[1:] + weight[:-1]) / 2)])
    return np.interp(depth, grid, running)
