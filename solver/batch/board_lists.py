"""Lists of boards, as people type them and as spreadsheets and other tools save them.

A heading row makes the rows below it a table with any other columns. Whatever holds cards is
read, refused, or named in a note.
"""

from __future__ import annotations

import csv
import itertools
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from solver.errors import WARNING, InputError, in_field, quoted
from solver.poker.cards import parse_board, parse_cards, plain_text

_MAX_LINE = 5000
_MAX_TITLE_LINES = 50
_SEPARATORS = " \t,;:=|"
_CARD = r"(?:10|[2-9tjqka])[cdhs]"
# A card ends in its suit, so what follows the last suit and a separator is the weight.
_BOARD_THEN_WEIGHT = re.compile(
    rf"(.*[0-9tjqka][cdhs]\]?)[{_SEPARATORS}]+(?!.*\w[cdhs]\b)(.*)", re.IGNORECASE
)
_NUMBERED = re.compile(rf"(?:\(?([0-9]+)(?:([.)])|[{_SEPARATORS}])|[*\u2022])[{_SEPARATORS}]*")
# Two cards, or a flop without suits. One card is too often a word: "as", "ad", "4s".
_LIKE_CARDS = re.compile(
    rf"(?<![a-z])(?i:{_CARD}[\W_]{{0,3}}{_CARD})|(?<![\w.,])(?=\d*[TJQKA])[2-9TJQKA]{{3,5}}[rstm]?\b"
)
_STARTS_LIKE_CARDS = re.compile(rf"(?i:{_CARD})(?!\s*[a-z])")
_TOTAL = re.compile(r"\W*(grand |sub-?)?(totals?|sum|summe|gesamt|average|avg|mean)\b", re.I)
_SET_BOARD = re.compile(r"^[ \t\"]*set_board[ \t]+(.*)", re.MULTILINE | re.IGNORECASE)
# The columns that hold a board, in the order in which their cards are dealt.
_WHOLE_BOARD = r"(full ?)?boards?( ?cards)?|run-?outs?"
_FLOP_HEADINGS = (_WHOLE_BOARD, r"flops?( ?cards)?")
# Beside one of those, these may be a player's cards.
_WEAK_HEADINGS = ("cards", *(rf"(flop|board)? ?(card|c)? ?{place}" for place in "123"))
_LATER_HEADINGS = (
    r"turn( ?card)?s?|(board)? ?(card|c)? ?4",
    r"river( ?card)?s?|(board)? ?(card|c)? ?5",
)


class ListedBoard(NamedTuple):
    cards: tuple[int, ...]
    weight: float


class _Heading(NamedTuple):
    delimiter: str
    names: list[str]
    board: list[int]  # the columns of the board's cards, in order; none if no name says which
    weight: int | None

    @property
    def width(self) -> int:
        return sum(map(bool, self.names))

    @property
    def merit(self) -> tuple[int, bool, bool]:
        """A title or a row of units may look like a heading, but less so than the heading."""
        known = len(self.board) + (self.weight is not None)
        return known, self.width > 1, "cards" not in self.names


def read_entries(text: str) -> tuple[list[ListedBoard], list[str]]:
    """Each board in the text with its weight, and notes for the user."""
    text = plain_text(text)
    if boards := _SET_BOARD.findall(text):  # a script for PioSOLVER or TexasSolver
        with in_field("set_board"):
            cards = dict.fromkeys(parse_board(board.replace('"', "")) for board in boards)
        return [ListedBoard(each, 1.0) for each in cards], []
    reader = _Reader()
    for number, line in _rows(text):
        with in_field(f"line {number}"):
            reader.read(number, line)
        if not reader.entries and len(reader.skipped) > _MAX_TITLE_LINES:
            break  # this is no list of boards
    return reader.finish()


def _rows(text: str) -> Iterator[tuple[int, str]]:
    """Numbered lines, joined again where a quoted cell has line breaks."""
    lines, start = text.split("\n"), 0
    while start < len(lines):
        end = start
        if lines[start].count('"') % 2 and re.search(r'(^|[,;\t])"[^"]*$', lines[start]):
            ahead = range(start + 1, min(start + 20, len(lines)))
            end = next((each for each in ahead if '"' in lines[each]), start)
            if _LIKE_CARDS.search(" ".join(lines[start + 1 : end + 1]).partition('"')[0]):
                end = start  # a stray quote must not swallow boards
        yield start + 1, " ".join(lines[start : end + 1])
        start = end + 1


