"""The application and its server, which answer this machine's user and nobody else."""

import gc
import hmac
import logging
import re
import secrets
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, jsonify, request, send_from_directory
from pydantic import ValidationError
from waitress import create_server
from werkzeug.exceptions import HTTPException

from spacy_nonlocal import reports
from spacy_nonlocal.errors import InputError, NonlocalError
from spacy_nonlocal.review.index.moving import NameInUse
from spacy_nonlocal.review.routes import blueprint
from spacy_nonlocal.review.workbench import Workbench

LOOPBACK = "127.0.0.1"
# Any port, since a tunnel may have another at its near end.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]{1,5})?")
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_PAGE, _SHARED = Path(__file__).with_name("page"), Path(reports.__file__).with_name("assets")
# Windows takes these from its registry, where a script may be called plain text.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".json": "application/json"}
_LARGEST_REQUEST = 1 << 24


def make_app(bench: Workbench, token: str) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.register_blueprint(blueprint(bench))

    @app.get("/")
    def home() -> bytes:
        return (_PAGE / "review.html").read_bytes()

    @app.get("/static/<path:name>")
    def asset(name: str) -> Response:
        folder = _SHARED if name.startswith("charts/") or name == "common.css" else _PAGE
        return send_from_directory(folder, name, mimetype=_TYPES.get(Path(name).suffix))

    @app.before_request
    def refuse_strangers() -> tuple[bytes, int] | None:
        host = request.headers.get("Host", "")
        if not _OWN_HOST.fullmatch(host):
            abort(403, f"This server answers only to the names {LOOPBACK} and localhost.")
        own_origin = request.headers.get("Origin", f"http://{host}") == f"http://{host}"
        own_site = request.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
        if not (own_origin and own_site):
            abort(403, "This came from another site's page. Paste the address into a new tab.")
        # No cookie holds it, because a browser would send that to every port of this machine.
        bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
        given = request.args.get("token", bearer)
        # The page's own files hold nothing of the user's, and a module's import can bear no token.
        if request.endpoint == "asset" or hmac.compare_digest(
            given.encode("utf-8", "replace"), token.encode()
        ):
            return None
        if request.endpoint == "home":
            return (_PAGE / "old_address.html").read_bytes(), 403
        abort(403, "The token is missing or old. Open the whole address that review printed.")

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    for kind in (HTTPException, ValidationError, NonlocalError, OSError, sqlite3.Error):
        app.register_error_handler(kind, _refusal)
    return app


def _refusal(error: Exception) -> tuple[Any, int]:
    if isinstance(error, HTTPException):
        message, status = error.description or error.name, error.code or 500
    elif isinstance(error, ValidationError):
        faults = (f"{'.'.join(map(str, each['loc']))}: {each['msg']}." for each in error.errors())
        message, status = " ".join(faults), 400
    elif isinstance(error, NonlocalError):
        message, status = str(error), 409
    else:
        message, status = f"A file could not be read or written: {error}", 500
    if request.path.startswith("/api/"):
        more = {"namesakes": error.entries} if isinstance(error, NameInUse) else {}
        return jsonify(error=message, **more), status
    return Response(message, mimetype="text/plain"), status


def serve(bench: Workbench, port: int, on_ready: Callable[[str], None]) -> None:
    """Serve until interrupted. `on_ready` is given the address, which holds the token."""
    token = secrets.token_urlsafe(24)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = _listen(make_app(bench, token), port, bench.preparation.folder / "port")
    # Otherwise an answer now and then waits while all of spaCy and the model is searched.
    gc.collect()
    gc.freeze()
    try:
        on_ready(f"http://{LOOPBACK}:{server.effective_port}/?token={token}")
        server.run()
    finally:
        server.close()


def _listen(app: Flask, port: int, last_port: Path) -> Any:
    """With no `port`, the last one is used again if it is free, so that bookmarks still work."""

    def server_at(port: int) -> Any:
        server: Any = create_server(
            app, host=LOOPBACK, port=port, threads=8, max_request_body_size=_LARGEST_REQUEST
        )
        with suppress(OSError):
            last_port.write_text(str(server.effective_port))
        return server

    if not port:
        with suppress(OSError, ValueError, OverflowError):
            return server_at(int(last_port.read_text()))
    try:
        return server_at(port)
    except OSError as error:
        raise InputError(
            f"Port {port} cannot be used ({error.strerror}). Give another, or leave out --port."
        ) from None
