"""The optional [import] section: what settles a doubt that a file itself leaves open."""

import codecs
from typing import Literal

from pydantic import field_validator

from pigwatch.config.fields import Section

Dialect = Literal["opc-da", "opc-ua", "aveva", "aspen", "ignition", "wincc"]


class FileSettings(Section):
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    quality: Dialect | None = None

    @field_validator("encoding")
    @classmethod
    def _is_a_known_encoding(cls, name: str | None) -> str | None:
        if name is None:
            return None
        try:
            b"0".decode(name, "ignore")
        except (LookupError, ValueError):
            raise ValueError(f'"{name}" is not an encoding: use one such as cp1252') from None
        return codecs.lookup(name).name
