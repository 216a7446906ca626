import sys

import pytest

from pigwatch.errors import PigwatchError
from pigwatch.store import Store
from tests.support.mosquitto import Mosquitto, plain
from tests.support.processes import free_port, wait_until
from tests.support.sources import configure, csv_text, expect_stored, running, series

FOLDER = 'type = "folder"\npath = "drop"\nsettle = "0.1 s"'


def test_two_servers_share_one_session_and_the_second_takes_over(tmp_path, store):
    with Mosquitto(tmp_path) as broker, Store.open(store.url) as other_store:
        config = configure(tmp_path, broker.source())
        with (
            running(store, config) as first,
            running(other_store, config, connected=False) as second,
        ):
            wait_until(lambda: second.statuses() == [], "the second stands by")
            broker.publish(plain(series(0, 50)))
            expect_stored(store, series(0, 50))
            assert broker.log.count(" as pigwatch-plant-") == 1
            first.stop()
            broker.publish(plain(series(50, 100)))
            expect_stored(store, series(0, 100))
            assert second.wait_for(lambda status: status.stored >= 50).stored == 50


def test_two_servers_on_one_folder_keep_each_file_once(tmp_path, store):
    config = configure(tmp_path, FOLDER)
    with (
        Store.open(store.url) as other_store,
        running(store, config) as first,
        running(other_store, config, connected=False),
    ):
        for number in range(20):
            draft = tmp_path / "drop/next.tmp"
            draft.write_text(csv_text(series(number, number + 1)))
            draft.rename(draft.with_name(f"{number}.csv"))
            if number == 10:
                expect_stored(store, series(0, 11))
                first.stop()
        expect_stored(store, series(0, 20))
    kept = sorted(path.name for path in tmp_path.glob("drop/imported/*/*"))
    assert kept == sorted(f"{number}.csv" for number in range(20))


def test_a_source_waits_for_a_database_that_is_away_at_the_start(tmp_path, own_cluster):
    url = own_cluster.new_database()
    own_cluster.stop()
    (tmp_path / "drop").mkdir()
    (tmp_path / "drop/day.csv").write_text(csv_text(series(0, 5)))
    with (
        Store(url) as store,
        running(store, configure(tmp_path, FOLDER), connected=False) as sources,
    ):
        assert "is unavailable" in sources.wait_for_problem()
        own_cluster.start()
        sources.wait_until_connected()
        expect_stored(store, series(0, 5))


def test_sources_follow_an_edited_configuration(tmp_path, sqlite_url):
    config = configure(tmp_path, None)
    with Store.open(sqlite_url) as store, running(store, config, connected=False) as sources:
        assert sources.statuses() == []
        configure(tmp_path, FOLDER)
        sources.wait_until_connected()
        configure(tmp_path, FOLDER.replace("drop", "other"))
        wait_until((tmp_path / "other").exists, "the other folder is watched")
        configure(tmp_path, None)
        wait_until(lambda: sources.statuses() == [], "the source is gone")


@pytest.mark.parametrize(
    ("module", "keys", "package"),
    [
        ("mqtt", 'type = "mqtt"\nurl = "mqtt://127.0.0.1:{}"\ntopics = ["#"]', "paho-mqtt"),
        (
            "opcua",
            'type = "opcua"\nurl = "opc.tcp://127.0.0.1:{}"\nnodes.PT-101 = "i=1"',
            "asyncua",
        ),
    ],
)
def test_a_missing_extra_is_named_at_the_start(
    tmp_path, sqlite_url, monkeypatch, module, keys, package
):
    monkeypatch.delitem(sys.modules, f"pigwatch.ingest.live.{module}", raising=False)
    monkeypatch.setitem(sys.modules, "paho.mqtt", None)
    monkeypatch.setitem(sys.modules, "asyncua", None)
    config = configure(tmp_path, keys.format(free_port()))
    expected = pytest.raises(PigwatchError, match=f"sources.plant: {package} is not installed")
    with Store.open(sqlite_url) as store, expected, running(store, config):
        pass
