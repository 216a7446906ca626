"""`analyze` of ten segment-years against pandapipes, and how the cost grows with the data."""

from collections.abc import Iterator

from sqlalchemy import func, select

from benchmarks import importing
from benchmarks.bench import Bench
from benchmarks.fleet import Fleet
from benchmarks.measuring import Figure, Run, pigwatch
from pigwatch.store import Store, models

SEGMENTS = 10
HOURS = 365 * 24
FLAT_MEMORY = 1.25

_LEAST_ANSWERED = 0.9


def against_pandapipes(bench: Bench) -> Iterator[Figure]:
    from benchmarks.roughness import time_pandapipes  # pandapipes takes seconds to load

    _fill_compiler_cache(bench)
    theirs, solves = time_pandapipes()
    fleet = Fleet(bench.folder(), SEGMENTS, bench.scaled(HOURS))
    for name, options, at_least in ("all cores", [], 500), ("one core", ["--workers", 1], None):
        ours = _run_on_sqlite(bench, fleet, *options)[1].seconds / fleet.windows
        detail = (
            f"{fleet.windows:,} windows at {ours * 1e3:.3f} ms "
            f"against {theirs * 1e3:.0f} ms ({solves:.1f} solves)"
        )
        work = f"analyze, {name}: speed against pandapipes"
        yield Figure(work, theirs / ours, "×", detail, at_least)


def growth(bench: Bench) -> Iterator[Figure]:
    _fill_compiler_cache(bench)
    hours = bench.scaled(importing.HOURS)
    fleets = [Fleet(bench.folder(), importing.SEGMENTS, each) for each in (hours, 10 * hours)]
    runs = [_run_on_sqlite(bench, fleet) for fleet in fleets]
    for command, small, large in zip(("import", "analyze"), *runs, strict=True):
        work = f"{command}, ten times the data"
        detail = f"{small.seconds:.1f} s, then {large.seconds:.1f} s for {fleets[1].readings:,}"
        yield Figure(f"{work}: time", large.seconds / small.seconds, "×", detail, at_most=12)
        detail = f"{small.megabytes:.0f} MB, then {large.megabytes:.0f} MB"
        ratio = large.megabytes / small.megabytes
        yield Figure(f"{work}: memory", ratio, "×", detail, at_most=FLAT_MEMORY)


def check_answered(store: Store, windows: int) -> None:
    """A window without an answer is cheap, so a run with many of them would prove nothing."""
    with store.reading() as connection:
        answered = connection.scalar(select(func.count(models.windows.c.efficiency)))
    if answered < _LEAST_ANSWERED * windows:
        raise RuntimeError(f"only {answered:,} of {windows:,} windows were answered")


def import_and_analyze(fleet: Fleet, url: str, *options: object) -> tuple[Run, Run]:
    imported = pigwatch("import", fleet.write_csv(), config=fleet.config, url=url)
    analysed = pigwatch("analyze", *options, config=fleet.config, url=url)
    with Store.open(url) as store:
        check_answered(store, fleet.windows)
    return imported, analysed


def _run_on_sqlite(bench: Bench, fleet: Fleet, *options: object) -> tuple[Run, Run]:
    with bench.database("SQLite") as url:
        return import_and_analyze(fleet, url, *options)


def _fill_compiler_cache(bench: Bench) -> None:
    _run_on_sqlite(bench, Fleet(bench.folder(), segments=1, hours=240))
