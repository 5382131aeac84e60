import math
import shutil

import numpy as np
import pytest
import torch

from metalearn.preflop import fitting
from metalearn.preflop.config import PreflopConfig
from metalearn.preflop.inputs import described
from metalearn.preflop.invented import invented_leaf
from metalearn.preflop.labels import Effort, Leaf, draw_label, label_type, searched_label
from metalearn.preflop.tables import TRAINED_FOR, draw_table, solved_leaves
from metalearn.preflop.variates import variate_means
from solver import Table, solve
from solver.poker.cards import parse_cards
from solver.poker.names import DRAWS, MADE_HANDS
from solver.preflop.classes import CLASS_NAMES, CLASS_OF, by_class
from solver.preflop.network import read_model, shipped_model
from solver.ranges import parse_range

TINY = """
{hands: 12, turn_step: 12, iterations: 3, shard: 4, invented_shards: 1, shards: 1,
 width: 8, layers: 1, summary: 8, updates: 3, batch: 4}
"""


def test_a_label_is_what_a_search_of_its_flop_gives():
    texts, rng = ("JJ-77,AQs,KQs,T9s:0.5", "TT+,AK,A5s,87s"), np.random.default_rng(0)
    leaf = Leaf(np.array([by_class(parse_range(text)) for text in texts]), 1.5, 0.05, 0.2)
    flop = parse_cards("Qh7c2h")
    label, full = draw_label(rng, leaf, Effort(144, 1, 100), flop), searched_label(rng, leaf, flop)
    for player in range(2):
        held = np.flatnonzero(leaf.ranges[player, CLASS_OF[label["combo"][player]]])
        held = held[label["combo"][player, held].argsort()]
        assert len(held) == np.count_nonzero(full["chance"][player])
        for name, tolerance in ("combo", 0), ("facing", 1e-3), ("lead", 1e-3), ("value", 0.003):
            off = label[name][player, held].astype(float) - full[name][player, : len(held)]
            assert np.abs(off).mean() <= tolerance, name


def test_a_hand_outside_the_range_is_labelled_with_its_best_response():
    texts, rng = ("JJ-77,AQs", "TT+,AK"), np.random.default_rng(0)
    leaf = Leaf(np.array([by_class(parse_range(text)) for text in texts]), 3)
    label = draw_label(rng, leaf, Effort(48, 12, 4))[None]
    (plain := label.copy())["best"] = label["value"]
    raised = (described(label)["gain"] - described(plain)["gain"])[0, 0]
    held = leaf.ranges[0, CLASS_OF[label["combo"][0, 0]]] > 0
    assert not raised[held].any() and raised[~held].mean() > 0.005


def test_the_means_of_the_control_variates_are_exact():
    own, others = variate_means()
    aces, flops = CLASS_NAMES.index("AA"), math.comb(50, 3)
    sets = 2 * (math.comb(48, 2) - 12 * math.comb(4, 2))
    assert own[aces, MADE_HANDS.index("Set")] == pytest.approx(sets / flops)
    monotone, one_suit = len(MADE_HANDS) + len(DRAWS), 2 * (math.comb(12, 3) + math.comb(13, 3))
    assert others[:, aces, monotone].sum() == pytest.approx(1176 * one_suit / flops)


def test_luck_averages_out_over_flops():
    """With any multiples, the control variates take nothing from the mean of one leaf's labels."""
    rng, config = np.random.default_rng(0), PreflopConfig(width=8, layers=1, summary=8)
    leaf = Leaf(np.array([by_class(parse_range(t)) for t in ("22+,A2s+,KTo+", "54s+,A2o+")]), 0.1)
    data = described(np.stack([draw_label(rng, leaf, Effort(48, 5, 1)) for _ in range(80)]))
    batch = {name: torch.tensor(array) for name, array in data.items()}
    matrices = {name: torch.tensor(matrix) for name, matrix in fitting.untrained(config).items()}
    plain = fitting.residuals(matrices, batch)
    for variates in [0], [1], *np.array_split(range(2, matrices["luck_head"].shape[1]), 12):
        head = torch.zeros_like(matrices["luck_head"])
        head[-1, variates] = torch.tensor(rng.random(len(variates)), dtype=torch.float32)
        taken = fitting.residuals(matrices | {"luck_head": head}, batch) - plain
        by_label = (taken * batch["weight"])[:, 0].mean(1)
        assert abs(by_label.mean()) < 3.5 * by_label.std() / len(by_label) ** 0.5, variates


