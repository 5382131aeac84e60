"""The process that deals whole hands of practice, plays the other seats and grades the user.

A hand is plain data, which the server keeps in the folder. Its seed settles the cards and the other
seats' mixing. Between calls the dealer makes the solves that the next step is likely to need.
"""

from __future__ import annotations

import bisect
import contextlib
import queue
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import Any, TextIO

import numpy as np

from solver.app import deals
from solver.app.desk import BaseDesk, run_desk
from solver.app.folder import stamp_of
from solver.app.practice import draw
from solver.app.table_desk import saved_solution
from solver.errors import InputError, quoted
from solver.methods import solve
from solver.play.advice import combo_of
from solver.play.agent import Agent
from solver.play.decisions import Adviser, RangeDecision
from solver.play.effort import Budget
from solver.play.hand import STREETS, Hand
from solver.poker.cards import COMBO_NAMES
from solver.preflop.solution import TableSolution
from solver.preflop.table import Table
from solver.report.plain import Record
from solver.review.grading.verdicts import THRESHOLDS
from solver.review.records import GRADES

_DEALS_TRIED = 200  # as a hand may end before the user has had a decision


@lru_cache(maxsize=3)
def _read(table: Table, path: str | None, stamp: tuple[int, ...]) -> TableSolution:
    return (saved_solution(table, path) if path else None) or solve(table)


def _solution(source: Record) -> TableSolution:
    """From the table's save as it is now, if it has one."""
    path = source["path"]
    return _read(Table.from_dict(source["table"]), path, tuple(stamp_of(path)) if path else ())


class _Game:
    """One hand, with the solves that play it."""

    def __init__(self, dealer: Dealer, played: Record) -> None:
        self._dealer, self.played, self.hero = dealer, played, played["hero"]
        self.solution = _solution(played)
        self.table = self.solution.table

    def decision(self, hand: Hand) -> RangeDecision:
        """As `advise` has it."""
        adviser = self._dealer.adviser
        adviser.preflops.add(self.solution)
        return adviser.now(hand, self.table, Budget.starting(None))

    def _reply(self, hand: Hand) -> str:
        """Another seat keeps to the line that its cards were dealt for, while the user does."""
        assert hand.seat is not None
        script, count = self.played["script"], len(hand.steps)
        if count < len(script) and Hand(self.table, "/".join(script[:count])) == hand:
            return script[count]
        combo = combo_of(hand, self.played["cards"][hand.seat])
        if self.played["agent"]:
            actions, strategy, _ = self._dealer.agent.strategy(hand)
            chances = strategy[COMBO_NAMES[combo]]
        else:
            decision = self.decision(hand)
            actions, chances = decision.actions, decision.strategy[combo]
        random = np.random.default_rng([self.played["seed"], count])
        return actions[draw(chances.astype(float), random)]

    def advanced(self, hand: Hand) -> Hand:
        """Up to the user's next decision, or as far as the hand can be played."""
        while not hand.over and self.hero in hand.live and hand.seat != self.hero:
            if hand.seat is not None:
                hand = hand.then(self._reply(hand))
            elif len(hand.live) > 2 and not hand.betting_over:
                break
            else:
                hand = hand.deal(self.played["board"][len(hand.board) :][: 2 * hand.cards_due])
        return hand

    def review(self, hand: Hand, after: Hand) -> Record:
        """A size that the solve lacks is graded in a solve that has it, as in a review."""
        decision = self.decision(hand)
        actions = list(decision.actions)
        chosen = next((n for n, each in enumerate(actions) if hand.then(each) == after), None)
        if chosen is None:
            found = self._dealer.adviser.decisions(after, self.hero)[-1]
            assert found is not None
            decision, actions, chosen = found, list(found.actions), found.taken or 0
            actions[chosen] = after.steps[-1].label
        combo = combo_of(hand, self.played["cards"][self.hero])
        values = decision.action_ev[combo] / (1 if hand.street else self.solution.blind_worth)
        loss = float(values.max() - values[chosen])
        return {
            "line": hand.line,
            "seat": hand.player,
            "pot_kind": deals.pot_kind(hand),
            "street": STREETS[hand.street],
            "pot": hand.pot,
            "low_reach": decision.odd,
            "rare_hand": not decision.in_range[combo],
            "actions": actions,
            "strategy": decision.strategy[combo].tolist(),
            "action_ev": values.tolist(),
            "chosen": chosen,
            "loss": loss,
            "grade": GRADES[bisect.bisect(THRESHOLDS, loss / hand.pot)],
        }

    def is_waiting(self, hand: Hand) -> bool:
        """For the user. A drill is one decision."""
        return hand.seat == self.hero and not (self.played["spot"] and self.played["reviews"])

    def at(self, hand: Hand) -> Record:
        """The hand to keep, with what the page may see of it."""
        actions = self.decision(hand).actions if self.is_waiting(hand) else ()
        return self.played | {"line": hand.line, "shown": deals.shown(self.played, hand, actions)}

    def rehearsal(self) -> Iterator[None]:
        """The solves up to the user's next decision after the flop, if it plays as expected."""
        hand = start = Hand(self.table, self.played["line"])
        while self.is_waiting(hand):
            decision = self.decision(hand)
            yield
            if self.played["spot"] or (hand.street and hand != start):
                return
            chances = decision.strategy[combo_of(hand, self.played["cards"][self.hero])]
            hand = self.advanced(hand.then(decision.actions[chances.argmax()]))
            yield


