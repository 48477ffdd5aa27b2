import pytest

import bayesgeo as bg


@pytest.fixture
def write(tmp_path):
    """Write files by name, and return their paths."""

    def write(contents):
        for name, content in contents.items():
            (tmp_path / name).parent.mkdir(exist_ok=True, parents=True)
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return [tmp_path / name for name in contents]

    return write


@pytest.fixture
def read(write):
    """Read one file's content, which shows its format."""
    return lambda content, **options: bg.read(write({"site.csv": content}), **options)
