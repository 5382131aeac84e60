"""What every route shares: reading a request, answering in JSON, and serving the page."""

from __future__ import annotations

import json
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

from solver.errors import InputError, quoted
from solver.report.plain import dumps
from solver.view.document import ASSETS as VIEW_ASSETS

_ASSETS = {"app": Path(__file__).parent / "assets", "view": VIEW_ASSETS}
_ASSETS |= {name: Path(__file__).parents[1] / name / "assets" for name in ("review", "batch")}
_TYPES = {".js": "text/javascript", ".css": "text/css"}
_KINDS = {str: "text", dict: "an object", list: "a list of texts", bool: "true or false"}
_REQUIRED: Any = object()


class Body:
    """A request's JSON object, whose fields are checked as they are read."""

    def __init__(self, content: bytes) -> None:
        try:
            self._fields = json.loads(content or b"{}")
        except (ValueError, RecursionError):
            self._fields = None
        if not isinstance(self._fields, dict):
            raise InputError("the request is not a JSON object; docs/app.md has the routes")

    def get(self, name: str, kind: type, default: Any = _REQUIRED) -> Any:
        value = self._fields.get(name)
        if value is None and default is not _REQUIRED:
            return default
        texts = not isinstance(value, list) or all(isinstance(item, str) for item in value)
        if type(value) is not kind or not texts:
            raise InputError(f"{name}: give {_KINDS.get(kind, 'a whole number')}")
        return value

    def one_of(self, name: str, choices: tuple[str, ...], default: str | None) -> Any:
        if (value := self.get(name, str, default)) not in (*choices, default):
            raise InputError(f"{name}: {quoted(value)} is not one of {', '.join(choices)}")
        return value


def json_reply(record: object, status: int = 200) -> Response:
    return Response(dumps(record), status, media_type="application/json")


def route(method: str, path: str, answer: Callable[[Request, Body], Awaitable[Any]]) -> Route:
    """A route under `/api` that takes JSON and gives it."""

    async def endpoint(request: Request) -> Response:
        return json_reply(await answer(request, Body(await request.body())))

    return Route(f"/api/{path}", endpoint, methods=[method])


async def failure(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return json_reply({"error": error.detail}, error.status_code)
    return json_reply({"error": str(error)}, 400)


async def page(request: Request) -> Response:
    dialogs = (VIEW_ASSETS / "dialogs.html").read_text("utf-8")
    shell = (_ASSETS["app"] / "index.html").read_text("utf-8")
    return HTMLResponse(shell.replace("<!-- dialogs -->", dialogs))


async def asset(request: Request) -> Response:
    folder, name = _ASSETS.get(request.path_params["package"]), request.path_params["name"]
    for path in folder.iterdir() if folder else ():
        if path.name == name and path.suffix in _TYPES:
            return Response(path.read_bytes(), media_type=_TYPES[path.suffix])
    raise HTTPException(404)
