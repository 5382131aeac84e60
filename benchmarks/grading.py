"""Whether a review accuses good play or excuses bad play, and what it costs."""

from __future__ import annotations

import dataclasses
import functools
import hashlib
import itertools
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import click
import numpy as np

from benchmarks import harness
from benchmarks.exact_play import Line, costs_with_best_play, family
from metalearn.value.flops import held_out
from solver import Solution, Spot, estimate, load, save, solve
from solver.play.hand import STREETS
from solver.play.streets import streets_after
from solver.poker.cards import CARD_NAMES, parse_combo
from solver.review import grading
from solver.review.grading.postflop import Judge, Play
from solver.review.grading.verdicts import Verdict
from solver.review.histories import History, read_histories
from solver.review.run import review_hands

_KINDS = ("exact", "planted", "planted, costly with best play")
_RIVERS, _DEALS = 4, 12  # lines in a family, and deals on each


def _exact(spot: Spot, precision: float, folder: Path | None) -> Solution:
    """Solved once, if there is a folder to keep it in."""
    name = hashlib.sha256(repr((spot.to_dict(), precision)).encode()).hexdigest()[:16]
    if folder and (folder / f"{name}.mcfr").exists():
        return load(folder / f"{name}.mcfr", threads=1)
    solution = solve(spot, target=precision, threads=1)
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
        save(solution, folder / f"{name}.mcfr")
    return solution


def on_a_new_board(spot: Spot, seed: int) -> Spot:
    cards = np.random.default_rng([seed, *spot.cards]).choice(CARD_NAMES, len(spot.cards), False)
    return spot.replace(board="".join(cards))


def _verdicts(spot: Spot, line: Line, side: int, hands: Sequence[str]) -> list[list[Verdict]]:
    play = Play(streets_after(spot, "/".join(line)), line[-1] == "fold", spot.weights, spot.rake)
    judge = Judge(play, side)
    return [judge.verdicts(parse_combo(hand)) for hand in hands]


def _count(spot: Spot, draws: list[list[int]], precision: float, solves: Path | None) -> list[Any]:
    """`[family, kind, street, 4]`: decisions; those unsure; called a mistake; and surely so."""
    exact = _exact(spot, precision, solves)
    counts = np.zeros((len(draws), len(_KINDS), 3, 4), int)
    work: list[tuple[Line, int, int, list[str], list[int]]] = []
    for number, draw in enumerate(draws):
        for line, dealt, error in family(exact, _RIVERS, _DEALS, draw):
            work += [(line, side, number, [each[side] for each in dealt], [0]) for side in (0, 1)]
            if error:
                kinds = [1, 2] if costs_with_best_play(exact, error) else [1]
                work.append((error.line, error.side, number, [error.hand], kinds))
    # Lines that begin alike come together, since only the latest solves are kept.
    for line, side, number, hands, kinds in sorted(work):
        for verdicts in _verdicts(spot, line, side, hands):
            for each in verdicts[-1:] if kinds[0] else verdicts:
                opinion = each.opinion
                found = 1, bool(each.doubt), opinion.share >= opinion.bar, each.accuses
                counts[number, kinds, len(opinion.solved.board) - 3] += found
    listed: list[Any] = counts.tolist()
    return listed


def _standard_error(groups: np.ndarray) -> float:
    """In percent, of the share that is surely called a mistake, from the counts `[group, 4]`."""
    decisions, *_, sure = groups.T
    residuals = sure - decisions * sure.sum() / decisions.sum()
    return float(100 * np.linalg.norm(residuals) / decisions.sum())


def accusations(counts: np.ndarray) -> list[harness.Row]:
    """From each flop's `_count`. A family's decisions are alike, and less so a flop's, so there is
    a standard error over each."""
    table = []
    for kind, by_street in zip(_KINDS, counts.transpose(2, 3, 0, 1, 4), strict=True):
        for street, own in zip((*STREETS[1:], "all"), (*by_street, by_street.sum(0)), strict=True):
            families = own.reshape(-1, 4)
            decisions, unsure, called, sure = families.sum(axis=0).tolist()
            if decisions:
                table.append(
                    {"play": kind, "street": street, "families": int((families[:, 0] > 0).sum())}
                    | {"decisions": decisions, "% unsure": 100 * unsure / decisions}
                    | {"% mistake or worse": 100 * called / decisions}
                    | {"% surely so": 100 * sure / decisions, "±": _standard_error(families)}
                    | {"± by flop": _standard_error(own.sum(axis=1)) if len(own) > 1 else None}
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


def cards(hands: Sequence[History], seed: int, kept: harness.Kept) -> list[harness.Row]:
    rows, found = [], {"real": list[Any](), "random": list[Any]()}
    for count, hand in enumerate(hands):  # the two in turn, as they share their solves
        for losses, draw in zip(found.values(), (None, [seed, count]), strict=True):
            losses += kept([grading.VERSION, hand.key, draw], _losses, hand, draw)
    for name, losses in found.items():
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
@click.option("--new-boards", is_flag=True, help="accusations: deal each spot another board.")
@click.option("--hero", help="cards, time: the player, if the files mark none.")
@harness.count_option("--hands", 300, "cards: at most so many.")
@harness.count_option("--families", 60, "accusations: lines up to the river, for each flop.")
@click.option("--largest", default=2.0, help="Leave out flops whose exact tree has more GB.")
@click.option("--solves", type=Path, help="A folder that keeps the exact solves.")
@click.option("--precision", default=0.1, help="The exact solves' target, in percent of the pot.")
@click.option("--search", default=harness.SPOTS / "flop-single-raised.yaml", help="time: the unit.")
@click.option("--seed", type=click.IntRange(min=0), default=0)
@harness.count_option("--seeds", 1, "accusations: pool so many, from --seed on.")
@click.option("--journal", type=Path, help="A file that lets a stopped run go on.")
@harness.rounds_option(2)
def main(
    what: str,
    paths: tuple[Path, ...],
    named: str,
    new_boards: bool,
    hero: str | None,
    hands: int,
    families: int,
    largest: float,
    solves: Path | None,
    precision: float,
    search: Path,
    seed: int,
    seeds: int,
    journal: Path | None,
    rounds: int,
) -> list[harness.Row]:
    """PATHS are hand histories. For `accusations` they are spots, in place of a held-out set."""
    kept = harness.Kept(journal)
    if what == "accusations":
        counts, spots = [], list(map(Spot.load, paths)) or held_out(named)
        for own, given in itertools.product(range(seed, seed + seeds), spots):
            spot = on_a_new_board(given, own) if new_boards else given
            if estimate(spot).total_bytes <= largest * 1e9:
                draws = [[own, count, *spot.cards] for count in range(families)]
                key = [grading.VERSION, own, families, spot.to_dict(), precision]
                counts.append(kept(key, _count, spot, draws, precision, solves))
        if not counts:
            raise click.UsageError("every flop's exact tree is larger than --largest")
        return accusations(np.array(counts))
    if not (found := list(_histories(paths, hero))):
        raise click.UsageError("no hand shows a hero's cards; give hand histories, and --hero")
    if what == "cards":
        return cards(found[:hands], seed, kept)
    return cost(paths, hero, Spot.load(search), rounds)


if __name__ == "__main__":
    main()
