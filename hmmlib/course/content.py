"""The course as data: each chapter's sections, experiments, exercises and questions.

`content(name)` reads a master once. The notebooks, and every other form of a chapter, are views.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from hmmlib.course.master_file import SOLUTION, MasterCell, MasterError, read_master
from hmmlib.grading.notebook.merge import TEXT_STUB
from hmmlib.grading.notebook.outline import Kind, Outliner, headings, hints_in
from hmmlib.resources import NOTEBOOKS

if TYPE_CHECKING:
    from hmmlib.exercises.common.questions import Question

CODE_STUB = ("# YOUR CODE HERE", "raise NotImplementedError()")
_MARKER = re.compile(r"(?m)^ *### (?:BEGIN|END) SOLUTION *\n")
_OPTION = re.compile(r"(?m)^- \*\*([a-z])\.\*\* (.+(?:\n +\S.*)*)\n?")


@dataclass(frozen=True)
class Exercise:
    """Something for the learner to answer: code, a concept question or a written question.

    title:     plain text, such as "Exercise 5: viterbi" or "Question 2"
    section:   the title of the section that it is in
    statement: Markdown, without the title, the hints and the options
    hints:     the summary and the Markdown of each
    options:   for a multiple-choice question, the Markdown of each letter
    setup:     the code that must run before the answer and its checks
    stub:      what the learner's cell holds at first
    answer:    the model answer, without solution markers
    parts:     its graded cells. A written question has none, and nor has unmarked code
    """

    id: str
    kind: Kind
    title: str
    section: str
    statement: str
    hints: tuple[tuple[str, str], ...]
    options: Mapping[str, str]
    setup: str
    stub: str
    answer: str
    parts: tuple[MasterCell, ...]
    points: float

    @property
    def question(self) -> "Question":
        """A concept question's key, and its replies to right and wrong answers."""
        # Reading a chapter should not load the checks, which are slow to import.
        from hmmlib.exercises.common.questions import find_question

        return find_question(self.id)


@dataclass(frozen=True)
class Section:
    """What stands under a `##` heading. The chapter's opening is a section with no title."""

    title: str
    cells: tuple[MasterCell, ...]  # prose that runs on into another section is cut at its heading


@dataclass(frozen=True)
class Chapter:
    name: str
    title: str
    cells: tuple[MasterCell, ...]
    sections: tuple[Section, ...]
    exercises: Mapping[str, Exercise]  # by id, in the chapter's order

    @property
    def experiments(self) -> list[MasterCell]:
        return [cell for cell in self.cells if cell.role == "experiment"]


def master_path(name: str) -> Path:
    return NOTEBOOKS / "source" / f"{name}.py"


@cache
def content(name: str) -> Chapter:
    """A chapter, a project or the start page, by its full name."""
    return read_chapter(master_path(name))


def read_chapter(path: Path) -> Chapter:
    """What a master holds. A `MasterError` gives the line and the cause of any fault in it."""
    cells = read_master(path)
    for cell, cause in _faults(cells):
        raise MasterError(path, cell.line, cause)
    title = cells[0].source.partition("\n")[0].removeprefix("# ")
    exercises = {exercise.id: exercise for exercise in _exercises(cells)}
    return Chapter(path.stem, title, tuple(cells), _sections(cells), exercises)


def without_markers(source: str) -> str:
    return _MARKER.sub("", source + "\n").removesuffix("\n")


def _faults(cells: Sequence[MasterCell]) -> Iterator[tuple[MasterCell, str]]:
    """The ways in which cells that are sound in themselves do not fit together."""
    if cells[0].role != "prose" or not cells[0].source.startswith("# "):
        yield cells[0], "the first cell must be prose that begins with the title, as `# Title`"
    answers = {cell.id for cell in cells if cell.role in ("answer", "written")}
    lines: dict[str, int] = {}  # where each id so far was given
    stated: set[str] = set()
    latest = None
    for cell in cells:
        if cell.id in lines:
            yield cell, f"the id {cell.id} is already that of the cell at line {lines[cell.id]}"
        if cell.id:
            lines[cell.id] = cell.line
        if cell.role == "statement":
            stated.update(cell.exercises)
            for name in cell.exercises:
                if name not in answers or name in lines:
                    yield cell, f"this is the statement of {name}, but no such answer follows"
            if any(heading.level == 2 for heading in headings(cell.source)):
                yield cell, "a section's heading belongs in a cell of prose, not in a statement"
        elif cell.role in ("answer", "written"):
            latest = cell.id if cell.role == "answer" else None
            if cell.id not in stated:
                yield cell, f'{cell.id} needs a cell `# %% [markdown] statement="{cell.id}"` above'
        elif cell.role == "graded" and cell.exercises != (latest,):
            yield cell, f"this checks {cell.exercises[0]}, which is not the last answer above it"


def _exercises(cells: Sequence[MasterCell]) -> Iterator[Exercise]:
    outliner = Outliner()
    setup = "\n\n".join(cell.source for cell in cells if cell.role == "setup")
    for cell in cells:
        if cell.role in ("prose", "statement"):
            outliner.read(cell.source)
        if cell.role not in ("answer", "written"):
            continue
        own = [other for other in cells if cell.id in other.exercises]
        text = "\n\n".join(other.source for other in own if other.role == "statement")
        parts = tuple(other for other in own if other.role == "graded")
        asked = outliner.statement(cell.id, text, None if cell.is_markdown else cell.source)
        options = dict(_OPTION.findall(asked.markdown)) if asked.kind == "concept" else {}
        yield Exercise(
            id=cell.id,
            kind=asked.kind,
            title=asked.title,
            section=asked.section,
            statement=_OPTION.sub("", asked.markdown).strip() if options else asked.markdown,
            hints=hints_in(text),
            options=options,
            setup=setup,
            stub=_stub(cell),
            answer=without_markers(cell.source),
            parts=parts,
            points=cell.points + sum(part.points for part in parts),
        )


def _stub(answer: MasterCell) -> str:
    if answer.is_markdown:
        return TEXT_STUB
    lines = [answer.draft] if answer.draft else CODE_STUB
    return SOLUTION.sub(lambda found: "\n".join(found[1] + line for line in lines), answer.source)


def _sections(cells: Sequence[MasterCell]) -> tuple[Section, ...]:
    sections: list[tuple[str, list[MasterCell]]] = [("", [])]
    for cell in cells:
        if cell.role != "prose":
            sections[-1][1].append(cell)
            continue
        starts = {one.start: one.title for one in headings(cell.source) if one.level == 2}
        cuts = sorted({0, *starts, len(cell.source)})
        for begin, end in zip(cuts, cuts[1:]):
            if begin in starts:
                sections.append((starts[begin], []))
            sections[-1][1].append(replace(cell, source=cell.source[begin:end].strip("\n")))
    return tuple(Section(title, tuple(own)) for title, own in sections)
