"""Earlier editions, kept in `notebooks/editions/`, to tell their text from a learner's.

Exercises and graded cells are the same in every edition. Prose and experiments are not.
"""

import hashlib
import json
import lzma
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import Any

from hmmlib.course.address import UNKNOWN
from hmmlib.course.chapters import chapter, notebook_of
from hmmlib.course.shared_cells import with_address, without_installing
from hmmlib.grading.notebook.assignment import Assignment, Slot
from hmmlib.grading.notebook.merge import Work, find_work
from hmmlib.grading.notebook.notebook_file import Cell
from hmmlib.resources import NOTEBOOKS

FOLDER = NOTEBOOKS / "editions"


@cache
def _stored() -> list[dict[str, dict[str, Any]]]:
    """For each edition and chapter: the learner's `cells`, and the `signature` of the source."""
    return [json.loads(lzma.decompress(p.read_bytes())) for p in sorted(FOLDER.glob("*.json.xz"))]


@cache
def earlier(name: str) -> list[Assignment]:
    return [Assignment(name, edition[name]) for edition in _stored() if name in edition]


def signature(source: dict[str, Any]) -> str:
    """A hash of all that an instructor might edit in a notebook, but its seed and address."""
    facts = []
    for cell in source["cells"]:
        marks = cell["metadata"].get("nbgrader", {})
        text = re.sub(r"seed=\d+, hidden", "seed=0, hidden", "".join(cell["source"]))
        text = with_address(text, UNKNOWN)
        facts.append(
            [cell["cell_type"], text, marks.get("grade_id"), float(marks.get("points", 0))]
        )
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()


def is_unedited(name: str, source: dict[str, Any]) -> bool:
    """Is this source notebook just as an earlier edition wrote it?"""
    return any(e[name]["signature"] == signature(source) for e in _stored() if name in e)


def closest(cells: Iterable[Cell], editions: Iterable[Assignment]) -> Assignment:
    """The edition that has most of these cells. Of equals, the first."""
    texts = {cell.source.strip() for cell in cells}

    def shared(edition: Assignment) -> int:
        """Graded cells are the same in every edition, but for a class's hidden tests."""
        return len(texts & {s.source.strip() for s in edition.slots if s.role != "graded"})

    return max(editions, key=shared)


def edition_of(cells: list[Cell], assignment: Assignment) -> Assignment:
    """The edition that these cells began as: this assignment, unless another fits better."""
    texts = {slot.source.strip() for slot in assignment.slots}
    unfamiliar = sum(cell.source.strip() not in texts for cell in cells if cell.kind != "code")
    if not unfamiliar:
        return assignment
    known = notebook_of(cells)
    others = [chapter(known.name), *earlier(known.name)] if known else []
    if unfamiliar < 4 and _prose(assignment) not in map(_prose, others):
        return assignment  # its instructor has edited it, and may have done so since handing it out
    return closest(cells, [assignment, *(one for one in others if one.names & assignment.names)])


def _prose(assignment: Assignment) -> list[str]:
    return [slot.source for slot in assignment.slots if slot.role == "text"]


def work_in(assignment: Assignment, cells: list[Cell]) -> Work:
    """`find_work`, whichever edition the learner had."""
    theirs = edition_of(cells, assignment)
    work = find_work(theirs, without_installing(cells))
    if theirs is assignment:
        return work
    places, placed = counterparts(theirs, assignment), dict[int, list[Cell]]()
    for index, own in work.placed.items():
        placed.setdefault(places[index], []).extend(own)
    return replace(work, placed=placed, notes=[*work.notes, "written in another edition"])


def counterparts(old: Assignment, new: Assignment) -> list[int]:
    """For each cell of one edition, the index of the same cell in another. Failing that, it is the
    last before it that has one and is not an answer, so that nothing is taken for an answer."""
    by_id = {slot.id: i for i, slot in enumerate(new.slots) if slot.role not in _UNNAMED}
    words = [set(slot.source.split()) for slot in new.slots]
    questions = {  # the text above an answer stays above it, however that text has been divided
        i - 1: by_id[slot.id] - 1
        for i, slot in enumerate(old.slots)
        if slot.role in ("answer", "written") and slot.id in by_id
        if old.slots[i - 1].role == new.slots[by_id[slot.id] - 1].role == "text"
    }

    def most_like(slot: Slot) -> int | None:
        own = set(slot.source.split())
        likeness = {
            i: len(own & words[i]) / (len(own | words[i]) or 1)
            for i, other in enumerate(new.slots)
            if other.role == slot.role
        }
        return max(
            (i for i in likeness if likeness[i] > 0.5), key=likeness.__getitem__, default=None
        )

    places, anchor = [], 0
    for index, slot in enumerate(old.slots):
        if index in questions:
            same: int | None = questions[index]
        else:
            same = most_like(slot) if slot.role in _UNNAMED else by_id.get(slot.id)
        if same is not None and slot.role not in ("answer", "written"):
            anchor = same
        places.append(anchor if same is None else same)
    return places


_UNNAMED = ("text", "experiment")  # the roles of cells whose ids change with their text
