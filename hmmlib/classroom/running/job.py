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
from hmmlib.grading.marking import Marks, TaskMark, mark
from hmmlib.grading.notebook.assignment import Assignment
from hmmlib.grading.notebook.merge import Work
from hmmlib.grading.notebook.notebook_file import Cell
from hmmlib.grading.notes import Kind, notes_of


@dataclass(frozen=True)
class Job:
    name: str
    template: str  # the instructor's notebook without its solutions, as JSON
    references: References
    cells: list[Cell]
    files: dict[str, bytes]  # the student's
    limits: Limits
    given: dict[str, bytes] = field(default_factory=dict)  # the instructor's
    edition: str = ""  # the `code_fingerprint` of the release that made the job


def run(job: Job) -> Marks:
    if job.edition not in ("", code_fingerprint()):
        raise CourseError(other_edition(f"The worker on {platform.node()}"))
    assignment = _parsed(job.name, job.template)
    work = work_in(assignment, job.cells)
    limits = replace(job.limits, sandbox=not why_no_sandbox())
    marks = mark(assignment, work.program, limits, job.files, job.given)
    marks.notes[:0] = notes_of(Kind.REPAIR, work.notes)
    marks.doubts += _doubts(assignment, work, marks.tasks)
    marks.copied = copied(work.program, job.references)
    marks.placed, marks.sandboxed = work.placed, limits.sandbox
    return marks


@cache
def code_fingerprint() -> str:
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
