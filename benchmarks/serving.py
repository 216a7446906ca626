"""A thousand segments on PostgreSQL: the hourly tick, `/metrics` and the fleet page."""

import time
from collections.abc import Iterator
from statistics import median
from typing import NamedTuple

import httpx

from benchmarks.analysis import check_answered
from benchmarks.bench import Bench
from benchmarks.fleet import Fleet
from benchmarks.measuring import Figure, pigwatch
from pigwatch.config import load_config
from pigwatch.demo.feed import long_form
from pigwatch.jobs.cycle import analyze_fleet
from pigwatch.store import Store
from pigwatch.store.writer import write_readings
from pigwatch.times import HOUR_MS
from tests.support.processes import serving

SEGMENTS = 1000
HISTORY_DAYS = 1
REQUESTS = 5
PAGES = {"/metrics": "/metrics", "/": "the fleet page"}


class Timings(NamedTuple):
    tick: float
    intake: float
    pages: dict[str, float]


def fleet_service(bench: Bench) -> Iterator[Figure]:
    _measure(bench, 1, HISTORY_DAYS)  # loads the compiled code, as a running `serve` has
    segments = bench.scaled(SEGMENTS)
    short, long = (_measure(bench, segments, days) for days in (HISTORY_DAYS, 10 * HISTORY_DAYS))
    work = f"tick, {segments:,} segments"
    detail = f"after {short.intake:.1f} s to store the hour's readings"
    yield Figure(work, short.tick, "s", detail, at_most=60)
    detail = f"{long.tick:.1f} s with {10 * HISTORY_DAYS} days of history"
    yield Figure(f"{work}, ten times the history", long.tick / short.tick, "×", detail, at_most=1.5)
    for path, name in PAGES.items():
        seconds = short.pages[path], long.pages[path]
        detail = "{:.3f} s, and {:.3f} s with ten times the history".format(*seconds)
        yield Figure(f"{name}, {segments:,} segments", max(seconds), "s", detail, at_most=0.5)


def _measure(bench: Bench, segments: int, days: int) -> Timings:
    fleet = Fleet(bench.folder(), segments, 24 * days + 1)
    config = load_config(fleet.config)
    last_hour_ms = fleet.end_ms - HOUR_MS
    last_hour = [long_form(chunk) for chunk in fleet.chunks(last_hour_ms, fleet.end_ms)]
    with bench.database("PostgreSQL") as url, Store.open(url) as store:
        write_readings(store, map(long_form, fleet.chunks(fleet.start_ms, last_hour_ms)))
        pigwatch("analyze", config=fleet.config, url=url)
        started = time.perf_counter()
        write_readings(store, last_hour)
        stored = time.perf_counter()
        outcome = analyze_fleet(store, config)  # in one thread, as under `serve`
        ticked = time.perf_counter()
        if outcome.failures or outcome.windows < segments:
            raise RuntimeError(f"the tick left work undone: {outcome}")
        check_answered(store, fleet.windows)
        with serving(fleet.config, db=url) as server:
            pages = {path: _time_page(server.url + path, [*config.segments][-1]) for path in PAGES}
    return Timings(ticked - stored, stored - started, pages)


def _time_page(url: str, last_segment: str) -> float:
    seconds = []
    with httpx.Client(timeout=300, trust_env=False) as client:
        for _ in range(1 + REQUESTS):  # the first waits for the server to start
            response = client.get(url).raise_for_status()
            seconds.append(response.elapsed.total_seconds())
    if last_segment not in response.text:
        raise RuntimeError(f"{url} does not show {last_segment}")
    return median(seconds[1:])
