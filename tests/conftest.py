"""Fixtures that all tests share."""

import os
import shutil
from pathlib import Path

# Tests run in parallel on small matrices, where threaded linear algebra only gets in the way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")

import pytest
from click.testing import CliRunner
from hypothesis import settings

from bayesgeo.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"shared", "chromium"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def shared():
    """The folder of public data and benchmark tasks, which is not part of the project."""
    folder = Path(os.environ.get("BAYESGEO_SHARED", Path(__file__).resolve().parents[2] / "shared"))
    if not (folder / "data").is_dir():
        pytest.skip("the public data are not here; set BAYESGEO_SHARED to their folder")
    return folder


@pytest.fixture(scope="session")
def chromium():
    """A real browser's path, and the flags that keep it off the network."""
    path = shutil.which("chromium") or shutil.which("google-chrome") or pytest.skip("no Chromium on the path")
    flags = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    return path, [*flags, "--disable-component-update", "--disable-sync"]


@pytest.fixture
def run():
    """Run the command in this process. The result has exit_code, stdout and stderr; a crash is raised."""
    return lambda *words: CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)
