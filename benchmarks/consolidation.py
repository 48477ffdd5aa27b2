"""How good and how honest are cv and c_alpha, in projects that their priors have never seen?

Priors are trained as scripts/consolidation_tests.py does it, but without the scored fifth of the projects. Projects
of one scheme share a fold. `rank(...).predict` is given none of a site's tests, or three at random, and no region; it
predicts the rest from depth, borehole, stress, N, w, the limits and cc. The yardstick is a regression of the
logarithm on ln(w) over the other folds, with a normal offset for the site.
"""

import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from folds import arguments
from ground import LEVELS
from velocities import episodes, scored, with_offset

import bayesgeo as bg
from bayesgeo.routes.ranker import Priors

SCRIPTS = Path(__file__).resolve().parents[1] / "scripts"
sys.path.insert(0, str(SCRIPTS))
RECIPE = runpy.run_path(str(SCRIPTS / "build_populations.py")) | runpy.run_path(str(SCRIPTS / "consolidation_tests.py"))
FOLDS = 5
# The files that belong to another's scheme.
SCHEMES = {
    "19-0951-pfas2-ag": "ags4-portadown",
    "19-0952-2020-09": "ags4-portadown",
    "c6e82f4c-2": "66d657cd-2",
    "a2025": "a1031",
    "c2030": "c13031",
}


def with_folds(table: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """One source's tests of the quantity. Its schemes are dealt to the folds in order of name."""
    tests = table[table[quantity] > 0]
    return tests.assign(fold=pd.factorize(tests["project"].replace(SCHEMES), sort=True)[0] % FOLDS)


def priors_for(quantity: str, tables: dict[str, pd.DataFrame], kept: Path | None, label: str) -> dict:
    priors = {}
    for name in (name for name in RECIPE["OF_CONSOLIDATION"] if bg.correlation(name).output == quantity):
        path = kept and kept / f"{name}.{label}.json"
        if path and path.exists():
            priors[name] = bg.load(path)
            continue
        priors[name] = bg.train(name, RECIPE["training_table"](bg.correlation(name), tables)[0])
        if path:
            priors[name].save(path)
    return priors


def yardstick(others: pd.DataFrame, rows: pd.DataFrame, given: np.ndarray, quantity: str) -> np.ndarray:
    x, y = np.log(others["w"]), np.log(others[quantity])
    line = np.polyfit(x, y, 1, w=others.groupby("site")["w"].transform("size") ** -0.5)
    misses = y - np.polyval(line, x)
    sites = misses.groupby(others["site"])
    within = ((misses - sites.transform("mean")) ** 2).sum() / (len(others) - sites.ngroups)
    between = max((sites.mean() ** 2 - within / sites.size()).mean(), 0.01)
    curve = np.polyval(line, np.log(rows["w"].to_numpy()))
    return with_offset(curve[~given], (np.log(rows[quantity].to_numpy()) - curve)[given], between, within)


def of_site(quantity: str, rows: pd.DataFrame, others: pd.DataFrame, priors: Priors) -> list[dict]:
    seen, records = rows.drop(columns=["region", "project", "fold", "cv", "c_alpha"], errors="ignore"), []
    for scheme, given in episodes(len(rows)):
        table = seen.assign(**{quantity: rows[quantity].where(given)})
        band = bg.rank(quantity, table, prior=priors).predict(seen[~given])
        measured = np.log(rows[quantity].to_numpy()[~given])
        record = {"region": rows["region"].iloc[0], "given": scheme, "site": rows["site"].iloc[0]}
        record |= scored(measured, np.log(band.quantile(LEVELS).to_numpy()))
        records.append(record | {"yardstick": scored(measured, yardstick(others, rows, given, quantity))["crps"]})
    return records


def summary(records: list[dict]) -> pd.DataFrame:
    """By region, and over all; every site weighs the same."""
    by_site = pd.DataFrame(records).groupby(["region", "given", "site"], as_index=False).mean()
    groups = pd.concat([by_site, by_site.assign(region="all")]).drop(columns="site").groupby(["region", "given"])
    table = groups.mean().assign(bias=groups["bias"].median(), width=groups["width"].median(), sites=groups.size())
    return table.assign(score=table["crps"] / table["yardstick"]).drop(columns="yardstick")


def main() -> None:
    options = arguments(
        __doc__, literature="use the model files' priors", shipped="use the shipped priors, whatever they saw"
    )
    sources = RECIPE["sources"](options.data)
    for quantity in options.tasks or ("cv", "c_alpha"):
        tables, records = {source: with_folds(table, quantity) for source, table in sources.items()}, []
        tests = pd.concat(tables.values(), ignore_index=True)
        for k, own in tests.groupby("fold"):
            if options.literature or options.shipped:
                priors = "literature" if options.literature else None
            else:
                others = {source: table[table["fold"] != k] for source, table in tables.items()}
                priors = priors_for(quantity, others, options.keep, f"consolidation-{k}")
            for _, rows in own.groupby("site"):
                records += of_site(quantity, rows, tests[tests["fold"] != k], priors) if len(rows) >= 3 else []
        print(f"{quantity}: {len(tests)} tests", summary(records).round(3).to_string(), sep="\n", flush=True)


if __name__ == "__main__":
    main()
