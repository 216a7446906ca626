import re

import pytest

from pigwatch.errors import PigwatchError
from pigwatch.store import Store
from pigwatch.store.pig_runs import logged_runs
from pigwatch.web.access import READ_TOKEN, WRITE_TOKEN, Access, access_for
from tests.support.web import bearer, client_for, write_config

RUN = {"segment": "north", "time": "2025-03-14 09:30"}
BOTH = Access("to-read", "to-write")


@pytest.fixture
def store(sqlite_url):
    with Store.open(sqlite_url) as store:
        yield store


@pytest.fixture
def client(tmp_path, store):
    return client_for(write_config(tmp_path), store, BOTH)


@pytest.fixture(autouse=True)
def _no_tokens_of_the_developers(monkeypatch):
    for name in (READ_TOKEN, WRITE_TOKEN, f"{READ_TOKEN}_FILE", f"{WRITE_TOKEN}_FILE"):
        monkeypatch.delenv(name, raising=False)


def test_every_route_but_health_needs_its_own_kind_of_token(client):
    paths = client.get("/openapi.json").json()["paths"]
    routes = [(method, re.sub("{.*}", "1", path)) for path in paths for method in paths[path]]
    routes += [("get", "/"), ("get", "/segment?name=north")]
    routes.remove(("get", "/healthz"))
    assert {("get", "/metrics"), ("get", "/api/v1/windows"), ("post", "/api/v1/readings")} < {
        *routes
    }
    for method, path in routes:
        right, wrong = ("to-read", "to-write") if method == "get" else ("to-write", "to-read")
        for headers in ({}, bearer(wrong), bearer(right[:-1])):
            assert client.request(method, path, headers=headers).status_code == 401, path
        assert client.request(method, path, headers=bearer(right)).status_code != 401, path
    assert client.get("/healthz").status_code == 200


def test_a_browser_is_asked_for_the_read_token_but_never_for_the_write_token(client):
    assert client.get("/metrics").headers["WWW-Authenticate"].startswith("Basic")
    assert client.get("/metrics", auth=("anyone", "to-read")).status_code == 200
    assert client.post("/api/v1/pig-runs", json=RUN).headers["WWW-Authenticate"] == "Bearer"


@pytest.mark.parametrize(
    "header", [b"Bearer", b"Basic !", b"Basic \xff", b"Bearer \xff", b"to-read"]
)
def test_a_malformed_authorization_is_refused_like_a_wrong_one(client, header):
    assert client.get("/metrics", headers={"Authorization": header}).status_code == 401


def test_a_read_token_alone_makes_the_server_read_only(tmp_path, store):
    client = client_for(write_config(tmp_path), store, Access(read_token="to-read"))
    for headers in ({}, bearer("to-read")):
        assert client.post("/api/v1/pig-runs", json=RUN, headers=headers).status_code == 403
    assert logged_runs(store) == []


@pytest.mark.parametrize("host", ["127.0.0.1", "127.0.0.2", "::1", "localhost"])
def test_loopback_needs_no_tokens(host):
    assert access_for(host, allow_anonymous=False, host_names=[]).writable


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.7", "localhost.example"])
def test_another_address_needs_a_read_token_or_explicit_consent(host, monkeypatch):
    monkeypatch.setenv(WRITE_TOKEN, "to-write")
    with pytest.raises(PigwatchError, match="--allow-anonymous"):
        access_for(host, allow_anonymous=False, host_names=[])
    assert access_for(host, allow_anonymous=True, host_names=[]).read_token is None
    monkeypatch.setenv(READ_TOKEN, "to-read")
    assert access_for(host, allow_anonymous=False, host_names=[]).read_token == "to-read"


@pytest.mark.parametrize(("token", "cause"), [("sesame", "the same"), ("open sesame", "spaces")])
def test_an_unusable_token_is_refused_without_being_repeated(token, cause, monkeypatch):
    monkeypatch.setenv(READ_TOKEN, token)
    monkeypatch.setenv(WRITE_TOKEN, "sesame")
    with pytest.raises(PigwatchError, match=cause) as refusal:
        access_for("127.0.0.1", allow_anonymous=False, host_names=[])
    assert "sesame" not in str(refusal.value)
