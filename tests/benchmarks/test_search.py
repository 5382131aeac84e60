"""The benchmarks of the search, on a flop small enough to solve exactly several times."""

import json

import click
import pytest
from click.testing import CliRunner
from pytest import approx

from benchmarks import fast, harness, opening, resolving, search, search_speed, search_time
from benchmarks.contenders import Job
from solver import solve
from solver.engine.algorithms.meta_file import SHIPPED as GENERAL_RULE
from solver.search.model import SHIPPED
from tests.benchmarks.running import printing, reported
from tests.solver.search.flops import SMALL


def test_an_exact_flop_loses_nothing_and_an_unsolved_one_much():
    assert search.flop_loss(solve(SMALL, target=0.02), 0.02) == approx(0, abs=0.04)
    assert search.flop_loss(solve(SMALL, iterations=0), 0.1) > 3


def rows(benchmark, folder, *flags):
    (folder / "small.json").write_text(json.dumps(SMALL.to_dict()))
    return reported(benchmark, folder, folder / "small.json", *flags)


def test_search_reports_each_flop_and_the_mean(tmp_path):
    flop, mean, _ = rows(search, tmp_path)
    assert 0 < mean["flop loss"] == flop["flop loss"] < flop["exploitability"]


def test_search_can_compare_rules_by_their_gaps_alone(tmp_path):
    flags = "--no-loss", "--no-exact", "--verify", 0, "--iterations", 20
    own = rows(search, tmp_path, *flags)[0]
    general = rows(search, tmp_path, *flags, "--model", GENERAL_RULE)[0]
    assert own["flop loss"] is own["exploitability"] is None
    assert 0 < own["search gap"] != general["search gap"]


@pytest.mark.parametrize("flags", [["--no-loss"], ["--iterations", "5"]])
def test_search_records_only_losses_at_the_default_settings(flags, tmp_path):
    (model := tmp_path / "value.safetensors").write_bytes(SHIPPED.read_bytes())
    result = CliRunner().invoke(search.main, ["--record", "--value-model", str(model), *flags])
    assert result.exit_code == 2 and "default settings" in result.output


def test_another_checkouts_search_is_measured_from_its_save_and_kept(tmp_path, monkeypatch):
    flags = "--no-exact", "--verify", 0, "--keep", tmp_path / "kept"
    theirs = rows(search, tmp_path, *flags, "--other", harness.ROOT)[0]
    assert theirs["flop loss"] == rows(search, tmp_path, *flags)[0]["flop loss"] > 0
    monkeypatch.setattr(search, "flop_loss", None)
    assert rows(search, tmp_path, *flags, "--other", harness.ROOT)[0] == theirs


def test_search_speed_times_the_search_its_turn_and_its_command(tmp_path):
    flop, mean, turn, command = rows(search_speed, tmp_path)
    assert flop["this iterations"] == solve(SMALL, fast=True).iterations
    assert mean["this s"] == approx(flop["this s"]) and turn["what"] == "opening check/check/2c"
    assert command["this MB"] > 50


def test_search_time_finds_a_larger_loss_with_next_to_no_time(tmp_path):
    hurried, usual = rows(search_time, tmp_path, "--share", 1e-9, "--rounds", 1)
    assert hurried["iterations"] < usual["iterations"]
    assert hurried["mean loss"] > 5 * usual["mean loss"] > 0


def rival(ev):
    answer = {"iterations": 20, "seconds": {"iterate": 7, "solve": 8}, "exploitability": 0.1}
    return printing(answer | {"ev": ev, "curve": [[10, 4, 1], [20, 8, 0.1]]})


def test_fast_gives_no_speed_up_to_a_rival_that_stopped_short_or_solved_another_game(tmp_path):
    (tmp_path / "small.json").write_text(json.dumps(SMALL.to_dict()))
    answer = {"iterations": 9, "exploitability": 0.1, "ev": {"oop": 40, "ip": 60}}
    job, exact = Job(tmp_path / "small.json", target=0.05), fast.Finished(1, 1, answer)
    assert fast._external_row(job, rival(answer["ev"]), 1, exact)["speed-up"] is None
    with pytest.raises(click.ClickException, match="an EV of 50, not 40"):
        fast._external_row(job, rival({"oop": 50, "ip": 50}), 1, exact)


def test_fast_shows_its_own_timings_even_if_the_rival_then_fails(tmp_path):
    (spot := tmp_path / "small.json").write_text(json.dumps(SMALL.to_dict()))
    result = CliRunner().invoke(fast.main, [str(spot), "--external", printing({})])
    assert result.exit_code == 1 and "gave no result" in result.stderr
    assert "| --fast " in result.stderr and "| exact " in result.stderr


def test_fast_times_both_commands_and_a_rival_and_plots_them(tmp_path):
    external = rival(solve(SMALL, target=0.1).ev._asdict())
    flags = "--external", external, "--plot", tmp_path / "plot.png"
    searched, exact, other = rows(fast, tmp_path, *flags)
    assert other["speed-up"] == approx(exact["seconds"] / 8)
    assert searched["speed-up"] == approx(exact["seconds"] / searched["seconds"])
    assert float(searched["OOP EV"]) == approx(float(exact["OOP EV"]), abs=2)
    assert (tmp_path / "plot.png").stat().st_size > 5000


def test_resolving_reports_each_spot_and_the_mean(tmp_path):
    spot, mean = reported(resolving, tmp_path, "--first", 1)
    assert spot["from the start"] < spot["re-solved"] == mean["re-solved"] < spot["translated"] / 4


def test_opening_times_both_later_streets(tmp_path):
    timed = rows(opening, tmp_path, "--rounds", 1)
    assert [row["street"] for row in timed] == ["turn", "turn", "river", "river"]
    assert all(row["re-solving, opened"] > 0 for row in timed)
