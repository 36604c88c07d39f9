"""Reading `decisions.toml` as people type it. What cannot be read is explained in their terms."""

import re
import tomllib
from collections.abc import Collection, Iterator
from datetime import UTC, date, datetime, tzinfo
from difflib import get_close_matches
from math import isfinite
from pathlib import Path
from typing import Any

from hmmlib.classroom.store.times import EXAMPLE, in_utc, read_time
from hmmlib.corpora.text_encodings import read_lines
from hmmlib.course.chapters import find_chapter
from hmmlib.errors import CourseError

FILE, TERM = "decisions.toml", "all"
#: Each key, and what its value must be.
KEYS = {
    **dict.fromkeys(["file", "same_as", "seen"], "some text in quotes"),
    "due": f"a date and a time, such as {EXAMPLE!r}",
    **dict.fromkeys(["score", "total"], "a number of 0 or more, with no quotes"),
    **dict.fromkeys(["excused", "accept", "new"], "true or false, with no quotes"),
    "members": 'a list of ids, such as ["jdoe", "rroe"]',
}
_FOR_THE_TERM = ("same_as", "members", "excused", "new")
#: Slips that can mean only one thing, and their mending. A line that TOML reads is left alone.
_MENDS = [
    (r"^\s*```\w*\s*$", ""),  # copied with an example
    (r"[“”„‟«»]", '"'),
    (r"[‘‚]|(?<!\w)’|’(?!\w)", "'"),
    ("[\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{IDEOGRAPHIC SPACE}]", " "),
    (r"(?i)(= *)(?:true|yes)\b", r"\1true"),
    (r"(?i)(= *)(?:false|no)\b", r"\1false"),
    (r"^(\s*(?:score|total) *= *\d+),(\d{1,2})\b", r"\1.\2"),
    (r"^(\s*(?:score|total) *= *)\.(\d)", r"\g<1>0.\2"),
    (r"^(\s*due *= *)(\d[^#\"']*?)\s*(#.*)?$", r'\1"\2"'),
]
#: For a line that still cannot be read, the first advice whose pattern it has.
_ADVICE = [
    (r'=.*"[^"]*\\', "Write a path with /, or in 'single quotes'."),
    (r"^\s*\[", 'Write a heading on a line of its own, with the id in quotes: [NAME."jdoe"].'),
    (r"^\s*\w+ *:", "Write = between a key and its value."),
    (r"^[^=]*$", "Write a decision as key = value. A remark begins with #."),
    (r"^\s*(\w+) *=", "{key} must be {wanted}."),
    (r"", f"Each line begins with one of: {', '.join(KEYS)}."),
]


def entries_in(
    path: Path, assignments: Collection[str], zone: tzinfo = UTC
) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Each heading's assignment, its id as it was typed, and its values.

    A time that names no zone is in `zone`.
    """
    for given, students in _tables(path).items():
        if given in KEYS and not isinstance(students, dict):
            raise CourseError(f'{path}: {given} needs a heading above it, such as [NAME."jdoe"].')
        heading = _assignment(given, assignments) if isinstance(students, dict) else None
        if heading is None:
            raise CourseError(
                f'{path}: {given!r} is no assignment. Write a heading as [NAME."student"], '
                f"where NAME is one of: {', '.join([TERM, *assignments])}."
            )
        for student, table in students.items():
            try:
                yield heading, student.strip(), _values(table, heading, zone)
            except ValueError as error:
                raise CourseError(f'{path}, under [{given}."{student}"]: {error}.') from None


def _assignment(given: str, assignments: Collection[str]) -> str | None:
    """A heading may name an assignment in any way that the command line may."""
    try:
        return TERM if given.lower() == TERM else find_chapter(given, list(assignments))
    except CourseError:
        return None


def _tables(path: Path) -> dict[str, Any]:
    try:
        lines = read_lines(path) if path.exists() else []
    except ValueError as error:
        raise CourseError(f"{path} cannot be read: {error}.") from None
    _refuse_strays(path, lines)
    typed = list(lines)
    while True:
        try:
            return tomllib.loads("\n".join([*lines, ""]))
        except tomllib.TOMLDecodeError as error:
            at = re.search(r"at line (\d+)", str(error))
            index = min(int(at[1]) if at else len(lines), len(lines)) - 1
            line = mended = lines[index]
            for slip, mending in _MENDS:
                mended = re.sub(slip, mending, mended)
            if mended == line:
                said = f"line {index + 1}, {typed[index].strip():.80}. {_advice(line, str(error))}"
                raise CourseError(f"{path} cannot be read: {said}") from None
            lines[index] = mended


def _refuse_strays(path: Path, lines: list[str]) -> None:
    """With a # before its heading alone, an entry's keys would go to the student above."""
    has_keys = is_stray = False
    for number, line in enumerate(lines, 1):
        if line.lstrip().startswith("["):
            has_keys = is_stray = False
        elif re.match(r"\s*#+\s*\[\w+\..+\]", line):
            is_stray = has_keys
        elif re.match(r"\s*\w+\s*=", line):
            if is_stray:
                raise CourseError(
                    f"{path}, line {number}: the heading above {line.strip():.80} has a # before "
                    "it. To undo an entry, delete all of its lines, or put a # before each."
                )
            has_keys = True


def _advice(line: str, error: str) -> str:
    if re.search("twice|overwrite", error):
        return "That is already there. Keep one heading for a student, with each key once under it."
    key = line.partition("=")[0].strip()
    fits = (advice for pattern, advice in _ADVICE if re.search(pattern, line))
    advice = next(one for one in fits if key in KEYS or "{key}" not in one)
    return advice.format(key=key, wanted=KEYS.get(key))


def _values(table: Any, heading: str, zone: tzinfo) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise ValueError("the heading must name a student as well, within one pair of brackets")
    values = {}
    for given, value in table.items():
        key = given.lower().replace("-", "_")
        if isinstance(value, dict):
            raise ValueError("put an id that has a dot in it between quotes")
        if key not in KEYS:
            meant = get_close_matches(key, KEYS, 1) or KEYS
            raise ValueError(f"{given!r} means nothing here. Use {' or '.join(meant)}")
        if heading == TERM and key not in _FOR_THE_TERM:
            raise ValueError(f"{key} belongs under one assignment's heading")
        if key in values:
            raise ValueError(f"{key} is there twice. Keep one")
        values[key] = _value(key, value, zone)
    return values


def _value(key: str, value: Any, zone: tzinfo) -> Any:
    match key, value:
        case "excused" | "accept" | "new", bool():
            return value
        case _, bool():
            pass
        case "file" | "same_as" | "seen", str() | int() if str(value).strip():
            return str(value).strip()
        case "members", [_, *_] if all(type(one) in (str, int) and one != "" for one in value):
            return tuple(str(one).strip() for one in value)
        case "score" | "total", int() | float() if isfinite(value) and value >= 0:
            return float(value)
        case "due", datetime():
            return in_utc(value if value.tzinfo else value.replace(tzinfo=zone))
        case "due", str() if ":" in value:
            return read_time(value, zone)
        case "due", date():
            raise ValueError(f"due must be a date and a time of day, such as {value} 23:59")
    typed = f'"{value}"' if isinstance(value, str) else str(value).lower()
    raise ValueError(f"{key} must be {KEYS[key]}, not {typed}")
