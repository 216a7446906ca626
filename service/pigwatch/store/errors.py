"""What can go wrong with the database, in terms that callers can act on."""

from pigwatch.errors import PigwatchError


class StoreError(PigwatchError):
    """The database cannot be used as it is."""


class DatabaseUnavailableError(StoreError):
    """The database is away, busy or full. The same call may succeed later."""