class _Reader:
    def __init__(self) -> None:
        self.entries: list[ListedBoard] = []
        self.notes: dict[str, None] = {}
        self.heading: _Heading | None = None
        self.rows = 0  # boards read below that heading
        self.marks: set[str] = set()  # decimal marks seen: beside `2,5`, `1.200` may mean 1200
        self.count: int | None = None  # the last bare number in front of a board
        self.doubts: list[tuple[int, str, InputError]] = []  # first lines, if no heading follows
        self.skipped: list[int] = []

    def read(self, number: int, line: str) -> None:
        if len(line) > _MAX_LINE:
            raise InputError("it is too long; write one board a line")
        # Among the boards, a row with a card is a damaged board even if it has a cell `flop`.
        if not (self.entries and re.search(rf"(?i)\b{_CARD}", line)) and (
            heading := _heading(line)
        ):
            self._start_table(number, heading)
            return
        bare = line.partition("#")[0].replace('"', "").strip(_SEPARATORS + "[]")
        if self.heading and not line.lstrip().startswith("#"):
            bare = line.replace('"', "").strip(_SEPARATORS)
        if not bare.strip("-_" + _SEPARATORS) or bare == "sep":  # Excel's hint at the delimiter
            return
        try:
            found = self._table_row(line, self.heading) if self.heading else self._plain_row(bare)
        except InputError as error:
            cards = _LIKE_CARDS.search(bare) or _STARTS_LIKE_CARDS.match(bare)
            if cards and not (self.entries or self.heading):
                self.doubts.append((number, bare, error))
            elif cards:
                raise
            elif self.rows and not _TOTAL.match(bare):
                raise InputError(
                    f"{quoted(bare)} is not a board; remove the line, or put # in front"
                ) from None
            found = []
        if not found:
            self.skipped.append(number)
        self.entries += found
        self.rows += len(found)

    def finish(self) -> tuple[list[ListedBoard], list[str]]:
        for number, _, error in self.doubts:
            raise InputError(f"line {number}: {error}")
        if self.skipped:
            lines = ", ".join(map(str, self.skipped[:8])) + ", ..." * (len(self.skipped) > 8)
            self.notes[f"Lines that are not boards were skipped: {lines}."] = None
        return self.entries, list(self.notes)

    def _start_table(self, number: int, heading: _Heading) -> None:
        if self.heading and not self.rows and heading.merit < self.heading.merit:
            self.skipped.append(number)
            return
        if not self.entries:
            for line, text, _ in self.doubts:
                self.notes[f"Line {line}, {quoted(text)}, is taken for a title."] = None
                self.skipped.remove(line)
            self.doubts = []
        plain = heading.delimiter == " " and heading.board == list(range(len(heading.board)))
        self.heading = None if plain or heading.width == 1 else heading
        self.rows = 0

    def _table_row(self, line: str, heading: _Heading) -> list[ListedBoard]:
        cells = _cells(line, heading.delimiter)
        if any(cells[len(heading.names) :]):
            raise InputError(
                "it has more cells than the heading; put quotes round a cell with commas"
            )
        cells += [""] * (len(heading.names) - len(cells))
        holding = [column for column, cell in enumerate(cells) if _cards_in(cell)]
        columns = heading.board or holding
        parts = [cells[column] for column in columns]
        parts = ["" if part.lower() in ("-", "n/a", "na", "none") else part for part in parts]
        if not any(parts):
            if _LIKE_CARDS.search(line):
                raise InputError("it has cards, but none in the board's column; move them there")
            return []
        if any(later and not part for part, later in itertools.pairwise(parts[1:])):
            raise InputError("a card is missing before a later one; fill in the empty cell")
        # A table may give the whole board and then its streets again.
        whole = set(_cards_in(parts[0]))
        again = len(whole) > 2 and re.fullmatch(_WHOLE_BOARD, heading.names[columns[0]])
        extra = [part for part in parts[1:] if not (again and {*parse_cards(part)} <= whole)]
        cards = parse_board(" ".join([parts[0], *extra]))
        for column in holding:
            if not set(_cards_in(cells[column])) <= set(cards):
                self.notes[
                    f"{WARNING}the cards in column {column + 1}, {quoted(heading.names[column])}; "
                    "if they belong to the board, head it `turn` or `river`"
                ] = None
        if heading.weight is None:
            if heading.width > len(columns):
                self.notes["The boards have no column headed `weight`, so each weighs 1."] = None
            return [ListedBoard(cards, 1.0)]
        return [ListedBoard(cards, self._weight(cells[heading.weight]))]

    def _plain_row(self, text: str) -> list[ListedBoard]:
        front = _NUMBERED.match(text)
        if front and re.match(rf"\[?{_CARD}", text[front.end() :], re.IGNORECASE):
            text = text[front.end() :]
            if front[1] and not front[2]:
                self._count(int(front[1][:15]))
        several = [_cards_in(part) for part in re.split(r"[\s,;|]+", text)]
        if len(several) > 1 and all(len(cards) == len(several[0]) > 2 for cards in several):
            return [ListedBoard(parse_board(part), 1.0) for part in re.split(r"[\s,;|]+", text)]
        match = _BOARD_THEN_WEIGHT.fullmatch(text)
        cards, weight = (match[1], match[2]) if match else (text, "")
        return [ListedBoard(parse_board(cards), self._weight(weight))]

    def _count(self, number: int) -> None:
        if number not in ((0, 1) if self.count is None else (self.count + 1,)):
            raise InputError(
                f"the {number} in front may be a weight or a row's number; add a heading row, "
                "such as weight,board"
            )
        self.count = number

    def _weight(self, text: str) -> float:
        if not text:
            return 1.0
        written, percent = text, text.endswith("%")
        text = text.removesuffix("%").strip()
        self.marks.update(set(text) & set(",."))
        if "," in text:
            if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", text):
                raise InputError(
                    f"the weight {quoted(text)} is ambiguous; write it without a comma"
                )
            text = re.sub(r"^(\d+),(\d+(?:[eE][+-]?\d+)?)$", r"\1.\2", text)
        try:
            weight = float(text) / (100 if percent else 1)
        except ValueError:
            weight = math.nan
        if not 0 < weight < 1e15:
            raise InputError(
                f"{quoted(written)} is not a weight; write a positive number, as in AsKd7c:4, or "
                "add a heading row"
            )
        if len(self.marks) > 1:
            raise InputError("the weights have both decimal commas and points; use points only")
        return weight


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    rows = csv.reader([line], delimiter=delimiter, skipinitialspace=delimiter != "\t")
    return [cell.strip() for cell in next(rows, [])]


