"""One solve after the flop, from a decision to the end of its street, within a budget.

A flop is searched with the value network, and a turn or a river is solved to the showdown. Arrays
here are `[combo]`, and values are in chips, net of half the pot.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.betting.builder import shared_tree
from solver.betting.tree import Tree
from solver.engine.algorithms.classic import Rule
from solver.engine.algorithms.meta import LearnedRule
from solver.engine.algorithms.meta_file import shipped_rule
from solver.engine.analysis import TableAnalysis, remembered
from solver.engine.kernels.records import BEST, LANES
from solver.engine.traverser import Traverser
from solver.games.game import Game
from solver.games.payoffs import ratio
from solver.jit import clock
from solver.play.buckets import Buckets, bucketed
from solver.play.effort import Budget, Pace
from solver.play.streets import Rules, Street
from solver.poker.cards import CARDS, COMBO_COUNT, COMBOS, blocked_by
from solver.poker.evaluator import unchecked_strengths
from solver.search.context import turn_leaves
from solver.search.depth_limited import DepthLimitedGame
from solver.search.estimates import TURN_GROUPS, EstimatedLeaves, leaf_ranges
from solver.search.flop import FixedLeaves, Flop
from solver.search.model import shipped_model
from solver.search.setup import SHIPPED_RULE
from solver.search.spreading import shift_to_constant_sum
from solver.search.valuer import NetworkValuer
from solver.solving.resolving import Gadget, iterate_with_gadgets, traverser_for
from solver.spot.sizes import Menu, Sizes

# Iterations that are run even if the time is up. With no betting to come they cost next to nothing.
_FEWEST, _FEWEST_ALL_IN = 8, 32
# Buckets. A lean search that can afford fewer values only every third turn card. The players then
# know which can come, so no other search does.
_EVERY_TURN = 128
_ALL_IN = 0.25  # what a flop that needs no network costs, beside one with a vector of leaves
_SORTING = 20  # what a river costs beside its nodes, in nodes
_READING = 3  # iterations' time, to read the values of a solve


class Lookahead:
    """`analysis` is over buckets. Without `every_turn`, a search valued only some turn cards."""

    def __init__(
        self, analysis: TableAnalysis, buckets: list[Buckets], iterations: int, every_turn: bool
    ) -> None:
        self.analysis, self.buckets, self.iterations = analysis, buckets, iterations
        self.game, self.tree, self.every_turn = analysis.game, analysis.game.tree, every_turn

    def strategy(self, node: int) -> np.ndarray:
        """`[action, combo]`"""
        return self.buckets[self.tree.nodes[node].player].spread(self.analysis.strategy(0, node))

    def _values(self, board: int, node: int, nodes: list[int], player: int) -> np.ndarray:
        facing = self.game.facing(player, self.analysis.belief(board, node, 1 - player))
        values = np.array([self.analysis.value(board, each, player, BEST) for each in nodes])
        return ratio(values, facing) * self.tree.pot

    def value(self, node: int, player: int) -> np.ndarray:
        """Of each hand, if it plays on as well as it can."""
        return self.buckets[player].spread(self._values(0, node, [node], player))[0]

    def action_values(self, node: int) -> np.ndarray:
        """`[action, combo]`, likewise."""
        decision = self.tree.nodes[node]
        values = self._values(0, node, decision.children, decision.player)
        return self.buckets[decision.player].spread(values)

    def for_every_hand(self, player: int) -> Lookahead:
        """The same solve, for the player's values and nothing else. Each hand has its own there,
        also if it shared a bucket or was in no range.
        """
        buckets, analysis = [*self.buckets], self.analysis.for_every_hand(0, 0, player).analysis
        buckets[player] = Buckets.each_alone(~blocked_by(self.game.board))
        assert isinstance(analysis, TableAnalysis)
        return Lookahead(analysis, buckets, self.iterations, self.every_turn)

    def river_value(self, deal: int, card: int, player: int) -> np.ndarray:
        """As `value`, once a turn's chance node has dealt the card.

        A bucket's hands may differ on the river, or the card may block the one that played it. So
        there a hand has the value of those that were played and are nearest to it in strength.
        """
        board, buckets = 1 + self.game.deck.index(card), self.buckets[player]
        values = self._values(board, deal + 1, [deal + 1], player)[0]
        if buckets.exact:
            return buckets.spread(values)
        strengths = unchecked_strengths(np.array([(*self.game.board, card)], np.uint8), COMBOS)[0]
        standing = np.sort(strengths).searchsorted(strengths)
        played = strengths[buckets.combos] >= 0
        known, kinds = np.unique(standing[buckets.combos[played]], return_inverse=True)
        return np.interp(standing, known, np.bincount(kinds, values[played]) / np.bincount(kinds))


class _Searched(TableAnalysis):
    """Of a flop alone, whose leaves keep the values that the search ended with."""

    def __init__(
        self, traverser: Traverser, average: np.ndarray, leaves: FixedLeaves, bonus: bool
    ) -> None:
        super().__init__(traverser, average)
        self._leaves, self._bonus = leaves, bonus

    def deal_values(self, board: int, chunk: int, player: int, mode: int) -> np.ndarray:
        return self._leaves.values(player, self.facing_deals(board, chunk, player)).astype(float)

    @remembered(2)
    def _with_every_hand(self, player: int) -> TableAnalysis:
        """The network values the other hands too, at the ranges that the strategy brings."""
        searched = replace(self._leaves.flop.full_game, weights=self.game.weights)
        flop, threads = Flop(searched.with_every_hand(player)), self.traverser.threads
        reach = [self.facing_deals(0, 0, 1 - seat) for seat in range(2)]
        reach[player] = self.game.among_every_hand(player, reach[player])
        ranges = leaf_ranges(flop, reach)
        estimates = EstimatedLeaves(
            flop, NetworkValuer(flop, shipped_model(), threads, self._bonus)
        )
        values = shift_to_constant_sum(flop, ranges, estimates.fresh_turn_values(ranges))
        traverser = Traverser(self.layout.with_game(flop.first_street), threads)
        return _Searched(traverser, self.average, FixedLeaves(flop, values), self._bonus)


class Entrant(NamedTuple):
    """The player whose hands enter a solve by a gadget. The functions are over its buckets."""

    player: int
    gadget: Gadget
    settled: Callable[[], np.ndarray]  # its range, once the solve is over


def _game(board: tuple[int, ...], tree: Tree, rules: Rules, *by_player: list[np.ndarray]) -> Game:
    combos, weights = by_player
    return Game(
        tree=tree,
        board=board,
        deck=tuple(card for card in range(CARDS) if card not in board),
        to_come=5 - len(board),
        hands=(COMBOS[combos[0]], COMBOS[combos[1]]),
        weights=(weights[0], weights[1]),
        strengths=unchecked_strengths,
        rake_rate=rules.rake.rate,
        rake_cap=rules.rake.cap,
    )


def estimated_turn(street: Street, rules: Rules, game: Game, player: int) -> np.ndarray:
    """`[hand]`: what the search of the flop took the hands of a turn's game to be worth there."""
    spot = street._replace(board=street.board[:3], totals=()).spot(rules._replace(least_bet=0))
    checked = spot.replace(sizes=Sizes(((Menu(), Menu()), *spot.sizes.menus[1:])), add_allin=None)
    deck = tuple(card for card in range(CARDS) if card not in spot.cards)
    before = replace(game, tree=shared_tree(checked), board=spot.cards, deck=deck, to_come=2)
    place = deck.index(street.board[3])
    flop = Flop(before, slice(place, place + 1))
    leaves = EstimatedLeaves(flop, NetworkValuer(flop, shipped_model(), 1))
    values = leaves.fresh_turn_values([each.astype(np.float32)[:, None] for each in game.reach])
    return values[player][0, :, 0].astype(float) * street.pot


