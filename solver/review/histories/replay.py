"""Playing a transcript through `Hand`, and holding it to the result that its file states."""

from __future__ import annotations

import itertools

from solver.errors import InputError
from solver.play.hand import BOARD_SIZES, STREETS, Hand
from solver.play.seating import Seating
from solver.poker.cards import CARD_NAMES
from solver.review.histories.positions import arrange, dealt_in
from solver.review.histories.transcript import (
    UNIT,
    Action,
    Reading,
    Transcript,
    Unreadable,
    Verb,
    money,
)

# Where a file gives only the winnings, the rest of the pot must be a likely rake: at most this
# share of it, or a big blind, since jackpot tables take a flat fee.
MOST_RAKE = 0.125
_CARDS = {name: card for card, name in enumerate(CARD_NAMES)}


class _NewStacks(Exception):
    """The actions have shown a cap or a stack that the seats did not, so the replay starts over."""


def replay(transcript: Transcript) -> tuple[list[str], Hand, int | None]:
    """The players by seat, their hand in the transcript's units, and its rake if that is known."""
    states_result = (transcript.pot, transcript.won, transcript.nets) != (None, None, None)
    if transcript.needs_result and not states_result:
        raise Unreadable("it is cut off: it ends before its result")
    _check_cards(transcript)
    clockwise, faults = dealt_in(transcript), []
    for small_is_live, reading in itertools.product((False, True), transcript.readings):
        try:
            players, hand = _played(transcript, clockwise, reading, small_is_live)
            if not (transcript.names_limit or transcript.tournament):
                _refuse_fixed_limit(hand)
            return players, hand, _check_result(transcript, players, hand)
        except Unreadable as fault:
            faults.append(fault)
    raise faults[0]


def _check_cards(transcript: Transcript) -> None:
    seen = [card for held in transcript.cards.values() for card in (held[:2], held[2:])]
    seen += transcript.board
    if len(set(seen)) < len(seen):
        twice = next(card for card in seen if seen.count(card) > 1)
        raise Unreadable(f"{twice} is dealt twice")


def _played(
    transcript: Transcript, clockwise: list[str], reading: Reading, small_is_live: bool
) -> tuple[list[str], Hand]:
    for _ in range(len(clockwise) + 2):
        try:
            players, seating = arrange(transcript, clockwise, small_is_live)
            return players, _Replay(transcript, players, seating, reading).run()
        except _NewStacks:
            continue
        except InputError as error:
            raise Unreadable(f"it breaks the rules: {error}") from None
    raise Unreadable("its stacks do not fit its all-ins")


