"""The marks of a submission, and getting them from a judge.

A judge has a process to itself, since a check changes the streams and limits of the one it runs in.
"""

import os
import pickle
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from hmmlib.checks.result import Result, Status
from hmmlib.errors import GradingFault
from hmmlib.grading.isolation.process import Limits
from hmmlib.grading.isolation.sandbox import python_settings
from hmmlib.grading.notebook.assignment import Assignment
from hmmlib.grading.notebook.notebook_file import Cell
from hmmlib.grading.notebook.statements import Statement
from hmmlib.grading.notes import Note

_idle: "queue.SimpleQueue[subprocess.Popen[bytes]]" = queue.SimpleQueue()


@dataclass
class CellMark:
    """What one graded cell gave. `error` is its diagnosis in words, and empty if it passed."""

    id: str
    score: float
    output: str = ""
    error: str = ""
    misconception: str | None = None
    lines: tuple[int, ...] = ()  # where the fault seems to be
    hidden: bool = False  # whether only a hidden case fails
    started: bool = True

    @classmethod
    def of(cls, cell_id: str, failure: Result) -> "CellMark":
        started = failure.status is not Status.NOT_STARTED
        facts = (failure.mistake, failure.lines, failure.hidden, started)
        return cls(cell_id, 0, "", failure.as_text(), *facts)


@dataclass
class TaskMark:
    id: str
    max_score: float
    cells: list[CellMark]

    @property
    def score(self) -> float:
        return sum(cell.score for cell in self.cells)

    @property
    def passed(self) -> bool:
        return self.score == self.max_score and not any(cell.error for cell in self.cells)

    @property
    def message(self) -> str:
        return next((cell.error for cell in self.cells if cell.error), "passed")

    @property
    def started(self) -> bool:
        return all(cell.started for cell in self.cells)

    @property
    def failure(self) -> CellMark | None:
        """One fault fails several cells. This is the first of them that says the most."""
        return min((c for c in self.cells if c.error), key=lambda c: c.hidden, default=None)


@dataclass
class Marks:
    """The one result of grading a submission. The judge begins it, and a record keeps it."""

    tasks: list[TaskMark]
    notes: list[Note] = field(default_factory=list)
    review: list[str] = field(default_factory=list)  # signs of tampering, for the instructor
    missing_modules: list[str] = field(default_factory=list)  # whose lack may have cost marks
    doubts: list[str] = field(default_factory=list)  # signs that these are not the marks earned
    copied: list[str] = field(default_factory=list)  # the answers that are the reference's text
    sandboxed: bool = True
    placed: dict[int, list[Cell]] = field(default_factory=dict)  # as in `Work`; it is not stored

    @property
    def score(self) -> float:
        return sum(task.score for task in self.tasks)


def mark(
    assignment: Assignment,
    program: list[Statement],
    limits: Limits,
    files: Mapping[str, bytes] | None = None,
    given: Mapping[str, bytes] | None = None,
) -> Marks:
    """Grade a program in a scratch folder that holds the student's `files` and the instructor's
    `given` ones. The graded cells see only the latter.

    A fault that is not the student's is tried once more, afresh, and is then a `GradingFault`.
    """
    with suppress(GradingFault):
        return _marked(assignment, program, limits, files or {}, given or {})
    return _marked(assignment, program, limits, files or {}, given or {})


def _marked(
    assignment: Assignment,
    program: list[Statement],
    limits: Limits,
    files: Mapping[str, bytes],
    given: Mapping[str, bytes],
) -> Marks:
    with tempfile.TemporaryDirectory(prefix="hmmlib-", ignore_cleanup_errors=True) as folder:
        scratch = _filled(Path(folder).resolve() / "work", {**files, **given})
        own = _filled(scratch.with_name("judge"), given)
        judge = _free_judge()
        try:
            marks = _ask(judge, (assignment, program, limits, scratch, own), 200 * limits.timeout)
        except BaseException:  # whatever it has remembered must not reach the next student
            judge.kill()
            judge.wait()
            raise
    _idle.put(judge)
    return marks


def _ask(judge: "subprocess.Popen[bytes]", request: object, seconds: float) -> Marks:
    assert judge.stdin and judge.stdout
    patience = threading.Timer(max(seconds, 1800), judge.kill)
    patience.daemon = True
    patience.start()
    try:
        pickle.dump(request, judge.stdin)
        judge.stdin.flush()
        outcome = pickle.load(judge.stdout)
    except (EOFError, OSError, pickle.UnpicklingError):
        raise GradingFault("the process that judges answers was stopped") from None
    finally:
        patience.cancel()
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _filled(folder: Path, files: Mapping[str, bytes]) -> Path:
    folder.mkdir(0o700)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def _free_judge() -> "subprocess.Popen[bytes]":
    """One that has been used before if possible, since it has its cases at hand."""
    try:
        while (judge := _idle.get_nowait()).poll() is not None:
            pass
        return judge
    except queue.Empty:
        return _new_judge()


def warm_up(count: int) -> None:
    """Start judges now, so that they are ready by the time that there is work for them."""
    for _ in range(count - _idle.qsize()):
        _idle.put(_new_judge(will_sandbox=bool(shutil.which("bwrap"))))


def _new_judge(will_sandbox: bool = False) -> "subprocess.Popen[bytes]":
    """It leaves the worker's modules compiled, which a worker in its sandbox cannot do."""
    start = "from hmmlib.grading import judge\n"
    start += "from hmmlib.grading.isolation import starting, worker"
    start += "; starting.parent(); judge.main()" if will_sandbox else "; judge.main()"
    return subprocess.Popen(
        [sys.executable, "-P", "-c", start],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | python_settings() | {"PYTHONDONTWRITEBYTECODE": ""},
        start_new_session=True,
    )
