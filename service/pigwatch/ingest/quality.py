"""Whether a sample is good. Systems' codes collide, so a number needs its dialect."""

import re
from collections.abc import Callable
from typing import get_args

import numpy as np

from pigwatch.config.files import Dialect
from pigwatch.tables.errors import TableError, option_hint, quoted
from pigwatch.tables.table import Column, Mask

__all__ = ["Dialect", "UnknownDialectError", "are_good", "is_good", "is_good_word"]

_IS_GOOD: dict[Dialect, Callable[[int], bool]] = {
    # The high byte is the vendor's own.
    "opc-da": lambda code: 0 <= code <= 0xFFFF and 192 <= code & 0xFF <= 219,
    "opc-ua": lambda code: code & 0xC000_0000 == 0 and code & 0xFFFF_0000 != _GOOD_NO_DATA,
    "aveva": lambda code: code in (0, 133),
    "aspen": lambda code: code in (0, 4),
    "ignition": lambda code: code & 0xFFFF <= 255,
    "wincc": lambda code: code == 1,
}
_GOOD_NO_DATA = 0x00A5_0000
_CODE = re.compile(r"(-?\d{1,15}(?:[.,]\d*)?(?:e[-+]?\d\d?)?)|0x([0-9a-f]{1,16})")
_GOOD_WORD = re.compile(r"good(?![\W_]*no[\W_]*data).*|true|ok|wahr|gut|vrai|истина|хорош.*|良?好")


class UnknownDialectError(TableError):
    """A quality code that means good in one system and bad in another."""


def is_good(quality: object, dialect: Dialect | None) -> bool:
    """Judge a code, a word or a boolean. No quality at all is no complaint."""
    text = "" if quality is None else str(quality).strip().casefold()
    if not (match := _CODE.fullmatch(text)):
        return not text or is_good_word(text)
    code = round(float(match[1].replace(",", "."))) if match[1] else int(match[2], 16)
    if dialect:
        return _IS_GOOD[dialect](code)
    if 192 <= code <= 219:  # good in each dialect that has these codes
        return True
    raise UnknownDialectError(
        f"the meaning of quality {quoted(quality)} depends on the system that wrote it: "
        f"{option_hint('quality', *get_args(Dialect))}"
    )


def is_good_word(text: str) -> bool:
    return bool(_GOOD_WORD.fullmatch(text.casefold()))


def are_good(column: Column, dialect: Dialect | None) -> Mask:
    qualities, places = column.distinct()
    verdicts = np.empty(len(qualities), bool)
    for place, quality in enumerate(qualities):
        try:
            verdicts[place] = is_good(quality, dialect)
        except UnknownDialectError as error:
            raise UnknownDialectError(
                f"row {column.example(places == place)[0]}: {error}"
            ) from None
    return verdicts[places]
