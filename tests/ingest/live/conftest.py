import pytest

from pigwatch.store import Store


@pytest.fixture
def store(sqlite_url):
    """A source cannot tell the databases apart. Tests of an outage bring their own."""
    with Store.open(sqlite_url) as store:
        yield store
