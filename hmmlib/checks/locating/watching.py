"""Watching one run of a copy of the learner's function, line by line. It reports plain data."""

from collections.abc import Callable
from copy import deepcopy
from numbers import Integral, Real
from types import FrameType
from typing import Any

import numpy as np

from hmmlib.checks.compare import changed
from hmmlib.checks.limits import OutOfTime
from hmmlib.checks.locating.copies import Copies, OutOfSteps, is_copy, leaving_no_trace, traced

MAX_LINES, MAX_CELLS = 1500, 400
Place = tuple[int, int]  # which function, and which line of its text


class _Table:
    """An array of numbers, with the place that last changed each cell, and when."""

    def __init__(self, values: np.ndarray, place: Place, time: int) -> None:
        self.values = values
        self.places = np.tile(place, (*values.shape, 1))
        self.times = np.full(values.shape, time)

    def follow(self, values: np.ndarray, place: Place, time: int) -> "_Table":
        if values.shape == self.values.shape:
            new = ~((values == self.values) | (np.isnan(values) & np.isnan(self.values)))
            self.values, self.places[new], self.times[new] = values, place, time
            return self
        grown = _Table(values, place, time)
        n = len(self.values) if self.values.ndim else 0
        # The list has only been appended to.
        if values.ndim and np.array_equal(values[:n], self.values):
            grown.places[:n], grown.times[:n] = self.places, self.times
        return grown


def watch(function: Callable[..., Any], args: tuple[Any, ...]) -> dict[str, Any]:
    """What a run shows.

    ran:     the places that ran
    kinds:   for each function's variables, "int", "float", the number of axes, or a type's name
    raised:  the places that an exception passed through, outermost first
    changed: the place that first modified an argument
    tables:  (values, places, times) for each array of numbers that the main function held
    """
    copies, own = Copies(function), deepcopy(args)
    seen: dict[str, Any] = {"ran": set(), "raised": [], "changed": None}
    kinds: list[dict[str, Any]] = [{} for _ in copies.texts]
    tables: dict[tuple[int, str], _Table] = {}
    previous: dict[FrameType, Place] = {}
    count = 0

    def on_event(frame: FrameType, event: str, arg: Any) -> Any:
        nonlocal count
        if not is_copy(frame):
            return None
        if (count := count + 1) > 40 * MAX_LINES:
            raise OutOfSteps
        place = (int(frame.f_code.co_filename[6:-1]), frame.f_lineno)
        if count < MAX_LINES and (last := previous.get(frame)):
            if seen["changed"] is None and any(map(changed, args, own)):
                seen["changed"] = last
            for name, value in frame.f_locals.items():
                kinds[last[0]].update(_kinds(name, value))
                if (values := _numbers(value)) is not None:
                    old = tables.get(key := (last[0], name))
                    tables[key] = (
                        old.follow(values, last, count) if old else _Table(values, last, count)
                    )
        if event in ("call", "line"):
            previous[frame] = place
            seen["ran"].add(place)
        return on_event

    with leaving_no_trace():
        try:
            traced(copies.defined(copies.texts), own, on_event)
        except (KeyboardInterrupt, OutOfTime):
            raise
        except BaseException as error:
            seen["raised"] = _places(error)
    complete = tables.values() if count < MAX_LINES else ()
    return seen | {"kinds": kinds, "tables": [(t.values, t.places, t.times) for t in complete]}


def _places(error: BaseException) -> list[Place]:
    places, entry = [], error.__traceback__
    while entry is not None:
        if is_copy(entry.tb_frame):
            places.append((int(entry.tb_frame.f_code.co_filename[6:-1]), entry.tb_lineno))
        entry = entry.tb_next
    return places[-3:]


def _kinds(name: str, value: Any) -> dict[str, Any]:
    if not name.isidentifier():
        return {}
    if hasattr(value, "_fields"):  # a named tuple holds an HMM's tables, or weights
        parts = {f"{name}.{field}": np.ndim(part) for field, part in zip(value._fields, value)}
        return {name: type(value).__name__} | parts
    if isinstance(value, Real):
        return {name: "int" if isinstance(value, Integral) else "float"}
    numbers = value if isinstance(value, np.ndarray) else _numbers(value)
    return {name: type(value).__name__ if numbers is None or not numbers.size else numbers.ndim}


def _numbers(value: Any) -> np.ndarray | None:
    if not isinstance(value, np.ndarray | list | Real):
        return None
    try:
        array = np.array(value)
    except (ValueError, TypeError, OverflowError):
        return None
    return array.astype(float) if array.dtype.kind in "biuf" and array.size <= MAX_CELLS else None
