from pathlib import Path

import pytest
from click.testing import CliRunner

import cli

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture(scope="session")
def metacfr():
    """Run the command line in this process and check its exit code."""

    def run(*args, code=0):
        result = CliRunner().invoke(
            cli.main, [str(arg) for arg in args], prog_name="metacfr", catch_exceptions=False
        )
        assert result.exit_code == code, result.output
        return result

    return run


@pytest.fixture(scope="session")
def toy():
    """AA and QQ against KK, where OOP may go all-in: EVs 75 and 25."""
    return EXAMPLES / "toy.yaml"
