"""bayesgeo app"""

import signal
import threading

import click


@click.command("app")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="[any that is free]")
def command(no_browser: bool, port: int) -> None:
    """Do the whole job in a browser, on this machine alone: from the files to the report."""
    # `bayesgeo --help` loads every command, and must not pay for the server.
    from bayesgeo.app.server import running

    with running(port) as app:
        # SIGHUP comes when the terminal's window is closed, and SIGBREAK with Ctrl+Break.
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), lambda *_: threading.Thread(target=app.quit.set).start())
        click.echo(f"bayesgeo is at {app.address}")
        click.echo("Keep that address to yourself. To stop, choose Quit on the page, or press Ctrl+C here.")
        if not no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=app.open_browser, daemon=True).start()
            click.echo("If no page opens, copy the address into a browser.")
        # On Windows, a wait with no end would not hear Ctrl+C.
        while not app.quit.wait(0.5):
            pass
