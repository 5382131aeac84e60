"""`--rake` and `--rake-cap`, over every kind of file."""

import json
import math

import pytest

from solver import InputError
from solver.spot import Rake
from tests.solver.formats.samples import PIO, PIO_SCRIPT, offered

PLAIN = "board: 2c2d2h3c3d\n"
RAKED = PLAIN + "rake: {rate: 0.03, cap: 7}\n"


@pytest.mark.parametrize(
    ("text", "flags", "rake"),
    [
        (PLAIN, {"rake": "5%"}, Rake(0.05, math.inf)),
        (PLAIN, {"rake": 0.05, "rake_cap": "3"}, Rake(0.05, 3)),
        (PLAIN + "rake: 4%", {}, Rake(0.04)),
        (RAKED, {"rake": "5%"}, Rake(0.05, 7)),
        (RAKED, {"rake_cap": 2}, Rake(0.03, 2)),
        (RAKED, {"rake": "0"}, Rake()),
        (RAKED, {"rake": {"rate": 0.05}}, Rake(0.05)),
        (PIO, {"rake": "2%"}, Rake(0.02, 3)),
        (PIO.replace("Cap#3", "Cap#0"), {"rake": "2%"}, Rake(0.02)),
    ],
    ids=range(9),
)
def test_each_flag_replaces_its_own_part(read, text, flags, rake):
    file = read(text, **flags)
    assert file.spot.rake == rake and not any("Rake" in note for note in file.notes)


def test_a_script_keeps_the_tree_of_its_rows(read):
    assert offered(read(PIO + PIO_SCRIPT, rake="5%", rake_cap=2)) == "check, bet 20"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"rake": "5"}, "^rake: '5' is 500% of the pot; write it with %"),
        ({"rake": "0.5"}, "^rake: '0.5' is 50% of the pot"),
        ({"rake": "4,5%"}, "^rake: '4,5' has a comma"),
        ({"rake_cap": "3"}, "rake: there is none to cap"),
        ({"rake": "5%", "rake_cap": "-1"}, "^rake_cap: -1 is negative"),
    ],
)
def test_a_bad_rake_names_its_flag(read, flags, message):
    with pytest.raises(InputError, match=message):
        read(PLAIN, **flags)


def test_solve_and_batch_take_the_rake_from_every_pot(metacfr, toy, tmp_path):
    flags = "--rake", "5%", "--rake-cap", 4, "--iterations", 20
    solved = json.loads(metacfr("solve", toy, *flags, "--json").stdout)
    assert sum(solved["ev"].values()) == pytest.approx(96)
    (tmp_path / "boards.txt").write_text("2c2d2h3c3d")
    metacfr("batch", toy, "--boards", tmp_path / "boards.txt", "--out", tmp_path / "out", *flags)
    (result,) = (tmp_path / "out").rglob("2c*.json")
    assert json.loads(result.read_text())["ev"] == solved["ev"]
