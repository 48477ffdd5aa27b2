"""A prior: a distribution over what describes a population of sites. The literature prior is one too."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from bayesgeo.correlations.definition import Correlation
from bayesgeo.errors import count, listing
from bayesgeo.model.depth import Kernels
from bayesgeo.model.predictors import Joint, Predictors
from bayesgeo.notes import Note
from bayesgeo.overwriting import check_not_input
from bayesgeo.soil.quantities import QUANTITIES, Array

# How the terms begin that are measured from the middle of a site's tests.
WITHIN = "within:"
# The names of two kinds that are no region's: ground of which nothing was seen; and, under an archive, all that was.
NEW_REGION, THE_WORLD = "a new region", "all the world's sites"
# Fewer sites than this do not put the widths of the literature to the test.
_TRYING = 5


@dataclass(frozen=True)
class Spread:
    """Standard deviations that are themselves uncertain: each is lognormal, with `doubt` the sd of its logarithm."""

    median: Array
    doubt: Array

    @classmethod
    def about(cls, root_mean_square: Sequence[float] | Array, doubt: float) -> "Spread":
        values = np.asarray(root_mean_square, dtype=float)
        return cls(values * np.exp(-(doubt**2)), np.full(len(values), doubt))

    @property
    def variance(self) -> Array:
        """The mean square."""
        return self.median**2 * np.exp(2 * self.doubt**2)

    def __getitem__(self, which: Array) -> "Spread":
        return Spread(self.median[which], self.doubt[which])


@dataclass(frozen=True)
class Region:
    """A region's offset from the world's coefficients: normal, with mean `offset + slope @ world`."""

    offset: Array
    slope: Array
    covariance: Array
    sites: int = 0
    tests: int = 0


@dataclass(frozen=True)
class Index:
    """A term of format 1: an index property's logarithm, less what the terms before it explain, within ±`limit`."""

    quantity: str
    # The intercept, then a weight for each coefficient, departure and earlier index term.
    explained: Array
    limit: float


@dataclass(frozen=True)
class Likeness:
    """What a population's sites are like."""

    # Of a site's mean of each of the predictors' measurements.
    soil: Joint
    # The share of sites with an SPT, and with each type of strength test as their usual one.
    spt: float
    tests: Mapping[str, float]


@dataclass(frozen=True)
class Provenance:
    """What a population was learned from."""

    sources: tuple[str, ...] = ()
    sites: int = 0
    tests: int = 0
    # The range of each quantity over the tests, without the 1% at either end.
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    # Filters that tell whether a test was among them, and cannot give it back; see `overlap`.
    fingerprints: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False, eq=False)
