"""What exports call their columns."""

import re
import unicodedata
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from pigwatch.config.files import Dialect
from pigwatch.tables.spellings import stated_zone


class Role(Enum):
    """A kind of column, with its usual names: the best first, without spaces or signs."""

    TAG = (
        "tag tagname varname datasource tagpath pointname point variable sensor signal item itemid "
        "itemname name tagid sensorid pointid nodeid id path source channel тег имятега параметр "
        "位号 点名 标签 测点"
    )
    TIME = (
        "timestamp datetime timestring time sourcetimestamp sourcetime tstamp ts date dateandtime "
        "iptrendtime hour epoch zeit zeitstempel uhrzeit datum heure fecha hora czas data tijd "
        "время дата датавремя датаивремя 时间 日期 时间戳"
    )
    VALUE = (
        "value varvalue valuey iptrendvalue floatvalue numericvalue val reading pv v vvalue "
        "measurement average avg mean wert messwert valeur valor wartość waarde значение 值 数值"
    )
    QUALITY = (
        "opcquality validity statuscode iptrendqstatus ipinputquality quality dataquality "
        "qualitycode dataintegrity good isgood valid q status qualität qualité calidad "
        "качество 质量"
    )
    UNIT = (
        "unit units uom engunits engineeringunits unitofmeasure eu einheit unité unidad jednostka "
        "едизм единица 单位"
    )
    ZONE = "timezone tz utcoffset gmtoffset tzoffset zeitzone"
    SEGMENT = "segment segmentname line pipeline section name leitung odcinek участок 管段"
    NOTE = "note notes comment comments remark remarks description bemerkung примечание 备注"

    def rank(self, name: str) -> int | None:
        """How good a name for such a column this is, 0 being best, or None if it is not one."""
        return _RANKS[self].get(squeezed(name))

    def names(self, name: str) -> bool:
        return self.rank(name) is not None

    def best(self, header: list[str]) -> int | None:
        ranks = {i: rank for i, name in enumerate(header) if (rank := self.rank(name)) is not None}
        return min(ranks, key=ranks.__getitem__, default=None)


_RANKS = {role: {name: rank for rank, name in enumerate(role.value.split())} for role in Role}
ALL_WORDS = [name for ranks in _RANKS.values() for name in ranks]

_DIALECTS: dict[str, Dialect] = {
    "opcquality": "opc-da",
    "statuscode": "opc-ua",
    "iptrendqstatus": "aspen",
    "ipinputquality": "aspen",
    "validity": "wincc",
    # Flags, which like WinCC's are 1 when good.
    "good": "wincc",
    "isgood": "wincc",
    "valid": "wincc",
}
_UNIT_IN_BRACKETS = re.compile(r"(.*?)\s*(?:\[(.*)\]|\((.*)\)|,\s(.+))", re.DOTALL)
_LAST_WORD = re.compile(r"(.{0,300}[^\s._:|/-])[\s._:|/-]+([^\W_]+)", re.DOTALL)
_TIME_WORD = re.compile(r"time|date|zeit|datum|время|дата|时间|日期")


class Label(NamedTuple):
    """A column's name taken apart, as in "PT-101 Value (barg)"."""

    name: str
    role: Role | None
    unit: str


def interpretations(name: str) -> list[Label]:
    """The ways to take a column's name, the most literal first."""
    bare, unit = _without_unit(name)
    labels = [Label(name, None, ""), Label(bare, None, unit)]
    if match := _LAST_WORD.fullmatch(bare):
        first, inner_unit = _without_unit(match[1])
        roles = (role for role in (Role.TIME, Role.VALUE, Role.QUALITY) if role.names(match[2]))
        labels += [Label(first, role, unit or inner_unit) for role in roles]
    return labels


def unit_in(name: str) -> str:
    return _without_unit(name)[1]


def suggests_time(name: str) -> bool:
    if Role.ZONE.names(name):
        return False
    return Role.TIME.names(name) or bool(_TIME_WORD.search(name.casefold()) or stated_zone(name))


def dialect_of(name: str) -> Dialect | None:
    ending = squeezed(name)
    return next((dialect for word, dialect in _DIALECTS.items() if ending.endswith(word)), None)


@lru_cache(maxsize=4096)
def squeezed(name: str) -> str:
    bare = _without_unit(name)[0] or name
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", bare).casefold())


def _without_unit(name: str) -> tuple[str, str]:
    # No name is this long, and the patterns are slow on what is.
    match = _UNIT_IN_BRACKETS.fullmatch(name) if len(name) < 300 else None
    return (match[1], (match[2] or match[3] or match[4] or "").strip()) if match else (name, "")
