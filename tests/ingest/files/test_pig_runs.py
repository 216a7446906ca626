import pytest

from pigwatch.ingest.files.export import FileOptions
from pigwatch.ingest.files.pig_runs import read_pig_runs
from pigwatch.tables import TableError
from tests.support.exports import import_config, instant


@pytest.fixture
def read_log(tmp_path):
    def read_log(text, encoding="utf-8"):
        (path := tmp_path / "runs.csv").write_text(text, encoding)
        runs = read_pig_runs(path, import_config(tmp_path, "Europe/Berlin"), FileOptions())
        return [(run.segment, run.time_ms, run.note) for run in runs]

    return read_log


@pytest.mark.parametrize(
    ("text", "encoding", "note"),
    [
        ("segment,time\nnorth,2025-03-14 08:30", "utf-8", ""),
        ('segment,time,note\nnorth,2025-03-14 08:30,"foam,\n40 l"', "utf-16", "foam,\n40 l"),
        ('segment,time,note\nnorth,2025-03-14 08:30,"24"" foam, ""B"""', "utf-8", '24" foam, "B"'),
        ("Molche\nDatum;Uhrzeit;Leitung;Bemerkung\n14.3.25;8:30; NORTH;Öl", "cp1252", "Öl"),
        ("Участок;Время;Примечание\nnorth;14/03/2025 08:30;поршень", "cp1251", "поршень"),
        ("Line,Launch time (UTC),Notes\nnorth,2025-03-14 07:30,清管", "gb18030", "清管"),
    ],
)
def test_a_log_is_read_as_people_keep_it(read_log, text, encoding, note):
    assert read_log(text, encoding) == [("north", instant("2025-03-14T08:30+01:00"), note)]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("segment,time\nnorth,2025-03-14\nnoth,2025-03-15", 'row 3: .*did you mean "north"'),
        ("segment,time\nnorth,last week\nnorth,2025-03-15", 'row 2: "last week" is not a time'),
        ("segment,time\nnorth,04/03/2025", "--date-order"),
        ("segment,time\nnorth,2025-10-26 02:30", "came twice"),
        ("north,2025-03-14", "no header names a segment and a time"),
    ],
)
def test_one_doubtful_row_refuses_the_log(read_log, text, complaint):
    with pytest.raises(TableError, match=complaint):
        read_log(text)
