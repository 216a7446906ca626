"""The same readings, in each format and encoding that people save them in."""

import gzip
import io
import zipfile
from datetime import date, datetime, time
from decimal import Decimal

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from pigwatch.tables import TableError, TooLargeError, errors
from tests.support.exports import instant

CSV = "time,P1,F1\n2025-03-14 06:00:00,70.125,1234.5\n2025-03-14 06:05:00,70.37,Bad Data\n"
TIMES = [datetime.fromisoformat(f"2025-03-14 06:0{minute}") for minute in (0, 5)]
FIRST, SECOND = instant("2025-03-14T06:00+01:00"), instant("2025-03-14T06:05+01:00")
READINGS = [
    ("F1", FIRST, 1234.5, True),
    ("F1", SECOND, None, False),
    ("P1", FIRST, 70.125, True),
    ("P1", SECOND, 70.37, True),
]
SHEET = [["time", "P1", "F1"], [TIMES[0], 70.125, 1234.5], [TIMES[1], 70.37, "Bad Data"]]


def workbook(corner="A1", **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        origin = sheet[corner]
        for down, row in enumerate(rows):
            for across, value in enumerate(row):
                origin.offset(down, across).value = value
    book.save(content := io.BytesIO())
    return content.getvalue()


def parquet(table):
    pq.write_table(pa.table(table), content := io.BytesIO())
    return content.getvalue()


def parquet_of(times, pressures=(70.125, 70.37)):
    return parquet({"time": times, "P1": pressures, "F1": [1234.5, float("nan")]})


GERMAN = CSV.replace(",", ";").replace(".", ",")
SAVED_AS = {
    "gzip": lambda: gzip.compress(CSV.encode()),
    "gzip in two members": lambda: b"".join(
        gzip.compress(p.encode()) for p in (CSV[:20], CSV[20:])
    ),
    "UTF-8 with a mark": lambda: CSV.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda: CSV.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda: CSV.encode("utf-16-le"),
    "UTF-16 big-endian, gzipped": lambda: gzip.compress(CSV.encode("utf-16-be")),
    "old Mac line ends": lambda: CSV.replace("\n", "\r"),
    "blank rows": lambda: "\n\n" + CSV.replace("\n", "\n\n,,\n  \n"),
    "padded with zeros": lambda: CSV + "\0" * 500,
    "spaces after commas": lambda: CSV.replace(",", ", "),
    "spaces before quotes": lambda: CSV.replace(",70.125", ', "70.125"'),
    "a spare separator": lambda: CSV.replace("5\n", "5,\n").replace("a\n", "a,\n"),
    "a stated separator": lambda: "sep=|\n" + CSV.replace(",", "|"),
    "decimal commas": lambda: GERMAN,
    "thousands points": lambda: GERMAN.replace("1234", "1.234"),
    "thousands spaces in cp1252": lambda: GERMAN.replace("1234", "1\xa0234").encode("cp1252"),
    "quoted thousands commas": lambda: CSV.replace("1234.5", '"1,234.5"'),
    "a header cell of two lines": lambda: CSV.replace("P1", '"P1\n(barg)"'),
    "xlsx": lambda: workbook(Data=SHEET),
    "xlsx away from the corner": lambda: workbook("C4", Data=SHEET),
    "xlsx with a cover sheet": lambda: workbook(Cover=[["Report"]], Empty=[], Data=SHEET),
    "xlsx with a sheet a period": lambda: workbook(Early=SHEET[:2], Late=SHEET[::2]),
    "xlsx with date and time apart": lambda: workbook(
        Data=[
            ["Date", "Time", "P1", "F1"],
            [date(2025, 3, 14), time(6, 0), 70.125, 1234.5],
            [date(2025, 3, 14), time(6, 5), 70.37, "Bad Data"],
        ]
    ),
    "Parquet in local time": lambda: parquet_of(TIMES),
    "Parquet with a zone": lambda: parquet_of(
        pd.to_datetime([FIRST, SECOND], unit="ms", utc=True).tz_convert("Asia/Tokyo")
    ),
    "Parquet with epoch times": lambda: parquet_of([FIRST, SECOND]),
    "Parquet of single floats": lambda: parquet_of(TIMES, pa.array([70.125, 70.37], pa.float32())),
    "Parquet of decimals": lambda: parquet_of(TIMES, [Decimal("70.125"), Decimal("70.370")]),
    "Parquet, long, from pandas": lambda: pd.DataFrame(
        {
            "tag": pd.Categorical(["P1", "P1", "F1", "F1"]),
            "value": [70.125, 70.37, 1234.5, None],
            "good": [True, True, True, False],
        },
        index=pd.DatetimeIndex(TIMES * 2),
    ).to_parquet(),
}


@pytest.mark.parametrize("name", SAVED_AS)
def test_every_saving_gives_the_same_readings(read, name):
    assert read(SAVED_AS[name](), timezone="Europe/Berlin").rows == READINGS


@pytest.mark.parametrize(
    ("tag", "encoding"),
    [("Druck Süd", "cp1252"), ("Давление", "cp1251"), ("出口压力", "gb18030"), ("Ø", "utf-8")],
)
def test_a_code_page_is_found_however_late_it_shows(read, tiny_blocks, tag, encoding):
    rows = [f"P1,2025-03-14 06:{minute:02},70\n" for minute in range(30)]
    content = "".join(["tag,time,value\n", *rows, f"{tag},2025-03-14 07:00,61\n"])
    found = read(content.encode(encoding), outlet_tag=tag)
    assert (tag, instant("2025-03-14T07:00Z"), 61, True) in found.rows
    assert encoding in found.description["Format"]


def test_a_cell_of_several_lines_may_straddle_a_border_between_blocks(read, tiny_blocks):
    rows = [f'2025-03-14 06:{i:02},"one\n""two""\n{"x" * i}",{i}\n' for i in range(30)]
    found = read("".join(["time,Remark,P1\n", *rows]))
    assert (found.values, found.tally.skipped.total()) == (list(range(30)), 30)


def test_another_code_page_can_be_named(read):
    content = "time,Ciśnienie\n2025-03-14 06:00,61\n".encode("cp1250")
    assert read(content, outlet_tag="Ciśnienie", settings='encoding = "cp1250"').values == [61]


def test_a_sheet_that_is_passed_over_is_named_and_one_can_be_chosen(read):
    content = workbook(Cover=[["Report"]], Early=SHEET[:2], Late=SHEET[::2])
    assert '"Cover" was not read' in read(content).tally.notes[0]
    assert read(content, sheet="late").values == [None, 70.37]
    with pytest.raises(TableError, match='no sheet "May", only "Cover", "Early", "Late"'):
        read(content, sheet="May")


def test_a_sheets_rows_are_numbered_as_excel_shows_them(read):
    found = read(workbook("C4", Data=[*SHEET, ["Total", 140.495]]))
    assert found.tally.examples == {"no readable time": 'row 7: "Total"'}


def zipped():
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("readings.csv", CSV)
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (lambda: b"", "is empty"),
        (lambda: gzip.compress(CSV.encode())[:-9], "gzip file is cut short"),
        (lambda: CSV.encode("utf-16")[:-1], "utf-16 text is cut short"),
        (lambda: workbook(Data=SHEET)[:-99], "workbook is damaged"),
        (lambda: parquet_of(TIMES)[:-9], "Parquet file is cut short"),
        (lambda: bytes(range(256)) * 9, "not a table"),
        (zipped, "zip archive but no xlsx"),
        (lambda: CSV.replace("70.125", '"70.125'), "row 2 has a quote that is never closed"),
        (lambda: f"äöüßé\n{CSV}".encode() + b"caf\xe9\n", 'line that starts "caf.*not in utf-8'),
    ],
)
def test_a_damaged_file_is_refused_with_its_cause(read, content, complaint):
    with pytest.raises(TableError, match=complaint):
        read(content())


def far_corner():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["ZZ1000000"] = "time", "stray"
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (lambda: CSV + "7" * 2_100_000 + "\n", "line longer than the limit of 2 MB"),
        (lambda: "time" + ",x" * 20_000 + "\n", "20,001 columns, and the limit is 20,000"),
        (lambda: gzip.compress(b"\n" * 10_000_000) * 11, "limit of 200 times its size"),
        (far_corner, "1,000,000 rows by 702 columns"),
    ],
)
def test_a_file_beyond_a_limit_is_refused_by_name(read, content, complaint):
    with pytest.raises(TooLargeError, match=complaint):
        read(content())


@pytest.mark.parametrize("name", ["gzip", "xlsx", "Parquet in local time"])
def test_each_packed_format_has_a_limit_on_its_unpacked_size(read, monkeypatch, name):
    monkeypatch.setattr(errors, "MAX_UNPACKED_BYTES", 40)
    monkeypatch.setattr(errors, "MAX_WORKBOOK_BYTES", 40)
    with pytest.raises(TooLargeError, match="unpacks to more than the limit"):
        read(SAVED_AS[name]())
