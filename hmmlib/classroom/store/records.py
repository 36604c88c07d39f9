"""What is kept about each submission between runs, in `grades/NAME.records/STUDENT.json`.

A record is written last, after the notebook and the gradebook, so a run that is killed simply
grades that student again.
"""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hmmlib.errors import CourseError
from hmmlib.files import write_whole
from hmmlib.grading.marking import CellMark, Marks, TaskMark
from hmmlib.grading.notes import Kind, Note

FORMAT = 3
_OF_MARKS = {one.name for one in fields(Marks)} - {"placed"}


@dataclass
class EarlierMark:
    """What the instructor gave to an answer that has since changed."""

    cell: str
    answer: str  # a hash of that answer. If it comes back, so does the mark
    score: float | None = None
    extra_credit: float | None = None
    comment: str = ""


@dataclass
class Record:
    student: str
    key: str  # who the download said this was
    name: str = ""
    problem: str = ""  # why the latest files could not be graded
    work: str = ""  # a hash of the student's cells and modules
    fingerprint: str = ""  # a hash of all that the marks depend on, and of what was written
    marks: Marks = field(default_factory=lambda: Marks([]))
    is_our_fault: bool = False  # whether the problem is, so that grading again may end it
    version: str = ""  # of the release that gave the marks
    assignment: str = ""  # a hash of the instructor's notebook as it was then
    earlier_score: float | None = None  # of the work that this replaced
    earlier_marks: list[EarlierMark] = field(default_factory=list)
    marked_late: bool = False  # whether its time only stands for Canvas's late mark
    late_for: str = ""  # the due date that such a time was worked out from
    time_before: str = ""  # the roster's time for the work that this replaced
    files_lost: bool = False  # the list of them was damaged, so an older one could pass for new
    named_file: str = ""  # by the instructor
    only_named: bool = False  # whether that file is all there is
    has_own_due: bool = False  # whether the gradebook's extension came from a decision
    extension_before: float | None = None  # the seconds of the one that it took the place of
    from_format_1: bool = False  # and not graded since
    kept_old_marks: bool = False  # format 2 left manual marks on work that was handed in again

    def save(self, folder: Path) -> None:
        data = {name: value for name, value in vars(self).items() if name != "marks"}
        data |= {name: getattr(self, name) for name in sorted(_OF_MARKS)}
        data["notes"] = [note.as_json() for note in self.marks.notes]
        text = json.dumps({"format": FORMAT} | data, default=asdict)
        write_whole(folder / f"{self.student}.json", text)

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            """The fields of its marks were released as the record's own."""
            if name not in _OF_MARKS:
                raise AttributeError(name)
            return getattr(self.marks, name)


def load(folder: Path, student: str) -> Record | None:
    """A student's record. One that is missing or damaged only means grading them again."""
    path = folder / f"{student}.json"
    try:
        data = json.loads(path.read_bytes())
        if (written := data.pop("format")) > FORMAT:
            raise CourseError(f"{path} was written by a newer hmmlib. Upgrade this one.")
        if written < 3:
            _bring_up_to_date(data, written)
        data["tasks"] = [
            TaskMark(task["id"], task["max_score"], [_cell_mark(cell) for cell in task["cells"]])
            for task in data["tasks"]
        ]
        data["notes"] = [Note(**note) for note in data["notes"]]
        data["earlier_marks"] = [EarlierMark(**mark) for mark in data.get("earlier_marks", [])]
        marks = Marks(**{name: data.pop(name) for name in _OF_MARKS & data.keys()})
        return Record(**data, marks=marks)
    except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
        return None


def load_all(folder: Path) -> Iterator[Record]:
    """Every record. In place of a damaged one comes one with no key, whose problem says so."""
    for student in sorted((path.stem for path in folder.glob("*.json")), key=str.casefold):
        problem = f"grades/{folder.name}/{student}.json is damaged"
        damaged = Record(student, "", problem=problem, is_our_fault=True)
        yield load(folder, student) or damaged


def _cell_mark(data: dict[str, Any]) -> CellMark:
    return CellMark(**{**data, "lines": tuple(data.get("lines", ()))})


def _bring_up_to_date(data: dict[str, Any], written: int) -> None:
    """Formats 1 and 2 kept only words where format 3 has data. Those words no longer change."""
    data.setdefault("from_format_1", written == 1)
    data["kept_old_marks"] = data.get("earlier_score") is not None
    data["marked_late"] = any(note.startswith("marked late by Canvas") for note in data["notes"])
    data["notes"] = [{"kind": Kind.REMARK, "text": note} for note in data["notes"]]
    for cell in (cell for task in data["tasks"] for cell in task["cells"]):
        cell["started"] = ": not started" not in cell["error"].partition("\n")[0]
        cell["hidden"] = "hidden case" in " ".join(cell["error"].split())
