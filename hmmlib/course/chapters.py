"""The chapters, and where their files are."""

import json
from functools import cache
from pathlib import Path

from hmmlib.course.content import content
from hmmlib.course.content import master_path as master_path  # released under this path
from hmmlib.errors import CourseError
from hmmlib.grading.notebook.assignment import EXPERIMENT as EXPERIMENT  # released under this path
from hmmlib.grading.notebook.assignment import Assignment
from hmmlib.grading.notebook.notebook_file import Cell
from hmmlib.resources import NOTEBOOKS

GLOSSARY = NOTEBOOKS / "glossary.md"  # every chapter links to it
WELCOME = "00_start_here"  # it is ungraded, so it is a notebook of the course but not a chapter


def chapter_names() -> list[str]:
    """By their masters or, where an autograder has been given none, by their notebooks."""
    paths = [*NOTEBOOKS.glob("source/[0-9]*.py")] or NOTEBOOKS.glob("[0-9]*.ipynb")
    return sorted(path.stem for path in paths if path.stem != WELCOME)


def notebook_names() -> list[str]:
    """All that a learner gets, in the order in which to read it."""
    return [WELCOME, *chapter_names()]


def title(name: str) -> str:
    """A notebook's first heading, such as "3. Viterbi: finding the best path"."""
    return content(name).title


def learner_path(name: str) -> Path:
    return NOTEBOOKS / f"{name}.ipynb"


def find_chapter(wanted: str, names: list[str] | None = None) -> str:
    """The full name of a chapter given as "3", "03", "3b", "viterbi" or "03_viterbi.ipynb"."""
    names = chapter_names() if names is None else names
    for name in names:
        number, _, topic = name.partition("_")
        if name == wanted or Path(wanted).stem in (name, number, number.removeprefix("0"), topic):
            return name
    raise CourseError(f"there is no chapter {wanted!r}. There are: {', '.join(names)}")


@cache
def chapter(name: str) -> Assignment:
    return Assignment(name, json.loads(learner_path(name).read_text("utf-8")))


def recognise(cells: list[Cell]) -> Assignment | None:
    """The chapter that these cells are most like, if they are like any.

    Its graded cells count first, since a project's helpers may have the names of other exercises.
    """
    present = {cell.source.strip().partition("\n")[0] for cell in cells}

    def likeness(one: Assignment) -> tuple[bool, int, int]:
        checks = sum(slot.source in present for task in one.tasks for slot in task.graded)
        defined = one.resemblance(cells)
        return bool(defined), checks, defined

    best = max(map(chapter, chapter_names()), key=likeness)
    return best if best.resemblance(cells) and not is_welcome(cells) else None


def notebook_of(cells: list[Cell]) -> Assignment | None:
    """The chapter that these cells are most like, or the start page if they are that."""
    return chapter(WELCOME) if is_welcome(cells) else recognise(cells)


def is_welcome(cells: list[Cell]) -> bool:
    """Are these the cells of the ungraded first notebook, whatever has been tried out in it?"""
    present = {cell.source.strip().partition("\n")[0] for cell in cells}

    def has_checks_of(name: str) -> bool:
        return any(slot.source in present for task in chapter(name).tasks for slot in task.graded)

    return has_checks_of(WELCOME) and not any(map(has_checks_of, chapter_names()))
