"""Add an archive's projects to a population, in closed form: the method's Eq 77 to 80.

Each project passes up one normal message for each value of κ, a factor on the spreads between sites. The messages add,
so time grows linearly with the projects, and a project is left out by taking its message away.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import softmax

from bayesgeo.engines import exact
from bayesgeo.engines.normals import normal_draws, square_root
from bayesgeo.model.population import Population, Spread
from bayesgeo.model.sites import Site
from bayesgeo.soil.quantities import Array

# The share of the variance between sites that the layers of one project have in common, as in Eq 69.
_OF_THE_PROJECT = 0.5
# The values of ln κ, in sds about its mean so far.
NODES = np.linspace(-3.5, 3.5, 11)
_ROUNDS = 3
# A site with so many depths says something of its kernel.
_TELLING_DEPTHS = 4


@dataclass(frozen=True)
class Message:
    """What some tests say of a shift u of their terms: exp(level + pull'u - ½ u' information u). Arrays may stack."""

    information: Array
    pull: Array
    level: Array

    def __add__(self, other: "Message") -> "Message":
        return Message(self.information + other.information, self.pull + other.pull, self.level + other.level)

    def __sub__(self, other: "Message") -> "Message":
        return Message(self.information - other.information, self.pull - other.pull, self.level - other.level)

    def effect(self, root: Array) -> tuple[Array, Array]:
        """Of a shift with the prior covariance root root': its covariance afterwards, and ln of the volume lost."""
        across = root.swapaxes(-1, -2)
        inner = np.eye(root.shape[-1]) + across @ self.information @ root
        return root @ np.linalg.solve(inner, across), np.linalg.slogdet(inner)[1]

    def through(self, root: Array) -> "Message":
        """Eq 78: with such a shift integrated out."""
        gain, volume = self.effect(root)
        mean = np.matvec(gain, self.pull)
        return Message(
            self.information - self.information @ gain @ self.information,
            self.pull - np.matvec(self.information, mean),
            self.level + 0.5 * (np.vecdot(self.pull, mean) - volume),
        )


def total(messages: Sequence[Message]) -> Message:
    return sum(messages[1:], messages[0])


def over_nodes(message: Message, covariance: Array, nodes: Array, doubt: float) -> tuple[Array, Array, float, float]:
    """Eq 79, from a message at each node of ln κ: the shift's mean and covariance, and the mean and sd of ln κ."""
    gain, volume = message.effect(square_root(covariance)[None])
    means = np.matvec(gain, message.pull)
    weight = softmax(message.level + 0.5 * (np.vecdot(message.pull, means) - volume - (nodes / doubt) ** 2))
    mean, centre = weight @ means, float(weight @ nodes)
    after = np.tensordot(weight, gain, 1) + ((means - mean).T * weight) @ (means - mean)
    # All the weight on one node shows only that the sd is well under their distance.
    sd = min(max(np.sqrt(weight @ (nodes - centre) ** 2), (nodes[1] - nodes[0]) / 3), doubt)
    return mean, (after + after.T) / 2, centre, float(sd)


@dataclass(frozen=True)
class _Heard:
    """One site, at the scatter, the kernel and the stretch that it seems to have."""

    of_terms: Message
    # Eq 80, for the shift of a.
    of_scatter: Message
    stretch: float
    kernels: Array

    @classmethod
    def of(cls, start: Population, so_far: Population, site: Site) -> "_Heard":
        parts = exact.update(so_far, site)
        own = 0.5 * np.log(np.maximum(parts.scatter**2 - start.scatter_floor**2, 1e-300))
        mean, kernels = parts.weight @ own, np.bincount(parts.kernel, parts.weight, len(start.kernels))
        statistics = np.tensordot(kernels, site.statistics, 1) if site.profile.depths else site.statistics[0]
        statistics = statistics / (start.scatter_floor**2 + np.exp(2 * mean))
        centre, sd = so_far.scatter_prior
        information = max(sd**2 - parts.weight @ (own - mean) ** 2, 0) / sd**4
        pull = (mean - centre) / sd**2 + information * (centre - start.log_scatter)
        return cls(
            Message(statistics[:-1, :-1], statistics[:-1] @ np.append(-start.mean, 1), np.zeros(())),
            Message(np.array(information), np.array(pull), np.zeros(())),
            float(parts.weight @ start.stretches[parts.stretch] ** -2.0) ** -0.5,
            kernels * (site.profile.depths >= _TELLING_DEPTHS),
        )


