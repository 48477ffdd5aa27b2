"""Would the next borehole have borne the report out? Each is hidden in turn, but for its position and its log.

The investigations are dealt into five folds, with those of one scheme together. The field's prior is trained without
the fold that is scored, and the correlations have their literature priors, so nothing has seen the scored tests.
"""

import json
import re
import sys
from functools import partial
from pathlib import Path

import holes
import pandas as pd
from folds import arguments

from bayesgeo.ground import Project, Working, assessed, ground_model, read_files
from bayesgeo.pace import briskly
from bayesgeo.strength.prior import FIELD, field_prior_from
from bayesgeo.strength.training import trained

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "scripts"))
from build_field import evidence_in, found

FOLDS = 5
# The files of one scheme, which share their ground, their drillers and their laboratory.
SCHEMES = ("541241", "gcc-19934", "19-095|portadown|lurgan")


def folds_of(names):
    """By the name of each investigation."""
    scheme = {name: next((each for each in SCHEMES if re.search(each, name)), name) for name in names}
    order = sorted(set(scheme.values()))
    return {name: order.index(scheme[name]) % FOLDS for name in names}


def prior_without(fold, folds, evidence, kept):
    path = kept and kept / f"{FIELD}.{fold}.json"
    if path and path.exists():
        return field_prior_from(json.loads(path.read_text("utf-8")))
    prior = trained([site for name, own in evidence.items() if folds[name] != fold for site in own])
    if path:
        path.write_text(json.dumps(prior.document), encoding="utf-8")
    return prior


def predict(prior, files, points):
    """As `bg.assess(files).at(points)`, under these priors."""
    project = Project(files=files)
    reading = read_files(project, files)
    ground = ground_model(reading, project, prior)
    works = [Working(layer, project, "literature").advance("su") for layer in ground.layers]
    return assessed(project, reading, ground, works).at(points)


def main() -> None:
    options = arguments(__doc__)
    tests = pd.read_csv(found(options.data, "holes") / "tests.csv", dtype={"location": str})
    root, scored = found(options.data, "more-ags").parent, []
    with briskly():
        evidence = evidence_in(options.data)
        folds = folds_of([*evidence])
        for fold in range(FOLDS):
            prior = prior_without(fold, folds, evidence, options.keep)
            for name, own in tests.groupby("delivery"):
                if folds[name] == fold:
                    scored.append(holes.score([root / name], own, partial(predict, prior)))
    table = pd.concat(scored)
    if options.keep:
        table.to_csv(options.keep / "hidden-holes.csv", index=False)
    each = {name: holes.summarise(own) for name, own in table.groupby("delivery") if len(own) >= 5}
    print(
        pd.DataFrame(each).T.iloc[:, 1:].round(2).to_string(), holes.summarise(table).round(3).to_string(), sep="\n\n"
    )


if __name__ == "__main__":
    main()
