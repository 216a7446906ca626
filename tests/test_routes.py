"""The same readings give the same results, whichever way they come in."""

import csv
import gzip
import math

import pytest
from asyncua import ua
from typer.testing import CliRunner

from pigwatch.cli import app
from pigwatch.store import Store
from pigwatch.times import from_ms, to_ms
from tests.support.lines import simulate
from tests.support.mosquitto import Mosquitto
from tests.support.opcua import OpcUaServer
from tests.support.processes import serving
from tests.support.sources import expect_stored, running


def pigwatch(*arguments):
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


class Plant:
    """A simulated line that fouls until it is due, with a few bad samples."""

    def __init__(self, folder):
        line = simulate(days=2, efficiency=lambda day: 0.92 - 0.04 * day, interval_minutes=10)
        line.readings.iloc[100:103, 0] = math.nan
        self.toml, self.folder = line.toml, folder
        self.config = line.write(folder).config
        self.tags = list(line.readings)
        self.readings = [
            (tag, to_ms(moment), None if math.isnan(value) else float(value))
            for moment, row in line.readings.iterrows()
            for tag, value in row.items()
        ]
        self.csv = line.readings.to_csv(na_rep="I/O Timeout").encode()

    def with_source(self, keys):
        path = self.folder / "with-source.toml"
        path.write_text(f"{self.toml}\n[sources.plant]\n{keys}\n", encoding="utf-8")
        return path

    def arrives_in(self, store):
        expect_stored(store, self.readings, self.tags)

    def results(self, store):
        self.arrives_in(store)
        options = ("--config", self.config, "--db", store.url)
        pigwatch("analyze", *options)
        return pigwatch("report", "windows", "--format", "csv", *options).splitlines()


def by_file(plant, store):
    path = plant.folder / "export.csv"
    path.write_bytes(plant.csv)
    pigwatch("import", path, "--config", plant.config, "--db", store.url)


def by_folder(plant, store):
    config = plant.with_source('type = "folder"\npath = "drop"\nsettle = "0.1 s"')
    with running(store, config):
        (plant.folder / "drop/export.csv.gz").write_bytes(gzip.compress(plant.csv))
        plant.arrives_in(store)


def by_http_json(plant, store):
    items = [
        {"tag": tag, "time": from_ms(time_ms).isoformat(), "value": value}
        for tag, time_ms, value in plant.readings
    ]
    with serving(plant.config, db=store.url) as server:
        for batch in (items[1000:], items[:1000]):
            server.post("/api/v1/readings", json=batch).raise_for_status()


def by_http_csv(plant, store):
    with serving(plant.config, db=store.url) as server:
        headers = {"Content-Type": "text/csv"}
        server.post("/api/v1/readings", content=plant.csv, headers=headers).raise_for_status()


def by_mqtt(plant, store):
    def message(number, tag, time_ms, value):
        return [
            {"tag": tag, "time": time_ms, "value": value},
            {"values": [{"id": tag, "v": str(value or 0), "q": value is not None, "t": time_ms}]},
            {"name": "gas", "tags": {}, "fields": {tag: value}, "timestamp": time_ms // 1000},
        ][number % 7 % 3]

    with Mosquitto(plant.folder) as broker, running(store, plant.with_source(broker.source())):
        broker.publish(message(number, *reading) for number, reading in enumerate(plant.readings))
        plant.arrives_in(store)


def by_opcua(plant, store):
    with OpcUaServer(plant.tags) as server, running(store, plant.with_source(server.source())):
        for reading in plant.readings:
            is_bad = reading[2] is None
            server.write([reading], ua.StatusCodes.BadTimeout if is_bad else ua.StatusCodes.Good)
        plant.arrives_in(store)


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    return Plant(tmp_path_factory.mktemp("plant"))


@pytest.fixture(scope="module")
def results_by_file(plant):
    with Store.open(f"sqlite:///{plant.folder / 'by-file.db'}") as store:
        by_file(plant, store)
        return plant.results(store)


def test_the_results_to_match_follow_the_simulated_line(results_by_file):
    windows = [row for row in csv.DictReader(results_by_file) if row["quality"] == "ok"]
    assert len(windows) >= 40
    assert float(windows[-1]["efficiency"]) == pytest.approx(0.84, abs=0.01)


@pytest.mark.parametrize("route", [by_folder, by_http_json, by_http_csv, by_mqtt, by_opcua])
def test_a_route_gives_the_same_report_as_a_file(route, plant, results_by_file, sqlite_url):
    with Store.open(sqlite_url) as store:
        route(plant, store)
        assert plant.results(store) == results_by_file
