"""The check for `bayes_error`."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from hmmlib.aliases import Floats, Ints, Rng
from hmmlib.checks.exercise import Case, Exercise, Function, Mistake, Symptom
from hmmlib.checks.outputs import Number, Several
from hmmlib.exercises.ch08_lafferty_comparison.draws import certainties, probabilities


def _joint(start: Floats, trans: Floats, emission: Floats, n: int) -> tuple[Floats, Ints]:
    """P(x, y) with a row for every x and a column for every y; and those paths y."""
    k, v = emission.shape
    xs, ys = (np.array(list(product(range(size), repeat=n))) for size in (v, k))
    prior = start[ys[:, 0]] * trans[ys[:, :-1], ys[:, 1:]].prod(axis=1)
    return prior * emission[ys[None, :, :], xs[:, None, :]].prod(axis=2), ys


def least_errors(start: Floats, trans: Floats, emission: Floats, n: int) -> tuple[float, float]:
    """For each x, try every answer against every true path, and keep the cheapest answer."""
    joint, ys = _joint(start, trans, emission, n)
    wrong = ys[:, None, :] != ys[None, :, :]  # the axes are [true path, answer, position]
    sequence, token = ((joint @ cost).min(axis=1).sum() for cost in (wrong.any(2), wrong.mean(2)))
    return float(sequence), float(token)


def _viterbi_for_tokens(*args: Any) -> tuple[float, float]:
    joint, ys = _joint(*args)
    wrong = ys[joint.argmax(axis=1)][:, None, :] != ys[None, :, :]
    return least_errors(*args)[0], (joint * wrong.mean(axis=2)).sum()


def _equal_weights(*args: Any) -> tuple[float, float]:
    joint, ys = _joint(*args)
    given = joint / joint.sum(axis=1, keepdims=True)
    marginals = np.einsum("xy,yik->xik", given, np.eye(len(args[0]))[ys])
    return 1 - given.max(axis=1).mean(), 1 - marginals.max(axis=2).mean()


def _transposed(start: Floats, trans: Floats, *rest: Any) -> tuple[float, ...]:
    """One minus the chance of being right, under tables that no longer sum to 1."""
    missing = 1 - _joint(start, trans.T, *rest)[0].sum()
    return tuple(error + missing for error in least_errors(start, trans.T, *rest))


def _hmm(rng: Rng, k: int, v: int, n: int, rows: Function = probabilities, note: str = "") -> Case:
    tables = probabilities(rng, k), probabilities(rng, k, k), rows(rng, k, v)
    return Case(f"K = {k}, V = {v}, n = {n}{note}", (*tables, n))


def _small_hmms(rng: Rng) -> Iterator[Case]:
    for k, v, n in [*[(2, 2, 2)] * 3, (3, 2, 2), (2, 3, 2), *[(3, 2, 3)] * 3, (2, 2, 4)]:
        yield _hmm(rng, k, v, n)


def _odd_hmms(rng: Rng) -> Iterator[Case]:
    for k, v, n in [(2, 2, 1), (3, 2, 1), (1, 2, 2), (2, 1, 2), (3, 1, 3)]:
        yield _hmm(rng, k, v, n)
    for k, v, n in [(2, 3, 2), (3, 4, 2)]:
        yield _hmm(rng, k, v, n, certainties, ", some sequences impossible")
    chain = certainties(rng, 3), certainties(rng, 3, 3), probabilities(rng, 3, 2)
    yield Case("K = 3, V = 2, n = 2, only one possible path", (*chain, 2))


def _changed(change: Function) -> Function:
    return lambda *args: change(*least_errors(*args), args[3])


BAYES_ERROR = Exercise(
    "bayes_error",
    least_errors,
    {"start": ("tag",), "trans": ("from", "to"), "emission": ("tag", "symbol"), "n": ()},
    Several(Number("per_sequence"), Number("per_token")),
    {"ordinary": _small_hmms, "edge": _odd_hmms},
    [
        Mistake(
            "best path used for tokens",
            _viterbi_for_tokens,
            "Your error per token is that of the most probable path. A tagger that is marked on "
            "each position separately can do better: it need not even return a likely path.",
        ),
        Mistake(
            "every x weighed equally",
            _equal_weights,
            "You average over the sequences x as if all were equally likely. The source emits "
            "some far more often than others.",
        ),
        Mistake(
            "accuracy returned",
            _changed(lambda sequence, token, n: (1 - sequence, 1 - token)),
            "These are the best chances of being right. Return the chances of being wrong.",
        ),
        Mistake(
            "errors swapped",
            _changed(lambda sequence, token, n: (token, sequence)),
            "You return the error per token first. It comes second.",
        ),
        Mistake(
            "sequence error divided by n",
            _changed(lambda sequence, token, n: (sequence, sequence / n)),
            "You assume that a wrong sequence has exactly one wrong tag. It may have several.",
        ),
        Mistake(
            "transitions transposed",
            _transposed,
            "Your answer is what comes out when trans is read backwards. It is [previous, next].",
        ),
        Symptom(
            "impossible sequence not skipped",
            lambda args, got, expected: (
                ("impossible" in str(got) if isinstance(got, Exception) else np.isnan(got).any())
                and not args[2].all()
            ),
            "Some x has probability 0, and so no posterior. It never occurs: what should it add?",
        ),
    ],
    hint="Take one x. Which answer is right most often, and how much probability does it collect? "
    "Remember that the tables hold probabilities, and that the trellis functions want logs.",
    seconds=4.0,
)

EXERCISES = [BAYES_ERROR]
