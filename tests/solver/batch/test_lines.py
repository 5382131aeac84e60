"""The line that a batch is summarised at, and lines that are almost never reached."""

import csv
import shutil
from pathlib import Path

import pytest

from solver import InputError, Spot
from solver.batch import run_batch
from solver.batch.selection import read_boards
from solver.view.glossary import NEVER_REACHED, RARELY_REACHED
from tests.browser import arrive, chromium, number, plain_cards, table, visit
from tests.solver.batch import faults

# IP has AA and QQ against KK. On the king-high board it never wins, and so almost never bets.
SPOT = """
pot: 100
stack: 100
oop: KK
ip: AA,QQ
sizes: {river: {oop: {bet: "", raise: ""}, ip: {bet: a, raise: ""}}}
"""
RARE, *USUAL = BOARDS = ["Kd2c2d2h3c", "2c2d2h3c3d", "As7h4d3c2c"]
FACING = "check/allin 100"


def rows(folder, name="summary.csv"):
    with open(folder / name, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def batch(metacfr, scheduler, tmp_path_factory):
    """Runs the command again and again on one folder, which it gives with what it printed."""
    folder = tmp_path_factory.mktemp("lines")
    (folder / "spot.yaml").write_text(SPOT)
    (folder / "boards.txt").write_text("\n".join(BOARDS))
    words = ["batch", folder / "spot.yaml", "--boards", folder / "boards.txt", "--out", folder]
    words += ["--algorithm", faults.ALGORITHM, "--iterations", 1000, "--scheduler", scheduler]
    metacfr(*words)
    return lambda *flags, code=0: (folder, metacfr(*words, *flags, code=code))


def test_a_forced_check_is_passed_over(batch):
    folder, printed = batch()
    assert printed.stdout.startswith("After check, with IP to act")
    usual = next(line for line in printed.stdout.splitlines() if line.startswith(USUAL[0]))
    assert number(usual.split()[-1]) == pytest.approx(0.75, abs=0.01)
    row = rows(folder)[1]
    assert (row["check"], "line" in row) == ("1", False), "the root's columns are as they were"
    assert float(row[FACING]) == pytest.approx(0.75, abs=0.01)
    assert "After" not in batch("--line", "")[1].stdout
    assert FACING not in rows(folder)[1]


@pytest.mark.parametrize(("share", "passed"), [(1, True), (0.9, False)])
def test_so_is_one_that_a_lock_forces(toy, tmp_path, scheduler, capsys, share, passed):
    locks = [{"strategy": {"check": share, "allin": 1 - share}}]
    spot = Spot.load(toy, bet="a", locks=locks)
    (tmp_path / "boards.txt").write_text(USUAL[0])
    arguments = {"options": {"iterations": 5}, "scheduler": scheduler}
    run_batch(spot, tmp_path / "boards.txt", tmp_path, **arguments)
    assert capsys.readouterr().out.startswith("After check") == passed


def test_a_line_is_summarised_from_the_results_that_are_there(batch):
    folder, printed = batch("--line", "X/jam")
    assert "3 of 3 boards are already solved" in printed.stderr
    assert printed.stdout.startswith(f"After {FACING}, with OOP to act")
    summary = rows(folder)
    assert [(row["board"], row["line"], row["player"]) for row in summary] == [
        (board, FACING, "oop") for board in BOARDS
    ]
    assert float(summary[1]["call"]) == pytest.approx(0.5, abs=0.01)
    assert float(summary[1]["probability"]) == pytest.approx(0.75, abs=0.01)
    assert [board.name for board in read_boards(folder / "summary.csv").boards] == BOARDS


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("check/bet 7", "IP has no action 'bet 7' after check; choose from check, allin 100"),
        ("check/allin/fold", "nobody acts"),
        ("check/check/7s", "only the decisions before the next card"),
    ],
)
def test_a_wrong_line_is_refused_and_changes_nothing(batch, line, message):
    folder, _ = batch()
    before = (folder / "summary.csv").read_bytes()
    assert message in " ".join(batch("--line", line, code=2)[1].stderr.split())
    assert (folder / "summary.csv").read_bytes() == before


