"""Run the examples of the README and of every page under docs/.

A page runs top to bottom in an empty folder that holds a copy of examples/. The words after a
fence decide what happens to its block:

    sh, python   run; Python blocks share one namespace
    pycon        run as a doctest
    file=NAME    written to that file, for later blocks
    slow         not run; `metacfr` flags must exist and Python must compile
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import cli

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w+)([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\((?!https?://)([^)#]*)(?:#([^)]+))?\)")
METACFR = re.compile(r"(?:\bmetacfr|-m cli) (\w+)([^|&;>\n]*)")
CODE_PATH = re.compile(r"`((?:[\w.-]+/)+[\w.-]*|[\w-]+\.(?:py|js|css))`")
SOURCE = re.compile(r"(solver|metalearn|tests|benchmarks|examples|docs)/.*|.*\.(py|js|css)")
SHELL_SYNTAX = re.compile(r"[|&;<>$*`]")

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def commands(block):
    lines = block.replace("\\\n", " ").splitlines()
    return [line for line in lines if line.strip() and not line.startswith("#")]


def run_shell(block, metacfr):
    lines = commands(block)
    if all(line.startswith("metacfr ") and not SHELL_SYNTAX.search(line) for line in lines):
        for line in lines:
            metacfr(*shlex.split(line, comments=True)[1:])
        return
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    subprocess.run(
        ["bash", "-euo", "pipefail", "-c", block],
        env={**os.environ, "PATH": path},
        check=True,
        timeout=300,
    )


def check_flags(block):
    for name, rest in METACFR.findall("\n".join(commands(block))):
        known = {flag for param in cli.main.commands[name].params for flag in param.opts}
        used = {word.split("=")[0] for word in shlex.split(rest, comments=True) if word[:2] == "--"}
        assert used <= known | {"--help"}, f"metacfr {name}{rest}"


def run_doctest(block, namespace, page):
    test = doctest.DocTestParser().get_doctest(block, namespace, page.name, str(page), 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(test, clear_globs=False).failed == 0
    namespace.update(test.globs)


@every_page
def test_examples_run(page, metacfr, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for language, marks, block in FENCE.findall(page.read_text(encoding="utf-8")):
        slow = "slow" in marks.split()
        if name := re.search(r"file=(\S+)", marks):
            Path(name[1]).write_text(block, encoding="utf-8")
        elif language in ("sh", "bash"):
            check_flags(block)
            if not slow:
                run_shell(block, metacfr)
        elif language == "python":
            code = compile(block, page.name, "exec")
            if not slow:
                exec(code, namespace)
        elif language == "pycon":
            run_doctest(block, namespace, page)


def anchors(page):
    prose = FENCE.sub("", page.read_text(encoding="utf-8"))
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@every_page
def test_links_lead_somewhere(page):
    for path, anchor in LINK.findall(FENCE.sub("", page.read_text(encoding="utf-8"))):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def missing_paths(text, all_are_source=False):
    """A path may start at the root, or in a folder that the text has named before it."""
    folders, missing = [ROOT], []
    written = re.findall(r"file=(\S+)", text)
    for name in CODE_PATH.findall(FENCE.sub("", text)):
        found = [folder / name for folder in folders if (folder / name).exists()]
        folders += [path for path in found if path.is_dir()]
        if not found and name not in written and (all_are_source or SOURCE.fullmatch(name)):
            missing.append(name)
    return missing


@every_page
def test_source_paths_exist(page):
    assert missing_paths(page.read_text(encoding="utf-8"), page.stem == "map") == []


def test_a_path_under_the_wrong_folder_is_found_out():
    assert missing_paths("Under `metalearn/`: `games/matrix.py`") == ["games/matrix.py"]
    assert missing_paths("Under `metalearn/paper/`: `games/matrix.py`") == []


def test_every_flag_is_documented():
    manual = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)
    flags = {
        flag
        for command in cli.main.commands.values()
        for param in command.params
        for flag in param.opts
        if flag.startswith("--")
    }
    assert {flag for flag in flags if not re.search(rf"{flag}(?![\w-])", manual)} == set()
