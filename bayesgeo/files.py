"""Where the shipped files are, how TOML is read, and how output is written so that a failure loses nothing."""

import os
import re
import tomllib
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from bayesgeo.errors import InputError, unreadable

_PACKAGE = Path(__file__).resolve().parent
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


Writer: TypeAlias = Callable[[Path], object]


def shipped(folder: str) -> Path:
    """``models`` or ``data``: inside the package once installed, beside it in a checkout."""
    inside = _PACKAGE / f"_{folder}"
    return inside if inside.is_dir() else _PACKAGE.parent / folder


def read_toml(path: Path, most_bytes: int) -> dict[str, Any]:
    """The content of a model file or a project file."""
    try:
        with path.open("rb") as file:
            raw = file.read(most_bytes + 1)
        if len(raw) > most_bytes:
            raise ValueError(f"it has over {most_bytes:,} bytes")
        return tomllib.loads(raw.decode("utf-8-sig"))
    except OSError as error:
        raise unreadable(path, error) from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not a TOML file in UTF-8 ({error}). Correct it in a text editor.") from error


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which takes the place of `path` only if the block succeeds."""
    target = Path(path)
    temporary = target.parent / f".{target.stem}-{uuid.uuid4().hex[:8]}{target.suffix}"
    try:
        if target.is_dir():
            raise InputError(f"{target}: is a folder, so the file cannot be written there. Choose another name.")
        target.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        temporary.replace(target)
    except OSError as error:
        raise InputError(
            f"{target}: could not be written ({error.strerror or error}); any earlier file is unchanged. "
            "Close it in other programs, free some space or choose another folder."
        ) from error
    finally:
        if os.path.lexists(temporary):
            temporary.unlink()


def write_all(folder: str | Path, writers: Mapping[str, Writer], inputs: Sequence[Path] = ()) -> list[Path]:
    """Write files that belong together, and return their paths. None is replaced until all are written."""
    targets = [Path(folder) / name for name in writers]
    for target in targets:
        check_not_input(target, *inputs)
    with ExitStack() as stack:
        paths = [stack.enter_context(replacing(target)) for target in targets]
        for path, write in zip(paths, writers.values(), strict=True):
            write(path)
    return targets


def csv_writers(tables: Mapping[str, pd.DataFrame]) -> dict[str, Writer]:
    """For `write_all`: a CSV file for each table, named after it."""
    return {f"{name}.csv": partial(write_csv, table) for name, table in tables.items()}


def file_name_part(text: str, most: int) -> str:
    """A user's text as it may stand in a file's name, in up to `most` characters."""
    return re.sub(r"[^A-Za-z0-9]+", "-", text)[:most]


def as_text(cell: object) -> object:
    """A cell that a spreadsheet will not run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def write_csv(table: pd.DataFrame, path: str | Path) -> None:
    """Write a table, without its index, for Excel: UTF-8 with a byte-order mark, and text that stays text."""
    safe = table.rename(columns=as_text)
    for position, (_, column) in enumerate(table.items()):
        if not pd.api.types.is_numeric_dtype(column):
            safe.isetitem(position, column.astype(object).map(as_text))
    with replacing(path) as temporary:
        safe.to_csv(temporary, index=False, encoding="utf-8-sig", float_format="%.10g")


def check_not_input(output: Path, *inputs: Path) -> None:
    """Refuse to write over a file that is being read."""
    if any(output.resolve() == path.resolve() for path in inputs):
        raise InputError(f"{output}: is also the input, and would be lost. Choose another --out.")
