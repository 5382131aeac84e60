"""The boards of a batch: a file, all distinct flops, or a seeded sample of either."""

from __future__ import annotations

import csv
import functools
import hashlib
import itertools
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from solver.betting.lines import split_line
from solver.errors import InputError, in_field, quoted
from solver.files import StrPath, read_text
from solver.poker.cards import COMBOS, card_name, combo_index, parse_board, plain_text
from solver.poker.names import parse_action
from solver.ranges import parse_range
from solver.spot import Spot

ALL_FLOPS = "flops"
_MAX_FILE_BYTES = 2_000_000
_MAX_LINE = 2000
_BOARDS_TO_TRY = 20
_SEPARATORS = " \t,;:=|"
# A card ends in its suit, so what follows the last suit and a separator is the weight.
_BOARD_THEN_WEIGHT = re.compile(
    rf"(.*[0-9tjqka][cdhs]\]?)[{_SEPARATORS}]+(?!.*\w[cdhs]\b)(.*)", re.IGNORECASE
)
_CARDS = re.compile(r"([2-9TJQKA][cdhs]\W*){2}", re.IGNORECASE)
_BOARD_HEADINGS = {"board", "boards", "flop", "flops"}

T = TypeVar("T")


class Board(NamedTuple):
    name: str  # such as "AsKd7c"
    weight: float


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
    for suits in ((1, 0, 2, 3), (1, 2, 3, 0)):  # these two generate every renaming
        renamed = [combo_index(*hand) for hand in COMBOS // 4 * 4 + np.array(suits)[COMBOS % 4]]
        if any((weights != weights[renamed]).any() for weights in ranges):
            return True
    steps = [step for lock in spot.locks for step in split_line(lock.line)]
    return any(parse_action(step) is None for step in steps)  # a lock on one dealt card


def _weight(text: str, marks: set[str]) -> float:
    """`marks` collects the file's decimal marks: beside `2,5`, `1.200` may mean 1200."""
    if not text:
        return 1.0
    marks.update(set(text) & set(",."))
    if "," in text:
        if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", text):
            raise InputError(f"the weight {quoted(text)} is ambiguous; write it without a comma")
        text = re.sub(r"^(\d+),(\d+)$", r"\1.\2", text)
    try:
        weight = float(text)
    except ValueError:
        weight = math.nan
    if not 0 < weight < 1e15:
        raise InputError(f"{quoted(text)} is not a weight; write a positive number, as in AsKd7c:4")
    if len(marks) > 1:
        raise InputError("the weights have both decimal commas and points; use points only")
    return weight


def _cells(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter))]


def _table_entry(line: str, headings: list[str], delimiter: str) -> tuple[str, str]:
    cells = _cells(line, delimiter)
    if any(cells[len(headings) :]):
        raise InputError("it has more cells than the heading; put quotes round a cell with commas")
    row = dict(itertools.zip_longest(headings, cells, fillvalue=""))
    return next(row[name] for name in headings if name in _BOARD_HEADINGS), row.get("weight", "")


def _entries(text: str, notes: list[str]) -> Iterator[tuple[tuple[int, ...], float]]:
    """Each line's cards and weight. A heading row makes the rest a table with any other columns."""
    headings: list[str] = []
    marks: set[str] = set()
    delimiter = ","
    for number, line in enumerate(plain_text(text).split("\n"), 1):
        bare = line.partition("#")[0].replace('"', "").strip(_SEPARATORS)
        if not bare or bare == "sep":  # Excel's hint at the delimiter
            continue
        with in_field(f"line {number}"):
            if len(line) > _MAX_LINE:
                raise InputError("it is too long; write one board a line")
            words = set(re.split(f"[{_SEPARATORS}]", bare.lower()))
            if not headings and words & _BOARD_HEADINGS and not _CARDS.search(bare):
                delimiter = max(",;\t", key=line.count)
                headings = _cells(line.lower(), delimiter)
                headings = headings if _BOARD_HEADINGS & set(headings) and any(headings[1:]) else []
                if headings and "weight" not in headings:
                    notes.append("The boards have no column headed `weight`, so each weighs 1.")
                continue
            if headings:
                cards, weight = _table_entry(line, headings, delimiter)
            else:
                match = _BOARD_THEN_WEIGHT.fullmatch(bare)
                cards, weight = (match[1], match[2]) if match else (bare, "")
            yield parse_board(cards), _weight(weight, marks)


def read_boards(source: StrPath) -> tuple[list[Board], list[str]]:
    """The boards that `source` names, in its order, and notes for the user."""
    if source == ALL_FLOPS:
        return list(distinct_flops()), []
    with in_field("boards"):
        text = read_text(source, _MAX_FILE_BYTES)
    notes: list[str] = []
    with in_field(str(source)):
        entries = list(_entries(text, notes))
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
    return list(boards.values()), notes


def sample_boards(boards: list[Board], count: int, seed: int) -> list[Board]:
    """A uniform sample that keeps the weights. With one seed, a larger sample holds a smaller."""
    if not 1 <= count <= len(boards):
        raise InputError(f"sample: give a number from 1 to {len(boards):,}, not {count:,}")
    shuffled = sorted(boards, key=lambda b: hashlib.sha256(f"{seed} {b.name}".encode()).digest())
    chosen = set(shuffled[:count])
    return [board for board in boards if board in chosen]


def on_any_board(source: StrPath, read: Callable[[str], T]) -> T:
    """`read(board)` for a board that it accepts: a spot needs one that its ranges can play."""
    boards, errors = read_boards(source)[0], []
    for board in sample_boards(boards, min(len(boards), _BOARDS_TO_TRY), 0):
        try:
            return read(board.name)
        except InputError as error:
            errors.append(error)
    raise errors[0]
