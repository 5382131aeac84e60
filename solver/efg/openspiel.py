"""Games from OpenSpiel, and a strategy as its policy. OpenSpiel is imported only when needed."""

from __future__ import annotations

import contextlib
import importlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from solver.efg.builder import Budget, Builder, require_two_players
from solver.efg.game import ExtensiveGame
from solver.efg.isolation import MEND, isolated
from solver.efg.walking import Rules, walk
from solver.errors import InputError, quoted, suggest

_CHANCE, _TERMINAL = -1, -4  # as `current_player` gives them
_CPP_ERRORS = (RuntimeError, ValueError, IndexError, TypeError, OverflowError)  # as they arrive
_CPP_PLACE = re.compile(r"^\S+\.(cc|h):\d+ ")  # how the message of a failed check starts


def _pyspiel() -> Any:
    try:
        return importlib.import_module("pyspiel")
    except ImportError:
        raise InputError(
            "OpenSpiel is not installed; add it with: pip install open_spiel"
        ) from None


@contextlib.contextmanager
def _complaints() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _CPP_ERRORS as error:
        words = _CPP_PLACE.sub("failed check: ", "; ".join(str(error).strip().splitlines()))
        raise InputError(f"OpenSpiel says {quoted(words, 300)}; {MEND}") from None


def _turn_based(source: Any) -> tuple[str, Any]:
    """The full name and the form to walk, of a game or of a name like `liars_dice(numdice=1)`.

    Simultaneous moves are made in turn, the second player not seeing the first's.
    """
    pyspiel, game = _pyspiel(), source
    if isinstance(source, str):
        if "python_" in source:
            with contextlib.suppress(ImportError):
                importlib.import_module("open_spiel.python.games")  # which registers them
        if (name := source.partition("(")[0].strip()) not in (names := pyspiel.registered_names()):
            raise InputError(f"OpenSpiel has no game {quoted(name)}; {suggest(name, names)}")
        game = pyspiel.load_game(source)
    kind = game.get_type()
    require_two_players(game.num_players())
    if kind.chance_mode == kind.ChanceMode.SAMPLED_STOCHASTIC:
        raise InputError("this game samples its chance moves and cannot list them; choose another")
    if kind.dynamics == kind.Dynamics.MEAN_FIELD:
        raise InputError("this is a mean-field game; give a game of two players")
    simultaneous = kind.dynamics == kind.Dynamics.SIMULTANEOUS
    return str(game), pyspiel.convert_to_turn_based(game) if simultaneous else game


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


def from_openspiel(source: Any, budget: Budget) -> ExtensiveGame:
    """`source` is a game or its name. This process touches it only once another has read it."""

    @_complaints()
    def read() -> ExtensiveGame:
        name, game = _turn_based(source)
        return walk(_Spiel(game), budget).finish(name, coded=True)

    _pyspiel()  # so that it is imported once, and not by each fork
    return replace(isolated(read, budget), openspiel=_turn_based(source)[1])


def policy_of(game: ExtensiveGame, probabilities: Sequence[np.ndarray]) -> Any:
    """`probabilities` has each player's by sequence."""
    if game.openspiel is None:
        raise InputError("this game did not come from OpenSpiel; read `strategy` instead")
    source = game.openspiel
    if isinstance(source, str):  # out of a save, which may come from another version of OpenSpiel
        isolated(_complaints()(lambda: _turn_based(game.openspiel)[0]), Budget(None))
        source = _turn_based(source)[1]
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
