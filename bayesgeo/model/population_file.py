"""A population as versioned JSON. docs/saved-formats.md describes the keys."""

import base64
import json
import re
from collections.abc import Mapping
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bayesgeo.correlations.definition import Correlation
from bayesgeo.correlations.document import build
from bayesgeo.errors import InputError, unreadable
from bayesgeo.files import replacing
from bayesgeo.model import tails
from bayesgeo.model.depth import Kernels
from bayesgeo.model.population import Index, Likeness, Population, Provenance, Region, Spread
from bayesgeo.model.predictors import MEASURES, Joint, Predictors
from bayesgeo.notes import Note, Place
from bayesgeo.soil.quantities import QUANTITIES, Array
from bayesgeo.version import __version__

KIND, FORMAT = "bayesgeo population", 3
_NUMBERS = ("log_scatter", "log_scatter_doubt", "least_spread", "scatter_floor")
_ARRAYS = ("mean", "covariance", "stretches", "stretch_chances", "kernel_counts", "tail_chances", "beyond")
_SPREADS = ("site_spread", "region_spread", "scatter_spread")
# What format 1 left unsaid: nine kernels that a site's holes share, and the same normal scatter in every row.
_FORMAT_1: dict[str, Any] = {
    "kernels": {"share": [0.25] * 3 + [0.65] * 3 + [0.92] * 3, "length": [2, 8, 30] * 3, "own": [False] * 9},
    **{"tail_chances": tails.NONE, "beyond": [0, 0]},
    **{"scatter_factors": {}, "predictors": None, "kinds": [], "likeness": None, "leaning": {}},
}
# And format 2: no kind for a new region, and no archive.
_FORMAT_2: dict[str, Any] = {"chances": [], "start": ""}
# What a file that has been cut short or edited makes the readers raise.
DAMAGE = (KeyError, IndexError, TypeError, ValueError, AttributeError, RecursionError, OverflowError)


def to_document(population: Population) -> dict[str, Any]:
    """Plain lists and dicts, for JSON."""
    about = {"kind": KIND, "format": FORMAT, "bayesgeo": __version__}
    return about | _content(population) | {"correlation": population.correlation.document}


def _content(population: Population) -> dict[str, Any]:
    provenance = population.provenance
    return {
        "name": population.name,
        "sources": provenance.sources,
        "sites": provenance.sites,
        "tests": provenance.tests,
        "test": population.test,
        "home": population.home,
        "notes": population.notes,
        "ranges": dict(provenance.ranges),
        "terms": population.terms,
        **{key: getattr(population, key) for key in _NUMBERS},
        **{key: getattr(population, key).tolist() for key in _ARRAYS},
        **{key: _plain(getattr(population, key)) for key in _SPREADS},
        "indexes": [_plain(index) for index in population.indexes],
        "variation": dict(population.variation),
        "regions": {name: _plain(region) for name, region in population.regions.items()},
        "fingerprints": provenance.fingerprints,
        **{key: _plain(getattr(population, key)) for key in ("kernels", "predictors", "likeness")},
        "scatter_factors": dict(population.scatter_factors),
        "leaning": dict(population.leaning),
        "chances": population.chances,
        "start": population.start,
        "kinds": [_content(kind) for kind in population.kinds],
    }


def check_format(document: Mapping[str, Any], kind: str, newest: int, where: str) -> None:
    """Refuse a file of another kind, or one from a later release."""
    if document.get("kind") != kind:
        raise InputError(Place(where), f"is not a {kind}. Give a file that bayesgeo saved.", kind="damaged-file")
    if int(document["format"]) > newest:
        raise InputError(
            Place(where),
            f"was saved by a later bayesgeo ({document.get('bayesgeo')}). Upgrade to open it.",
            kind="later-format",
        )


def from_document(document: Mapping[str, Any], where: str) -> Population:
    """The reverse of `to_document`. It raises one of `DAMAGE` if the content does not hang together."""
    check_format(document, KIND, FORMAT, where)
    content = {**document, **_FORMAT_1} if int(document["format"]) == 1 else document
    population = _population(content, build(document["correlation"], where))
    for each in (population, *population.kinds) if population.kinds else ():
        alike = (each.terms, set(each.scatter_factors), len(each.kernels))
        if not each.likeness or alike != (population.terms, set(population.scatter_factors), len(population.kernels)):
            raise ValueError("a kind does not go with its population")
    return population


