"""The check for `conditioned_next`."""

from collections.abc import Iterator

import numpy as np

from hmmlib.aliases import Floats, Rng
from hmmlib.checks.exercise import Case, Exercise, Function, Mistake, Symptom
from hmmlib.checks.outputs import Table
from hmmlib.exercises.common.cases import counted, distributions
from hmmlib.exercises.common.path_mistakes import EXPONENTIAL
from hmmlib.textbook.conditioning import Allowed, conditioned_next, masked_next
from hmmlib.textbook.trellis import backward, log, logsumexp


def _case(rng: Rng, n: int, v: int, done: int, zeros: bool = False) -> Case:
    """The constraint leaves a choice for the next token, and fixes the last if that is later."""
    text = rng.integers(v, size=n)
    allowed = rng.random((n, v)) < 0.6
    allowed[-1] = False
    allowed[done, (text[done] + 1) % v] = True
    allowed[np.arange(n), text] = True
    first, follow = distributions(rng, v), distributions(rng, v, v)
    if zeros:
        kept = rng.random((v, v)) < 0.4
        kept[text[:-1], text[1:]] = True
        kept[~kept.any(axis=1)] = True
        follow = follow * kept / (follow * kept).sum(axis=1, keepdims=True)
    about = f"{counted(n, 'position')}, {counted(v, 'token')} to choose from, a prefix of {done}"
    if zeros:
        about += ", some zeros"
    return Case(about, (first, follow, allowed, text[:done].tolist()))


def _ordinary(rng: Rng) -> Iterator[Case]:
    for size in [(2, 2, 0), (3, 2, 1), (3, 3, 0), (3, 3, 1), (4, 3, 1), (4, 3, 2), (5, 4, 2)]:
        yield from (_case(rng, *size) for _ in range(2))


def _edge(rng: Rng) -> Iterator[Case]:
    """The last position, zeros, and a constraint whose probability is too small for a float."""
    for size in [(1, 2, 0), (1, 3, 0), (2, 1, 1), (3, 3, 2), (4, 4, 3)]:
        yield _case(rng, *size)
    for size in [(3, 3, 0), (3, 3, 1), (4, 3, 1), (5, 4, 2)]:
        yield _case(rng, *size, zeros=True)
    yield _case(rng, 30, 4, 3)
    case = _case(rng, 300, 3, 1)
    _, follow, allowed, _ = case.args
    follow[:] = distributions(rng, 3, 3, parts=20) * [0.01, 0.01, 0]
    follow[:, 2] = 1 - follow.sum(axis=1)
    allowed[1:] = [True, True, False]
    yield case


def _but(slip: str) -> Function:
    def solve(first: Floats, follow: Floats, allowed: Allowed, prefix: list[int]) -> Floats:
        i, stop = len(prefix), np.zeros(len(first))
        seen = allowed[: i + 2] if slip == "one step" else allowed
        steps = follow.T if slip == "transposed" else follow
        beta = backward(stop, log(steps), log(seen), stop)
        model = follow[prefix[-1]] if prefix and slip != "first" else first
        scores = log(model) + beta[i] + (0 if slip == "unmasked" else log(allowed[i]))
        return np.exp(scores - (0 if slip == "unscaled" else logsumexp(scores)))

    return solve


CONDITIONED_NEXT = Exercise(
    "conditioned_next",
    conditioned_next,
    {"first": ("token",), "follow": ("from", "to"), "allowed": ("position", "token"), "prefix": ()},
    Table("probabilities", "token"),
    {"ordinary": _ordinary, "edge": _edge},
    [
        Mistake(
            "masking",
            lambda *args: masked_next(*args),
            "This is masking: it looks at the constraint on the next token only. "
            "After each token, how likely is the rest of the text to be allowed?",
        ),
        Mistake(
            "looks one token ahead",
            _but("one step"),
            "You look one token ahead. A constraint further on also changes the next token.",
        ),
        Mistake(
            "next token not masked",
            _but("unmasked"),
            "A forbidden token gets some probability. beta[i] covers only the positions after i.",
        ),
        Mistake(
            "not normalised",
            _but("unscaled"),
            "Your numbers are in the right proportions, but do not sum to 1.",
        ),
        Mistake(
            "prefix ignored",
            _but("first"),
            "You use `first` at every position. After a prefix, what does the model predict?",
        ),
        Mistake(
            "follow transposed",
            _but("transposed"),
            "When you look ahead, you read follow as [next, previous].",
        ),
        Mistake(
            "logs returned",
            lambda *args: log(conditioned_next(*args)),
            "These are the logs of the right numbers. Return probabilities.",
        ),
        Symptom(
            "underflow",
            lambda args, got, expected: (
                len(args[2]) > 100 and (isinstance(got, ZeroDivisionError) or np.isnan(got).any())
            ),
            "The chance that so long a text is allowed is too small for a float, so you divide 0 "
            "by 0. Work in logs, or rescale at each step.",
        ),
    ],
    hint="Each token has three factors: the model's probability, whether it is allowed, and the "
    "probability that the rest of the text is.",
    too_slow=EXPONENTIAL,
)

EXERCISES = [CONDITIONED_NEXT]
