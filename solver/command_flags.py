"""The types of the flags in `cli.py`, and the flags that several commands share."""

from __future__ import annotations

import functools
import math
import os
import re
from collections.abc import Callable
from typing import Any

import click

from solver.efg.plugins import is_reference
from solver.efg.sources import names_a_game
from solver.engine.algorithms.catalog import ALGORITHMS, UPDATES

GAMES = ("river_poker", "rock_paper_scissors", "uniform_matrix_game")

Callback = Callable[..., Any]


class Finite(click.FloatRange):
    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number.", param, ctx)
        return number


class Percent(Finite):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if ctx is not None:
            ctx.meta["percent_sign"] = str(value).endswith("%")
        return super().convert(str(value).removesuffix("%"), param, ctx)


class ChoiceOrOwn(click.Choice):
    """One of the choices, or something of the user's own, written as `module:name`."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return value if is_reference(str(value)) else super().convert(value, param, ctx)


class GameChoice(ChoiceOrOwn):
    """A user's own games may also be a folder. One game passes, to be told what it lacks."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if os.path.isdir(value) or names_a_game(value):
            return value
        try:
            return super().convert(value, param, ctx)
        except click.BadParameter as error:
            self.fail(f"{error.message} Nor is it a folder, or MODULE:FUNCTION.", param, ctx)


def memory_size(text: str) -> int:
    """Bytes, from 500MB, 8G or 1.5GiB. A bare number is in gigabytes."""
    match = re.fullmatch(r"(\d{1,15}\.?\d*|\.\d+) *(?:([kmgt])(i?)b?)?", str(text).strip().lower())
    if not match or float(match[1]) == 0:
        raise ValueError(f"{text!r} is not a size; write it like 500MB or 8GB.")
    return int(
        float(match[1]) * (1024 if match[3] else 1000) ** ("kmgt".index(match[2] or "g") + 1)
    )


def options(*decorators: Callable[[Callback], Callback]) -> Callable[[Callback], Callback]:
    return lambda command: functools.reduce(lambda c, add: add(c), reversed(decorators), command)


option = click.option
PATH = click.Path(readable=False)
COUNT = click.IntRange(min=1)
SEED = click.IntRange(min=0, max=2**32 - 1)
POSITIVE = Finite(min=0, min_open=True)

