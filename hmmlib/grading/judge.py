"""The judge: it makes the cases, keeps the seed and decides. It runs none of a student's code.

Their statements run in a worker, in their order. Each version of an answer is graded as it stands
just before the next answer is defined, and once more at the end if it has not passed and may have
changed. Its best result counts.
"""

import ast
import builtins
import contextlib
import gc
import os
import pickle
import queue
import re
import sys
import threading
import time
from pathlib import Path
from typing import Any

import numpy as np

from hmmlib.checks import CheckFailed
from hmmlib.checks.limits import Capture
from hmmlib.checks.registry import all_exercises
from hmmlib.checks.supervision import Abandoned
from hmmlib.errors import CourseError
from hmmlib.grading.isolation.alarms import REASONS
from hmmlib.grading.isolation.boundary import Link
from hmmlib.grading.isolation.process import Limits, Worker
from hmmlib.grading.marking import CellMark, Marks, TaskMark
from hmmlib.grading.notebook.assignment import Assignment, Slot, Task
from hmmlib.grading.notebook.statements import Statement, relied_on

_BUILT_IN = frozenset(vars(builtins))
_NO_MODULE = re.compile(r"ModuleNotFoundError: No module named '([\w.]{1,80})'")


class Session:
    """One submission. Its worker is restarted, and brought back to where it was, when it dies."""

    def __init__(self, assignment: Assignment, scratch: Path, limits: Limits) -> None:
        self.assignment, self.scratch, self.limits = assignment, scratch, limits
        self.link: Link | None = None
        self.history: list[Statement] = []
        self.best: dict[str, TaskMark] = {}
        self.graded_at: dict[str, int] = {}  # how much of the history each task has seen
        self.notes: list[str] = []
        self.alarms: set[str] = set()
        self.spare_seconds = 3.0 * limits.timeout  # for statements other than definitions
        self.given: dict[str, Any] = {"display": print, "__name__": "__main__"}

    def mark(self, program: list[Statement]) -> Marks:
        for statement in self.assignment.code("setup"):
            try:
                exec(statement.code, self.given)
            except Exception as why:
                raise self._bad_setup(f"{type(why).__name__}: {why}") from None
        tasks, failed = self.assignment.tasks, []
        pending: list[Task] = []
        deadline = time.monotonic() + 40 * self.limits.timeout
        for statement in program:
            if time.monotonic() > deadline:
                self.notes.append("stopped reading the notebook: it took too long in all")
                break
            defines = [task for task in tasks if task.names & statement.binds]
            if defines:
                for task in pending:
                    self._grade(task)
                pending = defines
            if error := self._run(statement):
                failed.append((statement, error))
        # A definition may have needed a cell that was moved below it.
        early = [s for s, error in failed if error.startswith("NameError") and s.binds]
        mended = [statement for statement in early if not self._run(statement)]
        failed = [(statement, error) for statement, error in failed if statement not in mended]
        for task in tasks:
            self._grade(task)
            culprits = [error for statement, error in failed if statement.binds & task.names]
            if culprits and not self.best[task.id].started:
                for cell in self.best[task.id].cells:
                    cell.error = f"{task.id}: not yet. Its cell does not run.\n{culprits[-1]}"
        missing = self._missing_modules(program, failed)
        review = [reason for key, reason in REASONS.items() if key in self.alarms]
        marks = [self.best[task.id] for task in tasks]
        return Marks(marks, list(dict.fromkeys(self.notes)), review, missing)

    def stop(self) -> None:
        if self.link:
            self.link.worker.close()
        self.link = None

    def _run(self, statement: Statement) -> str:
        """Run one of the student's statements. Returns its error, if it has one."""
        if statement.error:
            self.notes.append("skipped code with a syntax error")
            return statement.error
        if self.spare_seconds <= 0 and not statement.is_definition:
            self.notes.append("ran only definitions once other code had used up its time")
            return ""
        link, began = self._alive(), time.monotonic()
        try:
            error = _send(link, statement)
            slow = time.monotonic() - began > 0.05
            why = "kept more than half of the memory allowed" * (slow and link.worker.is_bloated())
        except Abandoned:
            why = str(link.died)
        self.spare_seconds -= (time.monotonic() - began) * (not statement.is_definition)
        if why:
            self.stop()
            line = statement.code.strip().partition("\n")[0][:40]
            self.notes.append(f"skipped `{line}`, which {why}")
            return f"It {why}."
        self.history.append(statement)
        return error

    def _grade(self, task: Task) -> None:
        before = self.best.get(task.id)
        if before and (before.passed or not self._may_have_changed(task)):
            return
        now = TaskMark(task.id, task.points, [self._cell(task, slot) for slot in task.graded])
        self.graded_at[task.id] = len(self.history)
        if before is None or (now.score, now.started) >= (before.score, before.started):
            self.best[task.id] = now

    def _may_have_changed(self, task: Task) -> bool:
        used, since = relied_on(task.names, self.history), self.history[self.graded_at[task.id] :]
        return any(not (s.is_definition and s.binds) or s.binds & used for s in since)

    def _cell(self, task: Task, slot: Slot) -> CellMark:
        link, output = self._alive(), Capture(self.limits.output)
        link.worker.allow(self.limits.timeout)
        mark = CellMark(slot.id, 0)
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
            try:
                value = self._graded_cell(link, task, slot)
                # nbgrader takes a number at the end of a cell as partial credit.
                credit = float(value) if type(value) in (int, float, np.float64) else slot.points
                mark.score = credit if 0 <= credit <= slot.points else 0
            except CheckFailed as failure:
                mark.error, mark.misconception = str(failure), failure.misconception
            except KeyboardInterrupt:
                raise
            except BaseException as error:  # an instructor's own test, whose text may be a secret
                shown = f": {error}" * ("BEGIN HIDDEN TESTS" not in slot.source)
                kind = type(error).__name__
                mark.error = f"{task.id}: not yet. The graded cell raised {kind}{shown}"
        if link.died and not mark.misconception:
            self.notes.append(f"{task.id} {link.died}")
            mark = CellMark(slot.id, 0, error=f"{task.id}: not yet. Your code {link.died}.")
        if link.died or (mark.error and link.worker.is_bloated()):
            self.stop()
        mark.error = mark.error[: self.limits.output]
        mark.output = output.getvalue() + "\n… output cut" * output.cut
        return mark

    def _graded_cell(self, link: Link, task: Task, slot: Slot) -> Any:
        """Run the instructor's cell here, with stand-ins for the student's names that it uses."""
        needed = {name for statement in slot.statements for name in statement.needs}
        theirs = link.get((needed - self.given.keys() - _BUILT_IN) | task.names)
        if missing := sorted(task.names - theirs.keys()):
            raise CheckFailed(f"{missing[0]}: not started. The notebook does not define it.")
        link.test_the_watch()
        names, tree = self.given | theirs, ast.parse(slot.source)
        last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
        exec(compile(tree, "<graded cell>", "exec"), names)
        if isinstance(last, ast.Expr):
            return eval(compile(ast.Expression(last.value), "<graded cell>", "eval"), names)
        return None

    def _missing_modules(
        self, program: list[Statement], failed: list[tuple[Statement, str]]
    ) -> list[str]:
        """Note every import that failed, and return the modules that may have cost marks."""
        unfinished = [task for task in self.assignment.tasks if not self.best[task.id].passed]
        used = relied_on({name for task in unfinished for name in task.names}, program)
        errors = [(e, bool(s.binds & used or (unfinished and not s.binds))) for s, e in failed]
        errors += [(cell.error, True) for mark in self.best.values() for cell in mark.cells]
        costly = set()
        for error, matters in errors:
            if found := _NO_MODULE.search(" ".join(error.split())):
                self.notes.append(f"could not import {found[1]}")
                if matters and not found[1].startswith("hmmlib."):
                    costly.add(found[1])
            elif error.startswith("ImportError"):
                self.notes.append(f"an import failed ({error[:120].partition(' (')[0]})")
        return sorted(costly)

    def _alive(self) -> Link:
        while self.link is None:
            self.link = link = Link(Worker(self.scratch, self.limits), self.alarms)
            for statement in self.assignment.code("setup"):
                try:
                    error = _send(link, statement)
                except Abandoned:
                    error = f"it {link.died}"
                if error:
                    raise self._bad_setup(error)
            for statement in self.history:
                try:
                    _send(link, statement)
                except Abandoned:
                    self.history.remove(statement)
                    self.graded_at = dict.fromkeys(self.graded_at, 0)
                    self.stop()
                    break
        return self.link

    def _bad_setup(self, error: str) -> CourseError:
        return CourseError(f"the set-up cell of {self.assignment.name} fails: {error}")


def _send(link: Link, statement: Statement) -> str:
    link.worker.allow(link.worker.limits.timeout)
    return link.run(statement.code, statement.cell)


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
    list(all_exercises())
    gc.freeze()  # what is loaded stays, and need not be looked through again
    while True:
        try:
            outcome: Marks | Exception = _judged(*jobs.get())
        except CourseError as error:
            outcome = error
        except Exception as error:
            outcome = RuntimeError(repr(error))
        pickle.dump(outcome, replies)
        replies.flush()
