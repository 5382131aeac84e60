"""Settles the options that a search left open, and says what it will need."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from solver.betting import build_tree
from solver.engine.algorithms.catalog import check_updates
from solver.engine.algorithms.minimizer import Algorithm
from solver.engine.layout import Layout
from solver.errors import InputError
from solver.games.holdem import holdem
from solver.search.flop import Flop
from solver.search.leaves import turn_game, turn_leaves, turn_tree
from solver.search.scope import refuse_hidden
from solver.solving.options import SearchOptions, check_names
from solver.solving.resources import Estimate, measure
from solver.solving.setup import Setup, chosen_algorithm, chosen_threads
from solver.spot import Spot

SHIPPED_RULE = Path(__file__).with_name("rule.safetensors")  # `meta`, trained on searches
_BYTES_A_HAND = 60_000  # the strengths and the order of a hand on every run-out
_BYTES_A_HAND_AND_THREAD = 11_000
_TURN_TABLES = 8  # a turn being solved has three, and five more are kept solved or being joined


def searchable(spot: object) -> bool:
    """Only a flop with betting on some turn has anything to leave to the network."""
    if not isinstance(spot, Spot) or len(spot.cards) != 3 or not spot.stack:
        return False
    return not spot.rules.remove_lines or bool(turn_leaves(build_tree(spot)))


def set_up_search(
    spot: Spot, algorithm: str | Algorithm | None, options: SearchOptions
) -> tuple[Setup, Flop]:
    """The `Setup` is that of the flop's own tables."""
    check_names(SearchOptions, options)
    if not searchable(spot):
        raise InputError("spot: a search needs a flop with chips behind; use Solver for this one")
    if spot.icm:
        raise InputError(
            "icm: the network of --fast knows only chips; drop --fast to solve exactly"
        )
    if options.get("bits") not in (None, 32):
        raise InputError("bits: a search has small tables, of 32 bits; drop --bits")
    merging = options.get("isomorphism")
    whole = holdem(spot, merging is None or merging)
    refuse_hidden(spot, whole)
    chosen = chosen_algorithm(algorithm, options.get("model"), SHIPPED_RULE)
    chosen.check(whole, 32)
    flop, updates = Flop(whole), check_updates(options.get("updates"), chosen.updates)
    layout = Layout(flop.game, np.float32, chosen.pooled)
    return Setup(layout, chosen, updates, 32, chosen_threads(options.get("threads"))), flop


def needs(setup: Setup, flop: Flop, opening: bool = False) -> Estimate:
    """Of the search itself or, with `opening`, also of its largest turn when that is opened."""
    own, tree, hands = setup.estimate, flop.whole.tree, sum(map(len, flop.whole.hands))
    values = 4 * 6 * len(flop.cards) * hands * len(flop.leaves)  # the forecast, and copies of it
    matrices = 4 * 6 * len(flop.whole.hands[0]) * len(flop.whole.hands[1])
    threads = min(setup.threads, len(flop.cards))
    total = own.total_bytes + values + matrices
    total += hands * (_BYTES_A_HAND + threads * _BYTES_A_HAND_AND_THREAD)
    if opening:
        largest = max(flop.leaves, key=lambda leaf: tree.subtree_end(leaf) - leaf)
        game = turn_game(flop.whole, turn_tree(tree, largest), flop.cards[0])
        total += measure(Layout(game, np.float32, True), _TURN_TABLES, 32, threads).total_bytes
    return own._replace(boards=len(flop.cards), total_bytes=total)
