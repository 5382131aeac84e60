"""Lines, rake and ICM, live and as a script file."""

import itertools
import random
import sys

import pytest

from solver import InputError, Spot, load, solve
from solver.betting import build_tree
from solver.formats.pio_words import read_row
from solver.poker.prizes import prize_equity
from solver.upi.lines import Lines
from solver.upi.places import Place
from tests.solver.upi.trees import IP, OOP, SOLVE, TOY, held, results, setup, words


def lines_of(spot):
    return list(Place(build_tree(spot), spot.cards).all_lines())


def row_of(line):
    """A node's ID as the totals of `add_line`."""
    totals = [0]
    for step in line.split(":")[2:]:
        if step != "?":
            totals.append(step[1:] or totals[-1 if step == "c" else -2])
    return " ".join(map(str, totals[1:]))


@pytest.mark.parametrize("seed", range(6))
def test_the_rows_of_any_tree_build_it_live_and_from_a_file(upi, tmp_path, seed):
    rng = random.Random(seed)
    board, pot, stack = (
        "Kh7h2c9s3d"[: rng.choice([6, 8, 10])],
        rng.randint(9, 60),
        rng.randint(30, 90),
    )
    sizes = {"bet": rng.choice(["33%,a", "50%", "75%,150%"]), "raise": rng.choice(["3x", "a"])}
    wanted = lines_of(Spot(board, "AA", "KK,QQ", pot, stack, chip=1, sizes=sizes))
    rows = [row_of(line) for line in wanted if line.rpartition(":")[2][0] == "b"]
    ranges = [words(held(text).astype(int)) for text in ("AA", "KK,QQ")]
    script = setup(board, *ranges, pot, stack, *rng.sample(rows, len(rows)))
    upi.do(*script)
    assert upi.ask("show_all_lines") == wanted
    (tmp_path / "tree.txt").write_text("\n".join(script))
    assert lines_of(Spot.load(tmp_path / "tree.txt")) == wanted


@pytest.mark.parametrize(
    ("edits", "ends"),
    [
        (["remove_line 20"], "c c:c c:b30 c:b30:f c:b30:c"),
        (["remove_line 20", "remove_line 0 30 0"], "c c:c c:b30 c:b30:c"),
        (["remove_line 0", "remove_line 20 60"], "b20 b20:f b20:c"),
        (["force_line 0 30"], "c c:b30 c:b30:f c:b30:c"),
        (["force_line 20 60 60"], "b20 b20:b60 b20:b60:c"),
        (["force_line 0 0", "add_line 40"], "c c:c b40 b40:f b40:c"),
    ],
)
def test_lines_are_removed_and_forced(upi, edits, ends):
    upi.do(*setup("Kh7h2c9s3d", OOP, IP, 40, 200, "20 60", "0 30"), *edits, "build_tree")
    assert upi.ask("show_all_lines")[2:] == [f"r:0:{end}" for end in ends.split()]


def random_row(rng):
    spent, player, row = [0, 0], 0, []
    for _ in range(rng.randint(1, 4)):
        own, faced = spent[player], spent[1 - player]
        row.append(total := rng.choice([own, faced, faced + 10, faced + 20]))
        spent[player], player = total, 1 - player
        if total < faced or (total == faced and len(row) > 1):
            break
    return tuple(row)


@pytest.mark.parametrize("seed", range(20))
def test_edits_leave_the_lines_that_a_plain_set_of_them_would(seed):
    """The twin lists every row of a river that has all of these bets, and filters that list."""
    rng, lines = random.Random(seed), Lines()
    rows = {row[:end] for row in (random_row(rng) for _ in range(3000)) for end in range(1, 5)}
    wagers = {row for row in rows if row[-1] > max((0, *row[:-1]))}
    there = rows - wagers
    for _ in range(12):
        row, edit = random_row(rng), rng.choice(["add", "add", "remove", "force"])
        path = {row[:end] for end in range(1, len(row) + 1)}
        if edit != "add" and not path <= there:
            with pytest.raises(InputError, match="no such line"):
                getattr(lines, edit)(list(map(str, row)))
            continue
        getattr(lines, edit)(list(map(str, row)))
        others = {each for each in rows - path if each[:-1] in path - {row} or len(each) == 1}
        for cut in {"add": (), "remove": [row], "force": others}[edit]:
            below = {each for each in rows if each[: len(cut)] == cut}
            there = (there - below) | (below - wagers - {cut})
        there |= path if edit == "add" else set()

    def in_words(chosen):
        return {read_row(list(map(str, row))).line for row in chosen}

    last = {w for w in there & wagers if not any(o[: len(w)] == w != o for o in there & wagers)}
    keys = lines.spot_keys()
    assert set(keys["add_lines"]) == in_words(last)
    assert set(keys["remove_lines"]) == in_words(rows - wagers - there)


def test_the_work_of_editing_lines_grows_with_their_number_only():
    def steps(count):
        lines, events = Lines(), itertools.count()

        def trace(frame, event, argument):
            next(events)
            return trace

        before = sys.gettrace()
        sys.settrace(trace)
        try:
            for bet in range(1, count):
                lines.add([str(bet), "9999"])
            for bet in range(1, count):
                lines.remove([str(bet), "0"])
            lines.spot_keys()
            for bet in range(1, count, 2):
                lines.remove([str(bet)])
            lines.force(["2", "2"])
        finally:
            sys.settrace(before)
        return next(events)

    assert steps(1000) < 10.5 * steps(100)


def test_rake_is_that_of_a_spot_and_lasts_until_the_next_tree(upi, toy):
    upi.do(*TOY, "set_rake 0.05 8", *SOLVE)
    raked = solve(Spot.load(toy, rake={"rate": 0.05, "cap": 8}), iterations=200)
    assert results(upi)[:2] == pytest.approx(raked.ev, abs=0.01) and sum(raked.ev) < 95
    upi.do("build_tree", *SOLVE)
    assert sum(results(upi)[:2]) == pytest.approx(100)


def test_icm_tables_give_the_known_solution_of_a_bubble(upi, tmp_path):
    equity = prize_equity((50, 30, 20), (300,), 300)
    points = [
        f"set_icm_point {player} {chips} {equity(chips, 300 - chips)}"
        for player in ("OOP", "IP")
        for chips in range(0, 301, 50)
    ]
    upi.do(*TOY, "set_rake 0.05 8", "reset_icm_tables", *points, "set_icm 100 100", *SOLVE)
    assert results(upi)[:2] == pytest.approx([4.643, 1.300], abs=0.002)
    assert upi.numbers("show_strategy r:0:b100")[0, held("KK")] == pytest.approx(0.4643, abs=0.003)
    assert upi.numbers("show_strategy r:0")[0, held("QQ")] == pytest.approx(0.6, abs=0.003)
    busted = upi.numbers("calc_ev OOP r:0:b100:c")[0, held("QQ")]
    assert busted == pytest.approx(20 - equity(100, 200))
    upi.do(f"dump_tree {tmp_path / 'bubble.mcfr'}")
    assert load(tmp_path / "bubble.mcfr").unit == "prizes"

    upi.do("set_rake 0.05 8")
    assert "send go first" in upi.ask("calc_ev OOP r:0")[0]
    upi.do(*SOLVE)
    assert 90 < sum(results(upi)[:2]) < 95
