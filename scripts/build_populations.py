"""The public tables that the shipped populations and the oedometer curve learn from. build_priors.py runs it.

Somewhere in FOLDER are CLAY_10_7490.xlsx, CLAY_Cc_6_6203.csv and FI-CLAY-oedo14-282.xlsx as ISSMGE TC304 publishes
them; samples.csv and load-steps.csv, the tables of ordinary ground investigations that docs/validation.md describes;
a folder ags, with the files of some of those investigations; and fukui-specimens.csv, with the compression tests of the
Japanese ones.

The cleaning, beyond what `bayesgeo.read` does to any file:

- Rows with no site, and site 0 of CLAY/10/7490, which is a mixture, are dropped.
- Countries get one spelling; one that is not a single country ("Greece or USA") counts as unknown.
- su(mob), and all of CLAY/6/535, are strengths converted from other tests, and are not used.
- Horizontal oedometer specimens are dropped, and the two names of Ossinlampi are one site.
- For the cone, CLAY/10/7490's sites 956, 956.2 and the like are one site.
- A site half of whose tests are in an earlier database is the same site, and is dropped.
- Compressibility of remoulded specimens trains only the correlations made for them, and those see no other.
  A correlation for normally consolidated clay sees only rows with ocr up to 1.3, and one for sensitive clay
  only those with st over 15.
- The least cv of a Finnish test with sigma_p under 100 kPa stands for its cv at 150 kPa.
- A correlation for a stated stress sees only tests that state theirs.
- For the curves, a research site gives at most 5 specimens, evenly spread.
- Fukui's compression tests train eu50 alone. Sand, gravel and peat are dropped, and so is a test that samples.csv has.
  As in a delivery, the unconsolidated specimens of a sample are one test, with their means; and of its consolidated
  ones, that nearest the stress in the ground is the test.
- Wild values on the favourable side are left out, as in any calibration.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import bayesgeo as bg
from bayesgeo.archive import material
from bayesgeo.correlations.definition import Correlation
from bayesgeo.curves.specimens import Specimens
from bayesgeo.readers.oedometer import values_of
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.steps import Steps

OUT = Path(__file__).resolve().parents[1] / "models" / "populations"
MOST_SPECIMENS = 5
# A population learned from one region goes by its name. These keep the names that earlier releases gave them.
REGIONAL = {"eu50-plasticity": "Norway"}
# These are learned from more files, by consolidation_tests.py.
OF_CONSOLIDATION = ("cv-navfac", "cv-water", "c-alpha-mesri", "c-alpha-water")
# And these by effective_tests.py.
OF_FRICTION = ("phi-plasticity", "phi-stress")
COUNTRIES = {
    "England": "UK",
    "Northern Ireland": "UK",
    "Public of South Africa": "South Africa",
    "Republic of South Africa": "South Africa",
    "Hashemite Kingdom of Jordan": "Jordan",
    "Republic of the Sudan": "Sudan",
    "Greece or USA": "",
    "Scandinavia": "",
}
TC304 = "; database of ISSMGE TC304"
INVESTIGATIONS = {
    "UK": "Ground investigations deposited with the British Geological Survey; data supplied by the Natural "
    "Environment Research Council, under the Open Government Licence v3.0",
    "Japan": "Fukui Prefecture's open ground data, published by GeoFUKUI",
    "Netherlands": "The Lek dike collection of the water boards WSRL and HDSR",
    **dict.fromkeys(
        ["Austria", "Norway", "Australia"], "Felić, Marzouk and Tschuchnigg 2025, with the Norwegian GeoTest Sites"
    ),
}
COMPRESSION = f"Compression tests in {INVESTIGATIONS['Japan']}"
# Sand, gravel, peat and muck, by the Japanese symbol or by the last word of the name.
NOT_CLAY = r"\((?:S|G|Pt|Mk)|[砂礫]$"
# In kPa for each metre of depth, and at the surface: about the effective stress in soft ground under a crust.
STRESS_GRADIENT, CRUST_STRESS = 7, 10


def found(folder: Path, name: str) -> Path:
    for path in folder.rglob(name):
        return path
    raise SystemExit(f"{folder} has no {name}.")


def samples_in(folder: Path) -> pd.DataFrame:
    """samples.csv, with the load steps, cv and c_alpha of those of its oedometer tests whose steps are to be had."""
    path, tests = found(folder, "samples.csv"), []
    for _, own in pd.read_csv(path.with_name("load-steps.csv")).groupby("specimen"):
        none = np.full(len(own), np.nan)
        steps = Steps(
            own["to"].to_numpy(), own["e"].to_numpy(), 1000 / own["eoed"].to_numpy(), own["cv"].to_numpy(), none
        )
        tests.append(values_of(steps, ()) | own[["depth", "w", "sigma_p"]].iloc[0].to_dict())
    parts = [pd.DataFrame(tests), *(bg.read(path) for path in sorted(found(folder, "ags").glob("*.ags")))]
    stepped = pd.concat(parts, ignore_index=True).dropna(subset=["load_steps", "eoed"])
    samples = pd.read_csv(path)

    def alike(name: str, tolerance: float) -> np.ndarray:
        return np.isclose(samples[name].to_numpy()[:, None], stepped[name].to_numpy(), rtol=tolerance)

    own, other = np.nonzero(alike("depth", 0.05) & alike("eoed", 0.15) & (alike("w", 0.002) | alike("sigma_p", 1e-4)))
    added = stepped[["load_steps", "cv", "c_alpha"]].iloc[other].set_axis(own)
    return samples.join(added[~added.index.duplicated()])


def specimens_in(folder: Path) -> pd.DataFrame:
    """Fukui's specimens of clay and silt, with the sites, holes and folds of samples.csv, and each one's `sample`.

    `listed` marks those whose test is in samples.csv. A project that is not there is dealt to a fold by its name.
    """
    table, samples = (pd.read_csv(found(folder, name)) for name in ("fukui-specimens.csv", "samples.csv"))
    table = table.assign(region="Japan", site=table["project"], test=table["test"].replace("ciu_total", "ciuc"))
    table["sample"] = table.groupby(["project", "location", "depth", "test"]).ngroup()
    means = table.groupby(["sample", "project", "location", "depth", "test"])[["su", "w", "wl"]].mean().reset_index()
    pairs = means.merge(samples, on="project", suffixes=("", "_listed"))
    pairs = pairs[(pairs["depth"] - pairs["depth_listed"]).abs() < 0.5]

    def same(name: str, tolerance: float) -> np.ndarray:
        return np.isclose(pairs[name], pairs[f"{name}_listed"], rtol=tolerance)

    listed = (pairs["test"] == pairs["test_listed"]) & (same("su", 0.02) | same("w", 0.005))
    known = pairs[listed | same("wl", 1e-4)]
    holes = known.groupby(["project", "location"])["location_listed"].first().to_dict()
    folds = samples.groupby("project")["fold"].first().to_dict()
    folds |= {name: k % 5 for k, name in enumerate(sorted(set(table["project"]) - set(folds)))}
    table = table.assign(
        location=[holes.get(hole, hole[1]) for hole in zip(table["project"], table["location"], strict=True)],
        spt_n=table["sample"].map(known.groupby("sample")["spt_n"].first()),
        fold=table["project"].map(folds),
        listed=table["sample"].isin(pairs["sample"][listed]),
    )
    return table[~table["soil"].str.contains(NOT_CLAY, na=False)].drop(columns="soil")


def tests_of(specimens: pd.DataFrame) -> pd.DataFrame:
    """A row for each sample, with the list of the `specimens` that make its test."""
    miss = np.abs(np.log(specimens["consolidation"] / (CRUST_STRESS + STRESS_GRADIENT * specimens["depth"])))
    sets = specimens[miss.isna() | (miss == miss.groupby(specimens["sample"]).transform("min"))].groupby("sample")
    labelled = sets[["region", "project", "site", "fold", "location", "depth", "test", "listed"]].first()
    means = sets[["spt_n", "w", "wl", "wp", "su", "eu50"]].mean()
    return labelled.join(means).assign(specimens=sets["specimen"].agg(list)).reset_index(drop=True)


def compression_tests(folder: Path) -> pd.DataFrame:
    """Fukui's tests that samples.csv lacks, for the source `COMPRESSION`."""
    return tests_of(specimens_in(folder)).query("not listed").drop(columns=["listed", "specimens"])


