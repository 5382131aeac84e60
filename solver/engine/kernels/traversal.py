"""The one traversal: a list of visits, shared among threads.

Thread 0 works on the first board and opens the parts below it, which any thread may claim. Each
part adds into a result of its own and those are summed in order, so who ran what changes no bit.
"""

from __future__ import annotations

import numpy as np

from solver.engine.kernels import machine
from solver.engine.kernels.aliases import Arena, Rows, Task, Vector
from solver.engine.kernels.chunk import Pointers, ascend, descend, pointers_to
from solver.engine.kernels.machine import records_of
from solver.engine.kernels.records import LANES, GameArrays, Route, Tables
from solver.engine.kernels.simd import filled, rows_of
from solver.jit import kernel, macro

# Counters of parts, a cache line apart, and the address of the C function that yields the core.
OPENED, CLAIMED, FINISHED, ENDED, YIELD, SIGNALS = range(0, 48, 8)


@macro
def _side(task: Task, player: int) -> int:
    """The player's set of reach blocks: a lone player uses the first, to spare the cache."""
    return player if task.reach[0] and task.reach[1] else 0


@macro
def _run_part(
    at: Pointers, route: Route, part: int, task: Task, arena: Arena, shared: Rows, own: Rows
) -> None:
    visits, height, zero = records_of(route.visits), arena.height, filled(own, 0)
    result = shared + (arena.parts + part * arena.part)
    _clear(result, at.chunks[visits[0].chunk].chance_groups * height, task, zero)
    for index in range(route.parts[part], route.parts[part + 1]):
        visit = visits[index]
        chunk, level = at.chunks[visit.chunk], visit.level
        parent = at.chunks[chunk.parent]
        reach, below = own + arena.reach[level], own + arena.value[level]
        reach_above = (shared if level == 1 else own) + arena.reach[level - 1]
        value_above = result if level == 1 else own + arena.value[level - 1]
        if visit.down:
            _clear(below, chunk.chance_groups * height, task, zero)
            for player in range(2):
                if task.reach[player]:
                    side = _side(task, player)
                    source = reach_above + (side * parent.groups + visit.group) * height
                    blocks = reach + side * chunk.groups * height
                    descend(at, visit, task, player, arena, own, source, blocks)
        for player in range(2):
            if visit.up and task.value[player]:
                blocks = reach + _side(task, 1 - player) * chunk.groups * height
                values = below + player * chunk.chance_groups * height
                target = value_above + (player * parent.chance_groups + visit.group) * height
                ascend(at, visit, task, player, arena, own, blocks, values, target)


@macro
def _clear(values: Rows, size: int, task: Task, zero: Vector) -> None:
    for row in range(0 if task.value[0] else size, 2 * size if task.value[1] else size):
        values[row] = zero


@macro
def _begin(at: Pointers, route: Route, task: Task, arena: Arena, own: Rows) -> None:
    visit = records_of(route.visits)[0]
    size = at.chunks[visit.chunk].groups * arena.height
    for player in range(2):
        if visit.down and task.reach[player]:
            source = rows_of(route.ranges) + player * route.ranges.shape[1]
            blocks = own + (arena.reach[0] + _side(task, player) * size)
            descend(at, visit, task, player, arena, own, source, blocks)


@macro
def _end(at: Pointers, route: Route, task: Task, arena: Arena, own: Rows) -> None:
    visit = records_of(route.visits)[0]
    chunk = at.chunks[visit.chunk]
    size = chunk.chance_groups * arena.height
    for player in range(2):
        if task.value[player]:
            values = own + (arena.parts + player * size)
            for part in range(1, len(route.parts) - 1):
                for row in range(size):
                    values[row] += values[part * arena.part + row]
            if visit.up:
                side = _side(task, 1 - player)
                blocks = own + (arena.reach[0] + side * chunk.groups * arena.height)
                target = rows_of(route.values) + player * route.values.shape[1] * task.kept
                ascend(at, visit, task, player, arena, own, blocks, values, target)


@kernel
def traverse(
    game: GameArrays,
    tables: Tables,
    route: Route,
    tasks: np.ndarray,
    arenas: np.ndarray,
    scratch: np.ndarray,
    signals: np.ndarray,
    thread: int,
) -> None:
    """Run each task over the route. Thread 0 does it all if no other thread calls."""
    mode = machine.flush_denormals()
    at, arena, shared = pointers_to(game, tables), records_of(arenas)[0], rows_of(scratch)
    own, parts, begun = shared + thread * arena.size, len(route.parts) - 1, 0
    while not machine.atomic_read(signals, ENDED):
        ticket = machine.atomic_read(signals, CLAIMED)
        if ticket < machine.atomic_read(signals, OPENED):
            if machine.atomic_advance(signals, CLAIMED, ticket):
                task = records_of(tasks)[ticket // parts]
                _run_part(at, route, ticket % parts, task, arena, shared, own)
                machine.atomic_add(signals, FINISHED, 1)
        elif thread == 0 and machine.atomic_read(signals, FINISHED) == begun * parts:
            if begun > 0:
                _end(at, route, records_of(tasks)[begun - 1], arena, own)
            if begun == len(tasks):
                machine.atomic_add(signals, ENDED, 1)
            else:
                _begin(at, route, records_of(tasks)[begun], arena, own)
                begun += 1
                machine.atomic_add(signals, OPENED, parts)
        else:
            machine.call_address(signals[YIELD])
    machine.restore_float_mode(mode)


@kernel
def range_totals(reach: np.ndarray, values: np.ndarray) -> tuple[float, float]:
    """Each player's sum of `reach[player, hand]` times `values[player, tile, LANES]`."""
    oop, ip = 0.0, 0.0
    for tile in range(values.shape[1]):
        for lane in range(LANES):
            oop += reach[0, tile * LANES + lane] * values[0, tile, lane]
            ip += reach[1, tile * LANES + lane] * values[1, tile, lane]
    return oop, ip
