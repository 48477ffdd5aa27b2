"""This checkout against an earlier commit: do the same seeds give the same numbers, and does it start as fast?

`python benchmarks/against_commit.py COMMIT [--data FOLDER]... [--words] [--keep FILE] [--no-timing]` lists the results
in which a number changed or went missing, those in which only words or the order of notes changed, and the parts that
are new. The exit status is 1 if a number changed, and 2 if there was no comparison. differences.py has the rules.
"""

import argparse
import contextlib
import hashlib
import importlib.metadata
import io
import json
import os
import shlex
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
import zipfile
from pathlib import Path

import click
import differences
import numpy as np
import pandas as pd
from click.testing import CliRunner

ROOT = Path(__file__).resolve().parents[1]
VERSION = Path("bayesgeo", "version.py")
# Every command writes here, so that the folder's name is the same in every message.
OUT = Path("out")
COMMANDS = """
list
list site.csv --property su
show su-shansep ocr=2 sigma_v_eff=100
inspect site.csv --out out
calibrate su-cone-factor site.csv --out out
calibrate eu50-plasticity ratios.csv --prior literature --out out
calibrate su-shansep archive.csv --test dss --out out
predict saved.nc site.csv --out out
design su-cone-factor site.csv --threshold 25 --side both --out out
design saved.nc site.csv --define-layer Upper=3:9 --define-layer Lower=9:16 --length 4 --out out
design su-shansep archive.csv --kind point --out out
compare cc-koppula --out out
compare cc-koppula site.csv --out out
compare cc-koppula archive.csv --out out
compare su-shansep archive.csv --by site --out out
rank su site.csv --out out
oedometer site.csv --load 40 --out out
stiffness site.csv --out out
report site.csv --out out
report layers.toml --out out
calibrate su-cone-factor missing.csv
design su-cone-factor site.csv --layer Peat
train cc-koppula archive.csv --out out
""".strip().splitlines()
PROJECT = """
files = ["site.csv"]
reading.layers = { Crust = [0, 3], Upper = [3, 6], Lower = [6, 16] }
merge = { Clay = ["Upper", "Lower"] }
split = { Clay = [9] }
rename = { "Clay (above 9 m)" = "Upper clay" }
"""
STARTS = {
    "--version": ["--version"],
    "--help": ["--help"],
    "report --help": ["report", "--help"],
    "calibrate": ["calibrate", "su-cone-factor", ROOT / "data" / "example-site.csv"],
}


def archive(sites=6, n=7):
    """Synthetic sites in two regions, with two test types and a few bounds."""
    rng = np.random.default_rng(0)
    depth = np.tile(np.linspace(2, 14, n), sites)
    w = rng.uniform(35, 80, len(depth))
    ocr = rng.uniform(1, 4, len(depth))
    level = rng.lognormal(0, 0.2, sites)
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
    return {
        "summary": fit.summary(),
        "loo": fit.loo(),
        "population": {"mean": fit.population.mean, "covariance": fit.population.covariance},
        "notes": fit.notes,
        "band": of_band(fit.predict(rows)),
    }


def of_band(band):
    return {
        "table": band.to_frame(),
        "draws": band.draws(50).to_numpy(),
        "characteristic": band.characteristic("point"),
        "notes": band.notes,
    }


def in_python(bg):
    """Each job's name and results."""
    site = bg.dataset("example-site")
    many = archive()
    for name in bg.catalogue().index:
        fit = bg.calibrate(name)
        yield f"prior of {name}", {"summary": fit.summary(), "band": of_band(fit.predict(fit.correlation.typical))}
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
        groups = ["posterior"]
        if table is not None:
            groups += ["posterior_predictive", "log_likelihood", "observed_data"]
        arrays = {f"{group} {name}": x.to_numpy() for group in groups for name, x in exported[group].data_vars.items()}
        yield f"ArviZ, {case}", arrays
    rows = site[["depth", "qt", "sigma_v", "sigma_v_eff"]].assign(ip=42)
    strength = bg.rank("su", site).predict(rows, sigma_p=bg.calibrate("preconsolidation-cone", site).predict(rows))
    chained = bg.calibrate("eu50-plasticity").predict(rows, su=strength)
    yield "chain, strength", {"band": of_band(strength), "more tests": bg.more_tests(strength)}
    yield "chain, modulus", {"band": of_band(chained), "design": bg.design_values(chained).table}


