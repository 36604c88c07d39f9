"""Running a learner's function once, on a copy of its input, in this process or in another."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy, deepcopy
from typing import Any

import numpy as np

from hmmlib.checks.compare import changed
from hmmlib.checks.exercise import Case, Exercise, Function
from hmmlib.checks.supervision import Attempt, Watch, full_name, supervise
from hmmlib.checks.supervision import Delegated as Delegated

ORACLE_PATIENCE = 10  # the reference always ends, so its limit is only there to catch our own bugs


class Remote(ABC):
    """A stand-in for something in another process, which enforces the limits on its side."""

    @abstractmethod
    def _supervise(
        self, action: Callable[[], Any], seconds: float, forbidden: list[str]
    ) -> Attempt:
        """`supervise`, for an action whose untrusted part is its calls of this stand-in."""

    @abstractmethod
    def _there(self, function: Function, *args: Any) -> Any:
        """`function(*args)`, run in the other process. It must be one that both can import."""

    @abstractmethod
    def _attempts(
        self, cases: Sequence[Case], names: list[str], seconds: float, forbidden: list[str]
    ) -> Iterator[Attempt]:
        """An attempt at each case, run in the other process, several to a journey."""


def attempt(
    exercise: Exercise, function: Function, args: tuple[Any, ...], trusted: bool = False
) -> Attempt:
    """What happens when `function` is given `args`. A `trusted` one may call the reference."""
    forbidden = [] if trusted else _forbidden(exercise)
    is_oracle = trusted and function is exercise.reference
    seconds = exercise.seconds * (ORACLE_PATIENCE if is_oracle else 1)

    def run(action: Callable[[], Any]) -> Attempt:
        if isinstance(function, Remote):
            return function._supervise(action, seconds, forbidden)
        return supervise(action, seconds, Watch(forbidden))

    return attempt_with(run, lambda *own: exercise.call(function, own), args, exercise.inputs)


def attempts(exercise: Exercise, function: Function, cases: Sequence[Case]) -> Iterator[Attempt]:
    """An answer's attempt at each case, for as long as they are asked for."""
    if isinstance(function, Remote) and exercise.drive is None:
        names = list(exercise.inputs)
        return function._attempts(cases, names, exercise.seconds, _forbidden(exercise))
    return (attempt(exercise, function, case.args) for case in cases)


def attempt_with(
    run: Callable[[Callable[[], Any]], Attempt],
    function: Function,
    args: tuple[Any, ...],
    names: Iterable[str],
) -> Attempt:
    """Have `run` supervise a call on copies of `args`, and see whether those were changed."""
    copies = deepcopy(args)
    result = run(lambda: listed(function(*copies)))
    result.changed = next((n for n, *pair in zip(names, args, copies) if changed(*pair)), "")
    return result


def _forbidden(exercise: Exercise) -> list[str]:
    return [full_name(function) for function in (exercise.reference, *exercise.forbids)]


def call_each(function: Function, calls: list[tuple[Any, ...]], *shared: Any) -> list[Any]:
    """`function(*call, *shared)` for each call, in one journey if it is in another process."""
    if isinstance(function, Remote):
        return function._there(call_each, function, calls, *shared)
    results = (function(*call, *shared) for call in calls)
    return [list(one) if isinstance(one, Iterator) else _as_it_is_now(one) for one in results]


def _as_it_is_now(value: Any) -> Any:
    """The next call may change a list that it has returned before."""
    if type(value) is tuple:
        return tuple(map(_as_it_is_now, value))
    return copy(value) if isinstance(value, list | dict | set | np.ndarray) else value


def listed(value: Any) -> Any:
    """Generators, `reversed` and the like become lists, while the limits still hold."""
    if isinstance(value, Iterator):
        return list(value)
    return tuple(map(listed, value)) if type(value) is tuple else value
