"""One pass over a table's tree for one seat, the *hero*, with all of its classes at once.

Values here are plain EVs, given that play has come to the node. Card removal is counted between
every two seats, so the hero's blockers matter, and so do the cards of those who folded.

A subtree that the other seats seldom come to is visited only now and then. In between, the values
of its last visit stand for it.

Threads claim subtrees, and thread 0 then does what is above them. A subtree's sums are the same
whoever works them out, so the number of threads changes no bit.
"""

from __future__ import annotations

from typing import Any, TypeAlias

from solver.engine.kernels import machine
from solver.engine.kernels.aliases import Rows, Task
from solver.engine.kernels.decisions import best, factors_of, impose, matching, update
from solver.engine.kernels.machine import records_of
from solver.engine.kernels.meta_update import Hands, Place, Scratch, update_damped, update_learned
from solver.engine.kernels.records import COEFFICIENT_ROWS, DAMPED, LEARNED, TINY, Tables
from solver.engine.kernels.simd import filled, integers_in, maximum, rows_of, where_above
from solver.engine.kernels.traversal import CLAIMED, ENDED, FINISHED, OPENED, YIELD
from solver.jit import inline, kernel, macro, routine
from solver.preflop.kernels.endings import Path, believe, complete, level_of, mean_of, value_ending
from solver.preflop.kernels.records import (
    ALL_FACING,
    BELIEF,
    CHANCE,
    FACING,
    GRID,
    MOST_SEATS,
    OWN,
    RANGE,
    REACH,
    STRATEGY,
    USED,
    VALUES,
    Game,
    Values,
    Work,
)

Pass: TypeAlias = Any  # one record of PASS

TRACE = 1e-6  # of reach, in the average: a hand that never comes to a node has a strategy there too
_LONGEST_WAIT = 0.3  # between visits, as a share of the iterations so far
_NEVER = 1e-24  # a rarer action counts as not taken


@inline
def _copy(source: Rows, target: Rows, rows: int) -> None:
    for row in range(rows):
        target[row] = source[row]


@routine
def _open(path: Path, level: int, policy: Rows, locks: Rows, noise: float) -> None:
    """Work out a decision's STRATEGY, and what the hero believes of the seat that acts."""
    node, grids = path.nodes[path.frames[level].node], level_of(path, level)
    count, strategy = node.count, grids + STRATEGY
    for row in range(GRID):
        weights = policy + (node.row + row * count)
        least, scale = matching(weights, count, filled(grids, noise))
        for action in range(count):
            strategy[row * count + action] = maximum(weights[action], least) * scale
    if node.lock >= 0:
        impose(strategy, locks + node.lock, GRID * count)
    if node.seat != path.hero:
        believe(path, level, node.seat, grids + BELIEF)
    path.frames[level].action = 0


@routine
def _enter(path: Path, level: int, action: int, valuing: bool) -> None:
    """Fill the next level, if the hero's values need it."""
    frame, below = path.frames[level], path.frames[level + 1]
    node, grids, new = path.nodes[frame.node], level_of(path, level), level_of(path, level + 1)
    strategy, old = grids + (STRATEGY + action), level_of(path, frame.source[node.seat])
    below.node = node.first + action
    below.visiting = path.nodes[below.node].concerned >> path.hero & 1
    for seat in range(MOST_SEATS):
        below.source[seat] = frame.source[seat]
    below.source[node.seat], below.others, below.mass = level + 1, frame.others, frame.mass
    if node.seat == path.hero:
        for row in range(GRID):
            new[OWN + row] = old[OWN + row] * strategy[row * node.count]
        return

    belief, others = grids + BELIEF, level_of(path, frame.others)
    for row in range(GRID):
        new[RANGE + row] = belief[RANGE + row] * strategy[row * node.count]
    frequency = mean_of(path, new + RANGE)
    if frequency > _NEVER:
        complete(new, frequency, path.constants, path.spare)
        for row in range(GRID):
            new[OWN + row] = old[OWN + row] * strategy[row * node.count] * (1 / frequency)
    elif valuing or path.nodes[below.node].seat >= 0:  # an action that no hand takes tells nothing
        _copy(belief, new, 2 * GRID)
        _copy(old + OWN, new + OWN, GRID)
    else:
        below.visiting = False
        return
    below.others, below.mass = level + 1, frame.mass * frequency
    for row in range(GRID):
        new[CHANCE + row] = chance = frequency * new[FACING + row] / belief[FACING + row]
        new[REACH + row] = others[REACH + row] * chance
        new[ALL_FACING + row] = others[ALL_FACING + row] * new[FACING + row] / old[FACING + row]


