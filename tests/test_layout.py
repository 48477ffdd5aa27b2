"""The rules of the layout that neither import-linter nor ruff can hold."""

import ast
import subprocess
import sys
from collections import Counter
from pathlib import Path

import bayesgeo as bg


def test_no_folder_holds_over_20_modules():
    sizes = Counter(path.parent for path in Path(bg.__file__).parent.rglob("*.py"))
    assert [folder for folder, size in sizes.items() if size > 20] == []


def test_no_text_is_multiplied_by_a_truth_value():
    def is_text(node):
        return isinstance(node, ast.JoinedStr | ast.List) or isinstance(getattr(node, "value", None), str)

    def is_truth(node):
        return isinstance(node, ast.Compare | ast.BoolOp) or ast.unparse(node).startswith(("bool(", "not "))

    found = [
        f"{path.name}:{node.lineno}"
        for path in Path(bg.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult) and is_text(node.left) and is_truth(node.right)
    ]
    assert found == []


def test_the_upper_floors_load_when_asked_for():
    code = (
        "import sys, bayesgeo as bg; assert set(bg.__all__) <= set(dir(bg)) and not hasattr(bg, 'nothing');"
        "assert not {'bayesgeo.report', 'bayesgeo.ground', 'bayesgeo.routes', "
        "'bayesgeo.design', 'bayesgeo.comparison'} & set(sys.modules);"
        "from bayesgeo import *; assert assess is bg.assess"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
