"""All that this checkout offers to a program, and all that it demands of one, as lists of names by topic.

A later release may offer more and demand less, never the reverse. All data here are synthetic or ship with the package.
"""

import importlib
import inspect
import json
import re
import tomllib
from collections import defaultdict
from pathlib import Path

import click
import openpyxl
import pandas as pd
from click.testing import CliRunner

import bayesgeo as bg
from bayesgeo import plots
from bayesgeo.cli import main

REFERENCE = Path(__file__).parents[2] / "docs" / "reference.md"
# The keywords of `read` and `assess`, each with a value that suits the example site.
READING = {
    **{"columns": {"w": "w:%"}, "sheet": [], "encoding": "utf-8", "decimal": ".", "missing": ["?"], "strict": True},
    **{"water_table": 1.5, "unit_weight": 17, "pair_within": 1.0, "layers": {"Clay": (3, 16)}, "as_clay": ["Clay"]},
    **{"by_level": False},
    **{"site": "Synthetic example", "location": "BH1", "layer": "Clay", "depth": (3, 16), "leave_out": []},
}
CHOICES = {
    **{"correlations": {"su": ["su-cone-factor"]}, "partial_factors": {"su": 1.5}, "prior": "literature"},
    **{"kind": "length", "length": 4, "probability": 0.1, "keep_wild": True, "seed": 1},
    **{"load": 50, "strain": 0.05, "merge": {}, "split": {}, "rename": {"Clay": "Mud"}, "merge_alike": True},
}
# Each runs with --json. In order, since `predict` takes the fit that `calibrate` saves.
RUNS = {
    "list": ["site.csv"],
    "show": ["su-shansep", "ocr=2", "sigma_v_eff=100"],
    "inspect": ["site.csv", "--out", "inspect"],
    "calibrate": ["su-cone-factor", "site.csv", "--out", "calibrate"],
    "predict": ["calibrate/fit.nc", "site.csv", "--out", "predict"],
    "design": ["su-cone-factor", "site.csv", "--threshold", "25", "--out", "design"],
    "compare": ["cc-koppula", "site.csv", "--by", "layer", "--out", "compare"],
    "rank": ["su", "site.csv", "--out", "rank"],
    "oedometer": ["site.csv", "--layer", "Crust", "--load", "40", "--out", "oedometer"],
    "stiffness": ["site.csv", "--layer", "Crust", "--out", "stiffness"],
    "report": ["site.csv", "--layer", "Soft clay", "--out", "report"],
    "train": ["cc-koppula", "archive.csv", "--out", "train"],
}
# A small file with every kind of AGS test that gives columns of its own.
AGS = Path(__file__).with_name("synthetic.ags")


class Offer:
    def __init__(self):
        self.offers, self.demands = defaultdict(list), defaultdict(list)

    def function(self, name, function):
        topic = f"{name}()"
        self.offers["functions"].append(name)
        self.demands[topic] = []
        for position, parameter in enumerate(inspect.signature(function).parameters.values()):
            if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
                self.offers[topic].append("**" if parameter.kind == parameter.VAR_KEYWORD else "*")
                continue
            if parameter.kind != parameter.POSITIONAL_ONLY:
                self.offers[topic].append(f"{parameter.name}=")
            if parameter.kind != parameter.KEYWORD_ONLY:
                self.offers[topic].append(f"{parameter.name} at {position}")
            if parameter.default is parameter.empty:
                self.demands[topic].append(parameter.name)
            else:
                self.offers[topic].append(f"{parameter.name} is {parameter.default!r} by default")

    def table(self, name, table):
        self.offers[f"columns of {name}"] += [str(column) for column in table]
        self.offers[f"index of {name}"] += [str(level) for level in table.index.names if level]

    def keys(self, name, content):
        if isinstance(content, list):
            for item in content:
                self.keys(f"{name}[]", item)
        elif isinstance(content, dict):
            self.offers[f"keys of {name}"] += content
            for key, value in content.items():
                self.keys(f"{name}.{key}", value)

    def sorted(self):
        offers = {topic: sorted(set(names)) for topic, names in sorted(self.offers.items()) if names}
        return {"offers": offers, "demands": dict(sorted(self.demands.items()))}


def functions(offer):
    offer.offers["bayesgeo"] += bg.__all__
    offer.offers["bases of InputError"] += [base.__name__ for base in bg.InputError.__mro__]
    offer.offers["bases of DataWarning"] += [base.__name__ for base in bg.DataWarning.__mro__]
    for name in bg.__all__:
        if inspect.isfunction(getattr(bg, name)):
            offer.function(name, getattr(bg, name))
    for name in plots.__all__:
        offer.function(f"plots.{name}", getattr(plots, name))
    for name in ("identities", "classes"):
        # Programs write both `bg.identities.activity` and `from bayesgeo.identities import activity`.
        module = importlib.import_module(f"bayesgeo.{name}")
        assert module is getattr(bg, name)
        for key, function in inspect.getmembers(module, inspect.isfunction):
            if not key.startswith("_"):
                offer.function(f"{name}.{key}", function)


def shipped(offer):
    offer.table("catalogue()", bg.catalogue())
    offer.table("datasets()", bg.datasets())
    for name in bg.catalogue().index:
        each = bg.correlation(name)
        offer.offers[f"correlation {name}"] += [f"gives {each.output}", *(c.name for c in each.coefficients)]
        offer.demands[f"correlation {name}"] = list(each.inputs)
    offer.offers["priors"] += [path.stem for path in REFERENCE.parents[1].glob("models/populations/*.json")]
    for name in bg.datasets().index:
        offer.table(f"dataset({name})", bg.dataset(name))
    nomenclature = REFERENCE.with_name("nomenclature.md").read_text("utf-8")
    offer.offers["quantities and test types"] += re.findall(r"^\| `(\w+)` \|", nomenclature, re.M)


