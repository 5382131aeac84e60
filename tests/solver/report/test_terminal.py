import re
from pathlib import Path

import numpy as np
import pytest

from solver import Spot
from solver.batch.reports import print_summary
from solver.batch.tables import Accuracy
from solver.poker.cards import parse_combo
from solver.ranges import parse_range
from solver.report import terminal
from solver.report.grid import class_mixes, class_name, grid, legends

BOARD = ("--board", "AsKd7c2h9s")
TURN = Path(__file__).parents[3] / "examples" / "turn.yaml"


@pytest.fixture
def shown(metacfr, monkeypatch):
    """The output of a solve in 80 columns, with runs of spaces made single."""
    monkeypatch.setenv("COLUMNS", "80")
    return lambda *args: re.sub(" +", " ", metacfr("solve", *args).stdout)


def test_the_default_answer_is_short_and_complete(metacfr, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    text = metacfr("solve", *BOARD).stdout
    for part in ("As Kd 7c 2h 9s", "Exploitability", "EV", "OOP 50.00%, IP 50.00%", "allin 8"):
        assert part in text
    assert {class_name(row, column) for row in range(13) for column in range(13)} <= {*text.split()}
    assert text.isascii() and "\x1b" not in text
    assert len(text.splitlines()) < 50 and max(map(len, text.splitlines())) <= 80


def test_a_terminal_gets_colour(shown, monkeypatch, toy):
    monkeypatch.delenv("NO_COLOR", raising=False)
    for name, value in {"FORCE_COLOR": "1", "TERM": "xterm", "COLORTERM": "truecolor"}.items():
        monkeypatch.setenv(name, value)
    assert re.search(r"48;2;204;121;167mAA", shown(toy))  # AA is all-in purple


def test_sizes_are_in_chips_and_percent(shown):
    raises = ("--raise", "50,75,100,150", "--line", "bet 3")
    text = shown(*BOARD, "--pot", 5, "--stack", 100, "--bet", "3c", *raises, "--iterations", 1)
    for chips, percent in (("8.5", 50), ("11.25", 75), ("14", 100), ("19.5", 150)):
        assert f"raise to {chips} {percent}% of the pot" in text


def test_removed_combos_are_counted(shown):
    assert "8 combos (the board removes 6)" in shown(*BOARD, "--oop", "AA,AKs,A9s")


def test_light_hands_are_listed_with_their_weights(shown):
    text = shown(*BOARD, "--oop", "QQ:0.5,JJ:0.0003,TT", "--iterations", 5)
    listed = re.findall(r"^(\w)\w\1\w ([\d.]+) ", text, re.MULTILINE)
    assert listed == [("Q", "0.5")] * 6 + [("J", "0.0003")] * 6 + [("T", "1")] * 6
    assert " JJ " in text


def test_hands_are_listed_with_the_ev_of_each_action(shown, toy):
    text = shown(toy, "--hands", "AsAh", "--target", 0.001)
    assert "AsAh 1 100.0% 150.00 0.0% (100.00) 100.0% (150.00)" in text and "QsQh" not in text
    assert "None of the hands" in shown(toy, "--hands", "KK")


def test_many_actions_put_each_ev_under_its_frequency(shown, toy):
    text = shown(toy, "--bet", "20,40,60,80,a", "--hands", "AsAh", "--iterations", 0)
    assert "AsAh 1 100.0% " in text and " 16.7%" * 6 in text
    assert "(110.00) (120.00) (130.00) (140.00) (150.00)" in text


def test_a_line_shows_both_ranges_as_text(shown, toy):
    text = shown(toy, "--line", "allin", "--target", 0.01)
    oop, ip = (parse_range(line) for line in re.findall(r"range: (.*)", text))
    assert oop == pytest.approx(parse_range("AA,QQ:0.5"), abs=0.01)
    assert np.array_equal(ip, parse_range("KK"))
    assert "allin 100: IP to act" in text and "Low reach" not in text


def test_a_node_that_is_never_reached_opens_with_a_warning(shown, toy, tmp_path):
    spot = tmp_path / "spot.yaml"
    spot.write_text(toy.read_text().replace("bet: a", "bet: '10%,a'"))
    text = shown(spot, "--line", "bet 10", "--target", 0.001)
    assert "Low reach" in text and "fold" in text and "KsKh" in text


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("check/check", "Add one of these cards to the line: 2d 2h 2s 3c"),
        ("bet 50/fold", "the hand is over"),
        ("check/check/Ad/check/check", "showdown"),
    ],
)
def test_nodes_where_nobody_acts(shown, line, words):
    assert words in shown(TURN, "--line", line, "--iterations", 2)


