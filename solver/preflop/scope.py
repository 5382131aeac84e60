"""What a preflop solve says of its own model: what is estimated, and what the network never saw."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from solver.errors import WARNING
from solver.preflop.layout import Layout
from solver.preflop.network import FlopModel


def _untrained(layout: Layout, model: FlopModel) -> Iterator[str]:
    table, known = layout.tree.table, model.training["trained_for"]
    network = "as the network that values flops was"
    if (stack := sorted(table.stacks)[-2]) > known["stack"] * max(table.blinds):
        yield f"stacks of {stack:g} big blinds, {network} not trained past {known['stack']:g}"
    if table.rake.rate > known["rake"]:
        yield f"a rake of {table.rake.rate:.0%}, {network} not trained past {known['rake']:.0%}"
    if isinstance(table.postflop, dict):
        yield f"these postflop sizes, {network} trained with others. A line's spot has yours"


def table_notes(layout: Layout, model: FlopModel | None) -> Iterator[str]:
    table, payoffs = layout.tree.table, layout.payoffs
    if model is not None:
        yield from (WARNING + strange for strange in _untrained(layout, model))
    if table.icm:
        if len(table.icm.payouts) > (players := table.seats + len(table.icm.others)):
            yield f"icm: {players} players are left, so only the first {players} payouts count"
        if any(table.icm.bounties):
            yield "icm: only a bounty that is won by an all-in before the flop of this hand counts"
        if np.any(payoffs.bettors > 1) and model is not None:
            yield (
                "icm: a flop is valued in chips, as a share of its pot. That share is turned into "
                "prizes as the chance of winning the whole pot, so the risk of later bets is not "
                "priced"
            )
