"""How soon the app answers while a review runs, and how a long review scrolls and filters."""

from __future__ import annotations

import random
import tempfile
import time
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from benchmarks.app import milliseconds, timed
from benchmarks.app_client import Client, running_app
from benchmarks.harness import Row, benchmark, count_option
from solver.app.review_routes import FOLDER
from solver.play.hand import STREETS
from solver.review import grading
from solver.review.histories import History, read_histories
from solver.review.records import GRADES, Decision, Grading, range_grid
from solver.review.store import Store
from tests.browser import chromium
from tests.history_writers import play, pokerstars

_HANDS_A_SESSION = 500
# Does something, and gives the time until the browser has painted it.
_PAINT = """async ([what, value]) => {
    const [list, search] = [".hand-list", ".hands input"].map((s) => document.querySelector(s));
    await new Promise((go) => requestAnimationFrame(() => setTimeout(go)));
    const began = performance.now();
    if (what === "scroll") {
        list.scrollTop = value * list.scrollHeight;
        list.onscroll();
    } else if (what === "search") {
        search.value = value;
        search.dispatchEvent(new Event("input"));
    } else document.querySelector(`[data-key="${value}"]`).click();
    await new Promise((go) => requestAnimationFrame(() => setTimeout(go)));
    return performance.now() - began;
}"""


def random_hands(seeds: Iterable[int]) -> str:
    """Of six players with 100 big blinds, in a session a day."""

    def text(seed: int) -> str:
        day, hand = divmod(seed, _HANDS_A_SESSION)
        when = datetime(2024, 3, 1, 19) + timedelta(days=day, seconds=20 * hand)
        written = pokerstars(play(seed, seats=6, big=50, stack=5000))
        return written.replace("2024/03/09 7:05:01", f"{when:%Y/%m/%d %H:%M:%S}")

    return "".join(map(text, seeds))


def keep_made_up_grades(folder: Path, hands: Path) -> None:
    """Grading thousands of hands takes long, and the list's speed does not turn on their truth."""
    draw = random.Random(0)
    grid = range_grid(np.ones(169), np.random.default_rng(0).dirichlet([1, 1], 169))

    def decision(place: int, street: int, action: str) -> Decision:
        grade = draw.choices(range(len(GRADES)), (90, 6, 3, 1))[0]
        loss, best = draw.random() * grade**2 / 2, "call" if action == "fold" else "fold"
        return Decision(
            step=place,
            street=STREETS[street],
            action=action,
            best=best,
            loss_bb=loss,
            grade=GRADES[grade],
            sure=True,
            actions=(action, best),
            strategy=(0, 1),
            action_ev=(0, loss),
            frequencies=(0.5, 0.5),
            grid=grid,
        )

    def graded(history: History) -> Grading:
        own = [(n, s) for n, s in enumerate(history.hand.steps) if s.seat == history.hero]
        return Grading(decisions=tuple(decision(n, s.street, s.label) for n, s in own))

    read = (hand for hand in read_histories([hands]) if isinstance(hand, History))
    Store(folder / FOLDER, grading.VERSION, {"payouts": None}).put({h.key: graded(h) for h in read})


def upload(app: Client, name: str, text: str) -> None:
    content, size = text.encode(), app.get("review")["limits"]["piece"]
    for offset in range(0, len(content), size):
        path = f"/api/review/uploads/{name}/piece?file=0&name={name}.txt&offset={offset}"
        assert app.send("POST", path, content[offset : offset + size]).status == 200
    app.call("POST", f"review/uploads/{name}", {"name": name, "bytes": len(content)})


def _answers_while(app: Client, state: str, going_on: Callable[[], bool] = lambda: True) -> Row:
    """It asks for the review as its screen does, and times what any other screen asks."""
    times, status = list[float](), {"cursor": "", "state": state}
    while not times or (status["state"] == state and going_on()):
        times.append(milliseconds(lambda: (app.send("GET", "/"), app.get("solves"))))
        time.sleep(0.1)
        if len(times) % 4 == 1:
            status = app.get("review", cursor=status["cursor"], watch="1")
            assert status["state"] != "failed", status["error"]
    return timed(f"While {state}: the page and the status", times)


def _in_chromium(app: Client, rounds: int) -> list[Row]:
    draw = random.Random(0)
    actions = {
        "scroll to any place": [["scroll", draw.random()] for _ in range(rounds)],
        "filter by a row of the totals": [["press", "street preflop"]] * 2 * rounds,
        "search": [["search", text] for text in ("a", "ak", "btn", "")] * rounds,
    }
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{app.address}&screen=review")
        page.wait_for_selector(".hand-list tbody tr")
        return [
            timed(f"Chromium: {name}", [page.evaluate(_PAINT, step) for step in steps])
            for name, steps in actions.items()
        ]


@benchmark
@count_option("--hands", 5000, "Hands in the long review. Their grades are made up.")
@count_option("--seconds", 60, "How long further hands are really graded.")
@count_option("--rounds", 20, "Times that each thing is done in Chromium.")
def main(hands: int, seconds: int, rounds: int) -> list[Row]:
    """Upload random hands to the app, and time it while it reads, lists and grades them."""
    with tempfile.TemporaryDirectory() as name, running_app(folder := Path(name)) as app:
        (path := folder / "long.txt").write_text(random_hands(range(hands)), "utf-8")
        keep_made_up_grades(folder, path)
        upload(app, "long", path.read_text("utf-8"))
        rows = [_answers_while(app, "reading"), *_in_chromium(app, rounds)]
        upload(app, "more", random_hands(range(hands, hands + 10 * seconds)))
        _answers_while(app, "reading")
        end = time.monotonic() + seconds
        return [*rows, _answers_while(app, "grading", lambda: time.monotonic() < end)]


if __name__ == "__main__":
    main()
