"""Keep what was read of each investigation on the disk, so that a run which was stopped goes on from there."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.archive.investigation import Investigation, Strengths
from bayesgeo.files import replacing
from bayesgeo.model.population_file import DAMAGE
from bayesgeo.notes.saving import from_record, to_record
from bayesgeo.strength.evidence import Evidence
from bayesgeo.strength.spots import Spots
from bayesgeo.version import __version__

_SUFFIX = ".bayesgeo-read"


def key_of(files: Iterable[Path], choices: object) -> str:
    """It changes with the files' names and content, with how they are read, and with the release."""
    digest = hashlib.sha256(repr((__version__, choices)).encode())
    for path in files:
        with path.open("rb") as file:
            digest.update(path.name.encode(errors="replace") + hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:32]


def recall(folder: Path, key: str) -> list[Investigation] | None:
    """None if they were not kept, or not whole."""
    try:
        return [_investigation(each) for each in json.loads((folder / f"{key}{_SUFFIX}").read_text("utf-8"))]
    except (OSError, *DAMAGE):
        return None


def keep(folder: Path, key: str, investigations: Sequence[Investigation]) -> None:
    with replacing(folder / f"{key}{_SUFFIX}") as temporary:
        temporary.write_text(json.dumps([_document(each) for each in investigations]), "utf-8")


def forget(folder: Path) -> None:
    """Remove what was kept, which holds the clients' tests; and the folder, if it holds nothing else."""
    with suppress(OSError):
        for path in folder.glob(f"*{_SUFFIX}"):
            path.unlink()
        folder.rmdir()


def _document(each: Investigation) -> dict[str, Any]:
    strengths = [
        {name: _listed(vars(part)) for name, part in (("spots", own.evidence.spots), ("evidence", own.evidence))}
        | {"location": own.location.tolist()}
        for own in each.strengths
    ]
    return vars(each) | {
        "rows": each.rows.to_dict("list"),
        "strengths": strengths,
        "doubt": each.doubt and to_record(each.doubt),
    }


def _listed(fields: dict[str, Any]) -> dict[str, list[Any]]:
    return {name: values.tolist() for name, values in fields.items() if isinstance(values, np.ndarray)}


def _investigation(document: dict[str, Any]) -> Investigation:
    strengths = []
    for own in document["strengths"]:
        spots, rest = ({name: np.array(values) for name, values in own[key].items()} for key in ("spots", "evidence"))
        strengths.append(Strengths(Evidence(Spots(**spots), **rest), np.array(own["location"], dtype=object)))
    document |= {"rows": pd.DataFrame(document["rows"]), "strengths": strengths}
    document["doubt"] = document["doubt"] and from_record(document["doubt"])
    return Investigation(**document)
