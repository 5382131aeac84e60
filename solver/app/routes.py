"""The JSON routes, which docs/app.md lists."""

from __future__ import annotations

from functools import cache

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response, StreamingResponse
from starlette.routing import Route

from solver.app import drafts, forms, origins, reports, scores, spot_files, web
from solver.app.folder import SAVE_SUFFIX, Folder
from solver.app.guard import MAX_REQUEST_BYTES
from solver.app.hand_routes import Hands
from solver.app.part import Part
from solver.app.settings import Settings, read_options, read_seats
from solver.app.solves import Solve, Solves
from solver.app.studio import Studio
from solver.app.table_routes import Tables
from solver.app.web import Body, route
from solver.errors import InputError, in_field
from solver.files import reading_within
from solver.poker.names import PLAYER_NAMES
from solver.ranges import parse_range
from solver.report.plain import Record
from solver.results.quality import EXACT, METHODS
from solver.solving.options import Limits, pick
from solver.spot import Spot
from solver.spot.locks import parse_locks
from solver.spot.ready import CAVEAT, ready_spots
from solver.view.description import describe_spot

PARTS: list[type[Part]] = [Tables, Hands, Studio]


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
        self.first: Record = {}  # the `solve`, `table` or `form` that the command line named
        self.parts = [part(folder, solves) for part in PARTS]

    def _solve(self, request: Request) -> Solve:
        return self._solves[request.path_params["id"]]

    async def folder(self, request: Request, body: Body) -> Record:
        files = await run_in_threadpool(self._folder.listing)
        facts = {"path": str(self._folder.path), "upload_limit": MAX_REQUEST_BYTES}
        return facts | {"files": files, "first": self.first}

    async def ready(self, request: Request, body: Body) -> list[Record]:
        return await run_in_threadpool(_ready_records)

    async def read_file(self, request: Request, body: Body) -> Record:
        name, ranges = request.query_params.get("name", ""), "ranges" in request.query_params

        def read() -> Record:
            with reading_within(self._folder.path):
                path = self._folder.file(name)
                return spot_files.read_form(self._folder, name, path, ranges=ranges)

        return await run_in_threadpool(read)

    async def upload(self, request: Request) -> Response:
        name, content = request.query_params.get("name", "the file")[:100], await request.body()
        ranges = "ranges" in request.query_params

        def read() -> Record:
            with self._folder.uploaded(name, content) as path:
                return spot_files.read_form(self._folder, name, path, ranges=ranges)

        return web.json_reply(await run_in_threadpool(read))

    async def check(self, request: Request, body: Body) -> Record:
        self._solves.warm_up()
        spot, options = body.get("spot", dict), body.get("options", dict, {})
        origin, line = body.get("origin", dict, None), body.get("line", str, "")

        def answer() -> Record:
            try:
                if origin and (followed := origins.follow(self._folder, origin, spot, options)):
                    return {"followed": followed}
            except InputError as error:
                return forms.check(spot, options, line, error)
            return forms.check(spot, options, line)

        return await run_in_threadpool(answer)

    async def yaml(self, request: Request, body: Body) -> Record:
        spot = await run_in_threadpool(Spot.from_dict, body.get("spot", dict))
        text = await run_in_threadpool(
            spot_files.yaml_of,
            spot,
            body.get("notes", list, []),
            body.get("name", str, ""),
            read_options(body.get("options", dict, None)),
            body.one_of("method", tuple(METHODS), None),
        )
        return {"text": text}

    async def events(self, request: Request) -> Response:
        return StreamingResponse(self._solves.events(), media_type="text/event-stream")

    async def solves(self, request: Request, body: Body) -> list[Record]:
        return self._solves.records()

    async def create(self, request: Request, body: Body) -> Record:
        reuse = body.get("reuse", bool, False)
        if (earlier := body.get("solve", str, None)) is not None:
            return await self._solves.reopen(earlier)
        if (name := body.get("file", str, None)) is not None:
            return await self._solves.open(self._folder.file(name), reuse=reuse)
        spot = await run_in_threadpool(Spot.from_dict, body.get("spot", dict))
        options = read_options(body.get("options", dict, None))
        settings = Settings(
            name=body.get("name", str, "").strip()[:120] or spot.board,
            parent=body.get("parent", str, "")[:80] or None,
            options=options,
            given_notes=[note[:2000] for note in body.get("notes", list, [])[:50]],
            origin=body.get("origin", dict, None),
            seats=read_seats(body.get("seats", list, None)),
            limits=pick(Limits, options),
        )
        method = body.one_of("method", tuple(METHODS), EXACT.name)
        return await self._solves.start(spot, method, settings, reuse=reuse)

    async def details(self, request: Request, body: Body) -> Record:
        solve = self._solve(request)

        def about(spot: Spot) -> Record:
            return {
                "spot": forms.form_of(spot),
                "locks": forms.lock_records(spot),
                "view": describe_spot(spot),
                "tournament": forms.tournament_summary(spot),
                "origin": solve.settings.origin,
            }

        return await run_in_threadpool(about, solve.spot) | solve.record()

    async def close(self, request: Request, body: Body) -> Record:
        await self._solves.discard(self._solve(request))
        return {}

    async def stop(self, request: Request, body: Body) -> Record:
        await (solve := self._solve(request)).call("stop")
        return solve.record()

    async def go_on(self, request: Request, body: Body) -> Record:
        solve, options = self._solve(request), read_options(body.get("options", dict, None))
        await solve.call("go on", limits=pick(Limits, options))
        return solve.record()

    async def verify(self, request: Request, body: Body) -> Record:
        await (solve := self._solve(request)).call("verify")
        return solve.record()

    async def save(self, request: Request, body: Body) -> Record:
        solve, name = self._solve(request), body.get("file", str).strip()
        path = self._folder.file(name.removesuffix(SAVE_SUFFIX) + SAVE_SUFFIX)
        if path.exists() and not body.get("replace", bool, False):
            raise HTTPException(409, f"file: {path.name} exists; replace it or choose another name")
        await solve.write("save", path=str(path), small=body.get("small", bool, False))
        return solve.record()

    async def street(self, request: Request, body: Body) -> Record:
        return await self._solve(request).call("street", line=request.query_params.get("line", ""))

    async def node(self, request: Request, body: Body) -> Record:
        return await self._solve(request).call("node", line=request.query_params.get("line", ""))

    async def runouts(self, request: Request, body: Body) -> Record:
        line, after, cards = (request.query_params.get(k, "") for k in ("line", "after", "cards"))
        listed = list(dict.fromkeys(filter(None, cards.split(","))))[:52]
        before = (solve := self._solve(request)).record()
        answer = await solve.call("runouts", line=line, after=after, cards=listed)
        # Only a turn of a search is dear enough to keep, and only if no iteration came between.
        still = before["state"] == "idle" and before["iterations"] == solve.status["iterations"]
        if still and before["quality"]["estimated"] and len(answer["board"]) == 3:
            try:
                keeping = self._folder.store, before, answer["line"], after, answer
                await run_in_threadpool(reports.add_cards, *keeping)
            except InputError as error:
                answer["not_kept"] = str(error)
        return answer

    async def report(self, request: Request, body: Body) -> Record:
        asked = self._solve(request).record(), request.query_params.get("line", "")
        return await run_in_threadpool(reports.read_report, self._folder.store, *asked)

    async def practice(self, request: Request, body: Body) -> Record:
        solve, hand_id = self._solve(request), body.get("score", str, "")[:80]
        played = await solve.call(
            "practice",
            seed=abs(body.get("seed", int)),
            seat=body.one_of("seat", PLAYER_NAMES, None),
            line=body.get("line", str, ""),
            choices=body.get("choices", list, []),
        )
        if hand_id and played["reviews"]:
            try:
                keeping = self._folder.store, solve.settings.key, hand_id, played
                played["scores"] = await run_in_threadpool(scores.add_score, *keeping)
            except InputError as error:
                played["not_kept"] = str(error)
        return played

    async def scores(self, request: Request, body: Body) -> Record:
        act = scores.clear_scores if request.method == "DELETE" else scores.read_scores
        return await run_in_threadpool(act, self._folder.store, request.path_params["key"])

    async def locks(self, request: Request, body: Body) -> Record:
        key = request.path_params["key"]
        return await run_in_threadpool(drafts.read_locks, self._folder.store, key)

    async def change_locks(self, request: Request, body: Body) -> Record:
        name, change = body.get("id", str)[:80], body.get("change", dict, None)
        if change is not None and type(change.get("drop")) is not int:
            with in_field("change"):
                lock = {key: change.get(key) for key in ("line", "hands", "strategy")}
                await run_in_threadpool(parse_locks, lock, None)
        key = request.path_params["key"]
        return await run_in_threadpool(drafts.change_locks, self._folder.store, key, name, change)

    async def drafts(self, request: Request, body: Body) -> list[Record]:
        return await run_in_threadpool(lambda: list(drafts.list_forms(self._folder.store)))

    async def draft(self, request: Request, body: Body) -> Record:
        name = request.path_params["id"]
        return await run_in_threadpool(drafts.read_form, self._folder.store, name)

    async def keep_draft(self, request: Request, body: Body) -> Record:
        if not isinstance((form := body.get("form", dict)).get("spot"), dict):
            raise InputError("form: give an object that has a spot")
        given = form, body.get("writer", str)[:80], body.get("revision", int, 0)
        name = request.path_params["id"]
        return await run_in_threadpool(drafts.keep_form, self._folder.store, name, *given)

    async def drop_draft(self, request: Request, body: Body) -> Record:
        await run_in_threadpool(self._folder.store.remove, "draft", request.path_params["id"])
        return {}


def application(api: Api) -> Starlette:
    routes = [
        Route("/", web.page),
        Route("/assets/{package}/{name}", web.asset),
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
        route("POST", "solves/{id}/verify", api.verify),
        route("POST", "solves/{id}/save", api.save),
        route("GET", "solves/{id}/street", api.street),
        route("GET", "solves/{id}/node", api.node),
        route("GET", "solves/{id}/runouts", api.runouts),
        route("POST", "solves/{id}/practice", api.practice),
        route("GET", "solves/{id}/report", api.report),
        route("GET", "scores/{key}", api.scores),
        route("DELETE", "scores/{key}", api.scores),
        route("GET", "locks/{key}", api.locks),
        route("POST", "locks/{key}", api.change_locks),
        route("GET", "drafts", api.drafts),
        route("GET", "drafts/{id}", api.draft),
        route("POST", "drafts/{id}", api.keep_draft),
        route("DELETE", "drafts/{id}", api.drop_draft),
        *(each for part in api.parts for each in part.routes()),
    ]
    failures = (InputError, HTTPException, ClientDisconnect)
    return Starlette(routes=routes, exception_handlers=dict.fromkeys(failures, web.failure))
