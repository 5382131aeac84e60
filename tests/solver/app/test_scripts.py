"""How the app's scripts depend on each other."""

import graphlib
import re
import tomllib
from pathlib import Path

import pytest

import solver

PACKAGE = Path(solver.__file__).parent
IMPORT = re.compile(r"""(?:\bfrom|\bimport\(?)\s*["'](\.[^"']+)["']""")


def order_of(scripts):
    """Raises if there is a cycle. `scripts` has each text by its address, as in `app/main.js`."""

    def address(importer, name):
        return name[3:] if name.startswith("../") else importer.split("/")[0] + name[1:]

    graph = {
        importer: {address(importer, name) for name in IMPORT.findall(text)}
        for importer, text in scripts.items()
    }
    return list(graphlib.TopologicalSorter(graph).static_order())


def test_a_wheel_takes_every_file_of_the_pages():
    project = tomllib.loads((PACKAGE.parent / "pyproject.toml").read_text("utf-8"))
    patterns = project["tool"]["setuptools"]["package-data"]["*"]
    files = list(PACKAGE.glob("*/assets/*"))
    assert files and [path for path in files if not any(map(path.match, patterns))] == []


def test_no_script_imports_itself_by_any_way_round():
    scripts = {
        f"{package}/{path.name}": path.read_text("utf-8")
        for package in ("app", "view", "review", "batch")
        for path in (PACKAGE / package / "assets").glob("*.js")
    }
    assert set(order_of(scripts)) == set(scripts)
    scripts["view/common.js"] += 'import {\n  app,\n} from "../app/session.js";'
    with pytest.raises(graphlib.CycleError):
        order_of(scripts)
