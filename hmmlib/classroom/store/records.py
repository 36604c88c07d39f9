"""What is kept about each submission between runs, in `grades/NAME.records/STUDENT.json`.

A record is written last, after the notebook and the gradebook, so a run that is killed simply
grades that student again.
"""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path

from hmmlib.classroom.store.course_folder import write_whole
from hmmlib.errors import CourseError
from hmmlib.grading.marking import CellMark, TaskMark

FORMAT = 2


@dataclass
class Record:
    student: str
    key: str  # who the download said this was
    name: str = ""
    problem: str = ""  # why the latest files could not be graded
    work: str = ""  # a hash of the student's cells and modules
    fingerprint: str = ""  # a hash of all that the marks depend on, and of what was written
    tasks: list[TaskMark] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    copied: list[str] = field(default_factory=list)
    sandboxed: bool = True
    # Format 2 adds the rest.
    review: list[str] = field(default_factory=list)  # signs of tampering
    doubts: list[str] = field(default_factory=list)  # signs that it is not the file meant
    missing_modules: list[str] = field(default_factory=list)
    earlier_score: float | None = None  # of the work that this replaced
    named_file: str = ""  # by the instructor
    only_named: bool = False  # whether that file is all there is
    has_own_due: bool = False  # whether the gradebook's extension came from a decision
    from_format_1: bool = False  # and not graded since

    def save(self, folder: Path) -> None:
        write_whole(folder / f"{self.student}.json", json.dumps({"format": FORMAT, **asdict(self)}))


def load(folder: Path, student: str) -> Record | None:
    """A student's record. One that is missing or damaged only means grading them again."""
    path = folder / f"{student}.json"
    try:
        fields = json.loads(path.read_bytes())
        if (written := fields.pop("format")) > FORMAT:
            raise CourseError(f"{path} was written by a newer hmmlib. Upgrade this one.")
        fields.setdefault("from_format_1", written == 1)
        tasks = [
            TaskMark(task["id"], task["max_score"], [CellMark(**cell) for cell in task["cells"]])
            for task in fields.pop("tasks")
        ]
        return Record(**fields, tasks=tasks)
    except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
        return None


def load_all(folder: Path) -> Iterator[Record]:
    students = sorted((path.stem for path in folder.glob("*.json")), key=str.casefold)
    return filter(None, (load(folder, student) for student in students))
