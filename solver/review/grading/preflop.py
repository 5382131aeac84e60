"""Grading the decisions before the flop, and the ranges that then come to it."""

from __future__ import annotations

import functools
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from solver.errors import WARNING, InputError
from solver.methods import solve
from solver.play.decisions import before_the_flop
from solver.play.effort import Budget
from solver.play.hand import WAGERS, Hand, Step
from solver.play.preflop import Preflop, Preflops
from solver.play.preflop_lines import line_at
from solver.play.streets import playable
from solver.preflop.solution import TableSolution
from solver.preflop.table import Table
from solver.review.grading.tables import Likeness, Unlike, like
from solver.review.grading.verdicts import MISTAKE, Opinion, graded, weigh, with_a_fold
from solver.review.records import Decision
from solver.spot.rake import Rake

# Values of flops are estimates, so a smaller pot counts as this many big blinds.
LEAST_POT = 7.0
SECOND_RULE = "dcfr"
_TARGET = 0.2  # big blinds per 100 hands
_BUDGET = Budget(iterations=40)  # a line's own solve runs three times as many
_DEEP = 0.15  # of the stack: with less at stake, its exact depth hardly matters
_kept = threading.local()

TableSolves = Callable[[Table, str | None], TableSolution]  # by the table and the algorithm


def solve_table(table: Table, threads: int = 1, algorithm: str | None = None) -> TableSolution:
    solution = solve(table, algorithm, target=_TARGET, threads=threads)
    if solution.stopped == "interrupt":
        raise KeyboardInterrupt
    return solution


_own_solve = functools.lru_cache(maxsize=16)(solve_table)


def _preflops(algorithm: str | None, threads: int) -> Preflops:
    """Each thread keeps its latest solves, since a session's lines repeat."""
    kept = vars(_kept)
    if (key := f"{algorithm} {threads}") not in kept:
        kept[key] = Preflops(algorithm, threads)
    preflops: Preflops = kept[key]
    return preflops


@dataclass
class BeforeTheFlop:
    """For one hand. `notes` grow as it is used."""

    hero: int
    combo: int
    rake: Rake
    payouts: Sequence[float] | None
    solved: TableSolves | None
    threads: int
    notes: dict[str, None] = field(default_factory=dict)

    def grade(self, real: Hand, step: Step) -> Decision:
        """On the menu's nearest sizes, and again on the real ones if the grade may turn on them."""
        likeness = like(real, self.hero, self.rake, self.payouts)
        first, at = self._opinion(likeness, real, step, None)
        opinions, likenesses = [first], [likeness]
        depth = likeness.table.limits[likeness.seats.index(self.hero)]
        faced, solved = min(max(real.bets), real.bets[self.hero] + real.to_call), max(at.bets)
        # Another size of bet moves an action's value by at most about half the difference.
        if abs(faced - solved) / 2 - first.lead >= MISTAKE * first.scale:
            if max(step.total, faced) > _DEEP * depth:
                likeness = like(real, self.hero, self.rake, self.payouts, fine=True)
            opinions.append(self._opinion(likeness, real, step, SECOND_RULE)[0])
            likenesses.append(likeness)
        verdict = weigh(opinions, likeness.doubt(real, self.hero))
        self._describe(likenesses[verdict.opinion is not first], real)
        if verdict.opinion is first and abs(faced - solved) > 0.05 * faced:
            self.notes[f"A bet of {faced:g} before the flop was solved as one of {solved:g}."] = (
                None
            )
        labels = [_as_real(real, label) for label in verdict.opinion.solved.actions]
        return graded(len(real.steps), step, verdict, labels)

    def ranges(self, real: Hand) -> tuple[np.ndarray, bool, str]:
        """OOP's and IP's once the betting is over; whether the line is odd; and any other doubt."""
        likeness = like(real, self.hero, self.rake, self.payouts)
        hand = likeness.up_to(likeness.follow(real, rounded=True), real, None)
        preflop = self._solved(likeness, hand, None)
        self._describe(likeness, real)
        ranges = np.array([preflop.range(likeness.seats.index(seat)) for seat in real.live])
        return ranges, preflop.trembled(len(hand.steps)), likeness.doubt(real, self.hero)

    def _opinion(
        self, likeness: Likeness, real: Hand, step: Step, algorithm: str | None
    ) -> tuple[Opinion, Hand]:
        """With the decision's place at the solved table."""
        rounded = algorithm is None
        at = likeness.up_to(likeness.follow(real, rounded), real, self.hero)
        if at.to_call and not real.to_call:
            raise Unlike("the hero posted a blind out of turn, which the solved table lacks")
        after = likeness.take(at, real.play(step.verb, step.total), step, rounded)
        preflop = self._solved(likeness, after, algorithm)
        solved = before_the_flop(at, preflop)
        solved = with_a_fold(solved) if step.verb == "fold" else solved
        solved = replace(solved, action_ev=solved.action_ev / preflop.solution.blind_worth)
        return Opinion(solved, self.combo, max(at.pot, LEAST_POT)), at

    def _solved(self, likeness: Likeness, hand: Hand, algorithm: str | None) -> Preflop:
        table, preflops = likeness.table, _preflops(algorithm, self.threads)
        hero = likeness.seats.index(self.hero)
        try:
            if line_at(table, hand.steps, hero).usual:
                if self.solved:
                    preflops.add(self.solved(table, algorithm))
                else:
                    preflops.add(_own_solve(table, self.threads, algorithm))
            found = preflops.solve(table, hand.steps, _BUDGET, asking=hero)
        except InputError:
            raise Unlike("no table that is like it has its line") from None
        self.notes |= dict.fromkeys(n for n in found.solution.notes if n.startswith(WARNING))
        return found

    def _describe(self, likeness: Likeness, real: Hand) -> None:
        if differences := "; ".join(likeness.differences(real, self.hero)):
            self.notes[f"The table that was solved differs from the real one: {differences}."] = (
                None
            )


def _as_real(real: Hand, label: str) -> str:
    """All-in at the solved table is all-in at the real one, whatever the stacks."""
    if label.startswith(WAGERS) and real.raise_limits is None:
        return "call"
    return real.legal[-1] if label.startswith("allin") else playable(real, label)
