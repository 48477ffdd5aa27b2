"""What the commands print: tables for people, JSON for programs."""

import json
import math
from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from bayesgeo.cli.notes import held, worded
from bayesgeo.formatting import figure, printable
from bayesgeo.notes import Note


def say(text: str = "") -> None:
    """Print one line or paragraph."""
    _echo(printable(_words(text)))


def print_table(table: pd.DataFrame, title: str = "", most: int | None = None) -> None:
    """Print a table without its index, floats to three figures, and no more than `most` rows."""
    if title:
        say(f"\n{title}")
    shown = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name, column in table.items():
        numeric = pd.api.types.is_numeric_dtype(column)
        shown.add_column(Text(printable(name)), justify="right" if numeric else "left", overflow="fold")
    for row in table.iloc[:most].itertuples(index=False):
        shown.add_row(*(Text(_cell(value)) for value in row))
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = 200
    with console.capture() as captured:
        console.print(shown)
    _echo("\n".join(line.rstrip() for line in captured.get().splitlines()))
    if most is not None and len(table) > most:
        say(f"... and {len(table) - most:,} more rows; --out or --json gives them all.")


def print_json(content: Any) -> None:
    """Print strict JSON: a table becomes a list of rows, and a missing number null."""
    _echo(json.dumps(_plain(content), indent=2, allow_nan=False))


def _echo(text: str) -> None:
    """No result is printed before the notes on it."""
    held().tell()
    click.echo(text)


def _words(value: Any) -> Any:
    return worded(value) if isinstance(value, Note) else value


def _cell(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return figure(float(value))
    return "" if value is None or value is pd.NA else printable(_words(value))


def _plain(content: Any) -> Any:
    match content:
        case pd.DataFrame():
            return _plain(content.to_dict("records"))
        case dict():
            return {str(key): _plain(value) for key, value in content.items()}
        case list() | tuple() | np.ndarray():
            return [_plain(value) for value in content]
        case np.generic():
            return _plain(content.item())
        case float() if not math.isfinite(content):
            return None
        case Path():
            return str(content)
    return None if content is pd.NA else _words(content)
