import pytest

from pigwatch.store import Store
from pigwatch.store.pig_runs import logged_runs
from pigwatch.web.access import Access
from tests.support.web import bearer, client_for, write_config

RUN = {"segment": "north", "time": "2025-03-14 09:30"}


@pytest.fixture
def store(sqlite_url):
    with Store.open(sqlite_url) as store:
        yield store


@pytest.fixture
def client(tmp_path, store):
    return client_for(write_config(tmp_path), store, Access(host_names=frozenset({"Scada-PC"})))


@pytest.mark.parametrize(
    "headers",
    [
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
        {"Origin": "https://other.example"},
        {"Origin": "http://localhost:3000"},
        {"Origin": "null"},
    ],
)
def test_another_site_can_neither_post_nor_read(client, store, headers):
    as_a_form = headers | {"Sec-Fetch-Dest": "document"}
    assert client.post("/api/v1/pig-runs", json=RUN, headers=as_a_form).status_code == 403
    assert logged_runs(store) == []
    for answer in (client.get("/metrics", headers=headers), client.options("/", headers=headers)):
        assert answer.status_code == 403
        assert "Access-Control-Allow-Origin" not in answer.headers


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://localhost"},
        {"Origin": "https://behind-a-proxy.example", "Sec-Fetch-Site": "same-origin"},
    ],
)
def test_its_own_pages_can_post(client, headers):
    assert client.post("/api/v1/pig-runs", json=RUN, headers=headers).status_code == 201


def test_a_link_from_another_site_opens_but_cannot_be_framed(client):
    link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    answer = client.get("/docs", headers=link)
    assert answer.status_code == 200
    assert "frame-ancestors 'none'" in answer.headers["Content-Security-Policy"]


@pytest.mark.parametrize("host", ["localhost:8000", "127.0.0.1", "[::1]:8000", "scada-pc:8000"])
def test_addresses_and_known_names_are_answered(client, host):
    assert client.get("/metrics", headers={"Host": host}).status_code == 200


@pytest.mark.parametrize("host", ["rebound.example", "127.0.0.1.example", "localhost.example", "["])
def test_a_name_that_someone_else_points_here_is_refused(client, host):
    answer = client.get("/metrics", headers={"Host": host, "Sec-Fetch-Site": "same-origin"})
    assert answer.status_code == 403
    assert "--allow-host" in answer.json()["detail"]


def test_with_a_read_token_any_name_will_do(tmp_path, store):
    client = client_for(write_config(tmp_path), store, Access("to-read"))
    headers = bearer("to-read") | {"Host": "pigwatch:8000"}
    assert client.get("/metrics", headers=headers).status_code == 200


def test_a_health_check_may_ask_for_the_head_alone(client):
    assert client.head("/healthz").status_code == client.get("/healthz").status_code
