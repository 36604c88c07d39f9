"""Which work each decision was about, so that one that new work has overtaken is raised again.

It is kept in `grades/NAME.records/timeline.kept`.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

from hmmlib.classroom.intake.handins import Handins
from hmmlib.classroom.store.decisions import Decision, Decisions
from hmmlib.classroom.store.decisions_file import FILE
from hmmlib.classroom.store.records import FORMAT
from hmmlib.errors import CourseError
from hmmlib.files import write_whole
from hmmlib.grading.notes import Kind, Note

_ABOUT_WORK = ("file", "score", "total", "excused", "accept")  # the others are about people


class Timeline:
    """Make one before a download is taken in.

    shown:       a hash of each submitter's files as the latest results showed them
    decided:     for each person, their entry and the hashes of the files that it was about
    is_finished: whether the latest run got to its end
    """

    def __init__(self, folder: Path, handins: Handins) -> None:
        self.path, self.handins = folder / "timeline.kept", handins
        self.shown, self.is_finished = self._present(), True
        self.decided: dict[str, dict[str, Any]] = {}
        self._is_first_run = not handins.all()
        try:
            kept = json.loads(self.path.read_bytes())
            self.shown, self.decided = dict(kept["shown"]), dict(kept["decided"])
            self.is_finished = kept["is_finished"]
        except FileNotFoundError:
            pass
        except (ValueError, KeyError, TypeError):
            raise CourseError(
                f"{self.path} is damaged. See that each entry of {FILE} still suits the student's "
                "latest work, then delete that file and grade again."
            ) from None

    def begin(self) -> None:
        """Call this before a run stores anything. What was decided before the first run is about
        the first download."""
        self._save(self._present() if self._is_first_run else self.shown, is_finished=False)

    def finish(self) -> None:
        self._save(self._present(), is_finished=True)

    def withdraw_overtaken(self, decisions: Decisions, assignment: str) -> None:
        """An entry that is new, or changed, is about the work that the instructor has last seen."""
        present, before, self.decided = self._present(), self.decided, {}
        for person in sorted({decisions.chain(student)[-1] for student in decisions.own}):
            decision = decisions.on(person)
            if not _as_typed(decision):
                continue
            theirs = {
                student: work
                for student, work in present.items()
                if person in (decisions.chain(student)[-1], *decisions.owners(student))
            }
            code, entry = _hash(sorted(theirs.items()))[:6], [_as_typed(decision), decision.seen]
            about = {student: self.shown.get(student, "") for student in theirs}
            if decision.seen == code:
                about = theirs
            elif before.get(person, {}).get("entry") == entry:
                about |= before[person]["about"]
            self.decided[person] = {"entry": entry, "about": about}
            if not theirs.items() <= about.items():
                _withdraw(decisions, person, f'[{assignment}."{person}"]', code)

    def _save(self, shown: dict[str, str], is_finished: bool) -> None:
        self.shown, self.is_finished = shown, is_finished
        kept = {"shown": shown, "decided": self.decided, "is_finished": is_finished}
        write_whole(self.path, json.dumps({"format": FORMAT} | kept, sort_keys=True))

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
