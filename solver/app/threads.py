"""Routes whose whole answer, its JSON too, is made on a thread, so that the page stays live."""

from __future__ import annotations

from collections.abc import Callable

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from solver.app.web import Body, json_reply
from solver.errors import InputError


def on_a_thread(method: str, path: str, answer: Callable[[Request, Body], object]) -> Route:
    async def endpoint(request: Request) -> Response:
        body = Body(await request.body())
        return await run_in_threadpool(lambda: json_reply(answer(request, body)))

    return Route(f"/api/{path}", endpoint, methods=[method])


def whole_in(request: Request, name: str) -> int:
    """The whole number that the address gives under this name."""
    if not ((text := request.query_params.get(name, "")).isdecimal() and len(text) < 16):
        raise InputError(f"{name}: give a whole number")
    return int(text)
