"""The judge: it makes the cases, keeps the seed and decides. It runs none of a student's code.

Their statements run in a worker, in their order, and an answer is graded wherever the notebook
checks it. Checks may have been moved or deleted. So until an answer passes, it is also graded after
its own cell, before the next answer and at the end, if it may have changed. Its best result counts.
"""

import contextlib
import gc
import os
import pickle
import queue
import sys
import threading
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

from hmmlib.checks.limits import Capture
from hmmlib.checks.result import Result, Status
from hmmlib.checks.supervision import Abandoned
from hmmlib.errors import CourseError, GradingFault
from hmmlib.grading.graded_cells import run_graded_cell
from hmmlib.grading.isolation.alarms import REASONS
from hmmlib.grading.isolation.boundary import Link
from hmmlib.grading.isolation.process import Limits, Stalled, Worker
from hmmlib.grading.marking import CellMark, Marks, TaskMark
from hmmlib.grading.mishaps import Mishaps
from hmmlib.grading.notebook.assignment import Assignment, Slot, Task
from hmmlib.grading.notebook.statements import Check, Statement, bearing_on, relied_on


class Session:
    """One submission. Its worker is restarted, and brought back to where it was, when it dies."""

    def __init__(self, assignment: Assignment, scratch: Path, limits: Limits) -> None:
        self.assignment, self.scratch, self.limits = assignment, scratch, limits
        self.tasks = {task.id: task for task in assignment.tasks}
        self.link: Link | None = None
        self.history: list[Statement] = []
        self.best: dict[str, TaskMark] = {}
        self.latest: dict[str, TaskMark] = {}
        self.graded_at: dict[str, int] = {}  # how much of the history each latest mark has seen
        self.at_own_check: dict[str, CellMark] = {}  # by graded cell
        self.mishaps = Mishaps()
        self.alarms: set[str] = set()
        self.spent = 0.0  # the seconds that the notebook's own statements have taken
        self.given: dict[str, Any] = {"display": print, "__name__": "__main__"}

    def mark(self, program: list[Statement]) -> Marks:
        for statement in self.assignment.code("setup"):
            try:
                exec(statement.code, self.given)
            except Exception as why:
                raise self._bad_setup(f"{type(why).__name__}: {why}") from None
        self._run_through(program)
        # A definition may have needed a cell that was moved below it.
        for statement in self.mishaps.too_early():
            self._run(statement)
        marks = Marks([self._final(task) for task in self.assignment.tasks])
        marks.review = [reason for key, reason in REASONS.items() if key in self.alarms]
        self.mishaps.explain(marks, self.assignment, program)
        return marks

    def stop(self) -> None:
        if self.link:
            self.link.worker.close()
        self.link = None

    def _run_through(self, program: list[Statement]) -> None:
        pending: list[Task] = []
        needed = bearing_on(self.assignment.names, program)
        for _, cell in groupby(program, key=lambda statement: statement.cell):
            in_this_cell: list[Task] = []
            for statement in cell:
                if defines := [t for t in self.assignment.tasks if t.names & statement.binds]:
                    self._grade(pending)
                    pending, in_this_cell = defines, in_this_cell + defines
                if self._has_time_for(statement, needed):
                    self._run(statement)
                else:
                    self.mishaps.had_no_time(statement)
                for check in statement.then:
                    self._at(check)
            self._grade(in_this_cell)

    def _has_time_for(self, statement: Statement, needed: set[str]) -> bool:
        """Code that no answer needs has a few timeouts in all, and the rest has many more."""
        if statement.is_definition:
            return self.spent < 40 * self.limits.timeout
        is_needed = statement.binds & needed or statement.needs <= needed
        return self.spent < (30 if is_needed else 3) * self.limits.timeout

    def _run(self, statement: Statement) -> None:
        if statement.error:
            self.mishaps.ran(statement, statement.error)
            return
        link = self._alive()
        before, why = link.worker.charged, ""
        try:
            self.mishaps.ran(statement, link.run(statement.code, statement.cell))
            if link.worker.charged > before and link.worker.is_bloated():
                why = "kept more than half of the memory allowed"
        except Abandoned:
            why = _cause(link)
        self.spent += link.worker.charged - before
        if why:
            self.stop()
            self.mishaps.was_stopped(statement, why)
        else:
            self.history.append(statement)

    def _at(self, check: Check) -> None:
        if (task := self.tasks.get(check.task)) is None:
            return  # the learner's edition has an exercise that the instructor has dropped
        if check.function and not self._has_passed(task):
            self._offer(self._marked(task, check.function))
        self._grade([task])
        for cell in self.latest[task.id].cells:
            if cell.id == check.cell and cell.score > 0:
                self.at_own_check[cell.id] = cell

    def _grade(self, tasks: list[Task]) -> None:
        for task in tasks:
            if task.id not in self.latest or (
                not self._has_passed(task) and self._may_have_changed(task)
            ):
                self.latest[task.id] = self._marked(task)
                self.graded_at[task.id] = len(self.history)
                self._offer(self.latest[task.id])

    def _final(self, task: Task) -> TaskMark:
        """An answer may have been changed between two of its checks, and both have ticked."""
        self._grade([task])
        best = self.best[task.id]
        pairs = ((cell, self.at_own_check.get(cell.id, cell)) for cell in best.cells)
        return replace(best, cells=[max(pair, key=lambda cell: cell.score) for pair in pairs])

    def _offer(self, mark: TaskMark) -> None:
        before = self.best.get(mark.id)
        if before is None or (mark.score, mark.started) >= (before.score, before.started):
            self.best[mark.id] = mark

    def _has_passed(self, task: Task) -> bool:
        return task.id in self.best and self.best[task.id].passed

    def _may_have_changed(self, task: Task) -> bool:
        used, since = relied_on(task.names, self.history), self.history[self.graded_at[task.id] :]
        return any(not (s.is_definition and s.binds) or s.binds & used for s in since)

    def _marked(self, task: Task, function: str = "") -> TaskMark:
        return TaskMark(task.id, task.points, [self._cell(task, s, function) for s in task.graded])

    def _cell(self, task: Task, slot: Slot, function: str) -> CellMark:
        link, output = self._alive(), Capture(self.limits.output)
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
            mark, raised = run_graded_cell(link, task, slot, self.given, function)
        if link.died and (why := _cause(link)) and not mark.misconception:
            self.mishaps.notes.append(f"{task.id} {why}")
            mark = CellMark.of(slot.id, Result(task.id, Status.FAILED, f"Your code {why}."))
        if link.died or (mark.error and link.worker.is_bloated()):
            self.stop()
        self.mishaps.raised.append((task.id, raised))
        mark.error = mark.error[: self.limits.output]
        mark.output = output.getvalue() + ("\n… output cut" if output.cut else "")
        return mark

    def _alive(self) -> Link:
        while self.link is None:
            self.link = link = Link(Worker(self.scratch, self.limits), self.alarms)
            for statement in self.assignment.code("setup"):
                try:
                    error = link.run(statement.code, statement.cell)
                except Abandoned:
                    error = f"it {_cause(link)}"
                if error:
                    raise self._bad_setup(error)
            for statement in self.history:
                try:
                    link.run(statement.code, statement.cell)
                except Abandoned:
                    self.mishaps.was_stopped(statement, _cause(link))
                    self.history.remove(statement)
                    self.graded_at = dict.fromkeys(self.graded_at, 0)
                    self.stop()
                    break
        return self.link

    def _bad_setup(self, error: str) -> CourseError:
        """The judge runs the set-up before any worker does, so a worker's failure may pass."""
        kind = GradingFault if self.link else CourseError
        return kind(f"the set-up cell of {self.assignment.name} fails: {error}")


