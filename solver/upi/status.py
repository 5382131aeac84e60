"""The commands that report on the program, the machine and the solve."""

from __future__ import annotations

import math
import time

import solver
from solver.betting.tree import DECISION
from solver.poker.cards import CARDS
from solver.solving.options import DEFAULT_TARGET
from solver.spot import Spot
from solver.spot.sizes import STREETS
from solver.upi.session import Session, command

_BENCH_ITERATIONS = 100
_BENCH_SPOT = {"board": "Qs7h2c9d", "pot": 100, "sizes": {"bet": "50%", "raise": "a"}}
_KINDS = ("H_DEC", "V_DEC", "SPLIT", "END", "ROOT")  # Pio's names; its hero is OOP


@command
def show_version(session: Session) -> list[str]:
    return [session.version]


@command
def show_build_version(session: Session) -> list[str]:
    return [f"metacfr {session.version}"]


@command
def show_settings(session: Session) -> list[str]:
    amount, unit = session.accuracy or (DEFAULT_TARGET / 100, "fraction")
    # Six decimals, as in Pio, unless they would show another number.
    accuracy = f"{amount:f}" if float(f"{amount:f}") == amount else repr(amount)
    return [
        f"accuracy: {accuracy}",
        f"accuracy mode: {unit}",
        f"thread_no: {session.threads}",
        f"info_freq: {session.info_freq}",
        f"isomorphism: {' '.join(session.isomorphism)}",
    ]


@command
def list_algorithms(session: Session) -> list[str]:
    """Clients split each line at its two commas."""
    return ["auto,meta,The learned rule of metacfr; set_algorithm takes any code to mean it"]


@command
def show_iters(session: Session) -> list[str]:
    return [str(session.loaded.iterations if session.loaded else 0)]


@command
def solver_time(session: Session) -> list[str]:
    return [f"{time.monotonic() - session.began:f}"]


@command
def show_memory(session: Session) -> list[str]:
    import psutil

    from solver.solving.resources import available_memory

    return [
        f"Total Physical Memory: {psutil.virtual_memory().total // 10**6} MB",
        f"Available Phys Memory: {available_memory() // 10**6} MB",
    ]


@command
def bench(session: Session) -> list[str]:
    session.require_idle()
    spot, threads = Spot.from_dict(_BENCH_SPOT), session.threads or None
    solution = solver.solve(spot, iterations=_BENCH_ITERATIONS, threads=threads)
    return [f"time taken: {solution.seconds.iterate:f}"]


@command
def node_count(session: Session) -> list[str]:
    """The nodes that have an ID, on every run-out."""
    root = session.tree.root
    nodes, dealt = root.tree.nodes, len(root.cards)
    counts = {kind: [0] * len(STREETS) for kind in _KINDS}
    counts["ROOT"][dealt - 3] = 1
    waiting = [root.follow("0")]
    while waiting:
        place = waiting.pop()
        node = nodes[place.index]
        kind = _KINDS[node.player] if node.kind == DECISION else place.kind.removesuffix("_NODE")
        counts[kind][len(place.cards) - 3] += math.perm(CARDS - dealt, len(place.cards) - dealt)
        waiting += [place.follow("?")] if kind == "SPLIT" else place.children()
    lines = []
    for kind, by_street in counts.items():
        lines.append(f"{kind}: {sum(by_street)}")
        lines += [f"  {s.upper():5} {n}" for s, n in zip(STREETS, by_street, strict=True)]
    return [*lines, f"TOTAL: {sum(map(sum, counts.values()))}"]
