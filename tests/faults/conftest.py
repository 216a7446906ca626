import pytest

from tests.support.fleets import Fleet


@pytest.fixture
def fleet(tmp_path):
    fleet = Fleet(tmp_path, "north", "south")
    fleet.add('[service]\ntick = "0.2 s"')
    return fleet


@pytest.fixture
def options(fleet, database_url):
    return ["--config", str(fleet.path), "--db", database_url]