def _cause(link: Link) -> str:
    """What the student's code did to end its worker. If it was not their code, grading ends."""
    if isinstance(link.died, Stalled):
        raise GradingFault(f"the process that ran the notebook {link.died}")
    return str(link.died)


def _judged(
    assignment: Assignment, program: list[Statement], limits: Limits, scratch: Path, own: Path
) -> Marks:
    """Mark a program. Graded cells run in `own`, which holds the instructor's files alone."""
    session = Session(assignment, scratch, limits)
    sys.path.append(str(own))
    try:
        with contextlib.chdir(own):
            return session.mark(program)
    finally:
        session.stop()
        sys.path.remove(str(own))
        for name, module in list(sys.modules.items()):
            if str(getattr(module, "__dict__", {}).get("__file__")).startswith(str(own)):
                del sys.modules[name]


def main() -> None:
    """Serve `marking.mark`, which is trusted, until it goes away."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        with contextlib.suppress(Exception):
            while True:
                jobs.put(pickle.load(requests))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    gc.freeze()  # what is loaded stays, and need not be looked through again
    while True:
        try:
            outcome: Marks | Exception = _judged(*jobs.get())
        except CourseError as error:
            outcome = error
        except Exception as error:
            outcome = GradingFault(f"the judge failed with {error!r:.200}")
        pickle.dump(outcome, replies)
        replies.flush()