@pytest.mark.parametrize("output", [(), ("--json",)])
@pytest.mark.parametrize(
    "spot",
    [
        ("--board", "QsJh2h7c3d", "--oop", "QhQd", "--ip", "AA,QQ,99:0.75", "--line", "check"),
        (*BOARD, "--stack", 0, "--line", ""),
        (*BOARD, "--pot", 1e-4, "--oop", "AA:1e-12", "--line", "allin/fold"),
    ],
)
def test_odd_spots_give_finite_numbers(shown, spot, output):
    text = shown(*spot, *output)
    assert "OOP" in text.upper() and not re.search(r"\b(nan|inf|infinity)\b", text, re.IGNORECASE)


def test_grid_cells_weigh_their_combos():
    combos = np.array([parse_combo(hand) for hand in ("AhKh", "AsKs", "AhKs", "2c2d")])
    strategy = np.array([[1, 0], [0, 1], [0, 1], [0.4, 0.6]])
    mixes = class_mixes(combos, np.array([3.0, 1, 1, 1]), strategy)
    lines = grid(mixes, legends(["check", "bet 5"]), 80, colour=False).plain.splitlines()
    assert [line[:11].rstrip() for line in lines[:4]] == [".     AKs", "      X 75", "AKo   .", "B"]
    assert [line[72:].rstrip() for line in lines[-2:]] == ["22", "B 60"]


def test_every_action_has_its_own_key_and_colour():
    keys = legends(["fold", "call", "raise 5", "raise 9", "allin 20"])
    assert [key for key, _ in keys] == ["F", "C", "R1", "R2", "AI"]
    assert len({style for _, style in keys}) == 5


def test_a_hair_under_zero_is_shown_as_zero(capsys):
    assert (terminal._percent(-1e-9), terminal._value(-1e-9, 100)) == ("0.0%", "0.00")
    row = {
        "board": "AsKd7c",
        "line": "",
        "reach": 1,
        "actions": ["check"],
        "warning": None,
        "chance": 1,
    }
    row["pot_worth"] = {"oop": 100, "ip": 100}
    row |= dict.fromkeys(("check", "oop_ev", "ip_ev", "oop_eqr", "oop_equity", "ip_equity"), -1e-9)
    print_summary(Spot("AsKd7c", pot=100), [row], Accuracy(), "")
    assert "-0" not in (shown := capsys.readouterr().out) and "0.0%" in shown


def test_a_hand_that_is_asked_for_is_not_buried_under_the_ranges(metacfr):
    flags = "solve", "examples/spots/river-wide.yaml", "--iterations", 9, "--line", "check"
    assert "IP range: " in metacfr(*flags).stdout
    shown = metacfr(*flags, "--hands", "KdTc").stdout
    assert "range: " not in shown and shown.splitlines()[-2:][0].startswith(("Hand", "KdTc"))


def test_a_tournament_shows_each_players_own_stack(metacfr):
    shown = metacfr("solve", "examples/bubble.yaml", "--iterations", 1, "--line", "bet 50").stdout
    rows = [line.split()[:2] for line in shown.splitlines()]
    assert ["OOP", "250"] in rows and ["IP", "900"] in rows
