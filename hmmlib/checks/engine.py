"""`check`: run an exercise's cases, and stop at the first that fails."""

import os
import textwrap
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace
from functools import lru_cache
from zlib import crc32

import numpy as np

from hmmlib.checks.attempt import attempts
from hmmlib.checks.diagnosis import FATAL, Behaviour, expected_of, fault
from hmmlib.checks.exercise import Case, Exercise, Function
from hmmlib.checks.kernel import kernel_shell
from hmmlib.checks.limits import OutOfTime, memory_limit
from hmmlib.checks.locating.pointer import is_on, locate
from hmmlib.checks.patterns import is_one_word, pattern
from hmmlib.checks.picture import picture
from hmmlib.checks.registry import REGISTRY, Registry, find_exercise
from hmmlib.checks.report import Failure, has_a_case_to_show, report_of, result_of
from hmmlib.checks.result import Result, Status
from hmmlib.checks.supervision import Attempt
from hmmlib.checks.tables import WIDTH
from hmmlib.console import printable

PROBES = 12  # ordinary cases on which a misconception must also fit
MEMORY = 1 << 30  # bytes that an answer may ask for
_last: list[Failure] = []


class CheckFailed(AssertionError):
    """An answer is not right yet.

    misconception: the name of its mistake, if that is known
    lines:         up to three line numbers, in the answer's cell or file, where the fault seems
                   to be; () if the check does not know
    result:        all that the check found, if a check raised this
    """

    def __init__(
        self, message: str, misconception: str | None = None, lines: tuple[int, ...] = ()
    ) -> None:
        super().__init__(message)
        self.misconception, self.lines = misconception, lines
        self.result: Result | None = None
        self._is_shown = False

    def _render_traceback_(self) -> list[str]:
        """What IPython shows, with none of the engine's frames: a picture if it can, else text."""
        shell = kernel_shell()
        under_nbgrader = any(name.startswith("NBGRADER_") for name in os.environ)
        result = self.result
        if not (result and result.picture and shell) or under_nbgrader:
            return [str(self)]
        if not self._is_shown:  # IPython asks twice
            shell.display_pub.publish({"text/html": result.picture, "text/plain": str(self)})
            self._is_shown = True
        # After Shift+Enter, JupyterLab holds the next cell still, which may hide the top.
        return [textwrap.fill(result.headline, WIDTH)]


class NotStarted(CheckFailed):
    """The answer is still the stub."""


def check(
    name: str, function: Function, part: str | None = None, *, seed: int = 0, hidden: bool = False
) -> None:
    """Check an answer to the exercise `name`. Prints a line if it is right, else raises.

    part:   one graded cell's cases, such as "ordinary" or "edge"; by default, all of them
    seed:   another seed gives other cases of the same kinds
    hidden: keep the cases to itself, as a class's hidden tests do
    """
    __tracebackhide__ = True
    result = run_check(name, function, part, seed=seed, hidden=hidden)
    if not result.passed:
        kind = NotStarted if result.status is Status.NOT_STARTED else CheckFailed
        error = kind(result.as_text(can_rerun=True), result.mistake, result.lines)
        error.result = result
        raise error from None
    if not hidden:
        print(printable(result.as_text()))


def run_check(
    name: str,
    function: Function,
    part: str | None = None,
    *,
    seed: int = 0,
    hidden: bool = False,
    registry: Registry = REGISTRY,
) -> Result:
    """What `check` finds, as data. It prints nothing, and a wrong answer raises nothing."""
    exercise = registry.find(name)
    if part is not None and part not in exercise.parts:
        raise ValueError(f"{name} has the parts {list(exercise.parts)}, not {part!r}")
    if not callable(function):
        summary = (
            f"The check needs the function itself, but `{name}` is a {type(function).__name__}. "
            "Has a later cell given that name to something else?"
        )
        return Result(name, Status.FAILED, summary, hidden=hidden)
    cases = list(_cases(exercise, part, seed))
    failure = _first_failure(exercise, function, cases)
    if failure is None:
        which = f"{part} case" if part else "case"
        passed = f"all {len(cases)} {which}s pass." if len(cases) > 1 else f"the {which} passes."
        return Result(name, Status.PASSED, exercise.because or passed, hidden=hidden)
    if not (hidden or exercise.because):
        _last[:] = [failure]
    result = result_of(failure, hidden)
    if hidden or not (has_a_case_to_show(failure) or failure.pointer):
        return result
    return replace(result, picture=picture(failure, report_of(failure)))


