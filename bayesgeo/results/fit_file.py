"""A fit as one NetCDF file. docs/saved-formats.md describes its contents."""

import io
import json
import zlib
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.engines.convergence import Diagnostics
from bayesgeo.engines.pooling import Pool, Result
from bayesgeo.engines.posterior import Covariances, SitePosterior
from bayesgeo.errors import InputError
from bayesgeo.files import replacing
from bayesgeo.model.observations import observe
from bayesgeo.model.population_file import DAMAGE, check_format, from_document, to_document
from bayesgeo.model.sites import sites_of
from bayesgeo.notes import Note, Place, ordered
from bayesgeo.notes.saving import from_record, to_record
from bayesgeo.results.solution import Solution
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.settled import recalled
from bayesgeo.version import __version__

KIND, FORMAT = "bayesgeo fit", 3
_BY_COMPONENT = ("weight", "scatter", "kernel", "stretch")


def write_solution(solution: Solution, path: str | Path) -> None:
    """Write it under a temporary name, then rename it."""
    import h5py

    posteriors, diagnostics = solution.result.posteriors, solution.result.diagnostics
    description = {
        "engine": solution.engine,
        "seed": solution.seed,
        "notes": solution.notes,
        "note_records": [to_record(note) for note in solution.notes],
        "weak": solution.weak,
        "diagnostics": asdict(diagnostics) if diagnostics else None,
        "prior": to_document(solution.pool.prior),
        "population": to_document(solution.result.population),
        "reasons": solution.observations.reason.tolist(),
        "sites": [
            {"name": site.name, "about": site.about.tolist(), "shape": posterior.mean.shape}
            for site, posterior in zip(solution.pool.sites, posteriors, strict=True)
        ],
    }
    # The fits of one layer share their table, which is most of the text.
    table = solution.observations.table
    data = recalled(table, "document", lambda: json.dumps(_table_document(table), default=str))
    text = f'{{"data": {data}, {json.dumps(description, default=str)[1:]}'
    arrays = {"description": np.frombuffer(text.encode(), dtype=np.uint8)}
    for name in (*_BY_COMPONENT, "mean") if posteriors else ():
        arrays[name] = np.concatenate([getattr(posterior, name).ravel() for posterior in posteriors])
    # Only a fit of one site has components with a covariance.
    if posteriors and posteriors[0].covariance:
        arrays |= {name: values.ravel() for name, values in vars(posteriors[0].covariance).items()}
    # Built in memory, because HDF5 does not survive a write that fails.
    with h5py.File(content := io.BytesIO(), "w") as file:
        file.attrs.update(kind=KIND, format=FORMAT, bayesgeo=__version__, checksum=_checksum(arrays))
        for name, values in arrays.items():
            # To NetCDF, each array is then its own dimension. This costs a tenth of what h5netcdf does.
            file.create_dataset(name, data=values).make_scale(name)
    with replacing(path) as temporary:
        temporary.write_bytes(content.getvalue())


def read_solution(content: bytes, path: str | Path) -> Solution:
    """The reverse of `write_solution`, from the file's content."""
    import xarray as xr

    try:
        dataset = xr.load_dataset(io.BytesIO(content), engine="h5netcdf", decode_cf=False, create_default_indexes=False)
        check_format(dataset.attrs, KIND, FORMAT, str(path))
        arrays = {str(name): variable.to_numpy() for name, variable in dataset.variables.items()}
        if _checksum(arrays) != dataset.attrs["checksum"]:
            raise ValueError("the checksum differs")
        return _restored(arrays, str(path))
    except InputError:
        raise
    except (*DAMAGE, OSError, RuntimeError) as error:
        raise InputError(
            Place(str(path)),
            "is damaged, or is not a fit that bayesgeo saved. Restore it from a copy, or calibrate again.",
            kind="damaged-file",
        ) from error


def _restored(arrays: dict[str, Array], where: str) -> Solution:
    description = json.loads(arrays.pop("description").tobytes())
    prior = from_document(description["prior"], where)
    observations = observe(prior.correlation, _table(description["data"]))
    observations = replace(observations, reason=np.array(description["reasons"], dtype=object))
    sites, posteriors = [], []
    for site, saved in zip(sites_of(prior, observations), description["sites"], strict=True):
        components, unknowns = saved["shape"]
        shapes: dict[str, tuple[int, ...]] = dict.fromkeys(_BY_COMPONENT, (components,))
        fields: dict[str, Any] = {"covariance": _covariances(arrays, components, unknowns)}
        for name, shape in (shapes | {"mean": (components, unknowns)}).items():
            own, arrays[name] = np.split(arrays[name], [np.prod(shape)])
            fields[name] = own.reshape(shape)
        sites.append(replace(site, about=np.array(saved["about"])))
        posteriors.append(SitePosterior(**fields))
    diagnostics = Diagnostics(**description["diagnostics"]) if description["diagnostics"] else None
    result = Result(posteriors, from_document(description["population"], where), diagnostics)
    weak = None if description.get("weak") is None else tuple(map(int, description["weak"]))
    engine, seed = description["engine"], description["seed"]
    return Solution(observations, Pool(prior, sites), result, engine, seed, _notes(description), weak)


def _notes(description: dict[str, Any]) -> tuple[Note, ...]:
    """A file saved before 0.3.0 has only their words. Of those, it matters which one is a sampler's failure."""
    if "note_records" in description:
        return tuple(map(from_record, description["note_records"]))
    return ordered(
        Note(text, kind="untrusted" if text.startswith("Do not trust this result") else "saved")
        for text in map(str, description["notes"])
    )


def _covariances(arrays: dict[str, Array], components: int, unknowns: int) -> Covariances | None:
    """Format 1 holds them whole."""
    if "covariance" in arrays:
        return Covariances.of(arrays["covariance"].reshape(components, unknowns, unknowns))
    if "axes" not in arrays:
        return None
    axes, shrink = arrays["axes"].reshape(-1, unknowns, unknowns), arrays["shrink"].reshape(components, unknowns)
    return Covariances(axes, arrays["basis"], shrink)


def _checksum(arrays: dict[str, Array]) -> str:
    return " ".join(f"{zlib.crc32(arrays[name].tobytes()):08x}" for name in sorted(arrays))


def _table_document(table: pd.DataFrame) -> dict[str, Any]:
    columns = []
    for name, column in table.items():
        cells = column.to_numpy(dtype=object, na_value=None).tolist()
        plain = column.dtype != object
        columns.append([name, cells if plain else [x.item() if isinstance(x, np.generic) else x for x in cells]])
    return {"index": table.index.to_flat_index().tolist(), "columns": columns}


def _table(document: dict[str, Any]) -> pd.DataFrame:
    index = [tuple(label) if isinstance(label, list) else label for label in document["index"]]
    columns = {str(name): [np.nan if cell is None else cell for cell in cells] for name, cells in document["columns"]}
    return pd.DataFrame(columns, index=index)
