"""Judging a sampler by how often it draws each thing."""

import math
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from hmmlib.aliases import Floats, Rng
from hmmlib.checks.attempt import call_each
from hmmlib.checks.compare import brief, plain
from hmmlib.checks.exercise import Function, Symptom
from hmmlib.checks.outputs import Malformed, Value
from hmmlib.exercises.common.cases import counted, distributions

Draw = tuple[list[Any], list[Any]]  # what is observed, and its tags
REPLAYED = 8  # this many draws are made twice from the same seed
SURPRISE = 20  # a fair count gets this far out with probability under 2 exp(-20), or 4e-9


probabilities = partial(distributions, parts=10)


def certainties(rng: Rng, *shape: int) -> Floats:
    """Rows that each allow one outcome."""
    return np.eye(shape[-1])[rng.integers(shape[-1], size=shape[:-1])]


@dataclass(frozen=True, repr=False)
class Draws:
    """What many calls returned, and what the first few returned again from the same seed."""

    values: list[Any]
    replay: list[Any]

    def __repr__(self) -> str:
        return f"{brief(self.values[0])}, the first of {len(self.values)} draws"


def draw_many(times: Function, oracle: Function) -> Function:
    """Calls a sampler `times(*args)` times. The oracle only gives examples, so a few will do."""

    def drive(function: Function, *args: Any) -> Draws:
        def draw(count: int, rng: Rng) -> list[Any]:
            return plain(call_each(function, [()] * count, *args[:-1], rng))

        twin, few = deepcopy(args[-1]), min(times(*args), REPLAYED)
        values = draw(few if function is oracle else times(*args), args[-1])
        return Draws(values, values if function is oracle else draw(few, twin))

    return drive


class Samples(Value):
    def _convert(self, value: Draws, expected: Draws) -> tuple[list[Draw], list[Draw]]:
        n = len(expected.values[0][0])
        return [self._one(v, n) for v in value.values], [self._one(v, n) for v in value.replay]

    def _one(self, value: Any, n: int) -> Draw:
        match value:
            case [list() | tuple() | str() as observed, list() | tuple() as tags]:
                if len(observed) == len(tags) == n:
                    return list(observed), list(tags)
        raise Malformed(f"Each call should return {self.name}: two lists, each of length {n}.")

    def show(self, got: Any, expected: Any) -> list[str]:
        return [
            f"your first draw:  {brief(got[0][0])}",
            f"a possible draw:  {brief(expected[0][0])}",
        ]


def _unlikely(count: int, total: int, p: float) -> bool:
    """Is `count` out of `total` beyond all chance, for an event of probability p? (Chernoff.)"""
    sides = [(count, p), (total - count, 1 - p)]
    return (
        sum(n * math.log(n / total / q) if q > 1e-12 else math.inf for n, q in sides if n)
        > SURPRISE
    )


def misfit(what: str, count: int, total: int, p: float) -> str | None:
    if not _unlikely(count, total, p):
        return None
    return f"{what} in {count} of {total} tries, but its probability should be {p:.4g}."


def unseeded(draws: Sequence[Any], replay: Sequence[Any]) -> str | None:
    if draws[: len(replay)] == replay:
        return None
    return "Two generators with the same seed made your function return different samples."


UNSEEDED = Symptom(
    "randomness not taken from rng",
    lambda args, got, expected: unseeded(got.values, got.replay),
    "Nobody could repeat your experiment. Take every random number from the `rng` that you are "
    "given, and none from `random`, `np.random` or a generator of your own.",
)


def _never_varies(args: tuple[Any, ...], got: Draws, expected: Draws) -> bool:
    yours, theirs = ({repr(value) for value in draws.values} for draws in (got, expected))
    return len(yours) == 1 < len(theirs) and len(got.values[0][0]) == len(expected.values[0][0])


ALWAYS_THE_SAME = Symptom(
    "the same sample every time",
    _never_varies,
    "Every call returns the same sample. Draw at random, not the likeliest outcome, and do not "
    "seed a generator inside the function: `rng` moves on from one call to the next.",
)


TRANS_AXES, EMISSION_AXES = ("two back", "from", "to"), ("tag", "after", "symbol")


def sizes(k: int, v: int) -> str:
    return f"{counted(k, 'tag')}, {counted(v, 'symbol')}"
