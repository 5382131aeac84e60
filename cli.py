"""The `metacfr` command: declarations only. Each command imports its package when it runs."""

from __future__ import annotations

import errno
import functools
import io
import math
import os
import re
import sys
from collections.abc import Callable
from typing import Any

import click

from solver.efg.plugins import is_reference
from solver.engine.algorithms.catalog import ALGORITHMS, NETWORKS, TABLE_RULES, UPDATES
from solver.errors import InputError

__version__ = "0.1.0"

GAMES = ("river_poker", "rock_paper_scissors", "uniform_matrix_game")
INTERRUPTED = 130

Callback = Callable[..., Any]


class Commands(click.Group):
    """Turns bad input into exit code 2 and Ctrl-C into 130, with no traceback."""

    def invoke(self, ctx: click.Context) -> Any:
        # A pipe on Windows has a code page, in which a file's name may have no spelling.
        if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except InputError as error:
            problem = str(error)
        except MemoryError:
            problem = "memory: it ran out; see what is needed with --dry-run"
        except OSError as error:
            if error.errno != errno.ENOSPC:
                raise
            problem = "the disk is full, so the output is not whole"
        except KeyboardInterrupt:
            click.echo("\nInterrupted.", err=True)
            ctx.exit(INTERRUPTED)
        click.echo(f"Error: {problem}", err=True)
        ctx.exit(2)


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
    """A user's own games may also be a folder."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return value if os.path.isdir(value) else super().convert(value, param, ctx)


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
        "Default: meta, or pdcfr+ for a game.",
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
    option("--threads", type=COUNT, metavar="N", help="Default: all cores. Changes no result."),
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
    option("--json", "as_json", is_flag=True, help="Print one JSON object."),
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


def stepper_for(flags: dict[str, Any]) -> Callable[..., Any] | None:
    """What makes one of the paper's networks for a spot. Only these algorithms need torch."""
    if flags["algorithm"] not in NETWORKS:
        return None
    from metalearn.commands import stepper

    return functools.partial(stepper, flags["algorithm"], flags["model"], flags["updates"])


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="metacfr")
def main() -> None:
    """Solve heads-up no-limit hold'em subgames, with exact exploitability.

    Start with: metacfr solve --board AsKd7c2h9s
    """


@main.command()
@click.argument("spot", type=PATH, required=False)
@option("--board", metavar="CARDS", help="3, 4 or 5 cards, as in AsKd7c2h9s.")
@preflop_option
@spot_options
@solver_options
@option("--dry-run", is_flag=True, help="Print the tree's size and the memory needed, and stop.")
@option("--trace", is_flag=True, help="Measure exploitability after every iteration.")
@option("--plot", type=PATH, metavar="FILE.png", help="For a game: draw its exploitability.")
@report_options
@save_options
def solve(spot: str | None, **flags: Any) -> None:
    """Solve a spot and show its strategy.

    SPOT is a YAML spot file, a TexasSolver command file, a PioSOLVER tree config or a Libratus
    endgame, or the name of a ready spot such as btn-vs-bb. Flags override it; without one, --board
    is enough.

    SPOT may also be any two-player zero-sum game: a Gambit .efg or .nfg file, or a name such as
    "openspiel:leduc_poker". There --target is in the game's own payoffs.
    """
    from solver import commands

    percent_sign = click.get_current_context().meta.get("percent_sign", False)
    if commands.solve(spot, flags, stepper_for(flags), percent_sign) == "interrupt":
        sys.exit(INTERRUPTED)


@main.command()
@click.argument("table", type=PATH, required=False)
@option("--stack", metavar="BB", help="Give every seat this stack, in big blinds.")
@option("--line", metavar="LINE", help='Look at this node, as in "BTN raise/BB".')
@option("--hands", metavar="RANGE", help="List these classes with their strategy and EVs.")
@option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@option("--export", type=PATH, metavar="DIR", help="Write every range as PioSOLVER's range text.")
@decimals_option
@option(
    "--target",
    type=POSITIVE,
    metavar="BB_PER_100",
    help="Stop when no seat's best response gains more. Default: 0.1.",
)
@option("--iterations", type=click.IntRange(min=0), metavar="N", help="Run at most N iterations.")
@option("--time", type=POSITIVE, metavar="SECONDS", help="Stop after this long.")
@option("--threads", type=COUNT, metavar="N", help="Default: all cores. Changes no result.")
@option(
    "--algorithm",
    type=click.Choice(("meta", *TABLE_RULES), case_sensitive=False),
    metavar="NAME",
    help=f"One of meta, {', '.join(TABLE_RULES)}. Default: meta.",
)
@option("--model", type=PATH, metavar="FILE", help="Weights for meta.")
@option("--value-model", type=PATH, metavar="FILE", help="Value flops with this network.")
@max_memory_option
@save_options
def preflop(table: str | None, **flags: Any) -> None:
    """Solve the betting before the flop, for 2 to 9 seats.

    TABLE is a YAML table file, a save of one, or a ready table such as 6max-100bb. Without it, the
    ready tables are listed.
    """
    from solver import table_commands

    if table_commands.preflop(table, flags) == "interrupt":
        sys.exit(INTERRUPTED)


