"""The API's documentation page, and another site's page, in Chromium."""

import sys

import pytest

from tests.support.processes import Server, free_port, serving
from tests.support.web import write_config

_POST_AND_READ = """async url => {
    const body = "time,PT-101\\n2025-03-04T12:00:00Z,68.4\\n";
    await fetch(`${url}/api/v1/readings`, {method: "POST", mode: "no-cors", body}).catch(() => {});
    return fetch(`${url}/metrics`).then(answer => answer.text(), () => null);
}"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(write_config(tmp_path_factory.mktemp("service"))) as server:
        yield server


def test_the_documentation_works_offline_and_its_example_can_be_posted(page, server):
    page.goto(f"{server.url}/docs")
    page.get_by_text("Post Readings").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    assert "1 new" in page.locator(".live-responses-table").inner_text()


def test_another_sites_page_can_neither_post_nor_read(page, server, complaints, tmp_path):
    port = free_port()
    command = [sys.executable, "-m", "http.server", "--bind", "127.0.0.1", port]
    with Server(command, port, cwd=tmp_path) as other_site:
        page.goto(other_site.url)
        assert page.evaluate(_POST_AND_READ, server.url) is None
    complaints.clear()
    csv = {"Content-Type": "text/csv"}
    same = server.post(
        "/api/v1/readings", content="time,PT-101\n2025-03-04T12:00Z,68.4", headers=csv
    )
    assert same.json()["new"] == 1
