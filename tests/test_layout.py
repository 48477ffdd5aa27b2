"""The one rule of docs/contributing.md's map that neither import-linter nor ruff can hold."""

from collections import Counter
from pathlib import Path

import bayesgeo as bg


def test_no_folder_holds_over_20_modules():
    sizes = Counter(path.parent for path in Path(bg.__file__).parent.rglob("*.py"))
    assert [folder for folder, size in sizes.items() if size > 20] == []
