"""Gradescope's export: submission_9001/… has the files, and submission_metadata.yml says whose."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from hmmlib.classroom.intake.bundles import Bundle, Upload, safe_id
from hmmlib.classroom.intake.inbox import Entry
from hmmlib.classroom.lms.system import Column, Export, Grade, Imports, Listed
from hmmlib.classroom.store.times import read_time
from hmmlib.console import command
from hmmlib.errors import CourseError

NAME, LOCAL_TIMES = "Gradescope", False
GRADES_GO = (
    f"For your records. To grade on Gradescope, see `{command('class', 'gradescope', '--help')}`"
)
FEEDBACK_GOES = "Gradescope imports no feedback. The pages are named by email address"
METADATA = "submission_metadata.yml"


def recognise(entries: list[Entry]) -> Iterator[tuple[Entry, Bundle | None]]:
    """Every member of a group gets the group's files."""
    index = min(
        (e for e in entries if e.name == METADATA), key=lambda e: len(e.parts), default=None
    )
    if index is None or len(index.parts) > 2:
        return
    submissions, depth = _submissions(index), len(index.parts)
    yield index, None
    for entry in entries:
        is_inside = len(entry.parts) > depth and entry.parts[: depth - 1] == index.parts[:-1]
        facts = submissions.get(entry.parts[depth - 1]) if is_inside else None
        if not isinstance(facts, dict):
            continue
        time = None
        with suppress(ValueError):
            time = read_time(str(facts.get(":created_at")))
        for who in facts.get(":submitters") or ():
            if isinstance(who, dict):
                name, sid, email = (str(who.get(key) or "") for key in (":name", ":sid", ":email"))
                upload = Upload(replace(entry, parts=entry.parts[depth:]), time=time, label=email)
                student = safe_id(email or sid or name)
                yield entry, Bundle(student, name, "", [upload], NAME, (sid,) if sid else ())


def _submissions(index: Entry) -> dict[str, Any]:
    import yaml

    try:  # this loader makes only strings, lists and dicts
        found = yaml.load(index.read(200), getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    except (yaml.YAMLError, CourseError) as error:
        raise CourseError(f"{index.path} cannot be read: {error}") from None
    return found if isinstance(found, dict) else {}


def people(export: Export) -> list[Listed] | None:
    if export.find("sid") is None or export.find("email") is None:
        return None
    return export.listed(
        login="sid", email="email", name="name", first="firstname", last="lastname"
    )


def columns(export: Export) -> list[Column]:
    return []


def imports(grades: list[Grade], export: Export | None, column: Column) -> Imports:
    result = Imports(["Name", "SID", "Email", column.heading], names=(0,))
    for grade in grades:
        sid, email = (export.cell(grade.row, key) if export else "" for key in ("sid", "email"))
        email = email or grade.label
        result.rows[grade.student] = [grade.name, sid, email, grade.text]
        result.pages[grade.student] = f"{safe_id(email or grade.student)}.html"
    return result