class Planner:
    """Solves with one rule, and learns how fast it is. `buckets` overrides a budget's number.

    `bonus` is that of a `NetworkValuer`.
    """

    def __init__(
        self, rule: Rule, threads: int, buckets: int | None = None, bonus: bool = True
    ) -> None:
        self._bonus = bonus
        self.rule, self.threads, self._pace, self._buckets = rule, threads, Pace(), buckets
        self._searching = shipped_rule(SHIPPED_RULE) if isinstance(rule, LearnedRule) else rule

    def solve(
        self,
        board: tuple[int, ...],
        tree: Tree,
        rules: Rules,
        weights: np.ndarray,
        budget: Budget,
        entrant_for: Callable[[Game, list[Buckets]], Entrant] | None = None,
    ) -> Lookahead:
        """From the ranges `weights[player, combo]`, unless one of them enters by a gadget."""
        began, cards = clock(), len(board)
        size, most, turns = self._sized(cards, tree, budget)
        buckets = bucketed(board, weights, (cards < 5 and self._buckets) or most)
        summed = [each.summed(own) for each, own in zip(buckets, weights, strict=True)]
        game = _game(board, tree, rules, [each.combos for each in buckets], summed)
        entrant = entrant_for and entrant_for(game, buckets)
        if cards == 3:
            flop = Flop(game, turns)
            valuer = NetworkValuer(flop, shipped_model(), self.threads, self._bonus)
            limited = DepthLimitedGame(EstimatedLeaves(flop, valuer))
            traverser: Traverser = limited.traverser
            with valuer.at_work():
                table, done = self._iterate(traverser, cards, entrant, budget)
        else:
            traverser = traverser_for(game, self.threads)
            table, done = self._iterate(traverser, cards, entrant, budget)

        solved = traverser.layout.game
        if entrant:
            summed[entrant.player] = entrant.settled()
            solved = replace(solved, weights=(summed[0], summed[1]))
            traverser.start_with(entrant.player, solved.reach[entrant.player])
        reader = traverser.with_ranges(solved) if entrant else traverser
        if cards == 3:
            leaves = limited.final_leaves(table)
            analysis: TableAnalysis = _Searched(reader, table, leaves, self._bonus)
        else:
            analysis = TableAnalysis(reader, table)
        if cards < 5 and budget.time is not None and turn_leaves(tree):
            self._pace.learn(cards, size * sum(map(len, summed)) / 2, done, clock() - began)
        return Lookahead(analysis, buckets, done, every_turn=turns == slice(None))

    def _sized(self, cards: int, tree: Tree, budget: Budget) -> tuple[float, int, slice]:
        """What a bucket costs, how many there may be, and the turn cards that a search values."""
        if cards == 5:
            return 0, COMBO_COUNT, slice(None)
        if cards == 4:
            size: float = _SORTING + sum(node.street for node in tree.nodes)
            return size, self._pace.buckets(cards, size, budget), slice(None)
        leaves = len(turn_leaves(tree))
        size = (CARDS - cards) * (-(-leaves // LANES) or _ALL_IN)
        most = self._pace.buckets(cards, size, budget)
        if most >= _EVERY_TURN or not (leaves and budget.lean):
            return size, most, slice(None)
        most = min(self._pace.buckets(cards, size / 3, budget), _EVERY_TURN)
        return size / 3, most, slice(1, None, 3)

    def _iterate(
        self, traverser: Traverser, cards: int, entrant: Entrant | None, budget: Budget
    ) -> tuple[np.ndarray, int]:
        """The average strategy and its iterations, with time left for reading it."""
        rule = self._searching if cards == 3 else self.rule
        learner = rule.start(traverser, True, traverser.layout.real)
        # A search ends by valuing every turn, where an iteration values one group of them.
        reserved = 1 + _READING + TURN_GROUPS * (cards == 3)
        fewest = _FEWEST if len(traverser.layout.program.decisions) > 1 else _FEWEST_ALL_IN
        ends = list[float]()  # the first iteration is slow, and so is left out of the pace
        for done in range(1, budget.iterations + 1):
            if entrant:
                iterate_with_gadgets(learner, done - 1, {entrant.player: entrant.gadget})
            else:
                learner.advance(done - 1, 1)
            ends.append(clock())
            needed = reserved * (ends[-1] - ends[0]) / max(done - 1, 1)
            if done >= fewest and ends[-1] + needed > budget.deadline:
                break
        return learner.tables.average, done
