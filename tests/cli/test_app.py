from importlib.metadata import version

import pytest
from typer.testing import CliRunner

from pigwatch.cli import app


def test_the_version_is_that_of_the_installed_package():
    done = CliRunner().invoke(app, ["--version"])
    assert (done.exit_code, done.stdout) == (0, f"pigwatch {version('pigwatch')}\n")


@pytest.mark.parametrize("command", ["import", "report", "serve", "calc profile"])
def test_help_shows_flags_without_a_value(command):
    shown = CliRunner().invoke(app, [*command.split(), "--help"]).stdout
    assert "--config" in shown
    assert not any(word in shown for word in ("<bool>", "...}..."))
