"""`hmmlib class init`: an ordinary nbgrader course, with one assignment for each chapter."""

import logging
import re
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import nbformat
from nbgrader.converters import GenerateAssignment
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config

from hmmlib.classroom.setup import changed_cells
from hmmlib.classroom.store import decisions
from hmmlib.classroom.store.course_folder import write_whole
from hmmlib.course.address import UNKNOWN, for_pip
from hmmlib.course.chapters import GLOSSARY, chapter_names
from hmmlib.course.masters import source_notebook
from hmmlib.errors import CourseError
from hmmlib.grading.notebook.assignment import EXPERIMENT

CONFIG = '''\
"""Settings for nbgrader's commands and for `hmmlib class grade`."""

import os

c = get_config()  # noqa: F821

c.CourseDirectory.course_id = "{course_id}"
c.CourseDirectory.root = os.path.dirname(os.path.abspath(__file__))

# No graded cell needs an experiment, so grading skips them.
c.Execute.skip_cells_with_tag = "{experiment}"
c.Execute.timeout = 60

# Keep hidden tests, and the seed in them, out of `nbgrader generate_feedback`.
c.GenerateFeedback.preprocessors = [
    "nbgrader.preprocessors.GetGrades",
    "hmmlib.classroom.setup.secrecy.HideHiddenTests",
    "nbconvert.preprocessors.CSSHTMLHeaderPreprocessor",
]

# Moodle, Blackboard and Brightspace give times with no zone. They are read as UTC, or as this:
# c.Exchange.timezone = "Europe/Paris"

# Late work keeps its marks unless you choose a penalty. "zero" takes them all.
# c.LateSubmissionPlugin.penalty_method = "zero"
'''


def create_class(folder: Path, address: str = UNKNOWN) -> None:
    """Write the course into a new or empty folder. If that fails, the folder stays as it was."""
    address = for_pip(address)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise CourseError(f"{folder} already exists and is not empty. Choose a new folder.")
    folder = folder.resolve()
    folder.parent.mkdir(parents=True, exist_ok=True)
    course_id = re.sub(r"[^A-Za-z0-9_-]+", "_", folder.name)
    seed = new_seed()
    with tempfile.TemporaryDirectory() as temporary:
        draft = Path(temporary)
        config = CONFIG.format(course_id=course_id, experiment=EXPERIMENT)
        (draft / "nbgrader_config.py").write_text(config + changed_cells.SETTING, "utf-8")
        (draft / decisions.FILE).write_text(decisions.TEMPLATE, "utf-8")
        (draft / "submitted").mkdir()
        for name in chapter_names():
            directory = CourseDirectory(root=str(draft), course_id=course_id)
            write_assignment(Config(), directory, name, seed, address)
        folder.mkdir(exist_ok=True)
        for item in draft.iterdir():
            shutil.move(item, folder)


def new_seed() -> int:
    """One of too many to try against the cases that a student has seen."""
    return 10**23 + secrets.randbelow(9 * 10**23)


def write_assignment(
    config: Config, directory: CourseDirectory, name: str, seed: int, address: str = UNKNOWN
) -> None:
    """Put a chapter into `source/`, and from there into `release/` and the gradebook."""
    folder = Path(directory.root, directory.source_directory, name)
    folder.mkdir(parents=True, exist_ok=True)
    nbformat.write(source_notebook(name, seed, address), folder / f"{name}.ipynb")
    if not (folder / GLOSSARY.name).exists():
        shutil.copyfile(GLOSSARY, folder / GLOSSARY.name)
    directory.assignment_id = name
    log = logging.getLogger(__name__)
    GenerateAssignment(coursedir=directory, config=config, force=True, log=log).start()


def bring_up_to_date(root: Path) -> Iterator[str]:
    """Give a class that an earlier release made what `class init` now writes. Yields any news."""
    if not (root / decisions.FILE).exists():
        write_whole(root / decisions.FILE, decisions.TEMPLATE)
    if changed_cells.add_setting(root / "nbgrader_config.py"):
        yield "Added a line to nbgrader_config.py, so that cells can be changed after grading."