def last_failure() -> Failure:
    """The case that the latest failed check showed: its `.args`, `.got` and `.expected`."""
    if not _last:
        raise LookupError("no check has failed on a case yet")
    return _last[0]


def yours_or_reference(name: str, function: Function) -> Function:
    """The learner's function if it passes its check, else the reference. Prints which."""
    if passes(name, function):
        print(f"Using your {name}.")
        return function
    print(f"Your {name} does not pass its check yet, so this cell uses the reference instead.")
    return find_exercise(name).reference


@memory_limit(MEMORY)
def passes(name: str, function: Function) -> bool:
    """Does an answer pass every visible case?"""
    exercise = find_exercise(name)
    cases = list(_cases(exercise, None, 0))
    results = zip(cases, attempts(exercise, function, cases))
    return not any(fault(exercise, c, result, expected_of(exercise, c)) for c, result in results)


def _cases(exercise: Exercise, part: str | None, seed: int) -> Iterator[Case]:
    for name in exercise.parts:
        if part in (None, name):
            yield from _drawn(exercise, name, seed)


@lru_cache(128)
def _drawn(exercise: Exercise, part: str, seed: int) -> list[Case]:
    rng = np.random.default_rng([seed, crc32(f"{exercise.id} {part}".encode())])
    return list(exercise.parts[part](rng))


@memory_limit(MEMORY)
def _first_failure(exercise: Exercise, function: Function, cases: list[Case]) -> Failure | None:
    for case, result in zip(cases, attempts(exercise, function, cases)):
        if problem := fault(exercise, case, result, expected_of(exercise, case)):
            return _explained(exercise, function, case, result, problem)
    return None


def _explained(
    exercise: Exercise, function: Function, case: Case, result: Attempt, problem: str
) -> Failure:
    ordinary = list(_cases(exercise, next(iter(exercise.parts)), 0))
    probes = [probe for probe in ordinary if not probe.ties][:PROBES]
    behaviour = Behaviour(exercise, function, case, result, probes)
    named = behaviour.misconception()
    is_ordinary = any(case.about == other.about for other in ordinary)
    is_fatal, seen, pointer = isinstance(result.error, FATAL), "", None
    if not (named or is_fatal or exercise.drive or exercise.because):
        shortest = [one for one in _cases(exercise, None, 0) if is_one_word(one, exercise)][:4]
        tried = [*behaviour.probed(), *zip(shortest, attempts(exercise, function, shortest))]
        facts = [(c, r.value, expected_of(exercise, c), behaviour.passes(c, r)) for c, r in tried]
        seen = pattern(exercise, facts) if is_ordinary else ""
    is_endless = isinstance(result.error, OutOfTime) and is_ordinary
    if is_on() and exercise.locates and not exercise.because and (is_endless or not is_fatal):
        # Every graded cell points at the same lines: those behind the first ordinary failure.
        failures = (pair for pair in behaviour.probed() if not behaviour.passes(*pair))
        first, its_result = (case, result) if is_endless else next(failures, (case, result))
        cases = [first, *(other for other in _cases(exercise, None, 0) if other is not first)]
        pointer = locate(exercise, function, cases, its_result, bool(named))
    own = Case(case.about, deepcopy(case.args), case.ties)  # the learner may change it
    expected = deepcopy(expected_of(exercise, case))
    return Failure(exercise, own, result, expected, problem, named, seen, pointer, is_ordinary)
