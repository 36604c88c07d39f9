"""`hmmlib class init`: an ordinary nbgrader course, with one assignment for each chapter."""

import copy
import logging
import os
import re
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import nbformat
from nbgrader.converters import GenerateAssignment, NbGraderException
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config

from hmmlib.classroom.setup import changed_cells
from hmmlib.classroom.store import decisions
from hmmlib.course.address import UNKNOWN, for_pip
from hmmlib.course.chapters import GLOSSARY, chapter_names
from hmmlib.course.masters import source_notebook
from hmmlib.errors import CourseError
from hmmlib.files import write_whole
from hmmlib.grading.notebook.assignment import EXPERIMENT

_SETTINGS, _UNFINISHED, _DRAFTS = "nbgrader_config.py", ".unfinished", ".drafts"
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
    _clear_unfinished(folder)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise CourseError(f"{folder} already exists and is not empty. Choose a new folder.")
    folder = folder.resolve()
    course_id = re.sub(r"[^A-Za-z0-9_-]+", "_", folder.name)
    seed = new_seed()
    with tempfile.TemporaryDirectory() as temporary:
        draft = Path(temporary)
        config = CONFIG.format(course_id=course_id, experiment=EXPERIMENT)
        (draft / _SETTINGS).write_text(config + changed_cells.SETTING, "utf-8")
        (draft / decisions.FILE).write_text(decisions.TEMPLATE, "utf-8")
        (draft / "submitted").mkdir()
        for name in chapter_names():
            directory = CourseDirectory(root=str(draft), course_id=course_id)
            write_assignment(Config(), directory, name, seed, address)
        shutil.copytree(draft, folder / _UNFINISHED)
    # A folder is no class until it has its settings, so they go in last.
    for item in sorted((folder / _UNFINISHED).iterdir(), key=lambda item: item.name == _SETTINGS):
        item.rename(folder / item.name)
    (folder / _UNFINISHED).rmdir()


def _clear_unfinished(folder: Path) -> None:
    """Take away what a `class init` that was interrupted left in a folder that had been empty."""
    unfinished = folder / _UNFINISHED
    if unfinished.is_dir() and not (folder / _SETTINGS).exists():
        for name in ("source", "release", "submitted", "gradebook.db", decisions.FILE):
            if (folder / name).exists() and not (unfinished / name).exists():
                (folder / name).rename(unfinished / name)
        shutil.rmtree(unfinished)


def new_seed() -> int:
    """One of too many to try against the cases that a student has seen."""
    return 10**23 + secrets.randbelow(9 * 10**23)


def write_assignment(
    config: Config, directory: CourseDirectory, name: str, seed: int, address: str = UNKNOWN
) -> None:
    """Put a chapter into the gradebook, `release/` and, last, `source/`.

    nbgrader deletes a release before it writes the next, so it is given drafts to work on.
    """
    root, drafts = Path(directory.root), copy.copy(directory)
    source, release = (root / step / name for step in _steps(directory))
    drafts.source_directory, drafts.release_directory = (
        os.path.join(_DRAFTS, step) for step in ("source", "release")
    )
    new_source, new_release = (root / step / name for step in _steps(drafts))
    shutil.rmtree(root / _DRAFTS, ignore_errors=True)
    try:
        if source.is_dir():
            shutil.copytree(source, new_source)
        new_source.mkdir(parents=True, exist_ok=True)
        nbformat.write(source_notebook(name, seed, address), new_source / f"{name}.ipynb")
        if not (new_source / GLOSSARY.name).exists():
            shutil.copyfile(GLOSSARY, new_source / GLOSSARY.name)
        drafts.assignment_id, log = name, logging.getLogger(__name__)
        GenerateAssignment(coursedir=drafts, config=config, force=True, log=log).start()
        for draft, target in [(new_release, release), (new_source, source)]:
            for path in sorted(
                filter(Path.is_file, draft.rglob("*")), key=lambda p: p.stem == name
            ):
                write_whole(target / path.relative_to(draft), path.read_bytes())
    except NbGraderException as error:
        raise CourseError(
            f"nbgrader could not release {name}, so it is as it was: {error}"
        ) from None
    finally:
        shutil.rmtree(root / _DRAFTS, ignore_errors=True)


def _steps(directory: CourseDirectory) -> tuple[str, str]:
    return directory.source_directory, directory.release_directory


def bring_up_to_date(root: Path) -> Iterator[str]:
    """Give a class that an earlier release made what `class init` now writes. Yields any news."""
    if not (root / decisions.FILE).exists():
        write_whole(root / decisions.FILE, decisions.TEMPLATE)
    if changed_cells.add_setting(root / _SETTINGS):
        yield "Added a line to nbgrader_config.py, so that cells can be changed after grading."
