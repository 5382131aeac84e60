"""What a strategy loses to sizes that its solve lacked, if it re-solves or translates them."""

from __future__ import annotations

import statistics
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import click
import numpy as np
import yaml

from benchmarks import harness
from solver import Solution, Solver, Spot, solve
from solver.betting.lines import join
from solver.betting.tree import CHANCE, DECISION, Tree
from solver.games.game import Game, NodeLock
from solver.games.holdem import holdem
from solver.poker.cards import card_name, combo_indices

Played = Iterator[tuple[int, tuple[int, ...], np.ndarray]]  # node, cards, and [action, hand]


def cases(name: str) -> list[tuple[Spot, dict[str, str]]]:
    """Each spot of the `evaluation` or the `tuning` set, and the sizes that its solve lacks."""
    listed = yaml.safe_load(Path(__file__).with_name("resolving.yaml").read_text())[name]
    return [(Spot.from_dict(case["spot"]), case["lacking"]) for case in listed]


def larger(spot: Spot, lacking: dict[str, str], players: tuple[str, ...]) -> Spot:
    """The spot in which those players also have these sizes, on every street."""
    menu = spot.sizes.menus[-1][0].to_plain()
    wider = {key: ",".join(filter(None, (sizes, lacking.get(key)))) for key, sizes in menu.items()}
    menus = {player: wider if player in players else menu for player in ("oop", "ip")}
    return spot.replace(sizes={"turn": menus, "river": menus})


def following(game: Game, index: int, dealt: tuple[int, ...]) -> Iterator[tuple[int, int]]:
    """After a chance node that leads to a decision: that decision, with each card."""
    child = game.tree.nodes[index].children[0]
    if game.tree.nodes[child].kind == DECISION:
        yield from ((child, card) for card in game.deck if card not in dealt)


def _strategy(solution: Solution, game: Game, line: str, resolve: bool) -> np.ndarray:
    node = solution.at(line, resolve=resolve)
    by_combo = np.ones((1326, len(node.actions))) / len(node.actions)
    by_combo[node.strategy.combos] = node.strategy.array
    return by_combo[combo_indices(game.hands[node.player == "ip"])].T


def resolved(
    solution: Solution, game: Game, player: int, index: int = 0, line: str = "", dealt: tuple = ()
) -> Played:
    """The player's strategy in a game in which the other has more sizes."""
    node = game.tree.nodes[index]
    if node.kind == CHANCE:
        for child, card in following(game, index, dealt):
            after = join(line, card_name(card))
            yield from resolved(solution, game, player, child, after, (*dealt, card))
    elif node.kind == DECISION:
        if node.player == player:
            yield index, dealt, _strategy(solution, game, line, resolve=True)
        for child, action in zip(node.children, game.tree.actions(index), strict=True):
            yield from resolved(solution, game, player, child, join(line, action), dealt)


def _sizes(tree: Tree, index: int) -> dict[int, float]:
    """By the position of each bet or raise: what it adds, in pots after a call."""
    faced, pot = max(tree.nodes[index].spent), tree.pot_after_call(index)
    added = (max(tree.nodes[child].spent) - faced for child in tree.nodes[index].children)
    return {place: chips / pot for place, chips in enumerate(added) if chips > 0}


def pseudo_harmonic(size: float, sizes: dict[int, float]) -> dict[int, float]:
    """The chance of taking a size for each of its two neighbours (Ganzfried and Sandholm, 2013)."""
    below = max((place for place in sizes if sizes[place] <= size), default=min(sizes))
    above = min((place for place in sizes if sizes[place] >= size), default=max(sizes))
    if below == above:
        return {below: 1.0}
    low, high = sizes[below], sizes[above]
    chance = (high - size) * (1 + low) / ((high - low) * (1 + size))
    return {below: chance, above: 1 - chance}


def _counterpart(tree: Tree, index: int, action: int, other: Tree, there: int) -> dict[int, float]:
    """The actions at a decision of another tree that an action is taken for, with their chances."""
    size, sizes = _sizes(tree, index).get(action), _sizes(other, there)
    labels = other.actions(there)
    passive = labels.index("call") if "call" in labels else 0
    if size is None:
        return {0: 1.0} if tree.actions(index)[action] == "fold" else {passive: 1.0}
    if not sizes:
        return {passive: 1.0}
    if tree.actions(index)[action].startswith("allin"):
        return {max(sizes): 1.0}
    return pseudo_harmonic(size, sizes)


