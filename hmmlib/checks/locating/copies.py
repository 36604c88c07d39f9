"""Running edited copies of a learner's function, which touch neither their variables nor files.

This is the only part of the search that runs their code, so it runs wherever the function is.
It takes and returns plain data.
"""

import builtins
import inspect
import logging
import os
import pickle
import random
import re
import sys
import textwrap
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from functools import cache, lru_cache
from sys import gettrace
from types import CodeType, FrameType, FunctionType, ModuleType
from typing import Any

import numpy as np

from hmmlib.checks.attempt import listed
from hmmlib.checks.compare import changed
from hmmlib.checks.limits import OutOfTime
from hmmlib.checks.supervision import NOT_YOURS

FILE = "<copy {}>"
MAX_FUNCTIONS, MAX_TEXT, MAX_STATE = 8, 8000, 20_000
#: What a call counts as, against one line, by the folder of hmmlib that it goes into.
CALL_STEPS, OTHER_CALL_STEPS = {"textbook": 50, "training": 300, "models": 1000}, 12
#: Modules whose use shows, or lasts, in ways that a copy cannot be kept from.
_OUTWARD = ("matplotlib", "hmmlib.plots", "IPython", "ipywidgets", "tqdm", "multiprocessing")
_CHANGES = re.compile(r"os\.(?!listdir|scandir|walk)|shutil\.|subprocess\.|socket\.|sqlite3\.")
_CONTAINERS = (dict, list, tuple, set, frozenset)
_PLAIN = (*_CONTAINERS, np.ndarray, np.generic, str, int, float, type(None))
_guarded = threading.local()

Tracer = Callable[[FrameType, str, Any], Any]


class OutOfSteps(BaseException):
    """An edit has made a loop that does not end."""


