"""Whether a review accuses good play or excuses bad play, and what it costs."""

from __future__ import annotations

import dataclasses
import functools
import json
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import click
import numpy as np

from benchmarks import harness
from metalearn.value.flops import held_out
from solver import Solution, Spot, solve
from solver.engine.kernels.records import BEST
from solver.play.hand import STREETS
from solver.play.streets import streets_after
from solver.poker.cards import CARD_NAMES, COMBO_NAMES, parse_combo
from solver.review import grading
from solver.review.grading.postflop import Play, judge
from solver.review.grading.verdicts import MISTAKE
from solver.review.histories import History, read_histories
from solver.review.run import review_hands

PLANTED = 0.08  # of the pot: the least that a planted error costs in the exact solution


class Journal:
    """Keeps each finished part of a run, so that a stopped one goes on where it was."""

    def __init__(self, path: Path | None) -> None:
        self._path, self._done = path, {}
        for line in path.read_text().splitlines() if path and path.exists() else ():
            if line.endswith("}"):
                self._done |= json.loads(line)

    def part(self, key: object, work: Callable[[], Any]) -> Any:
        if (name := f"{grading.VERSION} {key}") not in self._done:
            self._done[name] = work()
            if self._path:
                with self._path.open("a") as file:
                    file.write("\n" + json.dumps({name: self._done[name]}))
        return self._done[name]


def deal(spot: Spot, rng: np.random.Generator) -> tuple[str, str]:
    while True:
        oop, ip = (COMBO_NAMES[rng.choice(len(w), p=w / w.sum())] for w in spot.weights)
        if len({oop[:2], oop[2:], ip[:2], ip[2:], *map(CARD_NAMES.__getitem__, spot.cards)}) == (
            4 + len(spot.cards)
        ):
            return oop, ip


def played(
    exact: Solution, hands: Sequence[str], rng: np.random.Generator
) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """A line of the solution, and each error on the way: its side, and the line that ends in it."""
    line, errors = list[str](), []
    held = {hand[start : start + 2] for hand in hands for start in (0, 2)}
    while (node := exact.at("/".join(line))).actions or (node.cards and min(node.stacks) > 0):
        if node.cards:
            line.append(str(rng.choice([card for card in node.cards if card not in held])))
            continue
        side = int(node.player == "ip")
        values, shares = node.action_ev[hands[side]], node.strategy[hands[side]].astype(float)
        costly = np.flatnonzero(values.max() - values > PLANTED * node.pot)
        errors += [(side, [*line, node.actions[place]]) for place in costly]
        line.append(node.actions[rng.choice(len(shares), p=shares / shares.sum())])
    return line, errors


def _judged(spot: Spot, line: list[str], side: int, hand: str) -> list[list[Any]]:
    """For each decision: its street, whether it is called a mistake or worse, and if surely."""
    play = Play(streets_after(spot, "/".join(line)), line[-1] == "fold", spot.weights, spot.rake)
    return [
        [len(each.opinion.solved.board) - 2, each.opinion.share >= MISTAKE, not each.doubt]
        for each in judge(play, side, parse_combo(hand))
    ]


def _costs_with_best_play(exact: Solution, line: list[str], side: int, hand: str) -> bool:
    """A solution hardly learns how to go on with a hand that never takes an action, and what that
    loses counts in the action's EV. This leaves it out.
    """
    node = exact.at("/".join(line[:-1]))
    at = node.position
    values = at.listed(side, "action_ev", at.evs(side, at.node.children, BEST))[hand]
    return bool(values.max() - values[node.actions.index(line[-1])] > PLANTED * node.pot)


def _one_deal(spot: Spot, exact: Callable[[], Solution], seed: list[int]) -> dict[str, Any]:
    rng = np.random.default_rng(seed)
    hands = deal(spot, rng)
    line, errors = played(exact(), hands, rng)
    good = [row for side in (0, 1) for row in _judged(spot, line, side, hands[side])]
    planted, costly = [], False
    if errors:
        side, wrong = errors[rng.integers(len(errors))]
        planted = _judged(spot, wrong, side, hands[side])[-1:]
        costly = _costs_with_best_play(exact(), wrong, side, hands[side])
    return {"exact": good, "planted": planted, "planted, costly with best play": planted * costly}


def accusations(
    spots: Sequence[Spot], deals: int, precision: float, seed: int, journal: Journal
) -> list[harness.Row]:
    found: dict[str, list[list[Any]]] = {}
    for spot in spots:
        exact = functools.cache(functools.partial(solve, spot, target=precision))
        for count in range(deals):
            draw = [seed, count, *spot.cards]
            key = draw, spot.pot, spot.stack, precision
            for kind, rows in journal.part(
                key, functools.partial(_one_deal, spot, exact, draw)
            ).items():
                found.setdefault(kind, []).extend(rows)
    table = []
    for kind, rows in found.items():
        for street in (1, 2, 3, None):
            if chosen := [row[1:] for row in rows if street in (row[0], None)]:
                called, sure = np.array(chosen).T
                table.append(
                    {"play": kind, "street": STREETS[street] if street else "all"}
                    | {"decisions": len(chosen), "% unsure": 100 * float(1 - sure.mean())}
                    | {"% mistake or worse": 100 * float(called.mean())}
                    | {"% surely so": 100 * float((called & sure).mean())}
                )
    return table


