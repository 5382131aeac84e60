"""The readable answer for a table: each seat's EV, and one decision with its grids."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from rich.console import Console
from rich.text import Text

from solver.betting.lines import format_chips
from solver.preflop.classes import CLASS_NAMES, PRIOR
from solver.report.grid import RANKS, Legend, grid, legends
from solver.report.table_plain import (
    ENDING_NAMES,
    estimates,
    ev_decimals,
    flop_command,
    table_facts,
)
from solver.report.terminal import STOPS, new_console, new_table

if TYPE_CHECKING:
    from solver.preflop.solution import TableNode, TableSolution

_RARE_ARRIVAL = 0.005  # relative to the class that arrives most often


def _first_in(solution: TableSolution, seat: int) -> str:
    """What a seat does when all before it have folded."""
    tree, node = solution.layout.tree, solution.at()
    while node.seat and tree.seat[node.index] != seat and node.actions[0] == "fold":
        node = node.children()[0]
    if tree.seat[node.index] != seat:
        return ""
    pairs = list(zip(node.actions, node.frequencies, strict=True))[1:]
    return ", ".join(f"{action.replace('call', 'limp')} {share:.1%}" for action, share in pairs)


def print_summary(solution: TableSolution) -> None:
    table, facts, console = solution.table, new_table("", "", left=2), new_console()
    facts.columns[0].style = "bold"
    for fact in table_facts(table, solution.layout):
        facts.add_row(*fact)
    solved = f"{solution.algorithm}, {solution.iterations:,} iterations"
    solved += f" of {len(solution.layout.tree):,} nodes"
    shipped = solution.iterations and not solution.seconds.iterate
    solved += ", solved in advance" if shipped else f" in {solution.seconds.solve:.3g} s"
    stop = STOPS.get(solution.stopped)
    facts.add_row("Solved by", solved + (f" ({stop})" if stop else ""))
    facts.add_row("Estimates", "\n".join(estimates(solution)) or "None: every value is exact")
    if table.icm:
        facts.add_row("Big blind", f"worth {solution.blind_worth:.4g} in prizes")
    seats = new_table("Seat", "First in", f"EV in {table.unit}", "Gain, bb/100", left=2)
    for seat, name in enumerate(table.names):
        ev = f"{solution.ev[name]:+z.{ev_decimals(solution) + 1}f}"
        gain = f"{solution.gain[name]:.3f}"
        seats.add_row(Text(name, style="bold"), _first_in(solution, seat), ev, gain)
    console.print(facts, "", seats)
    where = "" if solution.exact else ", if the estimates are right"
    console.print(f"Gain is what a seat's best response would add{where}.", style="dim")


def _ev_grid(evs: np.ndarray, shown: np.ndarray, best: np.ndarray, decimals: int) -> Text:
    texts = [f"{ev:z.{decimals}f}" if here else "." for ev, here in zip(evs, shown, strict=True)]
    width = max(5, *map(len, texts))
    lines = [Text("  " + " ".join(rank.rjust(width) for rank in RANKS), style="dim")]
    for row, rank in enumerate(RANKS):
        places = range(13 * row, 13 * row + 13)
        cells = (Text(texts[at].rjust(width), "bold" if best[at] else "dim") for at in places)
        lines.append(Text(" ").join([Text(rank, style="dim"), *cells]))
    return Text("\n").join(lines)


def _print_grids(console: Console, node: TableNode, keys: list[Legend]) -> None:
    weight, evs = node.weight, node.action_ev
    shown = weight >= _RARE_ARRIVAL * weight.max()
    mixes = (node.strategy * shown).T.reshape(13, 13, -1)
    colour = console.color_system is not None and not console.no_color
    console.print("", grid(mixes, keys, console.width, colour), sep="\n", soft_wrap=True)
    console.print("Under each hand: its main action and, if it mixes, the percentage.", style="dim")
    for action, own in zip(node.actions, evs, strict=True):
        if action != "fold":
            largest = abs(own[shown]).max() / node.solution.blind_worth
            decimals = max(ev_decimals(node.solution) - 1 - (largest >= 100), 0)
            title = f"EV of {action} in {node.solution.table.unit}; suited hands are to the right"
            cells = _ev_grid(own, shown, shown & (own >= evs.max(axis=0)), decimals)
            console.print("", Text(title, style="bold"), cells, sep="\n", soft_wrap=True)


def _print_hands(node: TableNode, keys: list[Legend], classes: np.ndarray) -> None:
    table, decimals = (
        new_table("Hand", "Weight", *(f"{k} (EV)" for k, _ in keys)),
        ev_decimals(node.solution),
    )
    for at in np.flatnonzero(classes):
        pairs = zip(node.strategy[:, at], node.action_ev[:, at], strict=True)
        cells = (f"{share:.1%} ({ev:z.{decimals}f})" for share, ev in pairs)
        table.add_row(CLASS_NAMES[at], f"{node.weight[at]:.1%}", *cells)
    new_console(width=10_000).print("", table)


def _print_ranges(console: Console, texts: dict[str, str]) -> None:
    console.print()
    for name, text in texts.items():
        console.print(Text.assemble((f"{name}: ", "bold"), text or "(empty)"), soft_wrap=True)


def print_node(node: TableNode, classes: np.ndarray | None) -> None:
    """With `classes`, those are listed in place of the grids."""
    console, steps = new_console(), node.named_line.removesuffix(node.seat or "").rstrip("/")
    what = f"{node.seat} to act" if node.seat else ENDING_NAMES[str(node.ending)]
    heading = Text.assemble((f"{steps or 'First in'}: {what}", "bold"))
    heading.append(
        f"\nPot {format_chips(node.pot)}, reached in {100 * node.probability:.3g}% of hands"
    )
    if node.low_reach:
        warning = "Low reach: play almost never gets here, so this may be far from settled."
        heading.append(f"\n{warning}", style="yellow")
    console.print("", heading, sep="\n")
    if node.seat is None:
        _print_ranges(console, node.ranges)
        if node.ending == "heads_up_flop":
            console.print(f"\nSolve a flop with: {flop_command(node)}", soft_wrap=True)
        return
    keys = legends(node.actions)
    actions = new_table("", "Action", "Frequency", "Combos", left=2)
    for action, key, share in zip(node.actions, keys, node.frequencies, strict=True):
        mark = Text.assemble((f" {key.key} ".ljust(4), key.style))
        combos = 1326 * share * (node.weight * PRIOR).sum()
        actions.add_row(mark, action.replace("raise", "raise to"), f"{share:.1%}", f"{combos:.1f}")
    console.print("", actions)
    if classes is not None:
        _print_hands(node, keys, classes)
        return
    _print_grids(console, node, keys)
    _print_ranges(console, {a: node.range_text(a) for a in node.actions if a != "fold"})
