"""Brightspace. 41001-88123 - Jane Doe - Mar 1, 2027 1005 AM is a user id, an assignment id, a name
and a time. It names one submission's folder, or stands before each file's name."""

import re
from collections.abc import Iterator
from dataclasses import replace

from hmmlib.classroom.intake.bundles import Bundle, Upload, numbered_bundle
from hmmlib.classroom.intake.inbox import Entry
from hmmlib.classroom.lms.system import Column, Export, Grade, Imports, Listed, number_in
from hmmlib.classroom.store.times import read_local_time

NAME, LOCAL_TIMES = "Brightspace", True
GRADES_GO = "Upload it in Brightspace under Grades, Enter Grades, Import"
FEEDBACK_GOES = "Upload it on the assignment's submissions, under Add Feedback Files"
SUBMISSION = re.compile(
    r"(?P<label>(?P<number>\d+)-\d+ - (?P<name>.+?) ?- "
    r"(?P<time>(?:(?! - ).)*\b20\d\d\b(?:(?! - ).)*))"
    r"(?: - (?P<file>.+))?"
)
_ASSIGNMENT = re.compile(r"((.*) Points Grade)(?: <.*?MaxPoints:([\d.,]+).*>)?")


def recognise(entries: list[Entry]) -> Iterator[tuple[Entry, Bundle | None]]:
    for entry in entries:
        if match := SUBMISSION.fullmatch(entry.parts[0]):
            own = (*filter(None, [match["file"]]), *entry.parts[1:]) or entry.parts
            time, label = read_local_time(match["time"]), match["label"]
            upload = Upload(replace(entry, parts=own), time=time, label=label)
            yield entry, numbered_bundle(NAME, match["name"], match["number"], upload)


def people(export: Export) -> list[Listed] | None:
    if export.find("orgdefinedid", "endoflineindicator") is None:
        return None
    headings = {"first": "firstname", "last": "lastname", "email": "email"}
    rows = export.listed(id="username", login="orgdefinedid", **headings)
    return [{key: cell.removeprefix("#") for key, cell in row.items()} for row in rows]


def columns(export: Export) -> list[Column]:
    matches = filter(None, map(_ASSIGNMENT.fullmatch, export.headings))
    return [Column(match[1], match[2], number_in(match[3] or "")) for match in matches]


def imports(grades: list[Grade], export: Export | None, column: Column) -> Imports:
    """The user id of a download is not in the export, so only an export can identify a grade."""
    keys = [
        key
        for key in ("OrgDefinedId", "Username")
        if export and export.find(key.lower()) is not None
    ]
    heading = f"{column.heading.removesuffix(' Points Grade')} Points Grade"
    result = Imports([*(keys or ["Username"]), heading, "End-of-Line Indicator"])
    for grade in grades:
        if export and grade.row:
            ids = [export.cell(grade.row, key.lower()) for key in keys]
            result.rows[grade.student] = [*ids, grade.text, "#"]
        if grade.label and grade.number:  # a member of a group has no folder of their own
            result.pages[grade.student] = f"{grade.label}/feedback.html"
    return result
