"""The commands of docs/operations.md, run while an import is under way."""

import subprocess

from pigwatch.jobs.cycle import analyze_fleet
from pigwatch.jobs.pig_runs import log_pig_run
from pigwatch.store import Store
from pigwatch.store.pig_runs import logged_runs
from pigwatch.store.writer import write_readings
from pigwatch.times import DAY_MS
from tests.support.databases import postgresql_program
from tests.support.fleets import assert_same_windows, stored_windows
from tests.support.processes import find_binary


def back_up_and_restore(store, request, folder):
    """Returns the URL of the restored database."""
    if not store.is_postgresql:
        backup = [find_binary("sqlite3"), "pigwatch.db", "VACUUM INTO 'backup.db'"]
        subprocess.run(backup, cwd=folder, check=True)
        return f"sqlite:///{folder / 'backup.db'}"
    source = request.getfixturevalue("postgresql_url")
    target = request.getfixturevalue("shared_cluster").new_database()
    for program, *arguments in [
        ["pg_dump", "--format=custom", "--file=pigwatch.dump", source],
        ["pg_restore", "--single-transaction", "--no-owner", "--dbname", target, "pigwatch.dump"],
    ]:
        subprocess.run([postgresql_program(program), *arguments], cwd=folder, check=True)
    return target


def test_a_restored_backup_has_what_was_acknowledged_and_carries_on(
    store, fleet, request, tmp_path
):
    write_readings(store, [fleet.between(fleet.start_ms, fleet.end_ms - DAY_MS)])
    run = log_pig_run(store, fleet.config, "north", fleet.start_ms + DAY_MS, "foam")
    analyze_fleet(store, fleet.config)
    urls = []

    def long_import():
        yield fleet.readings
        urls.append(back_up_and_restore(store, request, tmp_path))

    written = write_readings(store, long_import())
    with Store.open(*urls) as restored:
        assert logged_runs(restored) == [run]
        assert_same_windows(stored_windows(restored), stored_windows(store))
        assert analyze_fleet(restored, fleet.config).segments == 0
        assert write_readings(restored, [fleet.readings]) == written
        later = log_pig_run(restored, fleet.config, "south", fleet.end_ms - DAY_MS)
        analyze_fleet(restored, fleet.config)
        runs = [(each.segment, each.time_ms, "") for each in (run, later)]
        assert_same_windows(stored_windows(restored), fleet.undisturbed(runs=runs))
