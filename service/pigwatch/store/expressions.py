"""SQL that the two databases would otherwise spell differently."""

from typing import Any

from sqlalchemy import ColumnElement, case

BEFORE_ALL_MS = -(2**62)


def earlier(stored: ColumnElement[Any], given: Any) -> ColumnElement[Any]:
    """The earlier of two instants, where the stored one may be NULL."""
    return case((stored < given, stored), else_=given)


def later(stored: ColumnElement[Any], given: Any) -> ColumnElement[Any]:
    return case((stored > given, stored), else_=given)
