"""What Windows and macOS do to the app, on mocks."""

import ctypes
import io
import os
import subprocess
import sys
import tempfile
import threading
import zipfile
from types import SimpleNamespace

import pytest

from bayesgeo.app.folder import private_folder
from bayesgeo.app.server import running

LAB = "depth,su\n2,20\n4,24\n"
CTRL_C, CTRL_CLOSE = 0, 2


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path


def test_the_folder_is_gone_before_a_closed_console_ends_the_process(temporary, monkeypatch):
    handlers, left = [], []
    kernel = SimpleNamespace(SetConsoleCtrlHandler=lambda x, add: handlers.append(x) if add else handlers.remove(x))
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel), raising=False)
    with running() as app:
        (handler,) = handlers
        (app.folder / "data" / "lab.csv").write_text(LAB)
        assert (handler(CTRL_C), app.quit.is_set()) == (0, False)
        # Windows calls it in a thread of its own, and ends the process when it returns.
        closing = threading.Thread(target=lambda: left.append((handler(CTRL_CLOSE), list(temporary.iterdir()))))
        closing.start()
        assert app.quit.wait(5)
    closing.join(5)
    assert (left, handlers) == ([(1, [])], [])


@pytest.mark.slow
def test_the_next_start_clears_the_folder_of_a_killed_app(temporary):
    code = "from bayesgeo.app.folder import private_folder\n"
    code += "with private_folder() as folder: (folder / 'a').touch(); print(folder, flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", code], env=os.environ | {"TMPDIR": str(temporary)}, **pipes) as app:
        folder = temporary / app.stdout.readline().strip()
        with private_folder():
            assert (folder / "a").exists()
        app.kill()
    assert folder.exists()
    with private_folder():
        assert not folder.exists()


def test_nothing_else_is_cleared(temporary):
    for name, lock in (("bayesgeo-report", None), ("bayesgeo-starting", ""), ("elsewhere", "x")):
        (temporary / name / "files").mkdir(parents=True)
        (temporary / name / "files" / "lab.csv").write_text(LAB)
        if lock is not None:
            (temporary / name / "bayesgeo-app.lock").write_text(lock)
    (temporary / "bayesgeo-link").symlink_to(temporary / "elsewhere")
    before = set(temporary.rglob("*"))
    with private_folder():
        pass
    assert set(temporary.rglob("*")) == before


@pytest.mark.slow
def test_hundreds_of_files_under_a_limit_of_256(client):
    """Werkzeug would keep each file of over 500 kB open."""
    resource = pytest.importorskip("resource")
    files = {
        f"{k}.csv": f"location,depth,su,remark\nB{k},2,20,{'x' * (520_000 if k < 300 else 1)}\n" for k in range(700)
    }
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, limits[1]))
    try:
        assert client.drop(files) == ""
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    assert all((client.app.folder / "data" / name).read_text() == text for name, text in files.items())


def test_a_zip_among_other_files_is_read_within_its_own_bounds(client):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("report/project.toml", "files = ['lab.csv', 'a.csv', 'z.csv']")
        archive.writestr("data/lab.csv", LAB)
    assert client.drop({"a.csv": LAB + "5,30\n", "site.zip": content.getvalue(), "z.csv": LAB + "6,30\n"}) == ""
    assert (client.app.folder / "data" / "lab.csv").read_text() == LAB
