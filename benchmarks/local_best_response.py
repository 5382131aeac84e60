"""What local best response wins from a whole agent (Lisý and Bowling, 2017).

It knows the agent's range at every point, checks and calls until the turn, and from there on takes
whichever of fold, call, pot and all-in is best if the hand were then checked down. What it wins is
a lower bound on the agent's exploitability.
"""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple, Protocol

import click
import numpy as np

from benchmarks import harness
from solver import Agent, Hand, Table
from solver.console import ProgressBar
from solver.play.match import MatchResult
from solver.poker.cards import CARDS, COMBO_COUNT, COMBOS, blocked_by, combo_index
from solver.poker.evaluator import strengths

TABLE = Table(seats=2, stack=200)
FLAW = 0.75  # of the hands that would go on against a turn or river bet, the share that fold
_FIRST_STREET = 2  # on which it does more than call


class Mix(NamedTuple):
    actions: tuple[str, ...]
    chances: np.ndarray  # [combo, action]


class Subject(Protocol):
    def __call__(self, hand: Hand) -> Mix:
        """What is being measured does with its whole range."""


def passive(hand: Hand) -> str:
    return "call" if hand.to_call else "check"


def caller(hand: Hand) -> Mix:
    return Mix((passive(hand),), np.ones((COMBO_COUNT, 1)))


def agent_mixes(agent: Agent, time: float | None, flaw: float = 0.0) -> Subject:
    def mix(hand: Hand) -> Mix:
        actions, strategy, _ = agent.strategy(hand, time)
        chances = np.zeros((COMBO_COUNT, len(actions)))
        chances[strategy.combos] = strategy.array
        if hand.street >= _FIRST_STREET and hand.to_call:
            chances *= 1 - flaw
            chances[strategy.combos, 0] += flaw
        return Mix(actions, chances)

    return mix


def shares(board: tuple[int, ...], own: int) -> np.ndarray:
    """`[combo]`: what a hand wins of a pot against each, over every river that may still come."""
    seen = (*board, *COMBOS[own].tolist())
    rivers = [(*board, card) for card in range(CARDS) if card not in seen]
    ranked = strengths(rivers if len(board) == 4 else [board], COMBOS)
    won = (1 + np.sign(ranked[:, own, None] - ranked)) / 2
    return (won * (ranked >= 0)).sum(axis=0) / np.maximum((ranked >= 0).sum(axis=0), 1)


def choice(hand: Hand, own: int, opposing: np.ndarray, subject: Subject) -> str:
    """`opposing` sums to 1. Values are counted from a fold, with no betting after the next call."""
    if hand.street < _FIRST_STREET:
        return passive(hand)
    won, pot = shares(hand.board_cards, own), hand.pot
    values = {"fold": 0.0} if hand.to_call else {}
    values[passive(hand)] = opposing @ won * (pot + hand.to_call) - hand.to_call
    if limits := hand.raise_limits:
        faced, verb = max(hand.bets), "raise" if hand.to_call else "bet"
        full = round(faced + pot + hand.to_call, 6)
        for action in [f"{verb} {full:.6f}"] * (full < limits[1]) + ["allin"]:
            after = hand.then(action)
            mix = subject(after)
            folds = mix.chances[:, 0] * (mix.actions[0] == "fold")
            called = won * (after.pot + after.to_call) - after.steps[-1].added
            values[action] = opposing @ (folds * pot + (1 - folds) * called)
    return max(values, key=values.__getitem__)


def winnings(subject: Subject, deck: list[int], seat: int, rng: np.random.Generator) -> float:
    """In one hand, in big blinds. A showdown is scored against the subject's whole range."""
    own, theirs = (combo_index(*deck[5 + 2 * each :][:2]) for each in (seat, 1 - seat))
    hand, opposing = Hand(TABLE), 1.0 * ~blocked_by(COMBOS[own])
    while not hand.over and not (hand.betting_over and hand.street >= _FIRST_STREET):
        if hand.cards_due:
            hand = hand.deal(deck[len(hand.board_cards) :][: hand.cards_due])
            opposing = opposing * ~blocked_by(hand.board_cards)
        elif hand.seat == seat:
            hand = hand.then(choice(hand, own, opposing / opposing.sum(), subject))
        else:
            actions, chances = subject(hand)
            taken = rng.choice(len(actions), p=chances[theirs] / chances[theirs].sum())
            hand, opposing = hand.then(actions[taken]), opposing * chances[:, taken]
    if len(hand.live) == 1:
        return hand.result().net[seat]
    return float(opposing @ shares(hand.board_cards, own) / opposing.sum() - 0.5) * hand.pot


def both_seats(subject: Subject, seed: int, deal: int) -> float:
    """The mean of a deal's two hands. It does not depend on which deals were played before."""
    rng = np.random.default_rng([seed, deal])
    deck = rng.permutation(CARDS)[:9].tolist()
    return sum(winnings(subject, deck, seat, rng) for seat in range(2)) / 2


@harness.benchmark
@click.argument("subjects", nargs=-1, type=click.Choice(("agent", "flawed", "caller")))
@harness.count_option("--deals", 5, "Each is played from both seats, and so is two hands.")
@click.option("--time", type=click.FloatRange(min=0, min_open=True), default=0.2, help="Seconds.")
@click.option("--iterations", type=click.IntRange(min=1), help="In place of the agent's time.")
@click.option("--algorithm", default="meta")
@harness.count_option("--threads", 1, "The agent's.")
@click.option("--seed", type=click.IntRange(min=0), default=0)
@harness.keep_option
def main(
    subjects: tuple[str, ...],
    deals: int,
    time: float,
    iterations: int | None,
    algorithm: str,
    threads: int,
    seed: int,
    keep: Path | None,
) -> list[harness.Row]:
    """In thousandths of a big blind a hand, at 200 big blinds. Always folding would lose 750.

    `flawed` is the agent, but it folds three quarters of what would meet a turn or river bet.
    """
    kept, rows = harness.Kept(keep), []
    budget = f"{iterations} iterations" if iterations else f"{time:g} s"
    for name in subjects or ("agent", "flawed", "caller"):
        subject: Subject = caller
        if name != "caller":
            agent = Agent(algorithm=algorithm, iterations=iterations, threads=threads)
            agent.warm_up(TABLE)
            subject = agent_mixes(agent, None if iterations else time, FLAW * (name == "flawed"))
        settings, samples = [name, budget, algorithm, threads, seed], []
        with ProgressBar(f"Deals against the {name}", deals) as bar:
            for deal in range(deals):
                samples.append(kept([*settings, deal], both_seats, subject, seed, deal))
                bar.advance()
        result = MatchResult((), tuple(samples))
        row = {"against": name, "budget": budget * (name != "caller"), "hands": 2 * deals}
        bounds = dict(zip(("95% from", "to"), result.interval, strict=True))
        rows.append(row | {"wins": result.mean} | (bounds if deals > 1 else {}))
    return rows


if __name__ == "__main__":
    main()
