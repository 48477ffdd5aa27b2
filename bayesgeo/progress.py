"""Progress lines on stderr. The command shows every step; a program sees only those that take long."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from bayesgeo.formatting import printable

_WATCHER = ContextVar[Callable[[str], None] | None]("watcher", default=None)


@contextmanager
def watched(watcher: Callable[[str], None]) -> Iterator[None]:
    """Within this block, tell the watcher of every step, and with '' of every pause. It may raise, to stop the work."""
    token = _WATCHER.set(watcher)
    try:
        yield
    finally:
        _WATCHER.reset(token)


def shown() -> AbstractContextManager[None]:
    """Show every step within this block."""
    return watched(_show)


def step(message: str, slow: bool = False) -> None:
    """Say what is being done. A `slow` step takes many seconds, and is always shown."""
    if watcher := _WATCHER.get():
        watcher(message)
    elif slow:
        _show(message)


def pause() -> None:
    """A place where the work may be stopped."""
    step("")


def _show(message: str) -> None:
    if message:
        print(printable(message).replace("\n", " "), file=sys.stderr, flush=True)
