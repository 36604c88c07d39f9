"""Equality as a person means it: lists, tuples and arrays are alike, and rounding is forgiven."""

import math
import re
import reprlib
from collections.abc import Mapping, Set
from numbers import Real
from typing import Any

import numpy as np

RELATIVE, ABSOLUTE = 1e-5, 1e-7

_short = reprlib.Repr()
_short.maxlist = _short.maxtuple = _short.maxset = _short.maxdict = 14
_short.maxstring = _short.maxother = 120


def close(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=RELATIVE, abs_tol=ABSOLUTE)


def plain(value: Any) -> Any:
    """The same value in built-in types, so that it compares and prints simply."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist()) if value.dtype == object else value.tolist()
    if isinstance(value, Mapping):
        return {plain(key): plain(item) for key, item in value.items()}
    if isinstance(value, Set):
        return {plain(item) for item in value}
    if isinstance(value, tuple):
        return tuple(map(plain, value))
    if isinstance(value, list | range):
        return [plain(item) for item in value]
    return value


def leaves(value: Any) -> list[Any]:
    """Every number and string in a value, in order."""
    if isinstance(value, np.ndarray):
        return value.ravel().tolist()
    if isinstance(value, Mapping):
        value = sorted(value.items(), key=lambda item: repr(item[0]))
    elif isinstance(value, Set):
        value = sorted(value, key=repr)
    return (
        [leaf for item in value for leaf in leaves(item)]
        if isinstance(value, list | tuple)
        else [value]
    )


def same_leaf(one: Any, other: Any) -> bool:
    if isinstance(one, float | int) and isinstance(other, float | int):
        return one == other or close(one, other)
    return type(one) is type(other) and one == other


def brief(value: Any) -> str:
    """A value on one short line."""
    if isinstance(value, float):
        return f"{value:.6g}"
    return re.sub(r" at 0x\w+", "", _short.repr(_rounded(plain(value))))


def difference(got: Any, expected: Any, where: str) -> str | None:
    """The first place where two plain values differ, as a sentence; None if there is none."""
    if isinstance(got, list | tuple) and isinstance(expected, list | tuple):
        if len(got) != len(expected):
            return f"{where} has length {len(got)}, but should have length {len(expected)}."
        found = (difference(a, b, f"{where}[{i}]") for i, (a, b) in enumerate(zip(got, expected)))
        return next(filter(None, found), None)
    if isinstance(got, dict) and isinstance(expected, dict):
        for key in [*expected, *got]:
            if key not in got:
                return f"{where} has no entry for {key!r}."
            if key not in expected:
                return f"{where} should have no entry for {key!r}."
        found = (difference(got[key], expected[key], f"{where}[{key!r}]") for key in expected)
        return next(filter(None, found), None)
    if isinstance(got, Real) and isinstance(expected, Real):
        a, b = float(got), float(expected)
        exact = isinstance(got, int) and isinstance(expected, int)
        equal = got == expected if exact else close(a, b) or (math.isnan(a) and math.isnan(b))
    else:
        equal = type(got) is type(expected) and bool(np.all(got == expected))
    return None if equal else f"{where} is {brief(got)}, but should be {brief(expected)}."


def changed(before: Any, after: Any) -> bool:
    """Was a copy of an argument modified? Functions and random generators are not looked into."""
    if isinstance(before, np.ndarray):
        if type(after) is np.ndarray and _as_stored(before) == _as_stored(after):
            return False  # nearly always so, and much quicker to see
        return not np.array_equal(before, after, equal_nan=before.dtype.kind == "f")
    if isinstance(before, list | tuple):
        return len(before) != len(after) or any(map(changed, before, after))
    if isinstance(before, Mapping):
        return before.keys() != after.keys() or any(changed(before[k], after[k]) for k in before)
    if isinstance(before, str | Real | Set):
        return type(before) is not type(after) or bool(before != after)
    return False


def _as_stored(array: np.ndarray) -> tuple[Any, ...]:
    return array.shape, array.dtype, array.tobytes()


def _rounded(value: Any) -> Any:
    if isinstance(value, float):
        return float(f"{value:.6g}")
    if isinstance(value, list | tuple):
        return type(value)(map(_rounded, value))
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    return value
