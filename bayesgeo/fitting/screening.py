"""Look at a site's tests before they are fitted: wild values, and doubts that the user should hear."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import logsumexp

from bayesgeo.engines import exact
from bayesgeo.engines.normals import normal_log_density
from bayesgeo.errors import count, listing
from bayesgeo.formatting import figure
from bayesgeo.model import overlap, tails
from bayesgeo.model.observations import SAME_SAMPLE, WILD, Observations
from bayesgeo.model.population import Population
from bayesgeo.model.provenance import archive_notes, region_notes, unfamiliar_soil
from bayesgeo.model.sites import Site
from bayesgeo.notes import CHOOSE, TO_READ, Note, Parts, Place, Remedy
from bayesgeo.results.forecast import Forecast, NewRows
from bayesgeo.soil.quantities import TESTS, Array
from bayesgeo.soil.table import labels, leaving_out, place, places

# A wild value is over this many times the expected one, or under its reciprocal ...
WILD_FACTOR = 4
# ... and is better explained as a slip, which one test in 200 is, to anywhere within a factor of 100.
_SLIP_DENSITY = 0.005 / (2 * np.log(100))
# More suspects than this share are scatter, not slips.
_MOST_WILD = 0.2
# One site in a hundred is this many standard deviations from the prior by chance.
_CONFLICT = 2.6
# A site that is one of this many hardly moves a prior.
_MANY_SITES = 20


def linearised(population: Population, site: Site) -> Site:
    """The site with a formula that is not linear expanded about a robust best fit."""
    if site.correlation.linear:
        return site
    from scipy.optimize import least_squares

    size = len(site.about)
    mean, covariances = exact.site_prior(population, site.region)
    sd, scatter = np.sqrt(np.diag(covariances[0])[:size]), np.exp(population.log_scatter)

    def misfit(z: Array) -> Array:
        off = (site.value - site.correlation.curve(site.inputs, mean[:size] + sd * z)) / scatter
        return np.concatenate([np.nan_to_num(off, nan=1e3, posinf=1e3, neginf=-1e3), z])

    fitted = replace(site, about=mean[:size] + sd * least_squares(misfit, np.zeros(size), loss="soft_l1", f_scale=2).x)
    return fitted if np.isfinite(fitted.linear).all() else site


def wild_values(population: Population, site: Site) -> dict[int, float]:
    """The rows of tests that look like slips, each with the value that the other tests suggest."""
    site, scale = site.select(site.bound == 0), site.correlation.scale
    unit = site.correlation.scatter.within / 0.25 if scale.name == "linear" else 1
    limit = np.log(WILD_FACTOR) * unit
    if len(site) < 3:
        return {}
    off = site.linear @ np.append(-population.regional(site.region)[0], 1)
    off = np.abs(off - np.median(off))
    suspect = off > limit
    most = max(1, int(_MOST_WILD * len(site)))
    if not 0 < suspect.sum() <= most:
        return {}
    others, suspects = site.select(~suspect), site.select(suspect)
    # The tail is there for just such tests, and would hide them.
    forecast = Forecast(replace(population, tail_chances=tails.NONE), others, exact.update(population, others))
    weight, mean, sd = forecast.mixture(NewRows.of(suspects))
    weight = weight * np.isfinite(mean)
    weight, mean = weight / weight.sum(axis=1, keepdims=True), np.nan_to_num(mean)
    log_density = normal_log_density(suspects.value[:, None], mean, sd)
    expected = (weight * mean).sum(axis=1)
    wild = logsumexp(log_density, b=weight, axis=1) < np.log(_SLIP_DENSITY / unit)
    # A value on the unfavourable side counts in any case, so it needs no proof to be pointed out.
    wild |= population.tail_side * (suspects.value - expected) > 0
    wild &= np.abs(suspects.value - expected) > limit
    return dict(zip(suspects.rows[wild].tolist(), scale.back(expected[wild]).tolist(), strict=True))


def unfavourable(observations: Observations, wild: dict[int, float], side: int) -> dict[int, float]:
    """Those of the wild values that lie on this side, -1 or +1, of what the other tests suggest."""
    return {row: expected for row, expected in wild.items() if side * (observations.measured[row] - expected) > 0}


def wild_notes(observations: Observations, wild: dict[int, float], weak: dict[int, float], kept: bool) -> list[Note]:
    """Point out the wild values, of which `weak` are on the unfavourable side."""
    notes = []
    if weak:
        remedy = leaving_out(observations.table, weak)
        way = (CHOOSE, remedy, TO_READ) if remedy else "drop that row"
        notes.append(
            Note(
                _pointed_out(observations, weak),
                " It counts, since a weak spot is what a design must allow for.",
                kind="weak-value",
                advice=("If it is a slip or a spoilt sample, correct it, or ", way, "."),
            )
        )
    slips = {row: expected for row, expected in wild.items() if row not in weak}
    if slips and kept:
        action = " Kept, as you asked, which widens the band."
        notes.append(Note(_pointed_out(observations, slips), action, kind="kept-wild"))
    elif slips:
        advice = ("Correct it, or keep it with ", Remedy("keep_wild", True), " if the soil really is so.")
        notes.append(Note(_pointed_out(observations, slips), " Left out.", kind="slip", advice=advice))
    return notes


def _pointed_out(observations: Observations, wild: dict[int, float]) -> Parts:
    correlation, row = observations.correlation, next(iter(wild))
    name = correlation.ratio[0] if observations.ratio_only[row] and correlation.ratio else correlation.output
    per = observations.divisor[row]
    more = f" So too {places(observations.table, list(wild)[1:])}." if len(wild) > 1 else ""
    return (
        place(observations.table, row),
        f"{name} is {observations.measured[row] / per:g} where the other tests "
        f"suggest about {figure(wild[row] / per, 2)}: a wild value.{more}",
    )


def doubts(prior: Population, observations: Observations, sites: Sequence[Site]) -> Iterator[Note]:
    """What the user should know about these tests under this prior."""
    table, used, correlation = observations.table, observations.used, prior.correlation
    if not sites:
        words = f"No test has a measured {correlation.output} and all the inputs: the band rests on the prior alone."
        yield Note(words, kind="prior-alone")
        return
    yield from correlation.fallbacks(observations.columns, used, "test")
    unusable = np.flatnonzero((observations.reason != "") & np.isfinite(observations.measured))
    for reason in dict.fromkeys(observations.reason[unusable]):
        rows = unusable[observations.reason[unusable] == reason]
        if reason not in (WILD, SAME_SAMPLE):
            words = f"{count(len(rows), 'measured value')} left out ({reason}): {places(table, rows)}."
            yield Note(words, kind="set-aside", place=place(table, rows[0]))
    for published in correlation.ranges:
        if len(outside := used[published.outside(observations.columns)[used]]):
            words = f"{count(len(outside), 'test')} outside the published range ({published}), and still used."
            yield Note(words, kind="outside-published", place=place(table, outside[0]))
    if censored := np.count_nonzero(observations.bound[used]):
        words = f"{count(censored, 'censored test')} (such as '>110') used as a bound, not as a measurement."
        yield Note(words, kind="censored")
    yield from _of_mixing(observations, sites)
    yield from _against_prior(prior, observations, sites)


def _of_mixing(observations: Observations, sites: Sequence[Site]) -> Iterator[Note]:
    """What is fitted together, and may not belong together."""
    layers = tuple(layer for layer in dict.fromkeys(labels(observations.table, "layer")[observations.used]) if layer)
    if len(layers) > 1:
        yield Note(
            f"The layers {listing(layers)} are fitted as one soil.",
            kind="mixed-layers",
            place=Place(layers=layers),
            advice=("If they differ, give ", Remedy("layer"), TO_READ, " to choose one."),
        )
    if len(sites) > 1 and any(not site.name for site in sites):
        yield Note("The tests that name no site are taken as one site of their own.", kind="guessed-site")
    if repeated := [site for site in sites if (site.bound == 0).sum() > 2 and np.ptp(site.value[site.bound == 0]) == 0]:
        yield Note(
            f"All measured values{_at(repeated)} are the same. If they are rounded, copied or at the "
            "instrument's limit, the band is too narrow: enter each test once, as it was measured.",
            kind="same-values",
        )
    mixed = [name for name in dict.fromkeys(observations.test[observations.used]) if name in TESTS]
    if len(mixed) > 1:
        words = f"The tests are of several types ({listing(mixed)}); the differences between them are fitted too."
        yield Note(words, kind="mixed-tests")


def _against_prior(prior: Population, observations: Observations, sites: Sequence[Site]) -> Iterator[Note]:
    if conflicts := [(site, off) for site in sites if (off := _conflict(prior, site))]:
        off, name = conflicts[0][1], prior.correlation.output
        how = f"{off:+.2g} from" if prior.correlation.scale.name == "linear" else f"{figure(np.exp(off), 2)} times"
        yield Note(
            f"The tests{_at([site for site, _ in conflicts])} disagree strongly with the {prior.name} prior: {name} is "
            f"about {how} what it expects. The band follows the tests. Check their units and the soil type.",
            kind="disagreement",
        )
    if prior.provenance.fingerprints:
        found = [overlap.seen(prior.provenance.fingerprints, overlap.keys(observations, site.rows)) for site in sites]
        if twice := [site for site, hits in zip(sites, found, strict=True) if hits.sum() >= max(3, 0.6 * len(hits))]:
            yield _trained_on(prior, twice)
    yield from archive_notes(prior)
    yield from region_notes(prior, [site.region for site in sites if site.region])
    for site in sites:
        soil = {name: observations.known(name)[site.rows] for name in prior.provenance.ranges}
        yield from unfamiliar_soil(prior, soil)


def _trained_on(prior: Population, sites: Sequence[Site]) -> Note:
    which = _at(sites) or " of this site"
    cause = f"The {prior.name} prior seems to have been trained on the tests{which}, so they count twice"
    if prior.sites >= _MANY_SITES:
        return Note(f"{cause}. Among {count(prior.sites, 'site')}, that narrows the band a little.", kind="seen-before")
    advice = ("Use the literature prior (", Remedy("prior", "literature"), ").")
    return Note(f"{cause} and the band is too narrow.", kind="counted-twice", advice=advice)


def _conflict(prior: Population, site: Site) -> float:
    """The tests' mean distance from the prior's curve, if that is too far for chance; else zero."""
    measured = site.bound == 0
    if not measured.any():
        return 0
    mean, covariances = exact.site_prior(prior, site.region)
    average = site.linear[measured].mean(axis=0)
    design, off = average[: len(mean)], average[-1] - average[: len(mean)] @ mean
    variance = design @ covariances[0] @ design + np.exp(2 * prior.log_scatter) * (0.3 + 0.7 / measured.sum())
    return float(off) if off**2 > _CONFLICT**2 * variance else 0


def _at(sites: Sequence[Site]) -> str:
    names = [site.name for site in sites if site.name]
    return f" at {listing(names, most=4)}" if names else ""
