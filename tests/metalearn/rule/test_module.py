"""The kernel against the torch module, which takes its values from the dense twin."""

import collections
import functools
from typing import NamedTuple

import numpy as np
import pytest
import torch

from metalearn.rule import module
from metalearn.rule.module import MetaRule, Place
from solver import Solver
from solver.betting.lines import walk
from solver.engine.algorithms.classic import NOISE, write_tasks
from solver.engine.algorithms.meta import HAND_OVER, INPUT_NAMES, ROWS
from tests.twin import Game
from tests.twin_spots import random_spot

FLOP = {"flop": {"oop": {"bet": "a"}}, "turn": {"ip": {"bet": "a"}}, "river": {"oop": {"bet": "a"}}}
LOCK = {"line": "", "hands": "QdTs,Js9h,9d8d,Td7c", "strategy": {"check": 1}}
MANY = {"river": {"bet": "20%,30%,40%,55%,70%,100%,150%,a", "raise": "a"}}
twin_of = functools.cache(Game)  # both widths share its dense matrices


class Opened:
    """A solver's tables by the twin's lines, as `[action, hand]`."""

    def __init__(self, spot, bits):
        self.twin, self.solver = twin_of(spot), Solver(spot, "meta", bits=bits, isomorphism=False)
        self.layout = self.solver._traverser.layout
        self.states = {s.line: s for s in self.twin.decisions if len(s.actions) > 1}
        self.where = {}
        for line, state in self.states.items():
            steps = walk(self.twin.tree, spot.cards, line)
            board = self.layout.boards.locate(state.board[len(spot.cards) :])[0]
            self.where[line] = board, steps[-1].node if steps else 0

    def read(self, name):
        table = getattr(self.solver._learner.tables, name)
        return {
            line: self.layout.read_node(table, *where).astype(table.dtype)
            for line, where in self.where.items()
        }

    def place(self, line):
        state, spot = self.states[line], self.twin.spot
        earlier = (self.states.get(line.rsplit("/", n)[0]) for n in range(1, line.count("/") + 1))
        mine = [s for s in (*earlier, self.states.get("")) if s and s.player == state.player]
        deep = any(s.board == state.board and s is not state for s in mine)
        price = abs(state.spent[0] - state.spent[1]) / (spot.pot + 2 * max(state.spent))
        return Place(price, deep, len(state.board) < 5, len(state.board) - len(spot.cards))

    def values(self, player, entries):
        """In pots, net of half the pot, as the kernel has them."""
        twin, record = self.twin, {}
        strategy = twin.uniform()
        for line, entry in entries.items():
            entry = torch.from_numpy(entry).double()
            strategy[line] = MetaRule.strategy(entry, 0 * entry).numpy().T
        twin.values(twin.root, player, strategy, twin.weights[1 - player], record=record)
        reaches = twin.reaches(1 - player, strategy)
        for line in record.keys() & entries.keys():
            pairs = twin.pairs(tuple(sorted(self.states[line].board)))
            faced = (pairs.T if player else pairs) @ reaches[line]
            yield line, record[line].T / twin.spot.pot - faced / 2


def passengers(entries):
    """The low 12 bits of each, which lead a float32."""
    return entries.view(f"u{entries.itemsize}").astype(np.uint32) & 0xFFF


def unpacked(entries):
    prediction = (passengers(entries) << 20).view(np.float32).astype(float)
    return torch.from_numpy(entries - prediction), torch.from_numpy(prediction)


def packed(regret, prediction, dtype):
    bits = (regret + prediction).numpy().astype(dtype).view(f"u{dtype.itemsize}")
    return (bits >> 12 << 12 | prediction.float().numpy().view(np.uint32) >> 20).view(dtype)


class Update(NamedTuple):
    """What the kernel was given at one decision, as the module's arguments, and what it wrote."""

    arguments: tuple
    before: np.ndarray
    after: np.ndarray


SPOTS = {
    "nine actions": lambda: random_spot(1, sizes=MANY, pot=100, stack=300),
    "locked": lambda: random_spot(2, locks=[LOCK]),
    "raked": lambda: random_spot(3, rake={"rate": 0.05, "cap": 4}),
    "turn": lambda: random_spot(4, cards=4, hands=24),
    "flop": lambda: random_spot(5, cards=3, hands=8, sizes=FLOP),
}
AGES = [1, 2, 7, 40, 300, HAND_OVER, HAND_OVER + 1, HAND_OVER + 2]
CASES = [*AGES, *SPOTS]


