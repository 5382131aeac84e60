"""What `metacfr acpc` does with its flags."""

from __future__ import annotations

import itertools
import json
import math

from solver.command_steps import Flags, announce_compiling, given
from solver.console import ProgressBar, say
from solver.errors import InputError
from solver.play.acpc import play_acpc
from solver.play.agent import Agent


def acpc(host: str, port: int, flags: Flags) -> bool:
    """Whether it was interrupted."""
    announce_compiling()
    agent, counted = Agent(flags["seed"], **given(flags, "threads")), itertools.count(1)
    with ProgressBar() as bar:
        result = play_acpc(
            agent,
            host,
            port,
            progress=lambda played: bar.show(0, f"Hands: {next(counted):,}"),
            **given(flags, "stack", "blinds", "time", "log"),
        )
    for fault in result.faults:
        say(f"WARNING: the agent had no action, so it checked or folded, in {fault}")
    if flags["as_json"]:
        mean, *ends = (x if math.isfinite(x) else None for x in (result.mean, *result.interval))
        record = {"hands": len(result.hands), "mean": mean, "interval": ends}
        print(json.dumps(record | {"problem": result.problem, "faults": result.faults}))
    else:
        print(result)
    if result.problem:
        kept = f". The hands so far are in {flags['log']}" * bool(flags["log"] and result.hands)
        raise InputError(result.problem + kept)
    return result.interrupted
