"""A notebook's statements that failed or were not run, and which may have cost marks."""

import re

from hmmlib.checks.result import Result, Status
from hmmlib.grading.isolation.parcels import WITHHELD
from hmmlib.grading.marking import CellMark, Marks
from hmmlib.grading.notebook.assignment import Assignment
from hmmlib.grading.notebook.program import answer_names
from hmmlib.grading.notebook.statements import Statement, bearing_on, behind
from hmmlib.grading.notes import Kind, notes_of

_NO_MODULE = re.compile(r"ModuleNotFoundError: (?:No module named '|import of )([\w.]{1,80})")
_ONLY_IN_A_KERNEL = re.compile(r"_{1,3}|_\d+|In|Out|get_ipython")
#: The errors of code that may well run where the student is, with their files and their network.
_OF_THIS_PLACE = ("FileNotFoundError", "PermissionError", "MissingCorpusError", "URLError")


class Mishaps:
    """Every error here is as Python words it: the exception's type, a colon, and its message."""

    def __init__(self) -> None:
        self.errors: dict[Statement, str] = {}
        self.cut_short: dict[Statement, str] = {}  # by a limit that a notebook does not have
        self.raised: list[tuple[str, str]] = []  # a task, and an error from inside its answer
        self.notes: list[str] = []

    def ran(self, statement: Statement, error: str) -> None:
        self.errors.pop(statement, None)
        if error:
            self.errors[statement] = error
        if statement.error:
            self.notes.append("skipped code with a syntax error")

    def was_stopped(self, statement: Statement, why: str) -> None:
        self.errors[statement], self.cut_short[statement] = f"It {why}.", why
        self.notes.append(f"skipped `{_first_line(statement)}`, which {why}")

    def had_no_time(self, statement: Statement) -> None:
        self.cut_short[statement] = "was not run, since earlier code had used up the time"
        self.notes.append("skipped some code once other code had used up its time")

    def too_early(self) -> list[Statement]:
        """The statements that failed to bind a name for want of another."""
        return [s for s, error in self.errors.items() if error.startswith("NameError") and s.binds]

    def explain(self, marks: Marks, assignment: Assignment, program: list[Statement]) -> None:
        """Give the marks their notes, and say what makes them unsafe to use."""
        lost = {mark.id for mark in marks.tasks if not mark.passed}
        names = answer_names(assignment, lost, program)
        used = bearing_on(names, program) if lost else set()
        for task, mark in zip(assignment.tasks, marks.tasks):
            culprits = [error for s, error in self.errors.items() if s.binds & task.names]
            if culprits and not mark.started:
                broken = Result(task.id, Status.FAILED, "Its cell does not run.")
                mark.cells = [CellMark.of(cell.id, broken) for cell in mark.cells]
                for cell in mark.cells:
                    cell.error += f"\n{culprits[-1]}"

        unfair = {
            statement: f"failed with {error:.100}"
            for statement, error in self.errors.items()
            if _may_run_in_a_kernel(statement, error)
        } | self.cut_short
        relied = behind(names, program, assignment.names) if lost and unfair else []
        doubts = {_first_line(s): unfair[s] for s in relied if s in unfair}
        for name in sorted(filter(_ONLY_IN_A_KERNEL.fullmatch, used)):
            if not any(name in statement.binds for statement in program):
                doubts[name] = "only a running notebook has"
        for what, why in list(doubts.items())[:3]:
            marks.doubts.append(f"an answer that lost marks relies on `{what}`, which {why}")

        imports = [(error, task in lost) for task, error in self.raised]
        imports += [
            (error, bool(s.binds & used or (lost and not s.binds)))
            for s, error in self.errors.items()
            if not s.is_given
        ]
        marks.missing_modules = self._missing_modules(imports)
        marks.notes = notes_of(Kind.RUN, list(dict.fromkeys(self.notes)))

    def _missing_modules(self, errors: list[tuple[str, bool]]) -> list[str]:
        """Note every import that failed, and return the modules among those that mattered."""
        costly = set()
        for error, matters in errors:
            if found := _NO_MODULE.match(error):
                if not found[1].startswith(WITHHELD):
                    self.notes.append(f"could not import {found[1]}")
                if matters and not found[1].startswith("hmmlib."):
                    costly.add(found[1])
            elif error.startswith("ImportError"):
                self.notes.append(f"an import failed ({error[:120].partition(' (')[0]})")
        return sorted(costly)


def _may_run_in_a_kernel(statement: Statement, error: str) -> bool:
    """An experiment lacks a name only if the learner has deleted it, or if another has failed."""
    is_ours = statement.is_given and not error.startswith("NameError")
    return is_ours or error.startswith(_OF_THIS_PLACE)


def _first_line(statement: Statement) -> str:
    return statement.code.strip().partition("\n")[0][:40]
