"""A drop's files, held in one temporary file. Werkzeug would open one for each, and macOS allows a program 256."""

import io
import tempfile
from typing import IO, Any

from flask import Request


class SpoolingRequest(Request):
    _spool: IO[bytes] | None = None

    def _get_file_stream(self, *_: Any, **__: Any) -> IO[bytes]:
        """Werkzeug asks for one as each file begins, and fills it before it asks for the next."""
        if self._spool is None:
            self._spool = tempfile.TemporaryFile()  # noqa: SIM115
        return _Part(self._spool)  # type: ignore[return-value]

    def close(self) -> None:
        super().close()
        if self._spool is not None:
            self._spool.close()


class _Part(io.RawIOBase):
    """One file's stretch of the spool, which starts at its present end."""

    def __init__(self, spool: IO[bytes]) -> None:
        self._spool, self._start = spool, spool.seek(0, io.SEEK_END)
        self._size = self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position = offset + {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self._size}[whence]
        if position < 0:
            raise OSError("There is nothing before the start of a file")
        self._position = position
        return position

    def write(self, content: Any) -> int:
        self._spool.seek(self._start + self._position)
        written = self._spool.write(content)
        self._position += written
        self._size = max(self._size, self._position)
        return written

    def readinto(self, buffer: Any) -> int:
        self._spool.seek(self._start + self._position)
        content = self._spool.read(max(min(len(buffer), self._size - self._position), 0))
        buffer[: len(content)] = content
        self._position += len(content)
        return len(content)
