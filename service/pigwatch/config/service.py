"""The optional `[service]` section: how often `serve` looks for work, and what it keeps."""

from pydantic import field_validator

from pigwatch.config.fields import Duration, Section
from pigwatch.times import DAY_MS, SECOND_MS

# Retention deletes, so a slip of the unit ("90 s" for "90 d") must not pass.
_SHORTEST_RETENTION_MS = DAY_MS


class ServiceSettings(Section):
    tick: Duration = 30.0
    retention: Duration | None = None  # of raw readings; None keeps them for ever

    @field_validator("retention")
    @classmethod
    def _long_enough(cls, retention: float | None) -> float | None:
        if retention is not None and retention * SECOND_MS < _SHORTEST_RETENTION_MS:
            raise ValueError('keep readings for at least "1 d", or leave the key out to keep all')
        return retention

    @property
    def tick_ms(self) -> int:
        return max(1, round(self.tick * SECOND_MS))

    @property
    def retention_ms(self) -> int | None:
        return None if self.retention is None else round(self.retention * SECOND_MS)
