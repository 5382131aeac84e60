"""Hands that an exact solution plays, and errors to plant in them.

Grading a hand costs the solves of its line, and those serve any cards. So one deal's line is used
again: with other rivers, and with other cards that the solution would play in the same way. Each
is drawn by its chance given what it shares with the first, so each is a fair deal by itself.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solver import Solution
from solver.engine.kernels.records import BEST
from solver.poker.cards import CARD_NAMES

PLANTED = 0.08  # of the pot: the least that a planted error costs in the exact solution

Line = tuple[str, ...]
Deal = tuple[str, str]  # OOP's cards and IP's


class Error(NamedTuple):
    line: Line  # which ends in it
    side: int
    hand: str


class Played(NamedTuple):
    line: Line
    deals: list[Deal]  # that were all played so
    error: Error | None  # one of those that the first deal allows on the way


def _cards(*hands: str) -> set[str]:
    return {hand[start : start + 2] for hand in hands for start in (0, 2)}


def deals_at(exact: Solution, line: Line, count: int, rng: np.random.Generator) -> list[Deal]:
    """By their chances, given that play went so."""
    node = exact.at("/".join(line))
    oop, ip = node.oop.weight, node.ip.weight
    found: list[Deal] = []
    while len(found) < count:
        drawn = (
            rng.choice(list(each), count, p=each.array / each.array.sum()).tolist()
            for each in (oop, ip)
        )
        found += [deal for deal in zip(*drawn, strict=True) if len(_cards(*deal)) == 4]
    return found[:count]


def _played_on(exact: Solution, start: Line, deal: Deal, rng: np.random.Generator) -> Line:
    line, held = start, _cards(*deal)
    while (node := exact.at("/".join(line))).actions or (node.cards and min(node.stacks) > 0):
        if node.cards:
            line += (str(rng.choice([card for card in node.cards if card not in held])),)
        else:
            shares = node.strategy[deal[node.player == "ip"]].astype(float)
            line += (node.actions[rng.choice(len(shares), p=shares / shares.sum())],)
    return line


def _errors(exact: Solution, line: Line, deal: Deal) -> Iterator[Error]:
    for before in (line[:count] for count, word in enumerate(line) if word not in CARD_NAMES):
        node = exact.at("/".join(before))
        values = node.action_ev[hand := deal[side := int(node.player == "ip")]]
        for place in np.flatnonzero(values.max() - values > PLANTED * node.pot):
            yield Error((*before, node.actions[place]), side, hand)


def costs_with_best_play(exact: Solution, error: Error) -> bool:
    """A solution hardly learns how to go on with a hand that never takes an action, and what that
    loses counts in the action's EV. This leaves it out.
    """
    node = exact.at("/".join(error.line[:-1]))
    at, side = node.position, error.side
    values = at.listed(side, "action_ev", at.evs(side, at.node.children, BEST))[error.hand]
    return bool(values.max() - values[node.actions.index(error.line[-1])] > PLANTED * node.pot)


def _before_the_river(exact: Solution, line: Line) -> Line:
    dealt = [count for count, word in enumerate(line) if word in CARD_NAMES]
    rivers = dealt[max(4 - len(exact.spot.cards), 0) :]
    return line[: rivers[0]] if rivers else line


def family(exact: Solution, rivers: int, deals: int, seed: Sequence[int]) -> list[Played]:
    """So many lines that are the same up to the river, each with so many deals."""
    rng, found = np.random.default_rng(seed), []
    shared = _before_the_river(exact, _played_on(exact, (), deals_at(exact, (), 1, rng)[0], rng))
    for deal in deals_at(exact, shared, rivers, rng):
        line = _played_on(exact, shared, deal, rng)
        errors = list(_errors(exact, line, deal))
        error = errors[rng.integers(len(errors))] if errors else None
        found.append(Played(line, [deal, *deals_at(exact, line, deals - 1, rng)], error))
    return found
