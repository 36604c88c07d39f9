"""What the exercises on a linear model's `Weights` share: inputs, output, settings, a symptom."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from hmmlib.aliases import Floats, Path
from hmmlib.checks.exercise import Case, Cases, Symptom
from hmmlib.checks.outputs import Several, Table
from hmmlib.textbook.weights import Weights

Sentence = tuple[Weights, Floats, Path]

SENTENCE = {"weights": (), "inputs": ("word", "feature"), "gold": ()}
STEP = {**SENTENCE, "rate": (), "l2": ()}
WEIGHTS = Several(
    Table("start", "tag"),
    Table("trans", "from", "to"),
    Table("feature", "feature", "tag"),
    Table("stop", "tag"),
)


def with_settings(generate: Cases, *settings: tuple[float, float], shown: bool = False) -> Cases:
    """Gives each case the next (rate, l2) in turn. `shown` adds them to its description."""

    def cases(rng: np.random.Generator) -> Iterator[Case]:
        for i, case in enumerate(generate(rng)):
            rate, l2 = settings[i % len(settings)]
            about = f"{case.about}, rate {rate}, l2 {l2}" if shown else case.about
            yield Case(about, (*case.args, rate, l2), case.ties)

    return cases


def _used_an_operator(args: tuple[Any, ...], got: Any, expected: Any) -> bool:
    """A TypeError from an operator, or several `Weights` joined into one tuple."""
    if isinstance(got, TypeError):
        message = str(got)
        return ("'Weights'" in message and "operand" in message) or "multiply sequence" in message
    joined, left_over = divmod(len(got), len(Weights._fields))
    return type(got) is tuple and joined >= 2 and not left_over


#: What follows from a `Weights` being a tuple.
TUPLE_SYMPTOMS = [
    Symptom(
        "tuple arithmetic",
        _used_an_operator,
        "A Weights is a tuple of four arrays, so +, -, * and / do not do arithmetic on it. Use its "
        "methods `plus` and `times`, or work on one table at a time.",
    ),
    Symptom(
        "table assigned to",
        lambda args, got, expected: (
            isinstance(got, Exception)
            and (
                "'Weights' object does not support item" in str(got) or "can't set attr" in str(got)
            )
        ),
        "A Weights is a tuple, so none of its four tables can be replaced, not even by `+=`. "
        "Work out the new tables, and return `Weights(start, trans, feature, stop)`.",
    ),
]
