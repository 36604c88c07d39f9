"""The structure of an instructor's notebook: its exercises, and what each cell is for."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from hmmlib.grading.notebook.notebook_file import Cell
from hmmlib.grading.notebook.statements import Statement, statements

EXPERIMENT = "experiment"  # the tag of a cell that grading skips
STATEMENT = "hmmlib_statement"  # the key, in a cell's metadata, of the answers that it asks for


@dataclass(frozen=True)
class Slot:
    """One cell of the instructor's notebook."""

    role: str  # "text", "setup", "experiment", "answer", "graded" or "written"
    kind: str
    source: str
    ids: tuple[str, ...]
    points: float
    states: tuple[str, ...] = ()  # the ids of the answers whose statement this is, or is part of

    @property
    def id(self) -> str:
        return self.ids[0]

    @cached_property
    def statements(self) -> list[Statement]:
        return statements(self.source) if self.kind == "code" else []


@dataclass
class Task:
    """An exercise: an answer cell, the names that it must define, and the graded cells after it."""

    id: str
    names: frozenset[str]
    graded: list[Slot] = field(default_factory=list)

    @property
    def points(self) -> float:
        return sum(slot.points for slot in self.graded)


class Assignment:
    """A source or release notebook, given as parsed JSON."""

    def __init__(self, name: str, notebook: dict[str, Any]) -> None:
        self.name = name
        self.slots = [_slot(cell, i) for i, cell in enumerate(notebook["cells"])]
        tasks: list[Task] = []
        for slot in self.slots:
            if slot.role == "answer" or (slot.role == "graded" and not tasks):
                defined = slot.statements if slot.role == "answer" else []
                tasks.append(Task(slot.id, frozenset().union(*(s.binds for s in defined))))
            if slot.role == "graded":
                tasks[-1].graded.append(slot)
        for task in tasks:  # helpers in the model answer are not asked of anyone
            task.names &= {n for slot in task.graded for s in slot.statements for n in s.needs}
        self.tasks = [task for task in tasks if task.graded]
        self.names = frozenset().union(*(task.names for task in self.tasks))

    def code(self, *roles: str) -> list[Statement]:
        """The statements of the cells with these roles."""
        return [s for slot in self.slots if slot.role in roles for s in slot.statements]

    def resemblance(self, cells: Iterable[Cell]) -> int:
        """How many of its exercises these cells define or hold the cell of."""
        cells = list(cells)
        text, ids = "\n".join(c.source for c in cells), {i for c in cells for i in c.ids}
        return sum(
            task.id in ids or any(f"def {name}(" in text for name in task.names)
            for task in self.tasks
        )


def _slot(cell: dict[str, Any], index: int) -> Slot:
    marks, kind = cell["metadata"].get("nbgrader", {}), cell["cell_type"]
    if marks.get("solution"):
        role = "answer" if kind == "code" else "written"
    elif kind != "code":
        role = "text"
    elif marks.get("grade"):
        role = "graded"
    else:
        role = "experiment" if EXPERIMENT in cell["metadata"].get("tags", []) else "setup"
    ids = tuple(filter(None, [marks.get("grade_id"), cell.get("id")])) or (f"cell-{index}",)
    states = tuple(cell["metadata"].get(STATEMENT, ()))
    return Slot(role, kind, "".join(cell["source"]), ids, marks.get("points", 0), states)
