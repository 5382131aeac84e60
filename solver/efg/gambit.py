"""Gambit's text formats: .efg for a tree, and .nfg for a table of payoffs or of outcomes."""

from __future__ import annotations

import re
from array import array
from collections.abc import Callable
from typing import TypeVar

from solver.efg.builder import MOST_HISTORIES, Budget, Builder, require_two_players, too_large
from solver.efg.game import ExtensiveGame
from solver.errors import InputError, quoted

# A string, a brace, a word, or the quote of a string that never ends. Commas count as spaces.
_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[{}]|[^\s,{}"]+|"', re.DOTALL)
_ESCAPE = re.compile(r'\\(["\\])')
_NOTHING = (0.0, 0.0)

T = TypeVar("T")
Payoffs = tuple[float, float]


class _Tokens:
    """`ahead` is the next token, and is empty at the end."""

    def __init__(self, text: str) -> None:
        self._text, self._matches = text, _TOKEN.finditer(text)
        self.ahead, self._start = "", 0
        self._advance()
        self.mark = self._start  # where an error is said to be

    def _advance(self) -> None:
        match = next(self._matches, None)
        self.ahead, self._start = (match[0], match.start()) if match else ("", self._start)

    def begin(self) -> None:
        self.mark = self._start

    @property
    def line(self) -> int:
        return self._text.count("\n", 0, self.mark) + 1

    def unexpected(self, wanted: str) -> InputError:
        self.begin()
        found = f"it has {quoted(self.ahead)}" if self.ahead else "the file ends"
        return InputError(f"{found} where {wanted} should be; mend the file, or export it again")

    def word(self, *choices: str) -> str:
        if (token := self.ahead) not in choices:
            raise self.unexpected(" or ".join(choices))
        self._advance()
        return token

    @property
    def at_string(self) -> bool:
        return len(self.ahead) > 1 and self.ahead[0] == '"'

    def string(self) -> str:
        if not self.at_string:
            raise self.unexpected("a name in quotes")
        text = self.ahead[1:-1]
        self._advance()
        return _ESCAPE.sub(r"\1", text) if "\\" in text else text

    def whole(self) -> int:
        if not (token := self.ahead).isdecimal() or len(token) > 18:
            raise self.unexpected("a whole number")
        self._advance()
        return int(token)

    def number(self) -> float:
        above, slash, below = self.ahead.partition("/")
        try:
            number = int(above) / int(below) if slash else float(above)
        except (ValueError, ArithmeticError):
            raise self.unexpected("a number") from None
        self._advance()
        return number

    def braced(self, item: Callable[[], T], budget: Budget) -> list[T]:
        self.word("{")
        items = []
        while self.ahead != "}":
            items.append(item())
            if not len(items) % 1024:
                budget.take(1024 * 100)
        self._advance()
        return items


def _pair(numbers: list[float]) -> Payoffs:
    if len(numbers) != 2:
        raise InputError(f"an outcome has {len(numbers)} payoffs; give one for each of two players")
    return numbers[0], numbers[1]


class _TreeReader:
    def __init__(self, tokens: _Tokens, budget: Budget) -> None:
        self._tokens, self._budget, self.builder = tokens, budget, Builder(budget)
        self._outcomes: dict[int, Payoffs] = {0: _NOTHING}
        self._chances: dict[int, list[float]] = {}
        self._actions: dict[tuple[int, int], tuple[str, ...]] = {}

    def read(self) -> None:
        tokens = self._tokens
        earned = [_NOTHING]  # on the way to each node that is to come: any node may pay
        while earned:
            tokens.begin()
            kind, name = tokens.word("c", "p", "t"), tokens.string()
            try:
                count = 0 if kind == "t" else self._chance() if kind == "c" else self._decision()
                before, here = earned.pop(), self._outcome()
                payoffs = before if here is _NOTHING else (before[0] + here[0], before[1] + here[1])
                earned += [payoffs] * count
                if kind == "t":
                    self.builder.terminal(*payoffs)
            except InputError as error:
                title = f"the node {quoted(name)}" if name else "the node"
                raise InputError(f"{title}: {error}") from None

    def _recall(self, known: dict, key: object, given: T | None, what: str) -> T:
        """A thing is described where it is first used, and may be again."""
        if given is None and key not in known:
            raise InputError(f"{what} has not been described; describe it where it is first used")
        if key not in known:
            self._budget.take(250)
        elif given is not None and known[key] != given:
            raise InputError(f"{what} was described otherwise before; make the two agree")
        return known.setdefault(key, given)

    def _described(self, item: Callable[[], T]) -> tuple[str, list[T] | None]:
        tokens = self._tokens
        name = tokens.string() if tokens.at_string else ""
        return name, tokens.braced(item, self._budget) if tokens.ahead == "{" else None

    def _chance(self) -> int:
        tokens = self._tokens
        number = tokens.whole()
        _, given = self._described(lambda: (tokens.string(), tokens.number())[1])
        chances = self._recall(self._chances, number, given, f"chance's infostate {number}")
        self.builder.chance(chances)
        return len(chances)

    def _decision(self) -> int:
        tokens = self._tokens
        player, number = tokens.whole() - 1, tokens.whole()
        if player not in (0, 1):
            raise InputError(f"its player is {player + 1}; the game has players 1 and 2")
        name, labels = self._described(tokens.string)
        given = None if labels is None else tuple(labels)
        actions = self._recall(self._actions, (player, number), given, f"infostate {number}")
        if not self.builder.knows(player, number):
            self.builder.declare(player, number, name, actions, actions)
        self.builder.decision(player, number, actions)
        return len(actions)

    def _outcome(self) -> Payoffs:
        number = self._tokens.whole()
        _, numbers = self._described(self._tokens.number)
        given = None if numbers is None else _pair(numbers)
        return self._recall(self._outcomes, number, given, f"outcome {number}")


def _strategies(tokens: _Tokens, budget: Budget) -> list[tuple[str, ...]]:
    """Each player's are named, or only counted."""
    listed: list[list[str] | int] = tokens.braced(
        lambda: tokens.braced(tokens.string, budget) if tokens.ahead == "{" else tokens.whole(),
        budget,
    )
    require_two_players(len(listed))
    rows, columns = (each if isinstance(each, int) else len(each) for each in listed)
    if not rows or not columns:
        raise InputError("a player has no strategies; give each at least one")
    if (histories := 1 + rows + rows * columns) > MOST_HISTORIES:
        raise too_large(f"{histories:,}")
    budget.take(16 * rows * columns + 100 * (rows + columns))
    return [
        tuple(map(str, range(1, each + 1)) if isinstance(each, int) else each) for each in listed
    ]


def _table(tokens: _Tokens, budget: Budget, cells: int) -> array:
    """Both payoffs of each cell, with the first player's strategy changing fastest."""

    def outcome() -> Payoffs:
        tokens.begin()
        tokens.word("{")
        tokens.string()
        numbers: list[float] = []
        while tokens.ahead != "}" and len(numbers) < 3:
            numbers.append(tokens.number())
        tokens.word("}")
        return _pair(numbers)

    if tokens.ahead != "{":
        return array("d", (tokens.number() for _ in range(2 * cells)))
    outcomes, table = [_NOTHING, *tokens.braced(outcome, budget)], array("d")
    for _ in range(cells):
        tokens.begin()
        if (number := tokens.whole()) >= len(outcomes):
            raise InputError(f"there is no outcome {number}; the last is {len(outcomes) - 1}")
        table.extend(outcomes[number])
    return table


def _read_table(tokens: _Tokens, budget: Budget, players: list[str]) -> Builder:
    """The first player moves, and then the second without seeing that."""
    tokens.begin()
    strategies, start = _strategies(tokens, budget), tokens.mark
    if tokens.at_string:
        tokens.string()
    rows, columns = strategies
    table, builder = _table(tokens, budget, len(rows) * len(columns)), Builder(budget)
    tokens.mark = start
    builder.declare(0, 1, players[0], rows, rows)
    builder.decision(0, 1, rows)
    for row, row_name in enumerate(rows):
        if not row:
            builder.declare(1, 1, players[1], columns, columns)
        builder.decision(1, 1, columns)
        for column, column_name in enumerate(columns):
            cell = 2 * (row + column * len(rows))
            try:
                builder.terminal(table[cell], table[cell + 1])
            except InputError as error:
                cell_name = f"{quoted(row_name)} against {quoted(column_name)}"
                raise InputError(f"the cell of {cell_name}: {error}") from None
    return builder


def parse_gambit(text: str, budget: Budget, untitled: str = "game") -> ExtensiveGame:
    tokens = _Tokens(text)
    try:
        tree = tokens.word("EFG", "NFG") == "EFG"
        tokens.word("2" if tree else "1")
        tokens.word("R", "D")
        title, players = tokens.string(), tokens.braced(tokens.string, budget)
        require_two_players(len(players))
        if tree:
            if tokens.at_string:  # a comment
                tokens.string()
            reader = _TreeReader(tokens, budget)
            reader.read()
            builder = reader.builder
        else:
            builder = _read_table(tokens, budget, players)
        if tokens.ahead:
            raise tokens.unexpected("the end of the file")
    except InputError as error:
        raise InputError(f"line {tokens.line:,}: {error}") from None
    return builder.finish(title or untitled)
