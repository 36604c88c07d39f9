"""Where a learner left off, as their saved notebooks show it."""

from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from hmmlib.course.chapters import WELCOME, chapter, is_welcome, recognise
from hmmlib.course.editions import edition_of
from hmmlib.course.solutions import solved_file
from hmmlib.errors import CourseError
from hmmlib.grading.notebook.notebook_file import read_cells, read_raw_cells


class Place(NamedTuple):
    path: Path
    cell: str | None = None  # Jupyter's id of the cell that was run last
    is_new: bool = False  # whether nothing has been done yet


def left_off(folder: Path) -> Place:
    """Of the course's notebooks that have been run or changed, under whatever names, the one that
    was saved last. Failing that, the start."""
    saved = [(path.stat().st_mtime, path) for path in folder.glob("[!.]*.ipynb") if path.is_file()]
    for _, path in sorted(saved, reverse=True):
        with suppress(CourseError, OSError):  # `hmmlib check` says what is wrong with it
            if place := _place_in(path):
                return place
    return Place(folder / f"{WELCOME}.ipynb", is_new=True)


def _place_in(path: Path) -> Place | None:
    data = path.read_bytes()
    cells = read_cells(data)[0]
    home = chapter(WELCOME) if is_welcome(cells) else recognise(cells)
    if home is None:
        return None
    if run := [cell for cell in read_raw_cells(data)[0] if _count(cell)]:
        last = max(reversed(run), key=_count).get("id")
        return Place(path, last if isinstance(last, str) else None)
    given = {slot.source.strip() for slot in edition_of(cells, home).slots} | {""}
    is_changed = any(cell.source.strip() not in given for cell in cells)
    return Place(path) if is_changed and data != solved_file(home.name) else None


def _count(cell: dict[str, Any]) -> int:
    count = cell.get("execution_count")
    return count if isinstance(count, int) else 0
