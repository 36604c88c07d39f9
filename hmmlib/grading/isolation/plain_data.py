"""What a student's process may tell the judge: plain data as JSON, bounded in size and depth.

Nothing here unpickles, evaluates or imports. A value that is not plain data, such as a function,
stays where it is, and only its number travels.
"""

import base64
import builtins
import json
import math
import re
from collections.abc import Callable, Mapping, Set
from numbers import Integral, Real
from typing import Any

import numpy as np

from hmmlib.checks.limits import OutOfTime
from hmmlib.checks.supervision import Delegated, Frame, your_frames
from hmmlib.textbook.counting import Tables
from hmmlib.textbook.weights import Weights

MAX_BYTES, MAX_DEPTH, MAX_VALUES = 8 << 20, 24, 500_000  # for one message
MAX_TEXT, MAX_FRAMES = 2000, 8  # of an exception
_NUMERIC = re.compile(r"[<|](b1|[iu][1248]|f[248]|f16|c8|c16)")
_ATOMS = (str, float, bool, type(None))
_SEQUENCES: dict[str, Callable[[list[Any]], Any]] = {
    "list": list,
    "tuple": tuple,
    "set": set,
    "frozenset": frozenset,
    "Weights": Weights._make,
    "Tables": Tables._make,
}
_ERRORS: dict[str, type[BaseException]] = {
    name: kind
    for name, kind in vars(builtins).items()
    if isinstance(kind, type)
    and issubclass(kind, Exception)
    and not issubclass(kind, UnicodeError | BaseExceptionGroup)  # they want other arguments
} | {kind.__name__: kind for kind in (OutOfTime, Delegated, np.exceptions.AxisError)}


class Garbled(Exception):
    """A message that no honest worker would send."""


class TooLarge(ValueError):
    """A value that is past the bounds."""


def encode(value: Any, keep: Callable[[Any], list[Any]]) -> Any:
    """A value as JSON data. `keep` stores whatever is not plain, and describes it."""
    room = MAX_VALUES

    def walk(value: Any, depth: int) -> Any:
        nonlocal room
        room -= max(value.size, 1) if isinstance(value, np.ndarray) else 1
        inside = len(value) if type(value) in (list, tuple, set, dict) else 0
        if room < inside or depth > MAX_DEPTH:
            raise TooLarge("the result is too large, or too deeply nested, to be checked")
        if type(value) in _ATOMS:
            return value

        def each(items: Any) -> list[Any]:
            return [walk(item, depth + 1) for item in items]

        if type(value) in (list, tuple):
            return [type(value).__name__, each(value)]
        if type(value) is int and abs(value) < 1 << 63:
            return value
        if isinstance(value, np.ndarray | np.generic):
            array = np.asarray(value)
            if _NUMERIC.fullmatch(array.dtype.str):
                kind = "array" if isinstance(value, np.ndarray) else "scalar"
                data = base64.b64encode(array.tobytes()).decode()
                return [kind, array.dtype.str, list(array.shape), data]
            if isinstance(value, np.ndarray):
                return ["objects", list(array.shape), each(array.ravel().tolist())]
        if value is None or isinstance(value, bool | str):
            return value
        if isinstance(value, Integral) and int(value).bit_length() < 10_000:
            return int(value)
        if isinstance(value, Real) and not isinstance(value, Integral):
            return float(value)
        if isinstance(value, Mapping):
            return ["dict", each(value.keys()), each(value.values())]
        if isinstance(value, range):
            return ["range", value.start, value.stop, value.step]
        for sequence in (Weights, Tables, tuple, list, frozenset, Set):
            if isinstance(value, sequence):
                return ["set" if sequence is Set else sequence.__name__, each(value)]
        return ["object", *keep(value)]

    return walk(value, 0)


def read_message(line: bytes) -> dict[str, Any]:
    """One line from a student's process."""
    try:
        message = json.loads(line) if len(line) <= MAX_BYTES else None
    except (ValueError, RecursionError):
        message = None
    if not isinstance(message, dict):
        raise Garbled
    return message


