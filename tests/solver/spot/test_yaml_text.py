import pytest
import yaml

from solver.errors import InputError
from solver.spot import Spot
from solver.spot.yaml_text import comments

BOARD = "board: AsKd7c\n"


@pytest.fixture
def load(tmp_path):
    def load(text, **changes):
        (tmp_path / "spot.yaml").write_text(text)
        return Spot.load(tmp_path / "spot.yaml", **changes)

    return load


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("oop: 22", {"oop": "22"}),
        ("oop: 22:1", {"oop": "22"}),
        ("oop: 55:0.5", {"oop": "55:0.5"}),
        ("oop: [22, 33:0.5]", {"oop": "22,33:0.5"}),
        ("oop: {100:AA,50:KK}", {"oop": "AA,KK:0.5"}),
        ("oop: [50]KK[/50],AA  # pasted", {"oop": "AA,KK:0.5"}),
        ("oop: 2d2c: 1,2h2c: 0.5", {"oop": "2d2c,2h2c:0.5"}),
        ("oop: |\n  AA\n  KK", {"oop": "KK+"}),
        ("oop: &both QQ+\nip: *both", {"oop": "QQ+", "ip": "QQ+"}),
        ("pot: 010\nstack: 1e3", {"pot": 10, "stack": 1000}),
        ("short_raises: DROP", {"short_raises": "drop"}),
        ("stack: null\nrake:\nlocks:", {}),
        ("sizes:\n\tturn:\n\t\tbet: 50\n\t\tdonk:", {"sizes": {"turn": {"bet": 50, "donk": ""}}}),
        (
            "sizes:\n  flop: &s {bet: 50%, raise: a}\n  turn: {<<: *s, bet: [33, 75]}",
            {"sizes": {"flop": {"bet": 50, "raise": "a"}, "turn": {"bet": "33,75", "raise": "a"}}},
        ),
    ],
)
def test_yaml_means_what_was_typed(load, text, meant):
    assert load(BOARD + text) == Spot("AsKd7c", **meant)


def test_json_is_read_too(load):
    assert load('{"board":"AsKd7c",\t"pot":1e2,"oop":22}') == Spot("AsKd7c", oop="22", pot=100)


LAUGHS = "".join(f"k{n + 1}: &k{n + 1} [{f'*k{n},' * 9}]\n" for n in range(9))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("AA,KK", "not a spot file"),
        ("board:AsKd7c", "board: put a space"),
        (BOARD + "pot: 1\npot: 2", "line 3: duplicate key 'pot'"),
        (BOARD + "sizes: {flop: {bet: 33%,75%}}", "'75%' stands alone.* quotes"),
        (BOARD + "bet: 50%", "belongs under `sizes`"),
        (BOARD + "oop:", "oop: the range is empty"),
        (BOARD + "pot: .inf", "pot: '.inf' is not a finite number"),
        (BOARD + "pot: 1:30", "pot: '1:30'"),
        (BOARD + "pot: !!python/object/apply:os.getpid []", r"pot: \[\]"),
        (BOARD + 'oop: "AA\npot: 5', "line 2: .* not valid YAML"),
        (BOARD + "pot: \x07", "control character"),
        (BOARD + "---\n" + BOARD, "line 2: a second document"),
        (BOARD + "oop: &loop [*loop]", "refers to nothing"),
        pytest.param(BOARD + "oop: " + "[" * 20 + "]" * 20, "limit of 16 levels", id="deep"),
        pytest.param(BOARD + "oop: " + "[" * 50_000, "nesting", id="very deep"),
        pytest.param("k0: &k0 x\n" + LAUGHS, "limit of 200,000 values", id="aliases"),
        pytest.param(BOARD + "\n" * 100_000, "limit of 100,000 lines", id="long"),
    ],
)
def test_a_bad_file_gets_a_message_with_its_name(load, text, message):
    with pytest.raises(InputError, match=rf"spot\.yaml.*{message}"):
        load(text)


def test_changes_apply_before_the_file_is_checked(load):
    spot = load("pot: 100\nsizes: {bet: 50%, raise: 3x}", board="AsKd7c", stack=None, bet="25%")
    assert spot == Spot("AsKd7c", pot=100, sizes={"bet": "25%", "raise": "3x"})


def test_a_bad_change_is_not_blamed_on_the_file(load):
    with pytest.raises(InputError, match=r"^pot: "):
        load(BOARD, pot="lots")


def test_range_files_are_found_from_where_they_were_named(load, tmp_path, monkeypatch):
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "range.txt").write_text("QQ")
    (tmp_path / "elsewhere" / "range.txt").write_text("JJ")
    monkeypatch.chdir(tmp_path / "elsewhere")
    spot = load(BOARD + "oop: range.txt", ip="range.txt")
    assert (spot.oop, spot.ip) == ("QQ", "JJ")


ODD = [*map(chr, [*range(32), *range(127, 160)]), *"\u2028\u2029\ufeff\ufffe\uffff\ud800"]


def test_a_note_stays_a_comment_for_any_reader_of_yaml():
    for mark in ODD:
        text = comments([f"see{mark}rake: {{rate: 0.1}}", f"{mark}pot: 5 " * 30]) + BOARD
        assert yaml.safe_load(text.encode()) == {"board": "AsKd7c"}, repr(mark)


@pytest.mark.parametrize("mark", "\u2028\u2029\x85\x07\x1b")
def test_a_comment_runs_to_the_end_of_its_line(load, mark):
    note = f"# see{mark}rake: {{rate: 0.1}}\n"
    assert load(f"{note}{BOARD}pot: 5 {note}") == Spot("AsKd7c", pot=5)
