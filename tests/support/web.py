"""The web application without a server, and /metrics as a dictionary."""

from fastapi.testclient import TestClient
from prometheus_client.parser import text_string_to_metric_families

from pigwatch.config import LiveConfig
from pigwatch.web.access import OPEN
from pigwatch.web.app import create_app

ONE_SEGMENT = """
timezone = "Europe/Warsaw"

[gases.lean]
relative_density = 0.6

[segments.north]
gas = "lean"
length = "50 km"
inner_diameter = "600 mm"
roughness = "0.02 mm"

[segments.north.tags]
inlet_pressure = { tag = "PT-101", unit = "bara" }
outlet_pressure = { tag = "PT-201", unit = "bara" }
inlet_flow = { tag = "FT-101", unit = "kg/s" }
"""


def write_config(folder, more=""):
    path = folder / "pipelines.toml"
    path.write_text(ONE_SEGMENT + more, encoding="utf-8")
    return path


def append(path, text):
    path.write_text(f"{path.read_text(encoding='utf-8')}\n{text}\n", encoding="utf-8")


def client_for(config_path, store, access=OPEN):
    app = create_app(LiveConfig(config_path), store, access)
    return TestClient(app, base_url="http://localhost")


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def scrape(client, **options):
    """Values by name, or by a tuple of the name and its labels' values in the labels' order."""
    response = client.get("/metrics", **options)
    assert response.status_code == 200
    return {
        (sample.name, *sample.labels.values()) if sample.labels else sample.name: sample.value
        for family in text_string_to_metric_families(response.text)
        for sample in family.samples
    }
