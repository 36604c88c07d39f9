"""Notes on a grade. Code goes by a note's kind, and only people read its words."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Any, Self


class Kind(StrEnum):
    HOLD = "hold"  # why the grade needs attention
    REVIEW = "review"  # a sign of tampering that nobody has accepted; it too holds the grade
    DECISION = "decision"
    LATE = "late"
    FILE = "file"  # which of the student's files was graded
    RUN = "run"  # code of theirs that could not be run
    REPAIR = "repair"  # what it took to read their notebook, at no cost to them
    REMARK = "remark"


class Note(str):
    """As a string, a note is its wording for the instructor: its `text`, and then its `remedy`.

    `told` is its wording for the student, and is empty if it is not for them.
    """

    kind: Kind
    text: str
    remedy: str
    told: str

    def __new__(cls, kind: Kind | str, text: str, remedy: str = "", told: str = "") -> Self:
        note = super().__new__(cls, f"{text}. To settle it, {remedy}" if remedy else text)
        note.kind, note.text, note.remedy = Kind(kind), str(text), remedy
        note.told = told or (note.text if note.kind in (Kind.FILE, Kind.RUN) else "")
        return note

    def __getnewargs__(self) -> Any:
        return self.kind, self.text, self.remedy, self.told

    def as_json(self) -> dict[str, str]:
        return {"kind": self.kind, "text": self.text, "remedy": self.remedy, "told": self.told}


def notes_of(kind: Kind, texts: Iterable[str]) -> list[Note]:
    """Each text as a note of this kind, unless it is a note already."""
    return [text if isinstance(text, Note) else Note(kind, text) for text in texts]
