"""What a check finds, as plain data, and that data as text."""

import textwrap
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any

from hmmlib.checks.tables import WIDTH


class Status(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    NOT_STARTED = "not started"


@dataclass(frozen=True)
class Result:
    """The outcome of one check. If its cases are `hidden`, it holds no value from any of them.

    The fields from `summary` on are the pieces of the message. Any of the others may be empty.
    """

    exercise: str
    status: Status
    summary: str  # one or two sentences, which follow the exercise's id and its status
    case: str = ""  # the smallest one that fails, in a few words
    hidden: bool = False
    mistake: str | None = None  # the name of the misconception, if that is known
    lines: tuple[int, ...] = ()  # where the fault seems to be, in the answer's cell or file
    raised: str = ""  # the answer's exception, as Python words it
    fault: str = ""  # what is wrong on that case
    frames: tuple[str, ...] = ()  # the learner's lines that the exception passed through
    comparison: tuple[str, ...] = ()  # their result, and the expected one
    advice: str = ""
    evidence: str = ""  # for `lines`
    quoted: tuple[str, ...] = ()  # the text of `lines`
    inputs: tuple[str, ...] = ()
    printed: tuple[str, ...] = ()
    picture: str = ""  # the whole message as HTML, if there is a case or a line to show

    @property
    def passed(self) -> bool:
        return self.status is Status.PASSED

    @property
    def headline(self) -> str:
        if self.passed:
            return f"✓ {self.exercise}: {self.summary}"
        state = "not started" if self.status is Status.NOT_STARTED else "not yet"
        return f"{self.exercise}: {state}. {self.summary}"

    def about_inputs(self, can_rerun: bool) -> str:
        if can_rerun:
            return f"The input, which `{self.exercise}(*last_failure().args)` runs again:"
        return "The input:"

    def as_text(self, can_rerun: bool = False) -> str:
        """The message. `can_rerun` says that its reader has the session in which the check ran."""
        if self.passed:
            return textwrap.fill(self.headline, WIDTH)
        blocks = [
            _paragraph(self.headline),
            "\n".join([_paragraph(self.fault), *self.frames]),
            _indented(self.comparison),
            _paragraph(self.advice),
            _paragraph(self.evidence),
            _indented(self.quoted),
        ]
        if self.inputs:
            blocks += [self.about_inputs(can_rerun), _indented(self.inputs)]
        if self.printed:
            blocks += ["Your code printed:", _indented(self.printed)]
        return "\n\n".join(filter(None, blocks))

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Result":
        fields: dict[str, Any] = {
            name: tuple(value) if isinstance(value, list) else value for name, value in data.items()
        }
        return cls(**{**fields, "status": Status(data["status"])})


def _paragraph(text: str) -> str:
    return textwrap.fill(text, WIDTH, break_on_hyphens=False)


def _indented(lines: tuple[str, ...]) -> str:
    return textwrap.indent("\n".join(lines), "  ")
