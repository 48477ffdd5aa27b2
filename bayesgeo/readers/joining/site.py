"""From the tests, strata and holes of all the files to one table."""

import numpy as np
import pandas as pd

from bayesgeo.errors import count
from bayesgeo.readers.joining import deliveries, derived, names, repeats, rows, sites, stresses, water, water_table
from bayesgeo.readers.joining.logs import keep_strata
from bayesgeo.readers.joining.pairing import pair_samples
from bayesgeo.readers.joining.places import PLACE, locate
from bayesgeo.readers.joining.soundings import pair_cones
from bayesgeo.readers.joining.strata import place_in_strata, warn_of_unlogged
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import DATUM, GRID, HOLE_FIELDS, ROLE, STRATUM, Log, WaterTable
from bayesgeo.readers.selection import named_rows, relayered
from bayesgeo.soil.quantities import QUANTITIES, bound_column
from bayesgeo.soil.table import labels, numbers, place, places


def join(parts: list[pd.DataFrame], options: Options, log: Log, find_water: bool = False) -> pd.DataFrame:
    """The order matters: names, places and strata; then what each row gives alone; then pairs; then stresses."""
    table = pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)
    # astype leaves a block for each column, and pandas warns of over a hundred. A copy joins them.
    table = table.astype({name: float for name in table if name in QUANTITIES}).copy()
    if table.empty:
        return table[[name for name in table if not name.startswith(" ")]]
    table = deliveries.as_one(_without_ags_marks(table, log), log)
    sites.name_sites(table, options, log)
    names.name_locations(table, log)
    holes, role = locate(table, options, log), labels(table, ROLE)
    _keep_holes(table, log)
    readings = water.keep_water(table, options, log, find_water)
    strata, table = keep_strata(table[role == STRATUM], options, log), _tests_only(table, role == "")
    table = repeats.without_repeats(table, log)
    place_in_strata(table, strata, holes, log)

    derived.correct_cones(table, options, log)
    derived.correct_blows(table, log)
    # Pairing may bring a test the file's own stresses, so these first ones serve only to judge by.
    # A water table that was only found is too cautious for that: it would call soft clay sand, and cost good tests.
    judged_by = stresses.with_a_weight(table, options) if find_water and options.water_table is not None else options
    stressed = stresses.with_stresses(table, judged_by, log.trial())
    derived.soil_from_cones(table, stressed, log)
    table = relayered(table[~stresses.at_other_stress(stressed, log)].reset_index(drop=True), options)
    if options.as_clay:
        clay = named_rows(table, options.as_clay)
        table["soil"] = np.where(clay, "clay", labels(table, "soil"))
        table[derived.BEHAVIOUR] = np.where(clay, np.nan, table.get(derived.BEHAVIOUR, np.nan))

    table = deliveries.one_of_each_set(table, log)
    table = pair_samples(table, options.pair_within, log)
    if len(strata) and not options.layers:
        warn_of_unlogged(table, strata, log)
    repeats.warn_of_reissues(table, log)
    repeats.warn_of_mixed_soundings(table, log)
    pair_cones(table, holes, options.pair_within, log)
    if find_water and stresses.are_lacking(table):
        found = water_table.of_holes(readings, strata, holes, options.water_table)
        weighed = stresses.with_a_weight(table, options)
        log.water_table = WaterTable(found, usual=weighed.unit_weight != options.unit_weight)
        table = stresses.with_stresses(table, weighed, log, found["depth"].to_numpy())
    else:
        table = stresses.with_stresses(table, options, log)
    derived.normalise_cones(table)
    derived.moduli(table, options, log)
    _last_doubts(table, log)
    return _in_order(table)[[name for name in table if not name.startswith(" ")]]


def _without_ags_marks(table: pd.DataFrame, log: Log) -> pd.DataFrame:
    """A spreadsheet made from an AGS 3 file keeps the lines that continue another, or give the units."""
    if "location" not in table or not (marks := table["location"].isin(["<CONT>", "<UNITS>"])).any():
        return table
    log.skip_rows(table[marks], table["location"][marks], "an AGS mark, and no hole")
    return table[~marks].reset_index(drop=True)


def _keep_holes(table: pd.DataFrame, log: Log) -> None:
    holes = table[[name for name in (PLACE, *HOLE_FIELDS[:5], GRID, DATUM) if name in table]].replace("", np.nan)
    holes = holes.groupby(PLACE).first().rename(columns={GRID: "grid", DATUM: "datum"}).reindex(columns=HOLE_FIELDS)
    holes = holes.assign(**{name: labels(holes, name) for name in ("site", "location", "grid", "datum")})
    log.holes.append(holes[holes["location"] != ""])


def _tests_only(table: pd.DataFrame, tests: np.ndarray) -> pd.DataFrame:
    """Without the strata and holes, and the columns that only they had."""
    only_theirs = [] if tests.all() else [name for name in table if table.loc[tests, name].isna().all()]
    kept = ("depth", "location", "site", "layer", "soil", "file", "sheet", "line", *QUANTITIES)
    return table[tests].drop(columns=[x for x in only_theirs if x not in kept and x[0] != " "]).reset_index(drop=True)


def _last_doubts(table: pd.DataFrame, log: Log) -> None:
    for lesser, greater in (("wp", "wl"), ("sur", "su")):
        above = (numbers(table, lesser) > numbers(table, greater)) & (labels(table, bound_column(greater)) != ">")
        if len(crossed := np.flatnonzero(above)):
            log.note(
                f"In {count(len(crossed), 'row')}, {lesser} is above {greater} ({places(table, crossed)}). "
                "Are the two swapped?",
                kind="odd-values",
                place=place(table, crossed[0]),
            )
    if not rows.having(table, rows.TESTED).any() and (rows.table_numbers(table) < 0).all():
        log.note(
            log.at(), "there is no strength or oedometer test, so there is nothing to calibrate on.", kind="prior-alone"
        )


def _in_order(table: pd.DataFrame) -> pd.DataFrame:
    """Spreadsheets keep their order. After them, the rows of all other files go by site, location and depth."""
    free = rows.table_numbers(table) < 0
    site, location = (np.where(free, labels(table, name), "") for name in ("site", "location"))
    keys = (
        np.where(free, numbers(table, "depth"), 0),
        pd.factorize(location, sort=True)[0],
        pd.factorize(site)[0],
        free,
    )
    return table.iloc[np.lexsort(keys)].reset_index(drop=True)
