"""One assignment of an nbgrader course, as its instructor has it now."""

import contextlib
import copy
import logging
import os
from datetime import UTC, tzinfo
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import nbformat
from nbgrader import preprocessors, utils
from nbgrader.api import Gradebook, MissingEntry
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config, PyFileConfigLoader

from hmmlib.classroom.store.seeds import seeds_in
from hmmlib.console import quoted
from hmmlib.course.chapters import find_chapter
from hmmlib.errors import CourseError

QUIET = logging.getLogger("hmmlib.nbgrader")  # what nbgrader would log is in the rows' notes
QUIET.addHandler(logging.NullHandler())
QUIET.propagate = False


def read_config(root: Path) -> tuple[Config, CourseDirectory]:
    """A class's settings, and its folders as those arrange them."""
    if not (root / "nbgrader_config.py").is_file():
        raise CourseError(f"{root} is not a class. Make one with `hmmlib class init`.")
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
            raise CourseError(f"{books[0]} cannot be used: {error}") from error
        self.seeds = {seed for cell in self.source.cells for seed in seeds_in(cell.source)}
        patterns = [*self.directory.ignore, "*.ipynb"]
        given = map(Path, utils.find_all_files(str(books[0].parent), patterns))
        self.files = {str(path.relative_to(books[0].parent)): path.read_bytes() for path in given}

    def gradebook(self) -> Gradebook:
        return Gradebook(self.directory.db_url, self.directory.course_id or "default_course")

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
        raise CourseError(
            f"the cells or points of {self.name} are not those in the gradebook. In {self.root}, "
            f"run: nbgrader generate_assignment {quoted(self.name)} --force"
        )


def write_whole(path: Path, text: str | bytes) -> None:
    """Replace a file all at once, so that a run that is killed never leaves half of one."""
    data = text.encode("utf-8", "replace") if isinstance(text, str) else text
    if path.is_file() and path.read_bytes() == data:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.draft")
    draft.write_bytes(data)
    os.replace(draft, path)
