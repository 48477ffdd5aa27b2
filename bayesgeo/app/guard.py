"""Who may ask: only a browser on this machine that was given the secret, on behalf of the app's own page."""

import hmac
from collections.abc import Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

LOOPBACK = "127.0.0.1"
# Plotly writes styles into the page, and the report holds its figures as data.
_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
}
_REFUSAL = b"This is not the app's address. Use the whole of the one that `bayesgeo app` printed when it last started."


def guarded(application: WSGIApplication, secret: str, port: int) -> WSGIApplication:
    """The application under /SECRET/. The secret is not a cookie, which a browser would send to every other port."""
    hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}

    def guard(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        def start(status: str, headers: list[tuple[str, str]], *failure: Any) -> Any:
            own = [(name, value) for name, value in headers if name not in _HEADERS]
            return start_response(status, [*own, *_HEADERS.items()], *failure)

        host, (given, slash, rest) = environ.get("HTTP_HOST"), environ["PATH_INFO"].removeprefix("/").partition("/")
        ours = host in hosts and environ.get("HTTP_ORIGIN", f"http://{host}") == f"http://{host}"
        if not (ours and hmac.compare_digest(given.encode(), secret.encode())):
            start("403 Forbidden", [("Content-Type", "text/plain"), ("Content-Length", str(len(_REFUSAL)))])
            return [] if environ["REQUEST_METHOD"] == "HEAD" else [_REFUSAL]
        return application(environ | {"SCRIPT_NAME": f"/{secret}", "PATH_INFO": slash + rest}, start)

    return guard