@main.command()
@click.argument("table", type=PATH)
@option("--line", metavar="LINE", help='The hand so far, as in "raise 2.3/call/Ks9h5s/check".')
@option("--cards", required=True, metavar="CARDS", help="Of the player to act, as in AhQh.")
@option("--stack", metavar="BB", help="Give every seat this stack, in big blinds.")
@option("--time", type=POSITIVE, metavar="SECONDS", help="Solve for about this long at most.")
@option("--threads", type=COUNT, metavar="N", help="Default: all cores.")
@option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@decimals_option
def advise(table: str, **flags: Any) -> None:
    """Say what to do with any cards, at any point of a hand.

    TABLE is a YAML table file, a save of one, or a ready table such as 6max-100bb. The line may
    have any legal sizes. After the flop, two players must be left.
    """
    from solver import table_commands

    table_commands.advise(table, flags)


@main.command()
@click.argument("host")
@click.argument("port", type=click.IntRange(1, 65535))
@option("--stack", type=COUNT, metavar="CHIPS", help="The dealer's stacks. Default: 20000.")
@option("--blinds", metavar="SMALL/BIG", help="The dealer's blinds. Default: 50/100.")
@option("--time", type=POSITIVE, metavar="SECONDS", help="For each decision. Default: 2.")
@option("--log", type=PATH, metavar="FILE.phhs", help="Write each hand as PHH when it ends.")
@option("--seed", type=SEED, metavar="N", help="Seed of the agent's choices. Default: a new one.")
@option("--threads", type=COUNT, metavar="N", help="Default: all cores.")
@option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def acpc(host: str, port: int, **flags: Any) -> None:
    """Play a heads-up no-limit match at an ACPC dealer.

    The dealer of the Annual Computer Poker Competition prints a PORT for each player.
    """
    from solver import match_command

    if match_command.acpc(host, port, flags):
        sys.exit(INTERRUPTED)


@main.command()
@click.argument("file", type=PATH)
@report_options
@option("--threads", type=COUNT, metavar="N", help="Default: all cores. Changes no result.")
@texassolver_option
def show(file: str, **flags: Any) -> None:
    """Look at any node of a saved solve."""
    from solver import commands

    commands.show(file, flags)


@main.command()
@click.argument("file", type=PATH)
@option("--out", type=PATH, metavar="PAGE.html", help="Default: FILE's name, ending in .html.")
@option("--max-size", type=POSITIVE, metavar="MB", help="Leave out streets past this. Default: 20.")
@texassolver_option
def view(file: str, out: str | None, max_size: float | None, texassolver: str | None) -> None:
    """Write a solve as one web page that needs no network.

    FILE is a saved solve, or a spot to solve first.
    """
    from solver import commands

    commands.view(file, out, max_size, texassolver)


@main.command()
@click.argument("file", type=PATH, required=False)
@option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help="0 takes any free port. Default: 8326 if it is free.",
)
@option("--no-browser", is_flag=True, help="Only print the address.")
@option("--dir", "folder", type=PATH, metavar="FOLDER", help="Where its files are. Default: here.")
def app(file: str | None, port: int | None, no_browser: bool, folder: str | None) -> None:
    """Set up, solve, explore, lock and practise in the browser.

    FILE is a saved solve to explore, or a spot to set up. Only this machine can connect.
    """
    from solver.app.serving import serve

    serve(file, port, not no_browser, folder or ".")


@main.command()
@click.argument("file", type=PATH)
@option("--out", type=PATH, metavar="SPOT.yaml", help="Default: standard output.")
@texassolver_option
@preflop_option
@option("--board", metavar="CARDS", help="With --preflop: the spot's board.")
def convert(file: str, **flags: Any) -> None:
    """Write another tool's file, or a line of a table, as a YAML spot."""
    from solver import commands

    commands.convert(file, **flags)


@main.command()
@click.argument("spot", type=PATH)
@option(
    "--boards",
    type=PATH,
    metavar="FILE",
    help="One board a line, or `flops`. Default: those that SPOT solves, if it is a script.",
)
@option("--out", type=PATH, required=True, metavar="DIR", help="Folder for the results.")
@option("--sample", type=COUNT, metavar="N", help="Solve only N of the boards, drawn at random.")
@option("--seed", type=SEED, metavar="N", help="Seed of the sample. Default: 0.")
@option("--jobs", type=COUNT, metavar="N", help="Processes. Default: what cores and memory allow.")
@option("--scheduler", metavar="ADDRESS", help="Solve on this Dask cluster.")
@option("--save", is_flag=True, help="Keep a small save of each board.")
@option("--line", metavar="LINE", help='Summarise this decision, as in "check/bet 94".')
@preflop_option
@spot_options
@solver_options
def batch(spot: str, **flags: Any) -> None:
    """Solve one spot on many boards.

    Run again, it skips the boards that are finished. It exits with 1 if a board failed.
    """
    from solver import commands

    sys.exit(1 if commands.batch(spot, flags, stepper_for(flags)) else 0)


