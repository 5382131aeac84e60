"""The ready tables whose strategies ship with the package."""

import json

import numpy as np
import pytest
from pytest import approx

from solver import Table, solve
from solver.preflop import presolved
from solver.preflop.ready import ready_tables
from solver.preflop.solver import TableSolver

SHIPPED = [name for name in ready_tables() if name in np.load(presolved.FILE)]


def test_packing_keeps_the_strategy_and_its_gain():
    solution = solve(Table.load("3max-100bb"))
    kept = presolved.unpacked(solution.layout, presolved.packed(solution), 7, 1)
    assert kept.ev == approx(solution.ev, abs=2e-4) and kept.gain == approx(solution.gain, abs=0.01)
    for line in ("", "BTN raise/BB raise/BTN"):
        one, other = solution.at(line), kept.at(line)
        assert other.strategy * other.weight == approx(one.strategy * one.weight, abs=0.01)


@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_strategy_meets_the_target_with_todays_network(name, monkeypatch):
    """If it does not, run `python -m metalearn.preflop.presolving`."""
    monkeypatch.delattr(TableSolver, "_run")
    assert max(solve(Table.load(name)).gain.values()) <= 0.1


def test_the_command_opens_the_same_and_a_limit_or_a_change_solves_afresh(metacfr):
    def iterations(*flags):
        return json.loads(metacfr("preflop", name, "--json", *flags).stdout)["iterations"]

    table = Table.load(name := "6max-40bb-ante")
    assert name in SHIPPED and "9max-100bb" in SHIPPED
    assert iterations() == solve(table).iterations > iterations("--iterations", 2) == 2
    assert solve(table, iterations=3).iterations == 3
    assert presolved.presolved(table.replace(stack=41)) is None
    assert solve(table, max_memory=1e9).seconds.iterate == 0


def test_a_file_or_a_folder_with_a_ready_name_is_not_taken_for_it(metacfr, tmp_path, monkeypatch):
    ready = Table.load(name := "6max-40bb-ante")
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).mkdir()
    text = metacfr("preflop", name, "--line", "BTN raise/BB call").stdout
    assert "solved in advance" in text and f"metacfr solve {name} --preflop" in text
    (tmp_path / name).rmdir()
    (tmp_path / name).write_text("seats: 6\nstack: 40")
    assert Table.load(name) != ready and presolved.presolved(Table.load(name)) is None
