"""The page and the JSON routes, which docs/app.md lists."""

from __future__ import annotations

import json
from collections.abc import Awaitable, Callable
from functools import cache
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, Response, StreamingResponse
from starlette.routing import Route

from solver.app import forms
from solver.app.folder import SAVE_SUFFIX, Folder
from solver.app.guard import MAX_REQUEST_BYTES
from solver.app.solves import Solve, Solves
from solver.errors import InputError, quoted
from solver.formats.converting import spot_text
from solver.poker.names import PLAYER_NAMES
from solver.ranges import parse_range
from solver.report.plain import Record, dumps
from solver.solving.options import Limits, pick
from solver.spot import Spot
from solver.spot.ready import CAVEAT, ready_spots
from solver.view.description import describe_spot
from solver.view.document import ASSETS as VIEW_ASSETS

_ASSETS = {"app": Path(__file__).parent / "assets", "view": VIEW_ASSETS}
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


def _json(record: object, status: int = 200) -> Response:
    return Response(dumps(record), status, media_type="application/json")


async def _failure(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return _json({"error": error.detail}, error.status_code)
    return _json({"error": str(error)}, 400)


async def _page(request: Request) -> Response:
    dialogs = (VIEW_ASSETS / "dialogs.html").read_text("utf-8")
    page = (_ASSETS["app"] / "index.html").read_text("utf-8")
    return HTMLResponse(page.replace("<!-- dialogs -->", dialogs))


async def _asset(request: Request) -> Response:
    folder, name = _ASSETS.get(request.path_params["package"]), request.path_params["name"]
    for path in folder.iterdir() if folder else ():
        if path.name == name and path.suffix in _TYPES:
            return Response(path.read_bytes(), media_type=_TYPES[path.suffix])
    raise HTTPException(404)


@cache
def _ready_records() -> list[Record]:
    return [
        {
            **ready._asdict(),
            "name": name,
            "spot": forms.form_of(Spot.from_dict(ready.spot)),
            "weights": [parse_range(ready.spot[player]).tolist() for player in PLAYER_NAMES],
            "notes": [CAVEAT],
        }
        for name, ready in ready_spots().items()
    ]


class Api:
    """Whatever may take long runs on a thread or in a solve's process, so the page stays live."""

    def __init__(self, folder: Folder, solves: Solves) -> None:
        self._folder, self._solves = folder, solves
        self.first: Record = {}  # the `solve` or the `form` that the command line named

    def _solve(self, request: Request) -> Solve:
        return self._solves[request.path_params["id"]]

    async def folder(self, request: Request, body: Body) -> Record:
        files = await run_in_threadpool(self._folder.listing)
        facts = {"path": str(self._folder.path), "upload_limit": MAX_REQUEST_BYTES}
        return facts | {"files": files, "first": self.first}

    async def ready(self, request: Request, body: Body) -> list[Record]:
        return await run_in_threadpool(_ready_records)

    async def read_file(self, request: Request, body: Body) -> Record:
        name = request.query_params.get("name", "")
        return forms.file_record(name, await run_in_threadpool(self._folder.read_spot, name))

    async def upload(self, request: Request) -> Response:
        name, content = request.query_params.get("name", "the file")[:100], await request.body()
        file = await run_in_threadpool(self._folder.read_upload, name, content)
        return _json(forms.file_record(name, file))

    async def check(self, request: Request, body: Body) -> Record:
        self._solves.warm_up()
        fields = body.get("spot", dict), body.get("options", dict, None), body.get("line", str, "")
        return await run_in_threadpool(forms.check, *fields)

    async def yaml(self, request: Request, body: Body) -> Record:
        spot = await run_in_threadpool(Spot.from_dict, body.get("spot", dict))
        return {"text": await run_in_threadpool(spot_text, spot, body.get("notes", list, []))}

    async def events(self, request: Request) -> Response:
        return StreamingResponse(self._solves.events(), media_type="text/event-stream")

    async def solves(self, request: Request, body: Body) -> list[Record]:
        return self._solves.records()

    async def create(self, request: Request, body: Body) -> Record:
        if (name := body.get("file", str, None)) is not None:
            return (await self._solves.open(self._folder.file(name))).record()
        spot = await run_in_threadpool(Spot.from_dict, body.get("spot", dict))
        solve = await self._solves.start(
            spot,
            name=body.get("name", str, "").strip()[:80] or spot.board,
            method=body.one_of("method", ("exact", "search"), "exact"),
            options=forms.read_options(body.get("options", dict, None)),
            parent=body.get("parent", str, "")[:80] or None,
            notes=[note[:2000] for note in body.get("notes", list, [])[:50]],
        )
        return solve.record()

    async def details(self, request: Request, body: Body) -> Record:
        solve = self._solve(request)

        def about(spot: Spot) -> Record:
            locks = forms.lock_records(spot)
            return {"spot": forms.form_of(spot), "locks": locks, "view": describe_spot(spot)}

        return await run_in_threadpool(about, solve.spot) | solve.record()

    async def close(self, request: Request, body: Body) -> Record:
        await self._solves.close(self._solve(request), keep=False)
        return {}

    async def stop(self, request: Request, body: Body) -> Record:
        await (solve := self._solve(request)).call("stop")
        return solve.record()

    async def go_on(self, request: Request, body: Body) -> Record:
        solve, options = self._solve(request), forms.read_options(body.get("options", dict, None))
        await solve.call("go on", limits=pick(Limits, options))
        return solve.record()

    async def save(self, request: Request, body: Body) -> Record:
        solve, name = self._solve(request), body.get("file", str).strip()
        path = self._folder.file(name.removesuffix(SAVE_SUFFIX) + SAVE_SUFFIX)
        if path.exists() and not body.get("replace", bool, False):
            raise HTTPException(409, f"file: {path.name} exists; replace it or choose another name")
        await self._solves.save(solve, path, body.get("small", bool, False))
        return solve.record()

    async def street(self, request: Request, body: Body) -> Record:
        return await self._solve(request).call("street", line=request.query_params.get("line", ""))

    async def node(self, request: Request, body: Body) -> Record:
        return await self._solve(request).call("node", line=request.query_params.get("line", ""))

    async def runouts(self, request: Request, body: Body) -> Record:
        line, after, cards = (request.query_params.get(k, "") for k in ("line", "after", "cards"))
        listed = list(dict.fromkeys(filter(None, cards.split(","))))[:52]
        return await self._solve(request).call("runouts", line=line, after=after, cards=listed)

    async def practice(self, request: Request, body: Body) -> Record:
        return await self._solve(request).call(
            "practice",
            seed=abs(body.get("seed", int)),
            seat=body.one_of("seat", PLAYER_NAMES, None),
            line=body.get("line", str, ""),
            choices=body.get("choices", list, []),
        )


def application(api: Api) -> Starlette:
    def route(method: str, path: str, answer: Callable[[Request, Body], Awaitable[Any]]) -> Route:
        async def endpoint(request: Request) -> Response:
            return _json(await answer(request, Body(await request.body())))

        return Route(f"/api/{path}", endpoint, methods=[method])

    routes = [
        Route("/", _page),
        Route("/assets/{package}/{name}", _asset),
        Route("/api/events", api.events),
        Route("/api/read", api.upload, methods=["POST"]),
        route("GET", "read", api.read_file),
        route("GET", "folder", api.folder),
        route("GET", "ready", api.ready),
        route("POST", "check", api.check),
        route("POST", "yaml", api.yaml),
        route("GET", "solves", api.solves),
        route("POST", "solves", api.create),
        route("GET", "solves/{id}", api.details),
        route("DELETE", "solves/{id}", api.close),
        route("POST", "solves/{id}/stop", api.stop),
        route("POST", "solves/{id}/run", api.go_on),
        route("POST", "solves/{id}/save", api.save),
        route("GET", "solves/{id}/street", api.street),
        route("GET", "solves/{id}/node", api.node),
        route("GET", "solves/{id}/runouts", api.runouts),
        route("POST", "solves/{id}/practice", api.practice),
    ]
    failures = (InputError, HTTPException, ClientDisconnect)
    return Starlette(routes=routes, exception_handlers=dict.fromkeys(failures, _failure))
