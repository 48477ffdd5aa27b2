"""How far does an archive of a few projects take priors that have seen none from their country?

For each fifth of a country's projects, an archive is drawn at random from the other four fifths, and learned as
`bayesgeo.learn` does it. It starts from the priors of `ordinary_ground.py --abroad`. The gap is from those to that
script's usual priors, which are trained on all of the four fifths. The tasks and the scoring are that script's too.
"""

import ground
import numpy as np
import pandas as pd
from folds import arguments
from ordinary_ground import RECIPE, priors_for, tables_without

import bayesgeo as bg
from bayesgeo.archive.material import Material, material_of
from bayesgeo.archive.reading import read_archive
from bayesgeo.archive.teaching import nothing_yet, taught
from bayesgeo.model.findings import Finding, scores_table
from bayesgeo.pace import briskly
from bayesgeo.progress import watched
from bayesgeo.routes.priors import by_id

TASKS = {"UK": ["su-stiff", "eoed", "cr"], "Japan": ["su-soft", "eoed", "cc", "sigma_p", "eu50"]}
# How many archives of each size are drawn for each fifth. Britain has about 29 projects to draw from.
SIZES = {3: 2, 10: 4, 30: 1}
AT_HOME = ("su-depth", "su-liquidity", "su-spt-stroud", "eoed-water", "cc-koppula", "cr-water")


def scored(country, samples, priors, archive):
    def predict(quantity, given, rows, levels):
        both = pd.concat([given, rows], ignore_index=True)
        return bg.rank(quantity, both, priors | (by_id(archive, both) or {})).predict(rows).quantile(levels).to_numpy()

    parts = {task: ground.score_sites(task, samples, ground.TASKS[task][0], predict) for task in TASKS[country]}
    return pd.concat([part.assign(task=task) for task, part in parts.items() if len(part)])


def trained(country, samples, tables, kept, label):
    every = (priors_for(task, samples, tables, kept, label)[0] for task in TASKS[country])
    return {name: prior for priors in every for name, prior in priors.items()}


def after(investigations, start):
    """Only the priors that the tasks use are learned, since the others would start from shipped ones."""
    material = material_of(investigations, "an archive", "")
    material = Material({name: own for name, own in material.tables.items() if name in start})
    return taught(nothing_yet("archive"), material, start, scored=False)


def of_country(country, samples, compression, research, options):
    abroad = tables_without(country, *(x.assign(fold=x["region"]) for x in (samples, compression)))
    start, own = (
        trained(country, samples, research | abroad, options.keep, country),
        samples.query("region == @country"),
    )
    read = {x.name: x for x in read_archive(own.drop(columns=["region", "fold"]), {}, "", None) if not x.doubt}
    print(f"{country}: {len(read)} of {own['project'].nunique()} projects can be learned from", flush=True)
    rng = np.random.default_rng(0)
    for fold, hidden in own.groupby("fold"):
        others = sorted(set(read) - set(hidden["project"]))
        home = trained(country, samples, research | tables_without(fold, samples, compression), options.keep, fold)
        cases = [("abroad", start, None), ("all", home, None)]
        for size, times in SIZES.items():
            drawn = (rng.permutation(others)[:size] for _ in range(times))
            cases += [(str(size), start, after([read[name] for name in names], start)) for names in drawn]
        for name, *priors in cases:
            yield scored(country, hidden, *priors).assign(country=country, priors=name)


def at_home(folder):
    """The page's own scores, of archives of five British investigations under the shipped priors, which know Britain.

    They are from more-ags. A project that a shipped prior has learned from is neither added to it nor scored.
    """
    read = [each for each in read_archive(RECIPE["found"](folder, "more-ags"), {}, "", None) if not each.doubt]
    order, sums = np.random.default_rng(0).permutation(len(read)), {}
    # Each is scored on the other five of its six.
    for drawn in order[: len(order) // 6 * 6].reshape(-1, 6):
        material = material_of([read[k] for k in drawn], "an archive", "")
        material = Material({name: own for name, own in material.tables.items() if name in AT_HOME})
        for name, finding in taught(nothing_yet("archive"), material, {}).findings.items():
            sums[name] = sums.get(name, Finding()) + finding
    return scores_table(sums).round(3).to_string()


def summary(scores):
    """A layer weighs the same in each way of giving it tests."""
    keys = ["country", "priors", "task", "scheme", "site"]
    by_site = scores.groupby(keys)[["crps", "below", "above"]].mean()

    def table(*levels):
        mean = by_site.groupby(["country", *levels, "priors"]).mean()
        crps = mean["crps"].unstack()
        closed = crps.rsub(crps["abroad"], axis=0).div(crps["abroad"] - crps["all"], axis=0).stack()
        return mean.assign(closed=closed).round(3).to_string()

    return "\n\n".join([table("task"), table("scheme"), table()])


def main() -> None:
    options = arguments(__doc__)
    samples, compression = RECIPE["samples_in"](options.data), RECIPE["compression_tests"](options.data)
    research = RECIPE["databases"](options.data)
    with briskly(), watched(lambda _: None):
        parts = [
            part
            for name in options.tasks or TASKS
            for part in of_country(name, samples, compression, research, options)
        ]
        print(summary(pd.concat(parts)), flush=True)
        if "UK" in (options.tasks or TASKS):
            print(f"\nFive investigations at home\n{at_home(options.data)}")


if __name__ == "__main__":
    main()
