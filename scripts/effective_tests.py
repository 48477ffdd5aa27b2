"""What the populations of phi learn from. build_priors.py runs it.

FOLDER is as for consolidation_tests.py. A test is the envelope of an intact specimen of clay or silt in the AGS files,
as its secant angle at the usual top of its layer's tests, and at 200 kPa or more. A site is a layer of a project.

Nearly all are of lean clay, so a baseline trained on them would be unsafe for a plastic one. For phi-stress, the sites
are first spread over the plasticities that the layers of all the public investigations have.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from build_populations import found

import bayesgeo as bg
from bayesgeo.effective.envelope import CORRELATIONS, as_secants, tested_to
from bayesgeo.effective.fits import plasticity
from bayesgeo.effective.specimens import USUAL_STRESS, screened
from bayesgeo.model.literature import literature
from bayesgeo.model.population import Population
from bayesgeo.soil.table import labels, not_clay

WITH_LIMITS, WITHOUT = CORRELATIONS["phi"]
# Other measurements are left out: so few kinds of clay cannot show what they add.
KEPT = ["region", "project", "site", "location", "depth", "ip", "envelope_to", "phi"]


def british_layers(folder: Path) -> list[pd.DataFrame]:
    """The rows of clay and silt in each layer of each file."""
    layers = []
    for path in sorted(path for name in ("ags", "more-ags") for path in found(folder, name).glob("*.ags")):
        try:
            table = bg.read(path)
        except bg.InputError:
            continue
        table = table[(not_clay(table) == "") & (labels(table, "layer") != "")]
        table.attrs = {}
        for layer, rows in table.groupby(labels(table, "layer")):
            layers.append(rows.assign(region="UK", project=path.stem, site=f"{path.stem} {layer}"))
    return layers


def secants(layers: list[pd.DataFrame]) -> pd.DataFrame:
    """The training table."""
    parts = []
    for rows in layers:
        tests = screened(rows, "phi")[0]
        if len(tests := tests.select(~tests.remoulded)):
            parts.append(as_secants(rows, "phi", tests, max(tested_to(tests), USUAL_STRESS)).filter(KEPT))
    return pd.concat(parts, ignore_index=True).dropna(subset=["phi", "ip"])


def plasticities(layers: list[pd.DataFrame]) -> np.ndarray:
    """The median of each layer that has three."""
    return np.array([np.nanmedian(ip) for ip in map(plasticity, layers) if np.isfinite(ip).sum() >= 3])


def of_any_plasticity(tests: pd.DataFrame, usual: np.ndarray) -> pd.DataFrame:
    """The tests with each site moved, along the published curve, to one of the quantiles of the `usual` plasticity."""
    site, names = pd.factorize(tests["site"], sort=True)
    levels = (np.random.default_rng(0).permutation(len(names)) + 0.5) / len(names)
    correlation = bg.correlation(WITH_LIMITS)
    own, other = (
        correlation.centre({"ip": ip, "envelope_to": tests["envelope_to"].to_numpy()})
        for ip in (tests.groupby("site")["ip"].transform("median").to_numpy(), np.quantile(usual, levels)[site])
    )
    moved = correlation.scale.back(correlation.scale.forward(tests["phi"].to_numpy()) + other - own)
    return tests.assign(phi=moved).drop(columns="ip")


def training_tables(layers: list[pd.DataFrame], folder: Path) -> dict[str, pd.DataFrame]:
    """By correlation."""
    abroad = pd.read_csv(found(folder, "samples.csv")).query("region != 'UK'")
    tests, usual = secants(layers), plasticities([*layers, *(rows for _, rows in abroad.groupby("site"))])
    return {WITH_LIMITS: tests, WITHOUT: of_any_plasticity(tests, usual)}


def start(name: str) -> Population:
    """The literature prior with next to no crust, which the low stresses of shallow tests would pass for."""
    prior = literature(bg.correlation(name))
    kept = np.where(np.isin(prior.terms, ["depth:crust", "depth:drift"]), 0.05, 1)
    spread = replace(prior.site_spread, median=prior.site_spread.median * kept)
    return replace(prior, covariance=prior.covariance * np.outer(kept, kept), site_spread=spread)
