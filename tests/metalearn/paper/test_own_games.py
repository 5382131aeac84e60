import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import torch
import yaml
from pytest import approx

from examples import distributions
from metalearn.paper import models
from metalearn.paper.config import configure
from metalearn.paper.games.distributions import Stream
from metalearn.paper.games.interface import normalise
from metalearn.paper.games.own import own_distribution
from metalearn.paper.games.sequences import SequenceGames
from metalearn.paper.selfplay import SelfPlay
from metalearn.paper.training import Trainer, tuned_cpu
from metalearn.paper.variants import VARIANTS
from solver import Chance, Decision, build_game, read_game, solve
from solver.efg.solution import probabilities_of
from tests.solver.efg.trees import random_game

ROOT = Path(__file__).parents[3]
RELEASED = Path(__file__).with_name("own-v1.safetensors")
DRAW = "tests.metalearn.paper.test_own_games:draw"
TINY = "{width: 4, horizon: 3, warmup: 0, batch: 2, validation_games: 1}"


def draw(rng, extra=()):
    """One card, with a random bet and a random chance of the high card."""
    bet, high = rng.uniform(0.5, 3), rng.uniform(0.2, 0.6)

    def node(history):
        if not history:
            return Chance({1: high, -1: 1 - high})
        if len(history) == 1:
            return Decision(0, history[0], ["check", "bet"])
        if history[1:] == ("bet",):
            return Decision(1, "facing", ["fold", "call", *extra])
        return {"check": history[0], "fold": 1}.get(history[-1], history[0] * (1 + bet))

    return build_game(node)


def wider(rng):
    return draw(rng, ["think"])


def unsteady(rng):
    return draw(rng, ["think"] * rng.integers(2))


def crashing(rng):
    return "openspiel:connect_four(rows=0)"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("tiny.yaml").write_text(TINY)
    with tuned_cpu(configure({})):  # a second thread slows small tensors
        yield


def one_tree(count):
    """Games that differ in their payoffs."""
    node = random_game(1)

    def varied(power):
        return lambda h: abs(node(h)) ** power if isinstance(node(h), float) else node(h)

    return [build_game(varied(1 + index)) for index in range(count)]


def test_the_bridge_passes_gradcheck():
    games = SequenceGames(one_tree(2), torch.float64)
    torch.manual_seed(0)
    mass = games.legal * torch.rand(len(games.legal), *games.weight.shape, dtype=torch.float64)
    strategy = normalise(mass, games.legal).requires_grad_()
    assert torch.autograd.gradcheck(games.rewards, strategy, fast_mode=True)
    assert torch.autograd.gradcheck(games.exploitability, strategy, fast_mode=True)
    assert torch.autograd.gradcheck(games.plans, strategy, fast_mode=True)


@pytest.mark.parametrize("algorithm", ["npcfr", "npcfr+"])
def test_a_network_that_adds_nothing_is_the_solvers_predictive_cfr(algorithm):
    batch = one_tree(3)
    games = SequenceGames(batch, torch.float64)
    settings = {"game": "own", "actions": len(games.legal), "algorithm": algorithm, "width": 2}
    model = models.Model.untrained(configure(settings))
    torch.nn.init.constant_(model.network.double().head.bias, -1e3)
    play = SelfPlay(model, games)
    with torch.no_grad():
        for _ in range(6):
            play.step()
    expected = [solve(game, algorithm[1:], iterations=6).exploitability for game in batch]
    assert games.exploitability(play.average()).tolist() == approx(expected, abs=1e-9)


def test_a_solvers_strategy_has_the_same_exploitability_here():
    solution = solve(read_game("openspiel:kuhn_poker"), iterations=5)
    games = SequenceGames([solution.game], torch.float64)
    strategy = games.table(list(map(probabilities_of, solution.game.players, solution.plans)))
    assert float(games.exploitability(strategy)) == approx(solution.exploitability, abs=1e-12)


@pytest.mark.parametrize("algorithm", VARIANTS)
def test_each_network_learns(algorithm):
    settings = {"width": 8, "horizon": 2, "warmup": 12, "learning_rate": 0.03, "entropy": 0}
    config = configure({"game": "own", "actions": 2, "algorithm": algorithm, **settings})
    trainer = Trainer(models.Model.untrained(config), own=own_distribution(DRAW))
    before = trainer.validate()
    assert not any(trainer.step().skipped for _ in range(25))
    assert trainer.validate() < 0.8 * before


def test_training_stops_resumes_and_is_evaluated_beside_a_rule_of_ones_own(metacfr, go_on):
    train = "train", "--game", DRAW, "--config", "tiny.yaml", "--epochs", 3
    metacfr(*train, "--out", "whole.safetensors")
    go_on(metacfr(*train, "--out", "parts.safetensors", "--time", 1e-6))
    whole, parts = (models.load(f"{name}.safetensors").network for name in ("whole", "parts"))
    assert all(map(torch.equal, whole.parameters(), parts.parameters()))
    assert b"test_own_games" not in Path("whole.safetensors").read_bytes()

    Path("Rules_to_evaluate.py").write_text(
        "import solver\n"
        "Plus = solver.update_rule('a', lambda _: 0, lambda r, R, t: ((R + r).clip(0),) * 2)\n"
        "plus = solver.coefficient_rule('b', plus=True)\n"
    )
    names = "cfr+", "Rules_to_evaluate:plus:alternating", "Rules_to_evaluate:Plus"
    few = "--games", 2, "--iterations", 4, "--json", "--algorithms"
    own = "--game", DRAW, "--model", "whole.safetensors", "--out", "figures"
    for entered, flags in (
        ((*names, "npcfr"), own),
        (names, ("--game", "uniform_matrix_game")),
        (names[:2], ()),
    ):
        data = json.loads(metacfr("evaluate", *flags, *few, ",".join(entered)).stdout)["algorithms"]
        assert list(data) == list(entered) and len(data["cfr+"]["exploitability"]) == 4
        for name in set(names) & set(entered):
            for curve in {"exploitability", "regret_bound"} & set(data["cfr+"]):
                assert data[name][curve] == approx(data["cfr+"][curve], abs=1e-6)
    kinds = "-exploitability.png", "-prediction.png", "-regret.png", ".json"
    assert sorted(path.name for path in Path("figures").iterdir()) == [f"own{k}" for k in kinds]


