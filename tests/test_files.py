"""Files that belong together are written all, or none."""

import os
from pathlib import Path

import pytest

import bayesgeo as bg
from bayesgeo.files import write_all


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def writers(text, *names):
    return {name: lambda path: path.write_text(text) for name in names}


@pytest.fixture
def lock(monkeypatch):
    """As Windows treats a file that Excel has open: it can be neither replaced, moved nor removed."""
    locked = set()

    def guarded(real):
        def call(*paths, **keywords):
            if locked & {Path(path).name for path in paths}:
                raise PermissionError(13, "Access is denied")
            return real(*paths, **keywords)

        return call

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))
    return locked.add


@pytest.mark.parametrize("links", [True, False])
@pytest.mark.parametrize("name", ["a.txt", "b.txt", "c.txt", "stale.txt"])
def test_a_locked_file_leaves_the_folder_as_it_was(tmp_path, monkeypatch, lock, name, links):
    def refuse(*_, **__):
        raise OSError("This drive has no links")

    write_all(tmp_path, writers("old", "a.txt", "b.txt", "c.txt", "stale.txt"))
    before = contents(tmp_path)
    lock(name)
    if not links:
        monkeypatch.setattr(os, "link", refuse)
    with pytest.raises(bg.InputError, match=f"nothing was changed. Close {name}"):
        write_all(tmp_path, writers("new", "a.txt", "new/d.txt", "b.txt", "c.txt"), outdated=["stale.txt"])
    assert contents(tmp_path) == before


def test_only_the_outdated_files_go(tmp_path):
    write_all(tmp_path, writers("old", "a.txt", "stale.txt", "mine.txt"))
    write_all(tmp_path, writers("new", "a.txt"), outdated=["a.txt", "stale.txt", "gone.txt"])
    assert contents(tmp_path) == {"a.txt": b"new", "mine.txt": b"old"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "name"),
    [
        (["calibrate", "su-cone-factor", "site.csv"], "bands.csv"),
        (["design", "su-cone-factor", "site.csv"], "profile.csv"),
        (["report", "site.csv", "--layer", "Crust"], "results.xlsx"),
    ],
)
def test_a_command_names_the_file_to_close(tmp_path, monkeypatch, run, lock, words, name):
    monkeypatch.chdir(tmp_path)
    bg.dataset("example-site").to_csv("site.csv", index=False)
    assert run(*words, "--out", "out").exit_code == 0
    before = contents(tmp_path)
    lock(name)
    result = run(*words, "--out", "out", "--seed", 1, "--depth", "0:2.6")
    assert (result.exit_code, contents(tmp_path)) == (2, before)
    assert f"Close {name}" in result.stderr
