"""What local best response wins from a whole agent (Lisý and Bowling, 2017).

It knows the agent's range at every point, checks and calls until the turn, and from there on takes
whichever of fold, call, pot and all-in is best if the hand were then checked down. What it wins is
a lower bound on the agent's exploitability.
"""

from __future__ import annotations

import functools
import itertools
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
from solver.preflop.classes import CLASS_OF
from solver.preflop.showdowns import showdowns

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


@functools.lru_cache(maxsize=4)
def shares(board: tuple[int, ...], own: int) -> np.ndarray:
    """`[combo]`: what a hand wins of a pot against each, over all the cards that may still come.

    Before the flop it is the mean over the other hand's class.
    """
    if not board:
        return showdowns().equity[CLASS_OF[own], CLASS_OF].astype(float)
    deck = np.setdiff1d(np.arange(CARDS), [*board, *COMBOS[own]]).tolist()
    finals = [board + cards for cards in itertools.combinations(deck, 5 - len(board))]
    ranked = strengths(finals, COMBOS)
    live, mine = (ranked >= 0).sum(axis=0), ranked[:, own, None]
    lost = (ranked > mine).sum(axis=0) + (ranked == mine).sum(axis=0) / 2
    return 1 - lost / np.maximum(live, 1)


def called_down(hand: Hand, seat: int, own: int, opposing: np.ndarray) -> float:
    """What the seat wins if the last bet is called and no other follows; or folds, if it would."""
    if len(hand.live) == 1:
        return hand.result().net[seat]
    equity = opposing @ shares(hand.board_cards, own) / opposing.sum()
    value = float(equity - 0.5) * (hand.pot + hand.to_call)
    choosing = hand.seat == seat and hand.street >= _FIRST_STREET
    return max(value, hand.stacks[seat] - TABLE.stacks[seat]) if choosing else value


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


def winnings(
    subject: Subject, deck: list[int], seat: int, rng: np.random.Generator
) -> tuple[float, float]:
    """In one hand, in big blinds, with a showdown scored against the subject's whole range.

    The second number is the hand's *luck*: how far each card and each of the subject's draws moved
    `called_down` from what was to be expected. Its mean is exactly 0.
    """
    own, theirs = (combo_index(*deck[5 + 2 * each :][:2]) for each in (seat, 1 - seat))
    hand, opposing = Hand(TABLE), 1.0 * ~blocked_by(COMBOS[own])
    luck = called_down(hand, seat, own, opposing)
    while not hand.over and not (hand.betting_over and hand.street >= _FIRST_STREET):
        if hand.cards_due:
            luck -= called_down(hand, seat, own, opposing)
            hand = hand.deal(deck[len(hand.board_cards) :][: hand.cards_due])
            opposing = opposing * ~blocked_by(hand.board_cards)
            luck += called_down(hand, seat, own, opposing)
        elif hand.seat == seat:
            hand = hand.then(choice(hand, own, opposing / opposing.sum(), subject))
        else:
            actions, chances = subject(hand)
            taken = rng.choice(len(actions), p=chances[theirs] / chances[theirs].sum())
            for place, (action, taking) in enumerate(
                zip(actions, opposing * chances.T, strict=True)
            ):
                if taking.any():
                    surprise = (place == taken) - taking.sum() / opposing.sum()
                    luck += surprise * called_down(hand.then(action), seat, own, taking)
            hand, opposing = hand.then(actions[taken]), opposing * chances[:, taken]
    return called_down(hand, seat, own, opposing), float(luck)


def both_seats(subject: Subject, seed: int, deal: int) -> list[float]:
    """The mean `winnings` of a deal's two hands, whichever deals were played before."""
    rng = np.random.default_rng([seed, deal])
    deck = rng.permutation(CARDS)[:9].tolist()
    return np.mean([winnings(subject, deck, seat, rng) for seat in range(2)], axis=0).tolist()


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
    """In thousandths of a big blind a hand, at 200 big blinds, with 95% intervals.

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
        rows.append({"against": name, "budget": budget * (name != "caller"), "hands": 2 * deals})
        won, luck = np.array(samples).T
        for title, by_deal in ("wins", won), ("less luck", won - luck):
            result = MatchResult((), tuple(by_deal.tolist()))
            margin = result.interval[1] - result.mean if deals > 1 else None
            rows[-1] |= {title: result.mean, f"{title} +/-": margin}
    return rows


if __name__ == "__main__":
    main()
