"""The immutable state of one hand of no-limit hold'em, from the posts to the result."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solver.betting.lines import format_chips
from solver.errors import InputError, in_field, quoted
from solver.play.pots import Holdings, Pot, Result, pay, read_holdings, split_pots
from solver.play.seating import Seating, of_table
from solver.poker.cards import card_name, parse_cards, plain_text
from solver.poker.names import parse_action
from solver.preflop.betting import (
    OVER,
    Move,
    Round,
    after,
    next_seat,
    offered,
    raise_limits,
    usual_words,
)
from solver.preflop.seats import find_seat, is_seat_name
from solver.preflop.table import Table

STREETS = ("preflop", "flop", "turn", "river")
BOARD_SIZES = (0, 3, 4, 5)  # by street
WAGERS = ("bet", "raise", "allin")
_SLACK = 2.5e-6  # amounts have six decimals, so two ways to the same one can differ by this much
_RELATIVE = re.compile(r"(.*[0-9.])\s*([%x])")


class Step(NamedTuple):
    """An action that was taken."""

    seat: int
    street: int  # its place in STREETS
    verb: str  # fold, check, call, bet, raise or allin; a call for the whole stack is a call
    total: float  # the seat's bet on this street after it
    added: float  # what it moved from the stack
    pot: float  # before it, with the bets of this street

    @property
    def label(self) -> str:
        return f"{self.verb} {format_chips(self.total)}" if self.verb in WAGERS else self.verb


class _Street(NamedTuple):
    number: int
    board: tuple[int, ...]
    limits: tuple[float, ...]  # each seat's stack as the street began, with its blind
    pot: float  # without the bets of this street


class Hand:
    """One hand at a table, as every player sees it: the hole cards are no part of it.

    Any legal action can be taken, whatever the table's sizes are. Amounts are in big blinds.

    >>> hand = Hand(Table(seats=2, stack=100), "raise 2.5/call/Ks9h5s/check/bet 40%")
    >>> hand.player, hand.pot, hand.legal
    ('BB', 7.0, ('fold', 'call', 'raise 4', 'allin 97.5'))
    """

    __slots__ = ("_round", "_seating", "_steps", "_street", "_table")
    _table: Table | None
    _seating: Seating
    _street: _Street
    _round: Round
    _steps: tuple[Step, ...]

    def __init__(self, table: Table | Seating, line: str = "") -> None:
        if isinstance(table, Seating):
            self._table, seating = None, table
        elif isinstance(table, Table):
            self._table, seating = table, of_table(table)
        else:
            raise InputError(f"table: {quoted(table)} is not a Table; give Table(seats=2), say")
        limits, lost = seating.stacks, sum(seating.antes) + sum(seating.dead)
        if lost:
            posts = zip(limits, seating.antes, seating.dead, strict=True)
            limits = tuple([round(stack - ante - dead, 6) for stack, ante, dead in posts])
        self._seating, self._steps = seating, ()
        self._street = _Street(0, (), limits, lost + seating.extra)
        self._round = _opened(
            self._street, seating.blinds, (1 << len(limits)) - 1, seating.first - 1
        )
        if line != "":
            end = self.then(line)
            self._street, self._round, self._steps = end._street, end._round, end._steps

    @property
    def table(self) -> Table | None:
        """None for a hand that was made from a `Seating`."""
        return self._table

    @property
    def seating(self) -> Seating:
        return self._seating

    @property
    def names(self) -> tuple[str, ...]:
        return self._seating.names

    @property
    def steps(self) -> tuple[Step, ...]:
        return self._steps

    @property
    def street(self) -> int:
        """From 0, before the flop, to 3, the river. It changes when the cards are dealt."""
        return self._street.number

    @property
    def board_cards(self) -> tuple[int, ...]:
        return self._street.board

    @property
    def board(self) -> str:
        return "".join(map(card_name, self._street.board))

    @property
    def line(self) -> str:
        """Every action and card, as text that leads back here."""
        tokens = []
        for street in range(self.street + 1):
            if street:
                tokens.append("".join(map(card_name, self._cards_of(street))))
            tokens += [step.label for step in self._steps if step.street == street]
        return "/".join(tokens)

    @property
    def seat(self) -> int | None:
        """Whose turn it is. None when cards are due, or the hand is over."""
        return None if self._round.seat == OVER else self._round.seat

    @property
    def player(self) -> str | None:
        """The name of that seat."""
        return None if self._round.seat == OVER else self.names[self._round.seat]

    @property
    def live(self) -> tuple[int, ...]:
        """The seats that have not folded, in the order in which they act after the flop."""
        first, seats, live = self._seating.button + 1, len(self.names), self._round.live
        return tuple([seat for seat in (*range(first, seats), *range(first)) if live >> seat & 1])

    @property
    def cards_due(self) -> int:
        """How many cards must be dealt now: 3, 1 or 0."""
        state, street = self._round, self._street.number
        if state.seat != OVER or street == 3 or not state.live & (state.live - 1):
            return 0
        return 1 if street else 3

    @property
    def over(self) -> bool:
        return self._round.seat == OVER and not self.cards_due

    @property
    def betting_over(self) -> bool:
        """Whether no decision is left, though cards may still be due."""
        if self._round.seat != OVER:
            return False
        stacks = self.stacks
        return self.over or sum(stacks[seat] > 0 for seat in self.live) < 2

    @property
    def uncalled(self) -> tuple[float, ...]:
        """By seat, the part of a bet that came back to it because nobody called."""
        seating = self._seating
        posts = zip(
            self.stacks, seating.stacks, seating.blinds, seating.antes, seating.dead, strict=True
        )
        back = [left - start + sum(posted) for left, start, *posted in posts]
        for step in self._steps:
            back[step.seat] += step.added
        return tuple(round(amount, 6) + 0.0 for amount in back)

    @property
    def bets(self) -> tuple[float, ...]:
        """By seat, on this street. Once its betting ends, a part that nobody called is left out."""
        bets = self._round.bets
        if self._round.seat != OVER:
            return bets
        called, most = sorted(bets)[-2:]
        return bets if called == most else tuple([called if b == most else b for b in bets])

    @property
    def stacks(self) -> tuple[float, ...]:
        """What each seat has left to bet."""
        pairs = zip(self._street.limits, self.bets, strict=True)
        return tuple([round(limit - bet, 6) if bet else limit for limit, bet in pairs])

    @property
    def pot(self) -> float:
        """All the pots together, with `bets`, before rake."""
        return round(self._street.pot + sum(self.bets), 6)

    @property
    def pots(self) -> tuple[Pot, ...]:
        """The main pot and then the side pots."""
        return split_pots(self._seating, self.stacks, sorted(self.live))

    @property
    def to_call(self) -> float:
        """What a call would add, which is 0 where the seat can check."""
        seat, bets = self._round.seat, self._round.bets
        if seat == OVER:
            return 0.0
        return round(min(max(bets), self._street.limits[seat]) - bets[seat], 6)

    @property
    def raise_limits(self) -> tuple[float, float] | None:
        """The least and the most that the seat may bet or raise to, or None if it may not."""
        if self._round.seat == OVER:
            return None
        return raise_limits(self._street, self._round, self._least_raise)

    @property
    def legal(self) -> tuple[str, ...]:
        """The actions, with the least and the largest raise. Any total between is legal too."""
        if self._round.seat == OVER:
            return ()
        labels = ["fold", "call"] if self.to_call else ["check"]
        if limits := self.raise_limits:
            least, most = limits
            labels += [f"{self._wager_verb} {format_chips(least)}"] * (least < most)
            labels.append(f"allin {format_chips(most)}")
        return tuple(labels)

    def then(self, line: str) -> Hand:
        """The hand after more actions and cards, such as `call` or `call/7s/bet 50%`."""
        if not isinstance(line, str):
            raise InputError(f"line: {quoted(line)} is not text; write one such as 'raise 3/call'")
        hand, named = self, False
        with in_field(f"line {quoted(line, 200)}"):
            for token in filter(None, map(str.strip, line.split("/"))):
                name, *rest = token.split(None, 1)
                if is_seat_name(name):
                    hand, named = hand._folded_to(find_seat(self.names, name)), True
                    hand = hand._typed(rest[0]) if rest else hand
                    continue
                if named and not hand.street and len(_cards_in(token)) >= 3:
                    hand = hand._folded_to(OVER)
                hand = hand.deal(token) if hand.cards_due else hand._typed(token)
        return hand

    def play(self, verb: str, total: float | None = None) -> Hand:
        """As `then`, for one action that needs no reading. `total` is the seat's bet after it."""
        state, street = self._round, self._street
        seat, bets = state.seat, state.bets
        if seat == OVER:
            raise self._refusal(verb)
        bet, faced, limit = bets[seat], max(bets), street.limits[seat]
        if verb == ("fold" if bet < faced else "check") or (
            verb == "fold" and self._seating.lenient
        ):
            total = bet
        elif verb == "call" and total is not None and self._completes_the_blind(total):
            total = min(round(total, 6), limit)
        elif verb == "call" or (verb == "allin" and limit <= faced):
            if bet == faced or (total is not None and abs(total - min(faced, limit)) > _SLACK):
                raise self._refusal(verb, total)
            verb, total = "call", min(faced, limit)
        elif verb == "allin" or (verb == self._wager_verb and total is not None):
            total = self._wager(verb, limit if total is None else total)
            verb = "allin" if total == limit else verb
        else:
            raise self._refusal(verb, total)
        added = round(total - bet, 6) if total != bet else 0
        step = Step(seat, street.number, verb, total, added, round(street.pot + sum(bets), 6))
        return self._with(street, after(street, state, Move(verb, total)), (*self._steps, step))

    def deal(self, cards: str | Sequence[int]) -> Hand:
        """The hand after the next street's cards, or those of several if nobody can bet."""
        dealt = _cards_in(cards) if isinstance(cards, str) else tuple(cards)
        due, street = self.cards_due, self._street
        most = BOARD_SIZES[-1] - len(street.board) if self.betting_over else due
        if not 0 < due <= len(dealt) <= most:
            if due and isinstance(cards, str) and parse_action(cards) is None:
                parse_cards(cards)  # it names a card that is misspelt or repeated
            raise self._refusal(cards)
        board = street.board + dealt[:due]
        if len(set(board)) < len(board):
            raise InputError(f"{card_name(board[-1])} is dealt twice; {self._choices()}")
        street = _Street(street.number + 1, board, self.stacks, self.pot)
        bets = (0.0,) * len(street.limits)
        state = _opened(street, bets, self._round.live, self._seating.button)
        hand = self._with(street, state, self._steps)
        return hand.deal(dealt[due:]) if dealt[due:] else hand

    def decisions(self) -> Iterator[tuple[Hand, Step]]:
        """Each action so far, with the hand as it stood before it."""
        hand = Hand(self._table or self._seating)
        for step in self._steps:
            hand = self._dealt_to(hand, step.street)
            yield hand, step
            hand = hand.play(step.verb, step.total)

    def in_big_blinds(self) -> Hand:
        """The same hand, if its `Seating` counts in something else."""
        if (unit := self._seating.big_blind) == 1:
            return self
        hand = Hand(self._seating.in_big_blinds())
        for step in self._steps:
            hand = self._dealt_to(hand, step.street)
            total = step.total / unit
            sized = step.verb in ("bet", "raise") or hand._completes_the_blind(total)
            hand = hand.play(step.verb, total if sized and step.verb != "allin" else None)
        return self._dealt_to(hand, self.street)

    def result(self, cards: Holdings | None = None) -> Result:
        """Who won what. A showdown needs `cards`: by name or by seat, with None for a muck."""
        if not self.over:
            raise InputError(f"the hand is not over {self._place()}; {self._choices()}")
        live, strength = self.live, dict.fromkeys(self.live, -1)
        with in_field("cards"):
            held = read_holdings(self.names, self.board_cards, cards or {})
            shown = {seat: hole for seat in live if (hole := held.get(seat))}
            if len(live) > 1 and not (shown and held.keys() >= set(live)):
                who = ", ".join(self.names[seat] for seat in live)
                raise InputError(f"{who} reach a showdown; give the cards of each")
        if len(live) > 1:
            from solver.poker.evaluator import strengths  # only a showdown loads Numba

            ranked = strengths(self.board_cards, list(shown.values())).tolist()
            strength |= zip(shown, ranked, strict=True)
        rule = self._seating.rake
        rake = min(rule.cap, rule.rate * self.pot) if self.street else 0.0
        won = pay(self.pots, strength, rake, len(self.names))
        ends = zip(self.stacks, won, self._seating.stacks, strict=True)
        net = tuple(round(left + gain - start, 9) + 0.0 for left, gain, start in ends)
        return Result(net, tuple(round(gain, 9) for gain in won), round(rake, 9))

    def _with(self, street: _Street, state: Round, steps: tuple[Step, ...]) -> Hand:
        hand = object.__new__(Hand)
        hand._table, hand._seating = self._table, self._seating
        hand._street, hand._round, hand._steps = street, state, steps
        return hand

    def _cards_of(self, street: int) -> tuple[int, ...]:
        return self._street.board[BOARD_SIZES[street - 1] : BOARD_SIZES[street]]

    def _dealt_to(self, hand: Hand, street: int) -> Hand:
        while hand.street < street:
            hand = hand.deal(self._cards_of(hand.street + 1))
        return hand

    @property
    def _least_raise(self) -> float:
        """A straddle is the big blind until the flop."""
        seating = self._seating
        return seating.big_blind if self.street else max(seating.big_blind, *seating.blinds)

    @property
    def _wager_verb(self) -> str:
        return "bet" if self._street.number and not any(self._round.bets) else "raise"

    def _completes_the_blind(self, total: float) -> bool:
        seating, state = self._seating, self._round
        most = min(seating.big_blind, self._street.limits[state.seat]) + _SLACK
        return seating.lenient and not self.street and max(state.bets) + _SLACK < total <= most

    def _wager(self, verb: str, total: float) -> float:
        """The total of a bet or raise, if it is legal."""
        faced, limit = max(self._round.bets), self._street.limits[self._round.seat]
        limits = (faced, limit) if self._seating.lenient else self.raise_limits
        if limits:
            least = limit if verb == "allin" else limits[0]
            exact = limit if abs(total - limit) <= _SLACK else max(round(total, 6), least)
            if least - _SLACK <= total and faced < exact <= limit:
                return exact
        raise self._refusal(verb, total)

    def _typed(self, text: str) -> Hand:
        words = usual_words(plain_text(text))
        relative = _RELATIVE.fullmatch(words)
        action = parse_action(relative[1] if relative else words)
        if action is None or self._round.seat == OVER:
            raise self._refusal(text)
        verb, total = action
        faced = max(self._round.bets)
        if relative:
            if verb != self._wager_verb or total is None or (relative[2] == "x" and not faced):
                raise self._refusal(text)
            called = self.pot + self.to_call
            total = total * faced if relative[2] == "x" else faced + total / 100 * called
        elif verb == "raise" and total is None and self._table and not self.street:
            least = max(self._round.full_raise, self._least_raise)
            menu = offered(self._table, self._round._replace(full_raise=least))
            wagers = [move for move in menu if move.verb in WAGERS]
            wagers = [move for move in wagers if move.verb == "raise"] or wagers
            total = wagers[0].total if len(wagers) == 1 else None
        elif verb in ("fold", "check") and total is not None:
            raise self._refusal(text)
        return self.play(verb, total)

    def _folded_to(self, seat: int) -> Hand:
        """Before the flop, those ahead of `seat` fold. With OVER, all who face a bet do."""
        hand = self
        while not hand.street and hand._round.seat != seat and hand.to_call:
            hand = hand.play("fold")
        if seat not in (OVER, hand._round.seat):
            raise InputError(f"{self.names[seat]} has no turn {self._place()}; {self._choices()}")
        return hand

    def _place(self) -> str:
        return f"after {self.line}" if self._steps or self.street else "at the start"

    def _choices(self) -> str:
        if self.over:
            return "the hand is over"
        if self.cards_due == 3:
            return "deal the flop, as in 'Ks9h5s'"
        if self.cards_due:
            seen = " ".join(map(card_name, self.board_cards))
            return f"deal the {STREETS[self.street + 1]}, which is any card but {seen}"
        labels, limits = list(self.legal), self.raise_limits
        if limits and limits[0] < limits[1]:
            labels[-2] += f" to {format_chips(limits[1])}"
        return f"{self.player} can choose from {', '.join(labels)}"

    def _refusal(self, what: object, total: float | None = None) -> InputError:
        what = what if total is None else f"{what} {total:.10g}"
        return InputError(f"{quoted(what)} is not legal {self._place()}; {self._choices()}")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Hand) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def _key(self) -> tuple[object, ...]:
        return self._table or self._seating, self._steps, self._street.board

    def __repr__(self) -> str:
        return f"Hand({self._table or self._seating!r}, {self.line!r})"


def _opened(street: _Street, bets: tuple[float, ...], live: int, last: int) -> Round:
    """No raise has been made, so the first reopens the betting even if it is a short all-in."""
    first = next_seat(street, bets, live, 0, last % len(bets))
    return Round(first, bets, live, 0, 0, 0, 0, False)


def _cards_in(text: str) -> tuple[int, ...]:
    try:
        return parse_cards(text)
    except InputError:
        return ()
