"""A student's files, and an id under which to keep their results."""

import hashlib
import re
from dataclasses import dataclass, field
from datetime import datetime

from hmmlib.classroom.intake.inbox import Entry

_UNSAFE = re.compile(r"""[\x00-\x1f\x7f/\\:*?"<>|\[\]]|^[. ]|[. ]$""")


@dataclass(frozen=True)
class Upload:
    """One of a student's files, under the name that they gave it."""

    entry: Entry
    folder: str = ""  # the student's own folder, as it was spelt
    number: int = 0  # Canvas's attachment id, which rises with time
    late: bool = False
    time: datetime | None = None  # as its learning system gives it
    label: str = ""  # what that system needs, to know which submission some feedback is for


@dataclass
class Bundle:
    """All that one student handed in. `name` and `number` are what an LMS calls them."""

    student: str
    name: str = ""
    number: str = ""
    uploads: list[Upload] = field(default_factory=list)
    system: str = ""
    other_ids: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        return f"/{self.number}" if self.number else self.student.casefold()


def safe_id(student: str) -> str:
    """An id that can name a folder anywhere. One that had to change is kept distinct by a hash."""
    safe = _UNSAFE.sub("_", student).encode()[:120].decode(errors="ignore")
    if safe and safe == student:
        return safe
    return f"{safe}-{hashlib.sha256(student.encode()).hexdigest()[:6]}"


def numbered_bundle(system: str, name: str, number: str, upload: Upload) -> Bundle:
    """One file of a student whom a learning system knows by a name and a number."""
    return Bundle(safe_id("_".join([*name.split(), number])), name, number, [upload], system)