def _cards_in(cell: str) -> tuple[int, ...]:
    """The cards of a cell that holds nothing else."""
    with suppress(InputError):
        return parse_cards(cell)
    return ()


def _heading(line: str) -> _Heading | None:
    if re.match(r"\s*#(?!\s*[,;\t])", line) or _LIKE_CARDS.search(line):
        return None
    delimiter = max(",;\t|", key=line.count)
    delimiter = delimiter if delimiter in line else " "
    # Units in brackets, and the way in which words are joined, are not part of a name.
    names = [
        re.sub(r"\([^()]*\)|\[[^\[\]]*\]|(?<=.)%", "", cell).replace("_", " ").strip(' :"')
        for cell in _cells(line.lower(), delimiter)
    ]

    def columns(patterns: tuple[str, ...]) -> list[int]:
        named = [(column, name) for column, name in enumerate(names) if not name.isdigit()]
        return [column for each in patterns for column, name in named if re.fullmatch(each, name)]

    flop = columns(_FLOP_HEADINGS) or columns(_WEAK_HEADINGS)
    board = flop and flop + columns(_LATER_HEADINGS)
    weights = [column for column, name in enumerate(names) if name in ("weight", "weights")]
    if delimiter == " " and len(board) + len(weights) < len(names):
        return None
    if len(weights) > 1:
        raise InputError("two columns are headed `weight`; keep one")
    if not (board or weights):
        return None
    return _Heading(delimiter, names, board, weights[0] if weights else None)
