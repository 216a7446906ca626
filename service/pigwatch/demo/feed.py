"""Puts the demo fleet's readings in a store: first its history, then minute by minute."""

import logging
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pandas as pd

from pigwatch import times
from pigwatch.config import Config
from pigwatch.demo.fleet import HISTORY_DAYS, JUST_PIGGED, STORIES
from pigwatch.demo.lines import Historian
from pigwatch.ingest.readings import readings_frame
from pigwatch.jobs.intake import store_frame
from pigwatch.jobs.pig_runs import log_pig_run
from pigwatch.store import DatabaseUnavailableError, Store
from pigwatch.times import DAY_MS, HOUR_MS, MINUTE_MS

logger = logging.getLogger(__name__)

_CELLS = 20
_LOOK_EVERY_SECONDS = 2.0


class Feed:
    def __init__(self) -> None:
        self._history_end_ms = times.now_ms() // HOUR_MS * HOUR_MS
        self.lines = [story.line(np.random.default_rng(seed)) for seed, story in enumerate(STORIES)]
        start_ms = self._history_end_ms - HISTORY_DAYS * DAY_MS
        self._historians = [
            Historian(line, start_ms, seed=seed, cells=_CELLS)
            for seed, line in enumerate(self.lines)
        ]

    def store_history(self, store: Store, config: Config) -> None:
        """Only the latest pig run is logged: an earlier one is left for Pigwatch to detect."""
        self._store_until_now(store, 5 * MINUTE_MS)
        pigged_ms = self._history_end_ms - round(JUST_PIGGED.days_since_pig * DAY_MS)
        log_pig_run(store, config, JUST_PIGGED.name, pigged_ms, "Simulated run of a brush pig")

    @contextmanager
    def ticking(self, store: Store) -> Iterator[None]:
        stopping = threading.Event()

        def tick() -> None:
            while not stopping.wait(_LOOK_EVERY_SECONDS):
                try:
                    self._store_until_now(store, MINUTE_MS)
                except DatabaseUnavailableError as error:
                    logger.warning("Some simulated readings were not stored: %s", error)

        thread = threading.Thread(target=tick, name="demo-feed")
        thread.start()
        try:
            yield
        finally:
            stopping.set()
            thread.join()

    def _store_until_now(self, store: Store, interval_ms: int) -> None:
        now_ms = times.now_ms()
        with ThreadPoolExecutor() as pool:
            for recording in pool.map(
                lambda each: each.record(now_ms, interval_ms), self._historians
            ):
                store_frame(store, long_form(recording.readings))


def long_form(wide: pd.DataFrame) -> pd.DataFrame:
    """The readings frame of a table with a column for each tag."""
    tags = pd.Categorical(wide.columns.to_numpy(object)).repeat(len(wide))
    times_ms = wide.index.to_numpy("datetime64[ms]").astype(np.int64)
    return readings_frame(tags, np.tile(times_ms, wide.shape[1]), wide.to_numpy().ravel("F"))
