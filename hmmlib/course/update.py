"""`hmmlib start --update`: a learner's work, moved into the present edition of its notebook."""

import json
import uuid
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hmmlib.course.chapters import learner_path, notebook_of
from hmmlib.course.editions import counterparts, edition_of
from hmmlib.course.shared_cells import OPENING_ID, address_in, is_opening, opening_cell
from hmmlib.course.stills import leave_stills
from hmmlib.errors import CourseError
from hmmlib.grading.notebook.assignment import Assignment
from hmmlib.grading.notebook.merge import TEXT_STUB, Matcher, beyond, borrowed, find_work
from hmmlib.grading.notebook.notebook_file import Cell, read_cells, read_raw_cells

RawCell = dict[str, Any]


def outdated(folder: Path) -> Iterator[Path]:
    """The notebooks in a folder, under whatever names, that are of an earlier edition."""
    for path in sorted(folder.glob("*.ipynb")):
        try:
            cells, _ = read_cells(path.read_bytes())
        except (CourseError, OSError):
            continue  # it is left as it is, and `hmmlib check` says what is wrong with it
        if (present := notebook_of(cells)) and edition_of(cells, present) is not present:
            yield path


def updated(data: bytes) -> bytes:
    """The present edition of a notebook, with everything that the learner wrote in the old one.

    Answers go into their cells. Cells that they added, and course cells that they changed, follow
    the cell that they followed, or the nearest one that is still there. Code that is the same as
    before keeps its outputs, and the record of when it was run.
    """
    (cells, _), raws = read_cells(data), read_raw_cells(data)[0]
    new = notebook_of(cells)
    assert new
    old = edition_of(cells, new)
    notebook = json.loads(learner_path(new.name).read_bytes())
    if address := address_in(cell.source for cell in cells):
        opening = next(cell for cell in notebook["cells"] if cell["id"] == OPENING_ID)
        opening.update(opening_cell(address))
    places, matcher = counterparts(old, new), Matcher(old)
    filled: set[int] = set()
    added: dict[int, list[RawCell]] = defaultdict(list)
    given = {slot.source.strip() for slot in (*old.slots, *new.slots)} | {"", TEXT_STUB}
    place = 0
    for cell, raw in zip(cells, raws):
        index = matcher.match(cell)
        slot = None if index is None else old.slots[index]
        place = place if index is None else places[index]
        if cell.source.strip() in given or is_opening(cell.source):
            same = notebook["cells"][place]
            if "".join(same["source"]).strip() == cell.source.strip():
                _keep_run(same, raw)
            continue
        if slot and slot.role in ("answer", "written") and place not in filled:
            filled.add(place)
            notebook["cells"][place] |= {"source": cell.source} | _attachments(raw, slot.kind)
            _keep_run(notebook["cells"][place], raw)
        elif slot and slot.role == "text":
            if own := beyond(cell.source, slot.source):
                added[place].append(_own_cell("markdown", own) | _attachments(raw, "markdown"))
        else:
            added[place].append(_own_cell(cell.kind, cell.source) | _attachments(raw, cell.kind))
            _keep_run(added[place][-1], raw)
    if code := _lost_definitions(old, new, cells):
        setup = next(i for i, slot in enumerate(new.slots) if slot.role == "setup")
        added[setup].insert(0, _own_cell("code", f"# Your code uses this.\n{code}"))
    notebook["cells"] = [
        one for i, cell in enumerate(notebook["cells"]) for one in (cell, *added[i])
    ]
    leave_stills(notebook)
    return (json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False) + "\n").encode()


def _own_cell(kind: str, source: str) -> RawCell:
    kind = kind if kind in ("code", "markdown") else "raw"
    cell = {"cell_type": kind, "id": uuid.uuid4().hex[:8], "metadata": {}, "source": source}
    return cell | {"outputs": [], "execution_count": None} if kind == "code" else cell


def _keep_run(cell: RawCell, old: RawCell) -> None:
    """Give a code cell the outputs, count and times of the old one, if it was run."""
    count, outputs, metadata = (old.get(key) for key in ("execution_count", "outputs", "metadata"))
    if cell["cell_type"] != "code" or not isinstance(count, int) or not isinstance(outputs, list):
        return
    cell |= {"execution_count": count, "outputs": [o for o in outputs if isinstance(o, dict)]}
    if isinstance(metadata, dict) and "execution" in metadata:
        cell["metadata"]["execution"] = metadata["execution"]


def _attachments(raw: RawCell, kind: str) -> RawCell:
    return {"attachments": raw["attachments"]} if kind != "code" and raw.get("attachments") else {}


def _lost_definitions(old: Assignment, new: Assignment, cells: list[Cell]) -> str:
    """The code of old experiments that the learner's code relies on, if the new ones lack it."""
    from_experiments = {statement.key for statement in old.code("experiment")}
    own = [s for s in find_work(old, cells).program if s.key not in from_experiments]
    needed = borrowed(old, own)
    still_there = {statement.key for statement in new.code("experiment")}
    if all(statement.key in still_there for statement in needed):
        return ""
    return "\n".join(statement.code.strip() for statement in needed)
