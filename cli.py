"""The `metacfr` command: declarations only. Each command imports its package when it runs."""

from __future__ import annotations

import errno
import functools
import io
import sys
from collections.abc import Callable
from typing import Any

import click

from solver.command_flags import (
    COUNT,
    PATH,
    POSITIVE,
    SEED,
    decimals_option,
    game_option,
    jobs_option,
    json_option,
    max_memory_option,
    option,
    preflop_option,
    report_options,
    save_options,
    solver_options,
    spot_options,
    stack_option,
    texassolver_option,
    threads_option,
)
from solver.engine.algorithms.catalog import NETWORKS, TABLE_RULES
from solver.errors import InputError

__version__ = "0.1.0"

INTERRUPTED = 130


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
@stack_option
@option("--line", metavar="LINE", help='Look at this node, as in "BTN raise/BB".')
@option("--hands", metavar="RANGE", help="List these classes with their strategy and EVs.")
@json_option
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
@threads_option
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
@stack_option
@option("--time", type=POSITIVE, metavar="SECONDS", help="Solve for about this long at most.")
@option("--threads", type=COUNT, metavar="N", help="Default: all cores.")
@json_option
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
@json_option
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
@threads_option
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
@option("--texture", metavar="NAMES", help='Only boards like these, as in "paired,ace-high".')
@option("--subset", type=COUNT, metavar="N", help="Solve N weighted flops that stand for them all.")
@option("--sample", type=COUNT, metavar="N", help="Solve only N of the boards, drawn at random.")
@option("--seed", type=SEED, metavar="N", help="Seed of the sample. Default: 0.")
@jobs_option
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
@json_option
@option("--dry-run", is_flag=True, help="Only read and replay the hands. It needs no hero.")
@option(
    "--payouts", metavar="PRIZES", help="Grade tournaments by prizes, as in 50,30,20, or a file."
)
@jobs_option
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
    type=click.Choice(("meta", "general", "value", "preflop", *NETWORKS), case_sensitive=False),
    metavar="NAME",
    help=f"One of meta, general, value, preflop, {', '.join(NETWORKS)}.",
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
@json_option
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