class _Replay:
    def __init__(
        self, transcript: Transcript, players: list[str], seating: Seating, reading: Reading
    ) -> None:
        self.transcript, self.players, self.reading = transcript, players, reading
        self.hand = Hand(seating)
        self.big_blind = int(seating.big_blind)
        self.bets = list(map(int, seating.blinds))
        posts = zip(seating.stacks, seating.antes, seating.dead, strict=True)
        self.limits = [int(stack - ante - dead) for stack, ante, dead in posts]  # of this street
        self.folding: set[int] = set()  # those who folded ahead of their turn

    def run(self) -> Hand:
        transcript = self.transcript
        seat_of = {player: seat for seat, player in enumerate(self.players)}
        unmarked = transcript.board and all(a.verb != Verb.STREET for a in transcript.actions)
        for action in transcript.actions:
            if unmarked and self.hand.seat is None and not self.hand.betting_over:
                self._deal(self.hand.street + 1)
            if action.verb == Verb.STREET:
                self._deal(action.amount)
            elif (seat := seat_of[action.player]) == self.hand.seat:
                self._act(seat, action)
            else:
                self._out_of_turn(seat, action)
            while self.folding and self.hand.seat in self.folding:
                self.hand = self.hand.play("fold")
        if self.hand.seat is not None:
            ending = "it is cut off, or a line is missing"
            raise Unreadable(f"{ending}: {self._waiting()} is still to act on its last street")
        while self.hand.cards_due and len(transcript.board) >= BOARD_SIZES[self.hand.street + 1]:
            self._deal(self.hand.street + 1)
        if not self.hand.betting_over:
            raise Unreadable(f"it is cut off before the {STREETS[self.hand.street + 1]}")
        return self.hand

    def _waiting(self) -> str:
        return repr(self.players[self.hand.seat or 0])

    def _deal(self, street: int) -> None:
        hand = self.hand
        if hand.seat is not None:
            raise Unreadable(f"cards are dealt while {self._waiting()} is still to act")
        if not (due := hand.cards_due):  # some sites show what would have come
            return
        if street != hand.street + 1:
            raise Unreadable(f"the {STREETS[hand.street + 1]} is missing")
        cards = self.transcript.board[BOARD_SIZES[street - 1] : BOARD_SIZES[street]]
        if len(cards) < due:
            raise Unreadable(f"the cards of the {STREETS[street]} are missing")
        self.hand = hand.deal([_CARDS[card] for card in cards])
        called = sorted(self.bets)[-2]
        self.limits = [a - min(b, called) for a, b in zip(self.limits, self.bets, strict=True)]
        self.bets = [0] * len(self.bets)

    def _out_of_turn(self, seat: int, action: Action) -> None:
        """Sites record turns that change nothing: a fold when all-in, a check with no opponent."""
        hand, able = self.hand, self.bets[seat] < self.limits[seat]
        if action.verb == Verb.FOLD:
            if able and hand.seat is not None:
                self.folding.add(seat)
        elif hand.seat is not None:
            if able or action.amount:
                raise Unreadable(f"{action.player!r} acts in the turn of {self._waiting()}")
        elif seat not in hand.live:
            raise Unreadable(f"{action.player!r} acts after folding")
        elif action.amount and not hand.betting_over:
            raise Unreadable(f"{action.player!r} acts after the betting has ended")
        elif action.amount:  # nobody is left to call it
            self.transcript.unanswered = self._total(seat, action) - self.bets[seat]

    def _total(self, seat: int, action: Action) -> int:
        return action.amount + (0 if action.verb in self.reading else self.bets[seat])

    def _act(self, seat: int, action: Action) -> None:
        player, verb, _, _ = action
        if verb == Verb.FOLD:
            self.hand = self.hand.play("fold")
            return
        hand, bet, faced, limit = self.hand, self.bets[seat], max(self.bets), self.limits[seat]
        if verb == Verb.CHECK_OR_CALL:
            total = min(max(faced, self.big_blind * (not hand.street)), limit)
        else:
            total = bet if verb == Verb.CHECK else self._total(seat, action)
            if total > limit or ((action.all_in or verb == Verb.CAP) and total < limit):
                self._correct_stack(seat, action, total)
            if verb == Verb.CALL and abs(total - faced) <= faced // 10**6:
                total = min(faced, limit)
        if total == bet == faced:
            self.hand = hand.play("check")
        elif total == min(faced, limit):
            self.hand = hand.play("call")
        elif total < faced:
            did = "checks" if total == bet else f"puts in {money(total)}"
            why = "; the file may omit a post" if total == bet and not hand.street else ""
            raise Unreadable(f"{player!r} {did} against a bet of {money(faced)}{why}")
        elif not hand.street and total <= self.big_blind:
            self.hand = hand.play("call", total)
        elif verb == Verb.CALL:
            raise Unreadable(f"{player!r} calls to {money(total)} against {money(faced)}")
        else:
            self.hand = hand.play("bet" if hand.street and not faced else "raise", total)
        self.bets[seat] = total

    def _correct_stack(self, seat: int, action: Action, total: int) -> None:
        transcript, limit = self.transcript, self.limits[seat]
        stack = int(self.hand.seating.stacks[seat])
        spent = stack - limit + total
        if action.verb == Verb.CAP and total < limit:
            transcript.cap = spent
        elif transcript.stacks[action.player] is None or abs(total - limit) <= stack // 10**6:
            transcript.stacks[action.player] = spent  # PartyPoker rounds millions of chips
        elif total > limit:
            raise Unreadable(f"{action.player!r} bets {money(total)} with only {money(limit)}")
        elif any(self.limits[other] > total for other in self.hand.live if other != seat):
            transcript.stacks[action.player] = spent
            transcript.note("a player is all-in with less than the seat's stack, as at a cap")
        else:  # it only puts the others all-in
            return
        raise _NewStacks