def test_the_shipped_network_explains_new_labels():
    rng, model = np.random.default_rng(2), shipped_model()
    leaves = [leaf._replace(depth=8) for leaf in (invented_leaf(rng) for _ in range(8))]
    data = described(np.stack([draw_label(rng, leaf, Effort(144, 5, 40)) for leaf in leaves]))
    whole = model.matrices | model.luck
    only_luck, only_network = (whole | {n: 0 * whole[n]} for n in ("head", "luck_head"))
    assert fitting.noise(whole, data) < 0.9 * fitting.noise(only_luck, data)
    assert fitting.noise(whole, data) < 0.7 * fitting.noise(only_network, data)


def test_a_fit_that_goes_on_without_its_data_keeps_what_that_taught():
    rng, model = np.random.default_rng(3), shipped_model()
    labels = [draw_label(rng, invented_leaf(rng), Effort(24, 12, 6)) for _ in range(16)]
    data, whole = described(np.stack(labels)), model.matrices | model.luck
    config = PreflopConfig(**model.training["config"] | {"updates": 40, "batch": 8})

    def explained(lost):
        fitted = fitting.fit(config, data, lost=fitting.Lost(lost, whole))
        return 1 - fitting.noise(fitted, data) / fitting.noise(whole, data)

    assert explained(16 * 9) < 0.1 < 0.25 < explained(1)


def test_drawn_tables_cover_what_the_model_claims():
    rng = np.random.default_rng(0)
    tables = [draw_table(rng) for _ in range(60)]
    stacks = [stack for table in tables for stack in table.stacks]
    assert min(stacks) < 4 and 200 < max(stacks) <= TRAINED_FOR["stack"]
    assert 0.08 < max(table.rake.rate for table in tables) <= TRAINED_FOR["rake"]
    depths = [leaf.depth for _ in range(4) for leaf in solved_leaves(rng, shipped_model())]
    assert min(depths) < 3 and max(depths) > 15


def test_training_resumes_exactly_and_on_a_cluster(metacfr, start_cluster, tmp_path):
    (config := tmp_path / "tiny.yaml").write_text(TINY)
    whole, parts = tmp_path / "whole.safetensors", tmp_path / "parts.safetensors"
    with start_cluster(n_workers=1) as cluster:
        train = "train", "--algorithm", "preflop", "--scheduler", cluster.scheduler_address
        metacfr(*train, "--config", config, "--epochs", 2, "--out", whole)
        metacfr(*train, "--config", config, "--epochs", 1, "--out", parts)
        first = read_model(parts)
        shutil.copy(parts, moved := tmp_path / "moved.safetensors")
        metacfr(*train, "--resume", parts, "--epochs", 2)
        assert "4 flops are not in" in metacfr(*train, "--resume", moved, "--epochs", 2).stderr
    assert len(list(tmp_path.glob("moved.data/*.npy"))) == 1
    assert read_model(moved).training["labels"] == 8
    one, other = read_model(whole), read_model(parts)
    assert all(np.array_equal(one.matrices[n], other.matrices[n]) for n in one.matrices)
    assert not np.array_equal(one.matrices["head"], first.matrices["head"])
    shards = [np.load(path) for path in sorted(tmp_path.glob("whole.data/*.npy"))]
    assert [shard.dtype for shard in shards] == [label_type(12)] * 2
    assert one.training["labels"] == 8 and all(shard["seconds"].all() for shard in shards)
    table = Table(seats=2)
    assert solve(table, value_model=whole, iterations=3).ev != solve(table, iterations=3).ev
