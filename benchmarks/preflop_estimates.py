"""How far the preflop solver's estimates are from dealt cards."""

from __future__ import annotations

import click
import numpy as np

from benchmarks import harness
from benchmarks.preflop_dealer import dealt_evs
from metalearn.preflop.showdowns import dealt_shares, draw_ranges
from solver import Table, solve
from solver.preflop.classes import PRIOR
from solver.preflop.showdowns import dealt_together, showdowns

_TOURNAMENT = {"payouts": [50, 30, 20], "others": [9], "bounties": 3}
TABLES = {
    "chips": {"stack": 10},
    "prizes": {"stack": 10, "icm": {"payouts": [50, 30, 20]}},
    "side pots, bounties": {"stacks": [14, 12, 10, 8, 5, 11], "ante": 0.1, "icm": _TOURNAMENT},
}
_DEALS_AT_ONCE = 500_000


def _seats_row(name: str, deals: int) -> harness.Row:
    """Each seat's EV at a push-or-fold table, less that with real cards, in big blinds."""
    solution = solve(Table(seats=6, sizes={"open": "a"}, **TABLES[name]))
    parts = -(-deals // _DEALS_AT_ONCE)
    runs = [dealt_evs(solution, deals // parts, seed) for seed in range(parts)]
    means, errors = np.mean(runs, axis=0) / solution.blind_worth
    off = np.array(list(solution.ev.values())) / solution.blind_worth - means
    by_seat = dict(zip(solution.table.names, off.round(4).tolist(), strict=True))
    return {"game": name, **by_seat, "standard error": errors.max() / parts**0.5}


def _pots_row(players: int, pots: int) -> harness.Row:
    """A class's share of a pot by the formula, less that by dealing, in percent of the pot.

    The formula was fitted to other ranges. `dealing` is the error of the dealt figure itself.
    """
    rng, errors, noise = np.random.default_rng([1000, players]), [], []
    for _ in range(pots):
        own, *others = draw_ranges(rng, players)
        first, second = (dealt_shares(rng, others, 10_000 * (players - 2)) for _ in range(2))
        weights = 100 * own * PRIOR / (own @ PRIOR)
        errors.append(
            abs(showdowns().beats_all(dealt_together(others)) - (first + second) / 2) @ weights
        )
        noise.append(abs(first - second) / 2 @ weights)
    figures = {"mean error": np.mean(errors), "worst pot": max(errors), "dealing": np.mean(noise)}
    return {"players": players, **figures}


@harness.benchmark
@click.argument("what", type=click.Choice(("seats", "pots")))
@harness.count_option("--deals", 4_000_000, "For seats: how many hands to deal at each table.")
@harness.count_option("--pots", 20, "For pots: how many sets of ranges for each size.")
def main(what: str, deals: int, pots: int) -> list[harness.Row]:
    """Check each seat's EV at six-seat tables, or the shares of pots among three or more."""
    if what == "seats":
        return [_seats_row(name, deals) for name in TABLES]
    return [_pots_row(players, pots) for players in (3, 4, 6)]


if __name__ == "__main__":
    main()