def _refuse_fixed_limit(hand: Hand) -> None:
    """For a file that names no limit. A few least bets by chance do not reach the turn."""
    big_blind, faced, street, late = hand.seating.big_blind, hand.seating.big_blind, 0, False
    for step in hand.steps:
        if step.street != street:
            street, faced = step.street, 0
        if step.verb in ("bet", "raise") and step.total > faced:
            if step.total - faced != big_blind * (1 + (street > 1)):
                return
            faced, late = step.total, late or street > 1
    if late and sum(step.verb in ("bet", "raise") for step in hand.steps) > 2:
        raise Unreadable("the file names no limit, and every bet has the size of fixed-limit")


def _check_result(transcript: Transcript, players: list[str], hand: Hand) -> int | None:
    pot, stated, won = round(hand.pot), transcript.pot, transcript.won
    if transcript.nets is not None:
        return _check_nets(transcript.nets, players, hand)
    if stated == pot and won is None:
        return transcript.rake
    # All that was put in, less the pot. `Hand.uncalled` has it by seat, and takes far longer.
    seating = hand.seating
    posted = sum(seating.blinds) + sum(seating.antes) + sum(seating.dead) + seating.extra
    uncalled = round(posted + sum([step.added for step in hand.steps])) - pot
    ways = [pot + uncalled * counted for counted in transcript.with_uncalled]
    ways += [pot + uncalled + transcript.unanswered] * bool(transcript.unanswered)
    if all(step.verb == "fold" for step in hand.steps):  # converters return all of a big blind
        ways.append(pot - round(hand.bets[-1]))
    rake = transcript.rake
    if stated is not None and all(abs(stated - way) > transcript.rounding for way in ways):
        if stated + transcript.omitted not in ways:
            raise _mismatch(pot, f"the file states {money(stated)}")
        if rake != transcript.omitted > 0:
            rake = (rake or 0) + transcript.omitted
    if won is None:
        return rake
    most = 0 if transcript.tournament else max(MOST_RAKE * pot, hand.seating.big_blind)
    cent = UNIT // 100
    rakes = [max(0, way - won) for way in ways if -cent <= way - won <= most + cent]
    if not rakes and stated is None:
        raise _mismatch(pot, f"the winners are paid {money(won)}")
    return rakes[0] if rakes else None


def _mismatch(pot: int, stated: str) -> Unreadable:
    return Unreadable(f"it does not add up: the actions make a pot of {money(pot)}, but {stated}")


def _check_nets(nets: dict[str, int], players: list[str], hand: Hand) -> int:
    """A player who folds wins nothing back, and together the others win the pot less its rake."""
    live, pot = hand.live, round(hand.pot)
    ends = zip(players, hand.seating.stacks, hand.stacks, strict=True)
    won = [round(nets[player] + start - left) for player, start, left in ends]
    rake, slack = pot - sum(won), UNIT // 100
    fits = -slack <= rake <= MOST_RAKE * pot and all(
        -slack <= share and (seat in live or share <= slack) for seat, share in enumerate(won)
    )
    if fits and len(live) == 2:
        least = min(won[seat] for seat in live)
        fits = least <= slack or abs(2 * least - sum(won)) <= UNIT
    if not fits:
        raise _mismatch(pot, "the players' results do not fit that")
    return max(rake, 0)