def translated(
    solution: Solution,
    game: Game,
    player: int,
    index: int = 0,
    imagined: dict[str | None, np.ndarray] | None = None,
    dealt: tuple = (),
) -> Played:
    """Likewise. `imagined` has the lines of its own tree that the player may think it is on, each
    with the chance `[hand]` of that. None is for having put every chip in there, and so calling.
    """
    tree, node = game.tree, game.tree.nodes[index]
    imagined = {"": np.ones(len(game.hands[player]))} if imagined is None else imagined
    if node.kind == CHANCE:
        for child, card in following(game, index, dealt):
            after = {
                line and join(line, card_name(card)): chance for line, chance in imagined.items()
            }
            yield from translated(solution, game, player, child, after, (*dealt, card))
    if node.kind != DECISION:
        return
    labels = tree.actions(index)
    below: list[dict[str | None, np.ndarray]] = [{} for _ in labels]

    def add(action: int, line: str | None, chance: np.ndarray) -> None:
        below[action][line] = below[action].get(line, 0) + chance

    for line, chance in imagined.items():
        own = None if line is None else solution.at(line)
        if own is None or own.player != ("oop", "ip")[node.player]:
            called = [labels.index("call") if "call" in labels else 0]
            for action in called if node.player == player else range(len(labels)):
                add(action, None, chance)
        elif node.player == player:
            for place, taken in enumerate(_strategy(solution, game, own.line, resolve=False)):
                for action, share in _counterpart(
                    own.position.tree, own.index, place, tree, index
                ).items():
                    add(action, join(own.line, own.actions[place]), chance * taken * share)
        else:
            for action in range(len(labels)):
                for place, share in _counterpart(
                    tree, index, action, own.position.tree, own.index
                ).items():
                    add(action, join(own.line, own.actions[place]), chance * share)
    if node.player == player:
        hands = np.zeros(len(game.hands[player]))
        reach = np.array([sum(lines.values(), hands) for lines in below]) + 1e-30
        yield index, dealt, reach / reach.sum(axis=0)
    for child, lines in zip(node.children, below, strict=True):
        yield from translated(solution, game, player, child, lines, dealt)


def exploitability(
    spot: Spot, lacking: dict[str, str], solution: Solution, play: Callable[..., Played]
) -> float:
    """In percent of the pot: each player in turn meets a best response with the further sizes."""
    won = 0.0
    for player, opponent in enumerate(("ip", "oop")):
        game = holdem(larger(spot, lacking, (opponent,)), isomorphism=False)
        hands = np.ones(len(game.hands[player]), bool)
        played = play(solution, game, player)
        locks = tuple(NodeLock(index, dealt, hands, strategy) for index, dealt, strategy in played)
        fixed = Solver(replace(game, locks=locks), "cfr+").solution()
        won += getattr(fixed.best_response, opponent)
    return 100 * (won / spot.pot - 1) / 2


def _measure(spot: Spot, lacking: dict[str, str], target: float) -> harness.Row:
    solution = solve(spot, target=target)
    return {
        "board": spot.board,
        "stack in pots": spot.stack / spot.pot,
        "sizes": spot.sizes.menus[-1][0].to_plain()["bet"],
        "lacking": lacking["bet"],
        "translated": exploitability(spot, lacking, solution, translated),
        "re-solved": exploitability(spot, lacking, solution, resolved),
        "from the start": solve(
            larger(spot, lacking, ("oop", "ip")), target=target
        ).exploitability_pct,
    }


@harness.benchmark
@click.option("--set", "named", type=click.Choice(("evaluation", "tuning")), default="tuning")
@click.option("--first", type=click.IntRange(min=1), help="Only so many of its spots.")
@harness.target_option(0.1)
def main(named: str, first: int | None, target: float) -> list[harness.Row]:
    """The exact exploitability in the larger game, in percent of the pot."""
    rows = []
    for spot, lacking in cases(named)[:first]:
        rows.append(_measure(spot, lacking, target))
        click.echo(rows[-1], err=True)
    means = {key: statistics.fmean(row[key] for row in rows) for key in list(rows[0])[4:]}
    return [*rows, {"board": "mean"} | means]


if __name__ == "__main__":
    main()
