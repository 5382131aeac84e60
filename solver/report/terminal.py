"""The readable answer: the spot, its values, and one node with its grid."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from solver.betting.lines import ev_decimals, format_chips
from solver.games.payoffs import ratio
from solver.poker.cards import blocked_by, card_name, parse_board
from solver.report.grid import Legend, class_mixes, grid, legends
from solver.report.tournament import stacks_after, tournament_facts
from solver.solving.resources import Estimate, format_bytes

if TYPE_CHECKING:
    from solver.betting.tree import Tree
    from solver.results.node import Node
    from solver.results.solution import Solution
    from solver.spot import Spot

_LOCKS_LISTED = 12
_LISTED_HANDS = 24  # a range of up to this many combos is listed without being asked for
_RARE_ARRIVAL = 0.005  # relative to the hand that arrives most often
_SUIT_STYLES = {"c": "bold green", "d": "bold blue", "h": "bold red", "s": "bold"}
_ANSWERED = (
    "Solved just now from {}, whose last size the tree lacked; the exploitability does not cover "
    "this. The bettor has the range that does best with that size, even if those hands seldom "
    "come this way."
)
STOPS = {
    "target": "reached the target",
    "time": "out of time",
    "interrupt": "interrupted",
    "floor": "as close as 16 bits come",
}


def new_console(width: int | None = None) -> Console:
    return Console(width=width, highlight=False, markup=False, emoji=False)


def _value(ev: float, pot: float) -> str:
    """`pot` is the starting pot in the unit of `ev`."""
    return f"{ev:z.{ev_decimals(pot)}f}"


def _both(values: tuple[float, float], pot: float) -> str:
    return f"OOP {_value(values[0], pot)}, IP {_value(values[1], pot)}"


def _percent(share: float) -> str:
    return f"{100 * share:z.1f}%"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def new_table(*headers: str, left: int = 1) -> Table:
    """The first `left` columns hold text and the others numbers."""
    columns = [
        Column(header, justify="left" if position < left else "right", overflow="fold")
        for position, header in enumerate(headers)
    ]
    return Table(*columns, box=None, pad_edge=False, show_header=any(headers))


def _board(cards: list[str]) -> Text:
    return Text(" ").join(Text(card, style=_SUIT_STYLES[card[1]]) for card in cards)


def _spot_table(spot: Spot) -> Table:
    table = new_table("", "", left=2)
    table.columns[0].style = "bold"
    table.add_row("Board", _board([card_name(card) for card in spot.cards]))
    money = f"{format_chips(spot.pot)}, with {format_chips(spot.stack)} behind"
    if spot.rake.rate:
        money += f"; rake {100 * spot.rake.rate:g}%"
        money += f" capped at {format_chips(spot.rake.cap)}" if np.isfinite(spot.rake.cap) else ""
    table.add_row("Pot", money)
    for name, weights, removed in zip(("OOP", "IP"), spot.weights, spot.removed, strict=True):
        combos = _count(int(np.count_nonzero(weights)), "combo")
        table.add_row(name, combos + (f" (the board removes {removed:,})" if removed else ""))
    if spot.locks:
        lines = list(dict.fromkeys(lock.line or "the root" for lock in spot.locks))
        more = f" and {len(lines) - _LOCKS_LISTED:,} more" * (len(lines) > _LOCKS_LISTED)
        table.add_row("Locked", ", ".join(lines[:_LOCKS_LISTED]) + more)
    for fact in tournament_facts(spot):
        table.add_row(*fact)
    return table


def print_estimate(spot: Spot, estimate: Estimate, bits: int) -> None:
    table = _spot_table(spot)
    table.add_row(
        "Tree",
        f"{_count(estimate.nodes, 'node')}, {_count(estimate.decisions, 'decision')}, "
        f"{_count(estimate.boards, 'final board')}",
    )
    total, tables = format_bytes(estimate.total_bytes), format_bytes(estimate.table_bytes)
    table.add_row("Memory", f"{total}, of which the {bits}-bit tables take {tables}")
    new_console().print(table)


def print_summary(solution: Solution) -> None:
    pot, icm, quality = solution.pot_worth, solution.spot.icm, solution.quality
    table = _spot_table(solution.spot)
    solved = f"{solution.algorithm} at {solution.bits} bits, "
    solved += _count(solution.iterations, "iteration")
    solved += f" in {solution.seconds.solve:.3g} s"
    solved += f" ({STOPS[solution.stopped]})" if solution.stopped in STOPS else ""
    if quality.method.estimated:
        table.add_row("Searched by", solved)
        gap = f"{quality.gap_pct:z.3g}% of the pot, in the network's game: not exact"
        table.add_row(quality.method.measure.capitalize(), gap)
    else:
        table.add_row("Solved by", solved)
    exact = "not measured; --verify does that"
    if solution.exploitability is not None:
        unit, whole = ("in prizes", "pot's worth") if icm else ("chips", "pot")
        exact = f"{solution.exploitability:z.3g} {unit}, "
        exact += f"{solution.exploitability_pct:z.3g}% of the {whole}"
    table.add_row("Exploitability", exact)
    equity = solution.equity
    estimated = " (estimates)" * quality.method.estimated
    table.add_row("EV", _both(solution.ev, pot) + (" in prizes" if icm else estimated))
    if solution.prize_equity:
        table.add_row("Prize equity", _both(solution.prize_equity, pot))
    table.add_row("Equity", f"OOP {equity.oop:z.2%}, IP {equity.ip:z.2%}")
    new_console().print(table)


def print_trace(solution: Solution) -> None:
    trace, pot, method = solution.trace or [], solution.pot_worth, solution.quality.method
    rows = list(enumerate(trace, solution.iterations - len(trace) + 1))
    if method.estimated:
        rows = [(iteration, gap) for iteration, _, gap in solution.checks]
    name = method.measure.capitalize()
    share = "% of the pot's worth" if solution.spot.icm else "% of the pot"
    print(f"\nIteration  {name:>14}  {share}")  # rich is too slow for this many rows
    for iteration, gap in rows:
        print(f"{iteration:9}  {gap:14.4g}  {100 * gap / pot:{len(share)}.4g}")


def _heading(node: Node) -> Text:
    what = {
        "decision": f"{(node.player or '').upper()} to act",
        "chance": "a card is dealt",
        "fold": "the hand is over",
        "showdown": "showdown",
    }[node.kind]
    heading = Text.assemble((f"{node.line or 'Root'}: {what}", "bold"))
    if node.line:
        heading.append("\n").append(_board(list(node.board)))
        heading.append(f", pot {format_chips(node.pot)}")
        if not node.position.entry.line:  # the solve itself never plays such a line
            heading.append(f", reached {100 * node.probability:z.3g}% of the time")
    if node.low_reach:
        heading.append(
            "\nLow reach: play almost never gets here, so this strategy may be far from settled.",
            style="yellow",
        )
    return heading


def _sides_table(node: Node, spot: Spot) -> Table:
    pot, behind = spot.pot_worth, stacks_after(spot, node.position.node.spent)
    ev = "EV" if node.unit == "chips" else f"EV in {node.unit}"
    table = new_table("", "Behind", "Weighted combos", ev, "Equity")
    for name, side, stack in zip(("OOP", "IP"), (node.oop, node.ip), behind, strict=True):
        table.add_row(
            Text(name, style="bold"),
            format_chips(stack),
            f"{side.weight.array.sum():.4g}",
            _value(side.mean_ev, pot),
            f"{side.mean_equity:z.2%}",
        )
    return table


def _size(tree: Tree, index: int, child: int) -> str:
    """What a bet or raise adds, as a share of the pot after calling."""
    faced = max(tree.nodes[index].spent)
    added = max(tree.nodes[child].spent) - faced
    return f"{100 * added / (tree.pot + 2 * faced):.0f}% of the pot" if added > 0 else ""


def _actions_table(node: Node, tree: Tree, keys: list[Legend]) -> Table:
    table = new_table("", "Action", "Size", "Frequency", "", left=3)
    table.columns[-1].justify = "left"
    children = tree.nodes[node.index].children
    for action, child, key, share in zip(
        node.actions, children, keys, node.frequencies, strict=True
    ):
        table.add_row(
            Text.assemble((f" {key.key} ".ljust(4), key.style)),
            action.replace("raise", "raise to"),
            _size(tree, node.index, child),
            _percent(share),
            Text.assemble((" " * round(24 * share), key.style)),
        )
    return table


def _grid_weights(spot: Spot, node: Node) -> NDArray[np.float64]:
    """The acting range, without the hands that hardly ever take this line."""
    weight = getattr(node, str(node.player)).weight
    start = spot.weights[int(node.player == "ip"), weight.combos]
    arrival = ratio(weight.array, start)
    if not arrival.any():
        return start
    return np.where(arrival >= _RARE_ARRIVAL * arrival.max(), weight.array, 0)


def _hands_table(node: Node, hands: list[str], keys: list[Legend], pot: float, gap: str) -> Table:
    """`gap` stands between an action's frequency and its EV."""
    table = new_table("Hand", "Weight", "Equity", "EV", *(f"{key}{gap}(EV)" for key, _ in keys))
    weight, best_played = getattr(node, str(node.player)).weight, set(node.position.best_played)
    for hand in hands:
        table.add_row(
            hand + "*" * (hand in best_played),
            f"{weight[hand]:.3g}",
            _percent(node.equity[hand]),
            _value(node.ev[hand], pot),
            *(
                f"{_percent(share)}{gap}({_value(ev, pot)})"
                for share, ev in zip(node.strategy[hand], node.action_ev[hand], strict=True)
            ),
        )
    return table


