"""The API for logging and correcting pig runs."""

from typing import Annotated

from fastapi import APIRouter
from pydantic import BaseModel, ConfigDict, Field

from pigwatch.config import Config
from pigwatch.jobs.pig_runs import correct_pig_run, log_pig_run, remove_pig_run
from pigwatch.store.pig_runs import PigRun
from pigwatch.tables import parse_time
from pigwatch.times import from_ms
from pigwatch.web.dependencies import CurrentConfig, CurrentStore

router = APIRouter(prefix="/api/v1/pig-runs", tags=["Pig runs"])

Time = Annotated[
    str,
    Field(
        max_length=100,
        description="Without an offset, in the configured time zone.",
        examples=["2026-03-14T09:30:00Z"],
    ),
]


class NewRun(BaseModel):
    model_config = ConfigDict(extra="forbid")

    segment: str
    time: Time
    note: str = ""


class Correction(BaseModel):
    """What is left out stays as it is."""

    model_config = ConfigDict(extra="forbid")

    time: Time | None = None
    note: str | None = None


class LoggedRun(BaseModel):
    id: int
    segment: str
    time: str
    note: str


@router.post("", status_code=201)
def log_a_pig_run(run: NewRun, store: CurrentStore, config: CurrentConfig) -> LoggedRun:
    """Posting the same segment and time again gives the same run, so it is safe to retry."""
    time_ms = parse_time(run.time, config.timezone)
    return _described(log_pig_run(store, config, run.segment, time_ms, run.note), config)


@router.patch("/{run_id}")
def correct_a_pig_run(
    run_id: int, correction: Correction, store: CurrentStore, config: CurrentConfig
) -> LoggedRun:
    time_ms = None if correction.time is None else parse_time(correction.time, config.timezone)
    return _described(correct_pig_run(store, run_id, time_ms=time_ms, note=correction.note), config)


@router.delete("/{run_id}", status_code=204)
def remove_a_pig_run(run_id: int, store: CurrentStore) -> None:
    remove_pig_run(store, run_id)


def _described(run: PigRun, config: Config) -> LoggedRun:
    time = from_ms(run.time_ms, config.timezone).isoformat()
    return LoggedRun(id=run.id, segment=run.segment, time=time, note=run.note)
