"""The exact exploitability of the agent's turn and river play, by rule, at equal iterations."""

from __future__ import annotations

import statistics
from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from benchmarks import harness
from benchmarks.resolving import Played, cases, following, larger
from solver import Solver, Spot
from solver.betting.lines import join
from solver.betting.tree import CHANCE, DECISION
from solver.games.game import Game, NodeLock
from solver.games.holdem import holdem
from solver.play.decisions import at_point
from solver.play.effort import Budget
from solver.play.lookahead import Planner
from solver.play.streets import Rules, streets_after
from solver.play.walking import Point, Walker
from solver.poker.cards import card_name, combo_indices
from solver.preflop.solver import table_rule


def played(spot: Spot, game: Game, player: int, algorithm: str, iterations: int) -> Played:
    """What the agent does at each of a player's decisions, if it comes to the spot with its ranges.

    It has the spot's own sizes, and carries its range and its promises down every line of the game.
    """
    walker = Walker(Planner(table_rule(algorithm), 1), Rules.of(spot), player, kept={})
    budget, combos = Budget(None, iterations), combo_indices(game.hands[player])

    def below(index: int, line: str, dealt: tuple[int, ...], origin: Point | np.ndarray) -> Played:
        node, actions = game.tree.nodes[index], game.tree.actions(index)
        if node.kind == CHANCE:
            for child, card in following(game, index, dealt):
                yield from below(child, join(line, card_name(card)), (*dealt, card), origin)
        elif node.kind == DECISION:
            if node.player == player:
                *_, origin = walker.walk(streets_after(spot, line), origin, budget)
                decision = at_point(origin)
                assert decision.actions == actions
                strategy = decision.strategy[combos].T
                yield index, dealt, np.where(strategy.any(axis=0), strategy, 1 / len(actions))
            for child, action in zip(node.children, actions, strict=True):
                yield from below(child, join(line, action), dealt, origin)

    return below(0, "", (), spot.weights)


def exploitability(spot: Spot, lacking: dict[str, str], algorithm: str, iterations: int) -> float:
    """In percent of the pot, against a best response that also has the `lacking` sizes."""
    won = 0.0
    for player, opponent in enumerate(("ip", "oop")):
        game = holdem(larger(spot, lacking, (opponent,)), isomorphism=False)
        hands, own = np.ones(len(game.hands[player]), bool), (spot, game, player)
        locks = [NodeLock(n, at, hands, mix) for n, at, mix in played(*own, algorithm, iterations)]
        fixed = Solver(replace(game, locks=tuple(locks)), "cfr+", threads=1).solution()
        won += getattr(fixed.best_response, opponent)
    return 100 * (won / spot.pot - 1) / 2


@harness.benchmark
@click.option("--set", "named", type=click.Choice(("evaluation", "tuning")), default="tuning")
@click.option("--street", type=click.Choice(("turn", "river")), default="turn")
@click.option("--first", type=click.IntRange(min=1), help="Only so many of its spots.")
@click.option("--lacking", is_flag=True, help="Give the opponent sizes that the agent lacks too.")
@click.option("--iterations", "counts", type=click.IntRange(min=1), multiple=True, default=[24])
@harness.algorithms_option("meta,dcfr+")
@harness.keep_option
def main(
    named: str,
    street: str,
    first: int | None,
    lacking: bool,
    counts: tuple[int, ...],
    algorithms: list[str],
    keep: Path | None,
) -> list[harness.Row]:
    """On the spots of benchmarks/resolving.yaml, in percent of the pot."""
    spots = [each for each in cases(named) if len(each[0].cards) == 4 + (street == "river")]
    kept, rows = harness.Kept(keep), []
    for count in counts:
        for spot, sizes in spots[:first]:
            rows.append({"board": spot.board, "iterations": count})
            for name in algorithms:
                arguments = sizes if lacking else {}, name, count
                rows[-1][name] = kept([spot.board, *arguments], exploitability, spot, *arguments)
            click.echo(rows[-1], err=True)
        own = rows[-len(spots[:first]) :]
        means = {name: statistics.fmean(row[name] for row in own) for name in algorithms}
        rows.append({"board": "mean", "iterations": count} | means)
    return rows


if __name__ == "__main__":
    main()
