from benchmarks import subsets
from benchmarks.checkouts import write_spot
from solver import Spot
from solver.batch.selection import distinct_flops
from solver.batch.textures import with_texture
from tests.benchmarks.running import reported


def test_the_flops_are_searched_once_and_set_beside_a_subset(tmp_path, monkeypatch):
    flops = with_texture(distinct_flops(), "ten-high,two-tone,unpaired")[:20]
    (boards := tmp_path / "flops.txt").write_text("\n".join(name for name, _ in flops))
    spot = Spot("2c3d4h", oop="AA,AKs,76s", ip="JJ,AKs,T9s", pot=10, stack=10)
    monkeypatch.setattr(subsets, "ALL_FLOPS", boards)
    monkeypatch.setattr(subsets, "SIZES", (16,))
    monkeypatch.setattr(subsets, "TEXTURES", ("ten-high", "unpaired"))
    monkeypatch.setattr(subsets, "_LEAST_OF_A_TEXTURE", 20)
    path = write_spot(tmp_path / "spot.json", spot)
    words = path, "--keep", tmp_path / "kept", "--iterations", 4, "--draws", 5
    whole, textures = rows = reported(subsets, tmp_path, *words)
    assert (whole["whole"], textures["whole"]) == ("all", "2 textures")
    assert 0 < whole["EV subset"] < whole["EV random"]
    monkeypatch.delattr(subsets, "run_batch")
    assert reported(subsets, tmp_path, *words) == rows
