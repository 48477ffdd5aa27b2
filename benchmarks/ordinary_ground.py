"""How good and how honest is `bayesgeo.rank` on ordinary ground investigations that its priors have never seen?

Each fold's priors are trained as the shipped ones are: on the research databases and the other folds' projects. A
correlation with too few sites there, or only one region, has its literature prior.

With the task eu50, Fukui's UU tests are scored too, against the yardstick of regression.py trained on the same tests.
"""

import json
import runpy
import time
from pathlib import Path

import ground
import numpy as np
import pandas as pd
from folds import arguments
from regression import Regression, scores, summarised

import bayesgeo as bg
from bayesgeo.archive.material import Material
from bayesgeo.archive.teaching import nothing_yet, taught
from bayesgeo.curves.prior import CURVE, curve_prior_from
from bayesgeo.joint.prior import JOINT, joint_prior_from
from bayesgeo.model.priors import LITERATURE
from bayesgeo.routes.candidates import candidates_for
from bayesgeo.soil.quantities import QUANTITIES

HERE = Path(__file__).resolve().parent
RECIPE = runpy.run_path(str(HERE.parent / "scripts" / "build_populations.py"))
OTHER_PRIORS = {
    CURVE: (curve_prior_from, RECIPE["curve_tables"]),
    JOINT: (joint_prior_from, runpy.run_path(str(HERE.parent / "scripts" / "build_joint.py"))["joint_tables"]),
}
TARGETED = ["su-stiff", "su-soft", "cc", "cr", "sigma_p"]


def kept_or_trained(name, tables, kept, label):
    """The prior of the oedometer curve, or of the joint ground."""
    path, (parse, chosen) = kept and kept / f"{name}.{label}.json", OTHER_PRIORS[name]
    if path and path.exists():
        return parse(json.loads(path.read_text("utf-8")))
    document = taught(nothing_yet("world"), Material({name: chosen(tables)}), LITERATURE).documents[name]["prior"]
    if path:
        path.write_text(json.dumps(document), encoding="utf-8")
    return parse(document)


def priors_for(task, samples, tables, kept, label, regions=2):
    """A prior for each correlation that the task's columns can feed, and the longest that one took to train.

    Where rows lack su, a chain estimates it, so its correlations are trained too; and so are those of the indices that
    an oedometer curve is centred on. One with fewer `regions` has its literature prior.
    """
    (quantity, _, inputs), rows = ground.TASKS[task], ground.rows_of(task, samples)
    priors, longest = {JOINT: kept_or_trained(JOINT, tables, kept, label)}, 0.0
    if "eoed_stress" in inputs:
        priors[CURVE] = kept_or_trained(CURVE, tables, kept, label)
        for index in ("sigma_p", "cc"):
            priors |= priors_for(index, samples, tables, kept, label, regions)[0]
    links = ["su"] if quantity != "su" and "su" in inputs and rows["su"].isna().any() else []
    for each in (each for name in (quantity, *links) for each in candidates_for(name, (), rows, links or ["su"])[0]):
        path = kept and kept / f"{each.id}.{label}.json"
        if path and path.exists():
            priors[each.id] = bg.load(path)
            continue
        table = RECIPE["training_table"](each, tables)[0]
        if table["site"].nunique() < 5 or len(set(table["region"]) - {""}) < regions:
            priors[each.id] = "literature"
            continue
        start, priors[each.id] = time.perf_counter(), bg.train(each, table)
        longest = max(longest, time.perf_counter() - start)
        if path:
            priors[each.id].save(path)
    return priors, longest


def tables_without(fold, samples, compression):
    """The ordinary investigations of the other folds, by source."""
    tables = RECIPE["investigations"](samples[samples["fold"] != fold].drop(columns="fold"))
    return tables | {RECIPE["COMPRESSION"]: compression[compression["fold"] != fold]}


def all_priors(fold, options):
    """For every task with a laboratory's index tests, as a whole report needs them."""
    samples, priors = RECIPE["samples_in"](options.data), {}
    tables = RECIPE["databases"](options.data) | tables_without(
        fold, samples, RECIPE["compression_tests"](options.data)
    )
    for task in ("su-stiff", "su-soft", "eoed", "eu50"):
        priors |= priors_for(task, samples, tables, options.keep, fold)[0]
    return priors


