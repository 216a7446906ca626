"""Empty databases for tests: SQLite files, and a throwaway PostgreSQL cluster of the tests' own."""

import itertools
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg
import pytest

from pigwatch.store import Store


def postgresql_program(name):
    """Debian keeps the server's programs off the PATH."""
    installed = sorted(
        Path("/usr/lib/postgresql").glob("*/bin"), key=lambda p: float(p.parent.name)
    )
    found = shutil.which(name, path=installed[-1]) if installed else shutil.which(name)
    return found or pytest.skip(f"PostgreSQL is not installed (no {name})")


class Cluster:
    """A PostgreSQL server on a loopback port of its own."""

    password = "cluster-secret"

    def __init__(self, folder, durable):
        self.folder = folder
        self._numbers = itertools.count()
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        (folder / "password").write_text(self.password)
        if os.geteuid() == 0:
            shutil.chown(folder, "postgres")
        self._run(
            "initdb",
            *("-D", "data", "-U", "pigwatch", "--pwfile=password", "--auth=password"),
            *("--encoding=UTF8", "--locale=C", "--no-sync", "--wal-segsize=1"),
        )
        with (folder / "data" / "postgresql.conf").open("a") as settings:
            settings.write(f"port = {self.port}\nlisten_addresses = '127.0.0.1'\n")
            settings.write("unix_socket_directories = ''\n")
            settings.write(f"fsync = {durable}\n")

    def _run(self, program, *arguments, check=True, **options):
        subprocess.run(
            [postgresql_program(program), *arguments],
            cwd=self.folder,
            user="postgres" if os.geteuid() == 0 else None,  # the server refuses to run as root
            stdout=subprocess.DEVNULL,
            check=check,
            **options,
        )

    def start(self, **options):
        self._run("pg_ctl", "start", "-D", "data", "-l", "server.log", "--wait", **options)

    def stop(self, check=True):
        """As in a crash: no checkpoint is made, and the next start has to recover."""
        self._run("pg_ctl", "stop", "-D", "data", "-m", "immediate", "--wait", check=check)

    def url(self, database):
        return f"postgresql://pigwatch:{self.password}@127.0.0.1:{self.port}/{database}"

    def new_database(self):
        name = f"test_{next(self._numbers)}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)


@contextmanager
def running_cluster(durable=True):
    """If not durable it is quicker, and still survives anything but a crash of the machine."""
    postgresql_program("initdb")
    # Not under pytest's folder, which the postgres user may not enter.
    with tempfile.TemporaryDirectory(prefix="pigwatch-postgresql-") as folder:
        cluster = Cluster(Path(folder), durable)
        cluster.start()
        try:
            yield cluster
        finally:
            cluster.stop(check=False)


@pytest.fixture(scope="session")
def shared_cluster():
    with running_cluster(durable=False) as cluster:
        yield cluster


@pytest.fixture
def own_cluster():
    """A cluster that the test may stop and start."""
    with running_cluster(durable=False) as cluster:
        yield cluster


@pytest.fixture
def postgresql_url(shared_cluster):
    return shared_cluster.new_database()


@pytest.fixture
def sqlite_url(tmp_path):
    return f"sqlite:///{tmp_path / 'pigwatch.db'}"


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request):
    return request.getfixturevalue(f"{request.param}_url")


@pytest.fixture
def store(database_url):
    with Store.open(database_url) as store:
        yield store
