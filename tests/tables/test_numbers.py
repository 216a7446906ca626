import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pigwatch.tables.numbers import NumberReader
from pigwatch.tables.table import Column


def numbers(*texts):
    return NumberReader(None, False, list).read(Column.of(texts)).tolist()


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    thousandths=st.lists(st.integers(-(10**12), 10**12), min_size=1, max_size=8),
    marks=st.sampled_from([".", ",", ".,", ",.", ", ", ",\xa0", ",\u202f", ".'"]),
)
def test_numbers_come_back_whatever_their_marks(thousandths, marks):
    values = [0.5, *(number / 1000 for number in thousandths)]
    style = str.maketrans({".": marks[0], ",": marks[1:]})
    assert numbers(*(f"{value:,.3f}".translate(style) for value in values)) == values


@pytest.mark.parametrize(
    ("text", "value"),
    [(" +7.5 ", 7.5), ("−7,5", -7.5), ("７.５", 7.5), ("1,5E+03", 1500), ("1,23,456.5", 123456.5)],
)
def test_typed_spellings_are_read(text, value):
    assert numbers(text) == [value]


@pytest.mark.parametrize("text", ["", "-", "7 bar", "1.2.3", "12 5", "1,23,4", "1e999", "0x10"])
def test_what_is_not_wholly_a_number_is_none(text):
    assert np.isnan(numbers("0.5", text)[1])
