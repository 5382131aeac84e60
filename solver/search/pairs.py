"""Tables of every hand against every opposing one: who can meet, and who wins an all-in."""

from __future__ import annotations

import numpy as np

from solver.engine.kernels.records import CARDS, LANES
from solver.games.game import Game, recolour
from solver.poker.evaluator import unchecked_strengths
from solver.search.kernels.all_in import add_products, count_net_wins, shorten

_HAND_VALUES = 7462  # of five cards


class PairTable:
    """`table[oop, ip]` is OOP's number. IP's is `sign` times that."""

    def __init__(self, table: np.ndarray, sign: int) -> None:
        self._hands, self._matrices = table.shape, []
        for by_opponent in table.T, sign * table:
            rows, hands = by_opponent.shape
            self._matrices.append(np.zeros((rows, -(-hands // LANES) * LANES), np.float32))
            self._matrices[-1][:, :hands] = by_opponent

    def against(self, player: int, opposing: np.ndarray) -> np.ndarray:
        """`[column, hand]`: the sums over `opposing[hand, column]`, in an order that is fixed."""
        matrix = self._matrices[player]
        out = np.zeros((opposing.shape[1], matrix.shape[1]), np.float32)
        add_products(matrix, np.ascontiguousarray(opposing, np.float32), out)
        return out[:, : self._hands[player]]


def share_no_card(game: Game) -> np.ndarray:
    """`[oop, ip]`."""
    oop, ip = ((1 << hands.astype(np.int64)).sum(axis=1) for hands in game.hands)
    return oop[:, None] & ip == 0


def _run_outs(game: Game, turns: list[int], weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`[run-out, 2]` those that differ by more than suits and order, and the weight of each."""
    moved = np.array([[recolour(card, s) for card in range(CARDS)] for s in game.symmetries])
    turn, river = moved[:, np.c_[turns]], moved[:, None, game.deck]
    codes = (np.maximum(turn, river) * CARDS + np.minimum(turn, river)).min(axis=0)
    dealt = weights[:, None] * (np.c_[turns] != game.deck)
    counts = np.bincount(codes.ravel(), dealt.ravel()).astype(int)
    return np.column_stack(np.divmod(counts.nonzero()[0], CARDS)), counts[counts > 0]


def _short_strengths(hands: np.ndarray, boards: np.ndarray) -> np.ndarray:
    """int16 `[hand, board]` in the order of the real strengths, padded to whole vectors."""
    strengths = unchecked_strengths(hands, boards)  # it does not mind which are which
    distinct = np.empty(_HAND_VALUES + 1, np.int32)
    count = shorten(strengths.reshape(-1), np.zeros(1 << 14, np.int16), distinct)
    short = np.zeros((len(hands), -(-len(boards) // 128) * 128), np.int16)
    short[:, : len(boards)] = distinct[:count].argsort().argsort().astype(np.int16)[strengths]
    return short


def net_win_counts(game: Game, turns: list[int], weights: np.ndarray) -> np.ndarray:
    """`[oop, ip]`: the run-outs that OOP wins less those it loses, with a weight for each turn.

    A run-out stands for those that differ by suits, so only a sum over the symmetries is right.
    """
    dealt, weights = _run_outs(game, turns, weights)
    hands, split = np.concatenate(game.hands), len(game.hands[0])
    counts = np.zeros((split, len(hands) - split), np.int32)
    for weight in set(weights.tolist()):
        cards = dealt[weights == weight]
        boards = np.column_stack([np.tile(game.board, (len(cards), 1)), cards])
        ranked = _short_strengths(hands, boards.astype(np.uint8))
        count_net_wins(ranked[:split], ranked[split:], weight, counts)
    # That counted a hand that the run-out blocks as the weaker, so give those back.
    by_cards = np.zeros((CARDS, CARDS), np.int32)
    by_cards[dealt[:, 0], dealt[:, 1]] = weights
    by_card = (by_cards + by_cards.T).sum(axis=0, dtype=np.int32)
    blocked = by_card[hands[:, 0]] + by_card[hands[:, 1]] - by_cards[hands[:, 0], hands[:, 1]]
    return counts + blocked[:split, None] - blocked[split:]
