"""A mark or comment belongs to the answer that it was given for.

When that answer changes, they move from the gradebook to the student's record, and they move back
if the answer returns.
"""

import hashlib
from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import Any

from nbgrader.api import Comment, Grade, SubmittedNotebook

from hmmlib.classroom.store.records import EarlierMark

ADDED = "added-"  # how the ids of a student's own cells begin, in a graded notebook


def answer_hashes(cells: Sequence[Mapping[str, Any]]) -> dict[str, str]:
    """For each of nbgrader's cells, a hash of the answer that it is or that it grades.

    An answer includes its pictures, and the cells that the student added straight after it. A task
    cell has no answer of its own, and so goes with the whole notebook.
    """
    hashes, answer = {}, ""
    for i, cell in enumerate(cells):
        role = cell["metadata"].get("nbgrader", {})
        if role.get("solution"):
            added = takewhile(lambda one: one.get("id", "").startswith(ADDED), cells[i + 1 :])
            answer = _hash([cell, *added])
        if "grade_id" in role:
            hashes[role["grade_id"]] = _hash(cells) if role.get("task") else answer
    return hashes


def set_aside(
    entry: SubmittedNotebook,
    before: Mapping[str, str],
    now: Mapping[str, str],
    scores: Mapping[str, float | None],
    earlier: list[EarlierMark],
) -> None:
    """Move the marks and comments on changed answers from a gradebook's `entry` to `earlier`.

    `before` and `now` are hashes of answers, and `scores` are the automatic ones to come. If one
    of those differs, then so does something that the answer relies on.
    """
    for grade in entry.grades:
        old = f"{before.get(grade.name)} {grade.auto_score}"
        if old != f"{now.get(grade.name)} {scores.get(grade.name)}":
            _set_grade_aside(grade, old, earlier)
    for comment in entry.comments:
        if before.get(comment.name) != now.get(comment.name):
            _set_comment_aside(comment, str(before.get(comment.name)), earlier)


def bring_back(
    entry: SubmittedNotebook, now: Mapping[str, str], earlier: list[EarlierMark]
) -> None:
    """Move those of `earlier` whose answers have returned into `entry`, unless it has newer."""
    for grade in entry.grades:
        mark = _take(earlier, grade.name, f"{now.get(grade.name)} {grade.auto_score}")
        if mark and not _is_given(grade):
            grade.manual_score, grade.extra_credit = mark.score, mark.extra_credit
            grade.needs_manual_grade = False
    for comment in entry.comments:
        mark = _take(earlier, comment.name, str(now.get(comment.name)))
        if mark and not comment.manual_comment:
            comment.manual_comment = mark.comment


def _is_given(grade: Grade) -> bool:
    return grade.manual_score is not None or bool(grade.extra_credit)


def _set_grade_aside(grade: Grade, answer: str, earlier: list[EarlierMark]) -> None:
    if _is_given(grade):
        _take(earlier, grade.name, answer)
        earlier.append(EarlierMark(grade.name, answer, grade.manual_score, grade.extra_credit))
        grade.manual_score, grade.extra_credit, grade.needs_manual_grade = None, None, True


def _set_comment_aside(comment: Comment, answer: str, earlier: list[EarlierMark]) -> None:
    if comment.manual_comment:
        _take(earlier, comment.name, answer)
        earlier.append(EarlierMark(comment.name, answer, comment=comment.manual_comment))
        comment.manual_comment = None


def _take(earlier: list[EarlierMark], cell: str, answer: str) -> EarlierMark | None:
    found = next((mark for mark in earlier if (mark.cell, mark.answer) == (cell, answer)), None)
    if found:
        earlier.remove(found)
    return found


def _hash(cells: Sequence[Mapping[str, Any]]) -> str:
    words = [word for cell in cells for word in "".join(cell["source"]).split()]
    pictures = [
        "".join("".join(data).split())
        for cell in cells
        for _, bundle in sorted(cell.get("attachments", {}).items())
        for data in bundle.values()
    ]
    return hashlib.sha256(ascii([words, pictures]).encode()).hexdigest()[:16]
