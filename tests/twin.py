"""The engine's slow, obvious twin: float64, dense hand-by-hand matrices and recursion.

It shares only the spot and the betting tree with the engine. Hands are ranked by phevaluator, every
run-out is written out, and a strategy is a dictionary from a line to an array `[hand, action]`.
"""

from dataclasses import dataclass, field
from functools import cache

import numpy as np
from phevaluator import evaluate_cards

from solver.betting import build_tree
from solver.betting.tree import CHANCE, DECISION, FOLD
from solver.poker.cards import COMBOS, card_name
from tests.twin_rules import RULES, normalised

# Equally good actions leave regrets of rounding error, which must not decide the next strategy.
NOISE = 1e-13


@dataclass
class State:
    """A node of the betting tree on one run-out."""

    line: str
    kind: int
    player: int
    board: tuple
    spent: tuple
    actions: tuple
    children: list = field(default_factory=list)


class Game:
    """A hold'em spot in full. Values are in chips, weighted by the opponent's reach."""

    def __init__(self, spot):
        self.spot, self.worth_of_pot = spot, spot.pot
        self.tree = build_tree(spot)
        self.combos = [np.flatnonzero(row) for row in spot.weights]
        self.cards = [COMBOS[combos].astype(int) for combos in self.combos]
        self.weights = [row[row > 0] / row.sum() for row in spot.weights]
        oop, ip = self.cards
        self.disjoint = (oop[:, None, :, None] != ip[None, :, None, :]).all(axis=(2, 3))
        self.mass = self.weights[0] @ self.disjoint @ self.weights[1]
        self.pairs = cache(self._pairs)
        self.shares = cache(self._shares)
        self.states = {}
        self.root = self._expand(0, "", tuple(spot.cards))
        self.decisions = [state for state in self.states.values() if state.kind == DECISION]
        self.locks = {}
        for lock in spot.locks:
            self.locks.setdefault(lock.line, []).append(lock)

    def _expand(self, index, line, board):
        node = self.tree.nodes[index]
        state = State(line, node.kind, node.player, board, node.spent, self.tree.actions(index))
        self.states[line] = state
        if node.kind == CHANCE:
            cards = [card for card in range(52) if card not in board]
            steps = [(node.children[0], card_name(card), (*board, card)) for card in cards]
        else:
            steps = [(child, self.tree.nodes[child].action, board) for child in node.children]
        for child, label, next_board in steps:
            state.children.append(self._expand(child, f"{line}/{label}".lstrip("/"), next_board))
        return state

    def live(self, player, board):
        """`[hand]`: the hand holds no card of the board."""
        return ~(self.cards[player][:, :, None] == np.array(board)).any(axis=(1, 2))

    def _pairs(self, board):
        """`[oop hand, ip hand]`: both can be held on this board."""
        return self.disjoint * np.outer(self.live(0, board), self.live(1, board)).astype(float)

    def _shares(self, board):
        """`[oop hand, ip hand]`: OOP's share of the pot at showdown, over every run-out."""
        if len(board) < 5:
            boards = [tuple(sorted((*board, card))) for card in range(52) if card not in board]
            return sum(self.shares(next_board) for next_board in boards) / (len(boards) - 4)
        oop, ip = (
            np.array([0 if set(hand) & set(board) else evaluate_cards(*hand, *board) for hand in c])
            for c in (self.cards[0].tolist(), self.cards[1].tolist())
        )
        # phevaluator gives the better hand the smaller number.
        return self.pairs(board) * (1 + np.sign(ip[None, :] - oop[:, None])) / 2

    def showdown(self, board, player, other):
        """Of the opposing reach `other`, how much each hand can face and how much it beats."""
        pairs, shares = self.pairs(tuple(sorted(board))), self.shares(tuple(sorted(board)))
        if player == 0:
            return pairs @ other, shares @ other
        faced = pairs.T @ other
        return faced, faced - shares.T @ other

    def payoff(self, state, player, other):
        """Chips won at a terminal against `other`, less those put in since the root."""
        matched = min(state.spent)
        pot = self.spot.pot + 2 * matched
        pot -= min(self.spot.rake.cap, self.spot.rake.rate * pot)
        faced, won = self.showdown(state.board, player, other)
        if state.kind == FOLD:
            won = faced * (state.player != player)
        return won * pot - faced * matched

    def sunk(self, state, player):
        return state.spent[player]

    def locked(self, state, strategy):
        """`strategy` with the rows of locked hands overwritten. A hand's first lock counts."""
        for lock in reversed(self.locks.get(state.line, ())):
            rows = slice(None) if lock.hands is None else lock.hands[self.combos[state.player]]
            strategy = strategy.copy()
            strategy[rows] = [lock.strategy.get(action, 0.0) for action in state.actions]
        return strategy

    def uniform(self):
        return {
            state.line: self.locked(state, normalised(self.zeros(state)))
            for state in self.decisions
        }

    def zeros(self, state):
        return np.zeros((len(self.combos[state.player]), len(state.actions)))

    def values(self, state, player, strategy, other, *, best=False, record=None):
        """`[hand]`: the player's counterfactual values, given the opponent's reach `other`.

        `record` collects the values `[hand, action]` of each of the player's decisions.
        """

        def below(child, reach):
            return self.values(child, player, strategy, reach, best=best, record=record)

        if not state.children:
            return self.payoff(state, player, other)
        if state.kind == CHANCE:
            # Four of the unseen cards are in the players' hands.
            return sum(below(child, other) for child in state.children) / (len(state.children) - 4)
        played = strategy[state.line]
        if state.player != player:
            return sum(below(child, other * played[:, a]) for a, child in enumerate(state.children))
        by_action = np.stack([below(child, other) for child in state.children], axis=1)
        if record is not None:
            record[state.line] = by_action
        if best:
            played = self.locked(state, np.eye(len(state.actions))[by_action.argmax(axis=1)])
        return (played * by_action).sum(axis=1)

    def reaches(self, player, strategy):
        """`[hand]` by line: the player's range times their own probability of playing there."""
        found = {"": self.weights[player]}
        for state in self.states.values():
            acts = state.kind == DECISION and state.player == player
            for a, child in enumerate(state.children):
                found[child.line] = found[state.line] * (strategy[state.line][:, a] if acts else 1)
        return found

    def ev(self, strategy, *, best=False):
        """Both players' EVs, or with `best` what each would get by a best response."""
        return (
            np.array(
                [
                    self.weights[p]
                    @ self.values(self.root, p, strategy, self.weights[1 - p], best=best)
                    for p in (0, 1)
                ]
            )
            / self.mass
        )

    def exploitability(self, strategy):
        return (self.ev(strategy, best=True) - self.ev(strategy)).mean()

    def report(self, line, player, strategy):
        """Per hand at one node: weight, EV, equity and EV by action; NaN with no opposing hand."""
        state = self.states[line]
        own, other = (self.reaches(p, strategy)[line] for p in (player, 1 - player))
        faced, won = self.showdown(state.board, player, other)
        opposed = np.where(faced > 1e-9 * other.sum(), faced, np.nan)
        record = {}
        values = self.values(state, player, strategy, other, record=record)
        sunk = self.sunk(state, player)
        return {
            "weight": own * self.live(player, state.board) * self.spot.weights[player].sum(),
            "ev": values / opposed + sunk,
            "equity": won / opposed,
            "action_ev": record[line] / opposed[:, None] + sunk if line in record else None,
        }


