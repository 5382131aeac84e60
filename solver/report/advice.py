"""An advice as JSON, and for the terminal."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from rich.text import Text

from solver.betting.lines import format_chips
from solver.poker.cards import COMBO_COUNT, card_name
from solver.report.grid import class_mixes, grid, legends
from solver.report.plain import Record
from solver.report.terminal import new_console, new_table

if TYPE_CHECKING:
    from solver.play.advice import Advice

VERSION = 1
_RARE_ARRIVAL = 0.005  # relative to the hand that arrives most often
_EVS = {"big blinds": 2, "prizes": 4}  # decimals


def advice_record(advice: Advice, decimals: int) -> Record:
    plain = ("line", "seat", "cards", "actions", "in_range", "unit", "ranges", "notes")
    numbers = ("strategy", "action_ev", "frequencies")
    return {
        "version": VERSION,
        **{key: getattr(advice, key) for key in plain},
        **{key: (getattr(advice, key).round(decimals) + 0.0).tolist() for key in numbers},
    }


def print_advice(advice: Advice) -> None:
    console, decision, keys = new_console(), advice.decision, legends(advice.actions)
    board = " ".join(map(card_name, decision.board))
    place = f"on {board}" if board else "before the flop"
    console.print(Text(f"{advice.seat} with {advice.cards} {place}", style="bold"))
    sizes = (f"{advice.names[seat]} {each.sum():,.0f}" for seat, each in decision.ranges.items())
    console.print(f"Pot {format_chips(decision.pot)}. Combos in each range: {', '.join(sizes)}")

    actions = new_table("", "Action", advice.cards, f"EV in {advice.unit}", "Whole range", left=2)
    columns = advice.actions, keys, advice.strategy, advice.action_ev, advice.frequencies
    for action, key, share, ev, frequency in zip(*columns, strict=True):
        actions.add_row(
            Text.assemble((f" {key.key} ".ljust(4), key.style)),
            action.replace("raise", "raise to"),
            Text(f"{share:.1%}", style="bold" if share == advice.strategy.max() else ""),
            f"{ev:z.{_EVS[advice.unit]}f}",
            f"{frequency:.1%}",
        )
    console.print("", actions)

    weights = decision.ranges[decision.seat]
    shown = weights * (weights >= _RARE_ARRIVAL)
    mixes = class_mixes(np.arange(COMBO_COUNT), shown, decision.strategy)
    colour = console.color_system is not None and not console.no_color
    console.print("", grid(mixes, keys, console.width, colour), sep="\n", soft_wrap=True)
    console.print("Under each hand: its main action and, if it mixes, the percentage.", style="dim")

    assumed = new_table("", "", left=2)
    for note in advice.notes:
        assumed.add_row("-", note)
    console.print("", Text("What this assumes", style="bold"), assumed, sep="\n")
