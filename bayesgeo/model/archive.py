"""The priors that an archive gave, and their file. docs/saved-formats.md describes the keys."""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from bayesgeo.errors import InputError, count, unreadable
from bayesgeo.files import replacing
from bayesgeo.formatting import Displayed
from bayesgeo.model.findings import Finding, scores_table
from bayesgeo.model.kinds import is_like
from bayesgeo.model.population import Population
from bayesgeo.model.population_file import DAMAGE, check_format, from_document, to_document
from bayesgeo.notes import Note, Place
from bayesgeo.overwriting import check_not_input
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.table import not_clay
from bayesgeo.version import __version__

KIND, FORMAT = "bayesgeo archive priors", 1
T = TypeVar("T")


@dataclass(frozen=True, repr=False, eq=False)
class ArchivePriors(Displayed):
    """What an archive of investigations taught, for any `prior`. Get one from `bayesgeo.learn` or `bayesgeo.load`."""

    name: str
    # How many investigations it has learned from in all.
    projects: int
    # By id, each correlation that they bore on.
    populations: Mapping[str, Population]
    # By name, the priors of the upper floors as their own modules wrote them. See `other`.
    documents: Mapping[str, Any]
    # By the id or the name of each prior.
    findings: Mapping[str, Finding]
    # From `recognition`.
    digests: frozenset[str]
    # Each investigation of the run that made it: whether it was `used`, and the `reason` if not. It is not saved.
    investigations: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["name", "used", "reason"]))
    # If it was grouped: by `correlation`, each group's `bias` and each two groups' `ratio`. Nor are these saved.
    groups: pd.DataFrame = field(default_factory=pd.DataFrame)
    pairs: pd.DataFrame = field(default_factory=pd.DataFrame)
    notes: tuple[Note, ...] = ()
    # The file that it was read from; and those that it was just learned from, which are never written over.
    path: Path | None = None
    inputs: tuple[Path, ...] = ()
    _parsed: dict[str, Any] = field(default_factory=dict, init=False)

    @property
    def description(self) -> str:
        return f"{self.name}, learned from {count(self.projects, 'investigation')}"

    @property
    def table(self) -> pd.DataFrame:
        """By prior: its `projects`, `layers` and `tests`. Then, with each project left out in turn: the `error` and the
        `width` over those of the shipped prior, and the shares of tests `under` the 5% line and `over` the 95% line."""
        return scores_table(self.findings)

    @property
    def unsafe(self) -> list[str]:
        """The priors whose bands did not hold on the unfavourable side."""
        sides = {name: population.tail_side for name, population in self.populations.items()}
        return [name for name, each in self.findings.items() if each.own.fails(sides.get(name, -1))]

    def knows(self, table: pd.DataFrame) -> bool:
        """Whether one layer's clay is like the archive's, as its best-tested prior that takes w has them."""
        telling = [x for x in self.populations.values() if x.kinds and x.predictors and "w" in x.predictors.names]
        clay = np.flatnonzero(not_clay(table) == "")
        return not telling or is_like(max(telling, key=lambda each: each.sites), Columns(table), clay)

    def other(self, name: str, parse: Callable[[Any], T]) -> T | None:
        """One of the `documents`, as `parse` reads it; None if the archive said nothing of it."""
        if name in self.documents and name not in self._parsed:
            try:
                self._parsed[name] = parse(self.documents[name]["prior"])
            except DAMAGE as error:
                raise _damaged(self.path or self.name) from error
        return self._parsed.get(name)

    def save(self, path: str | Path) -> None:
        """Write the one JSON file, which holds no test, and no name but its own and those of any regions.

        Args:
            path: The file, which is replaced only if the writing succeeds.

        Example:
            >>> priors.save("ours.json")
        """
        check_not_input([Path(path)], self.inputs)
        content = {
            **{"name": self.name, "projects": self.projects, "digests": sorted(self.digests)},
            "findings": {name: asdict(finding) for name, finding in self.findings.items()},
            "others": dict(self.documents),
            "populations": {name: to_document(population) for name, population in self.populations.items()},
        }
        about = {"kind": KIND, "format": FORMAT, "bayesgeo": __version__, "checksum": _checksum(content)}
        with replacing(path) as temporary:
            temporary.write_text(json.dumps(about | content, ensure_ascii=False) + "\n", encoding="utf-8")

    def write_page(self, path: str | Path) -> None:
        """Write the page on the archive's soils: each correlation beside the world's, and how well it predicts.

        Args:
            path: The HTML file, which is replaced only if the writing succeeds.

        Example:
            >>> priors.write_page("ours.html")
        """
        from bayesgeo.report.region import region_page

        check_not_input([Path(path)], [*self.inputs, *filter(None, [self.path])])
        text = region_page(self)
        with replacing(path) as temporary:
            temporary.write_text(text, encoding="utf-8")

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        return f"The priors {self.description}", self.table


def is_archive_file(path: str | Path) -> bool:
    """Whether it says that it is, whole or not."""
    try:
        # Opening a pipe would wait for ever.
        if not Path(path).is_file():
            return False
        with Path(path).open("rb") as file:
            return f'"{KIND}"'.encode() in file.read(200)
    except (OSError, ValueError):
        return False


def archive_of(prior: object) -> ArchivePriors | None:
    """What a user gave as `prior`, if it is an archive's priors or their file."""
    if isinstance(prior, str | Path) and is_archive_file(prior):
        return read_archive_priors(prior)
    return prior if isinstance(prior, ArchivePriors) else None


def read_archive_priors(path: str | Path) -> ArchivePriors:
    """Read what `save` wrote. Every fit of a report asks for it, so it is read again only if the file has changed."""
    try:
        status = Path(path).stat()
        return _read(Path(path).absolute(), str(path), (status.st_ino, status.st_mtime_ns, status.st_size))
    except InputError:
        raise
    except OSError as error:
        raise unreadable(path, error) from error
    except DAMAGE as error:
        raise _damaged(path) from error


@lru_cache(maxsize=2)
def _read(path: Path, where: str, _version: object) -> ArchivePriors:
    content = json.loads(path.read_text(encoding="utf-8-sig"))
    check_format(content, KIND, FORMAT, where)
    about = {key: content.pop(key) for key in ("kind", "format", "bayesgeo", "checksum")}
    if about["checksum"] != _checksum(content):
        raise ValueError("the content has changed")
    return ArchivePriors(
        str(content["name"]),
        int(content["projects"]),
        {name: from_document(document, where) for name, document in content["populations"].items()},
        dict(content["others"]),
        {name: Finding.of(document) for name, document in content["findings"].items()},
        frozenset(content["digests"]),
        path=path,
    )


def _checksum(content: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def _damaged(where: str | Path) -> InputError:
    return InputError(
        Place(str(where)), "is damaged, or was edited. Restore it from a copy, or learn it again.", kind="damaged-file"
    )
