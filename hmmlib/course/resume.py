"""Where a learner left off, as their saved notebooks show it."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from hmmlib.course.chapters import WELCOME, notebook_of
from hmmlib.course.editions import edition_of
from hmmlib.course.solutions import solved_file
from hmmlib.errors import CourseError
from hmmlib.grading.notebook.assignment import Assignment
from hmmlib.grading.notebook.notebook_file import Cell, read_cells, read_raw_cells


class Place(NamedTuple):
    path: Path
    cell: str | None = None  # Jupyter's id of the cell that was run last
    is_new: bool = False  # whether nothing has been done yet


def left_off(folder: Path) -> Place:
    """Of the chapters that have been run or changed, under whatever names, the one that was saved
    last. Failing that, the start page, to which learners also return just to see their progress."""
    saved = [(path.stat().st_mtime, path) for path in folder.glob("[!.]*.ipynb") if path.is_file()]
    on_start_page = None
    for _, path in sorted(saved, reverse=True):
        with suppress(CourseError, OSError):  # `hmmlib check` says what is wrong with it
            data = path.read_bytes()
            cells = read_cells(data)[0]
            if (home := notebook_of(cells)) and (place := _place_in(path, data, cells, home)):
                if home.name != WELCOME:
                    return place
                on_start_page = on_start_page or place
    return on_start_page or Place(folder / f"{WELCOME}.ipynb", is_new=True)


def _place_in(path: Path, data: bytes, cells: list[Cell], home: Assignment) -> Place | None:
    if run := [cell for cell in read_raw_cells(data)[0] if _count(cell)]:
        last = _run_last(run).get("id")
        return Place(path, last if isinstance(last, str) else None)
    given = {slot.source.strip() for slot in edition_of(cells, home).slots} | {""}
    is_changed = any(cell.source.strip() not in given for cell in cells)
    return Place(path) if is_changed and data != solved_file(home.name) else None


def _run_last(run: list[dict[str, Any]]) -> dict[str, Any]:
    """By the times that JupyterLab records or, in a notebook that has none, by the counts.

    Counts begin again at 1 in each sitting. Where they fall too low for the cells above to have
    been run first, a later sitting has skipped to that place.
    """
    if timed := [cell for cell in run if _time(cell)]:
        return max(timed, key=lambda cell: (_time(cell), _count(cell)))
    counts = [_count(cell) for cell in run]
    skips = (i for i in range(1, len(run)) if counts[i] <= min(i, counts[i - 1]))
    return max(reversed(run[max(skips, default=0) :]), key=_count)


def _time(cell: dict[str, Any]) -> float:
    """When the kernel began to run a cell, or 0 if that was not recorded."""
    try:
        return datetime.fromisoformat(
            cell["metadata"]["execution"]["iopub.execute_input"]
        ).timestamp()
    except (LookupError, TypeError, ValueError):
        return 0


def _count(cell: dict[str, Any]) -> int:
    count = cell.get("execution_count")
    return count if isinstance(count, int) else 0
