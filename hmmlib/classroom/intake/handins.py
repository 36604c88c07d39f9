"""What each student has handed in, kept in `grades/NAME.records/handed-in/` from run to run.

With it, everyone can be graded again whatever the latest download holds, and an old download
cannot undo a newer file.
"""

import gzip
import hashlib
import json
import re
import zlib
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from hmmlib.classroom.intake.bundles import Bundle, Upload
from hmmlib.classroom.intake.choosing import NOT_WORK, is_needed, size_to_read, stamps_in
from hmmlib.classroom.intake.inbox import Entry
from hmmlib.errors import CourseError
from hmmlib.files import write_whole
from hmmlib.grading.isolation.process import FILES_IN_ALL, MB

MAX_KEPT = 200  # files of one student


@dataclass
class Handin:
    """One submitter. `name` and `number` are what a learning system calls them."""

    student: str
    name: str = ""
    number: str = ""
    aliases: list[str] = field(default_factory=list)  # the ids that downloads have given them
    system: str = ""  # the learning system that their files came through
    label: str = ""  # what it needs, to know which submission some feedback is for
    other_ids: list[str] = field(default_factory=list)
    person: str = ""  # their id on the roster
    by_name: bool = False  # whether only their name ties them to it
    files: list[dict[str, Any]] = field(default_factory=list)
    source: str = ""  # the download that the files came from
    replaced: str = ""  # the download whose files those took the place of
    versions: list[str] = field(default_factory=list)  # hashes of their files, the present last
    late_marks: list[tuple[str, bool]] = field(default_factory=list)  # by download, the latest last

    @property
    def late(self) -> bool:
        return bool(self.late_marks) and self.late_marks[-1][1]

    def needed_files(self) -> list[dict[str, Any]]:
        """Those that are the work, whenever it was handed in."""
        return [file for file in self.files if file["parts"][-1] not in NOT_WORK]

    @property
    def is_correction(self) -> bool:
        """Did the instructor put these files in place of others, whose time they take over?"""
        return bool(self.replaced) and all(not file["from_lms"] for file in self.files)


