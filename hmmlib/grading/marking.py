"""The marks of a submission, and getting them from a judge.

A judge has a process to itself, since a check changes the streams and limits of the one it runs in.
"""

import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from hmmlib.grading.isolation.process import Limits
from hmmlib.grading.isolation.sandbox import python_settings
from hmmlib.grading.notebook.assignment import Assignment
from hmmlib.grading.notebook.statements import Statement

_idle: "queue.SimpleQueue[subprocess.Popen[bytes]]" = queue.SimpleQueue()


@dataclass
class CellMark:
    id: str
    score: float
    output: str = ""
    error: str = ""
    misconception: str | None = None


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
        return ": not started" not in self.message.partition("\n")[0]


@dataclass
class Marks:
    tasks: list[TaskMark]
    notes: list[str] = field(default_factory=list)
    review: list[str] = field(default_factory=list)  # signs of tampering, for the instructor
    missing_modules: list[str] = field(default_factory=list)  # whose lack may have cost marks


def mark(
    assignment: Assignment,
    program: list[Statement],
    limits: Limits,
    files: Mapping[str, bytes] | None = None,
    given: Mapping[str, bytes] | None = None,
) -> Marks:
    """Grade a program in a scratch folder that holds the student's `files` and the instructor's
    `given` ones. The graded cells see only the latter."""
    with tempfile.TemporaryDirectory(prefix="hmmlib-", ignore_cleanup_errors=True) as folder:
        scratch = _filled(Path(folder).resolve() / "work", {**(files or {}), **(given or {})})
        own = _filled(scratch.with_name("judge"), given or {})
        judge = _free_judge()
        assert judge.stdin and judge.stdout
        patience = threading.Timer(200 * limits.timeout, judge.kill)
        patience.daemon = True
        patience.start()
        try:
            pickle.dump((assignment, program, limits, scratch, own), judge.stdin)
            judge.stdin.flush()
            outcome = pickle.load(judge.stdout)
        except BaseException:
            judge.kill()
            judge.wait()
            raise
        finally:
            patience.cancel()
    _idle.put(judge)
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
        _idle.put(_new_judge())


def _new_judge() -> "subprocess.Popen[bytes]":
    """It leaves the worker's modules compiled, which a worker in its sandbox cannot do."""
    start = "from hmmlib.grading import judge, worker; judge.main()"
    return subprocess.Popen(
        [sys.executable, "-P", "-c", start],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | python_settings() | {"PYTHONDONTWRITEBYTECODE": ""},
        start_new_session=True,
    )
