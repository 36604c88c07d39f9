"""`hmmlib check`: a learner's scores, and what to do next."""

import textwrap
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hmmlib.console import command
from hmmlib.course.chapters import WELCOME, chapter, is_welcome, recognise
from hmmlib.course.editions import work_in
from hmmlib.errors import CourseError
from hmmlib.grading.isolation.process import Limits, cores
from hmmlib.grading.marking import TaskMark, mark
from hmmlib.grading.notebook.assignment import Assignment
from hmmlib.grading.notebook.notebook_file import Cell, read_cells
from hmmlib.progress_bar import progress

BACKUPS = "backups"  # where `hmmlib start` keeps old notebooks
Job = tuple[Path, Assignment, list[Cell]]


@dataclass
class Checked:
    path: Path
    tasks: list[TaskMark]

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
        return {"notebook": str(self.path), **totals, "exercises": exercises}


def check_paths(paths: Iterable[Path]) -> tuple[list[Checked], list[str]]:
    """Check notebooks, and those in folders. Also returns why any could not be read.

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
    return check_all([job for job in jobs if job[1].name != WELCOME] or jobs), problems


def check_all(jobs: list[Job]) -> list[Checked]:
    with ThreadPoolExecutor(cores()) as pool:
        return list(progress(pool.map(_check, *zip(*jobs)) if jobs else [], "checking", len(jobs)))


def _notebooks_in(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.rglob("*.ipynb")):
        if not any(p.startswith(".") or p == BACKUPS for p in path.relative_to(folder).parts):
            yield path


def _check(path: Path, assignment: Assignment, cells: list[Cell]) -> Checked:
    modules = {file.name: file.read_bytes() for file in path.parent.glob("*.py") if file.is_file()}
    return Checked(
        path, mark(assignment, work_in(assignment, cells).program, Limits(), modules).tasks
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
