"""Synthetic investigations of one region, whose clay is known."""

import numpy as np
import pandas as pd
from readers.files import ags

# cc over 0.01 w, and su over N in kPa. Sites differ by `BETWEEN` on the log scale, and tests by `WITHIN`.
CC, PER_BLOW, BETWEEN, WITHIN = 1.7, 9.0, 0.08, 0.12


def job(seed, cc=CC, holes=("BH1", "BH2"), between=BETWEEN):
    rng, n = np.random.default_rng(seed), 6 * len(holes)
    depth, w, blows = np.tile(np.arange(3.0, 9), len(holes)), rng.uniform(45, 75, n), rng.integers(3, 9, n)
    own = np.exp(rng.normal(0, between, (2, 1)) + rng.normal(0, WITHIN, (2, n)))
    values = {"w": w.round(1), "cc": (0.01 * cc * w * own[0]).round(3), "su": (PER_BLOW * blows * own[1]).round(1)}
    return pd.DataFrame({"location": np.repeat(holes, 6), "depth": depth, "spt_n": blows, "test": "uu", **values})


def table(seeds, only=("w", "cc"), **options):
    parts = [job(seed, **options).assign(site=f"Client {seed}") for seed in seeds]
    return pd.concat(parts, ignore_index=True)[["site", "location", "depth", *only]]


def folder(path, seeds, only=("w", "cc"), **options):
    path.mkdir(parents=True, exist_ok=True)
    for seed in seeds:
        job(seed, **options)[["location", "depth", *only]].to_csv(path / f"Client {seed}.csv", index=False)
    return path


def logged(seed, firm, formation="Glacial Till", depths=range(2, 8)):
    """An AGS file of three holes in clay that the logs call firm, whose UU strength is about `firm`."""
    rng, holes = np.random.default_rng(seed), ("BH1", "BH2", "BH3")
    level = firm * rng.lognormal(0, 0.1)
    tests = [f"{hole}|{z}|{level * rng.lognormal(0, 0.2):.1f}" for hole in holes for z in depths]
    return ags(
        GEOL=[
            "LOCA_ID|GEOL_TOP|GEOL_BASE|GEOL_DESC|GEOL_GEOL",
            "|m|m||",
            *(f"{hole}|0|10|Firm grey CLAY|{formation}" for hole in holes),
        ],
        TRIT=["LOCA_ID|SAMP_TOP|TRIT_CU", "|m|kPa", *tests],
    )