class Twin:
    """Counterfactual regret minimization in textbook order, with regrets in pots."""

    def __init__(self, spot, algorithm, updates):
        self.game = Game(spot)
        self.rule = RULES[algorithm]
        self.turns = {"alternating": [(0,), (1,)], "simultaneous": [(0, 1)]}[updates]
        self.iteration = 0
        self.current = self.game.uniform()
        self.sums = {state.line: self.game.zeros(state) for state in self.game.decisions}
        self.regrets = {line: self.rule.start(zeros) for line, zeros in self.sums.items()}

    def step(self):
        self.iteration += 1
        for players in self.turns:
            following = {}
            for player in players:
                following |= self._update(player)
            self.current |= following

    def _update(self, player):
        game, t = self.game, self.iteration
        record, following = {}, {}
        game.values(game.root, player, self.current, game.weights[1 - player], record=record)
        reaches = game.reaches(player, self.current)
        for line, by_action in record.items():
            played = self.current[line]
            self.sums[line] = (
                self.sums[line] + self.rule.weight(t) * reaches[line][:, None] * played
            )
            instant = (by_action - (played * by_action).sum(axis=1, keepdims=True)) / game.spot.pot
            self.regrets[line], scores = self.rule.update(self.regrets[line], instant, t)
            following[line] = game.locked(game.states[line], normalised(scores, NOISE))
        return following

    def average(self):
        return {
            line: self.game.locked(self.game.states[line], normalised(sums))
            for line, sums in self.sums.items()
        }

    def exploitability(self):
        return self.game.exploitability(self.average())
