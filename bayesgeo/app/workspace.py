"""One site's files and choices. They live here and not in the browser, so a page that is reloaded loses nothing."""

import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO

from bayesgeo.app import choices, uploads
from bayesgeo.app.worker import Run, Worker
from bayesgeo.datasets import dataset_files
from bayesgeo.errors import InputError, listing
from bayesgeo.ground import Ground, Project, Section, ground_model

_UNDONE, _PATIENCE = 200, 60


class Workspace:
    """Every change is made whole or not at all."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.data, self.worker = folder, folder / uploads.DATA, Worker(folder)
        self.data.mkdir()
        self.is_example, self._history, self._lock = False, list[Project](), threading.RLock()
        self._renamed: dict[str, str] = {}

    @property
    def project(self) -> Project:
        return self.worker.run.project

    @property
    def can_undo(self) -> bool:
        return bool(self._history)

    def close(self) -> None:
        self.worker.close()

    def add(self, dropped: Iterable[tuple[str, IO[bytes]]]) -> str:
        """Take in files, a project or both, and say what else that changed."""
        with self._lock, uploads.received(dropped, self.folder) as paths:
            data, models, project_file = uploads.sorted_out(paths)
            project = uploads.with_dropped_folders(uploads.opened(project_file, models), data) if project_file else None
            before = uploads.with_dropped_folders(self.project, data).files
            named = [] if self.is_example else [Path(name).name for name in before]
            present = [name for name in named if (self.data / name).exists()]
            uploads.check_distinct({*([] if project else named), *data})
            said = {"The example is closed.": self.is_example}
            if self.is_example:
                self.clear()
            if project:
                wanted, self._history = [Path(name).name for name in project.files], []
                unused = [name for name in dict.fromkeys([*data, *present]) if name not in wanted]
                earlier = [name for name in present if name in wanted and name not in data]
                said[f"Not in the project, so not used: {listing(unused)}."] = bool(unused)
                said[f"It takes {listing(earlier)} from those that were here already."] = bool(earlier)
            else:
                project = replace(self.project, files=list(dict.fromkeys([*named, *data])))
                again = [name for name in data if name in present]
                said[f"Replaced {listing(again)}. Your choices are kept."] = bool(again)
                said["If rows have moved, check those left out."] = bool(again) and "leave_out" in project.reading
            for name in (*data, *models):
                paths[name].replace(self.data / name)
            self._use_files(uploads.moved(project, self.data))
        return " ".join(words for words, holds in said.items() if holds)

    def open_example(self) -> None:
        path = dataset_files()["example-site"]
        with self._lock, path.open("rb") as file:
            if self.project.files:
                raise InputError("A site is open already. Choose Start again first.")
            self.add([(path.name, file)])
            self.is_example = True

    def remove(self, name: str) -> None:
        """With the choices that name it; and with the last file, all of them, which were for that site."""
        with self._lock:
            if files := [path for path in self.project.files if Path(path).name != name]:
                self._use_files(replace(choices.without_place(self.project, name), files=files))
            else:
                self.clear()

    def clear(self) -> None:
        with self._lock:
            self.is_example, self._history = False, []
            self._use_files(Project())

    def _use_files(self, project: Project) -> None:
        self.worker.start(Run(project), new_files=True)
        used = {*project.files, *(name for names in project.correlations.values() for name in names)}
        for path in self.data.iterdir():
            # A model file may extend another.
            if str(path) not in used and not (project.correlations and path.suffix.lower() == ".toml"):
                path.unlink()

    def choose(self, change: Callable[[Project], Project]) -> None:
        with self._lock:
            self._adopt(change(self.project).changed({}))

    def try_out(self, change: Callable[[Project], Project]) -> None:
        """`choose`, for a choice that is refused if this site cannot take it. Its field stays on the page."""
        with self._lock:
            run, project = self.worker.run, change(self.project).changed({})
            self.worker.wait(lambda: run.reading, _PATIENCE)
            self._adopt(project, ground_model(run.reading, project) if run.reading else None)

    def redraw(self, edit: Callable[..., Project], labels: Sequence[str], *given: object) -> None:
        """One of the edits of `Section`, which is refused if the layers cannot be drawn so."""
        with self._lock:
            run = self.worker.run
            self.worker.wait(lambda: run.ground, _PATIENCE)
            if run.reading is None or run.ground is None:
                raise InputError("The layers are not drawn yet. Let the reading finish first.")
            section = Section(run.project, run.ground)
            # A click that ends the typing of a layer's name still has its old one.
            labels = [x if x in section.layering.origins else self._renamed.get(x, x) for x in labels]
            project = edit(section, *labels, *given).changed({})
            ground = ground_model(run.reading, project) if project.reading == run.project.reading else None
            before, after = section.shown(), Section(project, ground).shown() if ground else []
            self._adopt(project, ground)
            now = dict(zip(before, after, strict=True)) if len(before) == len(after) else {}
            self._renamed = {old: now[last] for old, last in self._renamed.items() if last in now} | now

    def undo(self) -> None:
        with self._lock:
            if self._history:
                self._start(replace(self._history.pop(), files=self.project.files), None)

    def _adopt(self, project: Project, ground: Ground | None = None) -> None:
        if project != self.project:
            self._history = [*self._history[-_UNDONE:], self.project]
            self._start(project, ground)

    def _start(self, project: Project, ground: Ground | None) -> None:
        run, last = Run(project, ground=ground), self.worker.run
        if project.reading == last.project.reading and last.reading:
            run.logs, run.reading = last.logs, last.reading
        self.worker.start(run)

    def resume(self, to_write: bool = False) -> None:
        run = self.worker.run
        run.to_write |= to_write
        self.worker.start(run)
