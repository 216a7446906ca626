from pigwatch import times
from pigwatch.config import load_config
from pigwatch.demo.configuration import write_configuration
from pigwatch.demo.feed import Feed
from pigwatch.jobs.cycle import analyze_fleet
from pigwatch.store import Store
from pigwatch.store.readings import tag_extents
from pigwatch.store.status import fleet_status
from pigwatch.times import HOUR_MS, MINUTE_MS
from tests.support.processes import wait_until


def test_the_history_ends_now_and_new_hours_follow_the_clock(tmp_path, sqlite_url, monkeypatch):
    hour_ms = times.now_ms() // HOUR_MS * HOUR_MS
    monkeypatch.setattr(times, "now_ms", lambda: hour_ms + 12 * MINUTE_MS)
    feed = Feed()
    config = load_config(write_configuration(tmp_path, feed.lines))

    with Store.open(sqlite_url) as store:

        def newest_minutes():
            return {(each.newest_ms - hour_ms) / MINUTE_MS for each in tag_extents(store).values()}

        feed.store_history(store, config)
        assert newest_minutes() == {10}

        monkeypatch.setattr(times, "now_ms", lambda: hour_ms + 124 * MINUTE_MS)
        with feed.ticking(store):
            wait_until(lambda: newest_minutes() == {123}, "the feed has caught up")
        analyze_fleet(store, config)
        answered_to = [status.last_valid["end_ms"] for status in fleet_status(store).values()]
    assert answered_to == [hour_ms + 2 * HOUR_MS] * 4
