"""Three classes as they were released, when each had its own copy of the fields of `Marks`.

Only the old import paths lead here.
"""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from hmmlib.classroom.reports import rows as _rows
from hmmlib.classroom.store import records as _records
from hmmlib.grading.marking import Marks as _Marks
from hmmlib.grading.notes import Kind as _Kind
from hmmlib.grading.notes import Note as _Note
from hmmlib.grading.notes import notes_of as _notes_of

_Texts = Iterable[str]


class Outcome(_Marks):
    def __init__(
        self,
        tasks: Any,
        placed: Any,
        notes: _Texts,
        copied: _Texts,
        sandboxed: bool,
        review: _Texts = (),
        doubts: _Texts = (),
        missing_modules: _Texts = (),
    ) -> None:
        findings = [list(one) for one in (review, missing_modules, doubts, copied)]
        super().__init__(list(tasks), _notes_of(_Kind.REMARK, notes), *findings)  # type: ignore[arg-type]
        self.sandboxed, self.placed = sandboxed, placed


class Record(_records.Record):
    def __init__(
        self,
        student: str,
        key: str,
        name: str = "",
        problem: str = "",
        work: str = "",
        fingerprint: str = "",
        tasks: Any = (),
        notes: _Texts = (),
        copied: _Texts = (),
        sandboxed: bool = True,
        review: _Texts = (),
        doubts: _Texts = (),
        missing_modules: _Texts = (),
        earlier_score: float | None = None,
        named_file: str = "",
        only_named: bool = False,
        has_own_due: bool = False,
        from_format_1: bool = False,
    ) -> None:
        marks = Outcome(tasks, {}, notes, copied, sandboxed, review, doubts, missing_modules)
        super().__init__(student, key, name, problem, work, fingerprint, marks)
        self.earlier_score, self.named_file, self.only_named = earlier_score, named_file, only_named
        self.has_own_due, self.from_format_1 = has_own_due, from_format_1


class Row(_rows.Row):
    def __init__(
        self,
        student: str,
        name: str,
        status: str,
        notes: _Texts,
        points: dict[str, float] | None = None,
        late_penalty: float = 0,
        total: float = 0,
        to_mark: int = 0,
        copied: _Texts = (),
        sandboxed: bool = True,
        told: _Texts = (),
        review: _Texts = (),
        decided_score: float | None = None,
        record: _records.Record | None = None,
        time: datetime | None = None,
        summary: str = "",
    ) -> None:
        super().__init__(
            student, name, status, _notes_of(_Kind.REMARK, notes), points or {}, late_penalty, total
        )
        self.to_mark, self.decided_score, self.time = to_mark, decided_score, time
        self.record, self.summary = record, summary
        if record is None and (copied or review or not sandboxed):
            self.record = Record(
                student, student, copied=copied, sandboxed=sandboxed, review=review
            )
        self.notes += [_Note(_Kind.FILE, text) for text in told]
        self.notes += map(_rows.review_note, review)
