from zoneinfo import ZoneInfo

import pytest

from pigwatch.tables import TableError, parse_time, read_small_table
from tests.support.exports import instant

BERLIN = ZoneInfo("Europe/Berlin")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2025-03-14T06:05:07.25Z", "2025-03-14T06:05:07.250Z"),
        ("2025-03-14 06:05:07,1234567 +0530", "2025-03-14T06:05:07.123+05:30"),
        ("2025-07-01", "2025-07-01T00:00+02:00"),
        ("2025-07-01 24:00", "2025-07-02T00:00+02:00"),
        ("2025-10-26 02:30 CET", "2025-10-26T02:30+01:00"),
        ("20250314T060500Z", "2025-03-14T06:05Z"),
        ("20250314060500", "2025-03-14T06:05+01:00"),
        ("14-May-11 00:00:00", "2011-05-14T00:00+02:00"),
        ("14 Mrz 2025 6:05", "2025-03-14T06:05+01:00"),
        ("Friday, March 14, 2025 6:05 p.m.", "2025-03-14T18:05+01:00"),
        ("17/07/2013 06:24", "2013-07-17T06:24+02:00"),
        ("4.3.2025 6.05.00", "2025-03-04T06:05+01:00"),
        ("10/14/2025 2:19:00 PM", "2025-10-14T14:19+02:00"),
        ("10/14/25 12:19 AM", "2025-10-14T00:19+02:00"),
        ("10/14/2025 12:19\u202fPM", "2025-10-14T12:19+02:00"),
        ("2021/4/7 17:54:14", "2021-04-07T17:54:14+02:00"),
        ("2021年4月7日 下午5:54:14", "2021-04-07T17:54:14+02:00"),
        # Excel's day 45658 is 1 January 2025, and five minutes are 0.00347222 of a day.
        ("45658.003472", "2025-01-01T00:05+01:00"),
        ("45658,0034722222", "2025-01-01T00:05+01:00"),
        ("1700000000", "2023-11-14T22:13:20Z"),
        ("1700000000.123", "2023-11-14T22:13:20.123Z"),
        ("1700000000123", "2023-11-14T22:13:20.123Z"),
    ],
)
def test_times_are_read_as_people_write_them(text, expected):
    assert parse_time(text, BERLIN) == instant(expected)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("10/4/2025 2:19 PM", "day or the month first"),
        ("2025-10-26 02:30", r"write 2025-10-26T02:30:00\+02:00 or 2025-10-26T02:30:00\+01:00"),
        ("2025-03-30 02:30", "does not exist in Europe/Berlin"),
        ("2025-02-30", "is not a time"),
        ("2025-03-14 25:00", "is not a time"),
        ("2025-03-14 06:00 IST", "is not a time"),
        ("9999-12-31 23:59", "is not a time"),
        ("12", "is not a time"),
        ("", "is not a time"),
    ],
)
def test_a_doubtful_time_is_refused_with_the_mend(text, complaint):
    with pytest.raises(TableError, match=complaint):
        parse_time(text, BERLIN)


def table_of(tmp_path, text):
    (path := tmp_path / "profile.csv").write_text(text, "utf-16")
    return read_small_table(path, lambda cells: "distance" in cells)


def test_a_small_table_is_found_among_titles_units_and_comments(tmp_path):
    table = table_of(tmp_path, "Survey\n\ndistance;height\nkm;m\n0;1.250\n# a pass\n\n2,5;980\n")
    assert (table.units, table.rows) == (["km", "m"], [5, 8])
    assert table.numbers(1).tolist() == [1250, 980]


@pytest.mark.parametrize(
    ("row", "complaint"),
    [("#N/A,5", 'row 3: distance is "#N/A"'), (",5", "row 3"), ("1,5,7", "row 3 has more cells")],
)
def test_no_row_of_a_small_table_is_passed_over(tmp_path, row, complaint):
    with pytest.raises(TableError, match=complaint):
        table_of(tmp_path, f"distance,height\n0,1\n{row}\n2,3\n").numbers(0)
