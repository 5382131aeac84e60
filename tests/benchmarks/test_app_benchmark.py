"""The app's benchmark runs and reports on every street. Nothing here depends on a speed."""

from benchmarks import app, app_review
from solver import Spot
from solver.betting import build_tree
from solver.betting.lines import walk
from tests.benchmarks.running import reported


def test_it_reports_each_street_and_both_processes(toy, tmp_path):
    (spot := tmp_path / "turn.yaml").write_text(toy.read_text().replace("2c2d2h3c3d", "2c2d2h3c"))
    flags = "--nodes", 2, "--requests", 6, "--table", "hu-10bb-ante"
    rows = {row["what"]: row for row in reported(app, tmp_path, spot, *flags)}
    for street in ("turn", "river"):
        assert rows[f"Chromium: open a {street} node"]["times"] == 2
        assert rows[f"HTTP: a {street} node"]["times"] == 4
    assert rows["Memory of the server"]["MB after"] > 0


def test_the_review_is_timed_while_it_is_read_listed_and_graded(tmp_path):
    rows = reported(app_review, tmp_path, "--hands", 20, "--seconds", 1, "--rounds", 1)
    assert [row["what"].split(":")[0] for row in rows] == [
        *("While reading", "Chromium", "Chromium", "Chromium", "While grading")
    ]
    assert all(row["median ms"] > 0 for row in rows)


def test_its_lines_end_at_decisions_of_the_street():
    spot = Spot.load("btn-vs-sb-4bet")
    lines, tree = app.Lines(spot), build_tree(spot)
    for depth, street in enumerate(("turn", "river"), 1):
        last = walk(tree, spot.cards, lines.to(street, first=True))[-1]
        assert last.card is not None and tree.nodes[last.node].street == depth
        assert tree.actions(last.node)
