"""What a population has learned from: record it, and say when a site lies outside it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayesgeo.errors import listing
from bayesgeo.formatting import figure
from bayesgeo.model import overlap
from bayesgeo.model.observations import Observations
from bayesgeo.model.population import Population, Provenance
from bayesgeo.notes import Note
from bayesgeo.soil.quantities import QUANTITIES, Array
from bayesgeo.soil.table import labels

# What tells one kind of clay from another, beside a correlation's own inputs and output.
_SOIL = ("w", "wl", "ip", "il", "ocr")


def recorded(population: Population, observations: Observations, sources: Sequence[str] = ()) -> Population:
    """The population with these tests added to its sources, counts, ranges and fingerprints."""
    before, used, correlation = population.provenance, observations.used, population.correlation
    if not len(used):
        return population
    ranges = dict(before.ranges)
    for name in dict.fromkeys([correlation.output, *correlation.inputs, *_SOIL]):
        values = observations.known(name)
        values = values[used][np.isfinite(values[used])]
        if len(values) >= len(used) / 3:
            low, high = np.quantile(values, [0.01, 0.99])
            old = ranges.get(name, (low, high))
            ranges[name] = (float(min(low, old[0])), float(max(high, old[1])))
    files = [file for file in dict.fromkeys(labels(observations.table, "file")[used]) if file]
    provenance = Provenance(
        sources=tuple(dict.fromkeys([*before.sources, *(sources or files or ["a table with no named source"])])),
        sites=before.sites + len(observations.by_site()),
        tests=before.tests + len(used),
        ranges=ranges,
        fingerprints=(*before.fingerprints, overlap.fingerprint(overlap.keys(observations, used))),
    )
    return replace(population, provenance=provenance)


def region_notes(prior: Population, regions: Sequence[str]) -> list[Note]:
    """Say which regions a learned population has not seen."""
    new = [name for name in dict.fromkeys(regions) if name and not prior.region(name).sites]
    if not new or not prior.sites:
        return []
    known = (
        listing(sorted(name for name, region in prior.regions.items() if name and region.sites), most=40)
        or "none by name"
    )
    words = f"The {prior.name} prior has not seen the region {listing(new)}, which is taken as new. It knows {known}."
    return [Note(words, kind="new-region")]


def leaning_notes(prior: Population) -> list[Note]:
    """For a band with no tests: say so if it rests mostly on regions that the site is not known to be in."""
    if prior.start:
        return archive_notes(prior)
    if (
        sum(weight for name, weight in prior.leaning_by_region.items() if name.casefold() != prior.home.casefold())
        < 0.5
    ):
        return []
    words = (
        f"With no tests, the band leans on {prior.leans_on or 'investigations of like soil'}. Elsewhere it may be too "
        "narrow: name the site's country in a region column, or test it."
    )
    return [Note(words, kind="leaning")]


def archive_notes(prior: Population) -> list[Note]:
    """Say so if an archive's own sites have less than half of the say in a blend."""
    if not prior.start or sum(prior.leaning.values()) < 0.5:
        return []
    words = f"{prior.name} has seen little soil like this, so the band rests mostly on the {prior.start} prior."
    return [Note(words, kind="unlike-archive")]


def unfamiliar_soil(prior: Population, values: dict[str, Array]) -> list[Note]:
    """Say so if a third or more of a site's rows lie outside the soils that the population saw."""
    outside = []
    for name, (low, high) in prior.provenance.ranges.items():
        known = values[name][np.isfinite(values[name])] if name in values else np.zeros(0)
        if len(known) and ((known < low) | (known > high)).mean() >= 1 / 3:
            outside.append(f"{name} from {figure(low, 2)} to {figure(high, 2)} {QUANTITIES[name].unit}".strip())
    if not outside:
        return []
    words = (
        f"This soil lies outside those that the {prior.name} prior saw ({listing(outside)}). It borrows from the "
        "nearest, which may mislead: rely on the site's own tests."
    )
    return [Note(words, kind="unfamiliar-soil")]
