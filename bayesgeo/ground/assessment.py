"""Everything that a site's data support, layer by layer."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from bayesgeo.errors import InputError, count, listing, warn
from bayesgeo.formatting import Displayed
from bayesgeo.ground import cautions, tables
from bayesgeo.ground.estimates import Estimate
from bayesgeo.ground.model import Ground, Layer, Omission, ground_model
from bayesgeo.ground.project import Project, read_project
from bayesgeo.ground.working import Working
from bayesgeo.notes import INSPECT, Note, Place, joined, ordered
from bayesgeo.pace import briskly
from bayesgeo.readers.reading import Reading
from bayesgeo.readers.site import Source, read_site

_HEADLINE = ["layer", "property", "unit", "best", "low", "high", "characteristic", "factor", "design"]
_HEADLINE += ["rests on", "caution"]


@dataclass(frozen=True, repr=False, eq=False)
class Assessment(Displayed):
    """A site's estimates, with the choices and the data behind them. Get one from `bayesgeo.assess`."""

    project: Project
    reading: Reading
    ground: Ground
    # Each input's name and SHA-256.
    checksums: dict[str, str]
    # The work on each layer that has an estimate, from the top down.
    works: Sequence[Working]
    # For each layer and property that has no estimate: why not.
    not_estimated: pd.DataFrame
    # Those of the `notes` that are about the values of the whole site.
    cautions: tuple[Note, ...]
    notes: tuple[Note, ...]

    @property
    def table(self) -> pd.DataFrame:
        """Best, characteristic and design values, by layer and property."""
        return tables.values(self.estimates)

    @property
    def layers(self) -> pd.DataFrame:
        """Each layer's name in words, its depths and levels, and its unit weight."""
        return tables.layers(self.by_layer)

    @property
    def headline(self) -> pd.DataFrame:
        """The columns of `table` that a terminal has room for."""
        return self.table[_HEADLINE]

    @property
    def estimates(self) -> list[Estimate]:
        return [each for work in self.works for each in work.found.values()]

    @property
    def by_layer(self) -> dict[Layer, dict[str, Estimate]]:
        return {work.layer: work.found for work in self.works}

    def write(self, folder: str | Path) -> Path:
        """Write the report with its workbook, figures, project file, data and fits, and return the report's path.

        It writes all of them, or none.
        """
        from bayesgeo.report.folder import write_report

        return write_report(self, Path(folder))

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        return f"Assessment of {listing(self.checksums)}", self.headline


def assess(data: Source | Sequence[Source], **choices: Any) -> Assessment:
    """Estimate strength, stiffness and compressibility for each clay layer of a file, a table or a project file.

    The choices are `correlations`, `partial_factors`, `merge`, `split`, `rename`, `merge_alike`, `prior`, `kind`,
    `length`, `probability`, `load`, `stress`, `strain`, `keep_wild`, `seed` and the options of `bayesgeo.read`: see
    docs/report.md. They override a project file's.
    """
    sources: list[Any] = list(data) if isinstance(data, list | tuple) else [data]
    paths = all(isinstance(source, str | Path) for source in sources)
    if paths and len(sources) == 1 and str(sources[0]).lower().endswith(".toml"):
        project = read_project(Path(sources[0])).changed(choices)
    else:
        project = Project(files=[str(source) for source in sources] if paths else ()).changed(choices)
    sources = list(project.files) or sources
    reading = read_site(sources, project.options)
    for source in (source for source in sources if isinstance(source, pd.DataFrame)):
        reading = reading.after(source)
    ground = ground_model(reading, project)
    with briskly():
        return assessed(project, reading, ground, [Working(layer, project).advance() for layer in ground.layers])


def assessed(project: Project, reading: Reading, ground: Ground, finished: Sequence[Working]) -> Assessment:
    """The work on each of the ground's layers, put together."""
    checksums, works = _checksums(reading.sources), [work for work in finished if work.found]
    failed = [(work.layer.key, quantity, reason) for work in finished for quantity, reason in work.failed.items()]
    omitted = [(each.key, "all", each.reason) for each in ground.omissions]
    if not works:
        raise _nothing_estimated(listing(checksums), reading, ground, failed or omitted)
    barren = [work.layer for work in finished if not work.found]
    omissions = [Omission(x.key, x.name, x.rows, "No correlation can use its tests") for x in barren]
    ground = replace(ground, omissions=[*ground.omissions, *omissions])
    # As objects, the reasons stay notes.
    not_estimated = pd.DataFrame([*omitted, *failed], columns=["layer", "property", "reason"], dtype=object)
    general = ordered(cautions.of_site([each for work in works for each in work.found.values()], ground))
    doubtful = [Note(f"No values for {each.name}. ", each.reason) for each in ground.omissions if each.doubtful]
    own = [note.in_layer(work.layer.key, work.layer.name) for work in works for note in work.cautions]
    notes = ordered([*reading.notes, *warn([*ground.notes, *doubtful, *general, *own])])
    return Assessment(project, reading, ground, checksums, works, not_estimated, general, notes)


def _nothing_estimated(
    files: str, reading: Reading, ground: Ground, missing: Sequence[tuple[str, str, Note]]
) -> InputError:
    why = list(cautions.of_the_cone(ground))
    why = why or [Note(f"{layer}, {quantity}: ", reason) for layer, quantity, reason in missing]
    cause = "no value could be reached for its clay" if ground.layers else "there is no test on clay"
    if reading.table.empty and (holes := reading.strata["location"].nunique()):
        cause += f", only the logs of {count(holes, 'hole')}"
    words = joined([f"nothing can be estimated, since {cause}.", *why[:3]])
    return InputError(Place(files), words, kind="no-value", advice=(INSPECT, " shows what was read."))


def _checksums(sources: Sequence[Source]) -> dict[str, str]:
    """By name. Files that share a name are told apart by their place in the list."""
    names = [
        f"table {number}" if isinstance(source, pd.DataFrame) else Path(source).name
        for number, source in enumerate(sources, start=1)
    ]
    return {
        f"{name} (file {number})" if names.count(name) > 1 else name: hashlib.sha256(
            source.to_csv().encode() if isinstance(source, pd.DataFrame) else Path(source).read_bytes()
        ).hexdigest()
        for number, (name, source) in enumerate(zip(names, sources, strict=True), start=1)
    }
