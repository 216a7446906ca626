"""The only package that knows SQL. Its functions take a `Store` and are one transaction each."""

from pigwatch.store.database import Store
from pigwatch.store.errors import DatabaseUnavailableError, StoreError

__all__ = ["DatabaseUnavailableError", "Store", "StoreError"]