def results(offer):
    """The attributes that docs/reference.md lists, their arguments, and the columns of every table."""
    site = bg.dataset("example-site")
    fit = bg.calibrate("su-cone-factor", site)
    band = fit.predict(site)
    found = {"correlation": fit.correlation, "fit": fit, "band": band, "population": fit.population}
    found["design"] = bg.design_values(band, threshold=25)
    found["comparison"], found["ranking"] = bg.compare("cc-koppula"), bg.rank("su", site)
    found["assessment"] = bg.assess("site.csv", **READING, **CHOICES)
    found["oedometer"], found["stiffness"] = bg.oedometer(site[:5], 40), bg.stiffness(site[:5])
    found["settlement"] = found["oedometer"].settlement()
    listed = dict(re.findall(r"^\| (\w+) \| (`.*) \|$", REFERENCE.read_text("utf-8").split("## Results")[1], re.M))
    found["combined band"], listed["combined band"] = found["ranking"].predict(), listed["band"]
    for kind, result in found.items():
        for name in (*re.findall(r"`(\w+)", listed[kind]), "notes"):
            offer.offers[kind].append(name)
            value = getattr(result, name)
            if inspect.ismethod(value):
                offer.function(f"{kind}.{name}", value)
            elif isinstance(value, pd.DataFrame):
                offer.table(f"{kind}.{name}", value)
    tables = {"fit.summary()": fit.summary(), "fit.loo()": fit.loo(), "band.quantile()": band.quantile()}
    tables |= {"band.to_frame()": band.to_frame(), "more_tests()": bg.more_tests(band)}
    tables |= {"read(csv)": bg.read("site.csv", **READING), "read(ags)": bg.read(AGS, water_table=1, unit_weight=18)}
    for name, table in tables.items():
        offer.table(name, table)
    offer.offers["attrs of read()"] += tables["read(csv)"].attrs
    offer.offers["dimensions of band.draws()"] += band.draws(2).dims
    exported = fit.to_arviz()
    for group in ("posterior", "posterior_predictive", "log_likelihood", "observed_data"):
        offer.offers[f"{group} of fit.to_arviz()"] += exported[group].data_vars


def notes(offer):
    """What a note, an error and a warning have, and every kind."""
    note = bg.read(pd.DataFrame({"depth": [1, 2], "qu": [40, 50]})).attrs["notes"][0]
    shared = ("kind", "gravity", "place", "remedy", "remedies")
    listed = {
        "note": (note, shared),
        "InputError": (bg.InputError(note), (*shared, "note")),
        "DataWarning": (bg.DataWarning(note), ("note",)),
        "place": (note.place, ("file", "sheet", "row", "columns", "layers", "correlations")),
        "remedy": (note.remedy, ("option", "value")),
    }
    for name, (each, attributes) in listed.items():
        offer.offers[name] += [attribute for attribute in attributes if hasattr(each, attribute)]
    offer.offers["kinds of note"] += re.findall(
        r"^\| `([\w-]+)` \|", REFERENCE.with_name("kinds.md").read_text("utf-8"), re.M
    )


def flags(offer):
    context = click.Context(main)
    for name in main.list_commands(context):
        topic, parameters = f"bayesgeo {name}", main.get_command(context, name).params
        offer.offers["commands"].append(name)
        words = [each for each in parameters if isinstance(each, click.Argument)]
        least = sum(each.required for each in words)
        most = 4 if any(each.nargs == -1 for each in words) else len(words)
        offer.offers[topic] += [f"{number} arguments" for number in range(least, most + 1)]
        options = [each for each in parameters if isinstance(each, click.Option)]
        offer.demands[topic] = [each.opts[0] for each in options if each.required]
        for option in options:
            for flag in option.opts:
                offer.offers[topic].append(flag if option.is_flag else f"{flag} VALUE")
                offer.offers[topic] += [f"{flag} {choice}" for choice in getattr(option.type, "choices", ())]
                if option.multiple:
                    offer.offers[topic].append(f"{flag} repeats")
                if not option.is_flag and isinstance(option.default, str | int | float | Path):
                    offer.offers[topic].append(f"{flag} is {option.default} by default")


def outputs(offer):
    """Each command's JSON keys, the files that it writes, and their columns."""
    for name, words in RUNS.items():
        result = CliRunner().invoke(main, [name, *words, "--json"], catch_exceptions=False)
        assert result.exit_code == 0, result.stderr
        offer.keys(f"bayesgeo {name}", json.loads(result.stdout))
        for path in sorted(Path(name).glob("*")):
            offer.offers[f"files of bayesgeo {name}"].append(path.name)
            if path.suffix == ".csv":
                offer.table(path.as_posix(), pd.read_csv(path))
            elif path.suffix == ".toml":
                offer.offers[f"keys of {path.as_posix()}"] += tomllib.loads(path.read_text("utf-8"))
            elif path.suffix == ".xlsx":
                for sheet in openpyxl.load_workbook(path):
                    offer.offers[f"columns of {path.as_posix()}, {sheet.title}"] += [cell.value for cell in sheet[1]]


def interface():
    """It writes into the working folder."""
    site = bg.dataset("example-site")
    site.to_csv("site.csv", index=False)
    pd.concat([site.assign(site=f"S{k}", cc=site["cc"] * (1 + k / 10)) for k in range(3)]).to_csv("archive.csv")
    offer = Offer()
    for part in (functions, shipped, results, notes, flags, outputs):
        part(offer)
    return offer.sorted()
