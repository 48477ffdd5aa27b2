"""This checkout against an earlier commit: do the same seeds give the same results, and does it start as fast?

`python benchmarks/against_commit.py COMMIT [--data FOLDER]`. Every result is compared bit for bit, with the printed
text and the written files. FOLDER holds site files, on each of which a report is written too.
"""

import argparse
import contextlib
import hashlib
import io
import json
import os
import shlex
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

ROOT = Path(__file__).resolve().parents[1]
COMMANDS = """
list
list site.csv --property su
show su-shansep ocr=2 sigma_v_eff=100
inspect site.csv --out OUT
calibrate su-cone-factor site.csv --out OUT
calibrate eu50-plasticity ratios.csv --prior literature --out OUT
calibrate su-shansep archive.csv --test dss --out OUT
predict saved.nc site.csv --out OUT
design su-cone-factor site.csv --threshold 25 --side both --out OUT
design saved.nc site.csv --define-layer Upper=3:9 --define-layer Lower=9:16 --length 4 --out OUT
design su-shansep archive.csv --kind point --out OUT
compare cc-koppula --out OUT
compare cc-koppula site.csv --out OUT
compare cc-koppula archive.csv --out OUT
compare su-shansep archive.csv --by site --out OUT
rank su site.csv --out OUT
report site.csv --out OUT
train cc-koppula archive.csv --out OUT
""".strip().splitlines()
STARTS = {"--version": ["--version"], "calibrate": ["calibrate", "su-cone-factor", ROOT / "data" / "example-site.csv"]}


def archive(sites=6, n=7):
    """Synthetic sites in two regions, with two test types and a few bounds."""
    rng, depth = np.random.default_rng(0), np.tile(np.linspace(2, 14, n), sites)
    w, ocr, level = rng.uniform(35, 80, len(depth)), rng.uniform(1, 4, len(depth)), rng.lognormal(0, 0.2, sites)
    noise = np.repeat(level, n) * rng.lognormal(0, 0.15, (2, len(depth)))
    table = pd.DataFrame({"site": np.repeat([f"S{k}" for k in range(sites)], n), "depth": depth, "w": w, "ocr": ocr})
    return table.assign(
        region=np.where(table["site"] < "S3", "Finland", "Atlantis"),
        sigma_v_eff=10 + 7 * depth,
        su=0.25 * (10 + 7 * depth) * ocr**0.8 * noise[0],
        su_bound=np.where(table.index % 11 == 3, ">", ""),
        test=np.where(table.index % 3, "vane", "uu"),
        cc=0.012 * w * noise[1],
    )


def of_fit(fit, rows):
    band = fit.predict(rows)
    return [fit.summary(), fit.loo(), fit.population.mean, fit.population.covariance, fit.notes, *of_band(band)]


def of_band(band):
    return [band.to_frame(), band.draws(50).to_numpy(), band.characteristic("point"), band.notes]


def in_python(bg):
    """Each job's name and results."""
    site, many = bg.dataset("example-site"), archive()
    for name in bg.catalogue().index:
        fit = bg.calibrate(name)
        yield f"prior of {name}", [fit.summary(), *of_band(fit.predict(fit.correlation.typical))]
    new = pd.concat([many, many.head(3).assign(site="new", w=np.nan), many.head(2).assign(depth=np.nan)])
    tables = {"one site": many.head(3), "bounds": many.head(7), "pooled": many, "no depth": many.drop(columns="depth")}
    tables["no region"] = many.assign(region=many["region"].mask(many["site"] == "S0"))
    tables["a wild value"] = many.iloc[7:14].assign(su=lambda t: t["su"] * np.where(t.index == 9, 10, 1))
    for case, table in tables.items():
        for prior in ("world", "literature"):
            yield f"{case}, {prior}", of_fit(bg.calibrate("su-shansep", table, prior, seed=1), new)
    yield "PyMC, pooled", of_fit(bg.calibrate("su-shansep", many.head(14), engine="pymc"), new)
    clay = bg.dataset("hvorslev-buckshot")
    yield "PyMC, not linear", of_fit(bg.calibrate("su-hvorslev", clay), clay)
    trained = bg.train("su-shansep", archive(16, 4), seed=2)
    yield "training", of_fit(bg.calibrate("su-shansep", site, trained), site)
    for case, table in {"one site": site, "pooled": many, "no tests": None}.items():
        exported = bg.calibrate("su-shansep", table).to_arviz()
        groups = ["posterior", *["posterior_predictive", "log_likelihood", "observed_data"] * (table is not None)]
        yield f"ArviZ, {case}", [x.to_numpy() for group in groups for x in exported[group].data_vars.values()]
    rows = site[["depth", "qt", "sigma_v", "sigma_v_eff"]].assign(ip=42)
    strength = bg.rank("su", site).predict(rows, sigma_p=bg.calibrate("preconsolidation-cone", site).predict(rows))
    chained = bg.calibrate("eu50-plasticity").predict(rows, su=strength)
    yield "chain", [*of_band(strength), *of_band(chained), bg.design_values(chained).table, bg.more_tests(strength)]


