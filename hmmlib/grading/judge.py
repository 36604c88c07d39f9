"""The judge: it makes the cases, keeps the seed and decides. It runs none of a student's code.

Their statements run in a worker, in their order, and an answer is graded wherever the notebook
checks it. Checks may have been moved or deleted. So until an answer passes, it is also graded after
its own cell, before the next answer and at the end, if it may have changed. Its best result counts.

The notebook is read kindly first. If an answer then loses marks, and a kernel would have given it
other names, the notebook is run again as a kernel runs it.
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
from hmmlib.checks.registry import all_exercises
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
from hmmlib.grading.notebook.program import answer_names
from hmmlib.grading.notebook.statements import (
    Check,
    Reading,
    Statement,
    bearing_on,
    behind,
    relied_on,
)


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
        self.at_a_check: dict[str, CellMark] = {}  # the best of each graded cell
        self.reading = Reading.KIND
        self.disputed: set[Statement] = set()  # what one reading runs and the other does not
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
        self._grade(self.assignment.tasks)
        if self._may_differ_in_a_kernel(program):
            self.stop()
            self.reading, self.history, self.latest = Reading.STRICT, [], {}
            self._run_through(program)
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
            in_this_cell, has_failed = list[Task](), False
            for statement in cell:
                if has_failed or statement.only:
                    self.disputed.add(statement)
                if statement.only not in (None, self.reading):
                    continue
                if has_failed and self.reading is Reading.STRICT:
                    break
                if defines := [t for t in self.assignment.tasks if t.names & statement.binds]:
                    self._grade(pending)
                    pending, in_this_cell = defines, in_this_cell + defines
                if statement.checks:
                    scored = [self._at(check) for check in statement.checks]
                    has_failed |= statement.is_check and not any(scored)
                elif statement in self.mishaps.cut_short:
                    continue
                elif self._has_time_for(statement, needed):
                    has_failed |= bool(self._run(statement))
                else:
                    self.mishaps.had_no_time(statement)
            self._grade(in_this_cell)

    def _may_differ_in_a_kernel(self, program: list[Statement]) -> bool:
        lost = {task.id for task in self.assignment.tasks if not self._has_passed(task)}
        disputed = {s for s in self.disputed if s.code and not s.error}
        if not (lost and disputed):
            return False
        names = answer_names(self.assignment, lost, program)
        return not disputed.isdisjoint(behind(names, program, self.assignment.names))

    def _has_time_for(self, statement: Statement, needed: set[str]) -> bool:
        """Code that no answer needs has a few timeouts in all, and the rest has many more."""
        if statement.is_definition:
            return self.spent < 40 * self.limits.timeout
        is_needed = statement.binds & needed or statement.needs <= needed
        return self.spent < (30 if is_needed else 3) * self.limits.timeout

    def _run(self, statement: Statement) -> str:
        """Returns the statement's error, if it has one."""
        error, why = statement.error, ""
        if error:
            self.mishaps.ran(statement, error)
            return error
        link = self._alive()
        before = link.worker.charged
        try:
            self.mishaps.ran(statement, error := link.run(statement.code, statement.cell))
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
        return error

    def _at(self, check: Check) -> bool:
        """Grade an answer where the notebook checks it. Says whether any of it is right there."""
        task = self.tasks.get(check.task)  # the instructor may have dropped it
        if task is None or self._has_passed(task):
            return True
        if check.function:
            self._offer(mark := self._marked(task, check.function))
        else:
            if self.graded_at.get(task.id) != len(self.history):
                self.latest.pop(task.id, None)
            self._grade([task])
            mark = self.latest[task.id]
        for cell in mark.cells:
            if cell.score > self.at_a_check.setdefault(cell.id, cell).score:
                self.at_a_check[cell.id] = cell
        return not all(cell.error for cell in mark.cells)

    def _grade(self, tasks: list[Task]) -> None:
        for task in tasks:
            if not self._has_passed(task) and self._may_have_changed(task):
                self.latest[task.id] = self._marked(task)
                self.graded_at[task.id] = len(self.history)
                self._offer(self.latest[task.id])

    def _final(self, task: Task) -> TaskMark:
        """An answer may have been changed between two of its checks, and both have ticked."""
        best = self.best[task.id]
        pairs = ((cell, self.at_a_check.get(cell.id, cell)) for cell in best.cells)
        return replace(best, cells=[max(pair, key=lambda cell: cell.score) for pair in pairs])

    def _offer(self, mark: TaskMark) -> None:
        """Of equal results, the kind reading's latest is the one to explain."""
        before = self.best.setdefault(mark.id, mark)
        if mark.score > before.score or (
            self.reading is Reading.KIND
            and (mark.score, mark.started) >= (before.score, before.started)
        ):
            self.best[mark.id] = mark

    def _has_passed(self, task: Task) -> bool:
        return task.id in self.best and self.best[task.id].passed

    def _may_have_changed(self, task: Task) -> bool:
        if task.id not in self.latest:
            return True
        since = self.history[self.graded_at[task.id] :]
        used = relied_on(task.names, self.history) if since else set()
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
    list(all_exercises())  # while the command that started this process makes its own imports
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
