import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pigwatch.config import load_config
from pigwatch.ingest.items import Item, read_items
from pigwatch.ingest.live.messages import MAX_MESSAGE_BYTES, MessageError, read_message
from pigwatch.ingest.tags import TagIndex
from tests.support.sources import START_MS, TAGS, configure

SECONDS = START_MS // 1000
KEPWARE = {
    "timestamp": START_MS + 999,
    "values": [{"id": "PT-101", "v": "71.5", "q": True, "t": START_MS}],
}
TELEGRAF = {"name": "gas", "tags": {"host": "a"}, "fields": {"PT-101": 71.5}, "timestamp": SECONDS}


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    return load_config(configure(tmp_path_factory.mktemp("plant"), None))


def items(body, topic="plant/gas", tags=TAGS):
    payload = body if isinstance(body, bytes) else json.dumps(body).encode()
    return read_message(topic, payload, TagIndex(tags))


def readings(body, config, topic="plant/gas"):
    found = read_items(items(body, topic), config)
    assert found.failures == []
    return list(found.frame.itertuples(index=False, name=None))


@pytest.mark.parametrize(
    "body",
    [
        {"tag": "PT-101", "time": "2025-01-01T01:00:00+01:00", "value": 71.5},
        [{"TagName": "pt-101", "Timestamp": START_MS, "Value": 71.5, "Quality": "Good"}],
        {"readings": [{"tag": "PT-101", "time": SECONDS, "value": 71.5}]},
        {"timestamp": SECONDS, "PT-101": 71.5},
        KEPWARE,
        [KEPWARE],
        {"timestamp": START_MS, "values": [{"id": "PT-101", "v": 71.5}]},
        {"timestamp": START_MS, "values": {"PT-101": 71.5}},
        TELEGRAF,
        {"metrics": [TELEGRAF | {"timestamp": SECONDS * 10**9}]},
        TELEGRAF | {"tags": {"id": "PT-101"}, "fields": {"value": 71.5}},
        TELEGRAF | {"name": "PT-101", "fields": {"value": 71.5}},
        TELEGRAF | {"fields": {"PT-101": 71.5, "Quality": "OK (0x0)"}},
    ],
)
def test_every_form_gives_the_same_reading(body, config):
    assert readings(body, config) == [("PT-101", START_MS, 71.5, True)]


@pytest.mark.parametrize(
    "body",
    [
        {"values": [{"id": "PT-101", "v": 71.5, "q": False, "t": START_MS}]},
        {"timestamp": SECONDS, "quality": "Bad", "PT-101": 71.5},
        {"timestamp": SECONDS, "quality": "Bad", "values": [{"id": "PT-101", "v": 71.5}]},
        TELEGRAF | {"fields": {"PT-101": 71.5, "Quality": "StatusBadSensorFailure (0x808C0000)"}},
        TELEGRAF | {"tags": {"quality": "bad"}},
    ],
)
def test_a_bad_quality_makes_a_bad_sample(body, config):
    assert readings(body, config) == [("PT-101", START_MS, 71.5, False)]


def test_the_topic_names_the_tag_where_the_payload_does_not(config):
    body = {"value": 71.5, "ts": START_MS}
    assert readings(body, config, "plant/north/PT-101") == [("PT-101", START_MS, 71.5, True)]
    assert items(b"71.5\n", "a/b/c", ["c", "b/c"]) == [Item("b/c", None, "71.5")]


def test_telegraf_fields_of_one_name_are_told_apart_by_their_labels():
    metrics = [TELEGRAF | {"tags": {"site": site}, "fields": {"p": 1}} for site in ("in", "out")]
    assert [item.tag for item in items(metrics, tags=["in.p", "out.p"])] == ["in.p", "out.p"]


def test_a_list_of_bare_values_is_not_taken_for_readings_of_one_instant(config):
    found = read_items(items({"time": SECONDS, "values": [1, 2]}, "PT-101"), config)
    assert (len(found.frame), len(found.failures)) == (0, 2)


def test_an_entry_with_no_value_is_one_failure_in_its_place(config):
    good = {"tag": "PT-101", "time": SECONDS, "value": 1}
    found = read_items(items([{}, good, {"time": 1}, {"tag": "PT-201", "time": SECONDS}]), config)
    assert [failure.index for failure in found.failures] == [0, 2, 3]
    assert found.failures[-1].tag == "PT-201"


def test_an_empty_message_holds_nothing():
    assert items(b"") == []


@pytest.mark.parametrize(
    ("payload", "reason"),
    [
        (b"\x08\x96\x01", "not UTF-8"),
        (b'{"tag": "PT', "not valid JSON"),
        (b"[" * 100_000, "not valid JSON"),
        (b" " * (MAX_MESSAGE_BYTES + 1), "over the limit of 10 MB"),
    ],
    ids=["binary", "cut", "deep", "large"],
)
def test_an_unreadable_message_says_why(payload, reason):
    with pytest.raises(MessageError, match=reason):
        items(payload)


KEYS = ["tag", "time", "value", "q", "values", "fields", "tags", "name", "PT-101"]
WORDS = ["PT-101", "2025-01-01 00:00", "1/2/2025", "1,234", "9999-99-99", "\ud800"]
ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.sampled_from(WORDS),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(KEYS), inner),
    max_leaves=10,
)


@settings(derandomize=True, deadline=None, max_examples=200, database=None)
@given(ANY_JSON)
def test_each_item_of_any_json_is_a_reading_or_a_failure(config, body):
    offered = items(body, "PT-101")
    found = read_items(offered, config)
    assert len(found.frame) + len(found.failures) == len(offered)
