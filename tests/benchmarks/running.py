"""Running a benchmark's command in the tests' own process."""

import json
import shlex
import sys

from click.testing import CliRunner


def printing(answer):
    """An external solver that gives this answer."""
    return shlex.join([sys.executable, "-Sc", f"print({json.dumps(answer)!r})"])


def reported(benchmark, folder, *arguments):
    """The rows that a run which must succeed writes as JSON."""
    arguments = [*arguments, "--json", folder / "out.json"]
    result = CliRunner().invoke(benchmark.main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return json.loads((folder / "out.json").read_text())["rows"]
