import asyncio
import threading

import pytest

from pigwatch.store import DatabaseUnavailableError
from pigwatch.web import probe


def test_a_question_that_hangs_is_given_up_on_and_not_asked_again_meanwhile(monkeypatch):
    released, asked = threading.Event(), []

    def question():
        asked.append(True)
        released.wait()
        return "back"

    async def ask_through_an_outage():
        database = probe.Probe(question)
        with monkeypatch.context() as impatient:
            impatient.setattr(probe, "PATIENCE_SECONDS", 0.05)
            for _ in range(3):
                with pytest.raises(DatabaseUnavailableError, match="does not answer"):
                    await database.ask()
        assert len(asked) == 1
        released.set()
        assert await database.ask() == "back"

    asyncio.run(ask_through_an_outage())
