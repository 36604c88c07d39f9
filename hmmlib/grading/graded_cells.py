"""Running one of the instructor's graded cells in the judge, and telling whose failure it shows."""

import ast
import builtins
import math
import traceback
from types import ModuleType
from typing import Any

import numpy as np

from hmmlib.checks import CheckFailed, run_check
from hmmlib.checks.report import untouched
from hmmlib.checks.result import Result, Status
from hmmlib.checks.supervision import Abandoned
from hmmlib.errors import GradingFault
from hmmlib.grading.isolation.boundary import Link
from hmmlib.grading.isolation.plain_data import came_from_worker
from hmmlib.grading.marking import CellMark
from hmmlib.grading.notebook.assignment import Slot, Task

_FILE = "<graded cell>"
_BUILT_IN = frozenset(vars(builtins))
#: No value that a student's function returns makes a test raise one of these.
_OF_THE_TEST = (NameError, ImportError, SyntaxError, OSError, MemoryError)


def run_graded_cell(
    link: Link, task: Task, slot: Slot, given: dict[str, Any], function: str = ""
) -> tuple[CellMark, str]:
    """The cell's mark, and the exception of the student's that lost it, as Python words it.

    `given` has the set-up's names. A `function` of the student's is graded in the answer's place.
    A failure of the check or of the instructor's test is a `GradingFault`.
    """
    try:
        names = given | _their_names(link, task, slot, given, function)
        if missing := sorted(task.names - names.keys()):
            absent = Result(missing[0], Status.NOT_STARTED, "The notebook does not define it.")
            return CellMark.of(slot.id, absent), ""
        link.test_the_watch()
        value = _value_of(slot.source, names)
    except CheckFailed as failure:
        if failure.result is None:  # the instructor's own test has raised it
            return CellMark(slot.id, 0, "", str(failure), failure.misconception, failure.lines), ""
        return CellMark.of(slot.id, failure.result), failure.result.raised
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        raised = f"{type(error).__name__}: {error}"
        if _is_not_the_students(error, slot, (given.keys() | _BUILT_IN) - task.names):
            raise GradingFault(f"the graded cell {slot.id} is at fault ({raised:.200})") from None
        is_secret = "BEGIN HIDDEN TESTS" in slot.source  # the error may quote such a test
        shown = type(error).__name__ if is_secret else raised
        status = Status.NOT_STARTED if untouched(error) else Status.FAILED
        return CellMark.of(
            slot.id, Result(task.id, status, f"The graded cell raised {shown}")
        ), raised
    # nbgrader takes a number at the end of a cell as partial credit.
    credit = float(value) if type(value) in (int, float, np.float64) else slot.points
    return CellMark(slot.id, credit if 0 <= credit <= slot.points else 0), ""


def _their_names(
    link: Link, task: Task, slot: Slot, given: dict[str, Any], function: str
) -> dict[str, Any]:
    """Stand-ins for the student's names that the cell uses."""
    needed = {name for statement in slot.statements for name in statement.needs}
    theirs = link.get((needed - given.keys() - _BUILT_IN) | task.names | {function})
    return theirs | dict.fromkeys(task.names, theirs[function]) if function in theirs else theirs


def _value_of(source: str, names: dict[str, Any]) -> Any:
    tree = ast.parse(source)
    last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
    exec(compile(tree, _FILE, "exec"), names)
    if isinstance(last, ast.Expr):
        return eval(compile(ast.Expression(last.value), _FILE, "eval"), names)
    return None


def _is_not_the_students(error: BaseException, slot: Slot, ours: set[str]) -> bool:
    if isinstance(error, Abandoned) or came_from_worker(error):
        return False
    if isinstance(error, AttributeError) and isinstance(error.obj, ModuleType):
        return True
    places = [(frame.f_code, line) for frame, line in traceback.walk_tb(error.__traceback__)]
    if isinstance(error, _OF_THE_TEST) or any(code is run_check.__code__ for code, _ in places):
        return True
    failed_at = next((line for code, line in places if code.co_filename == _FILE), None)
    return failed_at is not None and failed_at < _first_line_with_theirs(slot, ours)


def _first_line_with_theirs(slot: Slot, ours: set[str]) -> float:
    """Until the cell reads a name of the student's, it does the same for everyone."""
    for statement in slot.statements:
        if statement.needs - ours:
            return len(statement.code) - len(statement.code.lstrip("\n")) + 1
        ours = ours | statement.binds
    return math.inf