def sites_in(data):
    """Each file that is named, and each file or folder inside a folder that is."""
    sites = []
    for path in data:
        sites += sorted(path.iterdir()) if path.is_dir() else [path]
    return list(dict.fromkeys(sites))


def run_command(line):
    """What it prints, with every note. A failure is a result too, and so is a crash."""
    from bayesgeo.cli import main

    words = shlex.split(line)
    command = main.get_command(click.Context(main), words[0])
    if command and any("--all-notes" in option.opts for option in command.params):
        words.append("--all-notes")
    result = CliRunner().invoke(main, words)
    printed = {
        "exit code": result.exit_code,
        "stdout": differences.of_stdout(result.stdout),
        "stderr": differences.of_stderr(result.stderr),
    }
    if result.exception and not isinstance(result.exception, SystemExit):
        printed["crash"] = repr(result.exception)
        print(f"bayesgeo {line} crashed: {result.exception!r}", file=sys.stderr)
    return printed


def by_command(bg, data):
    """Each command's line with what it prints, and then each file that it writes."""
    bg.dataset("example-site").to_csv("site.csv", index=False)
    bg.dataset("londalen-stiffness").to_csv("ratios.csv", index=False)
    archive().to_csv("archive.csv", index=False)
    Path("layers.toml").write_text(PROJECT, encoding="utf-8")
    bg.calibrate("su-shansep", bg.dataset("example-site")).save("saved.nc")
    yield "saved.nc", differences.of_file(Path("saved.nc"))
    lines = [*COMMANDS, *(f"{line} --json" for line in COMMANDS), "demo --out out"]
    for path in sites_in(data):
        site = shlex.quote(str(path))
        lines.append(f"inspect {site}")
        lines.append(f"inspect {site} --out out --json")
        lines.append(f"report {site} --water-table 2 --unit-weight 19 --out out --json")
    for line in lines:
        yield line, run_command(line)
        for path in files_in(OUT):
            yield f"{line}: {path.relative_to(OUT)}", differences.of_file(path)
        if OUT.exists():
            shutil.rmtree(OUT)


def files_in(path):
    return sorted(each for each in (path, *path.rglob("*")) if each.is_file())


def record(file, data):
    """Write the results of the bayesgeo that is on the path: a zip file, with a JSON entry for each."""
    import bayesgeo as bg

    tree = Path(bg.__file__).resolve().parents[1]
    warnings.simplefilter("ignore", bg.DataWarning)
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as entries,
        tempfile.TemporaryDirectory() as scratch,
        contextlib.chdir(scratch),
    ):
        for jobs in (in_python(bg), by_command(bg, data)):
            for name, result in jobs:
                text = json.dumps(result, default=differences.plain)
                # The path of a shipped file is not a result. A site's file may be inside the checkout too.
                for folder in (tree, ROOT):
                    text = text.replace(f"{folder}/", "TREE/")
                entries.writestr(name, text)


def origin(commit, data):
    """All that the earlier record depends on, by the words for it."""
    files = [file for site in sites_in(data) for file in files_in(site)]
    packages = sorted({f"{each.name} {each.version}" for each in importlib.metadata.distributions()})
    packages = [each for each in packages if not each.startswith("bayesgeo ")]
    return {
        "commit": commit,
        "data": checksum([(str(file), checksum(file.read_bytes())) for file in files]),
        "version.py": checksum((ROOT / VERSION).read_bytes()),
        "benchmark": checksum([Path(script).read_bytes() for script in (__file__, differences.__file__)]),
        "set of packages": checksum([sys.version, packages]),
    }


def checksum(content):
    return hashlib.sha256(repr(content).encode()).hexdigest()


def check_kept(file, wanted):
    """Refuse a file that is not the record that this run would make. It is never written over."""
    try:
        with zipfile.ZipFile(file) as entries:
            found = json.loads(entries.comment)
    except (OSError, ValueError, zipfile.BadZipFile):
        stop(f"{file}: is not a record that --keep stored. Name another file.")
    others = [name for name in wanted if found.get(name) != wanted[name]]
    if others:
        stop(f"{file}: was recorded with other inputs ({', '.join(others)}). Delete it, or name another file.")


