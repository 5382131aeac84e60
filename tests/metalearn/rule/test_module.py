import numpy as np
import pytest
import torch

from metalearn.rule.module import MetaRule
from solver import Solver
from solver.engine.holdem import holdem
from solver.engine.learned import HAND_OVER
from solver.engine.rewards import RiverBatch
from solver.engine.rules import write_tasks
from tests.twin_spots import random_spot


class TorchSolve:
    """The torch module on every decision of a river, with rewards from the solver."""

    def __init__(self, game):
        self.rule, self.batch = MetaRule(), RiverBatch([game], np.float64)
        program, chunk = self.batch.program, self.batch.program.chunks[0]
        self.decisions = [
            program.decisions[a:b] for a, b in zip(chunk["start"], chunk["stop"], strict=True)
        ]
        shapes = [(self.batch.rows[p], len(game.hands[p])) for p in range(2)]
        self.state = [torch.zeros(2, *shape, dtype=torch.float64) for shape in shapes]

    def spans(self, player):
        return [slice(row, row + count) for _, row, count in self.decisions[player].tolist()]

    def strategy(self, player):
        return torch.cat(
            [self.rule.strategy(*self.state[player][:, s]) for s in self.spans(player)]
        )

    def step(self, t):
        for player in range(2):
            strategies = [self.strategy(p).detach().numpy()[None] for p in range(2)]
            value = torch.from_numpy(self.batch.rewards(strategies, player)[0])
            pieces = [
                torch.stack(self.rule(t, player, *self.state[player][:, span], value[span]))
                for span in self.spans(player)
            ]
            self.state[player] = torch.cat(pieces, 1)


@pytest.mark.parametrize(("seed", "done"), [(0, 0), (1, 0), (2, 60), (3, sum(HAND_OVER) // 2)])
def test_module_agrees_with_the_kernel(seed, done):
    game = holdem(random_spot(seed))
    twin, solver = TorchSolve(game), Solver(game, "meta", bits=64)
    solver.iteration = done
    for t in range(done + 1, done + 7):
        with torch.no_grad():
            twin.step(t)
        solver.step()
        for player in range(2):
            table = solver._traverser.layout.read(solver._minimizer.tables.policy, 0, 0, player)
            expected = twin.state[player].sum(0).numpy()
            assert np.abs(expected).max() > 0.01
            # The kernel's coefficients are float32, so a rare prediction rounds the other way.
            assert np.mean(np.abs(table - expected) < 1e-4) > 0.99


def test_module_agrees_on_the_average():
    rule = Solver(random_spot(0), "meta")._minimizer.rule
    tasks = write_tasks(rule, True, 0, HAND_OVER[1] + 5)
    for t in (1, 2, 30, HAND_OVER[0] + 100, HAND_OVER[1] + 1):
        for player in range(2):
            # A player's strategy is averaged in the other's turn.
            written = tasks["blend"][t - 1, 1 - player, player]
            assert MetaRule().blend(t, player).item() == pytest.approx(written)


def test_gradients_reach_the_weights():
    twin = TorchSolve(holdem(random_spot(0)))
    for t in (1, 2, 3):
        twin.step(t)
    twin.strategy(0)[0].sum().backward()
    assert twin.rule.weights.grad.isfinite().all()
    assert twin.rule.weights.grad[1].abs().sum() > 0
