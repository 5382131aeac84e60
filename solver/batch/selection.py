"""The boards of a batch: a file, all distinct flops, or a seeded sample of either."""

from __future__ import annotations

import functools
import hashlib
import itertools
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from solver.batch.board_lists import read_entries
from solver.betting.lines import split_line
from solver.errors import InputError, in_field
from solver.files import StrPath, read_text
from solver.formats.reading import boards_solved_by
from solver.poker.cards import COMBOS, card_name, combo_index
from solver.poker.names import parse_action
from solver.ranges import parse_range
from solver.spot import Spot

ALL_FLOPS = "flops"
_MAX_FILE_BYTES = 2_000_000
_BOARDS_TO_TRY = 20

T = TypeVar("T")


class Board(NamedTuple):
    name: str  # such as "AsKd7c"
    weight: float


class BoardList(NamedTuple):
    boards: list[Board]
    notes: list[str]  # for the user


def _name(cards: tuple[int, ...]) -> str:
    return "".join(map(card_name, cards))


@functools.cache
def distinct_flops() -> tuple[Board, ...]:
    """The 1,755 flops that differ by more than suits, weighted by how many of 22,100 they are."""
    first: dict[tuple[int, ...], tuple[int, ...]] = {}
    counts: Counter[tuple[int, ...]] = Counter()
    for flop in itertools.combinations(range(51, -1, -1), 3):
        ranks_by_suit = [0, 0, 0, 0]
        for card in flop:
            ranks_by_suit[card % 4] |= 1 << card // 4
        counts[first.setdefault(tuple(sorted(ranks_by_suit)), flop)] += 1
    by_ranks = sorted(counts, key=lambda flop: [-(card // 4) for card in flop])
    return tuple(Board(_name(flop), float(counts[flop])) for flop in by_ranks)


def tells_suits_apart(spot: Spot) -> bool:
    """Whether renaming the suits changes the ranges or the locks."""
    ranges: list[np.ndarray] = [parse_range(spot.oop), parse_range(spot.ip)]
    ranges += [lock.hands for lock in spot.locks if lock.hands is not None]
    ranges += [shares for lock in spot.locks if lock.by_hand for shares in lock.shares()]
    for suits in ((1, 0, 2, 3), (1, 2, 3, 0)):  # these two generate every renaming
        renamed = [combo_index(*hand) for hand in COMBOS // 4 * 4 + np.array(suits)[COMBOS % 4]]
        if any((weights != weights[renamed]).any() for weights in ranges):
            return True
    steps = [step for lock in spot.locks for step in split_line(lock.line)]
    return any(parse_action(step) is None for step in steps)  # a lock on one dealt card


def read_boards(source: StrPath | BoardList) -> BoardList:
    """The boards that `source` names, in its order. A pipe can be read once, so keep the result."""
    if isinstance(source, BoardList):
        return source
    if source == ALL_FLOPS:
        return BoardList(list(distinct_flops()), [])
    with in_field("boards"):
        text = read_text(source, _MAX_FILE_BYTES)
    return boards_in(text, str(source))


def boards_in(text: str, source: str) -> BoardList:
    """Those of a list or a table. Messages call it `source`."""
    with in_field(source):
        entries, notes = read_entries(text)
    if not entries:
        raise InputError(f"boards: {source} has no boards; write one a line, such as AsKd7c")

    boards: dict[frozenset[int], Board] = {}
    for cards, weight in entries:
        earlier = boards.get(frozenset(cards), Board(_name(cards), 0.0))
        boards[frozenset(cards)] = Board(earlier.name, earlier.weight + weight)
    if repeats := len(entries) - len(boards):
        notes.append(
            f"{source} repeats a board on {repeats:,} of its lines; weights were added up."
        )
    if len({len(cards) for cards in boards}) > 1:
        notes.append(f"{source} mixes boards of different streets, which the average mixes too.")
    return BoardList(list(boards.values()), notes)


def boards_of_script(path: StrPath, **changes: Any) -> BoardList:
    """The boards on which a script for PioSOLVER or TexasSolver solves its spot."""
    with in_field("boards: there is no --boards, so they must be in the spot file"):
        names = boards_solved_by(path, **changes)
    if not names:
        raise InputError("boards: add --boards FILE, with one board a line, or --boards flops")
    return BoardList([Board(name, 1.0) for name in names], [])


def shuffled(boards: Iterable[Board], seed: int) -> list[Board]:
    return sorted(boards, key=lambda b: hashlib.sha256(f"{seed} {b.name}".encode()).digest())


def sample_boards(boards: list[Board], count: int, seed: int) -> list[Board]:
    """A uniform sample that keeps the weights. With one seed, a larger sample holds a smaller."""
    if not 1 <= count <= len(boards):
        raise InputError(f"sample: give a number from 1 to {len(boards):,}, not {count:,}")
    chosen = set(shuffled(boards, seed)[:count])
    return [board for board in boards if board in chosen]


def on_any_board(source: StrPath | BoardList, read: Callable[[str], T]) -> T:
    """`read(board)` for a board that it accepts: a spot needs one that its ranges can play."""
    boards, errors = read_boards(source).boards, []
    for board in sample_boards(boards, min(len(boards), _BOARDS_TO_TRY), 0):
        try:
            return read(board.name)
        except InputError as error:
            errors.append(error)
    raise errors[0]
