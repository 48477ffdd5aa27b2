"""Training against Bambi, on one plain mixed model and the same data, both with nutpie, in one run.

The model is ln(cc / published) ~ x + (1 | site) + (0 + x | site), with one scatter and the same priors on both sides.
Bambi needs an environment of its own (pip install bambi nutpie "matplotlib<3.11"): give its Python with --bambi.
"""

import argparse
import json
import subprocess
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

SETTINGS = {"chains": 2, "tune": 500, "draws": 1000, "seed": 1, "progress_bar": False}


def timed(model, names):
    """The seconds that sampling takes once compiled, and each named variable's draws."""
    import nutpie

    ready = nutpie.compile_pymc_model(model)
    start = time.perf_counter()
    posterior = nutpie.sample(ready, **SETTINGS).posterior
    return time.perf_counter() - start, np.dstack([np.atleast_3d(posterior[name]) for name in names])


def bambi_side(path):
    import bambi as bmb

    table = pd.read_csv(path)
    table = table.assign(y=np.log(100 * table["cc"] / table["w"]), x=np.log(table["w"] / 55))
    unit = bmb.Prior("Normal", mu=0, sigma=1)
    spread = bmb.Prior("Normal", mu=0, sigma=bmb.Prior("HalfNormal", sigma=0.5))
    priors = {
        "Intercept": unit,
        "x": unit,
        "1|site": spread,
        "x|site": spread,
        "sigma": bmb.Prior("HalfNormal", sigma=0.5),
    }
    model = bmb.Model("y ~ x + (1 | site) + (0 + x | site)", table, priors=priors, center_predictors=False)
    model.build()
    seconds, draws = timed(model.backend.model, ["Intercept", "x", "1|site_sigma", "x|site_sigma", "sigma"])
    print(json.dumps([seconds, draws.tolist()]))


def our_side(table):
    from dataclasses import replace

    import pymc as pm
    import pytensor.tensor as pt

    import bayesgeo as bg
    from bayesgeo.engines.pymc import collapsed
    from bayesgeo.fitting.calibration import prepare
    from bayesgeo.model.literature import literature
    from bayesgeo.model.observations import observe

    correlation = bg.correlation("cc-koppula")
    prior = replace(literature(correlation), stretches=np.ones(1), stretch_chances=np.ones(1), scatter_floor=1e-6)
    pool = prepare(prior, observe(correlation, table), keep_wild=True).pool
    with pm.Model() as model:
        mean, spread, sigma = (
            pm.Normal("mean", shape=2),
            pm.HalfNormal("spread", 0.5, shape=2),
            pm.HalfNormal("sigma", 0.5),
        )
        parts = [
            pt.tile(mean, len(pool.sites)),
            pt.log(spread),
            np.zeros(len(prior.kernel_counts)),
            pt.log(sigma),
            np.ones(1),
        ]
        pm.Potential("tests", collapsed.log_likelihood(pool, parts, shared_scatter=True))
    return timed(model, ["mean", "spread", "sigma"])


def training_seconds(correlation, table):
    """All of `train` but the compiling."""
    import bayesgeo as bg
    from bayesgeo.engines.pymc import sampling

    real, spent = sampling.compiled, []

    def compiled(model):
        start = time.perf_counter()
        ready = real(model)
        spent.append(time.perf_counter() - start)
        return ready

    sampling.compiled, start = compiled, time.perf_counter()
    population = bg.train(correlation, table)
    sampling.compiled = real
    return time.perf_counter() - start - spent[0], population


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder of task tables")
    parser.add_argument("--bambi", help="the Python of an environment with bambi and nutpie")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    path = next(options.data.rglob("cc-w.csv"))
    if not options.bambi:
        return bambi_side(path)

    import resource

    import bayesgeo as bg
    from bayesgeo.engines.convergence import mixing

    table = pd.read_csv(path)
    command = [options.bambi, __file__, "--data", options.data]
    theirs = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.splitlines()[-1])
    rates = []
    for name, (seconds, draws) in {"Bambi": theirs, "bayesgeo": our_side(table)}.items():
        rates.append(mixing(np.array(draws))[1].min() / seconds)
        print(f"{name}: {seconds:.1f} s, {rates[-1]:.0f} ESS a second, means {np.mean(draws, (0, 1)).round(3)}")
    print(f"ratio: {rates[1] / rates[0]:.1f}")

    whole, population = training_seconds("cc-koppula", table)
    tenth, _ = training_seconds("cc-koppula", table[table["site"].isin(table["site"].unique()[::10])])
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)
    print(f"the full model on cc-w: {whole:.1f} s, {whole / tenth:.1f} times a tenth of its sites; {memory:.2f} GiB")
    print(
        f"the full model on st-il: {training_seconds('st-londalen', pd.read_csv(path.with_name('st-il.csv')))[0]:.0f} s"
    )
    start, five = time.perf_counter(), table.iloc[:5].assign(site="new", region="USA")
    for _ in range(50):
        bg.calibrate("cc-koppula", five, population)
    print(f"Bambi's refit over a new site's update: {theirs[0] / ((time.perf_counter() - start) / 50):.0f}")
    start = time.perf_counter()
    bg.compare("cc-koppula", table)
    print(f"comparing the regions of cc-w: {time.perf_counter() - start:.0f} s")
    return None


if __name__ == "__main__":
    main()
