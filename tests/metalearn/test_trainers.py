from pathlib import Path

from metalearn.trainers import output_path, read_settings


def test_settings_come_from_a_file_a_model_or_a_name_and_flags_win(tmp_path):
    (file := tmp_path / "settings.yaml").write_text("width: 3\nseed: 4")
    named = {"preset": file, "shipped": Path("ours.safetensors")}

    def read(source, **flags):
        return read_settings(source, ("width", "seed"), lambda p: {"of": str(p)}, named, **flags)

    assert read(None, seed=None) == {}
    assert read(file, seed=0)["seed"] == 0 and read("preset") == read(file, seed=None) != {}
    assert read("shipped") == {"of": "ours.safetensors"}
    assert read("yours.safetensors", seed=1) == {"of": "yours.safetensors", "seed": 1}


def test_a_default_name_overwrites_no_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("meta", "meta-2", "meta-3"):
        path = output_path(None, None, "meta")
        assert path == Path(f"{name}.safetensors")
        path.touch()
    assert [output_path(out, "old", "meta").name for out in ("new", None)] == ["new", "old"]
