"""What only the whole file can settle: day and month, the decimal mark, the autumn hour."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pigwatch.tables import TableError
from pigwatch.times import to_ms
from tests.support.exports import instant

pytestmark = pytest.mark.usefixtures("tiny_blocks")

DOUBTFUL_DATES = "time,P1\n" + "".join(f"04/03/2025 06:{i:02},70\n" for i in range(40))


def flows(cells):
    rows = (f"2025-03-14 06:{i:02};{cell}\n" for i, cell in enumerate(cells))
    return "time;F1\n" + "".join(rows)


@pytest.mark.parametrize(("last", "first"), [("13/05/2025", "03-04"), ("05/13/2025", "04-03")])
def test_the_last_row_settles_day_and_month_for_the_first(read, last, first):
    found = read(f"{DOUBTFUL_DATES}{last} 00:00,70\n")
    assert found.times[0] == instant(f"2025-{first}T06:00Z")
    assert "as row 42 shows" in found.description["Dates"]


def test_day_and_month_are_asked_for_if_no_row_settles_them(read):
    with pytest.raises(TableError, match=r'"04/03/2025 06:00" in row 2 .*--date-order dmy or mdy'):
        read(DOUBTFUL_DATES)
    found = read(DOUBTFUL_DATES, settings='date_order = "mdy"')
    assert found.times[0] == instant("2025-04-03T06:00Z")


def test_a_file_that_speaks_for_itself_overrules_the_setting(read):
    found = read(f"{DOUBTFUL_DATES}13/05/2025 00:00,70\n", settings='date_order = "mdy"')
    assert found.times[0] == instant("2025-03-04T06:00Z")


def test_rows_that_contradict_each_other_are_both_named(read):
    with pytest.raises(TableError, match=r"row 42 has the day first but .* row 83 has the month"):
        read(f"{DOUBTFUL_DATES}13/05/2025 00:00,70\n{DOUBTFUL_DATES[8:]}05/14/2025 00:00,70\n")


@pytest.mark.parametrize(("days", "date"), [(45720, "03-04"), (45750, "04-03")])
def test_winccs_day_count_settles_day_and_month(read, days, date):
    header = "VarName;TimeString;VarValue;Validity;Time_ms"
    found = read(f"{header}\nP1;04/03/2025 6:00:00;70;1;{days}250000,001\n")
    assert found.times == [instant(f"2025-{date}T06:00Z")]


def test_a_short_year_that_seems_to_come_first_is_asked_about(read):
    content = "time,P1\n25/03/14 23:00,70\n25/03/15 00:00,70\n"
    with pytest.raises(TableError, match="year first"):
        read(content)
    assert read(content, settings='date_order = "ymd"').times[1] == instant("2025-03-15T00:00Z")


@pytest.mark.parametrize(
    ("last", "first"), [("12,5", 1234), ("1.234.567", 1234), ("12.5", 1.234), ("0.125", 1.234)]
)
def test_the_last_row_settles_the_decimal_mark_for_the_first(read, last, first):
    assert read(flows(["1.234"] * 40 + [last])).values[:40] == [first] * 40


def test_the_decimal_mark_is_asked_for_if_no_row_settles_it(read):
    with pytest.raises(TableError, match=r'"1,234" in row 3 .*--decimal point or comma'):
        read(flows(["900", "1,234"]))
    assert read(flows(["900", "1,234"]), settings='decimal = "point"').values == [900, 1234]


def test_a_pressure_too_high_for_any_pipe_settles_the_decimal_mark(read):
    assert read("time;P1;F1\n2025-03-14 06:00;70,125;312,500\n").values == [312.5, 70.125]


def test_a_late_change_of_decimal_mark_is_refused(read):
    with pytest.raises(TableError, match=r'"12,5" in row 43 has a decimal comma'):
        read(flows(["1.5", *["1.234"] * 40, "12,5"]))


def test_a_column_that_says_utc_overrules_the_configured_zone(read):
    found = read("Time (UTC+1),P1\n2025-07-01 06:00,70\n", timezone="America/Chicago")
    assert found.times == [instant("2025-07-01T05:00Z")]


def test_a_column_of_offsets_is_not_passed_over_in_silence(read):
    found = read("tag,time,UTC offset,value\nP1,2025-07-01 06:00,+05:00,70\n")
    assert '"UTC offset" was not read' in found.tally.notes[0]


def test_the_historian_may_keep_another_zone_than_the_operators(read):
    content = "time,P1\n2025-07-01 06:00,70\n2025-07-01 06:05+02:00,71\n"
    found = read(content, timezone="Europe/Berlin", settings='timezone = "Asia/Shanghai"')
    assert found.times == [instant("2025-06-30T22:00Z"), instant("2025-07-01T04:05Z")]


AUTUMNS = {
    "Europe/Berlin": datetime(2025, 10, 25, 22, tzinfo=UTC),
    "America/Chicago": datetime(2025, 11, 2, 4, tzinfo=UTC),
    "Australia/Lord_Howe": datetime(2025, 4, 5, 12, tzinfo=UTC),
}


@settings(
    derandomize=True,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    zone=st.sampled_from(list(AUTUMNS)),
    minutes=st.sampled_from([10, 15, 30]),
    layout=st.sampled_from(["wide", "by time", "by tag"]),
    newest_first=st.booleans(),
)
def test_the_repeated_hour_is_told_apart_by_row_order(read, zone, minutes, layout, newest_first):
    moments = [AUTUMNS[zone] + timedelta(minutes=m) for m in range(0, 360, minutes)]
    clock = [f"{moment.astimezone(ZoneInfo(zone)):%Y-%m-%d %H:%M}" for moment in moments]
    steps, tags = list(enumerate(clock)), ["P1", "P2"]
    rows = {
        "wide": [f"{time},{i},{i}" for i, time in steps],
        "by time": [f"{time},{tag},{i}" for i, time in steps for tag in tags],
        "by tag": [f"{time},{tag},{i}" for tag in tags for i, time in steps],
    }[layout]
    header = "time,P1,P2" if layout == "wide" else "time,tag,value"
    found = read("\n".join([header, *(reversed(rows) if newest_first else rows)]), timezone=zone)
    assert found.rows == [(tag, to_ms(m), i, True) for tag in tags for i, m in enumerate(moments)]
    assert not found.tally.notes


@pytest.mark.parametrize(
    "content",
    [
        "time,P1,P2\n2025-10-26 02:10,1,\n2025-10-26 02:50,1,\n2025-10-26 02:20,1,2\n",
        "time,tag,value\n2025-10-26 01:50,P1,1\n2025-10-26 02:10,P1,1\n2025-10-26 02:50,P1,1\n"
        "2025-10-26 02:20,P2,2\n2025-10-26 02:30,P1,1\n",
    ],
)
def test_other_tags_rows_place_a_tag_that_seldom_reports(read, content):
    found = read(content, timezone="Europe/Berlin")
    assert found.rows[-1] == ("P2", instant("2025-10-26T02:20+01:00"), 2, True)


def test_two_autumns_in_one_file_are_each_told_apart(read):
    days = ["2024-10-27", "2025-10-26"]
    rows = [f"{day} {time},1" for day in days for time in ("01:00", "02:00", "02:00", "03:00")]
    found = read("\n".join(["time,P1", *rows]), timezone="Europe/Berlin")
    hours = ["01:00+02:00", "02:00+02:00", "02:00+01:00", "03:00+01:00"]
    assert found.times == [instant(f"{day}T{hour}") for day in days for hour in hours]


@pytest.mark.parametrize(
    ("times", "expected"),
    [(("01:50", "02:10"), "02:10+02:00"), (("02:50", "03:10"), "02:50+01:00")],
)
def test_an_hour_that_comes_only_once_is_placed_by_its_neighbours_and_noted(read, times, expected):
    rows = [f"2025-10-26 {time},1" for time in times]
    found = read("\n".join(["time,P1", *rows]), timezone="Europe/Berlin")
    assert instant(f"2025-10-26T{expected}") in found.times
    assert "may be an hour out" in found.tally.notes[0]
