"""Blackboard Learn. A download is flat: Lab 3_jdoe_attempt_2027-03-01-10-05-00_notebook.ipynb is a
title, a username, a time and a file. Each attempt has a receipt, with .txt after the time."""

import html
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from hmmlib.classroom.intake.bundles import Bundle, Upload, safe_id
from hmmlib.classroom.intake.inbox import Entry
from hmmlib.classroom.lms.system import Column, Export, Grade, Imports, Listed, number_in
from hmmlib.errors import CourseError

NAME, LOCAL_TIMES = "Blackboard", True
GRADES_GO = "Upload it in Blackboard under Grade Center, Work Offline, Upload"
FEEDBACK_GOES = "Attach these by hand if you wish. grades.csv carries a summary of each"
_FILE = re.compile(r"(?P<head>.+_.+?)_attempt_(?P<time>\d{4}(?:-\d\d){5})(?:\.txt|_(?P<file>.+))")
_RECEIPT = re.compile(r"(?m)^[^:\n]{2,20}: *(?P<name>.*?) \((?P<user>[^()\s]+)\)\s*$")
_ASSIGNMENT = re.compile(r"(.*?) ?\[[^\]:]*: *(?:up to )?([\d.,]+)[^\]]*\] ?\|\d+")


def recognise(entries: list[Entry]) -> Iterator[tuple[Entry, Bundle | None]]:
    found = [(e, m) for e in entries if len(e.parts) == 1 and (m := _FILE.fullmatch(e.name))]
    known = dict(filter(None, (_receipt(e, m["head"]) for e, m in found if not m["file"])))
    # Titles and usernames may both hold "_". A receipt shows where the title ends. Without one, the
    # title is the beginning that all the files' names share.
    titles = [head.removesuffix(user) for head, (user, _) in known.items()]
    shared = os.path.commonprefix([match["head"] for _, match in found])
    title = titles[0] if titles else shared[: shared.rfind("_") + 1]
    for entry, match in found:
        head, time = match["head"], None
        rest = head.removeprefix(title) if title and head.startswith(title) else head
        user, name = known.get(head, (rest if rest != head else head.rpartition("_")[2], ""))
        with suppress(ValueError):
            time = datetime.strptime(match["time"], "%Y-%m-%d-%H-%M-%S")
        upload = Upload(
            replace(entry, parts=(match["file"] or "(receipt)",)), time=time, label=user
        )
        yield entry, Bundle(safe_id(user), name, uploads=[upload], system=NAME)


def _receipt(entry: Entry, head: str) -> tuple[str, tuple[str, str]] | None:
    with suppress(CourseError):
        match = _RECEIPT.search(entry.read(1).decode("utf-8-sig", "replace"))
        if match and head.endswith(f"_{match['user']}"):
            return head, (match["user"], match["name"])
    return None


def people(export: Export) -> list[Listed] | None:
    is_ours = columns(export) or export.find("lastaccess", "availability") is not None
    if not is_ours or export.find("username") is None:
        return None
    return export.listed(id="username", login="studentid", first="firstname", last="lastname")


def columns(export: Export) -> list[Column]:
    matches = filter(None, map(_ASSIGNMENT.fullmatch, export.headings))
    return [Column(m[0], m[1], number_in(m[2])) for m in matches if "Total" not in m[1].split()]


def imports(grades: list[Grade], export: Export | None, column: Column) -> Imports:
    """The importer matches on Username, and on the id at the end of the column's heading."""
    feedback = ["Grading Notes", "Notes Format", "Feedback to Learner", "Feedback Format"]
    result = Imports(["Username", column.heading, *feedback], names=(4,))
    for grade in grades:
        if user := (export.cell(grade.row, "username") if export else "") or grade.label:
            text = "" if grade.value is None else html.escape(grade.summary)
            text_format = "SMART_TEXT" if text else ""
            result.rows[grade.student] = [user, grade.text, "", "", text, text_format]
            result.pages[grade.student] = f"{safe_id(user)}.html"
    return result
