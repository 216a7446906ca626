"""`report pig-runs`: logged and detected runs as one list, with what each recovered."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median

from pigwatch.config import Segment
from pigwatch.reports.columns import Column, Kind, Row
from pigwatch.store import Store
from pigwatch.store.history import Span, detected_runs, read_windows
from pigwatch.store.pig_runs import PigRun, logged_runs
from pigwatch.times import DAY_MS

SAME_RUN_MS = DAY_MS
NEARBY_MS = 7 * DAY_MS

COLUMNS = (
    Column("segment", Kind.TEXT, "Segment"),
    Column("time", Kind.TIME, "Time", "time_ms"),
    Column("source", Kind.TEXT, "Source"),
    Column("efficiency_before", Kind.EFFICIENCY, "E before"),
    Column("efficiency_after", Kind.EFFICIENCY, "E after"),
    Column("recovery", Kind.EFFICIENCY_CHANGE, "Recovery"),
    Column("id", Kind.COUNT, "Id"),
    Column("note", Kind.TEXT, "Note"),
)


@dataclass(frozen=True)
class Run:
    """A cleaning, with the one or more times that the log and the step in E give for it."""

    times_ms: Sequence[int]
    logged: PigRun | None = None

    @property
    def time_ms(self) -> int:
        return self.times_ms[0]

    @property
    def source(self) -> str:
        return "logged" if self.logged else "detected"


def merged_runs(store: Store, segment: Segment) -> list[Run]:
    """Oldest first. A detection near a logged run is that run."""
    logged = logged_runs(store, segment.name)
    times_ms = {run: [run.time_ms] for run in logged}
    unlogged = []
    for time_ms in detected_runs(store, segment.name):
        nearest = min(logged, key=lambda run: abs(run.time_ms - time_ms), default=None)
        if nearest and abs(nearest.time_ms - time_ms) <= SAME_RUN_MS:
            times_ms[nearest].append(time_ms)
        else:
            unlogged.append(Run([time_ms]))
    runs = unlogged + [Run(times, run) for run, times in times_ms.items()]
    return sorted(runs, key=lambda run: run.time_ms)


def rows(store: Store, segment: Segment, span: Span) -> Iterator[Row]:
    runs = merged_runs(store, segment)
    for position, run in enumerate(runs):
        if not span.from_ms <= run.time_ms < span.to_ms:
            continue
        before, after = _efficiencies_around(store, segment, runs, position)
        yield {
            "segment": segment.name,
            "time_ms": run.time_ms,
            "source": run.source,
            "efficiency_before": before,
            "efficiency_after": after,
            "recovery": None if before is None or after is None else after - before,
            "id": run.logged.id if run.logged else None,
            "note": (run.logged.note or None) if run.logged else None,
        }


def _efficiencies_around(
    store: Store, segment: Segment, runs: Sequence[Run], position: int
) -> tuple[float | None, float | None]:
    """E on each side of a run, from whole windows that lie between it and its neighbours."""
    first_ms, last_ms = min(runs[position].times_ms), max(runs[position].times_ms)
    from_ms, to_ms = first_ms - NEARBY_MS, last_ms + NEARBY_MS
    if position > 0:
        from_ms = max(from_ms, *runs[position - 1].times_ms)
    if position + 1 < len(runs):
        to_ms = min(to_ms, *runs[position + 1].times_ms)
    before = _answers(store, segment, Span(from_ms, first_ms))
    after = _answers(store, segment, Span(last_ms, to_ms))
    return _typical(before[::-1], segment), _typical(after, segment)


def _answers(store: Store, segment: Segment, span: Span) -> list[float]:
    return [
        window["efficiency"]
        for window in read_windows(store, segment.name, span, ("start_ms", "end_ms", "efficiency"))
        if window["efficiency"] is not None and window["end_ms"] <= span.to_ms
    ]


def _typical(nearest_first: list[float], segment: Segment) -> float | None:
    """The median of a day's worth, which outvotes the hours when the pig was in the line."""
    wanted = math.ceil(DAY_MS / segment.window_ms)
    return median(nearest_first[:wanted]) if 2 * len(nearest_first) >= wanted else None