def keep(recorded, file, made_from):
    with zipfile.ZipFile(recorded, "a") as entries:
        entries.comment = json.dumps(made_from).encode()
    file.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(recorded, file)


def stop(message):
    print(message, file=sys.stderr)
    sys.exit(2)


def git(*words):
    result = subprocess.run(["git", *words], cwd=ROOT, capture_output=True)
    if result.returncode:
        stop(f"git {' '.join(words)}: {result.stderr.decode().strip()}")
    return result.stdout


def unpack(commit, tree):
    """With this checkout's version, which is in every saved file and report."""
    with tarfile.open(fileobj=io.BytesIO(git("archive", commit))) as tar:
        tar.extractall(tree, filter="data")
    shutil.copyfile(ROOT / VERSION, tree / VERSION)


def python(tree, *words, **streams):
    environment = os.environ | {"PYTHONPATH": str(tree), "OPENBLAS_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}
    # An installed package has its bytecode.
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    return subprocess.Popen([sys.executable, *words], env=environment, **streams)


def start_recording(tree, file, data):
    return python(tree, __file__, "--record", file, *(f"--data={path}" for path in data))


def start_ratio(trees, words, repeats=20):
    """Now over then: the least time of runs made in turn."""
    times = np.zeros((repeats, 2))
    for run, which in np.ndindex(times.shape):
        start = time.perf_counter()
        process = python(trees[which], "-P", "-m", "bayesgeo", *words, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        process.communicate()
        times[run, which] = time.perf_counter() - start
        if process.returncode:
            # A command that fails at once is not a fast one.
            return np.nan
    return times[:, 1].min() / times[:, 0].min()


def record_both(earlier, commit, options):
    """The records then and now. New ones are written beside the earlier tree."""
    made_from = origin(commit, options.data)
    then = earlier.with_name("then.zip")
    now = earlier.with_name("now.zip")
    runs = {}
    if options.keep and options.keep.exists():
        check_kept(options.keep, made_from)
        then = options.keep
    else:
        runs[commit] = start_recording(earlier, then, options.data)
    runs["this checkout"] = start_recording(ROOT, now, options.data)
    failed = [name for name, run in runs.items() if run.wait()]
    if options.keep and commit in runs and commit not in failed:
        keep(then, options.keep, made_from)
    if failed:
        stop(f"The results of {' and '.join(failed)} could not be recorded.")
    return then, now


def arguments():
    def path(name):
        return Path(name).resolve()

    parser = argparse.ArgumentParser(description=__doc__)
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("commit", nargs="?", help="the earlier commit")
    what.add_argument("--record", type=path, metavar="FILE", help="only record the bayesgeo that is on the path")
    parser.add_argument(
        "--data",
        type=path,
        action="append",
        default=[],
        metavar="FOLDER",
        help="inspect and report on each site in this folder, or on this one file; may be given several times",
    )
    parser.add_argument("--words", action="store_true", help="print each distinct change of words once, as a diff")
    parser.add_argument("--keep", type=path, metavar="FILE", help="store the earlier record here, or reuse it")
    parser.add_argument("--no-timing", action="store_true", help="do not compare the start times")
    options = parser.parse_args()
    for each in options.data:
        if not each.exists():
            parser.error(f"{each}: there is no such file or folder")
    return options


def main():
    options = arguments()
    if options.record:
        record(options.record, options.data)
        return 0
    commit = git("rev-parse", "--verify", f"{options.commit}^{{commit}}").decode().strip()
    with tempfile.TemporaryDirectory() as scratch:
        earlier = Path(scratch, "tree")
        unpack(commit, earlier)
        then, now = record_both(earlier, commit, options)
        found = differences.between(then, now)
        differences.show(found)
        if options.words:
            differences.show_words(found)
        if not options.no_timing:
            print()
            for name, words in STARTS.items():
                print(f"bayesgeo {name}, over its time then: {start_ratio((earlier, ROOT), words):.2f}", flush=True)
    return 1 if any(each.numbers for each in found.values()) else 0


if __name__ == "__main__":
    sys.exit(main())
