"""Grading the one submission in Gradescope's folder, and writing its `results.json`."""

import json
import os
import sys
from pathlib import Path
from typing import Any

from hmmlib.classroom.intake.bundles import Bundle, Upload
from hmmlib.classroom.intake.choosing import Unclear, choose
from hmmlib.classroom.intake.inbox import entries_of
from hmmlib.classroom.store.seeds import redact, seeds_in
from hmmlib.course.editions import work_in
from hmmlib.errors import CourseError
from hmmlib.files import write_whole
from hmmlib.grading.isolation.process import Limits
from hmmlib.grading.marking import TaskMark, mark
from hmmlib.grading.notebook.assignment import Assignment
from hmmlib.grading.notebook.outline import Part, outline

MEMORY = 450  # MB, which with the judge and this process fits Gradescope's 768
NOBODY = (65534, 65534)


def results(root: Path, user: tuple[int, int] | None) -> dict[str, Any]:
    source = root / "source"
    stored = json.loads((source / "assignment.json").read_bytes())
    assignment = Assignment(stored["name"], stored["notebook"])
    limits = Limits(memory=MEMORY, user=user)
    with entries_of(root / "submission") as entries:
        bundle = Bundle("student", uploads=[Upload(entry) for entry in entries])
        try:
            chosen = choose(bundle, assignment, limits.file_size)
        except Unclear as why:
            advice = f"Hand in your {assignment.name}.ipynb, and no other notebook."
            return {"score": 0, "output": f"Nothing was graded: {why}. {advice}"}
    work, folder = work_in(assignment, chosen.cells), source / "given"
    given = {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}
    marks, parts = (
        mark(assignment, work.program, limits, chosen.modules, given),
        outline(assignment),
    )
    seeds = {seed for slot in assignment.slots for seed in seeds_in(slot.source)}

    def said(task: TaskMark) -> str:
        if task.failure is None:
            return "Every check passes." if task.passed else "It earns part of the credit."
        return redact(task.failure.error, seeds)

    tests = [
        _test(parts.get(task.id, Part(task.id, "", "")).title, task.passed, said(task))
        | {"score": task.score, "max_score": task.max_score}
        for task in marks.tasks
    ]
    if marks.review:
        reasons = "\n".join(f"Its code {reason}." for reason in marks.review)
        tests.append(_test("review", False, reasons) | {"visibility": "hidden"})
    if marks.doubts:
        tests.append(_test("attention", False, "\n".join(marks.doubts)) | {"visibility": "hidden"})
    notes = [*chosen.notes, *marks.notes]
    return {"output": "\n".join(notes), "output_format": "text", "tests": tests}


def _test(name: str, passed: bool, output: str) -> dict[str, Any]:
    status = "passed" if passed else "failed"
    shown = {"output": output, "output_format": "text", "visibility": "visible"}
    return {"name": name, "name_format": "text", "status": status, **shown}


def main(root: Path) -> None:
    """As root, a student's code runs as nobody, who can reach neither the seed nor the results."""
    is_root = os.geteuid() == 0
    (root / "results").mkdir(exist_ok=True)
    if is_root:
        root.chmod(0o700)
    try:
        outcome = results(root, NOBODY if is_root else None)
    except CourseError as error:  # with no results, Gradescope reports a failure and not a zero
        sys.exit(f"Not graded, through no fault of the student's: {error}")
    write_whole(root / "results" / "results.json", json.dumps(outcome, indent=1))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