@dataclass(frozen=True)
class Added:
    """A population after some projects, each of which is a list of sites with no censored test.

    The start is of one region, which is in its mean. The doubt of its first spread is that of ln κ.
    """

    start: Population
    _projects: Sequence[Sequence[_Heard]]
    _nodes: Array

    @classmethod
    def of(cls, start: Population, projects: Sequence[Sequence[Site]]) -> "Added":
        so_far, centre, sd = start, 0.0, float(start.site_spread.doubt[0])
        for _ in range(_ROUNDS):
            heard = [[_Heard.of(start, so_far, site) for site in sites] for sites in projects]
            added = cls(start, heard, centre + sd * NODES)
            so_far = added.population
            centre = float(np.log(so_far.site_spread.median[0] / start.site_spread.median[0]))
            # Leaving a project out moves κ, so the nodes reach further than the doubt.
            sd = min(1.5 * float(so_far.site_spread.doubt[0]), sd)
        return added

    @cached_property
    def population(self) -> Population:
        kernels = self.start.kernel_counts + sum(site.kernels for sites in self._projects for site in sites)
        return replace(self._after(*self._totals), kernel_counts=kernels)

    def without(self, project: int) -> Population:
        """As if that project had not been added."""
        (terms, scatter), own = self._totals, total([site.of_scatter for site in self._projects[project]])
        return self._after(terms - self._messages[project], scatter - own)

    def by_group(self, groups: Sequence[Sequence[str]], size: int, rng: np.random.Generator) -> dict[str, Array]:
        """Eq 81: joint draws, (draw, term), of each group's average site. Every site of each project has a group."""
        start, spread = self.start, np.sqrt(self.population.site_spread.variance)
        parts: dict[str, list[Message]] = {}
        for sites, names in zip(self._projects, groups, strict=True):
            for name in dict.fromkeys(names):
                own = [site for site, group in zip(sites, names, strict=True) if group == name]
                parts.setdefault(name, []).append(self._of_project(own, spread))
        apart = np.sqrt(np.maximum(start.region_spread.variance, spread[: len(start.region_spread.median)] ** 2))
        root, messages = np.eye(len(spread), len(apart)) * apart, {name: total(own) for name, own in parts.items()}
        whole = total([message.through(root) for message in messages.values()])
        gain = whole.effect(square_root(start.covariance))[0]
        shared, draws = normal_draws(gain @ whole.pull, gain, size, rng), {}
        for name, message in messages.items():
            gain = message.effect(root)[0]
            draws[name] = start.mean + normal_draws(
                shared + (message.pull - shared @ message.information) @ gain, gain, size, rng
            )
        return draws

    def _of_project(self, sites: Sequence[_Heard], spread: Array) -> Message:
        """At these spreads between sites, (..., term)."""
        varying = len(self.start.terms) - self.start.shared_terms
        root = spread[..., :, None] * np.eye(spread.shape[-1], varying)
        own = [site.of_terms.through(np.sqrt(site.stretch**2 - _OF_THE_PROJECT) * root) for site in sites]
        return total(own).through(np.sqrt(_OF_THE_PROJECT) * root)

    @cached_property
    def _felt(self) -> Array:
        """The terms that some test bears on. κ leaves the spreads of the others as they are."""
        return np.any([np.diag(site.of_terms.information) > 0 for sites in self._projects for site in sites], axis=0)

    @cached_property
    def _messages(self) -> list[Message]:
        spreads = np.exp(self._nodes[:, None] * self._felt) * self.start.site_spread.median
        return [self._of_project(sites, spreads) for sites in self._projects]

    @cached_property
    def _totals(self) -> tuple[Message, Message]:
        return total(self._messages), total([site.of_scatter for sites in self._projects for site in sites])

    def _after(self, terms: Message, scatter: Message) -> Population:
        start = self.start
        shift, covariance, log_factor, doubt = over_nodes(
            terms, start.covariance, self._nodes, start.site_spread.doubt[0]
        )
        variance = 1 / (start.log_scatter_doubt**-2 + max(float(scatter.information), 0))
        return replace(
            start,
            mean=start.mean + shift,
            covariance=covariance,
            site_spread=Spread(np.exp(log_factor * self._felt) * start.site_spread.median, np.full(len(shift), doubt)),
            log_scatter=start.log_scatter + float(variance * scatter.pull),
            log_scatter_doubt=float(np.sqrt(variance)),
        )