@routine
def _gather(path: Path, level: int, sides: int) -> None:
    """Take up the values of the action that was just visited."""
    frame, visited = path.frames[level], path.frames[level + 1].visiting
    node, grids, new = path.nodes[frame.node], level_of(path, level), level_of(path, level + 1)
    action, count = frame.action, node.count
    for side in range(sides):
        first = VALUES + side * GRID
        if node.seat == path.hero:
            out = grids + (STRATEGY + (1 + side) * GRID * count + action)
            for row in range(GRID):
                out[row * count] = new[first + row] if visited else filled(grids, node.fold)
            continue
        for row in range(GRID):
            total = grids[first + row] if action else filled(grids, 0)
            grids[first + row] = total + new[CHANCE + row] * new[first + row] if visited else total
    frame.action += 1


@routine
def _close(path: Path, level: int, sides: int, locks: Rows) -> None:
    """The VALUES of the hero's own decision. A best response keeps to the locks."""
    node, grids = path.nodes[path.frames[level].node], level_of(path, level)
    count = node.count
    for side in range(sides):
        for row in range(GRID):
            strategy = grids + (STRATEGY + row * count)
            values = strategy + (1 + side) * GRID * count
            mean = strategy[0] * values[0]
            for action in range(1, count):
                mean += strategy[action] * values[action]
            if side and node.lock >= 0:
                mean = where_above(locks[node.lock + row * count], -0.5, mean, best(values, count))
            elif side:
                mean = best(values, count)
            grids[VALUES + side * GRID + row] = mean


@inline
def _update_learned(
    path: Path, index: int, task: Task, game: Game, tables: Tables, gains: Rows, notes: Rows
) -> None:
    node = path.nodes[index]
    count, regret = node.count, rows_of(tables.regret) + node.row
    average = rows_of(tables.average) + node.row
    hands = Hands(
        tiles=GRID,
        table=regret,
        average=average,
        lock=rows_of(game.locks) + node.lock,
        locked=node.lock >= 0,
        table_stride=count,
        value=gains,
        parent=gains + GRID * count,  # its sums are not needed
        value_stride=count,
        next_table=regret,
        next_average=average,
    )
    moving, sides = notes + COEFFICIENT_ROWS, notes + (COEFFICIENT_ROWS + 1)
    scratch = Scratch(integers_in(moving), sides + 2 * count, sides, sides + count, notes)
    place = Place(records_of(game.decisions)[index], early=True, dealt=0)
    update_learned(task, rows_of(tables.layer), place, hands, scratch, count)


@inline
def _update(path: Path, level: int, task: Task, blend: float, game: Game, tables: Tables) -> None:
    """Blend the strategy into the average, and give the counterfactual values to the rule."""
    frame = path.frames[level]
    node, grids = path.nodes[frame.node], level_of(path, level)
    own, others = level_of(path, frame.source[node.seat]), level_of(path, frame.others)
    count, average, gains = node.count, rows_of(tables.average) + node.row, path.spare
    for row in range(GRID):
        reach, weight = own[OWN + row] + TRACE, others[REACH + row] * path.constants[USED + row]
        for at in range(row * count, (row + 1) * count):
            average[at] += blend * (reach * grids[STRATEGY + at] - average[at])
            gains[at] = weight * grids[STRATEGY + GRID * count + at]
    if task.mode == LEARNED:
        _update_learned(path, frame.node, task, game, tables, gains, gains + 2 * GRID * count)
        return
    factors = factors_of(task, gains)
    policy, regret = rows_of(tables.policy) + node.row, rows_of(tables.regret) + node.row
    for at in range(0, GRID * count, count):
        if task.mode == DAMPED:
            update_damped(task.ceiling, factors, regret + at, gains + at, count)
        else:
            update(task.mode, factors, policy + at, regret + at, gains + at, count)


@inline
def _memory(path: Path, index: int) -> int:
    """The hero's at a node, or NONE."""
    node = path.nodes[index]
    memory = node.memory
    for seat in range(path.hero if memory >= 0 else 0):
        memory += node.concerned >> seat & 1
    return memory


@inline
def _may_skip(mass: float, last: int, current: Pass) -> bool:
    """Whether the others come here too seldom for a visit so soon after the `last`.

    Even where they never come, the hero's average must go on towards the strategy that they see.
    """
    age = float(current.iteration - last)
    return age < _LONGEST_WAIT * last and mass * age * age < current.patience


