"""Lets the solver run a network as its algorithm."""

from __future__ import annotations

import torch
from numpy.typing import DTypeLike

from metalearn.paper.games.deals import Deal, paper_tree
from metalearn.paper.games.distributions import RIVER
from metalearn.paper.games.river import RiverGames
from metalearn.paper.models import Model, load_for
from metalearn.paper.selfplay import Iterate, SelfPlay
from metalearn.paper.variants import VARIANTS
from solver.betting.tree import DECISION, Tree
from solver.engine.algorithms.catalog import check_updates
from solver.engine.algorithms.minimizer import Algorithm, new_table
from solver.engine.traverser import Traverser
from solver.errors import InputError, quoted, suggest
from solver.files import StrPath
from solver.games.game import Game
from solver.solving.resources import available_memory, format_bytes

_LIVE_PER_CHANNEL = 32  # floats in use at once for an infostate and channel


def _shape(tree: Tree) -> list[tuple[int, int, list[float]]]:
    """The tree with the chip unit taken out."""
    return [
        (node.kind, node.player, [round(chips / tree.pot, 2) for chips in node.spent])
        for node in tree.nodes
    ]


class NetworkLearner:
    """Plays a river in torch, and keeps the solver's table of the average in step."""

    def __init__(self, stepper: NetworkStepper, traverser: Traverser, dtype: DTypeLike) -> None:
        self._layout, self._stepper = traverser.layout, stepper
        self.tables = traverser.playing(new_table(traverser, dtype))
        self._games = games = RiverGames([Deal.of(self._layout.game)])
        self._play = SelfPlay(stepper.model, games, stepper.updates) if games.nodes else None

    @torch.no_grad()
    def advance(self, done: int, count: int) -> None:
        if self._play is None:
            return
        for _ in range(count):
            self._stepper.last = self._play.step()
        average = self._play.average().numpy()
        for player, hands in enumerate(self._layout.game.hands):
            rows = self._games.bridge.to_rows(average, player)[0, :, : len(hands)]
            self._layout.write(self.tables.average, 0, 0, player, rows)


class NetworkStepper(Algorithm):
    """A network, with the order of updates that it is to be run with."""

    most_iterations = 1024  # without a limit from the user: noa never reaches a tight target

    def __init__(self, model: Model, updates: str | None = None) -> None:
        self.model = model
        self.name = model.config.algorithm
        self.updates = check_updates(updates, model.config.variant.updates)
        self.last: Iterate | None = None

    @classmethod
    def load(cls, algorithm: str, path: StrPath | None, updates: str | None) -> NetworkStepper:
        name = str(algorithm).lower()
        if name not in VARIANTS:
            raise InputError(
                f"algorithm: {quoted(algorithm)} is not a network; {suggest(name, VARIANTS)}"
            )
        return cls(load_for(RIVER, name, path), updates)

    def check(self, game: Game, bits: int) -> None:
        if game.to_come or game.locks:
            raise InputError(
                f"algorithm: {self.name} solves rivers without locks; use meta or dcfr+ here"
            )

    @torch.no_grad()
    def start(self, traverser: Traverser, alternating: bool, dtype: DTypeLike) -> NetworkLearner:
        self._require_memory(traverser.layout.game)
        self.notes = tuple(self._warnings(traverser.layout.game))
        return NetworkLearner(self, traverser, dtype)

    def _warnings(self, game: Game) -> list[str]:
        notes = []
        if _shape(game.tree) != _shape(paper_tree()) or not game.payoffs.constant_sum:
            notes.append(
                f"The {self.name} model does not know this tree: it was trained with pot and "
                "all-in bets, a stack of 4 pots and no rake. It may converge slowly."
            )
        if self.updates != (usual := self.model.config.variant.updates):
            notes.append(f"The {self.name} model was trained with {usual} updates.")
        if not self.model.config.variant.predictive:
            notes.append(f"{self.name} is not guaranteed to converge, as npcfr is.")
        return notes

    def _require_memory(self, game: Game) -> None:
        decisions = sum(node.kind == DECISION for node in game.tree.nodes)
        infostates = decisions * max(map(len, game.hands))
        needed = 4 * _LIVE_PER_CHANNEL * self.model.config.width * infostates
        if needed > (free := available_memory()):
            raise InputError(
                f"memory: {self.name} needs about {format_bytes(needed)} for this tree and "
                f"{format_bytes(free)} is free; use fewer sizes, or the default algorithm"
            )
