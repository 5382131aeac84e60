import csv
import json
from pathlib import Path

import pytest

from solver import Spot
from solver.ranges import parse_range

TURN = Path(__file__).parents[3] / "examples" / "turn.yaml"
TINY_TURN = (TURN, "--oop", "77,AQs", "--ip", "KQs", "--bet", "a", "--iterations", 20)


@pytest.fixture
def exported(metacfr, tmp_path):
    def export(*args, name="out.json"):
        metacfr("solve", *args, "--export", tmp_path / name, "--json")
        text = (tmp_path / name).read_text()
        return (
            json.loads(text) if name.endswith("json") else list(csv.DictReader(text.splitlines()))
        )

    return export


def test_json_has_ev_and_equity_by_hand_and_action(exported, toy):
    nodes = exported(toy, "--target", 0.001)["nodes"]
    assert list(nodes) == ["", "check", "allin 100"]
    root = nodes[""]
    assert (root["player"], root["actions"]) == ("oop", ["check", "allin 100"])
    assert root["strategy"]["QsQh"] == pytest.approx([0.5, 0.5], abs=0.01)
    assert root["action_ev"]["AsAh"] == pytest.approx([100, 150], abs=0.1)
    assert root["action_ev"]["QsQh"] == pytest.approx([0, 0], abs=0.1)
    assert root["ev"]["AsAh"] == pytest.approx(150, abs=0.1)
    assert (root["equity"]["AsAh"], root["equity"]["QsQh"]) == (1, 0)


def test_json_carries_its_inputs_and_the_ranges_at_each_node(exported, toy):
    result = exported(toy, "--target", 0.001)
    assert result["version"] == 1 and Spot.from_dict(result["spot"]) == Spot.load(toy)
    node = result["nodes"]["allin 100"]
    assert node["board"] == ["2c", "2d", "2h", "3c", "3d"]
    assert node["oop"]["weight"]["QsQh"] == pytest.approx(0.5, abs=0.01)
    assert parse_range(node["oop"]["range"]) == pytest.approx(parse_range("AA,QQ:0.5"), abs=0.01)


def test_rounding_is_configurable_and_keeps_light_hands(exported, toy):
    root = exported(toy, "--oop", "AA,QQ:0.0003", "--iterations", 0, "--decimals", 1)["nodes"][""]
    assert root["oop"]["weight"]["QsQh"] == 0.0003
    assert root["ip"]["equity"]["KsKh"] == 0
    finer = exported(toy, "--oop", "AA,QQ:0.0003", "--iterations", 0, "--decimals", 5)["nodes"][""]
    assert finer["ip"]["equity"]["KsKh"] == 0.0003


def test_later_streets_are_exported_on_request(exported):
    first = ["", "check", "check/allin 300", "allin 300"]
    assert list(exported(*TINY_TURN)["nodes"]) == first
    both = exported(*TINY_TURN, "--export-streets", 2)["nodes"]
    assert len(both) == len(first) + 48 * 4
    assert "AdQd" in both["check/check/Ac"]["strategy"]
    assert "AdQd" not in both["check/check/Ad"]["strategy"]


def test_csv_holds_the_same_numbers_as_json(exported):
    nodes, rows = exported(*TINY_TURN)["nodes"], exported(*TINY_TURN, name="out.csv")
    assert len(rows) == sum(len(n["strategy"]) * len(n["actions"]) for n in nodes.values())
    for row in rows:
        node, hand = nodes[row["line"]], row["hand"]
        action = node["actions"].index(row["action"])
        assert (row["board"], row["player"]) == ("Kh7h2c9s", node["player"])
        assert [
            float(row[key]) for key in ("weight", "equity", "ev", "frequency", "action_ev")
        ] == [
            node[node["player"]]["weight"][hand],
            node["equity"][hand],
            node["ev"][hand],
            node["strategy"][hand][action],
            node["action_ev"][hand][action],
        ]


def test_texassolver_json_has_that_tools_shape(exported):
    spot = (*TINY_TURN, "--bet", "50%")
    ours = exported(*spot)["nodes"]
    root = exported(*spot, "--export-format", "texassolver")
    assert (root["node_type"], root["player"]) == ("action_node", 1)
    assert root["actions"] == list(root["childrens"]) == ["CHECK", "BET 50.000000"]
    reply = root["childrens"]["BET 50.000000"]
    assert reply["player"] == 0
    assert reply["actions"] == reply["strategy"]["actions"] == ["CALL", "RAISE 300.000000", "FOLD"]
    fold, call, shove = ours["bet 50"]["strategy"]["KsQs"]
    assert reply["strategy"]["strategy"]["KsQs"] == [call, shove, fold]
    assert list(reply["childrens"]) == ["CALL", "RAISE 300.000000"]
    assert reply["childrens"]["CALL"] == {"node_type": "chance_node", "deal_number": 0}


def test_texassolver_json_deals_cards(exported):
    root = exported(*TINY_TURN, "--export-format", "texassolver", "--export-streets", 2)
    deal = root["childrens"]["CHECK"]["childrens"]["CHECK"]
    assert deal["deal_number"] == len(deal["dealcards"]) == 48
    last = deal["dealcards"]["Ad"]["childrens"]["BET 300.000000"]
    assert last["actions"] == ["CALL", "FOLD"] and "childrens" not in last
