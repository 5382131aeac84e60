"""Makes `solver/preflop/showdowns.safetensors`: python -m metalearn.preflop.showdowns"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

from metalearn.preflop.invented import band, between
from solver.jit import kernel
from solver.poker.cards import CARDS, COMBOS
from solver.poker.evaluator import strengths
from solver.preflop.classes import CLASS_OF, CLASSES, COMBO_COUNTS, RANK_COUNTS, dealt_beside
from solver.preflop.showdowns import FORMAT, SHIPPED, Showdowns, dealt_together

_BOARDS_AT_ONCE = 2000
_MASKS = (1 << COMBOS.astype(np.int64)).sum(axis=1)


def distinct_boards(size: int) -> tuple[np.ndarray, np.ndarray]:
    """Those that differ by more than suits, and how many each stands for."""
    cards = itertools.chain.from_iterable(itertools.combinations(range(CARDS), size))
    boards = np.fromiter(cards, np.uint8).reshape(-1, size)
    ranks = np.uint16(1) << (boards >> 2)
    suits = np.sort([(ranks * (boards & 3 == suit)).sum(axis=1) for suit in range(4)], axis=0)
    keys = sum(suits[suit].astype(np.int64) << 13 * suit for suit in range(4))
    _, firsts, copies = np.unique(keys, return_index=True, return_counts=True)
    return boards[firsts], copies


@kernel
def _add_wins(
    keys: np.ndarray, copies: np.ndarray, hands: np.ndarray, below: np.ndarray, wins: np.ndarray
) -> None:
    """`keys[board]` is sorted, with each combo under its strength. `hands` has cards and class.

    `below[card]` counts the weaker hands that hold the card, by class, and its last row all.
    """
    for board in range(len(keys)):
        below[:], counted = 0, 0
        for key in keys[board]:
            while keys[board, counted] >> 11 < key >> 11:
                if keys[board, counted] >= 0:
                    weaker = hands[keys[board, counted] & 2047]
                    for row in (weaker[0], weaker[1], CARDS):
                        below[row, weaker[2]] += copies[board]
                counted += 1
            hand = hands[key & 2047]
            first, second, every, won = below[hand[0]], below[hand[1]], below[CARDS], wins[hand[2]]
            for other in range(CLASSES):
                won[other] += every[other] - first[other] - second[other]


def count_wins(boards: np.ndarray, copies: np.ndarray) -> np.ndarray:
    """`[class, opposing class]`: the deals of two hands and one of these boards that it wins."""
    hands = np.column_stack([COMBOS, CLASS_OF])
    wins, below = np.zeros((CLASSES, CLASSES), np.int32), np.zeros((CARDS + 1, CLASSES), np.int32)
    for first in range(0, len(boards), _BOARDS_AT_ONCE):
        part = slice(first, first + _BOARDS_AT_ONCE)
        keys = strengths(boards[part], COMBOS).astype(np.int64) << 11 | np.arange(len(COMBOS))
        _add_wins(np.sort(keys), copies[part], hands, below, wins)
    return wins


def heads_up() -> tuple[np.ndarray, np.ndarray]:
    """The exact equities and chances of a tie."""
    deals = COMBO_COUNTS[:, None] * np.rint(dealt_beside() * math.comb(50, 2)) * math.comb(48, 5)
    wins = count_wins(*distinct_boards(5)) / deals
    ties = 1 - wins - wins.T
    return wins + ties / 2, ties


def dealt_shares(rng: np.random.Generator, ranges: Sequence[np.ndarray], deals: int) -> np.ndarray:
    """Each class's share of the pot against these ranges, by dealing cards.

    Every deal of the opponents and the board is played against all hands that it leaves.
    """
    chances = [shares[CLASS_OF] / (shares @ COMBO_COUNTS) for shares in ranges]
    held = np.array([rng.choice(len(COMBOS), deals, p=chance) for chance in chances]).T
    taken = np.bitwise_or.reduce(_MASKS[held], axis=1)
    apart = taken == _MASKS[held].sum(axis=1)
    held, taken = held[apart], taken[apart, None]
    boards = (rng.random((len(held), CARDS)) + (taken >> np.arange(CARDS) & 1)).argsort()[:, :5]
    ranked = strengths(boards, COMBOS)
    rivals = np.take_along_axis(ranked, held, axis=1)
    best, live = rivals.max(axis=1, keepdims=True), (ranked >= 0) & (taken & _MASKS == 0)
    splits = 1 / (1 + (rivals == best).sum(axis=1, keepdims=True, dtype=np.float32))
    won = (live & (ranked > best)).sum(axis=0) + ((live & (ranked == best)) * splits).sum(axis=0)
    return np.bincount(CLASS_OF, won) / np.maximum(np.bincount(CLASS_OF, live.sum(axis=0)), 1)


def draw_ranges(rng: np.random.Generator, count: int) -> list[np.ndarray]:
    """Opponents in one pot, who tend to be about as tight as each other."""
    usual = between(rng, (0.03, 0.6))
    widths = np.clip(usual * np.exp(rng.normal(0, 0.5, count)), 0.02, 1)
    return [band(rng, width, rng.random() < 0.2) for width in widths]


def fit_overlap(exact: Showdowns, pots: int = 300, deals: int = 6000) -> np.ndarray:
    """Least squares by Gauss and Newton, for all classes at once, on pots of three and four."""
    rng = np.random.default_rng(0)
    cases = [draw_ranges(rng, 2 + (pot % 4 == 0)) for pot in range(pots)]
    dealt = np.array([dealt_shares(rng, ranges, deals) for ranges in cases])
    cases = [dealt_together(ranges) for ranges in cases]

    def errors(overlap: np.ndarray) -> np.ndarray:
        return np.array([exact._replace(overlap=overlap).beats_all(r) for r in cases]) - dealt

    overlap, nudge = np.zeros((2, CLASSES)), 1e-3
    for _ in range(5):
        now = errors(overlap)
        slopes = (
            np.array([errors(overlap + nudge * row[:, None]) - now for row in np.eye(2)]) / nudge
        )
        curvature = np.einsum("ipc,jpc->cij", slopes, slopes) + 1e-6 * np.eye(2)
        overlap -= np.linalg.solve(curvature, np.einsum("ipc,pc->ci", slopes, now)[..., None])[
            ..., 0
        ].T
    return overlap


def equity_by_rank(ranges: int = 200, deals: int = 400) -> np.ndarray:
    """`[class, rank]`: how fast its equity grows with the relative chance of that rank's cards.

    That is the covariance of its share of the pot with how many of them come, given both hands.
    """
    rng, sums, counts = np.random.default_rng(1), np.zeros((len(COMBOS), 13)), np.zeros(len(COMBOS))
    for _ in range(ranges):
        shares = draw_ranges(rng, 1)[0]
        held = rng.choice(len(COMBOS), deals, p=shares[CLASS_OF] / (shares @ COMBO_COUNTS))
        taken = _MASKS[held, None]
        boards = (rng.random((deals, CARDS)) + (taken >> np.arange(CARDS) & 1)).argsort()[:, :5]
        ranked = strengths(boards, COMBOS)
        live = (ranked >= 0) & (taken & _MASKS == 0)
        leads = live * np.sign(ranked - np.take_along_axis(ranked, held[:, None], axis=1)) / 2
        beyond = np.eye(13)[boards >> 2].sum(axis=1) - 5 / 48 * (4 - RANK_COUNTS[CLASS_OF[held]])
        sums += leads.T @ beyond + 5 / 48 * leads.sum(axis=0)[:, None] * RANK_COUNTS[CLASS_OF]
        counts += live.sum(axis=0)
    by_class = np.eye(CLASSES)[CLASS_OF].T
    return by_class @ sums / (by_class @ counts)[:, None]


def main() -> None:
    exact = Showdowns(*heads_up(), np.zeros((2, CLASSES)), equity_by_rank())
    tables = exact._replace(overlap=fit_overlap(exact))._asdict()
    FORMAT.write(SHIPPED, {name: table.astype(np.float32) for name, table in tables.items()})


if __name__ == "__main__":
    main()
