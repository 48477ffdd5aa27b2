"""The numbers and words that a saved file gives."""

import pandas as pd

import bayesgeo as bg

# Synthetic: at a test, between tests, in another borehole, with no depth or limits, and at a new site.
ROWS = pd.DataFrame(
    {
        "site": ["", "", "", "", "New"],
        "location": ["BH1", "BH1", "BH9", "", ""],
        "depth": [2, 7.3, 7.3, None, 20],
        "wl": [60, 70, 70, None, 55],
        **{"w": 50, "ip": 30, "ocr": 2, "sigma_v": 110, "sigma_v_eff": 60, "qt": 450, "spt_n": 12, "su": 30},
        **{"sigma_e": 200, "sigma_3_eff": 80},
    }
)


def replay(path):
    if path.name == "project.toml":
        table = bg.assess(path).table
        values = table[["best", "characteristic", "design"]].to_numpy()
        return {"rows": (table["layer"] + ", " + table["property"]).tolist(), "values": values.ravel().tolist()}
    if path.suffix == ".toml":
        fit = bg.calibrate(path, pd.read_csv(path.with_name("site.csv")), "literature")
    elif path.suffix == ".json":
        population = bg.load(path)
        fit = bg.calibrate(population.correlation.id, prior=population)
    else:
        fit = bg.load(path)
    band = fit.predict(ROWS)
    return {
        "about": [fit.correlation.formula, fit.prior.name, fit.engine, fit.test, *fit.sites, *fit.prior.sources],
        "counts": [len(fit.data), len(fit.used), fit.prior.sites, fit.prior.tests, fit.seed],
        "left out": fit.left_out["reason"].tolist(),
        "band": band.quantile().to_numpy().ravel().tolist(),
        "characteristic": [fit.predict(ROWS.iloc[:3]).characteristic()],
        "coefficients": fit.summary()["calibrated"].tolist(),
    }
