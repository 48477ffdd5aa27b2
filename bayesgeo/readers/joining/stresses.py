"""Vertical stresses from unit weights and a water table, and the tests that must have been made near them."""

import numpy as np
import pandas as pd

from bayesgeo.errors import InputError, count
from bayesgeo.notes import CHOOSE, WATER_AND_WEIGHT, Remedy
from bayesgeo.readers.joining import rows
from bayesgeo.readers.joining.places import PLACE
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import CONSOLIDATED, Log
from bayesgeo.soil import cone
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.identities import WATER_UNIT_WEIGHT
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import labels, numbers

# A specimen stands for the ground if it was consolidated to between these times the effective stress there.
_NEAR = (0.6, 1.5)
# Where that stress is not known, it is taken to lie between these many kPa for each m of depth.
_GRADIENTS = (6, 11)
# The unit weights that the cone's formula is believed between, in kN/m³.
_CONE_WEIGHTS = (11, 23)


def with_stresses(table: pd.DataFrame, options: Options, log: Log) -> pd.DataFrame:
    """A copy of the table with its missing stresses filled. Nothing is done unless asked."""
    water = options.water_table
    if water is None and options.unit_weight is None and not options.cone_unit_weight:
        return table.copy(deep=False)
    depth, own, pore, effective = (numbers(table, name) for name in ("depth", *rows.STRESSES))
    if len(table) and np.isnan(depth).all():
        raise InputError(
            "Stresses need depths, and no row has one. Add a depth column, or give the stresses.", kind="missing-input"
        )
    total = own
    if (np.isnan(own) & np.isfinite(depth)).any():
        # A water table above the ground is open water, which weighs on it.
        total = np.where(
            np.isnan(own), _overburden(table, options, log) + WATER_UNIT_WEIGHT * max(-(water or 0), 0), own
        )
    if water is None:
        return table.assign(sigma_v=total)
    if water < 0 and (np.isfinite(own).any() or "qt" in table):
        log.note(
            f"The stresses include {-water:g} m of open water.",
            kind="open-water",
            advice=(
                "If the file's cone readings and stresses start from zero at the seabed, as they usually do, ",
                (CHOOSE, Remedy("water_table", 0), "."),
            ),
        )
    pore = np.where(np.isnan(pore), own - effective, pore)
    pore = np.where(np.isnan(pore), WATER_UNIT_WEIGHT * np.maximum(depth - water, 0), pore)
    if afloat := np.count_nonzero(np.isnan(effective) & (total < pore)):
        log.note(
            f"{count(afloat, 'row')} left with no effective stress, since it is under zero. Check the weights.",
            kind="no-stress",
        )
    log.assume(f"Pore pressure, where the file gives none, is hydrostatic below {water:g} m at every location.")
    return table.assign(
        sigma_v=total, u0=pore, sigma_v_eff=np.where(np.isnan(effective) & (total >= pore), total - pore, effective)
    )


def _overburden(table: pd.DataFrame, options: Options, log: Log) -> Array:
    """From each location's measured unit weights, or else its cone's, or else one weight for all."""
    depth, total, given = numbers(table, "depth"), numbers(table, "sigma_v"), options.unit_weight
    measured = np.where(labels(table, "state") == "remoulded", np.nan, numbers(table, "unit_weight") + 0 * depth)
    sources = {count(np.isfinite(measured).sum(), "measured unit weight"): measured}
    if options.cone_unit_weight:
        estimated = np.clip(cone.unit_weight(numbers(table, "qt"), numbers(table, "fs")), *_CONE_WEIGHTS) + 0 * depth
        if np.isnan(estimated).all():
            raise InputError(
                "A unit weight from the cone needs a sounding with qc and fs, and there is none.",
                kind="missing-input",
                advice=("Give ", Remedy("unit_weight"), " instead."),
            )
        sources["unit weights estimated from the cone (Robertson and Cabal 2010)"] = estimated
    sources = {name: weights for name, weights in sources.items() if np.isfinite(weights).any()}
    implied = (total / np.where(depth > 0, depth, np.nan))[np.isfinite(total) & (depth > 0)]
    if given is None and not sources and not len(implied):
        or_cone = (", or ", Remedy("cone_unit_weight", True)) if "fs" in table else ()
        raise InputError(
            "The water table needs a unit weight too, and the file has none.",
            kind="no-stress",
            advice=("Give ", Remedy("unit_weight"), " in kN/m³", or_cone, "."),
        )
    fallback = given or float(np.nanmedian(next(iter(sources.values()), implied)))
    derived = fallback * depth
    for at in table.groupby(PLACE).indices.values():
        for weights in reversed(sources.values()):
            if len(known := at[np.isfinite(weights[at])]):
                derived[at] = _weight_above(depth[at], depth[known], weights[known])
    one = f"{fallback:.3g} kN/m³" + (
        "" if given else " (the median)" if sources else " (as the file's own stresses show)"
    )
    ways = [*(f"the {name}" for name in sources), f"{one} at a location that has none" if sources else one]
    log.assume(f"sigma_v, where the file gives none, is from {', or '.join(ways)}.")
    return derived


def _weight_above(depth: Array, at: Array, weights: Array) -> Array:
    """The integral of a unit weight that runs straight between measurements, and level above and below them."""
    order = np.argsort(at)
    grid = np.unique(np.concatenate([[0], at, depth[np.isfinite(depth)]]))
    weight = np.interp(grid, at[order], weights[order])
    running = np.concatenate([[0], np.cumsum(np.diff(grid) * (weight[1:] + weight[:-1]) / 2)])
    return np.interp(depth, grid, running)


def at_other_stress(stressed: pd.DataFrame, log: Log) -> Array:
    """Which rows were consolidated to a stress far from that in the ground. They are set aside."""
    if CONSOLIDATED not in stressed:
        return np.zeros(len(stressed), dtype=bool)
    applied, ground = stressed[CONSOLIDATED].to_numpy(dtype=float), Columns(stressed)["sigma_v_eff"]
    low, high = (
        np.where(np.isnan(ground), k * numbers(stressed, "depth"), ground) * x
        for k, x in zip(_GRADIENTS, _NEAR, strict=True)
    )
    far = (applied < low) | (applied > high)
    whats = (f"the test at {stress:g} kPa" for stress in applied[far])
    log.skip_rows(
        stressed[far], whats, "consolidated to a stress far from that in the ground, so it gives no su or modulus"
    )
    if tested := np.isfinite(applied).sum():
        words = (
            f"{tested - far.sum()} of {count(tested, 'consolidated test')} count. To give su or a modulus, one must "
            f"be made at {_NEAR[0]} to {_NEAR[1]} times the effective stress in the ground."
        )
        if (np.isfinite(applied) & np.isnan(ground)).any():
            advice = ("Give ", WATER_AND_WEIGHT, " to check it.")
            log.note(f"{words} That stress is judged from the depth alone.", kind="assumed-stress", advice=advice)
        elif far.any():
            log.note(words, kind="set-aside")
        else:
            log.assume(words)
    return far