def _population(document: Mapping[str, Any], correlation: Correlation) -> Population:
    document, terms = {**_FORMAT_2, **document}, tuple(map(str, document["terms"]))
    count, size = len(terms), len(correlation.coefficients)
    first = size + len(correlation.departures) + 1
    stretches, kernels = (len(document["stretches"]),), _kernels(document["kernels"])
    shapes = ((count,), (count, count), stretches, stretches, (len(kernels),), tails.WEIGHTS.shape, (2,))
    fields: dict[str, Any] = {key: float(_array(document[key], ())) for key in _NUMBERS}
    fields |= {key: _array(document[key], shape) for key, shape in zip(_ARRAYS, shapes, strict=True)}
    for key, length in zip(_SPREADS, (count, size, 1), strict=True):
        fields[key] = Spread(*(_array(document[key][part], (length,), positive=True) for part in ("median", "doubt")))
    for key in ("stretches", "stretch_chances", "kernel_counts", *_NUMBERS[1:]):
        _array(fields[key], np.shape(fields[key]), positive=True)
    regions = {
        name: Region(
            _array(region["offset"], (size,)),
            _array(region["slope"], (size, count)),
            _array(region["covariance"], (size, size)),
            int(region["sites"]),
            int(region["tests"]),
        )
        for name, region in document["regions"].items()
    }
    for covariance in (fields["covariance"], *(region.covariance for region in regions.values())):
        np.linalg.cholesky(covariance)
    if not all(base64.b64decode(text) for text in document["fingerprints"]):
        raise ValueError("empty fingerprint")
    if min(*fields["tail_chances"], *fields["beyond"]) < 0 or not fields["tail_chances"].any():
        raise ValueError("a chance or a variance is not possible")
    predictors = document["predictors"] and _predictors(document["predictors"], terms, first - 2)
    likeness = document["likeness"] and Likeness(
        _joint(document["likeness"]["soil"], len(predictors.names)),
        float(_array(document["likeness"]["spt"], (), positive=True)),
        {test: float(_array(share, (), positive=True)) for test, share in document["likeness"]["tests"].items()},
    )
    chances = document["chances"] and _array(document["chances"], (1 + len(document["kinds"]),), positive=True).tolist()
    return Population(
        name=str(document["name"]),
        correlation=correlation,
        terms=terms,
        regions=regions,
        home=str(document["home"]),
        indexes=tuple(
            Index(QUANTITIES[i["quantity"]].name, _array(i["explained"], (first + k,)), float(i["limit"]))
            for k, i in enumerate(document["indexes"])
        ),
        variation={term: (float(a), float(b)) for term, (a, b) in document["variation"].items()},
        test=str(document["test"]),
        provenance=Provenance(
            tuple(map(str, document["sources"])),
            int(document["sites"]),
            int(document["tests"]),
            {QUANTITIES[name].name: (float(low), float(high)) for name, (low, high) in document["ranges"].items()},
            tuple(document["fingerprints"]),
        ),
        notes=tuple(Note(str(text), kind="untrusted") for text in document["notes"]),
        kernels=kernels,
        scatter_factors={
            terms[terms.index(t, size)]: float(_array(x, ())) for t, x in document["scatter_factors"].items()
        },
        predictors=predictors,
        likeness=likeness,
        kinds=tuple(_population(kind, correlation) for kind in document["kinds"]),
        leaning={region: float(weight) for region, weight in document["leaning"].items()},
        chances=tuple(chances),
        start=str(document["start"]),
        **fields,
    )


def _kernels(document: Mapping[str, Any]) -> Kernels:
    own = np.array(document["own"], dtype=bool)
    share, length = (_array(document[key], (len(own),), positive=True) for key in ("share", "length"))
    if share.max() >= 1 or len(own) > 64 or (own != np.sort(own)).any():
        raise ValueError("the kernels are not possible")
    return Kernels(share, length, own)


def _joint(document: Mapping[str, Any], size: int) -> Joint:
    joint = Joint(_array(document["mean"], (size,)), _array(document["covariance"], (size, size)))
    np.linalg.cholesky(joint.covariance)
    return joint


def _predictors(document: Mapping[str, Any], terms: tuple[str, ...], columns: int) -> Predictors:
    """`columns` is the number of the formula's own, but the first."""
    names, own = tuple(document["names"]), tuple(document["terms"])
    size = len(names) + columns
    predictors = Predictors(
        names,
        _array(document["centre"], (size,)),
        _array(document["unit"], (size,), positive=True),
        _joint(document["joint"], size),
        own,
        _array(document["explained"], (1 + columns, len(own))),
        _array(document["effects"], (size,)),
    )
    row = np.zeros((1, size))
    possible = set(names) <= set(MEASURES) and set(own) <= set(predictors.raw(row) | predictors.bends(row))
    if not possible or own != terms[len(terms) - len(own) :]:
        raise ValueError("the predictors are not known")
    return predictors


def write_population(population: Population, path: str | Path) -> None:
    """Write it with each list of numbers on one line."""
    text = json.dumps(to_document(population), indent=1, ensure_ascii=False)
    text = re.sub(r"\[\n[-+.,\de\s]+\]", lambda found: "[" + " ".join(found[0][1:-1].split()) + "]", text)
    with replacing(path) as temporary:
        temporary.write_text(text + "\n", encoding="utf-8")


def read_population(path: str | Path) -> Population:
    """Read what `write_population` wrote."""
    try:
        return from_document(json.loads(Path(path).read_text(encoding="utf-8-sig")), str(path))
    except InputError:
        raise
    except OSError as error:
        raise unreadable(path, error) from error
    except DAMAGE as error:
        raise InputError(
            Place(str(path)),
            "is damaged, or is not a population that bayesgeo saved. Restore it from a copy, or train again.",
            kind="damaged-file",
        ) from error


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return {key: _plain(part) for key, part in vars(value).items()}
    return value.tolist() if isinstance(value, np.ndarray) else value


def _array(values: Any, shape: tuple[int, ...], positive: bool = False) -> Array:
    array = np.array(values, dtype=float)
    if array.shape != shape or not np.isfinite(array).all() or (positive and (array <= 0).any()):
        raise ValueError("an array has the wrong shape or values")
    return array
