"""`hmmlib check`: a learner's scores, and what to do next."""

import textwrap
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hmmlib.console import command
from hmmlib.course.chapters import WELCOME, chapter, is_welcome, recognise
from hmmlib.course.editions import work_in
from hmmlib.errors import CourseError, GradingFault
from hmmlib.grading.isolation.process import Limits, cores
from hmmlib.grading.marking import TaskMark, mark
from hmmlib.grading.notebook.assignment import Assignment, Task
from hmmlib.grading.notebook.notebook_file import Cell, read_cells
from hmmlib.grading.notebook.statements import Statement
from hmmlib.progress_bar import progress

BACKUPS = "backups"  # where `hmmlib start` keeps old notebooks
Job = tuple[Path, Assignment, list[Cell]]


@dataclass
class Checked:
    path: Path
    tasks: list[TaskMark]
    absent: list[str] = field(default_factory=list)  # the chapter's exercises that it does not have
    doubts: list[str] = field(default_factory=list)  # why the notebook itself may tick more

    @property
    def score(self) -> float:
        return sum(task.score for task in self.tasks)

    @property
    def max_score(self) -> float:
        return sum(task.max_score for task in self.tasks)

    @property
    def passed(self) -> bool:
        return all(task.passed for task in self.tasks)

    def as_json(self) -> dict[str, Any]:
        exercises = [
            {"id": t.id, "score": t.score, "max_score": t.max_score, "message": t.message}
            for t in self.tasks
        ]
        totals = {"score": self.score, "max_score": self.max_score}
        absent = {"absent": self.absent} if self.absent else {}
        return {"notebook": str(self.path), **totals, "exercises": exercises, **absent}


def check_paths(paths: Iterable[Path]) -> tuple[list[Checked], list[str]]:
    """Check notebooks, and those in folders. Also returns why any could not be checked.

    The ungraded first notebook is checked only when there is no chapter beside it.
    """
    jobs: list[Job] = []
    problems: list[str] = []
    for given in paths:
        before = len(jobs) + len(problems)
        for path in _notebooks_in(given) if given.is_dir() else [given]:
            try:
                cells, _ = read_cells(path.read_bytes())
            except (CourseError, OSError) as error:
                problems.append(f"{path}: {getattr(error, 'strerror', error)}")
                continue
            if assignment := chapter(WELCOME) if is_welcome(cells) else recognise(cells):
                jobs.append((path, assignment, cells))
            elif path == given:
                problems.append(f"{path}: it has none of this course's exercises")
        if len(jobs) + len(problems) == before:
            how = command("start", given)
            problems.append(f"{given}: no notebook of this course is there; try `{how}`")
    outcomes = _outcomes([job for job in jobs if job[1].name != WELCOME] or jobs)
    problems += [str(one) for one in outcomes if isinstance(one, GradingFault)]
    return [one for one in outcomes if isinstance(one, Checked)], problems


def check_all(jobs: list[Job]) -> list[Checked]:
    """A result for each job, or else a `GradingFault`."""
    results = []
    for outcome in _outcomes(jobs):
        if isinstance(outcome, GradingFault):
            raise outcome
        results.append(outcome)
    return results


def _outcomes(jobs: list[Job]) -> list[Checked | GradingFault]:
    with ThreadPoolExecutor(cores()) as pool:
        return list(progress(pool.map(_check, *zip(*jobs)) if jobs else [], "checking", len(jobs)))


def _notebooks_in(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.rglob("*.ipynb")):
        if not any(p.startswith(".") or p == BACKUPS for p in path.relative_to(folder).parts):
            yield path


def _check(path: Path, assignment: Assignment, cells: list[Cell]) -> Checked | GradingFault:
    modules = {file.name: file.read_bytes() for file in path.parent.glob("*.py") if file.is_file()}
    program = work_in(assignment, cells).program
    try:
        marks = mark(assignment, program, Limits(), modules)
    except GradingFault as fault:
        return GradingFault(
            f"{path}: it could not be checked, because {fault}. That says nothing about your "
            "answers. Try again, or go by the ticks in the notebook."
        )
    present = [
        marked
        for task, marked in zip(assignment.tasks, marks.tasks)
        if marked.started or _has_a_trace(task, cells, program)
    ] or marks.tasks
    absent = [marked.id for marked in marks.tasks if marked not in present]
    return Checked(path, present, absent, marks.doubts)


def _has_a_trace(task: Task, cells: list[Cell], program: list[Statement]) -> bool:
    """An exercise that the instructor has dropped leaves no answer's cell, and no check."""
    ids = {task.id, *(slot.id for slot in task.graded)}
    return any(ids.intersection(cell.ids) for cell in cells) or any(
        s.binds & task.names or any(check.task == task.id for check in s.checks) for s in program
    )


def progress_page(results: list[Checked]) -> str:
    """A bar for each notebook, the exercises of those under way, and the next thing to do."""
    width = max(len(str(result.path)) for result in results)
    lines = []
    for result in results:
        passed = sum(task.passed for task in result.tasks) / len(result.tasks)
        filled = int(20 * result.score / result.max_score if result.max_score else 20 * passed)
        started = any(task.started for task in result.tasks)
        state = "done" if result.passed else "under way" if started else "not started"
        bar = "█" * filled + "·" * (20 - filled)
        lines.append(f"{result.path!s:<{width}}  {bar}  {_out_of(result)}  {state}")
        if state == "under way" or len(results) == 1:
            for task in result.tasks:
                named = next((c.misconception for c in task.cells if c.misconception), "not yet")
                sign, why = (
                    ("✓", "")
                    if task.passed
                    else ("✗", named)
                    if task.started
                    else (" ", "not started")
                )
                lines.append(f"  {sign} {task.id:<26}{_out_of(task)}  {why}".rstrip())
        if result.absent:
            lines.append(f"  Not in this notebook, and not counted: {', '.join(result.absent)}")
        lines += [f"  The notebook itself may tick more: {doubt}." for doubt in result.doubts]
    total, most = (sum(getattr(r, name) for r in results) for name in ("score", "max_score"))
    points = f"{total:g} of {most:g} autograded points. Written answers are not counted."
    lines += ["", points if most else "This notebook is practice, and carries no points."]
    todo = [(result, task) for result in results for task in result.tasks if not task.passed]
    if not todo:
        return "\n".join([*lines, "Every check passes."])
    result, task = min(todo, key=lambda pair: not any(t.started for t in pair[0].tasks))
    advice = textwrap.indent(task.message, "  ")
    return "\n".join([*lines, "", f"Next: {task.id}, in {result.path}", "", advice])


def _out_of(marked: Checked | TaskMark) -> str:
    return f"{marked.score:>3g} / {marked.max_score:<3g}" if marked.max_score else ""
