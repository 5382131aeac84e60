"""Settles the options that a search left open, and says what it will need."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from solver.betting.builder import shared_tree
from solver.betting.lines import split_line
from solver.engine.algorithms.minimizer import Algorithm
from solver.engine.layout import Layout
from solver.errors import InputError
from solver.games.game import Game
from solver.games.holdem import holdem
from solver.games.subgames import subgame
from solver.poker.names import parse_action
from solver.search.context import turn_leaves
from solver.search.flop import Flop
from solver.solving.options import SearchOptions, check_names
from solver.solving.resources import Estimate, measure
from solver.solving.setup import Setup, chosen_algorithm, merges_suits, set_up
from solver.spot import Spot

SHIPPED_RULE = Path(__file__).with_name("rule.safetensors")  # `meta`, trained on searches
_BYTES_A_HAND = 45_000  # the strengths and the order of a hand on every run-out
_BYTES_A_HAND_AND_THREAD = 11_000
_TURN_TABLES = 8  # a turn being solved has three, and five more are kept solved or being joined


@dataclass(frozen=True)
class SearchSetup:
    spot: Spot
    game: Game  # as the spot has it, to the river
    flop: Flop  # as it is searched: without the locks and edited lines of later streets
    flop_setup: Setup  # of the flop's own betting

    @property
    def estimate(self) -> Estimate:
        """Of the search itself, before any turn is opened."""
        own, flop = self.flop_setup.estimate, self.flop
        oop, ip = map(len, self.game.hands)
        turn_values = (
            4 * 6 * len(flop.turn_cards) * (oop + ip) * len(flop.leaves)
        )  # and their copies
        matrices = 4 * 6 * oop * ip
        by_hand = _BYTES_A_HAND + self._threads * _BYTES_A_HAND_AND_THREAD
        total = own.total_bytes + turn_values + matrices + (oop + ip) * by_hand
        return own._replace(boards=len(flop.turn_cards), total_bytes=total)

    @property
    def estimate_with_a_turn(self) -> Estimate:
        """While its largest turn is open."""
        own, tree = self.estimate, self.game.tree
        largest = max(turn_leaves(tree), key=lambda leaf: tree.subtree_end(leaf) - leaf)
        turn = subgame(self.game.without_symmetry(), largest + 1, (self.flop.turn_cards[0],))
        added = measure(Layout(turn, np.float32, True), _TURN_TABLES, 32, self._threads)
        return own._replace(total_bytes=own.total_bytes + added.total_bytes)

    @property
    def _threads(self) -> int:
        return min(self.flop_setup.threads, len(self.flop.turn_cards))


def searchable(spot: object) -> bool:
    """Only a flop with betting on some turn has anything to leave to the network."""
    if not isinstance(spot, Spot) or len(spot.cards) != 3 or not spot.stack:
        return False
    return not spot.rules.remove_lines or bool(turn_leaves(shared_tree(spot)))


def _flop_part(line: str) -> list[str]:
    """The actions of a line up to the call or the second check that closes the flop."""
    tokens = [token for token in split_line(line) if token != "*"]
    for place, token in enumerate(tokens):
        verb = action.verb if (action := parse_action(token)) else None
        if verb == "call" or (verb == "check" and place):
            return tokens[: place + 1]
    return tokens


def _on_flop(line: str) -> bool:
    return _flop_part(line) == [token for token in split_line(line) if token != "*"]


def as_searched(spot: Spot) -> Spot:
    """Without what the network cannot see: the locks and edited lines of the turn and river."""
    rules = spot.rules
    lines = (*rules.add_lines, *rules.remove_lines, *(lock.line for lock in spot.locks))
    if all(map(_on_flop, lines)):
        return spot
    return spot.replace(
        locks=[lock for lock in spot.locks if _on_flop(lock.line)],
        add_lines=["/".join(_flop_part(line)) for line in rules.add_lines],
        remove_lines=[line for line in rules.remove_lines if _on_flop(line)],
    )


def set_up_search(
    spot: Spot, algorithm: str | Algorithm | None, options: SearchOptions
) -> SearchSetup:
    check_names(SearchOptions, options)
    if spot.icm:
        raise InputError(
            "icm: the network of --fast knows only chips; drop --fast to solve exactly"
        )
    if options.get("bits") not in (None, 32):
        raise InputError("bits: a search has small tables, of 32 bits; drop --bits")
    merging = merges_suits(options)
    game, searched = holdem(spot, merging), as_searched(spot)
    flop = Flop(game if searched is spot else holdem(searched, merging))
    if not flop.leaves or len(spot.cards) != 3:
        raise InputError("spot: a search needs a flop with chips behind; use Solver for this one")
    chosen = chosen_algorithm(algorithm, options.get("model"), SHIPPED_RULE)
    chosen.check(game, 32)
    updates, threads = options.get("updates"), options.get("threads")
    flop_setup = set_up(flop.first_street, chosen, bits=32, updates=updates, threads=threads)
    return SearchSetup(spot, game, flop, flop_setup)
