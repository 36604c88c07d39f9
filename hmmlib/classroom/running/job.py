"""Grading one submission. It touches no class file, so it can run on any machine."""

import hashlib
import json
import platform
import re
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from pathlib import Path

from hmmlib import resources
from hmmlib.classroom.running.copying import References, copied
from hmmlib.course.editions import work_in
from hmmlib.errors import CourseError
from hmmlib.grading.isolation.process import Limits
from hmmlib.grading.isolation.sandbox import why_no_sandbox
from hmmlib.grading.marking import TaskMark, mark
from hmmlib.grading.notebook.assignment import Assignment
from hmmlib.grading.notebook.merge import Work
from hmmlib.grading.notebook.notebook_file import Cell


@dataclass(frozen=True)
class Job:
    name: str
    template: str  # the instructor's notebook without its solutions, as JSON
    references: References
    cells: list[Cell]
    files: dict[str, bytes]  # the student's
    limits: Limits
    given: dict[str, bytes] = field(default_factory=dict)  # the instructor's
    edition: str = ""  # of the course that made the job


@dataclass
class Outcome:
    tasks: list[TaskMark]
    placed: dict[int, list[Cell]]
    notes: list[str]
    copied: list[str]
    sandboxed: bool
    review: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    missing_modules: list[str] = field(default_factory=list)


def run(job: Job) -> Outcome:
    if job.edition not in ("", edition()):
        raise CourseError(other_edition(f"The worker on {platform.node()}"))
    assignment = _parsed(job.name, job.template)
    work = work_in(assignment, job.cells)
    limits = replace(job.limits, sandbox=not why_no_sandbox())
    marks = mark(assignment, work.program, limits, job.files, job.given)
    return Outcome(
        marks.tasks,
        work.placed,
        work.notes + marks.notes,
        copied(work.program, job.references),
        limits.sandbox,
        marks.review,
        _doubts(assignment, work, marks.tasks),
        marks.missing_modules,
    )


@cache
def edition() -> str:
    """A hash of all that a grade depends on here: the package's code, and the built-in corpus."""
    package = Path(resources.__file__).parent
    code = [p for p in package.rglob("*.py") if p.relative_to(package).parts[0] != "bundled"]
    files = [*code, *(resources.DATA / "builtin").glob("*.conll")]
    texts = sorted(path.read_bytes().replace(b"\r\n", b"\n") for path in files)
    return hashlib.sha256(b"\0".join(texts)).hexdigest()


def other_edition(who: str) -> str:
    return (
        f"{who} has another version of the course, and would give other grades. Install this "
        "same one there, and restart the worker."
    )


def _doubts(assignment: Assignment, work: Work, tasks: list[TaskMark]) -> list[str]:
    """Signs that this is not the file that the student meant to hand in."""
    written = any(assignment.slots[index].role == "written" for index in work.placed)
    if not written and not any(task.started for task in tasks):
        return ["no exercise has been started, so this is probably the wrong file"]
    conflict = any(s.error and re.search(r"(?m)^<{7} ", s.cell) for s in work.program)
    if conflict and not all(task.passed for task in tasks):
        return ["a cell holds the marks of a merge conflict, and does not run"]
    return []


@lru_cache(4)
def _parsed(name: str, template: str) -> Assignment:
    return Assignment(name, json.loads(template))
