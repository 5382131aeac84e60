"""A user's distribution: a function that draws games of one tree, or a folder of such files."""

from __future__ import annotations

import inspect
import itertools
import os
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any

from metalearn.paper.config import MOST_ACTIONS
from metalearn.paper.games.distributions import GAMES, OWN, Stream, generator
from solver.efg.game import ExtensiveGame
from solver.efg.plugins import imported, is_reference
from solver.efg.reading import read_game
from solver.efg.sources import SUFFIXES, names_a_game
from solver.errors import InputError, in_field, quoted


def _difference(game: ExtensiveGame, other: ExtensiveGame) -> str:
    """The first infostate at which two trees differ."""
    for who, *players in zip(("first", "second"), game.players, other.players, strict=True):
        listed = (zip(p.names, p.actions, p.parents.tolist(), strict=True) for p in players)
        for ours, theirs in itertools.zip_longest(*listed):
            if ours == theirs:
                continue
            if ours is None:
                return f"it lacks the {who} player's infostate {quoted(theirs[0])}"
            subject = f"the {who} player's infostate {quoted(ours[0])}"
            if theirs is None:
                return f"only it has {subject}"
            if ours[0] != theirs[0]:
                return f"it has {subject} where that has {quoted(theirs[0])}"
            if ours[1] != theirs[1]:
                return f"{subject} has the actions {quoted(ours[1])}, not {quoted(theirs[1])}"
            return f"{subject} follows another move"
    raise AssertionError("the trees are the same")


class Distribution(ABC):
    """Games that differ only in their chances and payoffs."""

    def __init__(self, name: str, first: ExtensiveGame) -> None:
        self.name, self.first = name, first
        self.infostates = sum(len(player.names) for player in first.players)
        self.actions = max(int(player.counts.max(initial=0)) for player in first.players)
        if not 2 <= self.actions <= MOST_ACTIONS:
            raise InputError(
                f"the widest infostate of {name} has {self.actions} actions; "
                f"give games in which it has 2 to {MOST_ACTIONS}"
            )

    def _checked(self, game: ExtensiveGame, title: str) -> ExtensiveGame:
        if game.tree_checksum != self.first.tree_checksum:
            raise InputError(
                f"{title} has another tree than the first game: {_difference(game, self.first)}; "
                "let only chances and payoffs vary"
            )
        return game

    @abstractmethod
    def game(self, stream: Stream, seed: int, index: int) -> ExtensiveGame: ...

    def unseen(self, wanted: int) -> int:
        """How many games an evaluation gets, if it asks for this many."""
        return wanted

    def require_trained(self, tree: int, model: object) -> None:
        if tree != self.first.tree_checksum:
            raise InputError(
                f"model {model}: it was trained on another tree than that of {self.name}; "
                "give the --game that it was trained on, or train a new one"
            )


def _takes_one_argument(function: Any) -> bool:
    try:
        inspect.signature(function).bind(None)
    except TypeError:
        return False
    except ValueError:  # a built-in that does not say
        pass
    return True


class _Drawn(Distribution):
    def __init__(self, reference: str) -> None:
        self._draw, self.name = imported(reference), reference
        if not _takes_one_argument(self._draw):
            raise InputError(
                f"{reference} is not a function of one argument; give one that takes a generator"
            )
        super().__init__(reference, self._drawn(Stream.VALIDATION, 0, 0))

    def _drawn(self, stream: Stream, seed: int, index: int) -> ExtensiveGame:
        with in_field(self.name):
            return read_game(self._draw(generator(stream, seed, index)))

    def game(self, stream: Stream, seed: int, index: int) -> ExtensiveGame:
        return self._checked(self._drawn(stream, seed, index), f"game: a draw of {self.name}")


class _Folder(Distribution):
    """In the order of their names, every fifth file is for evaluation and every tenth validates."""

    def __init__(self, folder: Path) -> None:
        try:
            paths = sorted(path for path in folder.iterdir() if path.suffix.lower() in SUFFIXES)
        except OSError as error:
            raise InputError(f"cannot read {folder}: {error.strerror}; check the path") from None
        if len(paths) < 3:
            raise InputError(
                f"{folder} has {len(paths)} .efg or .nfg files; give at least 3, so that training, "
                "validation and evaluation each have their own"
            )
        super().__init__(str(folder), read_game(paths[0]))
        self._games: dict[Stream, list[ExtensiveGame]] = {stream: [] for stream in Stream}
        for place, path in enumerate(paths):
            held_out = {0: Stream.EVALUATION, 5: Stream.EVALUATION, 1: Stream.VALIDATION}
            stream = held_out.get(place % 10, Stream.TRAINING)
            self._games[stream].append(self._checked(read_game(path), str(path)))

    def game(self, stream: Stream, seed: int, index: int) -> ExtensiveGame:
        games = self._games[stream]
        if stream is Stream.TRAINING:
            return games[generator(stream, seed, index).integers(len(games))]
        return games[index % len(games)]

    def unseen(self, wanted: int) -> int:
        return min(wanted, len(self._games[Stream.EVALUATION]))


def own_distribution(game: str | None) -> Distribution | None:
    """What `--game` names, unless that is built in. Only the command line's value may come here."""
    if game is None or game in GAMES:
        return None
    with in_field("game"):
        if names_a_game(game) and not os.path.isdir(game):
            raise InputError(
                f"{quoted(game)} names one game, and a distribution is needed; give a folder of "
                "Gambit files, or MODULE:FUNCTION for a function that draws such a game"
            )
        return _Drawn(game) if is_reference(game) else _Folder(Path(game))


def unnamed(subject: object) -> InputError:
    return InputError(
        f"game: {subject} is for your {OWN} games, which no file may name; "
        "add --game MODULE:FUNCTION or --game FOLDER"
    )
