"""The manual builds, its generated pages are current, and its examples run."""

import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r'^```(python|console|toml title="(.*?)")\n(.*?)^```', re.M | re.S)
PAGES = [
    page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if BLOCK.search(page.read_text("utf-8"))
]


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, name, text in BLOCK.findall(page.read_text("utf-8")):
        if name:
            Path(name).write_text(text, encoding="utf-8")
        elif kind == "python":
            Path("example.py").write_text(text, encoding="utf-8")
            names = runpy.run_path("example.py", names)
        else:
            for command in re.findall(r"^\$ bayesgeo (.*)", text, re.M):
                assert run(*shlex.split(command)).exit_code == 0, command


def test_generated_pages_are_current():
    for name, make in runpy.run_path(str(ROOT / "scripts" / "reference_pages.py"))["PAGES"].items():
        assert (ROOT / "docs" / name).read_text("utf-8") == make(), "run scripts/reference_pages.py"


def test_the_manual_builds(tmp_path):
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--quiet", "--site-dir", tmp_path]
    assert subprocess.run(command, cwd=ROOT, check=False).returncode == 0
