"""Which of a learning system's columns an assignment's grades go into. No two share one."""

import csv
import re
from contextlib import suppress

from hmmlib.classroom.lms.system import Column, Export
from hmmlib.classroom.store.course_folder import CourseFolder
from hmmlib.errors import CourseError
from hmmlib.files import write_whole

_KEPT = "column.kept"  # in an assignment's records: the heading that its grades go under


def choose_column(
    course: CourseFolder, columns: list[Column], export: Export | None, wanted: str | None
) -> tuple[Column, str]:
    """The column, which is remembered, and what would settle the choice if it is not certain."""
    others = [name for name in course.assignments if name != course.name]
    if wanted:
        named = [one for one in columns if wanted in (one.heading, one.title)]
        if columns and len(named) != 1:
            listed = ", ".join(one.heading if named else one.title for one in named or columns)
            what = "more than one column" if named else "no column"
            raise CourseError(f"the roster has {what} {wanted!r}. It has: {listed}.")
        [column] = named or [Column(wanted, wanted, None)]
        for owner in others:
            if any(_is(column, heading) for heading in _used_by(course, owner)):
                raise CourseError(
                    f"{column.title!r} is the column of {owner}. Name another with --column. If "
                    f"{owner} has the wrong one, first delete grades/{owner}.records/{_KEPT} and "
                    f"upload/{owner}/grades.csv."
                )
        return _remembered(course, column), ""
    if kept := _kept(course, course.name):
        if len(same := [one for one in columns if _is(one, kept)]) == 1:
            return same[0], ""
        if not columns:
            return Column(kept, kept, None), ""

    taken = [heading for name in others for heading in _used_by(course, name)]
    free = [one for one in columns if not any(_is(one, heading) for heading in taken)]
    titled = [one for one in free if _titled_for(one, course.assignments) == course.name]
    sole = [one for one in free if len(columns) == 1 and _may_be_ours(one, course, export)]
    if len(found := titled or sole) == 1:
        return _remembered(course, found[0]), ""
    doubt = "That would make a new column there. "
    if free:
        doubt += f"Say which is meant with --column: {', '.join(one.title for one in free[:12])}."
    elif columns:
        doubt += "The export's columns belong to other assignments: give a newer one as --roster."
    else:
        doubt += "Give the system's gradebook export as --roster, or its heading as --column."
    return Column(course.name, course.name, None), doubt


def _kept(course: CourseFolder, assignment: str) -> str:
    path = course.grades / f"{assignment}.records" / _KEPT
    return path.read_text("utf-8", "replace") if path.exists() else ""


def _remembered(course: CourseFolder, column: Column) -> Column:
    write_whole(course.records / _KEPT, column.heading)
    return column


def _used_by(course: CourseFolder, assignment: str) -> list[str]:
    """Its upload tells too: what is kept may be damaged, and format 2 seldom kept anything."""
    headings = [_kept(course, assignment)]
    upload = course.root / "upload" / assignment / "grades.csv"
    with suppress(OSError, csv.Error), upload.open(encoding="utf-8", errors="replace") as file:
        headings += next(csv.reader(file), [])
    return list(filter(None, headings))


def _is(column: Column, heading: str) -> bool:
    """Canvas and Blackboard end a heading with an id, which outlives a change of title."""
    ours, theirs = (re.search(r"\(\d+\)$|\|\d+$", one) for one in (column.heading, heading))
    if ours and theirs:
        return ours[0] == theirs[0]
    return _title(heading) in (_title(column.heading), _title(column.title))


def _title(heading: str) -> str:
    """A heading without what Canvas, Blackboard or Brightspace adds to it."""
    return re.sub(r"(?: \(\d+\)| ?\[[^\]]*\] ?\|\d+| Points Grade)$", "", heading).casefold()


def _titled_for(column: Column, assignments: list[str]) -> str | None:
    """The assignment whose title is in this column's: the longest, since "Neural CRF" has two."""
    titles = {name: _letters(name.partition("_")[2] or name) for name in assignments}
    found = [name for name, title in titles.items() if title in _letters(column.title)]
    return max(found, key=lambda name: len(titles[name]), default=None)


def _may_be_ours(column: Column, course: CourseFolder, export: Export | None) -> bool:
    """An export's only column is, if it has our number; or if it has no number and no grades."""
    if _titled_for(column, course.assignments):
        return False
    if numbers := re.findall(r"\d+", column.title):
        return int(numbers[0]) in map(int, re.findall(r"^\d+", course.name))
    if export is None:
        return True
    at = next(i for i, heading in enumerate(export.headings) if heading.startswith(column.heading))
    students = [row for row in export.rows if "Points Possible" not in row[:2]]
    return not any(re.search(r"\d", row[at]) for row in students)


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))
