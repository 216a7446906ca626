"""Finding the configured tag behind a name as another system spells it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from pigwatch.tables.table import Integers

NOT_CONFIGURED = -1

# PI puts its server's name first: \\PISRV\PT-101.
_SERVER = re.compile(r"^\\\\[^\\]+\\")


class TagIndex:
    def __init__(self, names: Iterable[str]) -> None:
        self.names = list(names)
        self._type = pd.CategoricalDtype(self.names)
        self._exact = {name: code for code, name in enumerate(self.names)}
        self._loose: dict[str, list[int]] = defaultdict(list)
        for name, code in self._exact.items():
            self._loose[loosely(name)].append(code)

    def code(self, name: str) -> int:
        """The tag's place in `names`. Case and spaces count only where two tags differ by them."""
        for spelling in (name.strip(), _SERVER.sub("", name.strip())):
            if spelling in self._exact:
                return self._exact[spelling]
            if len(codes := self._loose.get(loosely(spelling), [])) == 1:
                return codes[0]
        return NOT_CONFIGURED

    def __contains__(self, name: str) -> bool:
        return self.code(name) != NOT_CONFIGURED

    def categorical(self, codes: Integers) -> pd.Categorical:
        return pd.Categorical.from_codes(codes, dtype=self._type)


def loosely(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())
