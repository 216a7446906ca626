"""From bytes, packed or not and in any encoding, to blocks of whole lines in UTF-8."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import BinaryIO, cast

from pigwatch.tables import errors
from pigwatch.tables.errors import TableError, TooLargeError, option_hint
from pigwatch.tables.table import Source, open_source, size_of

BLOCK_BYTES = 4_000_000

_MOST_LINES_IN_A_CELL = 50
_CODE_PAGES = ("cp1252", "cp1251", "gb18030")
_WIDE_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile(rb"[\0-\x08]")
_WORD_BEYOND_ASCII = re.compile(rb"[\x80-\xff]{2}")


class Text:
    """A text file that can be read from its start any number of times."""

    def __init__(self, source: Source, code_page: str | None, words: Collection[str]) -> None:
        self._source, self._code_page, self._words = source, code_page, words
        with open_source(source) as stream:
            self.is_packed = stream.read(2) == b"\x1f\x8b"
        if self.is_packed:
            self._check_packing()
        with self._open() as (_, stream):
            self._wide_encoding = _wide_encoding(stream.read(1000))
        # ASCII fits every other encoding, so the first byte beyond it decides, however late.
        self.encoding = self._wide_encoding

    def blocks(self) -> Iterator[tuple[bytes, float]]:
        """Blocks whose lines end in a line feed alone, each with the share of the file read."""
        size, data = size_of(self._source), b""
        with self._open() as (packed, stream):
            for chunk in self._chunks(stream):
                data += chunk
                _check_line_lengths(data)
                if len(data) >= BLOCK_BYTES and (end := _end_of_whole_rows(data)):
                    yield self._as_utf8(data[:end]), packed.tell() / size
                    data = data[end:]
        # Some loggers pad a file with zeros, and DOS tools end one with Ctrl-Z.
        if data := data.rstrip(b"\0\x1a"):
            yield self._as_utf8(data), 1.0

    @contextmanager
    def _open(self) -> Iterator[tuple[BinaryIO, BinaryIO]]:
        with open_source(self._source) as packed:
            try:
                unpacked = gzip.GzipFile(fileobj=packed) if self.is_packed else packed
                yield packed, cast(BinaryIO, unpacked)
            except (EOFError, zlib.error, gzip.BadGzipFile):
                raise TableError("the gzip file is cut short or damaged; copy it again") from None

    def _check_packing(self) -> None:
        """Unpack once for nothing, so that a bad file is refused before any slow work."""
        by_ratio = size_of(self._source) * errors.MAX_PACKING_RATIO
        with self._open() as (_, stream):
            while stream.read(BLOCK_BYTES):
                errors.check_unpacked(stream.tell(), errors.MAX_UNPACKED_BYTES)
                if stream.tell() > max(by_ratio, errors.PACKING_RATIO_APPLIES_FROM):
                    raise TooLargeError(
                        f"it unpacks to more than the limit of {errors.MAX_PACKING_RATIO} times "
                        "its size; if it is a real export, unpack it first"
                    )

    def _chunks(self, stream: BinaryIO) -> Iterator[bytes]:
        if not self._wide_encoding:
            yield from iter(lambda: stream.read(BLOCK_BYTES), b"")
            return
        with io.TextIOWrapper(stream, self._wide_encoding, newline="") as text:
            try:
                while chunk := text.read(BLOCK_BYTES):
                    yield chunk.encode()
            except UnicodeError:
                raise TableError(
                    f"its {self._wide_encoding} text is cut short or damaged"
                ) from None

    def _as_utf8(self, lines: bytes) -> bytes:
        if not self._wide_encoding and not lines.isascii():
            lines = lines.removeprefix(codecs.BOM_UTF8)
            self.encoding = self.encoding or _narrow_encoding(lines, self._code_page, self._words)
            try:
                lines = lines.decode(self.encoding).encode()
            except UnicodeDecodeError as error:
                line = lines[lines.rfind(b"\n", 0, error.start) + 1 : error.end]
                raise TableError(
                    f"the line that starts {errors.quoted(line.decode(self.encoding, 'replace'))} "
                    f"is not in {self.encoding}; save the whole file in one encoding"
                ) from None
        return lines.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in lines else lines


def _end_of_whole_rows(data: bytes) -> int:
    """Just after the last line end that is not within a quoted cell."""
    line_end = _line_end(data)
    # A carriage return at the very end may be half of a line end.
    end = last = data.rfind(line_end, 0, len(data) - data.endswith(b"\r")) + 1
    quotes = data.count(b'"', 0, end) if b'"' in data else 0
    for _ in range(_MOST_LINES_IN_A_CELL):
        if quotes % 2 == 0:
            return end
        start = data.rfind(line_end, 0, end - 1) + 1
        quotes, end = quotes - data.count(b'"', start, end), start
    return last  # the odd quote is an inch mark or a slip


def _line_end(data: bytes) -> bytes:
    return b"\n" if b"\n" in data else b"\r"


def _check_line_lengths(data: bytes) -> None:
    start, line_end = 0, _line_end(data)
    while len(data) - start > errors.MAX_LINE_BYTES:
        start = data.rfind(line_end, start, start + errors.MAX_LINE_BYTES + 1) + 1
        if not start:
            limit = errors.MAX_LINE_BYTES // errors.MEGABYTE
            raise TooLargeError(f"it has a line longer than the limit of {limit} MB")


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _WIDE_MARKS.items():
        if start.startswith(mark):
            return encoding
    start = start.rstrip(b"\0")
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(_CONTROL.findall(start)) > 1 + len(start) / 100:
        raise TableError(f"it is not a table; {errors.FORMATS_READ}")
    return None


def _narrow_encoding(lines: bytes, code_page: str | None, words: Collection[str]) -> str:
    if _decoded(lines, "utf-8") is not None:
        return "utf-8"
    if code_page:
        return code_page
    sample = b"\n".join([line for line in lines.splitlines() if not line.isascii()][:200])
    if _is_mostly_utf8(sample):
        return "utf-8"
    texts = {page: text for page in _CODE_PAGES if (text := _decoded(sample, page)) is not None}
    telling = [word.casefold() for word in words if not word.isascii()]
    found = {page: sum(w in text.casefold() for w in telling) for page, text in texts.items()}
    if any(found.values()):
        return max(found, key=found.__getitem__)
    # Accents and signs such as ° stand alone among ASCII; Russian and Chinese words do not.
    if "cp1252" in texts and not _WORD_BEYOND_ASCII.search(sample):
        return "cp1252"
    return _likeliest(sample, list(texts) or list(_CODE_PAGES))


def _is_mostly_utf8(sample: bytes) -> bool:
    beyond_ascii = [c for c in sample.decode(errors="replace") if not c.isascii()]
    return beyond_ascii.count("\ufffd") < len(beyond_ascii) / 4


def _likeliest(sample: bytes, code_pages: list[str]) -> str:
    from charset_normalizer import from_bytes  # seldom needed

    if best := from_bytes(sample, cp_isolation=code_pages).best():
        return best.encoding
    if _decoded(sample, "gb2312") is not None:  # the common characters of GB18030
        return "gb18030"
    raise TableError(f"its encoding is unclear: {option_hint('encoding', *_CODE_PAGES)}")


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None
