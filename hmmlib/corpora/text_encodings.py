"""Turning the bytes of a user's file into text."""

import codecs
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from hmmlib.corpora.code_pages import first_doubt, two_byte_pages

_MARKS = {  # UTF-32's little-endian mark begins with UTF-16's, so it is tried first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or zip archive. Save it as CSV, or unpack it.",
    b"\xd0\xcf\x11\xe0": "an Office file. Save it as CSV or plain text.",
    b"\x1f\x8b": "compressed with gzip. Unpack it first.",
}


def detect_encoding(data: bytes) -> str:
    """What a byte-order mark says; else UTF-16, UTF-8 or a code page, whichever fits first."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > min(len(data), 4096) / 50:  # in UTF-16 every space has a zero byte
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:  # a few bad bytes among good accents are damage, not a code page
        text = data.decode("utf-8", "replace")
        good, bad = len(re.findall("[^\0-\x7f\ufffd]", text)), text.count("\ufffd")
        if good < 4 * bad and first_doubt(data) is not None and (pages := two_byte_pages(data)):
            return pages[0]
        if good < bad:
            return "cp1252"
    return "utf-8"


def is_a_guess(data: bytes, detected: str) -> bool:
    """Could the text that a detected encoding gives well be nonsense, outside ASCII?"""
    return not detected.startswith("utf") and first_doubt(data) is not None


def read_lines(path: Path, encoding: str | None = None) -> list[str]:
    """The lines of a text file, whatever ends them. A ValueError names the line and the cause.

    Windows-1252 is taken only if the result looks like Western text, since any other legacy code
    page would decode too, into nonsense.
    """
    data = path.read_bytes()
    for mark, what in _NOT_TEXT.items():
        if data.startswith(mark):
            raise ValueError(f"line 1: this is {what}")
    chosen = encoding or detect_encoding(data)
    if encoding is None and is_a_guess(data, chosen):
        raise ValueError(_misread(data, data[: first_doubt(data)].decode("latin-1"), "cp1252"))
    try:
        text = data.decode(chosen)
    except LookupError:
        raise ValueError(f"there is no encoding called {encoding!r}") from None
    except UnicodeDecodeError as error:
        raise ValueError(
            _misread(data, data[: error.start].decode(chosen, "replace"), chosen)
        ) from None
    if "\0" in text:
        line = len(_split(text[: text.index("\0")]))
        raise ValueError(f"line {line}: there is a NUL byte, so this is damaged or is not text")
    return [line.lstrip("\ufeff") for line in _split(text.rstrip("\x1a"))]


def stream_lines(path: Path, encoding: str | None = None) -> Iterable[str]:
    """`read_lines`, but ordinary UTF-8 is read from the disk, afresh for each pass over it."""
    is_utf8 = encoding is None or encoding.lower() in ("utf-8", "utf8")
    if is_utf8 and path.is_file() and _is_ordinary_utf8(path):
        return _Utf8Lines(path)
    return read_lines(path, encoding)


@dataclass
class _Utf8Lines:
    path: Path

    def __iter__(self) -> Iterator[str]:
        with self.path.open(encoding="utf-8") as file:
            for line in file:
                yield line.rstrip("\n").lstrip("\ufeff")


def _is_ordinary_utf8(path: Path) -> bool:
    """Is there nothing in it that `read_lines` would mend or refuse?"""
    with path.open("rb") as file:
        while block := file.read(1 << 18) + file.readline():
            if any(odd in block for odd in (b"\0", b"\x1a", b"\r\r\n", b"PK\x03\x04")):
                return False
            try:
                block.decode("utf-8")
            except UnicodeDecodeError:
                return False
    return True


def _split(text: str) -> list[str]:
    """Not `splitlines`, which also breaks at characters that may be part of a word."""
    return (
        re.sub("\r+\n" if "\r\r\n" in text else "\r\n", "\n", text).replace("\r", "\n").split("\n")
    )


def _misread(data: bytes, before: str, encoding: str) -> str:
    from charset_normalizer import from_bytes

    likely = two_byte_pages(data)
    if not likely and (best := from_bytes(data[:200_000]).best()):
        likely = [best.encoding]
    others = " or ".join(repr(other) for other in likely if other != encoding)
    guess = f" (it may be {others})" if others else ""
    return (
        f"line {len(_split(before))}: this does not read as {encoding} text. "
        f"Save the file as UTF-8, or name its encoding{guess}."
    )
