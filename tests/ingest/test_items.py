from datetime import UTC, datetime

import pytest

from pigwatch.ingest.items import Item, read_items
from tests.support.exports import as_rows, import_config, instant

NOON = instant("2025-03-14T12:00Z")


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    return import_config(tmp_path_factory.mktemp("items"), "Europe/Berlin")


def test_every_form_of_time_gives_the_same_instant(config):
    times = [
        *(NOON, NOON // 1000, NOON / 1000, NOON * 1000, NOON * 10**6, str(NOON)),
        *("2025-03-14T12:00:00Z", "2025-03-14 13:00", datetime(2025, 3, 14, 12, tzinfo=UTC)),
    ]
    found = read_items([Item(" p1", time, 70) for time in times], config)
    assert as_rows([found.frame]) == [("P1", NOON, 70, True)] * len(times)


@pytest.mark.parametrize(
    ("value", "quality", "expected"),
    [
        ("70.125", None, (70.125, True)),
        ("70,5", 192, (70.5, True)),
        (70, False, (70, False)),
        ("I/O Timeout", True, (None, False)),
        (None, None, (None, False)),
        (True, None, (None, False)),
        (10**400, None, (None, False)),
    ],
)
def test_what_is_no_good_number_is_kept_as_a_bad_sample(config, value, quality, expected):
    assert (
        as_rows([read_items([Item("P1", NOON, value, quality)], config).frame])[0][2:] == expected
    )


@pytest.mark.parametrize(
    ("item", "reason"),
    [
        (Item("X", NOON, 1), "not configured"),
        (Item("\ud800", NOON, 1), "not configured"),
        (Item(["P1"], NOON, 1), "no tag"),
        (Item("P1", None, 1), "no readable time"),
        (Item("P1", "\ud800", 1), "no readable time"),
        (Item("P1", 1e300, 1), "no readable time"),
        (Item("P1", "2199-01-01", 1), "in the future"),
        (Item("P1", "04/03/2025 06:00", 1), "day and month"),
        (Item("P1", "2025-10-26 02:30", 1), "repeats in autumn"),
        (Item("P1", NOON, "1,234"), "thousands mark"),
        (Item("P1", NOON, [1]), "not a single number"),
        (Item("P1", NOON, 1, 0), "depends on the system"),
    ],
)
def test_a_failed_item_says_why_and_spares_the_others(config, item, reason):
    found = read_items([Item("P2", "2025-03-14T12:00Z", 61), item], config)
    assert as_rows([found.frame]) == [("P2", NOON, 61, True)]
    assert [(failure.index, reason in failure.reason) for failure in found.failures] == [(1, True)]


def test_no_items_give_no_readings(config):
    assert read_items([], config).frame.empty