def print_node(
    solution: Solution, node: Node, hands: NDArray[np.float64] | None, ranges: bool
) -> None:
    """`hands` picks combos to list, as weights [1326]; `ranges` prints both as range text."""
    console, pot = new_console(), solution.pot_worth
    if ranges:  # first, as they can fill a screen
        console.print()
        for name, side in (("OOP", node.oop), ("IP", node.ip)):
            text = Text.assemble((f"{name} range: ", "bold"), side.range_text or "(empty)")
            console.print(text, soft_wrap=True)
    console.print("", _heading(node), sep="\n")
    if added := node.position.entry.line:
        console.print(_ANSWERED.format(added), style="yellow")
    elif node.solved_again:
        console.print(solution.quality.method.opened, style="yellow")
    if node.line:
        console.print("", _sides_table(node, solution.spot))
    if node.kind == "chance":
        console.print(f"\nAdd one of these cards to the line: {' '.join(node.cards)}")
    if node.kind != "decision":
        return

    keys, strategy = legends(node.actions), node.strategy
    mixes = class_mixes(strategy.combos, _grid_weights(solution.spot, node), strategy.array)
    cells = grid(
        mixes, keys, console.width, console.color_system is not None and not console.no_color
    )
    console.print("", _actions_table(node, node.position.tree, keys))
    console.print("", cells, sep="\n", soft_wrap=True)
    console.print("Under each hand: its main action and, if it mixes, the percentage.", style="dim")

    if hands is None and len(strategy) > _LISTED_HANDS:
        return
    listed = [
        hand
        for combo, hand in sorted(zip(strategy.combos, strategy.hands, strict=True), reverse=True)
        if hands is None or hands[combo] > 0
    ]
    if not listed:
        console.print("\nNone of the hands asked for is in the range of the player to act.")
        if hands is not None and hands[~blocked_by(parse_board("".join(node.board)))].any():
            console.print("Add --resolve for their best play.")
        else:
            console.print("Each holds a card that is on the board.")
        return
    unlimited = new_console(width=10_000)  # long lines read better than numbers cut in two
    for gap in " \n":
        table = _hands_table(node, listed, keys, pot, gap)
        if unlimited.measure(table).maximum <= console.width:
            break
    unlimited.print("", table)
    if node.position.best_played:
        console.print("* This hand does not come here, so it has its best play.", style="dim")
