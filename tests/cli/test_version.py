from importlib.metadata import version

from typer.testing import CliRunner

from pigwatch.cli import app


def test_the_version_is_that_of_the_installed_package():
    done = CliRunner().invoke(app, ["--version"])
    assert (done.exit_code, done.stdout) == (0, f"pigwatch {version('pigwatch')}\n")