@macro
def _run_part(
    path: Path, part: int, current: Pass, game: Game, tables: Tables, values: Values, work: Work
) -> None:
    """Follow the path to the part's root, at level `top`, and then walk all that is under it."""
    frames, valuing, tasks = (
        path.frames,
        current.iteration == 0,
        records_of(work.tasks) + current.player,
    )
    policy, locks, results = rows_of(tables.policy), rows_of(game.locks), rows_of(work.results)
    noise, sides, remembered = (
        TINY if valuing else tasks[0].noise,
        1 + valuing,
        rows_of(values.remembered),
    )
    top, node = 0, work.parts[part]
    while node:
        top, node = top + 1, path.nodes[node].parent
    node = work.parts[part]
    for level in range(top, 0, -1):
        frames[level].node, node = node, path.nodes[node].parent
    level = 0
    while True:
        frame, found = frames[level], level_of(path, level) + VALUES
        here, memory = path.nodes[frame.node], -1 if valuing else _memory(path, frame.node)
        if not frame.visiting:
            if level <= top:
                return
        elif level > top and work.part_of[frame.node] >= 0:
            _copy(results + work.part_of[frame.node] * 2 * GRID, found, sides * GRID)
        elif here.seat < 0:
            value_ending(path, level, valuing, values.stakes)
        elif memory >= 0 and _may_skip(frame.mass, values.visited[memory], current):
            if level < top:
                return
            _copy(remembered + memory * GRID, found, GRID)
        else:
            _open(path, level, policy, locks, noise)
            _enter(path, level, frames[level + 1].node - here.first if level < top else 0, valuing)
            level += 1
            continue
        while level > top:
            level -= 1
            _gather(path, level, sides)
            frame, grids = frames[level], level_of(path, level)
            here = path.nodes[frame.node]
            if frame.action < here.count:
                break
            if here.seat == path.hero:
                _close(path, level, sides, locks)
                if not valuing:
                    blend = 1 - values.weighed[frame.node] / current.weight
                    task = tasks[values.updates[frame.node] * work.tasks.shape[1]]
                    values.weighed[frame.node] = current.weight
                    values.updates[frame.node] += 1
                    _update(path, level, task, blend, game, tables)
                elif len(values.action_values):
                    kept, rows = rows_of(values.action_values) + here.row, GRID * here.count
                    _copy(grids + (STRATEGY + rows), kept, rows)
            if not valuing and here.memory >= 0:
                memory = _memory(path, frame.node)
                values.visited[memory] = current.iteration
                _copy(grids + VALUES, remembered + memory * GRID, GRID)
        else:
            stored = results + (part if top else part + path.hero) * 2 * GRID
            _copy(level_of(path, top) + VALUES, stored, sides * GRID)
            return
        _enter(path, level, frame.action, valuing)
        level += 1


@routine
def _visit(
    part: int, number: int, thread: int, game: Game, tables: Tables, values: Values, work: Work
) -> None:
    current, levels, height = (
        records_of(work.passes)[number],
        work.scratch.shape[1],
        work.scratch.shape[2],
    )
    rows = rows_of(work.scratch) + thread * levels * height
    path = Path(
        hero=current.hero,
        frames=records_of(work.frames) + thread * levels,
        rows=rows,
        height=height,
        spare=rows + (levels - 1) * height,
        prizes=len(game.folded) > 0,
        nodes=records_of(game.nodes),
        shares=records_of(game.shares),
        constants=rows_of(game.constants),
        equities=rows_of(game.equities),
        ties=rows_of(game.ties),
        folded=rows_of(game.folded),
        factors=rows_of(values.factors),
        ranges=rows_of(values.ranges),
    )
    _run_part(path, part, current, game, tables, values, work)


@kernel
def traverse(game: Game, tables: Tables, values: Values, work: Work, thread: int) -> None:
    """Run each pass. Thread 0 does it all if no other thread calls."""
    mode, signals, parts, begun = machine.flush_denormals(), work.signals, len(work.parts) - 1, 0
    while not machine.atomic_read(signals, ENDED):
        ticket = machine.atomic_read(signals, CLAIMED)
        if ticket < machine.atomic_read(signals, OPENED):
            if machine.atomic_advance(signals, CLAIMED, ticket):
                _visit(ticket % parts, ticket // parts, thread, game, tables, values, work)
                machine.atomic_add(signals, FINISHED, 1)
        elif thread == 0 and machine.atomic_read(signals, FINISHED) == begun * parts:
            if begun > 0:
                _visit(parts, begun - 1, thread, game, tables, values, work)
            if begun == len(work.passes):
                machine.atomic_add(signals, ENDED, 1)
            else:
                begun += 1
                machine.atomic_add(signals, OPENED, parts)
        else:
            machine.call_address(signals[YIELD])
    machine.restore_float_mode(mode)
