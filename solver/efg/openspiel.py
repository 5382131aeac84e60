"""Games from OpenSpiel, and a strategy as its policy. OpenSpiel is imported only when needed."""

from __future__ import annotations

import contextlib
import importlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from solver.efg.builder import Budget, Builder, require_two_players
from solver.efg.game import ExtensiveGame
from solver.efg.walking import Rules, walk
from solver.errors import InputError, quoted, suggest

_CHANCE, _TERMINAL = -1, -4  # as `current_player` gives them
_CPP_ERRORS = (RuntimeError, ValueError, IndexError, TypeError, OverflowError)  # as they arrive


def _pyspiel() -> Any:
    try:
        return importlib.import_module("pyspiel")
    except ImportError:
        raise InputError(
            "OpenSpiel is not installed; add it with: pip install open_spiel"
        ) from None


def _complaint(error: Exception) -> InputError:
    return InputError(f"OpenSpiel says {quoted(' '.join(str(error).split()), 300)}")


def load(text: str) -> Any:
    """The game of a name such as `liars_dice(numdice=1)`."""
    pyspiel, name = _pyspiel(), text.partition("(")[0].strip()
    if "python_" in text:
        with contextlib.suppress(ImportError):
            importlib.import_module("open_spiel.python.games")  # which registers them
    if name not in (names := pyspiel.registered_names()):
        raise InputError(f"OpenSpiel has no game {quoted(name)}; {suggest(name, names)}")
    try:
        return pyspiel.load_game(text)
    except _CPP_ERRORS as error:
        raise _complaint(error) from None


def _infostate_namer(game: Any) -> Any:
    kind = game.get_type()
    if kind.provides_information_state_string:
        return lambda state, player: state.information_state_string(player)
    if kind.information == kind.Information.PERFECT_INFORMATION:
        return lambda state, player: state.history_str()
    raise InputError("OpenSpiel gives this game no information state strings; choose another game")


class _Spiel(Rules):
    def __init__(self, game: Any) -> None:
        self._game, self._name = game, _infostate_namer(game)
        self.root = game.new_initial_state()

    def add(self, state: Any, builder: Builder) -> Sequence[int]:
        player = state.current_player()
        if player == _TERMINAL:
            builder.terminal(*state.returns())
            return ()
        if player == _CHANCE:
            outcomes = state.chance_outcomes()
            builder.chance([probability for _, probability in outcomes])
            return [move for move, _ in outcomes]
        name, moves = self._name(state, player), tuple(state.legal_actions())
        if not builder.knows(player, name):
            labels = [state.action_to_string(player, move) for move in moves]
            builder.declare(player, name, name, moves, labels)
        builder.decision(player, name, moves)
        return moves

    def moves(self, state: Any) -> Sequence[int]:
        return state.legal_actions()

    def child(self, state: Any, move: int) -> Any:
        return state.child(move)

    def line(self, state: Any) -> list[str]:
        replay, names = self._game.new_initial_state(), []
        for move in state.history():
            names.append(replay.action_to_string(replay.current_player(), move))
            replay.apply_action(move)
        return names


def from_openspiel(game: Any, budget: Budget) -> ExtensiveGame:
    """Simultaneous moves are made in turn, the second player not seeing the first's."""
    pyspiel, kind, name = _pyspiel(), game.get_type(), str(game)
    require_two_players(game.num_players())
    if kind.chance_mode == kind.ChanceMode.SAMPLED_STOCHASTIC:
        raise InputError("this game samples its chance moves and cannot list them; choose another")
    if kind.dynamics == kind.Dynamics.MEAN_FIELD:
        raise InputError("this is a mean-field game; give a game of two players")
    try:
        if kind.dynamics == kind.Dynamics.SIMULTANEOUS:
            game = pyspiel.convert_to_turn_based(game)
        return walk(_Spiel(game), budget).finish(name, game)
    except InputError:
        raise
    except _CPP_ERRORS as error:
        raise _complaint(error) from None


def policy_of(game: ExtensiveGame, probabilities: Sequence[np.ndarray]) -> Any:
    """`probabilities` has each player's by sequence."""
    if game.openspiel is None:
        raise InputError("this game did not come from OpenSpiel; read `strategy` instead")
    source = load(game.openspiel) if isinstance(game.openspiel, str) else game.openspiel
    name_of = _infostate_namer(source)
    indices = [{name: index for index, name in enumerate(each.names)} for each in game.players]
    base: Any = importlib.import_module("open_spiel.python.policy").Policy

    class SolvedPolicy(base):
        def action_probabilities(self, state: Any, player_id: Any = None) -> dict[int, float]:
            player = state.current_player() if player_id is None else player_id
            own, index = game.players[player], indices[player][name_of(state, player)]
            assert own.codes is not None
            first, codes = own.firsts[index], own.codes[index]
            shares = probabilities[player][first : first + len(codes)].tolist()
            return dict(zip(codes, shares, strict=True))

    return SolvedPolicy(source, [0, 1])
