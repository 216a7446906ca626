"""What can be shown of the compose file and the image without a Docker engine."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from sqlalchemy import make_url

from tests.support.processes import PIGWATCH, Server, environment, find_binary, free_port

ROOT = Path(__file__).parents[2]
DOCKERFILE = (ROOT / "Dockerfile").read_text().replace("\\\n", " ")
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
SECRETS = ["POSTGRES_PASSWORD", "GRAFANA_PASSWORD", "PIGWATCH_READ_TOKEN", "PIGWATCH_WRITE_TOKEN"]


def compose_config(folder, secrets):
    (folder / "env").write_text("".join(f"{name}=my-{name}\n" for name in secrets))
    return subprocess.run(
        [find_binary("docker-compose"), "--env-file", folder / "env", "config"],
        cwd=ROOT,
        env={name: value for name, value in environment().items() if name not in SECRETS},
        capture_output=True,
        text=True,
    )


def instruction(name):
    return re.findall(rf"(?m)^{name} (.*)$", DOCKERFILE)[-1]


def test_compose_accepts_the_file(tmp_path):
    done = compose_config(tmp_path, SECRETS)
    assert done.returncode == 0, done.stderr
    services = yaml.safe_load(done.stdout)["services"]
    assert services.keys() == {"pigwatch", "postgres", "prometheus", "alertmanager", "grafana"}


def test_no_secret_has_a_default(tmp_path):
    assert "set it in .env" in compose_config(tmp_path, []).stderr
    for service in SERVICES.values():
        for name, value in service.get("environment", {}).items():
            assert not re.search("PASSWORD|TOKEN", name) or re.fullmatch(r"\$\{\w+:\?.*}", value)


@pytest.mark.parametrize("name", SERVICES)
def test_each_service_is_checked_keeps_its_data_and_stays_on_loopback(name):
    service = SERVICES[name]
    sources = [volume.partition(":")[0] for volume in service["volumes"]]
    assert service["healthcheck"]["test"][0] == "CMD"
    assert name in sources
    assert all((ROOT / source).is_dir() for source in sources if source.startswith("./"))
    assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))


def test_the_image_does_not_run_as_root():
    assert int(instruction("USER")) > 0


def test_the_images_command_serves_and_its_health_checks_follow_the_database(own_cluster):
    port, database = free_port(), make_url(own_cluster.new_database())
    assert json.loads(instruction("ENTRYPOINT")) == ["pigwatch"]
    command = [*PIGWATCH, *json.loads(instruction("CMD")), "--host", "127.0.0.1", "--port", port]
    settings = SERVICES["pigwatch"]["environment"] | {
        "PIGWATCH_CONFIG": ROOT / "config/pipelines.toml",
        "PIGWATCH_DB": f"postgresql://pigwatch@127.0.0.1:{database.port}/{database.database}",
        "PGPASSWORD": database.password,
        "PIGWATCH_READ_TOKEN": "to-read",
        "PIGWATCH_WRITE_TOKEN": "to-write",
    }
    checks = [
        json.loads(instruction("HEALTHCHECK").partition("CMD")[2])[-1],
        SERVICES["pigwatch"]["healthcheck"]["test"][-1],
    ]

    def statuses():
        assert all("8000" in check for check in checks)
        scripts = [check.replace("8000", str(port)) for check in checks]
        return {subprocess.run([sys.executable, "-c", each]).returncode for each in scripts}

    with Server(command, port, env=settings) as server:
        assert statuses() == {0}
        own_cluster.stop()
        assert statuses() == {1}
        assert server.stop() == 0
