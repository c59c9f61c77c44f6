"""The application and its server, which answer this machine's user and nobody else."""

import gc
import hmac
import logging
import re
import secrets
import sqlite3
from collections.abc import Callable
from typing import Any

from flask import Flask, Response, abort, jsonify, request
from pydantic import ValidationError
from waitress import create_server
from werkzeug.exceptions import HTTPException

from spacy_nonlocal.entities.decisions import NOT_A_NAME
from spacy_nonlocal.errors import InputError, NonlocalError
from spacy_nonlocal.reports.templates import page_bytes
from spacy_nonlocal.review.routes import Routes

LOOPBACK = "127.0.0.1"
# Any port, since a tunnel may have another at its near end.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]{1,5})?")
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_PARTS = "shell evidence answers questions reader index decisions lost start"
_LARGEST_REQUEST = 1 << 24


def make_app(routes: Routes, token: str) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.register_blueprint(routes.blueprint())
    about = routes.store.about
    data = {"labels": [], "outside": NOT_A_NAME, "file": routes.file.path.name}
    scripts = [f"review_{part}.js" for part in _PARTS.split()]
    page = page_bytes("review", scripts, data, connects=True, omissions=[], about=about)

    @app.get("/")
    def home() -> bytes:
        return page

    @app.before_request
    def refuse_strangers() -> None:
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
        if not hmac.compare_digest(given.encode("utf-8", "replace"), token.encode()):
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
        return jsonify(error=message), status
    return Response(message, mimetype="text/plain"), status


def serve(routes: Routes, port: int, on_ready: Callable[[str], None]) -> None:
    """Serve until interrupted. `on_ready` is given the address, which holds the token."""
    token = secrets.token_urlsafe(24)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    app = make_app(routes, token)
    try:
        server: Any = create_server(
            app, host=LOOPBACK, port=port, threads=8, max_request_body_size=_LARGEST_REQUEST
        )
    except OSError as error:
        raise InputError(
            f"Port {port} cannot be used ({error.strerror}). Give another, or leave out --port."
        ) from None
    # Otherwise an answer now and then waits while all of spaCy and the model is searched.
    gc.collect()
    gc.freeze()
    try:
        on_ready(f"http://{LOOPBACK}:{server.effective_port}/?token={token}")
        server.run()
    finally:
        server.close()