class Dealer(BaseDesk):
    def __init__(self, calls: queue.SimpleQueue[Record | None], out: TextIO) -> None:
        super().__init__(calls, out)
        self.adviser = Adviser()
        self._ahead: Iterator[None] = iter(())
        self._rehearsed: int | None = None  # the seed of the last hand that was prepared

    @cached_property
    def agent(self) -> Agent:
        return Agent(iterations=Budget.starting(None).iterations)

    def serve(self) -> None:
        while not self._ending:
            if not self._calls.empty() or next(self._ahead, "done"):
                self._take(self._calls.get())

    def _answer(self, name: str, arguments: Record) -> Any:
        if name == "ahead":
            self._ahead = self._work_ahead(**arguments)
            return None
        self._ahead = iter(())
        if name == "act":
            return self._act(**arguments)
        game = self._deal(**arguments)
        return game.at(Hand(game.table, game.played["line"]))

    def _deal(self, order: Record, seed: int) -> _Game:
        """`order` has the `spot` of a drill, or else a table and what to deal at it."""
        blank = {"seed": seed, "reviews": [], "script": [], "spot": None, "agent": False}
        if order.get("spot"):
            return _Game(self, blank | deals.drilled(order["spot"]))
        solution, random = _solution(order), np.random.default_rng(seed)
        for _ in range(_DEALS_TRIED):
            dealt = deals.deal(solution, order["seat"], order["pot"], random)
            game = _Game(self, blank | order | dealt | {"seed": int(random.integers(1 << 32))})
            if game.is_waiting(hand := game.advanced(Hand(game.table))):
                game.played["line"] = hand.line
                return game
        raise InputError("seat: it hardly ever has a decision at this table; choose another")

    def _act(self, played: Record, action: str) -> Record:
        game = _Game(self, played)
        if not game.is_waiting(hand := Hand(game.table, played["line"])):
            raise InputError("action: this hand is over; deal the next")
        after = hand.then(action)
        if "/" in action or len(after.steps) != len(hand.steps) + 1:
            raise InputError(f"action: {quoted(action)} is not one action; give one, as in call")
        played["reviews"].append(game.review(hand, after))
        return game.at(hand if played["spot"] else game.advanced(after))

    def _work_ahead(self, played: Record, order: Record | None, seed: int) -> Iterator[None]:
        """This hand's next step first, and then the next hand up to its flop."""
        with contextlib.suppress(Exception):  # whoever comes to need that solve is told the cause
            yield from _Game(self, played).rehearsal()
            if order and seed != self._rehearsed and (played["spot"] or played["reviews"]):
                yield from self._deal(order, seed).rehearsal()
                self._rehearsed = seed


if __name__ == "__main__":
    run_desk(Dealer)
