"""How soon the app answers on a large solve, and whether its memory grows."""

from __future__ import annotations

import random
import statistics
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import click
import psutil

from benchmarks.app_client import App, running_app
from benchmarks.harness import Row, benchmark, count_option, target_option
from solver import Spot, estimate
from solver.betting import build_tree
from solver.betting.lines import line_to
from solver.betting.tree import DECISION
from solver.poker.cards import CARD_NAMES
from solver.spot.sizes import STREETS
from tests.browser import chromium

# Times the click on one of the actions at a table's node, or goes back to its first decision.
_CLICK = """async (chance) => {
    const screen = document.getElementById("table");
    const [line, tiles] = [screen.dataset.line, screen.querySelectorAll(".tile")];
    const began = performance.now();
    (tiles[Math.floor(chance * tiles.length)] ?? screen.querySelector(".head")).click();
    while (screen.dataset.line === line) await new Promise((go) => setTimeout(go));
    await new Promise((go) => requestAnimationFrame(() => setTimeout(go)));
    return [screen.dataset.line, performance.now() - began];
}"""
# Goes to the node before, and then times the last step until the browser has painted it.
_OPEN = """async (lines) => {
    let began;
    for (const line of lines) {
        began = performance.now();
        location.hash = encodeURI(line);
        while (document.body.dataset.line !== line) await new Promise((go) => setTimeout(go));
        await new Promise((go) => requestAnimationFrame(() => setTimeout(go)));
    }
    return performance.now() - began;
}"""


class Lines:
    """Random lines to decisions, with random cards."""

    def __init__(self, spot: Spot) -> None:
        self._tree, self._random = build_tree(spot), random.Random(0)
        self._deck = [name for card, name in enumerate(CARD_NAMES) if card not in spot.cards]
        self.streets = STREETS[len(spot.cards) - 3 :]

    def to(self, street: str, *, first: bool = False) -> str:
        """With `first`, to the decision just after a card, for which the page holds nothing yet."""
        depth = self.streets.index(street)
        decisions = [
            index
            for index, node in enumerate(self._tree.nodes)
            if node.kind == DECISION and node.street == depth
            if not (first and depth and node.action)
        ]
        line = line_to(self._tree, self._random.choice(decisions))
        return line.replace("*", "{}").format(*self._random.sample(self._deck, depth))


def milliseconds(call: Callable[[], object]) -> float:
    began = time.perf_counter()
    call()
    return 1000 * (time.perf_counter() - began)


def timed(what: str, times: Sequence[float]) -> Row:
    return {"what": what, "times": len(times), "median ms": statistics.median(times)} | {
        "slowest ms": max(times)
    }


def _while_solving(app: App, solve: str) -> list[Row]:
    page, strategy = list[float](), list[float]()
    while not page or app.get("solves")[0]["state"] != "idle":
        page.append(milliseconds(lambda: (app.send("GET", "/"), app.get("solves"))))
        if len(page) % 20 == 1:
            strategy.append(milliseconds(partial(app.get, f"solves/{solve}/street")))
        time.sleep(0.1)
    return [
        timed("While solving: the page and the status", page),
        timed("While solving: the live strategy", strategy),
    ]


def _in_chromium(app: App, solve: str, lines: Lines, count: int) -> list[Row]:
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{app.address}&screen=explore&solve={solve}")
        page.wait_for_selector("body[data-line]")

        def opening(line: str) -> float:
            return page.evaluate(_OPEN, [line.rpartition("/")[0] if line else "check", line])

        return [
            timed(
                f"Chromium: open a {street} node",
                [opening(lines.to(street, first=True)) for _ in range(count)],
            )
            for street in lines.streets
        ]


def _preflop(app: App, table: str, count: int) -> Row:
    """Random walks. The page keeps what it has fetched, so only a node's first visit counts."""
    app.get(f"tables/{table}/node")  # which waits for the solve
    times, chances = dict[str, float](), random.Random(0)
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{app.address}&screen=table&table={table}")
        page.wait_for_selector("#table[data-line]")
        for _ in range(20 * count):  # as a small table may have fewer nodes
            line, taken = page.evaluate(_CLICK, chances.random())
            if line:
                times.setdefault(line, taken)
            if len(times) == count:
                break
    return timed("Chromium: open a preflop node", list(times.values()))


def _requests(app: App, solve: str, lines: Lines, count: int) -> list[Row]:
    """The first third fills the solve's caches, which are bounded. Then memory is watched."""
    (worker,) = app.workers()
    processes = {"the server": psutil.Process(app.process.pid), "the solve's process": worker}
    times: dict[str, list[float]] = {street: [] for street in lines.streets}
    for number in range(-(count // 3), count):
        if number == 0:
            before = {name: process.memory_info().rss for name, process in processes.items()}
        street = lines.streets[number % len(lines.streets)]
        route = "node" if number % 2 else "street"
        line = lines.to(street, first=route == "street")
        asked = "" if route == "street" and street == lines.streets[0] else line
        times[street].append(milliseconds(partial(app.get, f"solves/{solve}/{route}", line=asked)))
    return [timed(f"HTTP: a {street} node", taken) for street, taken in times.items()] + [
        {
            "what": f"Memory of {name}",
            "times": count,
            "MB before": before[name] / 1e6,
            "MB after": process.memory_info().rss / 1e6,
        }
        for name, process in processes.items()
    ]


@benchmark
@click.argument("spot", default="btn-vs-co-3bet")
@click.option("--table", default="6max-100bb", show_default=True, help="A ready table.")
@target_option(0.5)
@count_option("--nodes", 40, "Nodes to open in Chromium on each street.")
@count_option("--requests", 1000, "Requests over which memory is watched.")
def main(spot: str, table: str, target: float, nodes: int, requests: int) -> list[Row]:
    """Solve SPOT, a file or a ready spot, exactly in the app, and then open random nodes."""
    loaded = Spot.load(spot)
    lines = Lines(loaded)
    click.echo(f"The solve takes {estimate(loaded).total_bytes / 1e9:.3g} GB.", err=True)
    with tempfile.TemporaryDirectory() as folder, running_app(Path(folder)) as app:
        asked = {"spot": loaded.to_dict(), "options": {"target": target}}
        solve = app.call("POST", "solves", asked)["id"]
        app.wait(solve, lambda record: record["iterations"] > 0)  # the kernels are loaded
        rows = _while_solving(app, solve)
        first = milliseconds(partial(app.get, f"solves/{solve}/street"))
        rows.append(timed("Once solved: the first street, once", [first]))
        rows += _in_chromium(app, solve, lines, nodes) + _requests(app, solve, lines, requests)
        return [*rows, _preflop(app, table, nodes)]


if __name__ == "__main__":
    main()
