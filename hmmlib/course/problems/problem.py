"""What a problem is made of. Text is HTML, with formulas between dollar signs."""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple, Protocol, Self


class Table(NamedTuple):
    """In an answer, the sheet shows the head and the first `labels` columns, and no more."""

    head: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1
    wide: Sequence[int] = ()  # the columns that need room for working


class Part(NamedTuple):
    """One question. Only the key has the text of `answer`; the sheet has `room` empty lines.

    `results` are the values that the working in `answer` arrives at, in the order of reading.
    """

    marks: int
    question: str
    answer: Sequence[str | Table]
    room: int = 0
    results: Sequence[str] = ()


class Problem(NamedTuple):
    title: str
    given: Sequence[str | Table]
    parts: Sequence[Part]

    @property
    def marks(self) -> int:
        return sum(part.marks for part in self.parts)

    def results(self) -> tuple[str, ...]:
        """All that a marker looks for, part by part."""
        return tuple(value for part in self.parts for value in part.results)


class Kind(Protocol):
    """The numbers of one problem. Two are equal if they differ only in their words."""

    @classmethod
    def draw(cls, rng: Random) -> Self:
        """Numbers at random, which may well be unsuitable."""

    def suits(self) -> bool:
        """Whether the numbers are easy by hand, make the problem's point, and give no tie."""

    def problem(self) -> Problem:
        """The questions, and their worked answers."""
