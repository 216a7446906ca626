from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from sqlalchemy import text

from pigwatch.store import Store
from pigwatch.store.writer import Written, write_readings
from tests.support.fleets import ms, rows_of


@pytest.fixture
def store(postgresql_url):
    with Store.open(postgresql_url) as store:
        yield store


def frame(tag, *times):
    return pd.DataFrame({"tag": tag, "time_ms": list(map(ms, times)), "value": 1.0, "good": True})


def counts(store):
    return dict(
        rows_of(store, text("SELECT tableoid::regclass::text, count(*) FROM readings GROUP BY 1"))
    )


def test_each_month_with_readings_has_a_partition(store):
    times = ["1995-06-01", "2024-12-31 23:59:59.999", "2025-01-01", "2025-01-31"]
    write_readings(store, [frame("P", *times)])
    assert counts(store) == {"readings_1995_06": 1, "readings_2024_12": 1, "readings_2025_01": 2}


def test_a_long_import_does_not_hold_up_a_writer_that_opens_a_new_month(store):
    def long_import():
        yield frame("P", "2025-01-01")
        assert write_readings(store, [frame("P", "2025-02-02")]) == Written(new=1)
        assert counts(store) == {"readings_2025_02": 1}
        yield frame("P", "2025-02-01", "2025-02-02")

    assert write_readings(store, long_import()) == Written(new=2, unchanged=1)


def test_writers_may_open_the_same_months_at_once(store):
    months = [f"2025-{month:02}-01" for month in range(1, 13)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda tag: write_readings(store, [frame(tag, *months)]), "PQRS"))
    assert list(counts(store).values()) == [4] * 12
