"""The app from start to stop: its folder, its socket and its threads."""

import logging
import secrets
import socket
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import waitress
from waitress import wasyncore

from bayesgeo.app.folder import holding_the_console, private_folder, remove
from bayesgeo.app.guard import LOOPBACK, guarded
from bayesgeo.app.routes import application
from bayesgeo.app.uploads import MOST_AT_ONCE
from bayesgeo.app.workspace import Workspace
from bayesgeo.errors import InputError, quietly
from bayesgeo.notes import Remedy
from bayesgeo.pace import briskly


@dataclass(frozen=True)
class App:
    """A running app."""

    address: str
    # Only this user can enter it.
    folder: Path
    # Set when the page asks the app to stop.
    quit: threading.Event

    def open_browser(self) -> bool:
        """By way of a private file, since every user of the machine can read a browser's command line."""
        page = self.folder / "open.html"
        page.write_text(
            f'<!doctype html><meta http-equiv="refresh" content="0; url={self.address}">'
            f'<title>bayesgeo</title><a href="{self.address}">Open bayesgeo</a>',
            encoding="ascii",
        )
        return webbrowser.open(page.as_uri())


@contextmanager
def running(port: int = 0) -> Iterator[App]:
    """Serve the page within this block; with no port, on any that is free. No file is left afterwards."""
    with ExitStack() as stack:
        try:
            listener = stack.enter_context(socket.create_server((LOOPBACK, port)))
        except OSError as error:
            raise InputError(
                f"Port {port} cannot be used ({error.strerror}).",
                advice=("Give another with ", Remedy("port"), ", or leave it out."),
            ) from error
        quit = threading.Event()

        def stop_at_once() -> None:
            """The data go first, since the threads may take longer to stop than Windows allows."""
            quit.set()
            remove(folder)

        console = stack.enter_context(ExitStack())
        folder = stack.enter_context(private_folder())
        console.enter_context(holding_the_console(stop_at_once))
        # The page shows the notes.
        stack.enter_context(quietly())
        stack.enter_context(briskly())
        workspace = stack.enter_context(closing(Workspace(folder)))
        port, secret = listener.getsockname()[1], secrets.token_urlsafe(24)
        stack.enter_context(_serving(guarded(application(workspace, quit.set), secret, port), listener))
        yield App(f"http://{LOOPBACK}:{port}/{secret}/", folder, quit)


@contextmanager
def _serving(site: Any, listener: socket.socket) -> Iterator[None]:
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    channels: dict[int, Any] = {}
    server = waitress.create_server(site, channels, sockets=[listener], threads=8, max_request_body_size=MOST_AT_ONCE)
    stop = threading.Event()

    # Waitress's own loop ends only with the process. The sockets are closed by the thread that waits on them.
    def serve() -> None:
        while not stop.is_set():
            wasyncore.loop(0.2, map=channels, count=1)
        wasyncore.close_all(channels)

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        yield
    finally:
        server.task_dispatcher.shutdown(timeout=3)
        stop.set()
        thread.join(3)
