"""Vertical stresses from unit weights and a water table, and the tests that must have been made near them."""

from dataclasses import replace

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
from bayesgeo.soil.identities import USUAL_UNIT_WEIGHT, WATER_UNIT_WEIGHT
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import labels, numbers

# A specimen stands for the ground if it was consolidated to between these times the effective stress there.
_NEAR = (0.6, 1.5)
# Where that stress is not known, it is taken to lie between these many kPa for each m of depth.
_GRADIENTS = (6, 11)
# The unit weights that the cone's formula is believed between, in kN/m³.
_CONE_WEIGHTS = (11, 23)


def are_lacking(table: pd.DataFrame) -> bool:
    """Whether a row with a depth has no effective stress of its own, or a cone's reading no total stress."""
    columns = Columns(table)
    lacking = np.isnan(columns["sigma_v_eff"]) | (np.isfinite(columns["qt"]) & np.isnan(columns["sigma_v"]))
    return bool((lacking & np.isfinite(columns["depth"])).any())


def with_a_weight(table: pd.DataFrame, options: Options) -> Options:
    """With the usual unit weight, if neither the options nor the files give any."""
    if options.unit_weight is not None or options.cone_unit_weight:
        return options
    if np.isfinite(_measured_weights(table)).any() or len(_implied_weights(table)):
        return options
    return replace(options, unit_weight=USUAL_UNIT_WEIGHT)


def with_stresses(table: pd.DataFrame, options: Options, log: Log, found: Array | None = None) -> pd.DataFrame:
    """A copy of the table with its missing stresses filled. Nothing is done unless asked.

    `found` is the depth of the water in each place, for where the options give none.
    """
    water = options.water_table
    if water is None and found is None and options.unit_weight is None and not options.cone_unit_weight:
        return table.copy(deep=False)
    depth, own, pore, effective = (numbers(table, name) for name in ("depth", *rows.STRESSES))
    if water is None and found is not None:
        # What follows from the file's own values, as from sigma_p and the OCR, is better than what was found.
        own, effective = (Columns(table)[name] for name in ("sigma_v", "sigma_v_eff"))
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
    if water is not None:
        level = np.full(len(table), water)
        log.assume(f"Pore pressure, where the file gives none, is hydrostatic below {water:g} m at every location.")
    elif found is not None:
        level = found[table[PLACE].to_numpy(dtype=int)]
    else:
        return table.assign(sigma_v=total)
    if water is not None and water < 0 and (np.isfinite(own).any() or "qt" in table):
        log.note(
            f"The stresses include {-water:g} m of open water.",
            kind="open-water",
            advice=(
                "If the file's cone readings and stresses start from zero at the seabed, as they usually do, ",
                (CHOOSE, Remedy("water_table", 0), "."),
            ),
        )
    pore = np.where(np.isnan(pore), own - effective, pore)
    pore = np.where(np.isnan(pore), WATER_UNIT_WEIGHT * np.maximum(depth - level, 0), pore)
    if afloat := np.count_nonzero(np.isnan(effective) & (total < pore)):
        log.note(
            f"{count(afloat, 'row')} left with no effective stress, since it is under zero. Check the weights.",
            kind="no-stress",
        )
    return table.assign(
        sigma_v=total, u0=pore, sigma_v_eff=np.where(np.isnan(effective) & (total >= pore), total - pore, effective)
    )


def _measured_weights(table: pd.DataFrame) -> Array:
    """Each row's, if it has a depth and is of the ground as it lies."""
    counts = (labels(table, "state") != "remoulded") & np.isfinite(numbers(table, "depth"))
    return np.where(counts, numbers(table, "unit_weight"), np.nan)


def _implied_weights(table: pd.DataFrame) -> Array:
    """The mean unit weight above each of the file's own total stresses."""
    depth, total = numbers(table, "depth"), numbers(table, "sigma_v")
    known = np.isfinite(total) & (depth > 0)
    return total[known] / depth[known]


def _overburden(table: pd.DataFrame, options: Options, log: Log) -> Array:
    """From each location's measured unit weights, or else its cone's, or else one weight for all."""
    depth, given = numbers(table, "depth"), options.unit_weight
    measured, implied = _measured_weights(table), _implied_weights(table)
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
