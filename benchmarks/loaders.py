"""How a wide CSV is loaded without Pigwatch, into a readings table that already exists.

python -m benchmarks.loaders LOADER FILE URL
"""

import sqlite3
import sys
import time
from contextlib import closing

import numpy as np
import pandas as pd

_ROWS_PER_CHUNK = 100_000


def read(path: str) -> pd.DataFrame:
    """`melt` leaves the rows in the order of the table's key, which is the quickest to insert."""
    wide = pd.read_csv(path, parse_dates=["timestamp"], date_format="ISO8601", index_col=0)
    time_ms = pd.Index(wide.index.as_unit("ms").astype(np.int64), name="time_ms")
    wide = wide.set_axis(time_ms).set_axis(range(1, wide.shape[1] + 1), axis="columns")
    long = wide.melt(var_name="tag_id", ignore_index=False).reset_index()
    return long.astype({"tag_id": int}).assign(good=long["value"].notna())


def to_sql_by_engine(path: str, url: str) -> None:
    from sqlalchemy import create_engine  # not at the top, so that the other loaders are spared it

    engine = create_engine(url.replace("postgresql://", "postgresql+psycopg://"))
    with engine.begin() as connection:
        _to_sql(read(path), connection)


def to_sql_by_sqlite3(path: str, url: str) -> None:
    with closing(sqlite3.connect(url.removeprefix("sqlite:///"))) as connection:
        _to_sql(read(path), connection)


def _to_sql(long: pd.DataFrame, connection: object) -> None:
    long.to_sql("readings", connection, if_exists="append", index=False, chunksize=_ROWS_PER_CHUNK)


def bare_driver(path: str, url: str) -> None:
    """Prints the seconds of the insert alone, of rows that are ready in memory."""
    long = read(path).astype({"good": int})
    table = f"readings ({', '.join(long.columns)})"
    if url.startswith("sqlite"):
        rows = zip(*(long[name].tolist() for name in long), strict=True)
        started = time.perf_counter()
        with closing(sqlite3.connect(url.removeprefix("sqlite:///"))) as connection, connection:
            connection.executemany(f"INSERT INTO {table} VALUES (?, ?, ?, ?)", rows)
    else:
        import psycopg

        text = long.to_csv(index=False, header=False).encode()
        started = time.perf_counter()
        statement = f"COPY {table} FROM STDIN (FORMAT csv)"
        with psycopg.connect(url) as server, server.cursor().copy(statement) as copy:
            copy.write(text)
    print(time.perf_counter() - started)


if __name__ == "__main__":
    loaders = {each.__name__: each for each in (to_sql_by_engine, to_sql_by_sqlite3, bare_driver)}
    loaders[sys.argv[1]](*sys.argv[2:])
