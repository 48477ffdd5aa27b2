"""Record a release: `python tests/promises/record.py tests/fixtures/releases/COMMIT`, in a checkout of that commit.

The folder gets the interface, a saved file of each kind, and the bands that each gave. It is never edited afterwards.
"""

import contextlib
import json
import shutil
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from offer import interface
from replay import replay

import bayesgeo as bg

MODEL = """extends = "su-cone-factor"
name = "Synthetic cone factor"

[source]
citation = "Synthetic"

[coefficients.Nkt]
sd = 0.2
"""


def save_files():
    """Into the working folder. Between them the fits use every engine, every kind of term and every kind of test."""
    site, rng = bg.dataset("example-site"), np.random.default_rng(0)
    site.to_csv("site.csv", index=False)
    Path("model.toml").write_text(MODEL, encoding="utf-8")
    blows = rng.integers(8, 30, 8)
    till = pd.DataFrame(
        {"depth": np.arange(2, 10), "spt_n": blows, "su": (5 * blows * rng.lognormal(0, 0.3, 8)).round()}
    )
    fits = {
        "cone": bg.calibrate("su-cone-factor", site),
        "spt": bg.calibrate("su-spt-stroud", till.assign(ip=18, location=["A", "B"] * 4, test=["uu", "uc"] * 4)),
        "censored": bg.calibrate("cc-koppula", site.assign(cc_bound=np.where(site["depth"] == 2, ">", ""))),
        "ratio": bg.calibrate("su-shansep", {"su_ratio": [0.3, 0.45, 0.6, 5.2, 0.4], "ocr": [1.2, 2, 3, 2.4, 1.8]}),
        "untested": bg.calibrate("eu50-plasticity", prior="norway"),
        "sampled": bg.calibrate("su-hvorslev", bg.dataset("hvorslev-buckshot")),
    }
    for name, fit in fits.items():
        fit.save(f"fit-{name}.nc")
    fits["cone"].population.save("population.json")
    choices = {"correlations": {"su": ["model.toml", "su-depth"]}, "partial_factors": {"su": 1.5}}
    choices |= {"prior": "literature", "kind": "length", "length": 4, "probability": 0.1, "seed": 3}
    choices |= {"split": {"Clay": [9]}, "rename": {"Clay (above 9 m)": "Upper clay"}, "load": 60, "strain": 0.05}
    choices |= {"columns": {"site.csv:w": "w:%"}, "leave_out": {"site.csv:11": "Synthetic reason"}}
    bg.assess("site.csv", layers={"Clay": (3, 16)}, water_table=1.5, unit_weight=17, **choices).write(".")
    for name in ("fits", "figures"):
        shutil.rmtree(name)
    for name in ("report.html", "results.xlsx", "data.csv", "contents.txt"):
        Path(name).unlink()


def write(path, content):
    """JSON with a line for each topic."""
    parts = [
        f"{json.dumps(part)}: {{\n"
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in topics.items())
        + "\n}"
        for part, topics in content.items()
    ]
    path.write_text("{\n" + ",\n".join(parts) + "\n}\n", encoding="utf-8")


def main():
    warnings.simplefilter("ignore", bg.DataWarning)
    folder = Path(sys.argv[1]).resolve()
    folder.mkdir(parents=True)
    with contextlib.chdir(folder):
        save_files()
    saved = sorted(path for path in folder.iterdir() if path.suffix != ".csv")
    write(folder / "expected.json", {path.name: replay(path) for path in saved})
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        write(folder / "interface.json", interface())


if __name__ == "__main__":
    main()