@functools.cache
def kernel_updates(case, bits):
    """One iteration of the kernel: that of the age on a random river, or a spot's fifth."""
    spot, t = (SPOTS[case](), 5) if case in SPOTS else (random_spot(case), case)
    opened, updates = Opened(spot, bits), []
    opened.solver.step(1 if t == AGES[-1] else min(t - 1, 12))  # young regrets meet the floor
    entries, averages = opened.read("regret"), [opened.read("average")]
    opened.solver._learner.advance(t - 1, 1)
    after = opened.read("regret")
    averages.append(opened.read("average"))  # IP's strategy is averaged before IP's update
    for player in range(2):
        seen = collections.Counter()
        for line, value in opened.values(player, entries):
            seen[street := len(opened.states[line].board)] += 1
            if seen[street] > 40:
                continue
            state, reach = opened.states[line], averages[player][line].sum(0, dtype=float)
            free = opened.twin.live(player, state.board)
            for lock in opened.twin.locks.get(line, ()):
                free &= ~lock.hands[opened.twin.combos[player]]
                assert 0 < free.sum() < len(free)
                assert np.array_equal(after[line][:, ~free], entries[line][:, ~free])
            old, new = entries[line][:, free].copy(), after[line][:, free].copy()
            given = *unpacked(old), torch.from_numpy(value[:, free]), torch.from_numpy(reach[free])
            updates.append(Update((t, player, *given, opened.place(line)), old, new))
        entries |= {line: after[line] for line in entries if opened.states[line].player == player}
    return updates


def near(entries, found):
    size = np.abs(found).max(axis=0) + 1e6 * NOISE
    return np.abs(entries - found) < 1e-5 * size


def share_that_differs(rule, case, bits):
    """Of the kernel's entries, from the module's once they are cut short in the same way.

    It is that of the worst street, lest rivers drown the others, and one entry there is let off.
    """
    differs = collections.defaultdict(list)
    for update in kernel_updates(case, bits):
        with torch.no_grad():
            regret, prediction = rule(*update.arguments)
        if update.arguments[0] > HAND_OVER:
            same = near(regret.numpy(), update.after)
        else:
            entries = packed(regret, prediction, update.after.dtype)
            same = near(entries, update.after) & (passengers(entries) == passengers(update.after))
        differs[update.arguments[-1].dealt].extend(~same.ravel())
    return max((sum(street) - 1) / len(street) for street in differs.values())


# A number that falls beside a step of the stored form is cut to one side here and the other there.
MOST_THAT_DIFFER = {64: 0.005, 32: 0.02}


@pytest.mark.parametrize("bits", [32, 64])
@pytest.mark.parametrize("case", CASES)
def test_module_agrees_with_the_kernel(case, bits):
    moved = [~near(each.before, each.after).ravel() for each in kernel_updates(case, bits)]
    assert np.concatenate(moved).mean() > 0.1
    assert share_that_differs(MetaRule(), case, bits) <= MOST_THAT_DIFFER[bits]


class Mutant(MetaRule):
    """The rule with one coefficient, curve or input of the layer made a tenth larger."""

    def __init__(self, name):
        super().__init__()
        self.name = name

    def _rows(self, t, player, inputs=None):
        if inputs is not None and self.name in INPUT_NAMES:
            inputs = inputs.clone()
            inputs[INPUT_NAMES.index(self.name)] *= 1.1
        rows = super()._rows(t, player, inputs)
        return rows | {name: 1.1 * rows[name] for name in rows.keys() & {self.name}}


CONSTANTS = ["LEAST_GAIN", "FEW_ACTIONS", "FINAL_DAMPING"]


# The average's curve has the next test.
@pytest.mark.parametrize("name", [*sorted(ROWS.keys() - {"averaging"}), *INPUT_NAMES, *CONSTANTS])
def test_a_term_that_is_a_tenth_too_large_breaks_the_agreement_in_float32(name, monkeypatch):
    if name in CONSTANTS:
        monkeypatch.setattr(module, name, 1.1 * getattr(module, name))
    rule = Mutant(name)
    assert any(share_that_differs(rule, case, 32) > MOST_THAT_DIFFER[32] for case in CASES)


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
