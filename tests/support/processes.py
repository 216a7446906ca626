"""Real servers for tests: each on a loopback port of its own, and stopped when the test ends."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager

import httpx
import pytest

# A bound on hangs, not a measure of speed: a cold Numba cache on a busy machine is slow.
PATIENCE_SECONDS = 180
PIGWATCH = (sys.executable, "-m", "pigwatch")


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


def find_binary(*names, also_in=()):
    """The first of these programs that is installed. Skips the test if none is."""
    path = os.pathsep.join([*map(str, also_in), os.environ["PATH"], "/usr/sbin"])
    for name in names:
        if found := shutil.which(name, path=path):
            return found
    pytest.skip(f"{names[0]} is not installed")


def wait_until(condition, what):
    """Poll until `condition()` is true, and return what it gave."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        time.sleep(0.1)
    return result


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def environment(**settings):
    """This process's environment without the developer's own Pigwatch settings."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("PIGWATCH_")}
    return kept | {name: str(value) for name, value in settings.items()}


class Server:
    """A process that listens on `port`. Use it in a `with`; it can be stopped and restarted."""

    def __init__(self, command, port, *, env=None, **popen_options):
        self.command = [str(part) for part in command]
        self.port = port
        self.url = f"http://127.0.0.1:{port}"
        self._options = {"env": environment(**(env or {})), **popen_options}

    def __enter__(self):
        self._log = tempfile.TemporaryFile("a+b")
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.stop()
        print(self.log)  # pytest shows it if the test failed
        self._log.close()

    @property
    def log(self):
        """All that the process has written, to either stream, over all its starts."""
        self._log.seek(0)
        return self._log.read().decode(errors="replace")

    def start(self):
        self.process = subprocess.Popen(
            self.command, stdout=self._log, stderr=subprocess.STDOUT, **self._options
        )
        self.wait_until(lambda: listening(self.port), f"{self.command[0]} listens")

    def wait_until(self, condition, what):
        """As the function of this name, but fails at once if the process has ended."""

        def alive_and_ready():
            assert self.process.poll() is None, f"{self.command} ended:\n{self.log}"
            return condition()

        return wait_until(alive_and_ready, what)

    def stop(self, how=signal.SIGTERM):
        """End the process and return its exit status."""
        self.process.send_signal(how)
        try:
            return self.process.wait(PATIENCE_SECONDS)
        finally:
            self.process.kill()

    def get(self, path, **options):
        return self.request("GET", path, **options)

    def post(self, path, **options):
        return self.request("POST", path, **options)

    def request(self, method, path, **options):
        return httpx.request(
            method, self.url + path, timeout=PATIENCE_SECONDS, trust_env=False, **options
        )


def run_pigwatch(*arguments, check=True, env=None, **options):
    """Run one command to its end, in a process of its own."""
    done = subprocess.run(
        [*PIGWATCH, *map(str, arguments)],
        capture_output=True,
        text=True,
        env=environment(**(env or {})),
        timeout=PATIENCE_SECONDS,
        **options,
    )
    assert not check or done.returncode == 0, done.stderr
    return done


@contextmanager
def serving(config, *arguments, db=None, env=None):
    """`pigwatch serve` on a free port, as a Server."""
    port = free_port()
    database = ["--db", db] if db else []
    command = [*PIGWATCH, "serve", "--config", config, "--port", port, *database, *arguments]
    with Server(command, port, env=env) as server:
        yield server
