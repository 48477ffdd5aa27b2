"""What the public sites say of the literature priors' widths: python scripts/literature_widths.py FOLDER [ID ...]

FOLDER is as for build_populations.py. Each site is taken to be a fresh draw about the published formula, and the widths
are those under which all the sites are most probable. The first table is for the model files, and the second for the
constants of bayesgeo/model/literature.py, which the first takes as they are. Three rules err on the wide side:

- A strength's level takes in a test type's width, since a band may be for the test that the formula was made for.
- Sites from fewer than five regions can widen a width, and cannot narrow it.
- Some published profiles are smoothed, and have next to no scatter. So the spread of the scatter between sites is held
  to 0.7, and the median is raised to keep the scatter that one site in ten exceeds.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from build_populations import asked, public_tables, training_table
from scipy.optimize import minimize
from scipy.special import softmax

import bayesgeo as bg
from bayesgeo.archive.teaching import LEAST_SITES
from bayesgeo.engines import marginal
from bayesgeo.engines.pooling import Pool
from bayesgeo.fitting.calibration import prepare
from bayesgeo.fitting.pilot import piloted
from bayesgeo.model.literature import SITE_SHARE, TEST_DOUBT, TEST_SITE_SPREAD, literature
from bayesgeo.model.observations import observe
from bayesgeo.model.terms import DEPTH_TERMS

# The sd of ln(width) about the model file's, which matters only where the sites say little.
DOUBT = 0.5
MANY_REGIONS, WIDEST_SPREAD = 5, 0.7


def widths(pool: Pool, everything_free: bool) -> dict[str, float]:
    """Each term's sd at an unknown site; `within`, the median scatter; and `spread`, the sd of its logarithm."""
    prior, active = pool.prior, pool.active
    # Only a site's own share of the variance is ever stretched.
    stretches = np.sqrt(1 + SITE_SHARE * (prior.stretches**2 - 1))
    arrays = marginal.pack(Pool(replace(prior, stretches=stretches), pool.sites))
    total = np.sqrt(np.diag(prior.regional(None)[1]) + prior.site_spread.variance)[active]
    start = np.concatenate([np.log(total), [prior.log_scatter, np.log(prior.scatter_prior[1])]])
    centres, shares = np.tile(prior.mean[active], len(pool.sites)), np.log(softmax(np.log(prior.kernel_counts)))
    names = [*np.array(prior.terms)[active], "within", "spread"]
    moves = np.eye(len(names))
    if not everything_free:
        moves[np.isin(names, DEPTH_TERMS), -2] = 1
        moves = moves[:, [":" not in name for name in names]]

    def downhill(z: np.ndarray) -> tuple[float, np.ndarray]:
        x = start + moves @ z
        found = marginal.log_likelihood(np.concatenate([centres, x[:-2], shares, [x[-2], np.exp(x[-1])]]), *arrays)
        gradient = np.append(found[len(centres) :][: len(active)], [found[-3], found[-2] * np.exp(x[-1])])
        return 0.5 * z @ z / DOUBT**2 - found[-1], z / DOUBT**2 - gradient @ moves

    best = minimize(downhill, np.zeros(moves.shape[1]), jac=True, method="L-BFGS-B", options={"gtol": 0.05}).x
    return dict(zip(names, np.exp(start + moves @ best), strict=True))


def for_the_file(pool: Pool) -> dict[str, tuple[float, float]]:
    """Each width of the model file: as it is, and as the sites would have it."""
    each, found = pool.prior.correlation, widths(pool, everything_free=False)
    found["within"] *= np.exp(1.28 * max(found["spread"] - WIDEST_SPREAD, 0))
    found["spread"] = min(found["spread"], WIDEST_SPREAD)
    if each.output == "su":
        level = each.coefficients[0].name
        found[level] = np.linalg.norm([found[level], TEST_DOUBT, TEST_SITE_SPREAD])
    given = {term.name: term.sd for term in (*each.coefficients, *each.departures)}
    given |= {"within": each.scatter.within, "spread": each.scatter.spread}
    few = len(set(pool.regions) - {None}) < MANY_REGIONS
    return {name: (width, max(found[name], width * few)) for name, width in given.items()}


def main() -> None:
    folder, names = asked(__doc__)
    tables, own, common = public_tables(folder), [], []
    for each in map(bg.correlation, names or bg.catalogue().index):
        table = training_table(each, tables)[0]
        if table["site"].nunique() < LEAST_SITES or not each.linear:
            continue
        prepared = prepare(literature(each), observe(each, table), keep_wild=False)
        sites = [site.select(site.bound == 0) for site in prepared.pool.sites if not site.bound.all()]
        pool = Pool(prepared.pool.prior, sites)
        own += [(each.id, len(sites), name, *pair) for name, pair in for_the_file(pool).items()]
        sds = widths(pool, everything_free=True)
        shown = {f"sd of {term} over the scatter": sds[term] / sds["within"] for term in DEPTH_TERMS if term in sds}
        if each.output == "su":
            pilot = piloted(prepared.pool.prior, prepared.observations, sites)
            shown |= {f"scatter by {t}": np.exp(x) for t, x in pilot.scatter_factors.items() if t in sds}
            shown |= {f"sd of {term}": sd for term, sd in sds.items() if term.startswith("test:")}
            shown |= {f"chance of tail {k}": chance for k, chance in enumerate(pilot.tail_chances)}
        common += [(name, len(sites), value) for name, value in shown.items()]
    print(pd.DataFrame(own, columns=["id", "sites", "width", "file", "evidence"]).round(3).to_csv(index=False))
    table = pd.DataFrame(common, columns=["constant", "sites", "value"]).groupby("constant")
    print(table.apply(lambda part: np.average(part["value"], weights=part["sites"])).round(2).to_string())


if __name__ == "__main__":
    main()
