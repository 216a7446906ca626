import sys
from contextlib import ExitStack

import pytest
from typer.testing import CliRunner

from pigwatch import analysis
from pigwatch.cli import app
from pigwatch.errors import PigwatchError
from pigwatch.store import Store
from pigwatch.store.pig_runs import logged_runs
from pigwatch.store.writer import write_readings
from tests.support.fleets import Fleet, assert_same_windows, ms, stored_windows
from tests.support.processes import Server, free_port


@pytest.fixture
def fleet(tmp_path):
    return Fleet(tmp_path, "north", "south", "east")


@pytest.fixture
def pigwatch(fleet, database_url):
    def run(*arguments):
        options = ["--config", str(fleet.path), "--db", database_url]
        return CliRunner().invoke(app, [*arguments, *options], catch_exceptions=False).stderr

    return run


def test_analyze_says_what_it_did(pigwatch, store, fleet):
    assert "no readings to analyse" in pigwatch("analyze")
    write_readings(store, [fleet.readings])
    assert "Analysed 432 windows of 3 segments" in pigwatch("analyze")
    assert "up to date" in pigwatch("analyze")


def test_analyze_fails_if_a_segment_does_and_names_it(pigwatch, store, fleet, monkeypatch):
    write_readings(store, [fleet.readings[fleet.readings["tag"].str.startswith("east")]])
    monkeypatch.setattr(analysis, "analyze", lambda *_: 1 / 0)
    with pytest.raises(PigwatchError, match="1 segment failed:\n  east: ZeroDivisionError"):
        pigwatch("analyze")


def test_local_processes_give_the_same_results(pigwatch, store, fleet):
    write_readings(store, [fleet.readings])
    assert "432 windows" in pigwatch("analyze", "--workers", "2")
    assert_same_windows(stored_windows(store), fleet.undisturbed())


@pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)
def test_a_dask_cluster_gives_the_same_results(pigwatch, store, fleet, tmp_path):
    distributed = pytest.importorskip("distributed")
    write_readings(store, [fleet.readings])

    def dask(*arguments, port_option):
        port = free_port()
        options = [port_option, port, "--host", "127.0.0.1", "--no-dashboard"]
        options += ["--dashboard-address", f"127.0.0.1:{free_port()}"]
        return Server([sys.executable, "-m", "dask", *arguments, *options], port, cwd=tmp_path)

    with ExitStack() as running:
        scheduler = running.enter_context(dask("scheduler", port_option="--port"))
        address = f"tcp://127.0.0.1:{scheduler.port}"
        worker = ("worker", address, "--nthreads", "1", "--no-nanny")
        for _ in range(2):
            running.enter_context(dask(*worker, port_option="--worker-port"))
        client = running.enter_context(distributed.Client(address))
        client.wait_for_workers(2)
        assert "432 windows" in pigwatch("analyze", "--dask", address)
        assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    assert_same_windows(stored_windows(store), fleet.undisturbed())


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_an_absent_dask_scheduler_is_named(pigwatch, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("pigwatch.jobs.workers._DASK_PATIENCE_SECONDS", 0.2)
    with pytest.raises(PigwatchError, match="cannot reach the Dask scheduler at tcp://127"):
        pigwatch("analyze", "--dask", f"tcp://127.0.0.1:{free_port()}")


def test_a_pig_run_is_logged_in_the_configured_zone_and_can_be_removed(
    pigwatch, fleet, database_url
):
    fleet.edit('"UTC"', '"Europe/Warsaw"')
    said = pigwatch("log-pig-run", "north", "2025-07-01 14:30", "--note", "brush")
    assert "2025-07-01T14:30:00+02:00" in said
    with Store.open(database_url) as store:
        (run,) = logged_runs(store)
        assert (run.segment, run.time_ms, run.note) == ("north", ms("2025-07-01 12:30"), "brush")
        with pytest.raises(PigwatchError, match="the nearest is 2025-07-01T14:30"):
            pigwatch("log-pig-run", "north", "2025-07-01", "--remove")
        pigwatch("log-pig-run", "north", "2025-07-01T12:30:00Z", "--remove")
        assert logged_runs(store) == []
