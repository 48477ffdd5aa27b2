"""Compare regions, or any groups of tests, in one joint fit."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.comparison import contrasts
from bayesgeo.comparison.contrasts import DRAWS, Group
from bayesgeo.comparison.placing import named_regions, place
from bayesgeo.correlations.definition import Correlation
from bayesgeo.correlations.library import CorrelationLike
from bayesgeo.correlations.library import correlation as find_correlation
from bayesgeo.errors import InputError, count, listing, suggest, warn
from bayesgeo.fitting.calibration import calibrate, generator, uncalibrated
from bayesgeo.formatting import Displayed
from bayesgeo.model.observations import observe
from bayesgeo.model.population import Population
from bayesgeo.model.priors import PriorLike, resolve
from bayesgeo.model.sites import joined_inputs
from bayesgeo.model.terms import UNSTATED
from bayesgeo.notes import Note, Remedy, ordered
from bayesgeo.results.coefficients import folded
from bayesgeo.results.fit import Fit
from bayesgeo.soil.table import Rows, as_table, labels

_MOST_GROUPS = 100


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Displayed):
    """Groups under one correlation. Get one from `bayesgeo.compare`."""

    # By group: `sites`, `tests`, the `bias` against the published formula, each coefficient, and the `scatter`.
    groups: pd.DataFrame
    # For each pair: the `ratio`, the `probability` that they differ by more than the margin, and a `sentence`.
    pairs: pd.DataFrame
    # How the variance divides between groups, sites and tests.
    variance: pd.DataFrame
    # Where a single site stands among the regions; else empty.
    placement: str
    # The joint fit; with no tests of the user's, the prior alone.
    fit: Fit
    notes: tuple[Note, ...]
    # What is known of every group; `prior` gives it for one.
    population: Population
    # An archive's, where it stands among the regions.
    archive: Population | None = None

    def prior(self, group: str) -> Population:
        """The prior for a new site in this group, for `calibrate`.

        Args:
            group: One of those in `groups`.

        Returns:
            A population.

        Example:
            >>> fit = bg.calibrate("cc-koppula", prior=comparison.prior("Japan"))
        """
        if group not in self.groups.index:
            names = list(self.groups.index)
            raise InputError(
                f"There is no group {group!r}.{suggest(group, names)} There are {listing(names)}.", kind="unknown-name"
            )
        if self.archive and group == self.archive.name:
            return self.archive
        return replace(self.population, name=group, home=group)

    def plot(self, ax: Any = None) -> Any:
        """Draw each group's bias with its interval.

        Args:
            ax: The matplotlib axes to draw on; by default new ones.

        Returns:
            The axes.

        Example:
            >>> ax = comparison.plot()
        """
        from bayesgeo.plots.comparison import plot_forest

        return plot_forest(self, ax=ax)

    def plot_bands(self, ax: Any = None) -> Any:
        """Draw the bands of the best-tested groups over each other.

        Args:
            ax: The matplotlib axes to draw on; by default new ones.

        Returns:
            The axes.

        Example:
            >>> ax = comparison.plot_bands()
        """
        from bayesgeo.plots.comparison import plot_group_bands

        return plot_group_bands(self, ax=ax)

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        return f"Groups under {self.fit.correlation.id}. {self.placement}".strip(), self.groups


def compare(
    correlation: CorrelationLike,
    data: Rows | Mapping[str, pd.DataFrame] = None,
    by: str = "region",
    margin: float = 0.1,
    prior: PriorLike = None,
    seed: int = 0,
    *,
    keep_wild: bool = False,
) -> Comparison:
    """Compare regions, or any groups of tests, in one joint fit with the sites nested in them.

    With no data, it compares the regions of the shipped population. With one site, it places that site among them.

    Args:
        correlation: An id of the `catalogue`, the path of a model file, or a correlation.
        data: A table of tests in the package's names and units, or a dict of tables by group.
        by: The column of the groups' names.
        margin: The difference that matters, as a share.
        prior: As in `calibrate`; but a joint fit starts by default from "literature".
        seed: A whole number from 0 up. The same seed gives the same answer.
        keep_wild: Whether to keep a wild value on the favourable side, which is otherwise left out as a slip.

    Returns:
        A comparison.

    Example:
        >>> comparison = bg.compare("cc-koppula")
        >>> table = comparison.groups[["sites", "bias"]]
    """
    chosen, rng = find_correlation(correlation), generator(seed)
    if not (isinstance(margin, Real) and 0 < margin < 5):
        raise InputError(f"The margin is {margin!r}. Give a share, such as 0.1 for 10%.")
    if isinstance(data, Mapping) and data and all(isinstance(part, pd.DataFrame) for part in data.values()):
        data = pd.concat([part.assign(**{by: name}) for name, part in data.items()], ignore_index=True)
    table = as_table(data)
    if by not in table and by != "region":
        known = [str(name) for name in table]
        raise InputError(
            f"The table has no column {by!r} to compare by.{suggest(by, known)} It has {listing(known)}.",
            kind="unknown-name",
        )
    group, site = labels(table, by), labels(table, "site")
    # A site that two groups share, such as one with two layers, is a site in each.
    nested = table.assign(region=group, site=np.where((site == "") | (site == group), group, group + ": " + site))
    used = observe(chosen, nested.assign(site="")).used
    names = [name for name in dict.fromkeys(group[used]) if name]
    if len(names) < 2:
        if len(set(site[used])) > 1 or by != "region" or (len(table) and not len(used)):
            raise InputError(
                f"The tests of {chosen.output} fall in {count(len(names), 'group')} of {by}, and a comparison needs "
                "two.",
                kind="too-few-tests",
                advice=("Choose another column with ", Remedy("by"), ", such as site or layer."),
            )
        return _among_regions(chosen, table, prior, margin, seed, keep_wild)
    if len(names) > _MOST_GROUPS:
        raise InputError(
            f"{by} has {len(names)} groups. Compare up to {_MOST_GROUPS}, by a column of labels.", kind="too-large"
        )
    notes = []
    if ungrouped := int((group[used] == "").sum()):
        notes.append(Note(f"{count(ungrouped, 'test')} with no {by} left out.", kind="set-aside"))
    fit = calibrate(chosen, nested[group != ""], prior or "literature", seed=seed, keep_wild=keep_wild)
    return _among_groups(fit, margin, rng, notes)


def _among_groups(fit: Fit, margin: float, rng: np.random.Generator, notes: list[Note]) -> Comparison:
    """From a joint fit whose regions are the groups."""
    chosen, population, sites = fit.correlation, fit.population, [each.site for each in fit.forecasts]
    members = defaultdict(list)
    for each in fit.forecasts:
        members[each.site.region or ""].append(each)
    regional = any(len(own) > 1 for own in members.values())
    terms, groups = contrasts.regional_terms(population, list(members), rng), []
    for name, forecasts in members.items():
        own = [each.site for each in forecasts]
        if regional:
            shifts = folded(population, sites, fit.test, terms[name])
        else:
            shifts = folded(population, own, fit.test, forecasts[0].posterior.sample(DRAWS, generator(fit.seed)).mean)
        scatter = np.exp(np.mean([np.log(each.posterior.scatter).mean() for each in forecasts]))
        groups.append(Group(name, shifts, joined_inputs(own), scatter, len(own), sum(map(len, own))))
    if not regional:
        words = "Each group is a single site, so this compares those sites, and says little of their regions."
        notes.append(Note(words, kind="few-sites"))
    elif single := [group.name for group in groups if group.sites == 1]:
        words = f"A single site stands for {listing(single)}, whose interval is wide and drawn towards the rest."
        notes.append(Note(words, kind="few-sites"))
    design = np.vstack([site.linear[:, : len(population.terms)] for site in sites])
    pairs = contrasts.pair_table(chosen, groups, margin, regional)
    if apart := int((~pairs["overlap"]).sum()):
        words = f"In {count(apart, 'pair')} of groups the inputs do not overlap, so the ratio extrapolates."
        notes.append(Note(words, kind="extrapolated"))
    variance = contrasts.variance_table(population, design)
    return Comparison(
        contrasts.group_table(chosen, groups), pairs, variance, "", fit, ordered([*fit.notes, *warn(notes)]), population
    )


def _among_regions(
    chosen: Correlation, table: pd.DataFrame, prior: PriorLike, margin: float, seed: int, keep_wild: bool
) -> Comparison:
    given = resolve(chosen, prior)[0]
    population = replace(given.world, name=given.start, likeness=None) if given.start and given.kinds else given.whole
    regions = named_regions(population)
    if len(regions) < 2:
        raise InputError(
            f"The {population.name} prior of {chosen.id} has no regions to compare.",
            kind="bad-prior",
            advice=("Give a table with two groups or more, and name their column with ", Remedy("by"), "."),
        )
    fit = (
        calibrate(chosen, table, population, seed=seed, keep_wild=keep_wild)
        if len(table)
        else uncalibrated(population.correlation, population, seed)
    )
    inputs = {name: np.array([value]) for name, value in chosen.typical.items()}
    groups = [
        Group(
            name,
            folded(population, [], population.test or UNSTATED, terms),
            inputs,
            float(np.exp(population.log_scatter)),
            population.regions[name].sites,
            population.regions[name].tests,
        )
        for name, terms in contrasts.regional_terms(population, regions, generator(seed)).items()
    ]
    if given.start:
        terms = contrasts.regional_terms(given.whole, [""], generator(seed))[""]
        shifts, scatter = folded(given.whole, [], population.test or UNSTATED, terms), float(np.exp(given.log_scatter))
        groups.append(Group(given.name, shifts, inputs, scatter, given.sites, given.tests))
    design = np.zeros((1, len(population.terms)))
    design[0, : len(chosen.coefficients)] = chosen.slopes(inputs)
    return Comparison(
        contrasts.group_table(chosen, groups),
        contrasts.pair_table(chosen, groups, margin, regional=True),
        contrasts.variance_table(population, design),
        place(fit).sentence if fit.sites else "",
        fit,
        fit.notes if fit.sites else (),
        population,
        given if given.start else None,
    )
