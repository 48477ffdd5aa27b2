"""From an archive, as it lies on a drive or in one table, to its investigations."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.archive import keeping
from bayesgeo.archive.investigation import FORMATION, Investigation, investigation_of
from bayesgeo.errors import InputError, count, listing, quietly, suggest, unreadable
from bayesgeo.ground import Project, project_of, read_files
from bayesgeo.notes import Note, Place, Remedy
from bayesgeo.overwriting import is_ours
from bayesgeo.progress import step
from bayesgeo.readers.delivery import files_of, is_hidden
from bayesgeo.readers.reading import Reading
from bayesgeo.readers.site import Source
from bayesgeo.soil.table import groups, labels

DISTRICT = "district"


@dataclass(frozen=True)
class _Entry:
    """A file or a subfolder of the archive."""

    name: str
    path: Path
    district: str = ""

    @property
    def source(self) -> Path:
        """A project file at the top of a folder says how that is to be read."""
        projects = [path for path in self.path.glob("*.toml") if _is_project(path)] if self.path.is_dir() else []
        return projects[0] if len(projects) == 1 else self.path


def read_archive(archive: Source, options: Mapping[str, Any], by: str, kept: Path | None) -> list[Investigation]:
    """`options` are those of `read`. What is read from files is `kept` in that folder, and is taken from there."""
    project = Project().changed({"reading": options})
    if not isinstance(archive, str | Path | pd.DataFrame):
        raise InputError(f"A {type(archive).__name__} is no archive. Give a folder, a file or a DataFrame.")
    if isinstance(archive, pd.DataFrame):
        return list(_in_reading("", read_files(project, [archive]), project, by, by_site=True))
    if not Path(archive).is_dir():
        return _of_entry(_Entry("", Path(archive)), options, by, kept)
    entries, found = _entries(Path(archive), by == DISTRICT, kept), []
    for number, entry in enumerate(entries, start=1):
        step(f"Reading {number} of {len(entries)}: {entry.name}", slow=True)
        try:
            with quietly():
                found += _of_entry(entry, options, by, kept)
        except InputError as error:
            if error.kind == "unwritable":
                raise
            found.append(Investigation(entry.name, error.note))
        except OSError as error:
            found.append(Investigation(entry.name, unreadable(error.filename or entry.name, error).note))
        # One odd file among hundreds must not cost the run.
        except Exception as error:
            words = f"This is a fault in bayesgeo, not in your data: {error!r}."
            found.append(Investigation(entry.name, Note(words, kind="fault")))
    return found


def _entries(folder: Path, by_district: bool, kept: Path | None) -> list[_Entry]:
    def within(parent: Path) -> list[Path]:
        try:
            paths = sorted(parent.iterdir())
        except OSError as error:
            raise unreadable(parent, error) from error
        own = os.path.realpath(kept) if kept else None
        return [x for x in paths if not (is_hidden(x.name) or _is_our_result(x) or os.path.realpath(x) == own)]

    entries = []
    for path in within(folder):
        if by_district and path.is_dir():
            entries += [_Entry(f"{path.name}/{inner.name}", inner, path.name) for inner in within(path)]
        else:
            entries.append(_Entry(path.name, path))
    if not entries:
        raise InputError(
            Place(str(folder)), "is empty. Put a file or a folder in it for each investigation.", kind="nothing-read"
        )
    # Of a project file and its data, the first that is read counts.
    return sorted(entries, key=lambda entry: entry.path.suffix.lower() != ".toml")


def _is_our_result(path: Path) -> bool:
    return path.suffix.lower() in (".json", ".html") and is_ours(path)


def _is_project(path: Path) -> bool:
    """It may be a correlation's file, or another program's."""
    with path.open("rb") as file:
        return any(line.lstrip().startswith(b"files") for line in file)


def _of_entry(entry: _Entry, options: Mapping[str, Any], by: str, kept: Path | None) -> list[Investigation]:
    """An entry with no name is the whole archive."""
    project = project_of([entry.source], {"reading": options})[0]
    files = dict.fromkeys(Path(file.source) for file in files_of(project.files))
    choices = (entry.name, replace(project, files=(), prior=None), by)
    key = keeping.key_of((path for path in files if path.is_file()), choices) if kept else ""
    if kept and (found := keeping.recall(kept, key)) is not None:
        return found
    reading = read_files(project, project.files)
    found = list(_in_reading(entry.name, reading, project, by, by_site=not entry.name))
    found = [replace(x, rows=x.rows.assign(group=entry.district)) if entry.district else x for x in found]
    if kept:
        keeping.keep(kept, key, found)
    return found


def _in_reading(name: str, reading: Reading, project: Project, by: str, by_site: bool) -> Iterator[Investigation]:
    """One for each `project`, where the rows name them; or else, if they are the whole archive, for each `site`."""
    table = reading.table
    table = table.rename(columns={x: x.strip().lower() for x in table if x.strip().lower() == by.lower()})
    sites, projects, by = labels(table, "site"), labels(table, "project"), by.lower()
    if by_site and by not in ("", FORMATION, *table):
        known = [FORMATION, *(str(x) for x in table if not pd.api.types.is_numeric_dtype(table[x]))]
        raise InputError(
            f"The table has no column {by!r} to group by.{suggest(by, known)}",
            kind="unknown-name",
            advice=("Give ", Remedy("by"), f" one of {listing(known, 'or')}."),
        )
    parts = groups(np.where(projects == "", sites if by_site else "", projects))
    if len(parts) < 2:
        whole = name or next(iter(parts), "") or listing(path.name for path in reading.files) or "the table"
        yield investigation_of(whole, replace(reading, table=table), project, by)
        return
    if by_site and "" in parts:
        words = f"{count(len(parts['']), 'row')} with no site and no project. Name them."
        yield Investigation("the rows with no name", Note(words, kind="unplaced-row"))
        del parts[""]
    for number, (key, at) in enumerate(parts.items(), start=1):
        own = ": ".join(filter(None, [name, key]))
        step(f"Layering {number} of {len(parts)}: {own}", slow=True)
        strata, holes = (x[np.isin(labels(x, "site"), list(set(sites[at])))] for x in (reading.strata, reading.holes))
        try:
            with quietly():
                part = replace(reading, table=table.iloc[at].reset_index(drop=True), strata=strata, holes=holes)
                found = investigation_of(own, part, project, by)
        except InputError as error:
            found = Investigation(own, error.note)
        yield found