def by_command(bg, data):
    from click.testing import CliRunner

    from bayesgeo.cli import main

    bg.dataset("example-site").to_csv("site.csv", index=False)
    bg.dataset("londalen-stiffness").to_csv("ratios.csv", index=False)
    archive().to_csv("archive.csv", index=False)
    bg.calibrate("su-shansep", bg.dataset("example-site")).save("saved.nc")
    lines = [*COMMANDS, *(f"{line} --json" for line in COMMANDS), "demo"]
    for path in sorted(data.iterdir()) if data else ():
        lines.append(f"report {shlex.quote(str(path))} --water-table 2 --unit-weight 19 --out OUT --json")
    for number, line in enumerate(lines):
        out = Path(f"out{number}")
        result = CliRunner().invoke(main, shlex.split(line.replace("OUT", str(out))), catch_exceptions=False)
        yield line, [result.exit_code, result.stdout, result.stderr]
        for path in sorted(out.rglob("*.*")):
            # A workbook holds the time at which it was written.
            content = [list(s.values) for s in openpyxl.load_workbook(path)] if path.suffix == ".xlsx" else None
            yield f"{line}: {path.relative_to(out)}", [content or path.read_bytes()]


def digest(result):
    if isinstance(result, pd.DataFrame):
        result = result.to_csv(float_format=float.hex)
    return hashlib.sha256(result.tobytes() if isinstance(result, np.ndarray) else repr(result).encode()).hexdigest()


def record(data):
    import bayesgeo as bg

    warnings.simplefilter("ignore", bg.DataWarning)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        return {
            name: [digest(x) for x in results]
            for part in (in_python(bg), by_command(bg, data))
            for name, results in part
        }


def python(tree, *words):
    environment = os.environ | {"PYTHONPATH": str(tree), "OPENBLAS_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}
    # An installed package has its bytecode.
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    return subprocess.Popen([sys.executable, "-P", *words], env=environment, stdout=subprocess.PIPE, text=True)


def start_ratio(trees, words, repeats=20):
    """Now over then: the least time of runs made in turn."""
    times = np.zeros((repeats, 2))
    for run, which in np.ndindex(times.shape):
        start = time.perf_counter()
        python(trees[which], "-W", "ignore", "-m", "bayesgeo", *words).communicate()
        times[run, which] = time.perf_counter() - start
    return times[:, 1].min() / times[:, 0].min()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?", help="without one, print the digests of the bayesgeo that is on the path")
    parser.add_argument("--data", type=lambda name: Path(name).resolve(), help="a folder of site files")
    options = parser.parse_args()
    if not options.commit:
        return print(json.dumps(record(options.data)))
    packed = subprocess.run(["git", "archive", options.commit], cwd=ROOT, check=True, capture_output=True).stdout
    with tempfile.TemporaryDirectory() as earlier, tarfile.open(fileobj=io.BytesIO(packed)) as tar:
        tar.extractall(earlier, filter="data")
        runs = [python(tree, __file__, *["--data", options.data] * bool(options.data)) for tree in (earlier, ROOT)]
        then, now = (json.loads(run.communicate()[0]) for run in runs)
        differing = [name for name in then | now if then.get(name) != now.get(name)]
        print(f"{len(differing)} of {len(then | now)} jobs and files differ", *differing, sep="\n  ")
        for name, words in STARTS.items():
            print(f"bayesgeo {name}, over its time then: {start_ratio((earlier, ROOT), words):.2f}")


if __name__ == "__main__":
    main()
