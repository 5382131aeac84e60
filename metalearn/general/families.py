"""The families of random games that the rule is trained on.

Each function draws one game, as the `node` of `build_game`. None has dice, bids from a budget or a
board to shoot at, so that the games of `benchmarks.efg_meta` stay unseen.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Hashable
from random import Random
from typing import Any

import numpy as np

from solver.efg.walking import Chance, Decision

Node = Callable[[tuple], Any]


def _table(draw: Callable[[], Any]) -> Callable[..., Any]:
    """A random function: each entry is drawn when it is first asked for."""
    return functools.cache(lambda *key: draw())


def _chances(rng: Random, outcomes: Any) -> Chance:
    weights = {outcome: rng.gammavariate(3, 1) for outcome in outcomes}
    total = sum(weights.values())
    return Chance({outcome: weight / total for outcome, weight in weights.items()})


def _scoring(rng: Random) -> Callable[[float], float]:
    """Play for points, or only to win, perhaps with a wide band of draws."""
    band = rng.choice([None, None, 0.0, 0.5])
    return lambda points: points if band is None else (points > band) - (points < -band)


def matrix(rng: Random) -> Node:
    """Independent payoffs, or a smooth function of two points in space."""
    arrays, score = np.random.default_rng(rng.getrandbits(32)), _scoring(rng)
    counts = [round(5 * 10 ** rng.random()) for _ in range(2)]
    payoffs = arrays.normal(size=counts)
    if rng.random() < 0.6:
        rank = rng.randint(2, 6)
        first, second = (arrays.normal(size=(count, rank)) for count in counts)
        payoffs = np.sin(first @ second.T / rank**0.5 * rng.uniform(0.5, 2)) + 0.05 * payoffs

    def node(history: tuple) -> Any:
        if len(history) < 2:
            return Decision(len(history), "", range(counts[len(history)]))
        return score(float(payoffs[history]))

    return node


def tree(rng: Random) -> Node:
    """A random tree, in which each move may be hidden from the other player, and earns points."""
    depth, score, ending = rng.randint(5, 10), _scoring(rng), rng.uniform(0, 0.15)
    movers = [2 if rng.random() < 0.15 else ply % 2 for ply in range(depth)]
    secrecy = rng.uniform(0.4, 0.9)
    hidden = [[rng.random() < secrecy for _ in range(depth)] for _ in range(2)]
    count = _table(lambda: rng.randint(2, max(3, 10 - depth)))
    points, ends = _table(lambda: rng.gauss(0, 0.5)), _table(lambda: rng.random() < ending)
    deal = _table(lambda: _chances(rng, range(3)))
    memory = rng.randint(2, depth)

    def node(history: tuple) -> Any:
        ply = len(history)
        if ply == depth or (ply > 2 and ends(history)):
            return score(sum(points(n, history[:n][-memory:]) for n in range(2, ply + 1)))
        if (player := movers[ply]) == 2:
            return deal(history)
        view = tuple(
            None if hidden[player][n] and movers[n] != player else move
            for n, move in enumerate(history)
        )
        return Decision(player, view, range(count(view)))

    return node


def signals(rng: Random) -> Node:
    """Each player has a private type, and all moves are public. Move 0 ends the game."""
    types, score = [rng.randint(2, 9) for _ in range(2)], _scoring(rng)
    depth = rng.randint(4, 9)
    deal = _chances(rng, itertools.product(*map(range, types)))
    count = _table(lambda: rng.randint(2, max(3, 10 - depth)))
    points, own = _table(lambda: rng.gauss(0, 1)), rng.uniform(0, 0.5)
    memory = rng.randint(1, 3)

    def node(history: tuple) -> Any:
        if not history:
            return deal
        pair, moves = history[0], history[1:]
        if len(moves) == depth or (len(moves) > 1 and moves[-1] == 0):
            last = len(moves), moves[-memory - 1 :]
            apart = points(0, pair[0], last) + points(1, pair[1], last)
            return score(own * apart + (1 - own) * points(pair, last))
        player = len(moves) % 2
        return Decision(player, (pair[player], moves), range(count(moves)))

    return node


def poker(rng: Random) -> Node:
    """One private card each, and one or two rounds of bets. A public card reorders the hands."""
    rounds = rng.randint(1, 2)
    ranks = rng.randint(3, 6) if rounds == 2 else rng.randint(5, 18)
    sizes = sorted(rng.uniform(0.25, 1.5) for _ in range(1 if rounds == 2 else rng.randint(1, 3)))
    most_bets = rng.randint(1, 2 if rounds == 2 or len(sizes) > 1 else 3)
    deal, board = _chances(rng, itertools.permutations(range(ranks), 2)), _chances(rng, "xyz")
    luck = _table(lambda: rng.gauss(0, ranks / 3))

    def node(history: tuple) -> Any:
        if not history:
            return deal
        cards, stakes, acted, bets, shown = history[0], [1.0, 1.0], 0, 0, None
        for move in history[1:]:
            player, acted = acted % 2, acted + 1
            if move in board.outcomes:
                acted, bets, shown = 0, 0, move
            elif move == "fold":
                return stakes[1] if player else -stakes[0]
            else:
                stakes[player] = stakes[1 - player] * (1 if move == "call" else 1 + 2 * move)
                bets += move != "call"
        if acted < 2 or history[-1] != "call":
            moves = ["fold"] * (bets > 0) + ["call"] + sizes * (bets < most_bets)
            return Decision(acted % 2, (cards[acted % 2], history[1:]), moves)
        if rounds == 2 and shown is None:
            return board
        first, second = (card + (luck(card, shown) if shown else 0) for card in cards)
        return stakes[0] if first > second else -stakes[0]

    return node


def pursuit(rng: Random) -> Node:
    """A hunter and a runner move on a graph at once. Some places give a position away."""
    places, steps = rng.randint(4, 9), rng.randint(3, 5)
    exits = [
        rng.sample(range(places), rng.randint(2, 3 if steps > 3 else 4)) for _ in range(places)
    ]
    noisy = [[rng.random() < share for _ in range(places)] for share in (rng.random(), 0.3)]
    prizes = [rng.choice([0, rng.random()]) for _ in range(places)]
    for_prizes = rng.random() < 0.5

    def node(history: tuple) -> Any:
        paths, player = ((0, *history[::2]), (1, *history[1::2])), len(history) % 2
        if history and not player:
            caught = history[-1] == history[-2]
            if caught or len(history) == 2 * steps:
                return caught - for_prizes * sum(prizes[place] for place in set(paths[1]))
        past = paths[1 - player][: len(paths[player])]
        heard = tuple(place if noisy[player][place] else None for place in past)
        return Decision(player, (paths[player], heard), exits[paths[player][-1]])

    return node


def stages(rng: Random) -> Node:
    """Matrix games in a row, with a hidden state. Players see a signal of each pair of moves."""
    length, score = rng.randint(2, 5), _scoring(rng)
    widest = {2: 8, 3: 5, 4: 4, 5: 3}[length]
    states, kinds = rng.randint(2, 6), rng.choice([2, 3, 1000])
    count, signal = _table(lambda: rng.randint(2, widest)), _table(lambda: rng.randrange(kinds))
    points, after = _table(lambda: rng.gauss(0, 0.6)), _table(lambda: rng.randrange(states))

    def node(history: tuple) -> Any:
        state, total, player = 0, 0.0, len(history) % 2
        seen: tuple[Hashable, ...] = ()
        for pair in zip(history[::2], history[1::2], strict=False):
            total += points(state, pair)
            seen += (pair[player], signal(state, pair))
            state = after(state, pair)
        if len(history) == 2 * length:
            return score(total)
        return Decision(player, seen, range(count(player, seen)))

    return node


FAMILIES = (matrix, tree, signals, poker, pursuit, stages)
