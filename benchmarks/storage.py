"""The disk that a reading, a window and a checkpoint take, indexes included."""

from collections.abc import Iterator

from sqlalchemy import func, select, text

from benchmarks.bench import Backend, Bench
from benchmarks.fleet import Fleet
from benchmarks.measuring import Figure
from pigwatch.config import load_config
from pigwatch.demo.feed import long_form
from pigwatch.jobs.cycle import analyze_fleet
from pigwatch.store import Store, models
from pigwatch.store.writer import write_readings
from pigwatch.times import HOUR_MS

SEGMENTS = 5
HOURS = 60 * 24

_TABLE_BYTES: dict[Backend, str] = {
    "SQLite": """
        SELECT sum(pgsize) FROM dbstat JOIN sqlite_master USING (name) WHERE tbl_name = :name
    """,
    "PostgreSQL": """
        SELECT sum(pg_total_relation_size(oid)) FROM pg_class
        WHERE relkind = 'r' AND starts_with(relname, :name)
    """,
}


def disk_use(bench: Bench) -> Iterator[Figure]:
    fleet = Fleet(bench.folder(), SEGMENTS, bench.scaled(HOURS))
    for backend, query in _TABLE_BYTES.items():
        with bench.database(backend) as url, Store.open(url) as store:
            # Hour by hour, as live readings come: that packs an index less tightly than an import.
            for hour_ms in range(fleet.start_ms, fleet.end_ms, HOUR_MS):
                write_readings(store, map(long_form, fleet.chunks(hour_ms, hour_ms + HOUR_MS)))
            analyze_fleet(store, load_config(fleet.config))
            with store.reading() as connection:
                for table in (models.readings, models.windows, models.checkpoints):
                    rows = connection.scalar(select(func.count()).select_from(table))
                    size = float(connection.scalar(text(query), {"name": table.name}))
                    work = f"disk, {backend}: a {table.name.removesuffix('s')}"
                    yield Figure(work, size / rows, "bytes", f"over {rows:,} rows")
