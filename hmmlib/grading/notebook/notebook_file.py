"""Reading a learner's notebook, however it was saved."""

import json
from dataclasses import dataclass, field
from typing import Any

from hmmlib.corpora.text_encodings import detect_encoding, is_a_guess
from hmmlib.errors import CourseError


@dataclass(frozen=True)
class Cell:
    """What grading needs of a cell. Outputs are never read."""

    kind: str  # "code", "markdown" or "raw"
    source: str
    ids: tuple[str, ...] = ()  # nbgrader's id and Jupyter's, where they survive
    images: dict[str, dict[str, str]] = field(default_factory=dict, compare=False)


def read_cells(data: bytes) -> tuple[list[Cell], list[str]]:
    """The cells of a notebook, and a note on each thing about the file that was put right."""
    raw, notes = read_raw_cells(data)
    return [_cell(cell) for cell in raw], notes


def read_raw_cells(data: bytes) -> tuple[list[dict[str, Any]], list[str]]:
    """The same cells as the file has them."""
    if not data.strip():
        raise CourseError("the file is empty")
    encoding, notes = detect_encoding(data), []
    if encoding != "utf-8":
        how = "a byte-order mark" if encoding == "utf-8-sig" else f"the encoding {encoding}"
        doubt = ", which is a guess: it is not UTF-8, and text that is not ASCII may be wrong"
        notes.append(f"read the file with {how}{doubt if is_a_guess(data, encoding) else ''}")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode(encoding, "replace")
        notes.append(f"some bytes of the file are not {encoding} text, and are shown as \ufffd")
    try:
        notebook = json.loads(text, strict=False)
    except (ValueError, RecursionError) as error:
        raise CourseError(f"the file is not a notebook: its JSON is broken ({error})") from None
    raw = _at(notebook, "cells")
    if not isinstance(raw, list):
        raise CourseError("the file is JSON, but not a notebook: it has no list of cells")
    kernel = _at(notebook, "metadata", "kernelspec", "name")
    if kernel not in (None, "python3"):
        notes.append(f"ignored the kernel name {str(kernel)[:40]!r}")
    return [cell for cell in raw if isinstance(cell, dict)], notes


def _cell(raw: dict[str, Any]) -> Cell:
    ids = (_at(raw, "metadata", "nbgrader", "grade_id"), raw.get("id"))
    attached = raw.get("attachments")
    images = {
        name: {kind: _text(bundle[kind])}
        for name, bundle in (attached.items() if isinstance(attached, dict) else ())
        for kind in ("image/png", "image/jpeg")
        if _at(bundle, kind)
    }
    source = _text(raw.get("source")).replace("\r\n", "\n").replace("\r", "\n")
    kind = str(raw.get("cell_type", "code")).strip().lower()
    return Cell(kind, source, tuple(i for i in ids if isinstance(i, str)), images)


def _text(value: Any) -> str:
    text = "".join(map(str, value)) if isinstance(value, list) else str(value or "")
    return text.encode("utf-8", "replace").decode().replace("\0", "")


def _at(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value
