"""Reading a learner's notebook, however it was saved."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

from hmmlib.corpora.text_encodings import detect_encoding, is_a_guess
from hmmlib.errors import CourseError

#: The most characters of each kind of output that are kept: for one output, and for a notebook.
#: Of the kinds that an output comes in, the first that fits is taken.
_ROOM = {
    "image/png": (1_500_000, 6_000_000),
    "image/jpeg": (1_500_000, 2_000_000),
    "image/svg+xml": (1_000_000, 2_000_000),
    "text/html": (200_000, 1_500_000),
    "text/plain": (10_000, 500_000),
}
MAX_OUTPUTS = 30  # for one cell


class Output(NamedTuple):
    """Something that a cell showed when it was saved. Nothing in it can be trusted."""

    kind: str  # a MIME type
    data: str


@dataclass(frozen=True)
class Cell:
    """What grading needs of a cell. Its outputs are only to be shown, and no score reads them."""

    kind: str  # "code", "markdown" or "raw"
    source: str
    ids: tuple[str, ...] = ()  # nbgrader's id and Jupyter's, where they survive
    images: dict[str, dict[str, str]] = field(default_factory=dict, compare=False)
    outputs: tuple[Output, ...] = field(default=(), compare=False, repr=False)


def read_cells(data: bytes) -> tuple[list[Cell], list[str]]:
    """The cells of a notebook, and a note on each thing about the file that was put right."""
    raw, notes = read_raw_cells(data)
    room = {kind: in_all for kind, (_, in_all) in _ROOM.items()}
    return [_cell(cell, room) for cell in raw], notes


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


def _cell(raw: dict[str, Any], room: dict[str, int]) -> Cell:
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
    outputs = _outputs(raw.get("outputs"), room) if kind == "code" else ()
    return Cell(kind, source, tuple(i for i in ids if isinstance(i, str)), images, outputs)


def _outputs(raw: Any, room: dict[str, int]) -> tuple[Output, ...]:
    """As many as fit in the `room` that the notebook has left, which they then take up."""
    forms, kept = list(_forms(raw if isinstance(raw, list) else [])), []
    for bundle in forms[:MAX_OUTPUTS]:
        for kind, (most, _) in _ROOM.items():
            data = _text(bundle.get(kind))
            if kind == "text/plain" and len(data) > most:
                data = f"{data[: most // 2]}\n(…)\n{data[10 - most // 2 :]}"
            if data and len(data) <= min(most, room[kind]):
                room[kind] -= len(data)
                kept.append(Output(kind, data))
                break
    if len(kept) < len(forms):
        kept.append(Output("text/plain", f"({len(forms) - len(kept)} more, which are not shown)"))
    return tuple(kept)


def _forms(outputs: list[Any]) -> Iterator[dict[str, Any]]:
    """Each output, by the kinds that it comes in. Text that was printed in a row is one."""
    for is_printed, run in groupby(outputs, lambda one: _at(one, "output_type") == "stream"):
        if is_printed:
            yield {"text/plain": [_text(one.get("text")) for one in run]}
            continue
        for one in run:
            if isinstance(data := _at(one, "data"), dict):
                words = data.get("text/markdown") or data.get("text/latex")
                yield {**data, "text/plain": words} if words else data
            elif name := _at(one, "ename"):
                yield {"text/plain": f"{_text(name)}: {_text(one.get('evalue'))}"}


def _text(value: Any) -> str:
    text = "".join(map(str, value)) if isinstance(value, list) else str(value or "")
    return text.encode("utf-8", "replace").decode().replace("\0", "")


def _at(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value
