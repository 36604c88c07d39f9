"""Which work each decision was about, so that one that new work has overtaken is raised again.

It is kept in `grades/NAME.records/timeline.kept`, and written when a run has finished.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

from hmmlib.classroom.intake.handins import Handins
from hmmlib.classroom.store.course_folder import CourseFolder
from hmmlib.classroom.store.decisions import Decision, Decisions
from hmmlib.classroom.store.decisions_file import FILE
from hmmlib.classroom.store.records import FORMAT
from hmmlib.errors import CourseError
from hmmlib.files import write_whole
from hmmlib.grading.notes import Kind, Note

_ABOUT_WORK = ("file", "score", "total", "excused", "accept")  # the others are about people


class Timeline:
    """Make one before a download is taken in.

    shown:   a hash of each submitter's files as the latest results showed them; None before any
    decided: for each person, their entry and the hashes of the files that it was about
    """

    def __init__(self, folder: Path, handins: Handins) -> None:
        self.path, self.handins = folder / "timeline.kept", handins
        self.shown: dict[str, str] | None = self._present() if handins.all() else None
        self.decided: dict[str, dict[str, Any]] = {}
        try:
            kept = json.loads(self.path.read_bytes())
            self.shown, self.decided = kept["shown"], dict(kept["decided"])
        except FileNotFoundError:
            pass
        except (ValueError, KeyError, TypeError):
            raise CourseError(
                f"{self.path} is damaged. See that each entry of {FILE} still suits the student's "
                "latest work, then delete that file and grade again."
            ) from None

    def save(self, is_finished: bool) -> None:
        shown = self._present() if is_finished else self.shown
        kept = {"format": FORMAT, "shown": shown, "decided": self.decided}
        write_whole(self.path, json.dumps(kept, sort_keys=True))

    def ungraded(self) -> set[str]:
        """Those whose files were taken in by a run that did not finish."""
        return {s for s, work in self._present().items() if work != (self.shown or {}).get(s)}

    def withdraw_overtaken(self, decisions: Decisions, course: CourseFolder) -> None:
        """An entry that is new, or changed, is about the work that the instructor has last seen."""
        present, before, self.decided = self._present(), self.decided, {}
        for person in sorted({decisions.chain(student)[-1] for student in decisions.own}):
            decision = decisions.on(person)
            if not (entry := _as_typed(decision)):
                continue
            theirs = {
                student: work
                for student, work in present.items()
                if person in (decisions.chain(student)[-1], *decisions.owners(student))
            }
            code, known = _hash(sorted(theirs.items()))[:6], before.get(person, {})
            about = known["about"] if known.get("entry") == [entry, decision.seen] else {}
            for student, work in theirs.items():
                if decision.seen == code:
                    about[student] = work
                elif student not in about:
                    is_new = known.get("entry") != [entry, decision.seen]
                    unseen = work if is_new and self._needs_no_report(decision, course) else ""
                    about[student] = (self.shown or {}).get(student, unseen)
            self.decided[person] = {"entry": [entry, decision.seen], "about": about}
            if any(about[student] != work for student, work in theirs.items()):
                _withdraw(decisions, person, f'[{course.name}."{person}"]', code)

    def _needs_no_report(self, decision: Decision, course: CourseFolder) -> bool:
        """Can this entry be about files that no run has shown yet?"""
        for_someone_absent = (decision.score, decision.total, decision.excused) != (None,) * 3
        stands_in = bool(decision.file) and (course.root / str(decision.file)).is_file()
        return self.shown is None or not (for_someone_absent or stands_in)

    def _present(self) -> dict[str, str]:
        return {
            handin.student: _hash(sorted(file["hash"] for file in handin.needed_files()))
            for handin in self.handins.all()
            if handin.files
        }


def _withdraw(decisions: Decisions, person: str, heading: str, code: str) -> None:
    decision = decisions.on(person)
    why = f"new work has come in since you wrote {_as_typed(decision)}"
    remedy = f'delete that or, if it still holds, write seen = "{code}" under {heading}'
    if _as_typed(decision) == _as_typed(Decision(accept=True)):
        decisions.lapsed[person] = Note(Kind.HOLD, why, f"{remedy} in {FILE}")
    else:
        decisions.hold(person, why, remedy)
    decisions.withdraw(person, "score", "total", "excused", "accept")


def _as_typed(decision: Decision) -> str:
    """The part of an entry that is about work."""
    values = ((key, getattr(decision, key)) for key in _ABOUT_WORK)
    return " and ".join(
        f"{key} = {value:g}" if type(value) is float else f"{key} = {json.dumps(value)}"
        for key, value in values
        if value is not None and value is not False
    )


def _hash(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:16]
