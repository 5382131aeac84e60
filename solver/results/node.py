"""What a solve says at one node: the strategy, and both ranges with their EV and equity."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from solver.betting.lines import join, look_up
from solver.betting.tree import CHANCE, DECISION, KIND_NAMES
from solver.engine.analysis import Analysis, Place
from solver.errors import InputError
from solver.games.game import SAME_SUITS, Game, Suits, recolour
from solver.games.payoffs import ratio
from solver.poker.cards import COMBO_NAMES, COMBOS, card_name, combo_indices, parse_combo
from solver.poker.names import PLAYER_NAMES
from solver.ranges import format_range

LOW_REACH = 1e-3

T = TypeVar("T")


class Pair(NamedTuple, Generic[T]):
    oop: T
    ip: T


class ByHand(Mapping[str, Any]):
    """An array over hands that is also a mapping from their names, such as `AhKh`.

    `others` gives the same for hands that it does not list, which can then be looked up too.
    """

    def __init__(
        self,
        hands: tuple[str, ...],
        combos: np.ndarray,
        array: np.ndarray,
        others: Callable[[], ByHand] | None = None,
    ) -> None:
        self.hands, self.combos, self.array, self._others = hands, combos, array, others

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.hands)}

    def __getitem__(self, hand: str) -> Any:
        try:
            name = hand if hand in self._places else COMBO_NAMES[parse_combo(hand)]
        except (InputError, TypeError, AttributeError):
            name = ""
        if name not in self._places:
            if name and self._others is not None:
                return self._others()[name]
            raise KeyError(f"{hand!r} is not a hand of this range on this board")
        found = self.array[self._places[name]]
        return found if found.ndim else float(found)

    def __iter__(self) -> Iterator[str]:
        return iter(self.hands)

    def __len__(self) -> int:
        return len(self.hands)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.array, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        return f"<ByHand of shape {self.array.shape}>"


class Side:
    """One player's range at a node: every hand of the starting range that the board leaves.

    A hand that no opposing hand is compatible with has 0 for its share, EV and equity.
    """

    def __init__(self, node: Node, player: int) -> None:
        self._node, self._player = node, player
        game = node._analysis.game
        live = np.flatnonzero(game.live(player, node._dealt))
        self._stored = game.images(player, node._suits)[live]
        hands = game.hands[player][live]
        self._combos = combo_indices(hands)
        names = map(COMBO_NAMES.__getitem__, self._combos.tolist())
        self._names = tuple(names if game.hole_cards == 2 else map(card_name, hands[:, 0].tolist()))

    def ordered(self, stored: np.ndarray) -> ByHand:
        """`[..., hand]` of the analysis, for the hands of this node."""
        return ByHand(self._names, self._combos, stored.T[self._stored])

    def _by_hand(self, quantity: str, stored: np.ndarray) -> ByHand:
        return self._node.listed(self._player, quantity, self.ordered(stored))

    @cached_property
    def _beliefs(self) -> list[np.ndarray]:
        node = self._node
        return [node._analysis.belief(node._board, node.index, player) for player in range(2)]

    @cached_property
    def _facing(self) -> np.ndarray:
        return self._node._analysis.game.facing(self._player, self._beliefs[1 - self._player])

    def _evs(self, values: np.ndarray) -> np.ndarray:
        payoffs = self._node._analysis.game.payoffs
        return payoffs.ev(self._player, [self._node.index], np.atleast_2d(values), self._facing)

    @cached_property
    def weight(self) -> ByHand:
        """The starting weight times the chance that the hand takes the player's actions so far."""
        return self._by_hand("weight", self._node._weights[self._player])

    @cached_property
    def share(self) -> ByHand:
        """The chance of holding each hand here, with card removal."""
        joint = self._beliefs[self._player] * self._facing
        return self._by_hand("share", joint / (joint.sum() or 1))

    @cached_property
    def ev(self) -> ByHand:
        node = self._node
        values = node._analysis.value(node._board, node.index, self._player)
        return self._by_hand("ev", self._evs(values)[0])

    @cached_property
    def equity(self) -> ByHand:
        """The share of showdowns won against the opposing range here, ties counting half."""
        opposing = self._beliefs[1 - self._player][None]
        wins = self._node._analysis.wins(self._node._board, self._player, opposing)[0]
        return self._by_hand("equity", np.clip(ratio(wins, self._facing), 0, 1))

    @property
    def mean_ev(self) -> float:
        return float(self.share.array @ self.ev.array)

    @property
    def mean_equity(self) -> float:
        return float(self.share.array @ self.equity.array)

    @property
    def range_text(self) -> str:
        """The weights to six decimals, as text that a spot accepts."""
        if self._node._analysis.game.hole_cards == 1:
            return ",".join(f"{hand}:{weight:g}" for hand, weight in self.weight.items())
        weights = np.zeros(len(COMBOS))
        weights[self.weight.combos] = self.weight.array
        # A range that hardly ever arrives keeps its proportions.
        places = 6 - int(np.log10(weights.max() or 1))
        board = self._node._entry.game.board + self._node._dealt
        return format_range(weights.round(min(places, 300)), board=board)


