"""Whose file is whose.

A learning system's names are read by its module in `lms`. Other files are jane/…/notebook.ipynb,
or jane.ipynb.
"""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import PurePosixPath

from hmmlib.classroom.intake.bundles import Bundle, Upload, safe_id
from hmmlib.classroom.intake.inbox import Entry
from hmmlib.classroom.lms import SYSTEMS, brightspace, moodle

_COPY_MARK = re.compile(r"(?i) ?\(\d{1,2}\)$|-Copy\d+$| - Copy$")
#: Loose files that come with a download, and are nobody's work.
_PAPERWORK = re.compile(
    r"(?i)(index\.html?|readme.*|licen[cs]e.*|.*\.(csv|tsv|xlsx?|ya?ml|toml|xml|log))"
)


def bundles_of(
    entries: list[Entry],
    assignment: str,
    others: Collection[str],
    left_out: list[str] | None = None,
) -> list[Bundle]:
    """Group files by student. Their folders for `others`, the other assignments, and whatever is
    nobody's, go on `left_out`."""
    left_out = [] if left_out is None else left_out
    bundles: dict[str, Bundle] = {}

    def add(found: Bundle) -> None:
        known = bundles.setdefault(found.key, replace(found, uploads=[]))
        known.name, known.uploads = known.name or found.name, known.uploads + found.uploads

    rest = list(entries)
    for system in SYSTEMS.values():
        found = list(system.recognise(rest))
        for entry, bundle in found:
            if bundle is None:
                left_out.append(f"{entry.path}: it is not a student's work")
            else:
                add(bundle)
        taken = {id(entry) for entry, _ in found}
        rest = [entry for entry in rest if id(entry) not in taken]
    # Notebooks come first, so that a loose module can join the student whose name it begins with.
    for entry in sorted(rest, key=lambda entry: (not _holds_work(entry.name), entry.parts)):
        if len(entry.parts) > 2 and entry.parts[1] in others:
            left_out.append(f"{entry.path}: it is in the folder of another assignment")
        elif len(entry.parts) == 1 and _PAPERWORK.fullmatch(entry.name):
            left_out.append(f"{entry.path}: it is not a student's work")
        else:
            add(_from_folder(entry, assignment, bundles))
    return sorted(bundles.values(), key=lambda bundle: bundle.student.casefold())


def without_copy_mark(name: str) -> str:
    """A name without the "(1)" that tells two files of that name apart, whoever's they are."""
    return _COPY_MARK.sub("", name)


def is_nameless(student: str, assignment: str) -> bool:
    """Is this id only the name of the notebook that was handed out?"""
    name = without_copy_mark(student).casefold().removeprefix("copy of ")
    return name in (assignment.casefold(), "untitled", "notebook")


def unwrapped(entries: list[Entry], archive_name: str) -> list[Entry]:
    """An archive's entries, without the one folder that zipping a folder puts round them all."""
    tops = {entry.parts[0] for entry in entries}
    if len(tops) != 1 or any(len(entry.parts) < 2 for entry in entries):
        return entries
    [top] = tops
    inside = {entry.parts[1] for entry in entries if _holds_work(entry.name)}
    is_a_students = moodle.FOLDER.fullmatch(top) or brightspace.SUBMISSION.fullmatch(top)
    if is_a_students or not (len(inside) > 1 or top == archive_name or "submi" in top):
        return entries
    return [replace(entry, parts=entry.parts[1:]) for entry in entries]


def _holds_work(name: str) -> bool:
    return ".ipynb" in name.lower() or name.lower().endswith(".zip")


def _from_folder(entry: Entry, assignment: str, so_far: dict[str, Bundle]) -> Bundle:
    top, *own = entry.parts
    if own:
        return Bundle(safe_id(top), uploads=[Upload(replace(entry, parts=tuple(own)), top)])
    module = re.fullmatch(r"(?i)(.+?)[-_ ]+((?:helpers?|utils?|common)\.py)", top)
    if module and (owner := so_far.get(module[1].casefold())):
        return Bundle(owner.student, uploads=[Upload(replace(entry, parts=(module[2],)))])
    stem = re.sub(r"(?i)\.ipynb", "", PurePosixPath(top).stem)
    bare = without_copy_mark(stem)
    student = (
        re.sub(rf"(?i)[-_ ]*{re.escape(assignment)}[-_ ]*", "", bare.removeprefix("Copy of "))
        or bare
    )
    return Bundle(safe_id(student + stem[len(bare) :]), uploads=[Upload(entry)])
