import pytest

from pigwatch.config import load_config
from pigwatch.errors import PigwatchError
from pigwatch.times import DAY_MS, MINUTE_MS
from tests.support.web import write_config


def test_by_default_new_data_shows_within_a_minute_and_nothing_is_deleted(tmp_path):
    service = load_config(write_config(tmp_path)).service
    assert service.tick_ms < MINUTE_MS
    assert service.retention_ms is None


def test_tick_and_retention_carry_their_units(tmp_path):
    path = write_config(tmp_path, '[service]\ntick = "5 min"\nretention = "400 d"')
    service = load_config(path).service
    assert (service.tick_ms, service.retention_ms) == (5 * MINUTE_MS, 400 * DAY_MS)


def test_a_retention_that_would_delete_todays_readings_is_refused(tmp_path):
    with pytest.raises(PigwatchError, match=r'service\.retention.*at least "1 d"'):
        load_config(write_config(tmp_path, '[service]\nretention = "90 s"'))
