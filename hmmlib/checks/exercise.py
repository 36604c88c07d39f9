"""What an exercise is made of. Each module in `hmmlib.exercises` lists its `EXERCISES`."""

import importlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np

from hmmlib.checks.outputs import Output

Function = Callable[..., Any]
Known = TypeVar("Known")


@dataclass(frozen=True)
class Case:
    """One input. `args` go to the function by position; `about` describes them in a few words.

    `ties` marks an input with several right answers, which is poor evidence of a misconception.
    `known` belongs to `PerCase`.
    """

    about: str
    args: tuple[Any, ...]
    ties: bool = False
    known: dict[Any, Any] = field(default_factory=dict, init=False, repr=False, compare=False)


class PerCase(Generic[Known]):
    """One user's cache of what it works out about a case, which a judge meets for every student.

    An entry lives as long as its case does.
    """

    def get(self, case: Case, make: Callable[[], Known]) -> Known:
        if self not in case.known:
            case.known[self] = make()
        return case.known[self]


Cases = Callable[[np.random.Generator], Iterable[Case]]


@dataclass(frozen=True)
class Mistake:
    """A misconception, as a function that makes it. It is named when the learner's outputs (or
    types of exception) are the same as its own, on the failing case and on the ordinary ones.

    If it only misreads the input, `misreads(*args)` gives the input that it answers rightly. It is
    then also recognised when ties break another way, and together with any other mistake.
    """

    name: str
    function: Function
    says: str
    misreads: Function | None = None


@dataclass(frozen=True)
class Symptom:
    """A misconception that shows in one failure: `shows(args, got, expected)`.

    `got` is what the function returned, as it was, or the exception that it raised. A test that
    raises counts as false. Symptoms are tried after mistakes.
    """

    name: str
    shows: Callable[[tuple[Any, ...], Any, Any], Any]
    says: str


@dataclass(frozen=True, eq=False)  # caches tell exercises apart by identity, and never by id
class Exercise:
    """A function for the learner to write.

    reference: the oracle. Calling it, or any function in `forbids`, fails the check. One that is
               slow to import can be given there as "module:name"
    inputs:    for each argument, its name and what to call its axes; () if it is not a table
    returns:   how to read, compare and show the result
    parts:     one generator of cases, smallest first, for each graded cell; ordinary ones first
    judge:     for answers that are not unique: `judge(args, got, expected)` says what is wrong
               with a well-formed result, or returns None. The default is to compare
    drive:     `drive(function, *args)` replaces the single call, say to tally a sampler's draws
    hint:      said when an ordinary case fails and nothing else is known. It suggests a way to
               look for the fault, and does not guess where that is
    seconds:   processor time allowed for one case
    too_slow:  said when that runs out
    because:   makes this a concept question: said on success, and nothing expected is ever shown
    locates:   whether to look for the faulty line. That hands a case's arguments straight to the
               answer, so it must be off where they hold more than the answer may see
    """

    id: str
    reference: Function
    inputs: Mapping[str, tuple[str, ...]]
    returns: Output
    parts: Mapping[str, Cases]
    mistakes: Sequence[Mistake | Symptom] = ()
    forbids: Sequence[Function | str] = ()
    judge: Callable[[tuple[Any, ...], Any, Any], str | None] | None = None
    drive: Function | None = None
    hint: str = ""
    seconds: float = 2.0
    too_slow: str = "Look for a loop that never ends, or for work that is repeated needlessly."
    because: str = field(default="", repr=False)
    locates: bool = True

    def call(self, function: Function, args: tuple[Any, ...]) -> Any:
        return function(*args) if self.drive is None else self.drive(function, *args)


def __getattr__(name: str) -> object:
    """The registry's functions were released as names of this module."""
    if name not in ("PLUG_INS", "all_exercises", "find_exercise"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module("hmmlib.checks.registry"), name)
