"""The app's private folder, which holds a client's data and must not outlast the app, however that ends."""

import ctypes
import os
import shutil
import stat
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

# Each run has a folder that holds its lock and its own files.
_PREFIX, _LOCK, _FILES = "bayesgeo-", "bayesgeo-app.lock", "files"
# Windows' events for a console that is closed, a log-off and a shutdown. It ends the process 5 s after any of them.
_CLOSING, _PATIENCE = (2, 5, 6), 3


@contextmanager
def private_folder() -> Iterator[Path]:
    """It is locked while the app runs. The system frees a killed app's lock, so the next start clears its folder."""
    for earlier in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        if _is_abandoned(earlier):
            remove(earlier / _FILES)
    folder = Path(tempfile.mkdtemp(prefix=_PREFIX), _FILES)
    try:
        with folder.with_name(_LOCK).open("wb", buffering=0) as lock:
            # An empty lock is not yet taken, or is on a drive that has no locks: nobody clears that folder.
            if _take(lock):
                lock.write(b"Held while the app runs.\n")
            folder.mkdir(mode=0o700)
            yield folder
    finally:
        remove(folder)


def remove(folder: Path) -> None:
    """A `private_folder`. Its lock goes last, so that what cannot be removed now is tried again at the next start."""
    shutil.rmtree(folder, ignore_errors=True)
    if not folder.exists():
        with suppress(OSError):
            folder.with_name(_LOCK).unlink(missing_ok=True)
            folder.parent.rmdir()


def _is_abandoned(folder: Path) -> bool:
    """Only a real folder of this user's, with the app's own lock in it, which no process holds."""
    try:
        status, lock_status = folder.lstat(), (folder / _LOCK).lstat()
        # On Windows a junction passes for a folder, and each user has a temporary folder of their own.
        linked = getattr(status, "st_reparse_tag", 0)
        own = not hasattr(os, "getuid") or status.st_uid == os.getuid()
        if linked or not (own and stat.S_ISDIR(status.st_mode) and stat.S_ISREG(lock_status.st_mode)):
            return False
        with (folder / _LOCK).open("r+b", buffering=0) as lock:
            return lock_status.st_size > 0 and _take(lock)
    except OSError:
        return False


def _take(lock: IO[bytes]) -> bool:
    """Until the file is closed, or the process ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True


@contextmanager
def holding_the_console(stop: Callable[[], None]) -> Iterator[None]:
    """On Windows, a closed console ends the process as soon as its handlers return, before Python's own can run.

    This one calls `stop`, and returns when the block has ended.
    """
    windows = getattr(ctypes, "windll", None)
    if windows is None:
        yield
        return
    ended = threading.Event()

    def handle(event: int) -> bool:
        if event in _CLOSING:
            stop()
            ended.wait(_PATIENCE)
        return event in _CLOSING

    handler = getattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE)(ctypes.c_int, ctypes.c_uint)(handle)
    windows.kernel32.SetConsoleCtrlHandler(handler, True)
    try:
        yield
    finally:
        # First, since a handler cannot be taken away while it runs.
        ended.set()
        windows.kernel32.SetConsoleCtrlHandler(handler, False)
