"""The check for `maxent_loss`."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from hmmlib.aliases import Floats, Rng
from hmmlib.checks.compare import ABSOLUTE, RELATIVE, brief, close
from hmmlib.checks.exercise import Case, Exercise, Function, Mistake, Symptom
from hmmlib.checks.outputs import Number, Several, Table
from hmmlib.exercises.ch05_memm.log_softmax import OVERFLOWED, overflowed, signed
from hmmlib.exercises.common import trellises as cases
from hmmlib.exercises.common.cases import counted
from hmmlib.exercises.common.trellises import size
from hmmlib.textbook import maxent
from hmmlib.textbook.maxent import log_softmax

NUDGE = 1e-5


def _batches(sizes: list[tuple[int, int, int]], penalties: list[float], scale: int = 1) -> Function:
    """Cases of n tokens, f features and k tags. The last feature is real-valued."""

    def generate(rng: Rng) -> Iterator[Case]:
        for (n, f, k), l2 in product(sizes, penalties):
            inputs = (rng.random((n, f)) < 0.6).astype(float)
            inputs[:, -1] = rng.integers(2, 10, n) / 10
            about = f"{size(n, k)}, {counted(f, 'feature')}, l2 = {l2:g}"
            weights, gold = scale * signed(rng, f, k), rng.integers(k, size=n).tolist()
            if scale > 1:
                about += ", huge weights"
            yield Case(about, (weights, inputs, gold, l2))

    return generate


def _judge_loss(args: tuple[Any, ...], got: Any, expected: Any) -> str | None:
    if not close(got[0], expected[0]):
        return f"Your loss is {brief(got[0])}, but it should be {brief(expected[0])}."
    wrong = np.argwhere(~np.isclose(got[1], expected[1], RELATIVE, ABSOLUTE))
    if not len(wrong):
        return None
    (weights, *data), (j, t) = args, wrong[0]
    nudge = np.zeros_like(weights)
    nudge[j, t] = NUDGE
    above, below = (maxent.maxent_loss(weights + d, *data)[0] for d in (nudge, -nudge))
    return (
        f"Your loss is right, but not its gradient. For weights[{j}, {t}] (feature {j}, tag {t}) "
        f"you give {brief(float(got[1][j, t]))}. Nudging that weight by {NUDGE:.5f} each way "
        f"gives the finite difference {brief(round((above - below) / (2 * NUDGE), 6))}."
    )


def _loss_with(loss: Function | None = None, gradient: Function | None = None) -> Function:
    """A solver that joins the data's term and the penalty's by `loss(data, penalty, n)` and
    `gradient(data, penalty, n)`, where the right way is to add them."""

    def solve(weights: Floats, inputs: Floats, gold: list[int], l2: float) -> tuple[Any, ...]:
        data: tuple[Any, ...] = maxent.maxent_loss(weights, inputs, gold, 0)
        penalty = (l2 / 2 * (weights**2).sum(), l2 * weights)
        terms = zip((loss, gradient), data, penalty)
        return tuple(join(d, p, len(gold)) if join else d + p for join, d, p in terms)

    return solve


def _gradient_from(counts: Function) -> Function:
    """A solver whose data gradient is `counts(inputs, probabilities, gold tags as 0s and 1s)`."""

    def solve(weights: Floats, inputs: Floats, gold: list[int], l2: float) -> tuple[float, Floats]:
        p, right = np.exp(log_softmax(inputs @ weights)), np.eye(weights.shape[1])[gold]
        loss, _ = maxent.maxent_loss(weights, inputs, gold, l2)
        return loss, counts(inputs, p, right) + l2 * weights

    return solve


MAXENT_LOSS = Exercise(
    "maxent_loss",
    maxent.maxent_loss,
    {"weights": ("feature", "tag"), "inputs": ("word", "feature"), "gold": (), "l2": ()},
    Several(Number("loss"), Table("gradient", "feature", "tag")),
    {
        "ordinary": _batches([(1, 2, 2), (2, 2, 2), (3, 2, 2), (3, 3, 3), (5, 4, 3)], [0.0] * 2),
        "penalty": _batches([(2, 2, 2), (3, 2, 3), (5, 4, 3)], [0.5, 3.0]),
        "edge": cases.together(
            _batches([(1, 1, 1), (1, 1, 3), (3, 2, 1), (30, 6, 4)], [0.0, 0.1]),
            _batches([(4, 2, 3)] * 3, [0.0], scale=2000),
        ),
    },
    [
        Mistake(
            "gradient points downhill",
            _loss_with(gradient=lambda data, penalty, n: penalty - data),
            "Your gradient is observed minus expected, the slope of the log probability. "
            "The loss is minus that log.",
        ),
        Mistake(
            "log probability for loss",
            _loss_with(loss=lambda data, penalty, n: penalty - data),
            "You add up the log probabilities. The loss is minus that, so it is never negative.",
        ),
        *(
            Mistake(
                "mean in place of sum",
                _loss_with(lambda data, penalty, n: data / n + penalty, gradient),
                "You average over the tokens. The loss is their sum.",
            )
            for gradient in (None, lambda data, penalty, n: data / n + penalty)
        ),
        Mistake(
            "penalty missing from the gradient",
            _loss_with(gradient=lambda data, penalty, n: data),
            "The regulariser is in your loss, but not in your gradient. It has a slope too.",
        ),
        Mistake(
            "penalty missing from the loss",
            _loss_with(loss=lambda data, penalty, n: data),
            "The regulariser is in your gradient, but not in your loss.",
        ),
        Mistake(
            "penalty ignored",
            lambda weights, inputs, gold, l2: maxent.maxent_loss(weights, inputs, gold, 0),
            "Your answer is what comes out when l2 is 0. The regulariser belongs in both results.",
        ),
        Mistake(
            "penalty not halved",
            _loss_with(loss=lambda data, penalty, n: data + 2 * penalty),
            "The regulariser in your loss is twice as large as it should be.",
        ),
        Mistake(
            "penalty paid by every token",
            lambda weights, inputs, gold, l2: maxent.maxent_loss(
                weights, inputs, gold, l2 * len(gold)
            ),
            "You charge the regulariser at every token. It is paid once.",
        ),
        Mistake(
            "observed counts left out",
            _gradient_from(lambda inputs, p, right: inputs.T @ p),
            "Your gradient has the expected counts, but takes no notice of the gold tags.",
        ),
        Mistake(
            "only the gold tag's column",
            _gradient_from(lambda inputs, p, right: inputs.T @ ((p - 1) * right)),
            "A token changes only its gold tag's column of your gradient. The other tags' weights "
            "affect the loss too, through the normaliser.",
        ),
        Mistake(
            "log probabilities in the gradient",
            _gradient_from(lambda inputs, p, right: inputs.T @ (np.log(p) - right)),
            "Your expected counts are made of log probabilities. They need the probabilities.",
        ),
        Mistake(
            "feature values ignored",
            _gradient_from(lambda inputs, p, right: (inputs != 0).T @ (p - right)),
            "You count each feature as on or off. A real-valued one counts by its value.",
        ),
        Symptom(
            "exp of raw scores",
            lambda args, got, expected: (
                abs(args[0]).max() > 100 and any(map(overflowed, got, expected))
            ),
            OVERFLOWED,
        ),
    ],
    judge=_judge_loss,
    hint="Work one token by hand: its scores, its probabilities, and how far each is from 1 or 0.",
)

EXERCISES = [MAXENT_LOSS]
