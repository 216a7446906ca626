import json

import pytest

from pigwatch.store.pig_runs import logged_runs
from tests.support.web import client_for, write_config

PATH = "/api/v1/pig-runs"
RUN = {"segment": "north", "time": "2025-03-14 09:30", "note": "foam <b>pig</b>"}


@pytest.fixture
def client(tmp_path, store):
    return client_for(write_config(tmp_path), store)


def test_a_run_is_logged_in_local_time_and_a_retry_is_the_same_run(client, store):
    first, again = client.post(PATH, json=RUN), client.post(PATH, json=RUN)
    (run,) = logged_runs(store)
    assert first.status_code == 201
    assert first.json() == again.json() == RUN | {"id": run.id, "time": "2025-03-14T09:30:00+01:00"}


def test_a_correction_changes_only_what_it_names(client):
    run = client.post(PATH, json=RUN).json()
    moved = client.patch(f"{PATH}/{run['id']}", json={"time": "2025-07-01T06:00Z"}).json()
    assert moved == run | {"time": "2025-07-01T08:00:00+02:00"}
    assert client.patch(f"{PATH}/{run['id']}", json={"note": ""}).json() == moved | {"note": ""}


def test_a_run_cannot_be_moved_onto_another(client, store):
    client.post(PATH, json=RUN)
    other = client.post(PATH, json=RUN | {"time": "2025-04-01 10:00"}).json()
    assert client.patch(f"{PATH}/{other['id']}", json={"time": RUN["time"]}).status_code == 409
    assert len(logged_runs(store)) == 2


def test_a_removed_run_is_gone(client, store):
    address = f"{PATH}/{client.post(PATH, json=RUN).json()['id']}"
    assert client.delete(address).status_code == 204
    assert logged_runs(store) == []
    assert client.delete(address).status_code == 404


def test_a_mistake_is_named_and_nothing_is_logged(client, store):
    mistakes = [
        ({"segment": "nort"}, 422, '"north"'),
        ({"segment": "\ud800"}, 422, "segment"),
        ({"time": "teatime"}, 422, "teatime"),
        ({"time": "\ud800"}, 422, "time"),
        ({"time": "2025-03-30 02:30"}, 422, "clocks went forward"),
        ({"time": "2150-01-01 00:00"}, 422, "future"),
        ({"time": None}, 422, "time"),
        ({"notes": "foam"}, 422, "notes"),
        ({"note": "\0"}, 422, "not text"),
        ({"note": "x" * 1_000_000}, 413, "1 MB"),
    ]
    for change, status, cause in mistakes:
        body = json.dumps(RUN | change)
        answer = client.post(PATH, content=body, headers={"Content-Type": "application/json"})
        assert (answer.status_code, cause in answer.json()["detail"]) == (status, True), answer.text
    assert logged_runs(store) == []
