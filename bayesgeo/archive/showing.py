"""What the page on an archive's soils shows, worked out from its priors alone."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bayesgeo.archive.profile import main_input
from bayesgeo.archive.starting import shipped_for
from bayesgeo.comparison.contrasts import DRAWS, regional_terms
from bayesgeo.comparison.placing import named_regions
from bayesgeo.correlations.definition import Correlation
from bayesgeo.engines.normals import normal_draws
from bayesgeo.errors import quietly
from bayesgeo.fitting.calibration import uncalibrated
from bayesgeo.model.findings import Finding
from bayesgeo.model.observations import observe
from bayesgeo.model.population import Population
from bayesgeo.model.sites import sites_of, suited
from bayesgeo.model.terms import UNSTATED
from bayesgeo.results.band import LEVELS
from bayesgeo.results.coefficients import reported
from bayesgeo.results.summary import interval
from bayesgeo.soil.log_words import STEPS
from bayesgeo.strength.prior import FieldPrior
from bayesgeo.strength.spots import KINDS, Spots

# Only so many regions are shown, the best tested; and the words are for this depth, in m.
_MOST_REGIONS, WORDS_DEPTH = 14, 4.0


@dataclass(frozen=True)
class Shown:
    """One correlation. An interval is a median, and then the ends of its 90%."""

    correlation: Correlation
    finding: Finding
    # The type of test that it is shown for; and the name of the prior that it is set beside.
    test: str
    beside: str
    # By coefficient: its `published` value, and the intervals of the `world` and of the archive's `own`.
    coefficients: pd.DataFrame
    # The rest is empty with too few tests. For each mean of some tests: the input that it is `along`, the `measured`
    # and the `published` value, and the 5%, 50% and 95% values of a new test under the `world` and the `own` prior.
    along: str
    curves: dict[str, np.ndarray]
    # By region, and under '' for the archive: the interval of its average site at the archive's soil, and its `sites`.
    regions: pd.DataFrame


def shown(own: Population, finding: Finding) -> Shown:
    chosen, shipped = own.correlation, shipped_for(own.correlation)
    test, rng = own.test if own.by_test else "", np.random.default_rng(0)
    rows = pd.DataFrame(finding.profile, dtype=float).drop(columns="tests", errors="ignore").assign(test=test)
    observed = observe(chosen, rows)
    both = {"world": suited(shipped, observed).whole, "own": own.whole}
    terms = {name: normal_draws(*each.regional(""), DRAWS, rng) for name, each in both.items()}
    sites = {name: sites_of(each, observed) for name, each in both.items()}
    draws = {name: reported(each, sites[name], test or UNSTATED, terms[name]) for name, each in both.items()}
    coefficients = pd.DataFrame(
        [
            [c.centre if c.published else np.nan, *(interval(draws[x][c.name]) for x in both)]
            for c in chosen.coefficients
        ],
        [c.name for c in chosen.coefficients],
        ["published", *both],
    )
    if not len(observed.used):
        return Shown(chosen, finding, test, shipped.name, coefficients, "", {}, pd.DataFrame())
    rows, along = rows.iloc[observed.used], main_input(chosen, rows)
    inputs = {name: rows[name].to_numpy() for name in chosen.inputs}
    curves = {"along": inputs[along], "measured": rows[chosen.output].to_numpy(), "published": chosen.published(inputs)}
    with quietly():
        for name, each in {"world": shipped, "own": own}.items():
            band = uncalibrated(chosen, each).predict(rows.drop(columns=chosen.output))
            curves[name] = band.quantile(LEVELS).to_numpy()

    def level(population: Population, drawn: np.ndarray) -> np.ndarray:
        average = sites_of(population, observed)[0].linear[:, :-1].mean(axis=0)
        return chosen.scale.back(interval(chosen.centre(inputs).mean() + drawn @ average))

    world = shipped.whole
    names = sorted(named_regions(world), key=lambda name: -world.regions[name].sites)[:_MOST_REGIONS]
    levels = {
        name: [*level(world, x), world.regions[name].sites] for name, x in regional_terms(world, names, rng).items()
    }
    # A region's ordinary investigations are known apart from its research sites, and an archive is like those.
    for kind in shipped.regional_kinds:
        if kind.home in levels:
            levels[kind.home] = [*level(kind, normal_draws(*kind.regional(""), DRAWS, rng)), kind.sites]
    levels[""] = [*level(both["own"], terms["own"]), finding.layers]
    regions = pd.DataFrame.from_dict(levels, orient="index", columns=["median", "low", "high", "sites"])
    return Shown(chosen, finding, test, shipped.name, coefficients, along, curves, regions.sort_values("median"))


def strength_by_words(prior: FieldPrior) -> pd.DataFrame:
    """By the log's word: the 5%, 50% and 95% values of a UU test at a site with no tests, in kPa."""
    none = np.zeros(len(STEPS), dtype=int)
    where = (np.full((len(STEPS), 2), np.nan), none + WORDS_DEPTH)
    spots = Spots(
        none, none, none, none, *where, np.arange(len(STEPS)) * 1.0, none > 0, none + KINDS.index("uu"), none * 0.0
    )
    return pd.DataFrame(np.exp(prior.quantiles(spots, LEVELS)), STEPS)
