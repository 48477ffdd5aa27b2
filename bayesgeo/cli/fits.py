"""How the commands print and write a fit and its band."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.cli.output import print_table, say
from bayesgeo.cli.paths import fit_file
from bayesgeo.errors import InputError, count, quietly, warn
from bayesgeo.files import Writer, csv_writers
from bayesgeo.notes import Place
from bayesgeo.results.band import Band
from bayesgeo.results.fit import Fit
from bayesgeo.results.loading import load
from bayesgeo.soil.quantities import LABELS, QUANTITIES, TESTS, bound_column
from bayesgeo.soil.table import labels, numbers, places


def with_band(band: Band) -> pd.DataFrame:
    """The rows, followed by their quantiles and marks."""
    frame = band.to_frame().rename(columns={"test": "band_test"})
    return pd.concat([band.rows.drop(columns=frame.columns, errors="ignore"), frame], axis=1)


def own_bands(fit: Fit, test: str | None) -> tuple[pd.DataFrame, Band | None]:
    """The band at the fit's own rows. Where the tests give only a ratio, it is the band of that ratio."""
    if not len(fit.data):
        return pd.DataFrame(), None
    if (ratio := fit.correlation.ratio) and fit.gives_ratio_alone:
        divisor = fit.correlation.typical[ratio[1]]
        with quietly():
            table = with_band(fit.predict(fit.data, test, **{ratio[1]: divisor})).drop(columns=ratio[1])
        for level in ("p05", "p50", "p95"):
            table[f"{ratio[0]}_{level}"] = table.pop(f"{fit.correlation.output}_{level}") / divisor
        return table, None
    band = fit.predict(test=test)
    return with_band(band), band


def print_bands(table: pd.DataFrame, inputs: Sequence[str]) -> None:
    """The 5, 50 and 95% values beside what identifies each row."""
    levels = [name for name in table if name.endswith(("_p05", "_p50", "_p95"))][-3:]
    shown, filled = levels[0].removesuffix("_p05"), table[table[levels[1]].notna()]
    names = [name for name in LABELS[:4] if len(set(labels(filled, name))) > 1]
    names += [n for n in dict.fromkeys(["depth", *inputs, shown, bound_column(shown)]) if n in table]
    tests = [TESTS.get(test, "of unstated type") for test in dict.fromkeys(labels(filled, "band_test")) if test]
    names += ["band_test"] if len(tests) > 1 else []
    outside = np.select([filled["outside_published"], filled["outside_calibrated"]], ["published", "calibrated"], "")
    kind = f" ({tests[0]})" if len(tests) == 1 else ""
    print_table(
        filled[names + levels].assign(**({"outside range": outside} if (outside != "").any() else {})),
        f"5%, 50% and 95% values of {QUANTITIES[shown].label} in a new test{kind}",
        most=40,
    )


def describe(fit: Fit) -> dict[str, Any]:
    """What every JSON result says of the fit behind it."""
    about = {"correlation": fit.correlation.id, "prior": fit.prior.name, "engine": fit.engine, "seed": fit.seed}
    return about | {"trusted": fit.trusted}


def print_fit(fit: Fit) -> None:
    """The coefficients, and the rows used and left out."""
    say(f"{fit.correlation.id}: {fit.correlation.formula}\nPrior: {fit.prior.description}")
    sites = f" at {count(len(fit.sites), 'site')}" if len(fit.sites) > 1 else ""
    say(f"Rows used: {len(fit.used):,}{sites}. Left out: {len(fit.left_out):,}.")
    left = fit.left_out
    for reason in left["reason"].unique():
        rows = np.flatnonzero(left["reason"] == reason)
        say(f"  {reason} ({len(rows):,}): {places(left, rows)}")
    which = " of the average site" if len(fit.sites) > 1 else ""
    test = f", for {TESTS[fit.test]} tests" if fit.named_test else ""
    print_table(fit.summary().reset_index(), f"Coefficients{which}{test}; low and high hold 90%")
    if 1 < len(fit.sites) <= 40:
        first = fit.correlation.coefficients[0].name
        print_table(by_site(fit).query("coefficient == @first").drop(columns="coefficient"), f"{first} at each site")


def prior_summary(fit: Fit) -> pd.DataFrame:
    """The coefficients of a fit that has no tests."""
    return fit.summary().drop(columns=["calibrated", "low", "high"]).reset_index()


def by_site(fit: Fit) -> pd.DataFrame:
    """Each site's own coefficients."""
    parts = [fit.summary(site)[["calibrated", "low", "high"]].reset_index() for site in fit.sites]
    return pd.concat(parts, keys=fit.sites, names=["site", None]).reset_index(0) if parts else pd.DataFrame()


def writers(fit: Fit, table: pd.DataFrame, band: Band | None) -> dict[str, Writer]:
    """For `write_all`: the fit, its bands and its plot."""
    from bayesgeo.plots import style

    plots = [fit.plot]
    if band is not None and (np.isfinite(numbers(table, "depth")) & band.filled).any():
        plots.append(band.plot)
    return {"fit.nc": fit.save, **csv_writers({"bands": table}), "calibration.png": style.writer(*plots)}


def load_fit(path: Path) -> Fit:
    """A saved fit, with its doubts said again."""
    fit = load(fit_file(path))
    if not isinstance(fit, Fit):
        raise InputError(Place(str(path)), "is a population, not a fit. Give it to `bayesgeo calibrate` as --prior.")
    warn(fit.notes)
    return fit
