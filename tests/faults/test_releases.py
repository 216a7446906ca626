import pytest
from sqlalchemy import text

from pigwatch.jobs.cycle import analyze_fleet
from pigwatch.store import StoreError, schema
from pigwatch.store.writer import write_readings
from tests.support.fleets import assert_same_windows, stored_windows
from tests.support.processes import run_pigwatch


def set_revision(store, revision):
    with store.writing() as connection:
        connection.execute(text(f"UPDATE {schema.VERSION_TABLE} SET version_num = '{revision}'"))


def test_a_database_from_a_newer_release_is_refused_and_left_alone(store, fleet, options):
    write_readings(store, [fleet.readings])
    set_revision(store, "9000")
    for command in (["analyze"], ["serve", "--port", "0"]):
        done = run_pigwatch(*command, *options, check=False)
        assert done.returncode == 1
        assert "made by a newer release of Pigwatch" in done.stderr
    with pytest.raises(StoreError, match="newer release"):
        store.ping()  # as a server that was already running finds out
    assert stored_windows(store).empty
    set_revision(store, schema.REVISION)
    analyze_fleet(store, fleet.config)
    assert_same_windows(stored_windows(store), fleet.undisturbed())
