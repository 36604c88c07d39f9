"""One assignment of an nbgrader course, as its instructor has it now."""

import contextlib
import copy
import hashlib
import logging
import warnings
from collections.abc import Iterator
from datetime import UTC, tzinfo
from functools import cached_property
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import nbformat
from nbgrader import preprocessors, utils
from nbgrader.api import Gradebook, MissingEntry
from nbgrader.coursedir import CourseDirectory
from sqlalchemy import make_url
from sqlalchemy.exc import SAWarning, SQLAlchemyError
from traitlets.config import Config, PyFileConfigLoader

from hmmlib.classroom.store.seeds import seeds_in
from hmmlib.console import command
from hmmlib.course.chapters import find_chapter
from hmmlib.errors import CourseError
from hmmlib.files import write_whole as write_whole  # released under this path
from hmmlib.grading.notebook.assignment import Assignment

QUIET = logging.getLogger("hmmlib.nbgrader")  # what nbgrader would log is in the rows' notes
QUIET.addHandler(logging.NullHandler())
QUIET.propagate = False
RESTORE = (
    "Put back your latest copy of it. If you have none, move it away, run "
    f"`{command('generate_assignment', '*', '--force', program='nbgrader')}` in the class's "
    "folder, and grade again: due dates, and marks given in the formgrader, will have to be "
    "entered again."
)


def read_config(root: Path) -> tuple[Config, CourseDirectory]:
    """A class's settings, and its folders as those arrange them."""
    if not (root / "nbgrader_config.py").is_file():
        how = command("class", "init", "new-class")
        raise CourseError(f"{root} is not a class. Make one with `{how}`.")
    where = str(root.resolve())
    try:
        with contextlib.chdir(where):
            config = PyFileConfigLoader("nbgrader_config.py", where).load_config()
    except Exception as error:
        raise CourseError(f"{root / 'nbgrader_config.py'} fails: {error!r}") from error
    return config, CourseDirectory(config=config, root=where)


class CourseFolder:
    """`source` is the instructor's notebook, and `template` is the same without its solutions."""

    def __init__(self, root: Path, name: str) -> None:
        self.root = root.resolve()
        self.config, self.directory = read_config(root)
        sources = self.root / self.directory.source_directory
        self.assignments = sorted(path.name for path in sources.glob("*") if path.is_dir())
        self.name = find_chapter(name, self.assignments)
        zone = self.config.Exchange.get("timezone", "UTC")
        try:  # nbgrader's own setting, for the times that a learning system gives with no zone
            self.zone: tzinfo = UTC if zone == "UTC" else ZoneInfo(zone)
        except (LookupError, ValueError, TypeError):
            raise CourseError(
                f'c.Exchange.timezone is {zone!r}, not a zone like "Asia/Tokyo".'
            ) from None
        self.grades = self.root / "grades"
        self.records = self.grades / f"{self.name}.records"

        books = sorted((sources / self.name).glob("*.ipynb"))
        if len(books) != 1:
            raise CourseError(f"{sources / self.name} must hold one notebook, not {len(books)}.")
        self.notebook_id = books[0].stem
        try:
            self.source = nbformat.read(books[0], 4)
            self.template = copy.deepcopy(self.source)
            for step in ("LockCells", "ClearSolutions", "ClearOutput", "ComputeChecksums"):
                self.apply(step, self.template)
        except (ValueError, RuntimeError, KeyError) as error:
            raise CourseError(
                f"{books[0]} cannot be used: {str(error).rstrip('.')}. Mend it, or put back a copy."
            ) from error
        self.seeds = {seed for cell in self.source.cells for seed in seeds_in(cell.source)}
        patterns = [*self.directory.ignore, "*.ipynb"]
        given = map(Path, utils.find_all_files(str(books[0].parent), patterns))
        self.files = {str(path.relative_to(books[0].parent)): path.read_bytes() for path in given}

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the cells that decide a score, and of their points."""
        slots = Assignment(self.name, self.template).slots
        deciding = [(s.id, s.source, s.points) for s in slots if s.role in ("setup", "graded")]
        return hashlib.sha256(ascii(deciding).encode()).hexdigest()[:16]

    def gradebook(self) -> Gradebook:
        return _gradebook_of(self.directory)

    def notebook_path(self, step: str, student: str, suffix: str) -> Path:
        """Where nbgrader keeps a student's file at a step: "autograded" or "feedback"."""
        folder = getattr(self.directory, f"{step}_directory")
        return Path(
            self.directory.format_path(folder, student, self.name), self.notebook_id + suffix
        )

    def apply(self, step: str, notebook: Any, student: str = "") -> None:
        """Run one of nbgrader's preprocessors, with the class's settings."""
        ids = {"notebook": self.notebook_id, "assignment": self.name, "student": student}
        resources = {"nbgrader": {**ids, "db_url": self.directory.db_url}}
        getattr(preprocessors, step)(config=self.config, log=QUIET).preprocess(notebook, resources)

    def require_generated(self, gradebook: Gradebook) -> None:
        """Refuse to grade when the gradebook's cells or points are not the notebook's."""
        cells = self.source.cells
        marks = [c.metadata.nbgrader for c in cells if utils.is_grade(c) or utils.is_task(c)]
        answers = {c.metadata.nbgrader.grade_id for c in cells if utils.is_solution(c)}
        with contextlib.suppress(MissingEntry):
            known = gradebook.find_notebook(self.notebook_id, self.name)
            points = {cell.name: cell.max_score for cell in [*known.grade_cells, *known.task_cells]}
            same_answers = answers == {cell.name for cell in known.solution_cells}
            if same_answers and points == {mark.grade_id: mark.points for mark in marks}:
                return
        if any(self.records.glob("*.json")) and not gradebook.assignments:
            name = make_url(self.directory.db_url).database
            raise CourseError(f"{name} is empty, although work has been graded. {RESTORE}")
        raise CourseError(
            f"the cells or points of {self.name} are not those in the gradebook. In {self.root}, "
            f"run: {command('generate_assignment', self.name, '--force', program='nbgrader')}"
        )


def _gradebook_of(directory: CourseDirectory) -> Gradebook:
    return Gradebook(directory.db_url, directory.course_id or "default_course")


@contextlib.contextmanager
def opened_gradebook(directory: CourseDirectory) -> Iterator[Gradebook]:
    """A class's gradebook. If it cannot be read or written, the error names it and the remedy."""
    try:
        with (
            warnings.catch_warnings(action="ignore", category=SAWarning),  # they are harmless
            _gradebook_of(directory) as gradebook,
        ):
            yield gradebook
    except SQLAlchemyError as error:
        cause = getattr(error, "orig", None) or error.__cause__ or error
        name = make_url(directory.db_url).database
        if getattr(cause, "sqlite_errorname", "").startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            raise CourseError(f"{name} is damaged ({cause}). {RESTORE}") from None
        raise CourseError(
            f"{name} could not be used ({str(cause):.200}). See that its disk has room and that no "
            "other program is writing to it, and run this again."
        ) from None
