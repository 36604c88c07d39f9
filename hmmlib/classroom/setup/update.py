"""`hmmlib class update`: the present edition, and any new chapters, in a class that exists."""

from collections.abc import Collection, Iterator
from datetime import datetime
from pathlib import Path

import nbformat
from nbgrader.coursedir import CourseDirectory

from hmmlib.classroom.setup.addressing import set_address
from hmmlib.classroom.setup.init import bring_up_to_date, new_seed, write_assignment
from hmmlib.classroom.store.course_folder import opened_gradebook, read_config
from hmmlib.classroom.store.locking import alone
from hmmlib.classroom.store.seeds import seeds_in
from hmmlib.course.address import UNKNOWN, for_pip
from hmmlib.course.chapters import chapter, chapter_names
from hmmlib.course.editions import earlier, is_unedited, signature
from hmmlib.course.masters import source_notebook
from hmmlib.course.shared_cells import address_in, without_installing
from hmmlib.errors import CourseError
from hmmlib.files import write_whole
from hmmlib.grading.notebook.notebook_file import read_cells


def update_class(
    root: Path, replace_edits: Collection[str] = (), address: str | None = None
) -> Iterator[str]:
    """Update each assignment that the instructor has not edited, or names. Yields what it does.

    Grades, marks and comments stay. An assignment that was deleted from `source/` stays deleted.
    The course's address stays too, unless one is given, which goes even into edited chapters.
    """
    address = None if address is None else for_pip(address)
    root = root.resolve()
    read_config(root)
    with alone(root, print):
        yield from bring_up_to_date(root)
        config, directory = read_config(root)
        sources = root / directory.source_directory
        paths = {name: sources / name / f"{name}.ipynb" for name in chapter_names()}
        books = {name: _read(path) for name, path in paths.items() if path.exists()}
        seeds = {name: _seed_of(book) for name, book in books.items()}
        usual = next(filter(None, seeds.values()), None) or new_seed()
        addresses = {name: address_in(c.source for c in book.cells) for name, book in books.items()}
        usual_address = next(filter(None, addresses.values()), UNKNOWN)
        with opened_gradebook(directory) as gradebook:
            known = {assignment.name for assignment in gradebook.assignments}
        for name, path in paths.items():
            seed = seeds.get(name) or usual
            its_address = addresses.get(name) or usual_address
            begun = root / f".updating-{name}"  # if it is there, the last run was interrupted
            if name not in books:
                if begun.exists() or (name not in known and not path.parent.exists()):
                    begun.touch()
                    write_assignment(config, directory, name, seed, its_address)
                    yield f"{name}: added."
            elif signature(books[name]) == signature(source_notebook(name, seed)):
                if _is_release_behind(directory, name):
                    write_assignment(config, directory, name, seed, its_address)
                    yield f"{name}: released again, since release/ did not match source/."
            elif is_unedited(name, books[name]) or name in replace_edits or begun.exists():
                backup = root / "backups" / f"{name}-{datetime.now():%Y%m%d-%H%M%S}.ipynb"
                write_whole(backup, path.read_bytes())
                begun.touch()
                write_assignment(config, directory, name, seed, its_address)
                yield f"{name}: updated. The old notebook is in backups/{backup.name}."
            else:
                yield f"{name}: kept, since you have edited it. --replace {name} replaces it."
            begun.unlink(missing_ok=True)
        if address is not None:
            yield from _give_address(directory, address)


def _is_release_behind(directory: CourseDirectory, name: str) -> bool:
    """Is the release's notebook missing from its folder, damaged, or of an earlier edition?"""
    path = Path(directory.root, directory.release_directory, name, f"{name}.ipynb")
    try:
        cells, _ = read_cells(path.read_bytes())
    except (OSError, CourseError):
        return path.parent.is_dir()  # an instructor may take a whole folder away, to release later
    texts = {cell.source.strip() for cell in without_installing(cells)}
    return any(texts <= {slot.source.strip() for slot in old.slots} for old in earlier(name)) and (
        not texts <= {slot.source.strip() for slot in chapter(name).slots}
    )


def _give_address(directory: CourseDirectory, address: str) -> Iterator[str]:
    for name in chapter_names():
        for step in (directory.source_directory, directory.release_directory):
            path = Path(directory.root, step, name, f"{name}.ipynb")
            if path.exists() and not set_address(path, _read(path), address):
                yield f"{step}/{name}: you changed its first code cell, so edit the address there."
    if address == UNKNOWN:
        yield "The notebooks now give no address for the course."
    else:
        yield f"The notebooks now say to install from {address}. Hand them out again."


def _read(path: Path) -> nbformat.NotebookNode:
    try:
        return nbformat.read(path, 4)
    except ValueError as error:
        raise CourseError(
            f"{path} cannot be used: {error}. Put back a copy, perhaps from backups/."
        ) from error


def _seed_of(book: nbformat.NotebookNode) -> int | None:
    return next((int(seed) for cell in book.cells for seed in seeds_in(cell.source)), None)
