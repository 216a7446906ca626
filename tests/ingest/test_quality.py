import pytest

from pigwatch.ingest.quality import is_good


@pytest.mark.parametrize(
    ("dialect", "good", "bad"),
    [
        ("opc-da", [192, 216, 219, "192.0", 0x1C0], [0, 24, 64, 127, 220]),
        ("opc-ua", [0, 0x00960000], [0x40000000, 0x80000000, -2147483648, 0x00A50000]),
        ("aveva", [0, 133], [1, 16]),
        ("aspen", [0, 4], [1, 2, 5, 6]),
        ("ignition", [0, 192, 255, -2147483456], [256, 512, -2147483136]),
        ("wincc", [1], [0, 2]),
        (None, [None, True, "Good", "GOOD_NON_SPECIFIC", 192], [False, "Bad", "GoodNoData", "?"]),
    ],
)
def test_each_dialect_has_its_own_good_codes(dialect, good, bad):
    assert [code for code in good + bad if is_good(code, dialect)] == good
