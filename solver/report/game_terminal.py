"""The solve of an `ExtensiveGame`, as text for a person."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from solver.efg.game import ExtensiveGame
    from solver.efg.solution import GameSolution

_SHOWN_INFOSTATES, _SHOWN_ACTIONS, _NAME_WIDTH = 12, 8, 100
_STOPS = {
    "target": "reached the target",
    "iterations": "ran its iterations",
    "time": "ran out of time",
    "interrupt": "was interrupted",
}


def _one_line(name: str, width: int = _NAME_WIDTH) -> str:
    """Names come from files, and OpenSpiel's run over several lines."""
    text = " ".join("".join(c if c.isprintable() else " " for c in name).split()) or '""'
    return text if len(text) <= width else f"{text[: width // 2 - 2]}...{text[1 - width // 2 :]}"


def _mixture(shares: dict[str, float]) -> str:
    played = [action for action, share in shares.items() if share >= 0.0005] or list(shares)
    likeliest = set(sorted(played, key=lambda action: -shares[action])[:_SHOWN_ACTIONS])
    words = [f"{_one_line(each, 24)} {shares[each]:.1%}" for each in played if each in likeliest]
    return ", ".join(words + ["..."] * (len(played) > len(likeliest)))


def print_game(game: ExtensiveGame) -> None:
    first, second = (len(player.names) for player in game.players)
    print(_one_line(game.name))
    print(
        f"{game.histories:,} histories, {first:,} and {second:,} infostates, "
        f"payoff range {game.payoff_range:g}"
    )


def print_solution(solution: GameSolution) -> None:
    print_game(solution.game)
    print(
        f"{_one_line(solution.algorithm)} {_STOPS[solution.stopped]}: {solution.iterations:,} "
        f"iterations in {solution.seconds.solve:.2f} s"
    )
    print(f"\nValue for the first player  {solution.value + 0.0:.6g}")
    print(f"Exploitability              {solution.exploitability:.3g}")
    for title, strategy in zip(("First", "Second"), solution.strategy, strict=True):
        shown = list(itertools.islice(strategy, _SHOWN_INFOSTATES))
        width = max((len(_one_line(name)) for name in shown), default=0)
        print(f"\n{title} player" + " never moves" * (not shown))
        for name in shown:
            print(f"  {_one_line(name):{width}}  {_mixture(strategy[name])}")
        if more := len(strategy) - len(shown):
            print(f"  and {more:,} more, which --json and --export give")
