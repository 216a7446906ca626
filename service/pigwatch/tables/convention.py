"""A way of writing that holds for a whole file, such as day before month."""

from collections.abc import Callable, Iterable

from pigwatch.tables.errors import TableError, option_hint, quoted
from pigwatch.tables.table import Column

Example = tuple[int, object]
WholeFile = Callable[[], Iterable[Column]]


class Convention:
    """Cells that can be read in only one way decide for those that can be read in two.

    A setting counts only where the file does not speak for itself, so one configuration can
    serve files from several systems.
    """

    def __init__(
        self,
        key: str,
        meanings: dict[str, str],
        setting: str | None,
        search: Callable[[], Iterable[None]],
    ) -> None:
        """`search` goes through the whole file in steps, calling `witness` on its way."""
        self._key, self._meanings, self._setting, self._search = key, meanings, setting, search
        self._witnesses: dict[str, Example] = {}
        self._chosen: str | None = None

    @property
    def known(self) -> str | None:
        """The convention, if it is beyond doubt so far."""
        return self._chosen or (next(iter(self._witnesses)) if len(self._witnesses) == 1 else None)

    @property
    def description(self) -> str | None:
        if self.known is None:
            return None
        if self.known in self._witnesses:
            return f"{self._meanings[self.known]}, as row {self._witnesses[self.known][0]} shows"
        return f"{self._meanings[self.known]}, though no row shows it"

    def witness(self, choice: str, example: Example) -> None:
        self._witnesses.setdefault(choice, example)
        if self._chosen and self._chosen != self._setting:
            self._refuse_a_mixture()

    def rely(self) -> str | None:
        """The convention if it is known. From now on a row that contradicts it is an error."""
        self._chosen = self.known
        return self._chosen

    def choose(self, doubtful: Example, usual: str | None) -> str:
        """Decide for a doubtful cell, reading ahead as far as it takes."""
        if self._chosen:
            return self._chosen
        if not self._witnesses:
            next((None for _ in self._search() if self._witnesses), None)
        if not self._setting:
            self._refuse_a_mixture()
        self._chosen = self.known or self._setting or usual
        if not self._chosen:
            raise TableError(
                f"{quoted(doubtful[1])} in row {doubtful[0]} could have "
                f"{' or '.join(self._meanings.values())}, and no row settles it: "
                f"{option_hint(self._key, *self._meanings)}"
            )
        return self._chosen

    def _refuse_a_mixture(self) -> None:
        if len(self._witnesses) > 1:
            both = " but ".join(
                f"{quoted(cell)} in row {row} has {self._meanings[choice]}"
                for choice, (row, cell) in self._witnesses.items()
            )
            hint = option_hint(self._key, *self._meanings)
            raise TableError(f"{both}: mend the odd one, or if it is a stray, {hint}")
