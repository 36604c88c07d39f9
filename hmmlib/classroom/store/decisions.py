"""`decisions.toml`: what the instructor has settled. Every run reads it, and none changes it."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, fields, replace
from datetime import datetime
from difflib import get_close_matches
from math import isfinite
from pathlib import Path
from typing import Any

from hmmlib.classroom.store.times import EXAMPLE, in_utc, read_time
from hmmlib.corpora.text_encodings import read_lines
from hmmlib.errors import CourseError

FILE, TERM = "decisions.toml", "all"
TEMPLATE = """\
# What you have settled. It holds through every regrade, and shows in the notes of the grades.
# A heading names an assignment, or all of them, and a student. Delete an entry to undo it.
#
# [03_viterbi."jdoe"]
# file = "fixed/jane.ipynb"         # grade this: a path from here, or one of their own files
# due = 2027-03-08 17:00:00+01:00   # their own due date
# score = 20                        # in place of the autograded score, with no late penalty
# total = 23                        # in place of the total, written answers included
# excused = true
# accept = true                     # you have looked at a row that needs attention, and it stands
#
# [all."jane.doe"]
# same_as = "jdoe"                  # two ids are one person
#
# [03_viterbi."teamheron_5001"]
# members = ["jdoe", "rroe"]        # a group: each member gets this submission's grade
"""


@dataclass(frozen=True)
class Decision:
    file: str | None = None
    due: datetime | None = None
    score: float | None = None
    total: float | None = None
    excused: bool | None = None
    accept: bool | None = None
    same_as: str | None = None
    members: tuple[str, ...] | None = None

    def updated(self, other: "Decision") -> "Decision":
        return replace(self, **{k: v for k, v in vars(other).items() if v is not None})


@dataclass
class Decisions:
    """The decisions on one assignment, by the ids that the rows have."""

    own: dict[str, Decision] = field(default_factory=dict)
    named_here: set[str] = field(default_factory=set)  # under this assignment, not the term

    def chain(self, student: str) -> list[str]:
        """A student's id, and those that `same_as` leads on to."""
        ids = [student]
        while (other := self.own.get(ids[-1], Decision()).same_as) not in (None, ids[-1]):
            if other in ids:
                raise CourseError(f"{FILE}: same_as goes round in a circle: {', '.join(ids)}.")
            ids.append(other)
        return ids

    def on(self, student: str) -> Decision:
        """All that was decided about a person, under any of their ids."""
        person, merged = self.chain(student)[-1], Decision()
        for other in sorted(self.own, key=lambda other: other == person):
            if self.chain(other)[-1] == person:
                merged = merged.updated(self.own[other])
        return merged

    def owners(self, student: str) -> list[str]:
        """Who gets the grade of what was handed in under this id."""
        ids = self.on(student).members or [student]
        return list(dict.fromkeys(self.chain(one)[-1] for one in ids))


def read_decisions(
    root: Path, assignment: str, assignments: Collection[str], resolve: Callable[[str], str]
) -> Decisions:
    """The class's decisions. `resolve` turns any of a student's ids into their row's."""
    decisions = Decisions()
    found: dict[str, list[tuple[str, Decision]]] = defaultdict(list)
    for heading, student, decision in _entries(root / FILE, assignments):
        found[heading].append((student, decision))
    for heading in (TERM, assignment):
        for given, decision in found[heading]:
            student = resolve(given)
            other = decision.same_as and resolve(decision.same_as)
            members = decision.members and tuple(map(resolve, decision.members))
            before = decisions.own.get(student, Decision())
            decisions.own[student] = before.updated(
                replace(decision, same_as=other, members=members)
            )
            if heading == assignment:
                decisions.named_here.add(student)
    for student in decisions.own:
        decisions.chain(student)
    return decisions


def _entries(path: Path, assignments: Collection[str]) -> Iterator[tuple[str, str, Decision]]:
    try:
        tables = tomllib.loads("\n".join(read_lines(path))) if path.exists() else {}
    except ValueError as error:
        advice = " Write a path with /, or in 'single quotes'." * bool(
            re.search(r"hex|scape", str(error))
        )
        raise CourseError(f"{path} cannot be read: {error}.{advice}") from None
    for heading, students in tables.items():
        if heading not in [TERM, *assignments] or not isinstance(students, dict):
            raise CourseError(
                f'{path}: {heading!r} is no assignment. Write a heading as [NAME."student"], '
                f"where NAME is one of: {', '.join([TERM, *assignments])}."
            )
        for student, table in students.items():
            try:
                yield heading, student, _decision(table, heading)
            except ValueError as error:
                raise CourseError(f'{path}, under [{heading}."{student}"]: {error}.') from None


def _decision(table: Any, heading: str) -> Decision:
    if not isinstance(table, dict):
        raise ValueError("the heading must name a student as well")
    keys, values = [one.name for one in fields(Decision)], dict[str, Any]()
    for key, value in table.items():
        if isinstance(value, dict):
            raise ValueError("put an id that has a dot in it between quotes")
        if key not in keys:
            meant = get_close_matches(key, keys, 1) or keys
            raise ValueError(f"{key!r} means nothing here. Use {' or '.join(meant)}")
        if heading == TERM and key not in ("same_as", "members", "excused"):
            raise ValueError(f"{key} belongs under one assignment's heading")
        values[key] = _value(key, value)
    return Decision(**values)


def _value(key: str, value: Any) -> Any:
    match key, value:
        case "excused" | "accept", bool():
            return value
        case _, bool():
            pass
        case "file" | "same_as", str() | int() if str(value).strip():
            return str(value).strip()
        case "members", [_, *_] if all(type(one) in (str, int) and one != "" for one in value):
            return tuple(str(one).strip() for one in value)
        case "score" | "total", int() | float() if isfinite(value) and value >= 0:
            return float(value)
        case "due", datetime():
            return in_utc(value)
        case "due", str() if ":" in value:
            return read_time(value)
    wanted = {
        "due": f'a date and a time, such as "{EXAMPLE}"',
        "members": 'a list of ids, such as ["jdoe", "rroe"]',
        **dict.fromkeys(["score", "total"], "a number of 0 or more, with no quotes"),
        **dict.fromkeys(["excused", "accept"], "true or false, with no quotes"),
    }
    raise ValueError(f"{key} must be {wanted.get(key, 'some text in quotes')}, not {value!r}")
