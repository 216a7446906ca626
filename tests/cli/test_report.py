import io
import json

import openpyxl
import pandas as pd
import pytest
from rich.console import Console
from typer.testing import CliRunner

from pigwatch.cli import app
from pigwatch.errors import PigwatchError
from tests.support.lines import simulate
from tests.support.processes import run_pigwatch


def pigwatch(config, *arguments):
    words = [*map(str, arguments), "--config", str(config)]
    return CliRunner().invoke(app, words, env={"PIGWATCH_DB": None}, catch_exceptions=False)


@pytest.fixture(scope="module")
def line():
    return simulate("north", days=2, efficiency=0.95)


@pytest.fixture
def imported(line, tmp_path):
    config, readings = line.write(tmp_path)
    pigwatch(config, "import", readings)
    return config


@pytest.fixture
def analysed(imported):
    pigwatch(imported, "analyze")
    return imported


def test_standard_output_holds_only_the_report(analysed):
    done = run_pigwatch("report", "windows", "--format", "csv", "--config", analysed)
    windows = pd.read_csv(io.StringIO(done.stdout))
    assert len(windows) >= 48
    assert windows["efficiency"].median() == pytest.approx(0.95, abs=0.01)
    assert done.stderr == ""


def test_a_report_says_when_readings_wait_to_be_analysed(imported):
    result = pigwatch(imported, "report", "windows", "--format", "json")
    assert json.loads(result.stdout) == []
    assert "north are behind" in result.stderr


def test_a_report_says_when_the_configuration_has_changed(analysed):
    analysed.write_text(analysed.read_text().replace("\ngas = ", "\ndue_below = 0.97\ngas = "))
    assert "pigwatch analyze" in pigwatch(analysed, "report", "status").stderr


def test_the_ending_of_the_output_file_chooses_the_format(analysed, tmp_path):
    result = pigwatch(analysed, "report", "summary", "--by", "month", "-o", tmp_path / "a.xlsx")
    assert result.stdout == ""
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").active["B2"].value == "2026-01"


def test_a_failed_report_leaves_an_earlier_file_alone(analysed, tmp_path, monkeypatch):
    def fail_midway(*arguments):
        arguments[-1].write(b"half")
        raise PigwatchError("the database went away")

    monkeypatch.setattr("pigwatch.reports.export.export", fail_midway)
    earlier = tmp_path / "reports" / "a.csv"
    earlier.parent.mkdir()
    earlier.write_text("whole")
    with pytest.raises(PigwatchError):
        pigwatch(analysed, "report", "windows", "--output", earlier)
    assert [path.read_text() for path in earlier.parent.iterdir()] == ["whole"]


def test_a_file_that_cannot_be_written_is_named(imported, tmp_path):
    with pytest.raises(PigwatchError, match=r"cannot write .*nowhere"):
        pigwatch(imported, "report", "status", "--output", tmp_path / "nowhere" / "a.csv")


def test_an_ending_that_names_no_format_is_refused(imported, tmp_path):
    with pytest.raises(PigwatchError, match=r"cannot write a \.pdf file"):
        pigwatch(imported, "report", "-o", tmp_path / "status.pdf")
    assert not (tmp_path / "status.pdf").exists()


def test_a_run_logged_now_is_reported_at_the_present_time(imported):
    before = pd.Timestamp.now("UTC").floor("s")
    pigwatch(imported, "log-pig-run", "north", "now")
    runs = pd.read_csv(io.StringIO(pigwatch(imported, "report", "pig-runs", "--format=csv").stdout))
    assert before <= pd.Timestamp(runs["time"].item()) <= pd.Timestamp.now("UTC")


def test_a_terminal_gets_each_reason_wrapped_under_its_segment(analysed, monkeypatch):
    screen = io.StringIO()
    terminal = Console(file=screen, force_terminal=True, color_system=None, width=40, height=24)
    monkeypatch.setattr("pigwatch.cli.report.output", terminal)
    pigwatch(analysed, "report")
    name, *reason = screen.getvalue().split("\n\n")[1].splitlines()
    assert name == "north"
    assert len(reason) > 1
    assert all(text.startswith("  ") and len(text) <= 40 for text in reason)


@pytest.mark.parametrize("width", [80, 120])
@pytest.mark.parametrize("kind", ["status", "windows", "summary"])
def test_a_table_fits_the_terminal_with_every_figure_whole(analysed, monkeypatch, kind, width):
    whole = pigwatch(analysed, "report", kind).stdout
    screen = io.StringIO()
    terminal = Console(file=screen, force_terminal=True, color_system=None, width=width, height=24)
    monkeypatch.setattr("pigwatch.cli.report.output", terminal)
    pigwatch(analysed, "report", kind)
    lines = screen.getvalue().splitlines()
    assert max(map(len, lines)) <= width
    assert set(lines[2].split()) <= set(whole.splitlines()[2].split())


def test_making_a_new_database_is_mentioned_once(line, tmp_path):
    config, _ = line.write(tmp_path)
    assert "a new, empty one" in pigwatch(config, "report").stderr
    assert "a new, empty one" not in pigwatch(config, "report").stderr
