"""Where a reviewed decision is among solves, so that it can be explored or played again."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

from solver.errors import InputError
from solver.play.hand import WAGERS, Hand
from solver.poker.cards import card_name
from solver.review.grading import usual_rake
from solver.review.grading.tables import Unlike, like
from solver.review.histories import History
from solver.review.records import Decision, Grading
from solver.review.reviewed import Record
from solver.spot.yaml_text import parse_yaml


def _after_the_flop(hand: Hand, real: Hand) -> Hand:
    """The real betting in another pot: each wager is the same share of it, as far as is legal."""
    scale = hand.pot / next((step.pot for step in real.steps if step.street), real.pot)

    def dealt(hand: Hand) -> Hand:
        due = real.board_cards[len(hand.board_cards) :][: hand.cards_due]
        return hand.deal("".join(map(card_name, due))) if due else hand

    for step in (step for step in real.steps if step.street):
        hand = dealt(hand)
        if step.verb not in WAGERS or not hand.raise_limits:
            hand = hand.play("call" if hand.to_call else "check")
            continue
        least, most = hand.raise_limits
        total = max(least, round(scale * step.total, 2))
        if step.verb == "allin" or total >= most:
            hand = hand.play("allin")
        else:
            hand = hand.play("raise" if hand.to_call else "bet", total)
    return dealt(hand)


def at_a_table(history: History, step: int, payouts: Sequence[float] | None) -> Record | None:
    """The keys of the `table` that stands in for the real one, and the `line` there up to the
    hero's decision at `step`. None if no table has that decision."""
    turns, hero = [at for at, _ in history.hand.decisions()], history.hero or 0
    real = before = turns[step]
    if real.street:
        before = Hand(real.seating)
        for each in (each for each in real.steps if not each.street):
            before = before.play(each.verb, each.total)
    prizes = payouts if history.tournament else None
    for rounded in True, False:  # a raise that is rounded to all-in leaves no later decision
        with contextlib.suppress(Unlike, InputError):
            likeness = like(before, hero, usual_rake(history), prizes)
            hand = likeness.follow(before, rounded)
            hand = likeness.up_to(hand, before, None if real.street else hero)
            hand = _after_the_flop(hand, real) if real.street else hand
            if (hand.seat, hand.street) == (likeness.seats.index(hero), real.street):
                return {"table": likeness.table.to_dict(), "line": hand.line}
    return None


def in_its_spot(history: History, grading: Grading, decision: Decision) -> Record | None:
    """The keys of the flop's `spot`, the `seats` of OOP and IP, and the `line` to the decision."""
    if grading.spot is None or decision.spot_line is None:
        return None
    flop = next(at for at, _ in history.hand.decisions() if at.street)
    seats = [flop.names[seat] for seat in flop.live]
    return {"spot": parse_yaml(grading.spot), "seats": seats, "line": decision.spot_line}
