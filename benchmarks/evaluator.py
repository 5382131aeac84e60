"""The hand evaluator's speed."""

from __future__ import annotations

import timeit
from functools import partial

import numpy as np
from phevaluator import evaluate_cards

from benchmarks import harness
from solver.poker.evaluator import evaluate


def _phevaluator(hands: list[list[int]]) -> list[int]:
    return [evaluate_cards(*hand) for hand in hands]


@harness.benchmark
@harness.count_option("--hands", 50_000, "Random hands of each size.")
@harness.rounds_option(3)
def main(hands: int, rounds: int) -> list[harness.Row]:
    """Millions of hands a second with one thread, each evaluator through its Python interface."""
    decks = np.random.default_rng(0).permuted(
        np.tile(np.arange(52, dtype="u1"), (hands, 1)), axis=1
    )
    evaluate(decks[:1, :5])  # loads the kernel
    rows = []
    for size in (5, 6, 7):
        dealt = decks[:, :size].copy()
        calls = {
            "metacfr": partial(timeit.timeit, partial(evaluate, dealt), number=1),
            "phevaluator": partial(timeit.timeit, partial(_phevaluator, dealt.tolist()), number=1),
        }
        seconds = harness.interleave(calls, rounds, float)
        speeds = {f"{name} M hands/s": hands / taken / 1e6 for name, taken in seconds.items()}
        rows.append({"cards": size, **speeds})
    return rows


if __name__ == "__main__":
    main()
