"""Grading the hero's decisions in a hand that was read.

Of the hand, only the public actions, the board, the rake and the hero's own cards are looked at.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

from solver.errors import InputError
from solver.formats.converting import spot_text
from solver.play.hand import Hand, Step
from solver.play.streets import Street, duel, playable
from solver.poker.cards import parse_combo
from solver.preflop.table import Table
from solver.review.grading.postflop import Judge, Play, line_to
from solver.review.grading.preflop import BeforeTheFlop, TableSolves, solve_table
from solver.review.grading.prizes import InPrizes
from solver.review.grading.tables import Unlike, like, nearest
from solver.review.grading.verdicts import ODD_LINE, graded, ungraded
from solver.review.grading.version import fingerprint
from solver.review.histories import History
from solver.review.records import Decision, Grading
from solver.spot.rake import Rake

__all__ = ["VERSION", "grade", "solve_table", "table_for", "usual_rake"]

VERSION = fingerprint()

_USUAL_RATE = 0.05
_USUAL_CAP = 3.0  # in the file's money
_CAPS = (0.15, 0.6, 1.5, 4.0)  # in big blinds
_IN_CHIPS = "it is graded in chips, because a flop cannot be solved for the prizes"

Turn = tuple[Hand, Step]


def usual_rake(history: History) -> Rake:
    """A hand that ends before the flop shows no rake, so the table's is taken from the stakes."""
    if history.tournament or not history.currency or history.site == "PHH":
        return Rake()
    return Rake(_USUAL_RATE, nearest(_CAPS, _USUAL_CAP / history.big_blind))


def _own_rake(history: History) -> Rake:
    """One that takes from this pot what the site took: at its rate, or else at its cap."""
    usual = usual_rake(history)
    if history.rake is None:
        return usual
    taken, rate = history.rake / history.big_blind, history.rake / history.pot
    if not taken:
        return Rake()
    if rate < 0.7 * _USUAL_RATE:
        return Rake(_USUAL_RATE, round(taken, 3))
    return Rake(round(rate, 3), round(max(taken, usual.cap if usual.rate else taken), 3))


def _turns(history: History) -> list[Turn]:
    return [turn for turn in history.hand.decisions() if turn[1].seat == history.hero]


def table_for(history: History, payouts: Sequence[float] | None = None) -> Table | None:
    """The table of the hero's first decision. Its solve serves all hands that have the same."""
    if history.hero is not None and history.cards[history.hero]:
        for at, step in history.hand.decisions():
            if step.seat == history.hero and not at.street:
                with contextlib.suppress(Unlike):
                    prizes = payouts if history.tournament else None
                    return like(at, step.seat, usual_rake(history), prizes).table
                break
    return None


def grade(
    history: History,
    solved: TableSolves | None = None,
    payouts: Sequence[float] | None = None,
    threads: int = 1,
) -> Grading:
    """`solved` gives the solves of tables. Without it, they are made here and kept in memory."""
    turns = _turns(history)
    if history.hero is None or not (cards := history.cards[history.hero]):
        reason = "the file does not show the hero's cards"
        return Grading(decisions=tuple(ungraded(len(a.steps), step, reason) for a, step in turns))
    payouts = payouts if history.tournament else None
    rake, combo = usual_rake(history), parse_combo(cards)
    before = BeforeTheFlop(history.hero, combo, rake, payouts, solved, threads)
    decisions, spot = [], None
    for at, step in turns:
        if not at.street:
            try:
                decisions.append(before.grade(at, step))
            except Unlike as unlike:
                decisions.append(ungraded(len(at.steps), step, str(unlike)))
    if later := turns[len(decisions) :]:
        try:
            found, spot = _after_the_flop(history, later, before)
        except (Unlike, InputError) as unlike:
            found = [ungraded(len(at.steps), step, str(unlike)) for at, step in later]
        decisions += found
    if not history.stacks_known:
        doubt = "the file lacks a player's stack"
        decisions = [replace(d, sure=False, reason=doubt) if d.grade else d for d in decisions]
    notes = (*_notes(history, payouts, bool(spot)), *before.notes)
    return Grading(decisions=tuple(decisions), notes=notes, spot=spot)


def _notes(history: History, payouts: Sequence[float] | None, flop: bool) -> Iterator[str]:
    if payouts:
        yield "It is graded for the prizes, in big blinds of equal worth. Bounties are left out."
        if flop:
            yield "Its flop is graded in chips and not for the prizes, so those grades are unsure."
    elif history.tournament:
        yield "It is a tournament hand, graded in chips. Give the payouts to grade for the prizes."
    elif (rake := usual_rake(history)).rate:
        yield f"Before the flop the rake is set at {rake.rate:.0%}, up to {rake.cap:g} big blinds."
    if flop and history.rake:
        yield "After the flop the rake is at the rate or the cap that the file shows."


def _streets(hand: Hand) -> list[Street]:
    """Those with any betting, up to the hand's last action unless that is a fold."""
    *_, (last, step) = hand.decisions()
    *earlier, street = duel(last).streets
    totals = () if step.verb == "fold" else (min(step.total, street.stack),)
    return [*earlier, street._replace(totals=(*street.totals, *totals))]


def _after_the_flop(
    history: History, turns: list[Turn], before: BeforeTheFlop
) -> tuple[list[Decision], str | None]:
    hand = history.hand
    flop = next(at for at, _ in hand.decisions() if at.street)
    if len(flop.live) > 2:
        raise Unlike(f"{len(flop.live)} players saw the flop, and only two can be solved")
    ended = Hand(hand.seating)
    for step in flop.steps:
        ended = ended.play(step.verb, step.total)
    ranges, odd, doubt = before.ranges(ended)
    doubt = doubt or ODD_LINE * odd
    play = Play(_streets(hand), hand.steps[-1].verb == "fold", ranges, _own_rake(history))
    side, combo, threads = flop.live.index(before.hero), before.combo, before.threads
    judge = Judge(play, side, threads)
    if before.payouts:
        verdicts = judge.verdicts(combo, InPrizes(flop, before.payouts, combo, threads))
    else:
        verdicts = judge.verdicts(combo)
    decisions = []
    for (at, step), verdict in zip(turns, verdicts, strict=True):
        in_chips = before.payouts and step.street == 1
        reason = _IN_CHIPS if in_chips else doubt or verdict.doubt
        solved = verdict.opinion.solved
        labels = [playable(at, label) for label in solved.actions]
        line = line_to(play.streets, solved)
        decisions.append(graded(len(at.steps), step, verdict._replace(doubt=reason), labels, line))
    names = [hand.names[seat] for seat in flop.live]
    about = f"Hand {history.id}, in big blinds. {names[0]} is OOP and {names[1]} is IP."
    return decisions, spot_text(spot, [about]) if (spot := judge.spot) else None
