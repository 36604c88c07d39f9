"""Canvas. A download is flat: doejane_LATE_1234_98765_notebook-1.ipynb is a name, a late mark, a
user id, an attachment id and the student's own name for the file."""

import re
from collections.abc import Iterator
from dataclasses import replace

from hmmlib.classroom.intake.bundles import Bundle, Upload, numbered_bundle
from hmmlib.classroom.intake.inbox import Entry
from hmmlib.classroom.lms.system import Column, Export, Grade, Imports, Listed, number_in

NAME, LOCAL_TIMES = "Canvas", False
GRADES_GO = "Upload it in Canvas under Grades, Import"
FEEDBACK_GOES = "Upload it on the assignment's page, under Re-Upload Submissions"
_FILE = re.compile(
    r"(?:(?P<name>(?!LATE_).+?)_)??(?P<late>LATE_|late_)?(?P<number>\d+|anon_[A-Za-z0-9]+)_"
    r"(?:(?P<upload>[1-9]\d*)_(?P<file>.+)|(?P<page>(?:text|link)\.html))"
)
#: Names that only look like Canvas's, such as lab_3_20270041_viterbi.ipynb, by student 20270041.
_NOT_CANVAS = re.compile(
    r"(?i)^(lab|hw|homework|assignment|exercise|ex|chapter|ch|week|ps|task|unit)_\d\d?_"
    r"|^[^_]* [^_]*_"
)
_ASSIGNMENT = re.compile(r"(.*) \(\d+\)")
_MAXIMA = "Points Possible"


def recognise(entries: list[Entry]) -> Iterator[tuple[Entry, Bundle | None]]:
    for entry in entries:
        match = _FILE.fullmatch(entry.name) if len(entry.parts) == 1 else None
        if match and not _NOT_CANVAS.search(entry.name):
            own, attachment = replace(entry, parts=(match["file"] or entry.name,)), match["upload"]
            upload = Upload(
                own, "", int(attachment or 0), bool(match["late"]), label=attachment or ""
            )
            yield entry, numbered_bundle(NAME, match["name"] or "", match["number"], upload)


def people(export: Export) -> list[Listed] | None:
    has_names = export.find("student", "lastname") is not None
    is_ours = export.find("sisloginid", "sisuserid") is not None or (
        export.find("section") is not None and has_names and export.find("id") in (1, 2)
    )
    if export.find("id") is None or not is_ours:
        return None
    rows = export.listed(
        id="id", number="id", login="sisloginid", name="student", first="firstname", last="lastname"
    )
    for listed, row in zip(rows, export.rows):
        # An export that was saved from a data frame has ids such as 1234.0.
        listed["id"] = listed["number"] = listed["id"].removesuffix(".0")
        listed["login"] = listed["login"] or export.cell(row, "sisuserid")
        name = listed["name"] or f"{listed['last']}, {listed['first']}"
        if name in ("Student, Test", "Test Student") or _MAXIMA in name:
            listed.clear()
    return rows


def columns(export: Export) -> list[Column]:
    maxima = next((row for row in export.rows if _MAXIMA in row[:2]), [""] * len(export.headings))
    matches = [_ASSIGNMENT.fullmatch(heading) for heading in export.headings]
    return [Column(m[0], m[1], number_in(most)) for m, most in zip(matches, maxima) if m]


def imports(grades: list[Grade], export: Export | None, column: Column) -> Imports:
    """The importer matches on ID, and the feedback on the first two numbers in a file's name."""
    result = Imports(["Student", "ID", "Section", column.heading], names=(0, 2), can_excuse=True)
    for grade in (grade for grade in grades if grade.number.isdigit()):
        section = export.cell(grade.row, "section") if export else ""
        value = "EX" if grade.excused else grade.text
        result.rows[grade.student] = [grade.name, grade.number, section, value]
        if grade.label:
            name = re.sub("[^a-z]", "", grade.name.lower()) or "student"
            result.pages[grade.student] = f"{name}_{grade.number}_{grade.label}_feedback.html"
    return result