def _histories(paths: Sequence[Path], hero: str | None) -> Iterator[History]:
    for hand in read_histories(paths, hero):
        if isinstance(hand, History) and hand.hero is not None and hand.cards[hand.hero]:
            yield hand


def _losses(history: History, seed: list[int] | None) -> list[list[Any]]:
    """With a seed, the hero has random cards that are not on the board."""
    if seed is not None:
        deck = [
            name for card, name in enumerate(CARD_NAMES) if card not in history.hand.board_cards
        ]
        held = "".join(np.random.default_rng(seed).choice(deck, 2, replace=False))
        cards = tuple(held if seat == history.hero else None for seat in range(len(history.cards)))
        history = dataclasses.replace(history, cards=cards)
    return [[d.loss_bb, d.sure] for d in grading.grade(history).decisions if d.grade]


def cards(hands: Sequence[History], seed: int, journal: Journal) -> list[harness.Row]:
    rows = []
    for name in ("real", "random"):
        losses = []
        for count, hand in enumerate(hands):
            draw = [seed, count] if name == "random" else None
            losses += journal.part((hand.key, draw), functools.partial(_losses, hand, draw))
        rows.append(
            {"cards": name, "hands": len(hands), "decisions": len(losses)}
            | {"loss, bb a 100 hands": 100 * sum(loss for loss, _ in losses) / len(hands)}
            | {"of it sure": 100 * sum(loss for loss, sure in losses if sure) / len(hands)}
        )
    whole = rows[-1]["loss, bb a 100 hands"]
    return [
        row | {"of random": row["loss, bb a 100 hands"] / whole if whole else None} for row in rows
    ]


def _seconds(work: Callable[[], object]) -> tuple[float, float]:
    """On the clock, and of CPU time with that of the worker processes, which have ended."""
    before = os.times()
    work()
    spent = np.subtract(os.times(), before)
    return float(spent[4]), float(spent[:4].sum())


def cost(paths: Sequence[Path], hero: str | None, search: Spot, rounds: int) -> list[harness.Row]:
    """Both at their defaults, with searches before and after the review. The fastest counts."""
    hands = list(_histories(paths, hero))
    flops = sum(
        any(step.street and step.seat == each.hero for step in each.hand.steps) for each in hands
    )
    searching = functools.partial(solve, search, fast=True)
    searches = [_seconds(searching) for _ in range(rounds)]
    review = _seconds(lambda: review_hands(paths, hero=hero))
    searches += [_seconds(searching) for _ in range(rounds)]
    return [
        {"time": name, "hands": len(hands), "flops": flops, "review, s": whole, "search, s": unit}
        | {"searches a flop": whole / unit / max(flops, 1)}
        | {"minutes for 1,000 hands": whole / len(hands) * 1000 / 60}
        for name, whole, unit in zip(("clock", "CPU"), review, np.min(searches, 0), strict=True)
    ]


@harness.benchmark
@click.argument("what", type=click.Choice(("accusations", "cards", "time")))
@click.argument("paths", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--set", "named", type=click.Choice(("evaluation", "tuning")), default="tuning")
@click.option("--hero", help="cards, time: the player, if the files mark none.")
@harness.count_option("--hands", 300, "accusations: for each flop. cards: at most so many.")
@click.option("--precision", default=0.1, help="The exact solves' target, in percent of the pot.")
@click.option("--search", default=harness.SPOTS / "flop-single-raised.yaml", help="time: the unit.")
@click.option("--seed", type=click.IntRange(min=0), default=0)
@click.option("--journal", type=Path, help="A file that lets a stopped run go on.")
@harness.rounds_option(2)
def main(
    what: str,
    paths: tuple[Path, ...],
    named: str,
    hero: str | None,
    hands: int,
    precision: float,
    search: Path,
    seed: int,
    journal: Path | None,
    rounds: int,
) -> list[harness.Row]:
    """PATHS are hand histories. For `accusations` they are spots, in place of a held-out set."""
    if what == "accusations":
        spots = list(map(Spot.load, paths)) or held_out(named)
        return accusations(spots, hands, precision, seed, Journal(journal))
    if not (found := list(_histories(paths, hero))):
        raise click.UsageError("no hand shows a hero's cards; give hand histories, and --hero")
    if what == "cards":
        return cards(found[:hands], seed, Journal(journal))
    return cost(paths, hero, Spot.load(search), rounds)


if __name__ == "__main__":
    main()
