"""Progress lines on stderr. The command shows every step; a program sees only those that take long."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from bayesgeo.formatting import printable

_SHOWN = ContextVar("shown", default=False)


@contextmanager
def shown() -> Iterator[None]:
    """Show every step within this block."""
    token = _SHOWN.set(True)
    try:
        yield
    finally:
        _SHOWN.reset(token)


def step(message: str, slow: bool = False) -> None:
    """Say what is being done. A `slow` step takes many seconds, and is always shown."""
    if slow or _SHOWN.get():
        print(printable(message).replace("\n", " "), file=sys.stderr, flush=True)