json_option = option("--json", "as_json", is_flag=True, help="Print one JSON object.")
threads_option = option(
    "--threads", type=COUNT, metavar="N", help="Default: all cores. Changes no result."
)
stack_option = option("--stack", metavar="BB", help="Give every seat this stack, in big blinds.")
jobs_option = option(
    "--jobs", type=COUNT, metavar="N", help="Processes. Default: what cores and memory allow."
)
texassolver_option = option(
    "--texassolver",
    metavar="VERSION",
    help="The TexasSolver to follow in its files and dumps: console, v0.2.0 or master.",
)
decimals_option = option(
    "--decimals",
    type=click.IntRange(0, 15),
    default=7,
    metavar="N",
    help="Round the per-hand numbers of JSON and CSV. Default: 7.",
)
max_memory_option = option(
    "--max-memory",
    type=memory_size,
    metavar="SIZE",
    help="Refuse a solve that needs more, as in 8GB. Default: what is free.",
)
spot_options = options(
    option("--oop", metavar="RANGE", help="First player's range, or its file. Default: all hands."),
    option("--ip", metavar="RANGE", help="Second player's range, likewise."),
    option("--pot", metavar="CHIPS", help="Chips in the middle. Default: 2."),
    option("--stack", metavar="CHIPS", help="Effective chips behind. Default: 4 pots."),
    option("--bet", metavar="SIZES", help="Bets on every street, as in 33%,e. Default: 100%,a."),
    option("--raise", "raises", metavar="SIZES", help="Raises likewise, as in 2.5x,a."),
    option("--chip", metavar="CHIPS", help="Round sizes to this unit. Default: no rounding."),
    option("--rake", metavar="RATE", help="The house's share of each pot, as in 5%. 0 is none."),
    option("--rake-cap", metavar="CHIPS", help="The most that it takes. Default: no cap."),
    option("--payouts", metavar="PRIZES", help="Play for prizes (ICM), as in 50,30,20, or a file."),
    option("--stacks", metavar="CHIPS", help="With ICM: OOP's, IP's, then the others', or a file."),
    option("--bounties", metavar="OOP,IP", help="With ICM: the prize for knocking each one out."),
    option("--no-icm", is_flag=True, help="Play a file's tournament spot for chips."),
    texassolver_option,
)
solver_options = options(
    option("--fast", is_flag=True, help="Search a flop in seconds, with a network for the turns."),
    option("--value-model", type=PATH, metavar="FILE", help="With --fast: use this network."),
    option("--verify", is_flag=True, help="With --fast: then measure the exact exploitability."),
    option(
        "--algorithm",
        type=ChoiceOrOwn(ALGORITHMS, case_sensitive=False),
        metavar="NAME",
        help=f"One of {', '.join(ALGORITHMS)}, or MODULE:NAME for a rule of your own. "
        "Default: meta.",
    ),
    option("--model", type=PATH, metavar="FILE", help="Weights to use in place of those shipped."),
    option(
        "--updates",
        type=click.Choice(UPDATES),
        metavar="HOW",
        help="alternating or simultaneous. Default: the algorithm's usual way.",
    ),
    option(
        "--iterations",
        type=click.IntRange(min=0),
        metavar="N",
        help="Run N iterations; with --target or --time, or at the floor of 16 bits, at most N.",
    ),
    option(
        "--target",
        type=Percent(min=0, min_open=True),
        metavar="PCT",
        help="Stop at this exploitability, in percent of the pot. Default: 0.1, or a search gap "
        "of 0.05 with --fast.",
    ),
    option("--time", type=POSITIVE, metavar="SECONDS", help="Stop after this long."),
    threads_option,
    option(
        "--bits",
        type=click.Choice((16, 32, 64)),
        help="Width of the tables. Default: 16 for a large solve to 0.03% or more, otherwise 32.",
    ),
    option("--no-isomorphism", is_flag=True, help="Do not merge interchangeable suits."),
    max_memory_option,
)
report_options = options(
    option("--line", metavar="LINE", help='Look at this node, as in "check/bet 94/call/7s".'),
    option(
        "--resolve", is_flag=True, help="Let the line hold any legal size, and --hands any hand."
    ),
    option("--hands", metavar="RANGE", help="List these combos with their strategy and EVs."),
    json_option,
    option("--export", type=PATH, metavar="FILE", help="Write the strategy as .json or .csv."),
    option(
        "--export-format",
        type=click.Choice(("json", "csv", "texassolver")),
        metavar="NAME",
        help="json, csv or texassolver. Default: by the file's name.",
    ),
    option(
        "--export-streets",
        type=click.IntRange(1, 3),
        metavar="N",
        help="How many streets to export. Default: 1.",
    ),
    decimals_option,
)
preflop_option = option(
    "--preflop", metavar="LINE", help='Take the spot from a table, after "BTN raise/BB call".'
)
save_options = options(
    option("--save", type=PATH, metavar="FILE", help="Keep the solve, also on Ctrl-C."),
    option("--small", is_flag=True, help="Leave the rivers and regrets out of the finished save."),
    option(
        "--save-every", type=POSITIVE, metavar="SECONDS", help="Time between saves. Default: 300."
    ),
    option("--resume", type=PATH, metavar="FILE", help="Go on with a saved solve."),
)
game_option = option(
    "--game",
    type=GameChoice(GAMES),
    metavar="GAME",
    help=f"One of {', '.join(GAMES)}; or your own, as MODULE:FUNCTION or a folder of Gambit files. "
    "Default: river_poker.",
)
