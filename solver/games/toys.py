"""Kuhn and Leduc poker, as data for the same traversal as hold'em. Pass one to `solve`."""

from __future__ import annotations

import numpy as np

from solver.betting.tree import CHANCE, DECISION, FOLD, SHOWDOWN, Tree, TreeNode
from solver.games.game import Game
from solver.poker.cards import parse_card

_MARKER = 36  # a one-card hand is that card and the one this far below it, which is in no deck


def _limit_tree(bets: tuple[int, ...], most: int) -> Tree:
    """Antes of 1, a fixed bet for each street, and at most `most` bets and raises on each."""
    nodes: list[TreeNode] = []

    def add(kind: int, player: int, parent: int, action: str, spent: tuple[float, float]) -> int:
        street = 0 if parent < 0 else nodes[parent].street + (nodes[parent].kind == CHANCE)
        nodes.append(TreeNode(kind, player, street, parent, action, spent))
        if parent >= 0:
            nodes[parent].children.append(len(nodes) - 1)
        return len(nodes) - 1

    def close(parent: int, action: str, paid: float) -> None:
        last = nodes[parent].street + 1 == len(bets)
        index = add(SHOWDOWN if last else CHANCE, -1, parent, action, (paid, paid))
        if not last:
            decide(0, index, "", (paid, paid), 0)

    def decide(
        player: int, parent: int, action: str, spent: tuple[float, float], made: int
    ) -> None:
        index, level = add(DECISION, player, parent, action, spent), max(spent)
        if made:
            add(FOLD, player, index, "fold", spent)
            close(index, "call", level)
        elif player:
            close(index, "check", level)
        else:
            decide(1, index, "check", spent, 0)
        if made < most:
            bet = bets[nodes[index].street]
            label = f"{'raise' if made else 'bet'} {bet * (made + 1)}"
            after = (level, level + bet) if player else (level + bet, level)
            decide(1 - player, index, label, after, made + 1)

    decide(0, -1, "", (0.0, 0.0), 0)
    return Tree(nodes, pot=2.0, stack=float(most * sum(bets)))


def _strengths(boards: np.ndarray, hands: np.ndarray) -> np.ndarray:
    """A pair with the board beats any high card."""
    ranks = hands[:, 0].astype(np.int32) >> 2
    paired = (boards[:, None, :] >> 2 == ranks[:, None]).any(axis=2)
    return ranks + 13 * paired


def _one_card_game(cards: str, bets: tuple[int, ...], most: int) -> Game:
    deck = tuple(map(parse_card, cards.split()))
    hands = np.array([(card, card - _MARKER) for card in deck], np.uint8)
    return Game(
        tree=_limit_tree(bets, most),
        board=(),
        deck=deck,
        to_come=len(bets) - 1,
        hands=(hands, hands),
        weights=(np.ones(len(deck)),) * 2,
        strengths=_strengths,
        hole_cards=1,
    )


def kuhn() -> Game:
    """Hands are `Js`, `Qs` and `Ks`. The pot is 2, so OOP's EV at equilibrium is 1 - 1/18."""
    return _one_card_game("Js Qs Ks", bets=(1,), most=1)


def leduc() -> Game:
    """Jacks, queens and kings in hearts and spades; bets of 2, then a board card and bets of 4."""
    return _one_card_game("Jh Js Qh Qs Kh Ks", bets=(2, 4), most=2)