@main.command()
@click.argument("paths", metavar="FILE_OR_FOLDER...", type=PATH, nargs=-1, required=True)
@option(
    "--hero", metavar="NAME", help="Whose play to grade. Default: the player whom a file marks."
)
@option(
    "--out",
    type=PATH,
    default="metacfr-review",
    metavar="FOLDER",
    help="Folder for the report and the grades. Default: metacfr-review.",
)
@option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@option("--dry-run", is_flag=True, help="Only read and replay the hands. It needs no hero.")
@option(
    "--payouts", metavar="PRIZES", help="Grade tournaments by prizes, as in 50,30,20, or a file."
)
@option("--jobs", type=COUNT, metavar="N", help="Processes. Default: what cores and memory allow.")
@option("--scheduler", metavar="ADDRESS", help="Grade on this Dask cluster.")
def review(paths: tuple[str, ...], **flags: Any) -> None:
    """Grade your decisions in hand histories, and show the costly ones.

    It reads no-limit hold'em from the poker sites' files, in folders and zip archives too. Run
    again, it grades only the new hands. It exits with 1 if the grading of a hand failed.
    """
    from solver import review_command

    if flags["dry_run"]:
        review_command.dry_run(paths, flags["hero"], flags["as_json"])
    elif (run := review_command.review(paths, flags)).stopped or run.failed:
        sys.exit(INTERRUPTED if run.stopped else 1)


@main.command()
@game_option
@option(
    "--algorithm",
    type=click.Choice(("meta", "value", "preflop", *NETWORKS), case_sensitive=False),
    metavar="NAME",
    help=f"One of meta, value, preflop, {', '.join(NETWORKS)}.",
)
@option("--config", type=PATH, metavar="FILE", help="YAML settings, or the name of a preset.")
@option("--epochs", type=COUNT, metavar="N", help="How many updates to make.")
@option("--seed", type=SEED, metavar="N", help="Seed of the weights and the training games.")
@option("--out", type=PATH, metavar="FILE", help="Where to write the model.")
@option("--resume", type=PATH, metavar="FILE", help="Go on from this checkpoint.")
@option("--time", type=POSITIVE, metavar="SECONDS", help="After this long, end the epoch and save.")
@option("--threads", type=COUNT, metavar="N", help="Train as on N cores. Default: all of them.")
@option("--device", metavar="NAME", help="Where the network runs, as in cpu or cuda.")
@option("--grid", is_flag=True, help="Search the paper's grid of width, batch size and alpha.")
@option("--spots", type=PATH, metavar="DIR", help="Train meta on this folder of spot files.")
@option("--data", type=PATH, metavar="DIR", help="Where the data is kept. Default: OUT.data.")
@option("--jobs", type=COUNT, metavar="N", help="Processes that make it. Default: one a core.")
@option("--scheduler", metavar="ADDRESS", help="Make it on this Dask cluster.")
def train(**flags: Any) -> None:
    """Train a learned minimizer, or the network of --fast or of preflop.

    For data-parallel training run it as: torchrun --nproc-per-node N -m cli train
    """
    from metalearn import commands

    commands.train(**flags)


@main.command()
@game_option
@option("--algorithms", metavar="A,B", help="The algorithms to compare.")
@option("--games", type=COUNT, metavar="N", help="How many unseen games to average over.")
@option("--iterations", type=COUNT, metavar="N", help="How long to run each algorithm.")
@option("--seed", type=SEED, metavar="N", help="Seed of the games.")
@option("--model", "models", type=PATH, multiple=True, metavar="FILE", help="Use these weights.")
@option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@option("--out", type=PATH, metavar="DIR", help="Write the paper's figures and their data here.")
def evaluate(**flags: Any) -> None:
    """Compare algorithms on unseen games, as the paper does."""
    from metalearn import commands

    commands.evaluate(**flags)


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="metacfr-upi")
@click.argument("script", type=PATH, required=False)
def upi(script: str | None) -> None:
    """Speak PioSOLVER's text protocol on standard input and output. See docs/upi.md.

    SCRIPT is a file of commands to run in place of the input. If one fails, the exit code is 1.
    """
    from solver.upi import serve

    try:
        sound = serve(sys.stdin.buffer, sys.stdout.buffer, __version__, script)
    except InputError as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    if script is not None and not sound:
        sys.exit(1)


if __name__ == "__main__":
    main()
