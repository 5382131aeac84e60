"""Saves of an `ExtensiveGame`'s solve. Each holds its game, so it needs no other file.

Tables are by sequence, so they do not depend on how the engine lays them out.
"""

from __future__ import annotations

import contextlib
import json
from typing import Any, BinaryIO

import numpy as np

from solver.efg.builder import Budget
from solver.efg.game import ExtensiveGame, Infostates
from solver.efg.meta import GeneralRule
from solver.efg.meta_update import WEIGHTS
from solver.efg.reading import is_game, read_game
from solver.efg.solution import GameSolution
from solver.efg.solver import GameSolver
from solver.errors import InputError
from solver.files import StrPath
from solver.results.solution import Check, Seconds
from solver.storage import container
from solver.storage.snapshot import Arrays, Facts, course_in, resumed_algorithm, rule_facts

_COPIED = ("algorithm", "updates", "iterations", "value", "exploitability", "stopped", "trace")
_MATRIX = ("rows", "columns", "payoffs")
_WORKING_COPIES = 4  # of the file's arrays, once they are names and a layout


def _game_arrays(game: ExtensiveGame) -> Arrays:
    arrays = {name: getattr(game, name) for name in _MATRIX}
    for index, player in enumerate(game.players):
        text = json.dumps([player.names, player.actions, player.codes]).encode()
        arrays[f"names.{index}"] = np.frombuffer(text, np.uint8)
        arrays[f"parents.{index}"], arrays[f"chances.{index}"] = player.parents, player.chances
    return arrays


def save_game(
    source: GameSolver | GameSolution, path: StrPath | BinaryIO, small: bool, extra: Any
) -> None:
    solver = source if isinstance(source, GameSolver) else None
    looking: Any = solver.look() if solver else contextlib.nullcontext(source)
    with looking as solution:
        game = solution.game
        arrays = _game_arrays(game) | {
            f"average.{p}": plan for p, plan in enumerate(solution.plans)
        }
        facts = {name: getattr(solution, name) for name in (*_COPIED, "seconds", "checks", "notes")}
        facts |= {"resumable": False} | ({"extra": extra} if extra else {})
        version = container.GAME_VERSION
        if solver is not None and solver.rule.compiled and not small:
            facts |= rule_facts(solver.rule) | {"resumable": True}
            arrays |= solver.tables()
            if isinstance(solver.rule, GeneralRule):
                facts["hand_over"], arrays["weights"] = solver.rule.hand_over, solver.rule.weights
                version = container.GENERAL_META_VERSION
        described = {name: getattr(game, name) for name in ("name", "payoff_range", "histories")}
        described["openspiel"] = None if game.openspiel is None else str(game.openspiel)
        container.write(path, {"game": described, "solve": facts}, arrays, version)


def _require(sound: Any) -> None:
    """The kernels check no bounds. `container.reading` reports this as damage."""
    if not sound:
        raise ValueError("the arrays are not those of a game")


def _infostates(arrays: Arrays, index: int) -> Infostates:
    names, actions, codes = json.loads(arrays[f"names.{index}"].tobytes())
    parents, chances = arrays[f"parents.{index}"], arrays[f"chances.{index}"]
    codes = None if codes is None else list(map(tuple, codes))
    player = Infostates(names, list(map(tuple, actions)), parents, chances, codes)
    _require(parents.dtype == np.int64 and parents.shape == player.counts.shape == (len(names),))
    _require((player.counts > 0).all() and ((parents >= 0) & (parents < player.firsts)).all())
    for name in "average", "regret", "policy":
        table = arrays.get(f"{name}.{index}")
        _require(table is None or table.shape == (player.sequences,))
    return player


def _read(reader: container.Reader, max_memory: float | None) -> tuple[ExtensiveGame, Arrays]:
    _require(all(dtype.kind in "uif" for _, dtype in reader.arrays.values()))
    arrays = {name: np.empty(shape, dtype) for name, (shape, dtype) in reader.arrays.items()}
    Budget(max_memory).take(_WORKING_COPIES * sum(array.nbytes for array in arrays.values()))
    reader.fill(arrays)
    players = _infostates(arrays, 0), _infostates(arrays, 1)
    for name, player in zip(_MATRIX, players, strict=False):
        sequences = arrays[name]
        _require(sequences.dtype == np.int64 and sequences.shape == (arrays["payoffs"].size,))
        _require(((sequences >= 0) & (sequences < player.sequences)).all())
    matrix: dict[str, Any] = {name: arrays[name] for name in _MATRIX}
    return ExtensiveGame(players=players, **matrix, **reader.header["game"]), arrays


def load_game(reader: container.Reader) -> GameSolution:
    (game, arrays), facts = _read(reader, None), reader.header["solve"]
    return GameSolution(
        game=game,
        **{name: facts[name] for name in _COPIED},
        seconds=Seconds(*facts["seconds"]),
        checks=[Check(*check) for check in facts["checks"]],
        notes=tuple(facts["notes"]),
        plans=(arrays["average.0"], arrays["average.1"]),
    )


def _resumed_rule(facts: Facts, arrays: Arrays) -> Any:
    if facts["algorithm"] != "meta":
        return resumed_algorithm(facts)
    weights, hand_over = arrays["weights"], facts["hand_over"]
    _require(weights.shape == (WEIGHTS,) and isinstance(hand_over, int) and hand_over >= 0)
    return GeneralRule(weights, hand_over)


def resume_game(
    reader: container.Reader, given: Any, threads: int | None, max_memory: float | None
) -> GameSolver:
    facts = reader.header["solve"]
    if not facts["resumable"]:
        raise InputError(
            "it holds no regrets, so it can be shown but not resumed; to resume, save a solver in "
            "full (without --small) that uses meta, a classic rule or one from coefficient_rule"
        )
    game, arrays = _read(reader, max_memory)
    if given is not None and not (is_game(given) and read_game(given).same_as(game)):
        raise InputError(
            "it was saved from another game; resume without giving one, or solve yours afresh"
        )
    solver = GameSolver(
        game, _resumed_rule(facts, arrays), updates=facts["updates"], threads=threads
    )
    solver.course = course_in(facts)
    solver.restore(arrays)
    return solver
