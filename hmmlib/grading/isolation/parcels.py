"""What the judge tells a student's process. It is trusted there, so it can travel as a pickle."""

import base64
import io
import pickle
from collections.abc import Callable
from functools import partial
from types import FunctionType, MethodType
from typing import Any

import numpy as np

#: The parts of the package that a student's process never has.
WITHHELD = ("hmmlib.exercises", "hmmlib.course", "hmmlib.classroom")


def pack(value: Any, refer: Callable[[Any], Any]) -> str:
    """A value as text. `refer` gives a reference to send in an object's place, or None."""

    class Packer(pickle.Pickler):
        def persistent_id(self, one: Any) -> Any:
            return refer(one)

        def reducer_override(self, one: Any) -> Any:
            if isinstance(one, np.random.Generator):  # its own pickle would hold its seed
                return _generator, (one.bit_generator.state,)
            if not isinstance(one, type) and _is_withheld(type(one)):
                base = next(kind for kind in type(one).__mro__ if not _is_withheld(kind))
                return _instance, (base, vars(one))
            return NotImplemented

    Packer(file := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(value)
    return base64.b64encode(file.getvalue()).decode()


def unpack(parcel: str, look_up: Callable[[Any], Any]) -> Any:
    """The value that `pack` was given. `look_up` turns a reference back into an object."""

    class Unpacker(pickle.Unpickler):
        def persistent_load(self, reference: Any) -> Any:
            return look_up(reference)

    return Unpacker(io.BytesIO(base64.b64decode(parcel))).load()


def stays_home(value: Any) -> bool:
    """Is this a function that the other side cannot import, and has to call back?"""
    if isinstance(value, FunctionType):
        return _is_withheld(value) or "<" in value.__qualname__
    return isinstance(value, MethodType | partial)


def _is_withheld(named: Any) -> bool:
    return (named.__module__ or "__main__").startswith((*WITHHELD, "__main__"))


def _generator(state: dict[str, Any]) -> np.random.Generator:
    bits = getattr(np.random, state["bit_generator"])(0)
    bits.state = state
    return np.random.Generator(bits)


def _instance(kind: type, attributes: dict[str, Any]) -> Any:
    made: Any = object.__new__(kind)
    made.__dict__.update(attributes)
    return made
