"""A segment's page in Chromium: five years of history against one month."""

import time
from collections.abc import Iterator
from statistics import median

from playwright.sync_api import Page

from benchmarks.analysis import import_and_analyze
from benchmarks.bench import Bench
from benchmarks.fleet import Fleet
from benchmarks.measuring import Figure
from tests.support.browsers import running_chromium
from tests.support.processes import serving

HOURS = 5 * 365 * 24
LOADS = 5


def long_history(bench: Bench) -> Iterator[Figure]:
    page = bench.cleanup.enter_context(running_chromium()).new_page()
    fleet = Fleet(bench.folder(), segments=1, hours=bench.scaled(HOURS))
    with bench.database("SQLite") as url:
        import_and_analyze(fleet, url)
        with serving(fleet.config, db=url) as server:
            address = f"{server.url}/segment?name=simulated-0000&last="
            month, whole = (_time_drawing(page, address + last) for last in ("month", "all"))
    detail = f"{whole:.2f} s for {fleet.windows:,} windows against {month:.2f} s"
    yield Figure("a segment's page, all history against a month", whole / month, "×", detail)


def _time_drawing(page: Page, address: str) -> float:
    seconds = []
    for _ in range(1 + LOADS):  # the first fills the browser's cache
        started = time.perf_counter()
        page.goto(address)
        for chart in ("#efficiency", "#readings"):
            page.wait_for_selector(f"{chart} .legend")
        seconds.append(time.perf_counter() - started)
    return median(seconds[1:])