def decode(data: Any, stand_in: Callable[[int, str, str, list[str]], Any]) -> Any:
    """The value that `encode` described, or `Garbled`, whatever `data` is.

    `stand_in(number, type name, repr, special methods)` makes what stands for an object.
    """
    room = MAX_VALUES

    def spend(shape: list[Any]) -> None:
        nonlocal room
        if len(shape) > MAX_DEPTH or not all(type(n) is int and n >= 0 for n in shape):
            raise Garbled
        room -= math.prod(n or 1 for n in shape)
        if room < -MAX_VALUES:  # twice the sender's bound, since the two count a little apart
            raise Garbled

    def walk(data: Any, depth: int) -> Any:
        nonlocal room
        room -= 1
        if depth > MAX_DEPTH or room < -MAX_VALUES:
            raise Garbled
        match data:
            case None | bool() | int() | float():
                return data
            case str():
                return text(data, MAX_BYTES)
            case ["array" | "scalar" as kind, str(dtype), list(shape), str(content)]:
                spend(shape)
                if _NUMERIC.fullmatch(dtype):
                    array = np.frombuffer(base64.b64decode(content), dtype).reshape(shape).copy()
                    return array if kind == "array" else array[()]
            case ["objects", list(shape), list(items)]:
                spend(shape)
                objects = (walk(item, depth + 1) for item in items)
                return np.fromiter(objects, object, len(items)).reshape(shape)
            case ["dict", list(keys), list(values)]:
                pairs = zip(keys, values, strict=True)
                return {walk(key, depth + 1): walk(value, depth + 1) for key, value in pairs}
            case ["range", int(start), int(stop), int(step)]:
                spend([len(range(start, stop, step))])
                return range(start, stop, step)
            case [str(kind), list(items)] if kind in _SEQUENCES:
                return _SEQUENCES[kind]([walk(item, depth + 1) for item in items])
            case ["object", int(number), str(name), str(shown), list(methods)]:
                return stand_in(number, text(name, 80), text(shown), list(map(text, methods[:20])))
        raise Garbled

    try:
        return walk(data, 0)
    except (ValueError, TypeError, OverflowError):
        raise Garbled from None


def text(data: Any, limit: int = MAX_TEXT) -> str:
    """A string from a message, fit to print and to store."""
    if not isinstance(data, str):
        raise Garbled
    return data if data.isascii() and len(data) <= limit else _valid(data[:limit])


def _valid(string: str) -> str:
    return string.encode("utf-8", "replace").decode()


def encode_error(error: BaseException) -> list[Any]:
    """An exception's type, the nearest one that the judge knows, its text and its lines."""
    known = next((k.__name__ for k in type(error).__mro__ if k in _ERRORS.values()), "Exception")
    frames = [list(frame) for frame in your_frames(error)[-MAX_FRAMES:]]
    return [type(error).__name__, known, str(error)[:MAX_TEXT], frames]


class _Verbatim(str):
    """Text that a KeyError, which shows its argument's repr, leaves as it is."""

    def __repr__(self) -> str:
        return self


def decode_error(data: Any) -> BaseException:
    """An exception like the one that `encode_error` described, or `Garbled`."""
    match data:
        case [str(name), str(known), message, list(frames)] if known in _ERRORS:
            kind = _ERRORS[known]
            if name != known:
                kind = type(re.sub(r"\W", "_", text(name, 80)), (kind,), {})
            error = kind(_Verbatim(text(message)))
            vars(error)["_your_frames"] = [_frame(frame) for frame in frames[:MAX_FRAMES]]
            return error
    raise Garbled


def came_from_worker(error: BaseException) -> bool:
    return "_your_frames" in vars(error)


def _frame(data: Any) -> Frame:
    match data:
        case [file, name, int(number), line] if 0 <= number < 10**6:
            return Frame(text(file, 300), text(name, 100), number, text(line, 300))
    raise Garbled
