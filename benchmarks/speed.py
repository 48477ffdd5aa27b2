"""Speed and memory of the everyday jobs, as ratios within one run. Memory is measured on Linux and macOS."""

import csv
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import bayesgeo as bg


def seconds(job, repeats=3):
    """The least of a few runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def python(*words):
    return subprocess.run([sys.executable, *map(str, words)], check=True, capture_output=True, text=True).stdout


def site(n):
    rng = np.random.default_rng(0)
    depth, ocr = np.linspace(2, 30, n), rng.uniform(1, 4, n)
    stress = 10 + 7 * depth
    su = 0.27 * stress * ocr**0.8 * rng.lognormal(0, 0.15, n)
    return pd.DataFrame({"depth": depth, "ocr": ocr, "sigma_v_eff": stress, "su": su})


def cone_folder(folder, kind, soundings):
    """Synthetic soundings of 2,000 readings in one format, and a table of ten strengths beside each."""
    folder.mkdir()
    rng, depth = np.random.default_rng(0), np.arange(1, 2001) / 50
    names = [f"C{k}" for k in range(soundings)]
    tables = {}
    for name in names:
        qc = (0.3 + 0.04 * depth) * rng.lognormal(0, 0.1, 2000)
        tables[name] = pd.DataFrame({"depth": depth, "qc (MPa)": qc, "fs (MPa)": qc / 40, "u2 (MPa)": qc / 2}).round(4)
    if kind == "ags":
        head = '"GROUP","SCPT"\n"HEADING","LOCA_ID","SCPT_DPTH","SCPT_RES","SCPT_FRES","SCPT_PWP2"\n'
        rows = pd.concat({("DATA", name): table for name, table in tables.items()}).droplevel(2)
        (folder / "cones.ags").write_text(head + rows.to_csv(header=False, quoting=csv.QUOTE_ALL))
    elif kind == "xlsx":
        pd.concat(tables, names=["location", None]).reset_index(0).to_excel(folder / "cones.xlsx", index=False)
    channels = "".join(f"#COLUMNINFO= {k}, {x}\n" for k, x in enumerate(["m,z,1", "MPa,q,2", "MPa,f,3", "MPa,u,6"], 1))
    for name, table in tables.items():
        if kind == "csv":
            table.to_csv(folder / f"{name}.csv", index=False)
        elif kind == "gef":
            readings = table.to_csv(sep=" ", header=False, index=False)
            (folder / f"{name}.gef").write_text(f"#TESTID= {name}\n{channels}#EOH=\n{readings}")
    tests = [(name, z, 15 + 2 * z) for name in names for z in range(3, 33, 3)]
    pd.DataFrame(tests, columns=["location", "depth", "su"]).to_csv(folder / "laboratory.csv", index=False)
    return folder


def reading(folder):
    for kind in ("ags", "gef", "csv", "xlsx"):
        jobs = [
            partial(bg.read, cone_folder(folder / f"{kind}{n}", kind, n), water_table=1, unit_weight=17)
            for n in (10, 100)
        ]
        (small, large), memory = (seconds(job, 2) for job in jobs), peak(jobs[1]) / peak(jobs[0])
        print(f"100 soundings as {kind}: {large:.1f} s; over 10: {large / small:.1f} in time, {memory:.1f} in memory")


def peak(job):
    tracemalloc.start()
    job()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def main():
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        site(20).to_csv(folder / "site.csv", index=False)
        imports = seconds(lambda: python("-c", "import pandas, xarray, scipy.stats"))
        command = seconds(lambda: python("-m", "bayesgeo", "calibrate", "su-shansep", folder / "site.csv"))
        print(f"the calibrate command over the imports: {command / imports:.2f} ({command:.2f} s)")
        listing = "import bayesgeo, time; t = time.perf_counter(); bayesgeo.catalogue(); print(time.perf_counter() - t)"
        print(f"listing the catalogue: {float(python('-c', listing)):.2f} s")
        reading(folder)

    def job(tests, rows):
        data, new = site(tests), site(rows)
        return seconds(lambda: bg.calibrate("su-shansep", data).predict(new).quantile())

    print(f"20 tests and 1,000 rows: {1000 * job(20, 1000):.0f} ms")
    print(f"10,000 tests over 1,000: {job(10_000, 10) / job(1000, 10):.1f}")
    print(f"100,000 rows over 10,000: {job(20, 100_000) / job(20, 10_000):.1f}")
    fit, profile = bg.calibrate("su-shansep", site(20)), site(2000)
    print(f"design values of 2,000 rows: {seconds(lambda: bg.design_values(fit.predict(profile))):.1f} s")
    wide = site(30).assign(w=np.linspace(40, 60, 30), wl=65, wp=25, spt_n=np.linspace(4, 12, 30), sigma_v=100, qt=900)
    print(f"ranking on 30 tests: {seconds(lambda: bg.rank('su', wide)):.1f} s")
    clay = pd.concat([bg.dataset("hvorslev-buckshot").dropna(subset="sigma_e")] * 2).iloc[:20]
    clay["su"] *= np.random.default_rng(0).lognormal(0, 0.05, 20)
    print(f"su-hvorslev on 20 tests, second run: {seconds(lambda: bg.calibrate('su-hvorslev', clay), 2):.0f} s")
    million = (
        f"import resource, runpy, bayesgeo as bg; site = runpy.run_path({__file__!r})['site'];"
        "bg.calibrate('su-shansep', site(20)).predict(site(10**6)).quantile();"
        "print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    )
    unit = 2**30 if sys.platform == "darwin" else 2**20
    print(f"quantiles of a million rows: {int(python('-c', million)) / unit:.2f} GiB")


if __name__ == "__main__":
    main()
