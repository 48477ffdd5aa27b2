"""Which rows of a table are tests of a correlation, and why the others are not."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bayesgeo.correlations.definition import Correlation
from bayesgeo.errors import InputError, listing
from bayesgeo.model.terms import UNSTATED, departure_columns
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import PLACE_COLUMNS, bounds, groups, labels, not_clay, numbers, place, strength_tests

SAME_SAMPLE = "the same sample as an earlier row"
# What remoulding a specimen changes.
_STRUCTURED = ("cc", "cr", "cam_lambda", "lambda_star", "modulus_number", "eoed", "sigma_p", "eu50", "gmax")


@dataclass(frozen=True)
class Observations:
    """A table read for one correlation. Every array has an entry for each row of the table."""

    correlation: Correlation
    table: pd.DataFrame
    columns: Columns
    inputs: Mapping[str, Array]
    measured: Array
    # +1 where the true value is above `measured`, -1 where it is below.
    bound: Array
    # Rows that give only a ratio such as su / sigma_v_eff. They stand as if the divisor had its typical value.
    ratio_only: Array
    site: Array
    test: Array
    # Why a row is not used; empty for a test.
    reason: Array

    @property
    def used(self) -> Array:
        """The positions of the tests."""
        return np.flatnonzero(self.reason == "")

    def leaving_out(self, reasons: Mapping[int, str]) -> "Observations":
        reason = self.reason.copy()
        reason[list(reasons)] = list(reasons.values())
        return replace(self, reason=reason)

    def by_site(self) -> dict[str, tuple[str, Array]]:
        """Each tested site's region and rows, in order of appearance."""
        used, regions = self.used, labels(self.table, "region")
        result = {}
        for site, within in groups(self.site[used]).items():
            rows = used[within]
            named = {name.casefold(): name for name in regions[rows][::-1] if name}
            if len(named) > 1:
                which = f"site {site}" if site else "the rows that name no site"
                raise InputError(
                    f"{place(self.table, rows[0])}: {which} lies in several regions, {listing(named.values())}. "
                    "Give each site a name of its own in a site column."
                )
            result[site] = (next(iter(named.values()), ""), rows)
        return result


def why_not(correlation: Correlation, table: pd.DataFrame, inputs: Mapping[str, Array]) -> Array:
    """For each row, why the formula cannot be used there; empty where it can."""
    missing = np.stack([np.isnan(inputs[name]) for name in correlation.inputs], axis=-1)
    patterns, which = np.unique(missing @ (1 << np.arange(missing.shape[-1])), return_inverse=True)
    names = [[name for k, name in enumerate(correlation.inputs) if pattern >> k & 1] for pattern in patterns]
    reason = np.array([f"no {listing(lacking, 'or')}" if lacking else "" for lacking in names], dtype=object)[which]
    centre = correlation.curve(inputs, np.zeros(len(correlation.coefficients)))
    defined = np.isfinite(centre + sum(departure_columns(correlation, inputs)))
    reason[~defined & ~missing.any(axis=-1)] = f"the formula gives no possible {correlation.output} for these inputs"
    for soil, rows in groups(not_clay(table)).items():
        if soil:
            reason[rows] = f"logged as {soil}, not clay"
    return reason


def observe(correlation: Correlation, table: pd.DataFrame) -> Observations:
    """Read a table's tests. A table with no measured value needs no other column."""
    output = correlation.output
    bound = bounds(table, output)
    everything = Columns(table)
    measured = np.where(bound != 0, numbers(table, output), everything[output])
    ratio_name, per = correlation.ratio or ("", "")
    ratio = everything[ratio_name] if ratio_name else np.full(len(table), np.nan)
    if np.isfinite(measured).any() or np.isfinite(ratio).any():
        columns = correlation.columns(table, optional=per if np.isfinite(ratio).any() else "")
    else:
        columns = Columns(table, without=[output])
    inputs = {name: columns[name] for name in correlation.inputs}
    ratio_only = np.isfinite(ratio) & np.isnan(inputs[per]) if per else np.zeros(len(table), dtype=bool)
    if ratio_only.any():
        inputs[per] = np.where(ratio_only, correlation.typical[per], inputs[per])
        measured = np.where(ratio_only, ratio * correlation.typical[per], measured)
        bound = np.where(ratio_only, 0, bound)

    reason = why_not(correlation, table, inputs)
    reason[~np.isfinite(correlation.scale.forward(measured))] = f"{output} is not above zero"
    if output in _STRUCTURED and correlation.state not in ("remoulded", "reconstituted"):
        reason[labels(table, "state") == "remoulded"] = "a remoulded specimen"
    reason[np.isnan(measured)] = f"no measured {output}"
    site = labels(table, "site")
    if len(set(site[reason == ""]) - {""}) > 1:
        reason[(site == "") & (reason == "")] = "no site named"
    if output != "su" and set(PLACE_COLUMNS) <= set(table):
        # A line of a file that gave su by several tests is several rows, and still one test of anything else.
        tests = np.flatnonzero((reason == "") & table["line"].notna())
        # Two files can have one name, so the line alone does not prove it.
        sample = {name: labels(table, name) for name in (*PLACE_COLUMNS, "site", "region")}
        sample |= {name: values for name, values in inputs.items() if name != "su"} | {output: numbers(table, output)}
        reason[tests[pd.DataFrame(sample).iloc[tests].duplicated()]] = SAME_SAMPLE
    test = strength_tests(table) if output == "su" else np.full(len(table), "", dtype=object)
    test[test == ""] = UNSTATED
    return Observations(correlation, table, columns, inputs, measured, bound, ratio_only, site, test, reason)
