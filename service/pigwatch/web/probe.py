"""Asks the database a question without waiting long for the answer."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

from pigwatch.store import DatabaseUnavailableError

# Well inside the 10 s that Prometheus gives a scrape.
PATIENCE_SECONDS = 4.0

Answer = TypeVar("Answer")


class Probe(Generic[Answer]):
    """A database that hangs costs one thread, however often it is asked and for however long."""

    def __init__(self, question: Callable[[], Answer]) -> None:
        self._question = question
        self._pending: Future[Answer] | None = None

    async def ask(self) -> Answer:
        if self._pending is None or self._pending.done():
            self._pending = Future()
            self._pending.set_running_or_notify_cancel()  # so that no asker can cancel it
            threading.Thread(target=self._answer, args=[self._pending], daemon=True).start()
        try:
            return await asyncio.wait_for(asyncio.wrap_future(self._pending), PATIENCE_SECONDS)
        except TimeoutError:
            raise DatabaseUnavailableError("the database does not answer") from None

    def _answer(self, future: Future[Answer]) -> None:
        try:
            future.set_result(self._question())
        except Exception as error:
            future.set_exception(error)