class Copies:
    """A function and the helpers that it calls in the same notebook, to be defined afresh."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.home = inspect.unwrap(function).__globals__
        self.given: list[Any] = []  # the functions, as their names hold them
        self.aliases: list[set[str]] = []
        self.state: dict[str, Any] = {}  # the other variables that the functions read
        self._add(function, inspect.unwrap(function).__name__)
        self.texts = [_text(one) for one in self.given]
        if sum(map(len, self.texts)) > MAX_TEXT or _size(list(self.state.values())) > MAX_STATE:
            raise ValueError("it is too large to search")
        self.mutable = {name: value for name, value in self.state.items() if _is_mutable(value)}

    def _add(self, function: Any, name: str) -> None:
        if any(function is known for known in self.given):
            self.aliases[[id(known) for known in self.given].index(id(function))].add(name)
            return
        raw = inspect.unwrap(function)
        if len(self.given) == MAX_FUNCTIONS:
            raise ValueError("it has too many helpers")
        if "set_trace" in _names_in(raw.__code__):
            raise ValueError("every copy would stop in a debugger")
        self.given.append(function)
        self.aliases.append({name})
        cells = zip(raw.__code__.co_freevars, raw.__closure__ or ())
        seen = {name: self.home[name] for name in _names_in(raw.__code__) if name in self.home}
        for used, value in (seen | {free: cell.cell_contents for free, cell in cells}).items():
            inner = inspect.unwrap(value) if callable(value) else None
            if isinstance(inner, FunctionType) and inner.__globals__ is self.home:
                self._add(value, used)
            elif str(_module_of(value)).startswith(_OUTWARD):
                raise ValueError("it draws or shows something")
            else:
                self.state[used] = value

    def defined(self, texts: Sequence[str]) -> Callable[..., Any]:
        """The main function of these versions of the functions, with variables of its own."""
        names = self.home | self.state | deepcopy(self.mutable) | _STAND_INS
        made = []
        for i, (text, given) in enumerate(zip(texts, self.given)):
            raw = inspect.unwrap(given)
            if text:
                exec(_compiled(text, FILE.format(i)), names)
                made.append(names[raw.__name__])
            else:  # a lambda has no text of its own, and is used as it is
                made.append(
                    FunctionType(raw.__code__, names, None, raw.__defaults__, raw.__closure__)
                )
            if given is raw:
                vars(made[-1]).update(deepcopy(vars(given)))
            names.update(dict.fromkeys(self.aliases[i], made[-1]))
        return made[0]


def sources_of(function: Callable[..., Any]) -> tuple[list[tuple[str, int, str, bool]], str]:
    """For a function and its helpers: the text, its first line's number, its name, and whether it
    is in the same cell or file as the function. And the variables that they use, as text."""
    copies = Copies(function)
    raws = [inspect.unwrap(one) for one in copies.given]
    cells = [inspect.findsource(raw)[0] for raw in raws]
    found = [
        (text, raw.__code__.co_firstlineno, raw.__name__, cell == cells[0])
        for text, raw, cell in zip(copies.texts, raws, cells)
    ]
    return found, repr(copies.state)[:20_000]


def run_copies(
    function: Callable[..., Any], runs: list[tuple[list[str], tuple[Any, ...], int]]
) -> list[tuple[Any, bool, int]]:
    """Run each (texts, arguments, most steps). Gives for each its value; whether it raised,
    changed its arguments or returned something absurd; and the steps that it took."""
    copies, results = Copies(function), []
    frozen = {id(args): args for _, args, _ in runs}
    # Unpickling the arguments for each run is quicker than deepcopy.
    pickled = {key: pickle.dumps(args) for key, args in frozen.items()}
    with leaving_no_trace():
        for texts, args, most in runs:
            own, steps = pickle.loads(pickled[id(args)]), [len(pickled[id(args)]) // 20]
            try:
                value = traced(copies.defined(texts), own, _counter(steps, most + steps[0]))
                failed = _size(value, _PLAIN) > MAX_STATE or any(map(changed, args, own))
            except (KeyboardInterrupt, OutOfTime):
                raise
            except BaseException:
                failed = True
            results.append((None if failed else value, failed, steps[0]))
    return results


def traced(function: Callable[..., Any], args: tuple[Any, ...], tracer: Tracer) -> Any:
    before = gettrace()
    sys.settrace(tracer)
    try:
        return listed(function(*args))
    finally:
        sys.settrace(before)


def is_copy(frame: FrameType | None) -> bool:
    return frame is not None and frame.f_code.co_filename.startswith(FILE[:6])


@contextmanager
def leaving_no_trace() -> Iterator[None]:
    """No file is written, nothing is logged, and the shared random generators stay as they were."""
    _install_guard()
    states, logged = (random.getstate(), np.random.get_state()), logging.root.manager.disable
    logging.disable()
    _guarded.on = True
    try:
        yield
    finally:
        _guarded.on = False
        logging.disable(logged)
        random.setstate(states[0])
        np.random.set_state(states[1])


@cache
def _install_guard() -> None:
    is_a_change = cache(_CHANGES.match)  # a traced call raises several events, of few kinds

    def refuse_changes(event: str, args: tuple[Any, ...]) -> None:
        if event == "open" or is_a_change(event):
            writes = event != "open" or (
                args[2] & (os.O_WRONLY | os.O_RDWR) and args[0] != os.devnull
            )
            if writes and getattr(_guarded, "on", False):
                raise PermissionError("a copy of an answer may not change anything")

    sys.addaudithook(refuse_changes)


def _open(file: Any, mode: str = "r", *args: Any, **options: Any) -> Any:
    writes = not set(mode).isdisjoint("wax+")
    return builtins.open(os.devnull if writes else file, mode.replace("x", "w"), *args, **options)


_STAND_INS = {
    "open": _open,
    **dict.fromkeys(["print", "display", "breakpoint"], lambda *_, **__: None),
}


def _counter(steps: list[int], most: int) -> Tracer:
    """Steps are counted, not timed, so that the search does the same on every machine."""

    def on_line(frame: FrameType, event: str, arg: Any) -> Any:
        steps[0] += 1
        if steps[0] > most:
            raise OutOfSteps
        return on_line

    def on_call(frame: FrameType, event: str, arg: Any) -> Any:
        if is_copy(frame):
            return on_line
        if is_copy(frame.f_back):
            *_, folder = f"{frame.f_globals.get('__name__')}.".partition("hmmlib.")
            steps[0] += CALL_STEPS.get(folder.partition(".")[0], OTHER_CALL_STEPS)
        return None

    return on_call


@lru_cache(64)
def _compiled(text: str, file: str) -> CodeType:
    return compile(text, file, "exec", dont_inherit=True)


def _text(given: Any) -> str:
    """A function's source. Decorators that did not wrap it only registered it, and are blanked."""
    raw = inspect.unwrap(given)
    if raw.__code__.co_filename.startswith(NOT_YOURS) or raw.__name__ != raw.__code__.co_name:
        raise ValueError("it is not the learner's own")
    if raw.__name__ == "<lambda>":
        return ""
    text = _source(raw.__code__, raw.__code__.co_filename)
    head, body = re.split(r"(?m)^(?=def )", text, maxsplit=1)
    return ("\n" * head.count("\n") if given is raw else head) + body


@lru_cache(64)
def _source(code: CodeType, file: str) -> str:
    """Each batch of copies asks again. Code from two files can be equal, so the file is named."""
    return textwrap.dedent(inspect.getsource(code))


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _module_of(value: Any) -> Any:
    return value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")


def _is_mutable(value: Any) -> bool:
    return not isinstance(value, ModuleType | str | int | float) and not callable(value)


def _size(value: Any, allowed: Any = object, depth: int = 0) -> int:
    """Roughly how many values one holds, counted only until there are too many. One that is very
    deep, or of a type that is not allowed, counts as too many."""
    if depth > 8 or not isinstance(value, allowed):
        return MAX_STATE + 1
    if isinstance(value, np.ndarray):
        return MAX_STATE + 1 if value.dtype == object else value.size // 4 + 1
    if not _is_mutable(value):
        return len(value) // 20 + 1 if isinstance(value, str) else 1
    inside = value if isinstance(value, _CONTAINERS) else getattr(value, "__dict__", ())
    total = 1
    for item in inside.values() if isinstance(inside, dict) else inside:
        if (total := total + _size(item, allowed, depth + 1)) > MAX_STATE:
            break
    return total
