"""A site among the sites that a population was trained on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bayesgeo.engines import exact
from bayesgeo.errors import listing
from bayesgeo.model.population import Population
from bayesgeo.results.band import LEVELS
from bayesgeo.results.fit import Fit
from bayesgeo.soil.quantities import Array

# A region with fewer sites is not named.
LEAST_SITES = 3
_DRAWS = 4000
_WORDS = {
    **dict.fromkeys(["su", "sur", "tau", "phi"], "stronger"),
    **dict.fromkeys(["eu50", "eu10", "gu50", "gmax", "eoed", "modulus_number"], "stiffer"),
    **dict.fromkeys(["cc", "cr", "cam_lambda", "lambda_star"], "more compressible"),
    "st": "more sensitive",
}


@dataclass(frozen=True)
class Placement:
    """The share of the population's sites that this one is above, and the regions most like it."""

    share: float
    closest: tuple[str, ...]
    sentence: str


def named_regions(population: Population) -> list[str]:
    return sorted(name for name, region in population.regions.items() if name and region.sites >= LEAST_SITES)


def _level(fit: Fit, rng: np.random.Generator) -> tuple[Array, Array]:
    """The columns of the terms at the mean of a site's tests, and draws of what its own terms add there."""
    (forecast,), count = fit.forecasts, len(fit.prior.terms)
    average = forecast.site.linear[:, :count].mean(axis=0)
    return average, forecast.posterior.sample(_DRAWS, rng).mean[:, :count] @ average


def among_regions(fit: Fit) -> pd.DataFrame:
    """The property at the mean of a site's tests: under '' for the site, and for an untested site of each region.

    `low` and `high` are the ends of the 90% interval of the `median`, and `sites` those behind it.
    """
    population, site, rng = fit.prior, fit.forecasts[0].site, np.random.default_rng(fit.seed)
    (average, own), regions = _level(fit, rng), named_regions(population)
    shifts = [own, *(exact.untested(population, name).sample(_DRAWS, rng).mean @ average for name in regions)]
    levels = fit.correlation.centre(site.inputs).mean() + np.quantile(shifts, LEVELS, axis=1).T
    table = pd.DataFrame(fit.correlation.scale.back(levels), ["", *regions], ["low", "median", "high"])
    return table.assign(sites=[1, *(population.regions[name].sites for name in regions)])


def place(fit: Fit) -> Placement:
    """Where a fit's one site stands among its prior's sites, at the same inputs, depths and test type."""
    population, rng = fit.prior, np.random.default_rng(fit.seed)
    average, own = _level(fit, rng)
    anywhere = exact.untested(population, None).sample(_DRAWS, rng).mean @ average
    share = float((own > anywhere).mean())
    distance = {
        name: abs(population.regional(name)[0] @ average - np.median(own)) for name in named_regions(population)
    }
    closest = tuple(sorted(distance, key=distance.__getitem__)[:3])
    word = _WORDS.get(fit.correlation.output, f"higher in {fit.correlation.output}")
    whose = "the world's" if population.name == "world" else f"the {population.name} prior's"
    if population.leaning:
        # A blend stands for the sites that are like this one, whose regions it does not tell apart.
        whose, closest = "similar", ()
    sentence = (
        f"For its {listing(fit.correlation.inputs)}, this clay is {word} than about "
        f"{np.clip(5 * round(20 * share), 1, 99)}% of {whose} sites"
    )
    return Placement(share, closest, sentence + (f", and closest to those of {listing(closest)}." if closest else "."))