def test_a_line_must_be_the_same_on_boards_of_every_street(toy, tmp_path):
    spot = Spot.load(toy, sizes={"turn": {"bet": "30%"}, "river": {"bet": "60%"}})
    (tmp_path / "boards.txt").write_text("2c2d2h3c\n2c2d2h3c3d")
    with pytest.raises(InputError, match="it is bet 30 or bet 60"):
        run_batch(spot, tmp_path / "boards.txt", tmp_path, line="bet")


def test_a_stored_result_of_version_1_serves_any_line(toy, tmp_path, capsys):
    (tmp_path / "boards").mkdir()
    stored = Path(__file__).with_name("result-v1.json")
    shutil.copy(stored, kept := tmp_path / "boards" / f"{USUAL[0]}.json")
    (tmp_path / "boards.txt").write_text(USUAL[0])
    options = {"algorithm": faults.ALGORITHM, "target": 0.01}
    run_batch(Spot.load(toy), tmp_path / "boards.txt", tmp_path, options=options, line="allin")
    assert "already solved" in capsys.readouterr().err
    assert (rows(tmp_path)[0]["call"], kept.read_bytes()) == ("0.4999419", stored.read_bytes())


def test_a_rare_line_is_marked_in_the_terminal_and_in_every_file(batch):
    folder, printed = batch("--line", FACING)
    lines = printed.stdout.splitlines()
    names = [line.split("  ")[0] for line in lines if line.startswith((*BOARDS, "Average"))]
    assert names == [*USUAL, f"{RARE} *", "Average"]
    assert f"* {RARELY_REACHED} (1 of 3 boards)." in lines
    assert [row["warning"] for row in rows(folder)] == [RARELY_REACHED, "", ""]
    for name in ("lines.csv", "made-hands.csv"):
        marked = {(row["board"], row["line"]) for row in rows(folder, name) if row["warning"]}
        assert marked == {(RARE, FACING)}


def test_a_board_of_little_weight_is_not_a_rare_line(batch, tmp_path):
    (tmp_path / "light.txt").write_text(f"{USUAL[0]}:1\n{USUAL[1]}:100000")
    folder, _ = batch("--line", FACING, "--boards", tmp_path / "light.txt")
    assert float(rows(folder)[0]["reach"]) < 1e-4 and rows(folder)[0]["warning"] == ""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def test_the_page_dims_a_rare_line_and_lets_it_lead_no_sort(batch, browser):
    folder, _ = batch()
    with visit(browser, folder / "summary.html") as page:
        assert page.input_value(".batch select") == "check"
        assert page.locator(".faint, .rare:visible").count() == 0
        page.select_option(".batch select", FACING)
        page.reload()
        arrive(page, FACING)
        assert RARELY_REACHED in page.inner_text(".rare")
        for key in ("Call", "Call", "OOP EV", "Reach", "Reach"):
            page.click(f'.boards [data-key="{key}"]')
            assert plain_cards(table(page, ".boards")[-1][0]) == RARE
        dimmed = page.locator(".boards .faint")
        assert dimmed.get_attribute("title") == RARELY_REACHED
        assert float(dimmed.evaluate("(row) => getComputedStyle(row).opacity")) < 0.6
        dimmed.locator("button").click()
        page.wait_for_selector(f".by-hand .warning:text('{RARELY_REACHED}')")
        page.click('[data-key="View textures"]')
        page.wait_for_selector(".texture")
        assert page.locator(".boards .faint .texture").all_inner_texts() == ["King high"]


def test_a_line_that_no_board_reaches_has_no_average(toy, tmp_path, scheduler, browser, capsys):
    spot = Spot.load(toy, locks=[{"strategy": {"check": 1}}])
    (tmp_path / "boards.txt").write_text("\n".join(USUAL))
    arguments = {"options": {"iterations": 5}, "scheduler": scheduler, "line": "allin"}
    assert run_batch(spot, tmp_path / "boards.txt", tmp_path, **arguments) == 0
    assert f"** {NEVER_REACHED} (2 of 2 boards)." in capsys.readouterr().out
    with visit(browser, tmp_path / "summary.html") as page:
        assert "(never reached)" in page.inner_text(".batch select option:checked")
        assert page.locator(".boards tr.faint").count() == 3
        assert "NaN" not in page.inner_text("main")