def scored(task, samples, priors):
    """`ground.score_sites`, with the characteristic mean of the unseen tests over their measured mean."""
    quantity, ratios = ground.TASKS[task][0], []

    def predict(priors, given, rows, levels):
        band = bg.rank(quantity, pd.concat([given, rows], ignore_index=True), prior=priors).predict(rows)
        ratios.append(band.characteristic() / samples.loc[rows.index, quantity].mean() if len(given) else np.nan)
        return band.quantile(levels).to_numpy()

    scores = ground.score_sites(task, samples, priors, predict)
    unsafe = np.greater(ratios, 1) if QUANTITIES[quantity].unfavourable == "low" else np.less(ratios, 1)
    return scores.assign(unsafe=np.where(np.isnan(ratios), np.nan, unsafe), kept=ratios)


def scored_uu(tests, others, priors):
    """Each site's UU tests of eu50: given nothing, given its unconfined tests, and each given the other UU tests."""
    yardstick, records = Regression.of(ground.rows_of("eu50", others), "eu50"), []
    for site, rows in ground.rows_of("eu50", tests).groupby("site"):
        uu, uc = (rows[rows["test"] == test] for test in ("uu", "uc"))
        episodes = [("none", uu[:0], uu)] if len(uu) else []
        episodes += [("unconfined", uc, uu)] if len(uu) and len(uc) else []
        episodes += [("other UU", uu.drop(row), uu.loc[[row]]) for row in uu.index if len(uu) > 1]
        for scheme, given, unseen in episodes:
            hidden = unseen.drop(columns="eu50")
            band = bg.rank("eu50", pd.concat([given, hidden], ignore_index=True), prior=priors).predict(hidden)
            both = {"ours": band.quantile(ground.LEVELS).to_numpy()}
            both["yardstick"] = yardstick.quantiles(given, hidden, ground.LEVELS)
            for model, quantiles in both.items():
                own = scores(quantiles, unseen["eu50"], ground.LEVELS)
                records.append({"model": model, "scheme": scheme, "site": site, **own})
    return records


def main() -> None:
    options = arguments(
        __doc__,
        alone="train on the ordinary investigations alone, as the yardstick is",
        abroad="leave out all the investigations of the scored site's country, not only its fold",
        narrow="with --abroad, also train the correlations that then have only one region left",
    )
    samples = RECIPE["samples_in"](options.data)
    fold = samples.pop("fold")
    fold = samples["region"] if options.abroad else fold
    research, summaries = {} if options.alone else RECIPE["databases"](options.data), {}
    compression, uu = RECIPE["compression_tests"](options.data), []
    moduli = pd.concat([samples.assign(fold=fold), compression], ignore_index=True)
    if options.abroad:
        compression = compression.assign(fold=compression["region"])
    for task in options.tasks or ground.TASKS:
        parts, longest = [], 0.0
        for k in sorted(set(fold[ground.rows_of(task, samples).index])):
            tables = research | tables_without(k, samples.assign(fold=fold), compression)
            label = "-".join([str(k), *(flag for flag in ("alone", "narrow") if getattr(options, flag))])
            priors, seconds = priors_for(task, samples, tables, options.keep, label, 1 if options.narrow else 2)
            parts.append(scored(task, samples[fold == k], priors))
            if task == "eu50" and not options.abroad:
                uu += scored_uu(moduli[moduli["fold"] == k], moduli[moduli["fold"] != k], priors)
            longest = max(longest, seconds)
        summaries[task] = ground.summarise(pd.concat([part for part in parts if len(part)]))
        print(f"{task}: the longest training took {longest:.0f} s", flush=True)

    results = pd.concat(summaries, names=["task", "scheme"])
    yardstick = pd.read_csv(HERE / "ground-yardsticks.csv").set_index(["task", "scheme"])
    results["ratio"] = results["crps"] / yardstick["crps"]
    print(results.round(3).to_string())

    def pooled(part):
        mean = (
            part.assign(ratio=np.log(part["ratio"])).mul(part["sites"], axis=0).sum(min_count=1) / part["sites"].sum()
        )
        return pd.Series({"ratio": np.exp(mean["ratio"]), **mean[["below", "above", "unsafe"]]})

    print("\nBy task\n" + results.groupby("task", sort=False).apply(pooled).iloc[:, :3].round(3).to_string())
    if uu:
        print("\neu50 by UU\n" + summarised(uu, ["scheme"]).round(3).to_string())
    if len(targeted := results.query("task in @TARGETED")):
        print(f"\nOver {', '.join(TARGETED)}: {pooled(targeted)['ratio']:.3f}")
        print(targeted.groupby("scheme", sort=False).apply(pooled).round(3).to_string())


if __name__ == "__main__":
    main()