def test_a_fixed_set_of_training_games_is_drawn_once(monkeypatch):
    own, drawn = own_distribution(DRAW), []
    monkeypatch.setattr(own, "game", lambda *key: drawn.append(key) or own.first)
    settings = {"game": "own", "actions": 2, "width": 2, "horizon": 1, "batch": 8}
    for training_games, expected in (3, range(3)), (0, range(16)):
        drawn.clear()
        model = models.Model.untrained(configure(settings | {"training_games": training_games}))
        trainer = Trainer(model, own=own)
        trainer.step(), trainer.step()
        assert sorted(drawn) == [(Stream.TRAINING, 0, index) for index in expected]


def test_a_released_model_of_ones_own_games_plays_as_it_did():
    model = models.load(RELEASED)
    own = own_distribution(DRAW)
    own.require_trained(model.config.tree, RELEASED)
    assert Trainer(model, own=own).validate() == approx(model.history.validation[-1][1], rel=1e-4)


def write_folder(count):
    Path("games").mkdir()
    text = (ROOT / "examples" / "one-card.efg").read_text()
    for index in range(count):
        Path(f"games/{index:02}.efg").write_text(
            text.replace("2, -2", f"{index + 2}, -{index + 2}")
        )


def test_a_folder_keeps_its_three_uses_apart(metacfr):
    write_folder(11)
    own = own_distribution("games")
    used = [{own.game(stream, 0, i).payoff_range - 4 for i in range(99)} for stream in Stream]
    assert used == [{2, 3, 4, 6, 7, 8, 9}, {1}, {0, 5, 10}]
    metacfr("train", "--game", "games", "--config", "tiny.yaml", "--epochs", 1)
    flags = "--game", "games", "--model", "own-npcfr.safetensors", "--iterations", 2
    assert "games, mean of 3 unseen games" in metacfr("evaluate", *flags).stdout


def test_a_folder_whose_trees_differ_names_the_file_and_the_infostate(metacfr):
    write_folder(3)
    Path("games/02.efg").write_text(Path("games/02.efg").read_text().replace('"fold"', '"run"'))
    error = metacfr("train", "--game", "games", code=2).stderr
    assert "02.efg has another tree" in error and "'facing a bet' has the actions" in error


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["evaluate", "--game", DRAW.replace("draw", "unsteady")], "infostate 'facing' has the"),
        (["train", "--game", "math:pi"], "not a function"),
        (["train", "--game", "builtins:id"], "what build_game returns, not int"),
        (["train", "--game", "os:getcwd"], "not a function of one argument"),
        (["train", "--game", DRAW.replace("draw", "crashing")], "OpenSpiel crashed"),
        (["train", "--game", "openspiel:goofspiel(num_cards=-1)"], "names one game"),
        (["train", "--game", "openspiel:kuhn_poker"], "names one game"),
        (["evaluate", "--game", "gmaes"], "Nor is it a folder"),
        (["train", "--game", "."], "at least 3"),
        (["train", "--config", "code.yaml"], "game: 'os:abort' is not known"),
        (["train", "--config", RELEASED], "add --game"),
        (["train", "--resume", "own.safetensors"], "add --game"),
        (["train", "--resume", "own.safetensors", "--game", DRAW[:-4] + "wider"], "another tree"),
        (["evaluate", "--model", RELEASED], "add --game"),
        (["evaluate", "--model", RELEASED, "--game", DRAW[:-4] + "wider"], "another tree"),
        (["evaluate", "--model", RELEASED, "--game", "uniform_matrix_game"], "cannot play"),
        (["evaluate", "--game", DRAW, "--algorithms", "noa"], "no shipped noa"),
    ],
)
def test_bad_input_exits_with_2_and_the_mend(metacfr, words, message):
    Path("code.yaml").write_text("game: os:abort")
    shutil.copy(RELEASED, "own.safetensors")
    assert message in metacfr(*words, code=2).stderr


@pytest.mark.parametrize("name", ["leduc", "liars-dice"])
def test_an_examples_config_runs_its_whole_schedule(name):
    config = configure(yaml.safe_load((ROOT / "examples" / f"{name}.yaml").read_text()))
    assert config.algorithm == "npcfr+" and config.epochs == config.warmup + config.decay


class Usual:
    """Draws the fair game, with Leduc's bets of 2 and 4."""

    def uniform(self, least, most):
        return (least + most) / 2

    def dirichlet(self, weights):
        return np.array(weights) / sum(weights)


@pytest.mark.parametrize(
    ("example", "name"),
    [(distributions.leduc, "leduc_poker"), (distributions.liars_dice, "liars_dice(dice_sides=4)")],
)
def test_an_example_keeps_its_tree_and_at_its_mean_is_openspiels_game(example, name):
    usual, drawn = example(Usual()), example(np.random.default_rng(0))
    assert usual.tree_checksum == drawn.tree_checksum and not usual.same_as(drawn)
    ours, theirs = (solve(g, "cfr+", iterations=2) for g in (usual, read_game(f"openspiel:{name}")))
    assert (ours.value, ours.exploitability) == approx((theirs.value, theirs.exploitability))
