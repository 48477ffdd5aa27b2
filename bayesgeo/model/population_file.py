"""A population as versioned JSON. docs/saved-formats.md describes the keys."""

import base64
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from bayesgeo.correlations.document import build
from bayesgeo.errors import InputError, unreadable
from bayesgeo.files import replacing
from bayesgeo.model.depth import KERNELS
from bayesgeo.model.population import Index, Population, Provenance, Region, Spread
from bayesgeo.soil.quantities import QUANTITIES, Array
from bayesgeo.version import __version__

KIND, FORMAT = "bayesgeo population", 1
_NUMBERS = ("log_scatter", "log_scatter_doubt", "least_spread", "scatter_floor")
_ARRAYS = ("mean", "covariance", "stretches", "stretch_chances", "kernel_counts")
_SPREADS = ("site_spread", "region_spread", "scatter_spread")
# What a file that has been cut short or edited makes the readers raise.
DAMAGE = (KeyError, IndexError, TypeError, ValueError, AttributeError, RecursionError, OverflowError)


def to_document(population: Population) -> dict[str, Any]:
    """Plain lists and dicts, for JSON."""
    provenance = population.provenance
    return {
        "kind": KIND,
        "format": FORMAT,
        "bayesgeo": __version__,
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
        "correlation": population.correlation.document,
    }


def check_format(document: Mapping[str, Any], kind: str, newest: int, where: str) -> None:
    """Refuse a file of another kind, or one from a later release."""
    if document.get("kind") != kind:
        raise InputError(f"{where}: is not a {kind}. Give a file that bayesgeo saved.")
    if int(document["format"]) > newest:
        raise InputError(f"{where}: was saved by a later bayesgeo ({document.get('bayesgeo')}). Upgrade to open it.")


def from_document(document: Mapping[str, Any], where: str) -> Population:
    """The reverse of `to_document`. It raises one of `DAMAGE` if the content does not hang together."""
    check_format(document, KIND, FORMAT, where)
    correlation = build(document["correlation"], where)
    terms = tuple(map(str, document["terms"]))
    count, size = len(terms), len(correlation.coefficients)
    first = size + len(correlation.departures) + 1
    shapes = ((count,), (count, count), (len(document["stretches"]),), (len(document["stretches"]),), (KERNELS,))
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
        notes=tuple(map(str, document["notes"])),
        **fields,
    )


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
            f"{path}: is damaged, or is not a population that bayesgeo saved. Restore it from a copy, or train again."
        ) from error


def _plain(record: object) -> dict[str, Any]:
    return {key: value.tolist() if isinstance(value, np.ndarray) else value for key, value in vars(record).items()}


def _array(values: Any, shape: tuple[int, ...], positive: bool = False) -> Array:
    array = np.array(values, dtype=float)
    if array.shape != shape or not np.isfinite(array).all() or (positive and (array <= 0).any()):
        raise ValueError("an array has the wrong shape or values")
    return array
