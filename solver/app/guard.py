"""Who may call the server, and how much they may send.

A browser is given no cookie, because it would send it to every port of the machine. The page keeps
the token in storage that only its own port can read, and sends it with each call. A script, which
visits only what it is told to, may still come in by the cookie that the address sets.
"""

from __future__ import annotations

import html
import secrets

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from solver.files import MAX_FILE_BYTES

MAX_REQUEST_BYTES = MAX_FILE_BYTES

_TOO_LARGE = f"the request is over the limit of {MAX_REQUEST_BYTES:,} bytes; is it the right file?"
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def _is_browser(request: HTTPConnection) -> bool:
    """One that is too old for the first header still sends the second when it opens an address."""
    return any(name in request.headers for name in ("sec-fetch-site", "upgrade-insecure-requests"))


def _refused(request: HTTPConnection, status: int, reason: str) -> Response:
    """In words for a person who has opened the address, and in JSON for a program."""
    if "text/html" not in request.headers.get("accept", ""):
        return JSONResponse({"error": reason}, status)
    words = html.escape(reason[0].upper() + reason[1:])
    return HTMLResponse(f"<!doctype html><title>metacfr</title><h1>metacfr</h1><p>{words}.", status)


class Guard:
    """Wraps the whole app, so that no route can be left out."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token
        suffix = "" if port == 80 else f":{port}"
        self._hosts = {f"127.0.0.1{suffix}", f"localhost{suffix}"}
        self._cookie = f"metacfr-{port}"

    def _is_token(self, text: str | None) -> bool:
        given = (text or "").encode(errors="replace")
        return secrets.compare_digest(given, self._token.encode())

    def _refusal(self, request: HTTPConnection) -> tuple[int, str] | None:
        headers = request.headers
        host = headers.get("host", "").lower()
        if host not in self._hosts:  # a site could point its own name at this machine
            return 403, "this is not the app's address; use the one that `metacfr app` printed"
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return 403, "other sites' pages may not call the app"
        offered = (
            request.query_params.get("token"),
            headers.get("authorization", "").removeprefix("Bearer "),
            None if _is_browser(request) else request.cookies.get(self._cookie),
        )
        shown = any(map(self._is_token, offered))
        # The page and its scripts are the same for everyone. Without a token it says how to get in.
        path = request.scope["path"]
        if not (shown or path == "/" or path.startswith("/assets/")):
            return 401, "the token is missing or old; open the address that `metacfr app` printed"
        if int(headers.get("content-length", 0)) > MAX_REQUEST_BYTES:
            return 413, _TOO_LARGE
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request, received = HTTPConnection(scope), 0
        refusal = self._refusal(request)
        arriving = refusal is None and self._is_token(request.query_params.get("token"))

        async def counting() -> Message:  # a body in chunks announces no length
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > MAX_REQUEST_BYTES:
                raise HTTPException(413, _TOO_LARGE)
            return message

        async def marking(message: Message) -> None:
            if message["type"] == "http.response.start":
                (headers := MutableHeaders(scope=message)).update(_HEADERS)
                if arriving and not _is_browser(request):
                    cookie = f"{self._cookie}={self._token}; Path=/; HttpOnly; SameSite=Strict"
                    headers.append("Set-Cookie", cookie)
            await send(message)

        answer = self._app if refusal is None else _refused(request, *refusal)
        await answer(scope, counting, marking)
