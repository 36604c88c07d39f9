"""Moodle. Jane Doe_1234_assignsubmission_file_/… is a name, a participant number and the files.

Its grading worksheet is in the teacher's language, so its columns are known by what they hold.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from hmmlib.classroom.intake.bundles import Bundle, Upload, numbered_bundle
from hmmlib.classroom.intake.inbox import Entry
from hmmlib.classroom.lms.system import Column, Export, Grade, Imports, Listed, number_in

NAME, LOCAL_TIMES = "Moodle", True
GRADES_GO = "Upload it in Moodle: View all submissions, Upload grading worksheet"
FEEDBACK_GOES = "Upload it there too: Upload multiple feedback files in a zip"
FOLDER = re.compile(r"(?P<name>.+?)_(?P<number>\d+)_assignsubmission_[a-z]+_?(?P<file>.*)")
_IDENTIFIER = re.compile(r"(\D{3,})(\d+)")
_GROUP = ("group", "gruppe", "groupe", "grupo", "gruppo", "groep", "grupp", "ryhmä", "grupa")
_ENGLISH = Export(
    ["Identifier", "Full name", "Grade", "Maximum Grade", "Last modified (grade)", "Feedback"], []
)


def recognise(entries: list[Entry]) -> Iterator[tuple[Entry, Bundle | None]]:
    for entry in entries:
        for i, part in enumerate(entry.parts):
            if match := FOLDER.fullmatch(part):
                own = (*filter(None, [match["file"]]), *entry.parts[i + 1 :]) or (part,)
                upload = Upload(replace(entry, parts=own))
                yield entry, numbered_bundle(NAME, match["name"], match["number"], upload)
                break


def people(export: Export) -> list[Listed] | None:
    named, who = export.find("identifier"), export.find("fullname")
    if not _participants(export) or (named is None and _maximum_at(export) is None):
        return None
    email = _first(export, lambda cell: re.fullmatch(r"\S+@\S+", cell))
    most, is_blind = _maximum_at(export), export.find("status") == 1
    submitted = export.find("lastmodifiedsubmission") or (most and _times_at(export, most)[0])
    who = who if who is not None else 0 if is_blind else 1
    found = []
    for row in export.rows:
        match = _IDENTIFIER.fullmatch(row[named or 0]) if any(row[1:]) else None
        facts = {
            "number": match[2] if match else "",
            "name": row[who],
            "id": export.cell(row, "idnumber"),
            "login": export.cell(row, "username"),
            "email": row[email] if email is not None else "",
            "group": export.cell(row, *_GROUP),
            "local time": row[submitted] if submitted and submitted < len(row) else "",
        }
        found.append(facts if match else {})
    return found


def columns(export: Export) -> list[Column]:
    most = _maximum_at(export)
    maxima = (number_in(row[most]) for row in export.rows if most and row[most])
    return [Column("Grade", "Grade", next(maxima, None))]


def imports(grades: list[Grade], export: Export | None, column: Column) -> Imports:
    """The importer needs three columns, under the headings of the teacher's own language."""
    sheet = export if export and _maximum_at(export) else _ENGLISH
    most = _maximum_at(sheet) or 3
    known = [sheet.find(name) for name in ("identifier", "fullname", "grade", "lastmodifiedgrade")]
    places = [at for at in known if at is not None]
    places = places if len(places) == 4 else [0, 1, most - 1, _times_at(sheet, most)[1]]
    result = Imports([sheet.headings[at] for at in places], names=(1,))
    word = next((match[1] for match, _ in _participants(export or sheet)), "Participant ")
    has_comma = any("," in row[most] for row in sheet.rows)
    for grade in (grade for grade in grades if grade.number):
        value = grade.text.replace(".", ",") if has_comma else grade.text
        result.rows[grade.student] = [word + grade.number, grade.name, value, "-"]
    for grade in grades:
        # In a group assignment, the importer of feedback knows only the groups' numbers.
        name, number = grade.group or (grade.name, grade.number)
        name = re.sub(r'[_/\\:*?"<>|\x00-\x1f]+', " ", name).strip(" .") or "Student"
        if number:
            result.pages[grade.student] = f"{name}_{number}_assignsubmission_file/feedback.html"
    result.for_groups = {grade.student for grade in grades if grade.group}
    return result


def _participants(export: Export) -> list[tuple[re.Match[str], list[str]]]:
    """The rows like "Participant 7", if most are, all with one word, and the header is not."""
    at, rows = export.find("identifier") or 0, [row for row in export.rows if any(row[1:])]
    found = [(match, row) for row in rows if (match := _IDENTIFIER.fullmatch(row[at]))]
    alike = 2 * len(found) > len(rows) and len({match[1] for match, _ in found}) == 1
    return found if alike and not _IDENTIFIER.fullmatch(export.headings[at]) else []


def _maximum_at(export: Export) -> int | None:
    """The column with the same decimal in every row. The grade is before it."""
    if (named := export.find("maximumgrade")) is not None:
        return named
    rows = [row for _, row in _participants(export)]
    for at in range(len(export.headings) - 3, 2, -1):
        cells = {row[at] for row in rows}
        if len(cells) == 1 and re.fullmatch(r"\d+[.,]\d+", cells.pop()):
            return at
    return None


def _times_at(export: Export, most: int) -> tuple[int, int]:
    """The columns of when the submission, and when the grade, was last changed.

    Others come and go around them, with the assignment's settings. These two hold a date or a
    dash in every row.
    """
    rows, later = [row for _, row in _participants(export)], range(most + 1, len(export.headings))
    dated = [at for at in later if all(re.search(r"^-$|20\d\d", row[at]) for row in rows)]
    graded = export.find("lastmodifiedgrade")
    if rows and len(dated) >= 2:
        return dated[0], graded or dated[-1]
    return most + 2, graded or min(most + 3, len(export.headings) - 1)


def _first(export: Export, holds: Callable[[str], object]) -> int | None:
    columns = range(len(export.headings))
    return next((at for at in columns if any(holds(row[at]) for row in export.rows)), None)