def investigations(samples: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Each source's credit and rows among the ordinary ground investigations, whose sites are layers of projects."""
    return dict(list(samples.groupby(samples["region"].map(INVESTIGATIONS))))


def databases(folder: Path) -> dict[str, pd.DataFrame]:
    """Each source's credit and cleaned table; where two share a site, the earlier keeps it."""
    finnish = bg.read(found(folder, "FI-CLAY-oedo14-282.xlsx"), sheet="data", columns={"cv_min_CRS": "cv:m2/yr"})
    finnish = finnish.assign(
        region="Finland", eoed_stress=np.where(finnish["sigma_p"] < 100, 150 + 0 * finnish["cv"], np.nan)
    )
    finnish = finnish[~finnish["Testb"].str.contains("HORIZONTAL")]
    finnish["site"] = finnish["site"].mask(finnish["site"].str.contains("Ossinlampi"), "Ossinlampi")
    # Its rows with qc alone would get an uncorrected qt.
    strengths = bg.read(found(folder, "CLAY_10_7490.xlsx"), columns={"qc (kN/m2)": "ignore"})
    tables = {
        f"FI-CLAY/14/282, Löfman and Korkiala-Tanttu 2022{TC304}": finnish,
        f"CLAY/10/7490, Ching and Phoon 2014, Can. Geotech. J. 51(6){TC304}": strengths,
        f"CLAY-Cc/6/6203, Ching, Phoon and Wu 2022{TC304}": bg.read(found(folder, "CLAY_Cc_6_6203.csv")),
        "Londalen 2018, Table 6.1": bg.dataset("londalen-stiffness"),
    }
    cleaned = {}
    for number, (source, table) in enumerate(tables.items()):
        site = table["site"].str.replace(r" \(.*\)$", "", regex=True)
        region = table["region"].replace(COUNTRIES)
        region = region.mask(region == "").groupby(site).transform(lambda names: names.ffill().bfill()).fillna("")
        cleaned[source] = table.assign(site=f"{number} " + site + " " + region, region=region)[~site.isin(["", "0"])]
        cleaned[source].attrs = {}
    return cleaned


def tables_for(correlation: Correlation, tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Those that one correlation learns from."""
    own = {source: table for source, table in tables.items() if source != COMPRESSION or correlation.output == "eu50"}
    if "qt" in correlation.inputs:
        return {k: x.assign(site=x["site"].str.replace(r"(?<=\d)\.\d+ ", " ", regex=True)) for k, x in own.items()}
    return own


def training_table(correlation: Correlation, tables: dict[str, pd.DataFrame]) -> tuple[pd.DataFrame, list[str]]:
    """The tests of one correlation, each once, and their sources."""
    return material.training_table(correlation, tables_for(correlation, tables))


def curve_tables(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Those of the oedometer curve. Where two sources share a site, the earlier keeps it."""
    parts, seen = {}, set[str]()
    for source, table in tables.items():
        if source == COMPRESSION:
            continue
        whole, table = table, table.iloc[Specimens.of(table).rows]
        columns = Columns(table)
        keys = pd.Series(
            [
                f"{w:.3g} {p:.3g} {cc:.2g}"
                for w, p, cc in zip(columns["w"], columns["sigma_p"], columns["cc"], strict=True)
            ]
        )
        known = (keys.isin(seen) & np.isfinite(columns["w"])).groupby(table["site"].to_numpy()).transform("mean")
        seen.update(keys)
        table = table[known.to_numpy() < 0.5]
        if "project" not in table:
            sites = table.groupby("site")["site"]
            table = table[sites.cumcount() % np.ceil(sites.transform("size") / MOST_SPECIMENS) == 0]
        else:
            # An investigation's other rows say what its soil is like.
            table = whole[whole["site"].isin(table["site"])]
        if len(table):
            parts[source] = table
    return parts


def public_tables(folder: Path) -> dict[str, pd.DataFrame]:
    """By their credits."""
    return databases(folder) | investigations(samples_in(folder)) | {COMPRESSION: compression_tests(folder)}


def asked(description: str | None) -> tuple[Path, list[str]]:
    """The folder and the ids that the command line names."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("ids", nargs="*")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", bg.DataWarning)
    return arguments.folder, arguments.ids