class Handins:
    def __init__(self, records: Path) -> None:
        self.folder = records / "handed-in"
        self.by_id: dict[str, Handin] = {}
        self._unreadable: set[str] = set()
        for path in sorted(self.folder.glob("*.json")):
            try:
                self.add(Handin(**json.loads(path.read_bytes())))
            except (ValueError, TypeError):
                self._unreadable.add(self.add(Handin(path.stem)).student)

    def add(self, handin: Handin) -> Handin:
        """The submitter with this one's id, who is this one if they are new."""
        return self.by_id.setdefault(handin.student.casefold(), handin)

    def all(self) -> list[Handin]:
        return [self.by_id[key] for key in sorted(self.by_id)]

    def save(self, handin: Handin) -> None:
        if handin.files or not self.was_lost(handin):  # else the damage is forgotten
            write_whole(self._path(handin), json.dumps(asdict(handin)))

    def was_lost(self, handin: Handin) -> bool:
        """Was the list of their files found damaged, whether or not a download has replaced it?"""
        return handin.student in self._unreadable

    def damaged(self, handin: Handin) -> Path | None:
        """Whichever of the files kept for a student cannot be read. Their download restores it."""
        if self.was_lost(handin) and not handin.files:
            return self._path(handin)
        hashes = (file["hash"] for file in handin.files if file["hash"])
        return next((self._blob(one) for one in hashes if not self._is_intact(one)), None)

    def bundle(self, handin: Handin) -> Bundle:
        """Their files, as they were in the download."""
        uploads = []
        for file in handin.files:
            opener: Any = partial(gzip.GzipFile, self._blob(file["hash"]))
            entry = Entry(tuple(file["parts"]), file["size"], opener, file["refusal"], file["path"])
            time = datetime.fromisoformat(file["time"]) if file["time"] else None
            uploads.append(Upload(entry, file["folder"], file["number"], time=time))
        who = (handin.student, handin.name, handin.number)
        return Bundle(*who, uploads, handin.system, tuple(handin.other_ids))

    def take(self, handin: Handin, bundle: Bundle, source: str, limit: int) -> bool:
        """Keep a download's files, unless they are older than those kept. Returns which it did."""
        uploads = sorted(bundle.uploads, key=lambda u: (not is_needed(u.entry.name), u.entry.parts))
        files, room = [], FILES_IN_ALL * limit * MB
        for i, upload in enumerate(uploads):
            has_room = i < MAX_KEPT and (room := room - size_to_read(upload, limit)) >= 0
            files.append(self._kept(upload, limit, has_room, bool(bundle.system)))
        contents = sorted(
            (file["hash"], file["size"], file["number"], file["time"]) for file in files
        )
        version = hashlib.sha256(repr(contents).encode()).hexdigest()[:20]
        is_new, is_present = version not in handin.versions, handin.versions[-1:] == [version]
        if not is_present and _is_older(bundle, self.bundle(handin)):
            return False
        latest = max(uploads, key=lambda upload: (upload.time or datetime.min, upload.number))
        handin.label = latest.label or handin.label
        if latest.number:
            _note_late_mark(handin, source, latest.late, is_new)
        if is_present:
            handin.files = files if source == handin.source else handin.files
            return True
        if not is_new and source != handin.source:  # a later file took their place
            return False
        handin.replaced = handin.source if source != handin.source else handin.replaced
        handin.versions = [*(old for old in handin.versions if old != version), version]
        handin.files, handin.source = files, source
        return True

    def _kept(self, upload: Upload, limit: int, has_room: bool, from_lms: bool) -> dict[str, Any]:
        entry, digest, refusal = upload.entry, "", "it is not a kind of file that is read"
        if is_needed(entry.name):
            try:
                if not has_room:
                    most = f"{MAX_KEPT} files, or {FILES_IN_ALL * limit} MB of them"
                    raise CourseError(f"there are more than {most}")
                data = entry.read(limit)
                digest, refusal = hashlib.sha256(data).hexdigest(), ""
                if not self._is_intact(digest):
                    write_whole(self._blob(digest), gzip.compress(data, 1, mtime=0))
            except CourseError as error:
                refusal = str(error)
        place = {"parts": list(entry.parts), "path": entry.path, "folder": upload.folder}
        facts = {"size": entry.size, "number": upload.number, "from_lms": from_lms}
        return {
            **place,
            **facts,
            "time": str(upload.time or ""),
            "hash": digest,
            "refusal": refusal,
        }

    def _path(self, handin: Handin) -> Path:
        return self.folder / f"{handin.student}.json"

    def _is_intact(self, digest: str) -> bool:
        with suppress(OSError, EOFError, zlib.error):
            data = gzip.decompress(self._blob(digest).read_bytes())
            return hashlib.sha256(data).hexdigest() == digest
        return False

    def _blob(self, digest: str) -> Path:
        return self.folder / "files" / f"{re.sub('[^0-9a-f]', '', digest)[:32]}.gz"


def _is_older(new: Bundle, kept: Bundle) -> bool:
    """Do Canvas's numbers, or nbgrader's timestamps, say that these files came first?"""
    numbers = [max((upload.number for upload in b.uploads), default=0) for b in (new, kept)]
    times = [max(stamps_in(bundle), default=None) for bundle in (new, kept)]
    return 0 < numbers[0] < numbers[1] or bool(times[0] and times[1] and times[0] < times[1])


def _note_late_mark(handin: Handin, source: str, late: bool, is_new: bool) -> None:
    """Canvas works its mark out for each download, so the latest download is the one to believe."""
    marks = [tuple(mark) for mark in handin.late_marks]
    if is_new or (source, late) not in marks or marks[-1][0] == source:
        others = [
            (where, was) for where, was in handin.late_marks if (where, was) != (source, late)
        ]
        handin.late_marks = [*others, (source, late)]
