"""One property of a layer of sand, gravel or peat, or of a silt as it is if it drains."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from bayesgeo.curves.loading import Loading
from bayesgeo.design.layer import layer_design
from bayesgeo.errors import count, listing
from bayesgeo.granular import bands as of_sand
from bayesgeo.granular.rows import CONE, EVIDENCE, REFUSAL, SPT, WORDS, sand_rows
from bayesgeo.ground import sense
from bayesgeo.ground.estimates import Estimate, brief_for, rows_in_range
from bayesgeo.ground.layer import Layer
from bayesgeo.ground.project import Project
from bayesgeo.notes import Note
from bayesgeo.peat import bands as of_peat
from bayesgeo.peat.rows import peat_rows
from bayesgeo.results.band import Band
from bayesgeo.routes.priors import Priors
from bayesgeo.routes.ranker import Ranker
from bayesgeo.soil.table import labels, numbers

# What a silt gets beside a clay's values.
IF_DRAINED = "e_drained"
# The correction for stress makes these rise towards the surface, where a line would overstate them.
_LEVEL = ("dr", "phi")


def ranker_for(layer: Layer, rows: pd.DataFrame, project: Project, prior: Priors) -> Ranker:
    """`rows` stand for the layer's own. Of a layer of clay, it takes the silt."""
    family, strata = "peat" if layer.family == "peat" else "sand", layer.strata
    if layer.family == "clay":
        rows, strata = (each[labels(each, "soil") == "silt"] for each in (rows, strata))
    table = peat_rows(rows, strata) if family == "peat" else sand_rows(rows, strata, not layer.water_is_assumed)
    return Ranker(table, prior, project.seed, project.keep_wild, project.named_for(family), taken_as=family)


def wanted_of(ranker: Ranker) -> list[str]:
    """The properties to try, in order."""
    return of_peat.wanted(ranker.data) if ranker.family == "peat" else list(of_sand.QUANTITIES)


def estimate_other(ranker: Ranker, layer: Layer, project: Project, quantity: str) -> Estimate:
    """As `estimate`, with the ranker from `ranker_for`."""
    if ranker.family == "peat":
        ranking, band, condition = of_peat.band_of(ranker, quantity, Loading.of(project.load, project.stress))
    else:
        ranking, band, condition = of_sand.band_of(ranker, quantity)
    at = rows_in_range(band.within_range)
    tests = band.tests if ranker.family == "peat" else ranking.best_fed.tests
    brief = brief_for(quantity, layer, project)
    design, _ = layer_design(band, at, layer.key, tests, layer.span, brief, None, layer.extent)
    if quantity in _LEVEL:
        design = replace(design, lines={})
    return Estimate(
        *(layer, quantity, ranker.data, ranking, band, design, tests),
        condition="if the silt drains" if layer.family == "clay" else condition,
        withheld=sense.why_not_in_other_soil(quantity, design),
        wild=([], []),
        probability=project.probability,
        further=pd.DataFrame(),
        envelope=None,
        evidence=_of_peat(quantity, band, ranker.data) if ranker.family == "peat" else _of_sand(band, ranker.data),
    )


def _of_peat(quantity: str, band: Band, rows: pd.DataFrame) -> str:
    if band.tests:
        return count(len(band.tests), "oedometer test") if quantity == "eoed" else ""
    if "cc" in band.tested_quantities:
        return "from its cc"
    waters = int(np.isfinite(numbers(rows, "w")).sum())
    return f"from {count(waters, 'water content')}" if waters else "from other peats"


def _of_sand(band: Band, rows: pd.DataFrame) -> str:
    kinds, tested = labels(rows, EVIDENCE), [x for x in band.solutions if x.tested]
    spts, soundings = int(np.isin(kinds, [SPT, REFUSAL]).sum()), len(set(labels(rows, "location")[kinds == CONE]))
    said = [f"{count(len(x.observations.tests), 'test')} of {x.correlation.output}" for x in tested[:1]]
    said += [count(number, noun) for noun, number in (("SPT", spts), ("sounding", soundings)) if number]
    said += ["the logs"] if (kinds == WORDS).any() else []
    return listing(said) if band.tests else f"from {listing(said)}"


def remarks_on(ranker: Ranker) -> Iterator[Note]:
    return of_peat.remarks(ranker.data) if ranker.family == "peat" else of_sand.remarks(ranker.data)
