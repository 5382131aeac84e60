"""The kernel against the torch module, which takes its values from the dense twin."""

import numpy as np
import pytest
import torch

from metalearn.rule.module import MetaRule, Place
from solver import Solver
from solver.betting.lines import walk
from solver.engine.algorithms.classic import NOISE, write_tasks
from solver.engine.algorithms.meta import HAND_OVER
from tests.twin import Game
from tests.twin_spots import random_spot

FLOP = {"flop": {"oop": {"bet": "a"}}, "turn": {"ip": {"bet": "a"}}, "river": {"oop": {"bet": "a"}}}
LOCK = {"line": "", "hands": "QdTs,Js9h,9d8d,Td7c", "strategy": {"check": 1}}
MANY = {"river": {"bet": "20%,30%,40%,55%,70%,100%,150%,a", "raise": "a"}}


class Opened:
    """A solver's tables by the twin's lines, as `[action, hand]`."""

    def __init__(self, spot):
        self.twin, self.solver = Game(spot), Solver(spot, "meta", bits=64, isomorphism=False)
        self.layout = self.solver._traverser.layout
        self.states = {s.line: s for s in self.twin.decisions if len(s.actions) > 1}
        self.where = {}
        for line, state in self.states.items():
            steps = walk(self.twin.tree, spot.cards, line)
            board = self.layout.boards.locate(state.board[len(spot.cards) :])[0]
            self.where[line] = board, steps[-1].node if steps else 0

    def read(self, name):
        table = getattr(self.solver._learner.tables, name)
        return {line: self.layout.read_node(table, *where) for line, where in self.where.items()}

    def place(self, line):
        state, spot = self.states[line], self.twin.spot
        earlier = (self.states.get(line.rsplit("/", n)[0]) for n in range(1, line.count("/") + 1))
        mine = [s for s in (*earlier, self.states.get("")) if s and s.player == state.player]
        deep = any(s.board == state.board and s is not state for s in mine)
        price = abs(state.spent[0] - state.spent[1]) / (spot.pot + 2 * max(state.spent))
        return Place(price, deep, len(state.board) < 5, len(state.board) - len(spot.cards))

    def values(self, player, words):
        """In pots, net of half the pot, as the kernel has them."""
        twin, record = self.twin, {}
        strategy = twin.uniform()
        for line, word in words.items():
            word = torch.from_numpy(word)
            strategy[line] = MetaRule.strategy(word, 0 * word).numpy().T
        twin.values(twin.root, player, strategy, twin.weights[1 - player], record=record)
        reaches = twin.reaches(1 - player, strategy)
        for line in record.keys() & words.keys():
            pairs = twin.pairs(tuple(sorted(self.states[line].board)))
            faced = (pairs.T if player else pairs) @ reaches[line]
            yield line, record[line].T / twin.spot.pot - faced / 2


def unpacked(word):
    prediction = (word.view(np.int64) << 20).astype(np.int32).view(np.float32).astype(float)
    return torch.from_numpy(word - prediction), torch.from_numpy(prediction)


def assert_agrees(spot, done, t):
    """After `done` iterations the kernel runs iteration t, and the module does the same."""
    opened, rule = Opened(spot), MetaRule()
    opened.solver.step(done)
    opened.solver.iteration = t - 1
    words, averages = opened.read("regret"), [opened.read("average")]
    opened.solver.step()
    after, errors, changes = opened.read("regret"), [], []
    averages.append(opened.read("average"))  # IP's strategy is averaged before IP's update
    for player in range(2):
        for line, value in list(opened.values(player, words))[:400]:
            state, reach = opened.states[line], averages[player][line].sum(0)
            free = opened.twin.live(player, state.board)
            for lock in opened.twin.locks.get(line, ()):
                free &= ~lock.hands[opened.twin.combos[player]]
                assert 0 < free.sum() < len(free)
                assert np.array_equal(after[line][:, ~free], words[line][:, ~free])
            given = *unpacked(words[line][:, free].copy()), torch.from_numpy(value[:, free])
            with torch.no_grad():
                new = rule(t, player, *given, torch.from_numpy(reach[free]), opened.place(line))
            found = after[line][:, free]
            size = np.abs(found).max(axis=0) + 1e6 * NOISE
            errors.append((np.abs(sum(new).numpy() - found) / size).ravel())
            changes.append((np.abs(words[line][:, free] - found) / size).ravel())
        words |= {line: after[line] for line in words if opened.states[line].player == player}
    assert np.mean(np.concatenate(changes) > 1e-3) > 0.1
    # The kernel's biases are float32, so a rare prediction is cut to the next number.
    assert np.mean(np.concatenate(errors) < 1e-5) > 0.995


@pytest.mark.parametrize("t", [1, 2, 7, 40, 300, HAND_OVER, HAND_OVER + 1, HAND_OVER + 2])
def test_module_agrees_with_the_kernel_at_any_age(t):
    assert_agrees(random_spot(t), min(t - 1, 12), t)


@pytest.mark.parametrize(
    "spot",
    [
        random_spot(1, sizes=MANY, pot=100, stack=300),
        random_spot(2, locks=[LOCK]),
        random_spot(3, rake={"rate": 0.05, "cap": 4}),
        random_spot(4, cards=4, hands=24),
        random_spot(5, cards=3, hands=8, sizes=FLOP),
    ],
    ids=["nine actions", "locked", "raked", "turn", "flop"],
)
def test_module_agrees_with_the_kernel_on_any_spot(spot):
    assert_agrees(spot, 4, 5)


def test_module_agrees_on_the_average():
    rule = Solver(random_spot(0), "meta")._learner.rule
    tasks = write_tasks(rule, True, 0, HAND_OVER + 5)
    for t in (1, 2, 30, HAND_OVER, HAND_OVER + 1):
        for player in range(2):
            # A player's strategy is averaged in the other's turn.
            written = tasks["blend"][t - 1, 1 - player, player]
            assert MetaRule().blend(t, player).item() == pytest.approx(written)


def test_gradients_reach_the_weights():
    rule, generator = MetaRule(), torch.Generator().manual_seed(0)
    regret = prediction = torch.zeros(3, 20, dtype=torch.float64)
    for t in (1, 2, 3):
        value = torch.randn(3, 20, generator=generator, dtype=torch.float64)
        regret, prediction = rule(t, 0, regret, prediction, value, torch.ones(20), Place())
    rule.strategy(regret, prediction)[0].sum().backward()
    assert rule.weights.grad.isfinite().all()
    assert (rule.weights.grad != 0).any(dim=1).float().mean() > 0.7
