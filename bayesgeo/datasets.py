"""The tables that ship with the package. Each CSV file has a TOML file beside it with its source."""

import tomllib
from pathlib import Path

import pandas as pd

from bayesgeo.errors import InputError, listing, suggest
from bayesgeo.files import shipped


def dataset_files() -> dict[str, Path]:
    """Each table's name and path."""
    return dict(sorted((path.stem, path) for path in shipped("data").glob("*.csv")))


def datasets() -> pd.DataFrame:
    """The shipped tables, indexed by name, with their sources, units and corrections.

    Returns:
        A DataFrame by name.

    Example:
        >>> "example-site" in bg.datasets().index
        True
    """
    about = {name: _about(path) for name, path in dataset_files().items()}
    return pd.DataFrame.from_dict(about, orient="index").rename_axis("name")


def dataset(name: str) -> pd.DataFrame:
    """A shipped table. Doubtful rows have a `flag`, and `attrs` has the source.

    Args:
        name: One of `datasets`.

    Returns:
        The table, in the package's names and units.

    Example:
        >>> site = bg.dataset("example-site")  # synthetic
    """
    files = dataset_files()
    if name not in files:
        raise InputError(
            f"No table is named {name!r}.{suggest(name, files)} There are {listing(files, most=20)}.",
            kind="unknown-name",
        )
    table = pd.read_csv(files[name])
    table.attrs = _about(files[name])
    return table


def _about(path: Path) -> dict[str, str]:
    about = tomllib.loads(path.with_suffix(".toml").read_text(encoding="utf-8"))
    return {key: " ".join(text.split()) for key, text in about.items()}
