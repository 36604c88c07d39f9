"""What a learning system's module is given, and what it gives back."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from hmmlib.classroom.intake.bundles import Bundle
from hmmlib.classroom.intake.inbox import Entry
from hmmlib.corpora.spreadsheet import plain_heading

# The keys are any of id, login, name, first, last, email, number, group and local time.
Listed = dict[str, str]


class Export(NamedTuple):
    """A table of students, with every cell as it was written."""

    headings: list[str]
    rows: list[list[str]]

    def find(self, *names: str) -> int | None:
        """The column of the first of these headings that it has, whatever the case and spaces."""
        plain = [plain_heading(heading) for heading in self.headings]
        return next((plain.index(name) for name in names if name in plain), None)

    def cell(self, row: Sequence[str], *names: str) -> str:
        at = self.find(*names)
        return row[at] if at is not None and at < len(row) else ""

    def listed(self, **headings: str) -> list[Listed]:
        """Each row's cells under these headings, by the keys given."""
        return [{key: self.cell(row, name) for key, name in headings.items()} for row in self.rows]


class Column(NamedTuple):
    """One of an export's columns of grades."""

    heading: str  # the heading is written as an import wants it
    title: str
    maximum: float | None


@dataclass
class Grade:
    """One person's result. `value` is None while it is not settled."""

    student: str
    name: str
    value: float | None
    excused: bool = False
    number: str = ""  # the system's own number for the student, if that is known
    label: str = ""  # what their submission was called in the download
    row: Sequence[str] = ()  # the student's row in the system's export
    summary: str = ""  # their feedback in a few lines of plain text
    group: tuple[str, str] | None = None  # the name and number under which their group handed in

    @property
    def text(self) -> str:
        return "" if self.value is None else f"{round(self.value, 2):g}"


@dataclass
class Imports:
    """A table to import, and where each student's page goes in the zip of feedback."""

    headings: list[str]
    # The rows and the pages are keyed by student.
    rows: dict[str, list[str]] = field(default_factory=dict)
    pages: dict[str, str] = field(default_factory=dict)
    names: tuple[int, ...] = ()  # the columns of free text; the others are ids and numbers
    can_excuse: bool = False  # whether a row can say that no grade is owed
    for_groups: set[str] = field(default_factory=set)  # the students whose page is their group's


class System(Protocol):
    NAME: str
    LOCAL_TIMES: bool  # whether its downloads give times with no zone
    GRADES_GO: str  # this and FEEDBACK_GOES tell the instructor what to do with each file
    FEEDBACK_GOES: str

    def recognise(self, entries: list[Entry]) -> Iterator[tuple[Entry, Bundle | None]]:
        """The entries that it named, each with its student and file, or None if it is nobody's."""

    def people(self, export: Export) -> list[Listed] | None:
        """What each row says, if this is its export. A row that is no student says nothing."""

    def columns(self, export: Export) -> list[Column]:
        """The assignments in its export."""

    def imports(self, grades: list[Grade], export: Export | None, column: Column) -> Imports:
        """What to send back. A student whom it cannot identify is left out."""


def number_in(text: str) -> float | None:
    """A number with a decimal point or a decimal comma."""
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None
