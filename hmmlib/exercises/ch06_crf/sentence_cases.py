"""What the CRF's exercises share: sentences with weights, and the ways to miscount a path."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from hmmlib.aliases import Floats, Rng
from hmmlib.checks.exercise import Case, Symptom
from hmmlib.exercises.common.cases import counted
from hmmlib.exercises.common.trellises import size
from hmmlib.exercises.common.weighted import Sentence
from hmmlib.textbook import trellis
from hmmlib.textbook.weights import Weights


def _sentence(rng: Rng, n: int, k: int, f: int, values: tuple[float, ...] = (0, 1, 1)) -> Sentence:
    """Weights with one decimal, features drawn from `values`, and a path that changes tag."""
    weights = Weights(
        *(rng.integers(-15, 16, shape) / 10 for shape in [(k,), (k, k), (f, k), (k,)])
    )
    gold = rng.integers(k, size=n).tolist()
    if n > 1:
        gold[1] = (gold[0] + 1) % k
    return weights, rng.choice(np.array(values, dtype=float), (n, f)), gold


def _case(sentence: Sentence, note: str = "", ties: bool = False) -> Case:
    weights, inputs, gold = sentence
    f = inputs.shape[1]
    about = f"{size(len(gold), len(weights.start))}, {counted(f, 'feature')}"
    if note:
        about += f", {note}"
    return Case(about, sentence, ties)


def ordinary(rng: Rng) -> Iterator[Case]:
    """Six words with two tags must take some step twice."""
    for shape in [(2, 2, 3), (2, 2, 3), (3, 2, 2), (3, 2, 3), (3, 3, 2), (3, 3, 3), (6, 2, 3)]:
        yield _case(_sentence(rng, *shape))
    for shape in [(2, 2, 3), (3, 2, 2), (4, 3, 2), (4, 3, 5), (6, 2, 3)]:
        yield _case(_sentence(rng, *shape, values=(-1.5, 0, 0.5, 1, 2)), "real-valued")


def edge(rng: Rng) -> Iterator[Case]:
    for shape in [(1, 2, 1), (1, 2, 3), (1, 3, 2), (1, 1, 1), (3, 1, 2)]:
        yield _case(_sentence(rng, *shape, values=(0.5, 1, 2)))
    yield _case(_sentence(rng, 3, 2, 2, values=(0,)), "none of them on")
    weights, inputs, gold = _sentence(rng, 4, 3, 2, values=(-1.5, 0.5, 2))
    yield _case((weights, inputs, [1, 1, 1, 1]), "one tag throughout")
    yield _case((weights.times(0), inputs, gold), "all weights zero", ties=True)
    yield _case((weights._replace(trans=weights.trans + 400), inputs, gold), "large weights")


def long(rng: Rng) -> Iterator[Case]:
    """Too many paths to list; in the last, too many weights to nudge, and a Z that overflows."""
    yield _case(_sentence(rng, 12, 4, 3))
    weights, inputs, gold = _sentence(rng, 120, 3, 300, values=(1, *[0] * 30))
    yield _case((weights._replace(trans=weights.trans + 7), inputs, gold))


def same(one: Any, other: Any) -> bool:
    return np.shape(one) == np.shape(other) and np.allclose(one, other)


def _overflowed(args: tuple[Any, ...], got: Any, expected: Any) -> bool:
    """Is the result not finite, on a sentence whose Z is too large for a float?"""
    if trellis.forward(*args[0].trellis(args[1]))[1] < np.log(np.finfo(float).max):
        return False
    tables = got if isinstance(got, tuple) else [got]
    return isinstance(got, OverflowError) or not all(np.isfinite(table).all() for table in tables)


LEFT_LOG_SPACE = Symptom(
    "left log space",
    _overflowed,
    "Here Z is too large for a float. Do you take exp of a score, or of log Z, by itself? "
    "Subtract the logs first.",
)
FEATURE_TRANSPOSED = Symptom(
    "feature table transposed",
    lambda args, got, expected: same(np.transpose(got[2]), expected[2]),
    "Your feature table has a row for each tag. It needs a row for each feature: shape (F, K).",
)


def last_written(inputs: Floats, tags: Floats, only_active: bool = False) -> Floats:
    """inputs.T @ tags, but with each word's share written over that of the words before."""
    table = np.zeros((inputs.shape[1], tags.shape[1]))
    for features, row in zip(inputs, tags):
        written = np.outer((features != 0) | (not only_active), row > 0)
        table[written] = np.outer(features, row)[written]
    return table


FIRST_STEP = (
    "You count a transition into the first word. A sentence of n words has n - 1 steps, and word "
    "0 is reached through `start` alone. (At i = 0, the index i - 1 is the last one in Python.)"
)