class Entry(NamedTuple):
    """How play came to the root of an analysis, which may be that of a subgame of `game`."""

    game: Game
    line: str
    dealt: tuple[int, ...]
    suits: Suits  # from the line's cards to those of the analysis
    weights: tuple[np.ndarray, ...]  # as `Side.weight`, in the suits of the analysis
    low_reach: bool = False  # that of the decision where a size was added

    @classmethod
    def at_root(cls, game: Game) -> Entry:
        return cls(game, "", (), SAME_SUITS, game.weights)


class Node:
    """Values are worked out when first read. Pots and stacks are chips, EVs are in `unit`."""

    def __init__(self, analysis: Analysis, line: str, entry: Entry | None = None) -> None:
        """`line` goes on from the `entry`."""
        self._analysis, self._entry = analysis, entry or Entry.at_root(analysis.game)
        game, tree, entry = self._entry.game, analysis.game.tree, self._entry
        steps = look_up(tree, game.board + entry.dealt, line)
        dealt = tuple(step.card for step in steps if step.card is not None)
        if missing := [card_name(card) for card in dealt if card not in game.deck]:
            deck = " ".join(map(card_name, game.deck))
            raise InputError(f"line {line!r}: {missing[0]} is not in the deck; choose from {deck}")
        self._dealt = entry.dealt + dealt
        moved = tuple(recolour(card, entry.suits) for card in dealt)
        self._board, further = analysis.layout.boards.locate(moved)
        self._suits = tuple(further[suit] for suit in entry.suits)
        self.tree, self.index = tree, steps[-1].node if steps else 0
        node = tree.nodes[self.index]
        self.line = functools.reduce(join, (step.token for step in steps), entry.line)
        self.added = entry.line  # the line up to the last size that was added to the tree
        self.board = tuple(map(card_name, game.board + self._dealt))
        self.kind = KIND_NAMES[node.kind]
        self.player = PLAYER_NAMES[node.player] if node.kind == DECISION else None
        self.actions = tree.actions(self.index)
        dealable = game.deck if node.kind == CHANCE else ()
        self.cards = tuple(card_name(card) for card in dealable if card not in self._dealt)
        self.pot = tree.pot + sum(node.spent)
        self.stacks = Pair(*(tree.stack - spent for spent in node.spent))
        self.unit = game.payoffs.unit

    def __repr__(self) -> str:
        return f"<Node {self.line or 'root'}: {self.player or self.kind} {list(self.actions)}>"

    @property
    def place(self) -> Place:
        return Place(self._analysis, self._board, self.index)

    def entry_after(self, action: str, arrival: np.ndarray) -> Entry:
        """That of a branch which is added here. `arrival` is the actor's, from the first root."""
        weights, player = list(self._weights), self.tree.nodes[self.index].player
        weights[player] = self._starting[player] * arrival
        line = join(self.line, action)
        return Entry(
            self._entry.game, line, self._dealt, self._suits, tuple(weights), self.low_reach
        )

    def listed(self, player: int, quantity: str, own: ByHand) -> ByHand:
        """What is given out as one of a player's quantities by hand."""
        return own

    @property
    def pot_worth(self) -> Pair[float]:
        """What taking the pot as it stands would gain each player over folding, in `unit`."""
        return Pair(*self._analysis.game.payoffs.pot_at(self.index))

    @cached_property
    def oop(self) -> Side:
        return Side(self, 0)

    @cached_property
    def ip(self) -> Side:
        return Side(self, 1)

    @cached_property
    def _starting(self) -> list[np.ndarray]:
        game, dealt = self._entry.game, tuple(recolour(card, self._suits) for card in self._dealt)
        return [weights * game.live(player, dealt) for player, weights in enumerate(game.weights)]

    @cached_property
    def _entering(self) -> list[np.ndarray]:
        live = self._analysis.layout.boards.live
        return [each * live[p][self._board] for p, each in enumerate(self._entry.weights)]

    @cached_property
    def _weights(self) -> list[np.ndarray]:
        analysis, weights = self._analysis, list(self._entering)
        index, board = self.index, self._board
        while (above := analysis.nodes[index].parent) >= 0:
            parent = analysis.nodes[above]
            if parent.kind == CHANCE:
                board = analysis.layout.boards.all[board].parent
            else:
                chosen = analysis.strategy(board, above)[parent.children.index(index)]
                weights[parent.player] = weights[parent.player] * chosen
            index = above
        return weights

    @cached_property
    def probability(self) -> float:
        """The chance that play follows this line, given its cards."""
        return self._chance_from(self._starting)

    def _chance_from(self, earlier: Sequence[np.ndarray]) -> float:
        game = self._entry.game
        scales = [weights.sum() for weights in game.weights]
        here, start = (
            float((oop / scales[0]) @ game.facing(0, ip / scales[1]))
            for oop, ip in (self._weights, earlier)
        )
        return min(here / start, 1.0) if start else 0.0

    @property
    def low_reach(self) -> bool:
        """Whether play comes here so rarely that the solve says little about it.

        An added size does not count against a line, since a re-solve takes it for granted.
        """
        return self._entry.low_reach or self._chance_from(self._entering) < LOW_REACH

    @property
    def solved_again(self) -> bool:
        """Whether it follows a size that was added, or lies on a street that was not stored."""
        stored, street = self._analysis.stored_streets, self.tree.nodes[self.index].street
        return bool(self.added) or (stored is not None and street >= stored)

    @property
    def _actor(self) -> Side:
        if self.player is None:
            raise InputError(
                f"line {self.line!r}: nobody acts at this {self.kind} node; read its oop and ip"
            )
        return getattr(self, self.player)

    @cached_property
    def strategy(self) -> ByHand:
        """`[hand, action]` probabilities of the player to act."""
        return self._actor._by_hand("strategy", self._analysis.strategy(self._board, self.index))

    @cached_property
    def action_ev(self) -> ByHand:
        """`[hand, action]`: the EV of taking each action now and the strategy afterwards."""
        actor, children = self._actor, self._analysis.nodes[self.index].children
        values = [self._analysis.value(self._board, child, actor._player) for child in children]
        return actor._by_hand("action_ev", actor._evs(np.array(values)))

    @property
    def ev(self) -> ByHand:
        return self._actor.ev

    @property
    def equity(self) -> ByHand:
        return self._actor.equity

    @property
    def frequencies(self) -> np.ndarray:
        """How often the whole range takes each action."""
        if not self.actions:
            return np.zeros(0)
        return self._actor.share.array @ self.strategy.array
