"""Saves of every released format must keep opening, with the same meaning.

`python tests/solver/storage/test_versions.py` writes the files of the current version.
"""

from pathlib import Path

import numpy as np
import pytest

from solver import Solver, Spot, load, resume, save
from solver.storage.container import VERSION

FOLDER = Path(__file__).parent / "saves"
SIZES = {"turn": {"bet": "50%"}, "river": {"bet": "a"}}
SPOTS = {
    "river": Spot("2c2d2h3c3d", oop="AA,QQ,65s", ip="KK,JJ:0.5", pot=100, stack=400),
    "turn": Spot("JhTh4h2h", oop="AJs,88", ip="KQs,AKs", pot=20, stack=40, sizes=SIZES),
    "small": Spot("JhTh4h2h", oop="AJs,88", ip="KQs,AKs", pot=20, stack=40, sizes=SIZES),
}
ITERATIONS = 8


def solved(name):
    solver = Solver(SPOTS[name], "dcfr+")
    solver.step(ITERATIONS)
    return solver


@pytest.mark.parametrize("version", range(1, VERSION + 1))
@pytest.mark.parametrize("name", SPOTS)
def test_an_old_save_opens_and_resumes(name, version):
    path, fresh = FOLDER / f"{name}-v{version}.mcfr", solved(name)
    old, new = load(path), fresh.solution()
    assert old.spot == SPOTS[name] and old.iterations == ITERATIONS
    for line in ("", "check", "check/check/5d/check")[: 3 if name == "turn" else 2]:
        assert np.allclose(old.at(line).strategy, new.at(line).strategy, atol=1e-3)
        assert np.allclose(old.at(line).action_ev, new.at(line).action_ev, atol=0.05)
    if name != "small":
        resumed, straight = (solver.run(iterations=12) for solver in (resume(path), fresh))
        assert resumed.exploitability == pytest.approx(straight.exploitability, rel=1e-2)


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name in SPOTS:
        save(solved(name), FOLDER / f"{name}-v{VERSION}.mcfr", small=name == "small")