class Population:
    """What is known of a correlation before a site's own tests: from the literature, or learned by `bayesgeo.train`.

    `name`, `sites`, `tests`, `sources`, `notes` and `save` are public. The other fields are explained, as the keys of
    the JSON file, in docs/saved-formats.md.
    """

    name: str
    correlation: Correlation
    terms: tuple[str, ...]
    mean: Array
    covariance: Array
    site_spread: Spread
    region_spread: Spread
    regions: Mapping[str, Region]
    # The region of a site that names none.
    home: str
    # A site's terms are now and then several times further from its region's than `site_spread` says.
    stretches: Array
    stretch_chances: Array
    # ln(site scatter) is normal about a mean that is itself normal, with a sd of hypot(least_spread, scatter_spread).
    log_scatter: float
    log_scatter_doubt: float
    scatter_spread: Spread
    least_spread: float
    scatter_floor: float
    # The depth kernels, and the Dirichlet prior of how often each occurs.
    kernels: Kernels
    kernel_counts: Array
    # How often a site has each of `tails.WEIGHTS`.
    tail_chances: Array
    # By term: ln of the factor on a row's scatter, for each unit of that term's column.
    scatter_factors: Mapping[str, float] = field(default_factory=dict)
    # The variance that a band gains for each metre above a site's tests, and below them.
    beyond: Array = field(default_factory=lambda: np.zeros(2))
    predictors: Predictors | None = None
    indexes: tuple[Index, ...] = ()
    # For a term that a row may lack: its standard deviation between sites, and within one.
    variation: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    # The test that a band refers to when nothing else says.
    test: str = ""
    provenance: Provenance = field(default_factory=Provenance)
    # Only that a sampler failed its checks in training it.
    notes: tuple[Note, ...] = ()
    # The ordinary investigations of each region, as populations with the same terms; see `kinds`.
    kinds: tuple["Population", ...] = ()
    likeness: Likeness | None = None
    # The chance of the whole and of each kind, before a site's soil is seen. Format 2 has none, and a rule for them.
    chances: tuple[float, ...] = ()
    # For an archive's: the name of the prior that it started from, whose sites it does not count as its own.
    start: str = ""
    # In a blend for one site: the weight that each kind has, by its region or else its name.
    leaning: Mapping[str, float] = field(default_factory=dict)
    # The files that it was just trained from, which `save` leaves alone. They are not saved.
    inputs: tuple[Path, ...] = ()

    def __repr__(self) -> str:
        return f"<Population for {self.correlation.id}: {self.description}>"

    @property
    def description(self) -> str:
        """The name, and what it rests on."""
        basis = f" ({count(self.tests, 'test')} at {count(self.sites, 'site')})" if self.sites else ""
        basis += f", after the {self.start} prior" if self.start else ""
        return f"{self.name}{basis}" + (f", leaning on {self.leans_on}" if self.leans_on else "")

    @property
    def leans_on(self) -> str:
        """The kinds of ground that weigh much in a blend, in words."""
        ordered = sorted(self.leaning_by_region.items(), key=lambda item: -item[1])
        heavy = [f"{region or 'no named region'} ({weight:.0%})" for region, weight in ordered if weight >= 0.2]
        return f"investigations of like soil in {listing(heavy)}" if heavy else ""

    @property
    def leaning_by_region(self) -> dict[str, float]:
        return {region: weight for region, weight in self.leaning.items() if region not in (NEW_REGION, THE_WORLD)}

    @property
    def whole(self) -> "Population":
        """What all its sites say together, whatever a new one is like."""
        return replace(self, kinds=(), likeness=None, chances=()) if self.kinds else self

    @property
    def regional_kinds(self) -> tuple["Population", ...]:
        """Those of its kinds that are one region's investigations."""
        return tuple(kind for kind in self.kinds if kind.name not in (NEW_REGION, THE_WORLD))

    @property
    def world(self) -> "Population":
        """The sites whose regions it tells apart: for an archive's, those of the prior that it started from."""
        return next((kind for kind in self.kinds if kind.name == THE_WORLD), self.whole)

    @property
    def is_tried(self) -> bool:
        """Whether its widths are learned, and not mostly a judgement."""
        return self.sites >= _TRYING or self.start != "literature" if self.start else self.sites > 0

    @property
    def by_test(self) -> bool:
        """Whether its bands are for a type of test. A modulus's are not in a population of format 1."""
        return self.correlation.output == "su" or any(term.startswith("test:") for term in self.terms)

    @property
    def within_terms(self) -> list[str]:
        return [term for term in self.terms if term.startswith(WITHIN)]

    @property
    def shared_terms(self) -> int:
        """How many terms, the last, are the same at every site but for a trifle."""
        return len(self.within_terms) + len(self.indexes) + (len(self.predictors.terms) if self.predictors else 0)

    @property
    def tail_side(self) -> int:
        """-1 if low values are the unfavourable ones, and +1 if high ones are."""
        return -1 if QUANTITIES[self.correlation.output].unfavourable == "low" else 1

    @property
    def sites(self) -> int:
        """How many sites it was learned from."""
        return self.provenance.sites

    @property
    def tests(self) -> int:
        """How many tests it was learned from."""
        return self.provenance.tests

    @property
    def sources(self) -> tuple[str, ...]:
        """Where those tests came from."""
        return self.provenance.sources

    def save(self, path: str | Path) -> None:
        """Write it as a JSON file, which `prior=` and `bayesgeo.load` accept.

        Args:
            path: The file, which is replaced only if the writing succeeds.

        Example:
            >>> population.save("prior.json")
        """
        from bayesgeo.model.population_file import write_population

        check_not_input([Path(path)], self.inputs)
        write_population(self, path)

    def region_name(self, label: str) -> str:
        """The population's own spelling of a region, or the label itself if the region is new."""
        label = label or self.home
        return next((name for name in self.regions if name.casefold() == label.casefold()), label)

    def region(self, label: str | None) -> Region:
        """What is known of a region. None is a region about which nothing can be."""
        known = None if label is None else self.regions.get(self.region_name(label))
        size = len(self.region_spread.median)
        return known or Region(np.zeros(size), np.zeros((size, len(self.terms))), np.diag(self.region_spread.variance))

    def regional(self, label: str | None) -> tuple[Array, Array]:
        """The mean and covariance of the terms of a region's average site."""
        region = self.region(label)
        size = len(region.offset)
        carry = np.eye(len(self.terms))
        carry[:size] += region.slope
        mean, covariance = carry @ self.mean, carry @ self.covariance @ carry.T
        mean[:size] += region.offset
        covariance[:size, :size] += region.covariance
        return mean, covariance

    @property
    def scatter_prior(self) -> tuple[float, float]:
        """The mean and sd of ln(scatter) at a new site."""
        variance = self.log_scatter_doubt**2 + self.least_spread**2 + self.scatter_spread.variance[0]
        return self.log_scatter, float(np.sqrt(variance))

    def without(self, dropped: Collection[str]) -> "Population":
        """For tests that lack depth or an index property: what those terms explained goes back into the spreads."""
        gone = np.isin(self.terms, list(dropped))
        if not gone.any():
            return self
        power = (self.mean**2 + np.diag(self.covariance) + self.site_spread.variance)[gone]
        between, within = power @ np.array([self.variation.get(t, (0, 0)) for t in np.array(self.terms)[gone]]) ** 2
        median = self.site_spread.median.copy()
        if between:
            # Only a linear correlation whose first coefficient sets the level has any `variation`.
            level = self.correlation.slopes({name: np.array(x) for name, x in self.correlation.typical.items()})[0]
            median[0] *= np.sqrt(1 + between / level**2 / self.site_spread.variance[0])
        kept = np.flatnonzero(~gone)
        return replace(
            self,
            terms=tuple(self.terms[k] for k in kept),
            mean=self.mean[kept],
            covariance=self.covariance[np.ix_(kept, kept)],
            site_spread=Spread(median[kept], self.site_spread.doubt[kept]),
            regions={
                name: replace(r, offset=r.offset + r.slope[:, gone] @ self.mean[gone], slope=r.slope[:, kept])
                for name, r in self.regions.items()
            },
            log_scatter=0.5 * float(np.log(np.exp(2 * self.log_scatter) + within)),
            indexes=tuple(index for index in self.indexes if f"index:{index.quantity}" not in dropped),
            variation={term: sds for term, sds in self.variation.items() if term not in dropped},
            scatter_factors={term: factor for term, factor in self.scatter_factors.items() if term not in dropped},
        )
