"""The list of students."""

import json
import re
import unicodedata
from dataclasses import astuple, dataclass, field, replace
from datetime import datetime
from functools import cache
from pathlib import Path

from hmmlib.classroom.intake.bundles import safe_id
from hmmlib.classroom.lms import SYSTEMS
from hmmlib.classroom.lms.system import Export, Listed
from hmmlib.classroom.people.roster_file import HEADINGS, RosterFile, read_roster_file
from hmmlib.classroom.store.times import read_local_time, read_time
from hmmlib.errors import CourseError
from hmmlib.files import write_whole

_REMARK = re.compile(
    r"(?i)(```.*|#.* .*|(grand )?totals?\b.*|(average|mean|median|count|sum) ?(:.*)?|end of .*"
    r"|(exported|generated|printed|page) .*\d.*|\d+ (students|rows|participants).*)"
)
_KEPT = "roster.kept"


@dataclass(frozen=True)
class Person:
    id: str
    name: str
    ids: frozenset[str]
    spellings: frozenset[str]
    submitted: datetime | None
    number: str = ""  # in the learning system, if the roster is its export and has one
    system: str = ""  # that system
    group: str = ""
    local_time: datetime | None = None  # of their submission, in the class's own time zone
    cells: tuple[str, ...] = field(default=(), compare=False)  # their row, as it was written


@dataclass
class Roster:
    people: list[Person] = field(default_factory=list)
    system: str = ""  # the learning system whose export it is
    file: RosterFile | None = None
    left_out: list[str] = field(default_factory=list)  # the lines that are plainly nobody

    def keep(self, folder: Path) -> None:
        """Store it with an assignment's records, for the runs that name none."""
        if self.file:
            write_whole(folder / _KEPT, json.dumps(astuple(self.file)))


def read_roster(path: Path, left_out: list[str] | None = None) -> list[Person]:
    """The people in a file with a column of ids, names or email addresses."""
    roster = load_roster(path)
    if left_out is not None:
        left_out += roster.left_out
    return roster.people


def load_roster(path: Path) -> Roster:
    try:
        return _roster(read_roster_file(path))
    except ValueError as error:
        raise CourseError(f"{path}, {error}") from None


def kept_roster(folder: Path) -> Roster:
    try:
        name, export, lines = json.loads((folder / _KEPT).read_bytes())
        return replace(_roster(RosterFile(name, Export(*export), lines)), left_out=[])
    except FileNotFoundError:
        return Roster()
    except (ValueError, TypeError, LookupError):
        raise CourseError(
            f"the remembered roster, {folder / _KEPT}, is damaged. Grade again with --roster."
        ) from None


def _roster(file: RosterFile) -> Roster:
    export, roster = file.export, Roster(file=file)
    theirs = ((name, system.people(export)) for name, system in SYSTEMS.items())
    roster.system, listed = next((pair for pair in theirs if pair[1]), ("", None))
    rows = [
        {key: " ".join(cell.split()) for key, cell in row.items()}
        for row in listed or _plain(export)
    ]
    strays = _strays(rows, [bare and len(export.headings) > 1 for _, bare in file.lines])
    people: dict[str, Person] = {}
    for i, ((line, _), row, cells) in enumerate(zip(file.lines, rows, export.rows)):
        if not any(row.values()) and (row or not any(cells) or "Points Possible" in cells):
            continue
        if i in strays or row.get("name") == "Points Possible":
            text = " ".join(filter(None, cells))[:60]
            if i in strays:
                roster.left_out.append(f"{file.name}, line {line}: {text!r} is no student")
            continue
        try:
            person = _person(row, roster.system, cells)
        except ValueError as error:
            raise ValueError(f"line {line}: {error}.") from None
        if (other := people.setdefault(person.id.casefold(), person)) != person:
            if not person.number or other.ids or person.ids:
                raise ValueError(f"line {line}: two different rows have the id {person.id!r}.")
            people[f"/{line}"] = replace(person, id=safe_id(f"{person.name} {person.number}"))
    roster.people = list(people.values())
    return roster


def _plain(export: Export) -> list[Listed]:
    """What each row says, in a table that is no learning system's."""
    places = {key: export.find(*names) for key, names in HEADINGS.items()}
    if places["first"] is not None and places["last"] is None:  # "Vorname" goes with "Name"
        places["last"], places["name"] = places["name"], None
    return [{k: row[at] for k, at in places.items() if at is not None} for row in export.rows]


def _person(row: Listed, system: str, cells: list[str]) -> Person:
    name = f"{row.get('first', '')} {row.get('last', '')}".strip() or row.get("name", "")
    ids, words = (
        [row.get(key, "") for key in ("id", "login", "email")],
        name.replace(",", " ").split(),
    )
    return Person(
        safe_id(next(filter(None, [*ids, name]), row.get("number", ""))),
        name,
        frozenset(folded(i) for i in [*ids, ids[2].partition("@")[0]] if i),
        frozenset(letters("".join(words[i:] + words[:i])) for i in range(len(words))),
        read_time(row["time"]) if row.get("time") else None,
        row.get("number", ""),
        system,
        row.get("group", ""),
        read_local_time(row.get("local time", "")),
        tuple(cells),
    )


def _strays(rows: list[Listed], is_bare: list[bool]) -> set[int]:
    """The rows that are a rule, a total or a remark. A bare one had no delimiter on its line."""
    filled = {line: [key for key, cell in row.items() if cell] for line, row in enumerate(rows)}
    full = [rows[line] for line, keys in filled.items() if len(keys) > 1]
    all_have_ids = all(row.get("id") or row.get("login") for row in full)
    found = set()
    for line, row in enumerate(rows):
        cells = [row[key] for key in filled[line]]
        if not any(map(letters, cells)) or any(map(_REMARK.fullmatch, cells)):
            found.add(line)
        elif full and len(cells) == 1:  # among fuller rows, it must at least look like their cells
            [key] = filled[line]
            unlike = any(
                re.search(sign, cells[0])
                and not any(re.search(sign, one.get(key, "")) for one in full)
                for sign in (r"\s", r"^\D*$", r"[^\w\s.,@'-]")
            )
            if unlike or (is_bare[line] and all_have_ids and key in ("name", "first", "last")):
                found.add(line)
    return found


@cache
def folded(text: str) -> str:
    return unicodedata.normalize("NFC", text).casefold()


@cache
def letters(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))
