import numpy as np
import pytest

from benchmarks import grading, histories
from tests.benchmarks.running import reported
from tests.history_writers import Act, play, pokerstars


def test_reading_is_timed_in_every_layout(tmp_path):
    rows = reported(histories, tmp_path, "speed", "--hands", 3, "--rounds", 1)
    assert [(row["read"], row["skipped"]) for row in rows] == [(3, 0)] * 12


def test_memory_is_measured_at_three_lengths(tmp_path):
    rows = reported(histories, tmp_path, "memory", "--hands", 1)
    assert [row["hands"] for row in rows] == [1, 4, 16]


def test_accusations_are_counted_and_a_run_goes_on_from_its_journal(tmp_path, toy, monkeypatch):
    words = "accusations", toy, "--families", 4, "--journal", tmp_path / "journal"
    rows = reported(grading, tmp_path, *words)
    whole = {row["play"]: row["% surely so"] for row in rows if row["street"] == "all"}
    assert (whole["exact"], whole["planted"]) == (0, 100)
    monkeypatch.setattr(grading, "Judge", None)
    assert reported(grading, tmp_path, *words) == rows


def test_new_boards_come_from_the_seed(tmp_path, toy, monkeypatch):
    boards, counts = [], np.ones((1, 3, 3, 4), int).tolist()
    monkeypatch.setattr(grading, "_count", lambda spot, *_: boards.append(spot.board) or counts)
    for flags in [], ["--new-boards"], ["--new-boards"], ["--new-boards", "--seed", 1]:
        reported(grading, tmp_path, "accusations", toy, *flags)
    assert boards[1] == boards[2] and len(set(boards)) == 3


def test_seeds_are_pooled_with_a_standard_error_over_their_flops(tmp_path, toy, monkeypatch):
    sure = iter((1, 3))
    monkeypatch.setattr(grading, "_count", lambda *_: [[[[10, 0, 5, next(sure)]] * 3] * 3] * 2)
    row, *_ = reported(grading, tmp_path, "accusations", toy, "--new-boards", "--seeds", 2)
    assert (row["families"], row["% surely so"], row["±"]) == (4, 20, 5)
    assert row["± by flop"] == pytest.approx(50**0.5)


def test_real_cards_lose_less_than_random_ones(tmp_path):
    hand = play(0, seats=2, big=100, stack=700)
    hand.hero, hand.holes[0], hand.streets = 0, ["3h", "2d"], [[Act(0, "fold", 0, 50, 0, False)]]
    hand.spent, hand.uncalled, hand.bettor, hand.winner = [50, 100], 50, 1, 1
    (tmp_path / "hands").write_text(pokerstars(hand) * 6, "utf-8")
    real, random = reported(grading, tmp_path, "cards", tmp_path / "hands")
    assert real["loss, bb a 100 hands"] == 0 < random["loss, bb a 100 hands"]
