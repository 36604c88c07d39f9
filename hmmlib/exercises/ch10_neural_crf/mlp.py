"""The checks for `mlp_emit` and `mlp_backprop`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from hmmlib.aliases import Floats, Rng
from hmmlib.checks.exercise import Case, Cases, Exercise, Function, Mistake
from hmmlib.checks.outputs import Several, Table
from hmmlib.exercises.common.cases import counted
from hmmlib.textbook.network import mlp_backprop, mlp_emit

INPUTS = {
    "inputs": ("word", "feature"),
    "w1": ("feature", "unit"),
    "b1": ("unit",),
    "w2": ("unit", "tag"),
}
ORDINARY = [(2, 2, 2, 2)] * 4 + [(3, 2, 4, 2), (2, 3, 4, 2), (3, 3, 3, 3), (5, 3, 4, 2)] * 2
EDGE = [(1, 1, 1, 1)] * 3 + [
    (1, 2, 3, 2),
    (1, 3, 4, 2),
    (3, 2, 1, 2),
    (3, 2, 4, 1),
    (40, 30, 20, 7),
]


def _cases(sizes: list[tuple[int, int, int, int]], with_gradient: bool) -> Cases:
    def generate(rng: Rng) -> Iterator[Case]:
        for n, f, h, k in sizes:
            inputs, w1, b1, w2, d_emit = (
                rng.choice([-1, 1], shape) * rng.integers(1, 20, shape) / 10
                for shape in [(n, f), (f, h), (h,), (h, k), (n, k)]
            )
            # This shift keeps every sum away from 0, where ReLU has no slope.
            b1 = (b1 + 0.005).round(3)
            # No sum may be 0 for an answer that forgets the bias, either.
            while np.isclose(inputs @ w1, 0).any() and n < 10:
                w1[0] = (w1[0] + 0.1).round(1)
            about = map(counted, (n, f, h, k), ("word", "feature", "hidden unit", "tag"))
            yield Case(", ".join(about), (inputs, w1, b1, w2, d_emit)[: 4 + with_gradient])

    return generate


def _relu(sums: Floats) -> Floats:
    return np.maximum(sums, 0)


def _backprop_but(slip: str) -> Function:
    def solve(inputs: Floats, w1: Floats, b1: Floats, w2: Floats, d_emit: Floats) -> tuple:
        sums, d_hidden = inputs @ w1 + b1 * (slip != "no bias"), d_emit @ w2.T
        slopes: dict[str, Any] = {"no gate": 1, "value": _relu(sums), "own sign": d_hidden > 0}
        d_sums = d_hidden * slopes.get(slip, sums > 0)
        d_b1 = {"mean": d_sums.mean(axis=0), "rows": d_sums}.get(slip, d_sums.sum(axis=0))
        return inputs.T @ d_sums, d_b1, (sums if slip == "sums" else _relu(sums)).T @ d_emit

    return solve


MLP_EMIT = Exercise(
    "mlp_emit",
    mlp_emit,
    INPUTS,
    Table("emit", "word", "tag"),
    {"ordinary": _cases(ORDINARY, False), "edge": _cases(EDGE, False)},
    [
        Mistake(
            "no ReLU",
            lambda x, w1, b1, w2: (x @ w1 + b1) @ w2,
            "Nothing turns the negative sums into 0. Without that, the network is linear.",
        ),
        Mistake(
            "bias left out",
            lambda x, w1, b1, w2: _relu(x @ w1) @ w2,
            "Your answer is what comes out when b1 is never added.",
        ),
        Mistake(
            "bias added after the ReLU",
            lambda x, w1, b1, w2: (_relu(x @ w1) + b1) @ w2,
            "You add b1 after the ReLU. The bias helps to decide whether a unit is on.",
        ),
        Mistake(
            "ReLU on the scores",
            lambda *args: _relu(mlp_emit(*args)),
            "Your scores are never negative. Only the hidden layer has a ReLU.",
        ),
        Mistake(
            "hidden units are 0 or 1",
            lambda x, w1, b1, w2: (x @ w1 + b1 > 0) @ w2,
            "Each of your hidden units is 0 or 1. ReLU keeps a positive sum as it is.",
        ),
        Mistake(
            "max over an axis",
            lambda x, w1, b1, w2: np.max(x @ w1 + b1, 0) @ w2,
            "`np.max(a, 0)` takes the largest entry along axis 0. "
            "To compare every entry with 0, use `np.maximum`.",
        ),
    ],
    hint="The hidden layer has a row for each word and a column for each unit. None is below 0.",
)

MLP_BACKPROP = Exercise(
    "mlp_backprop",
    mlp_backprop,
    INPUTS | {"d_emit": ("word", "tag")},
    Several(Table("d_w1", "feature", "unit"), Table("d_b1", "unit"), Table("d_w2", "unit", "tag")),
    {"ordinary": _cases(ORDINARY, True), "edge": _cases(EDGE, True)},
    [
        Mistake(
            "gradient passes units that are off",
            _backprop_but("no gate"),
            "d_w2 is right, but your gradient passes back through every hidden unit. "
            "If a unit's sum is negative, what does a small change in that sum do to emit?",
        ),
        Mistake(
            "ReLU's value for its slope",
            _backprop_but("value"),
            "You multiply by the hidden unit's value. The chain rule wants its slope, 0 or 1.",
        ),
        Mistake(
            "ReLU applied to the gradient",
            _backprop_but("own sign"),
            "You remove the negative gradients. What matters is whether the unit was on in the "
            "forward pass, whatever the sign of its gradient.",
        ),
        Mistake(
            "sums in place of hidden units",
            _backprop_but("sums"),
            "Your d_w2 uses the sums before the ReLU. What does w2 multiply in the forward pass?",
        ),
        Mistake(
            "bias gradient averaged",
            _backprop_but("mean"),
            "Your d_b1 is a mean over the words. Every word uses the bias, so their gradients add.",
        ),
        Mistake(
            "bias gradient not summed",
            _backprop_but("rows"),
            "Your d_b1 has a row for each word. All the words share one bias, so their rows add.",
        ),
        Mistake(
            "bias left out",
            _backprop_but("no bias"),
            "When you work out the hidden layer again, you leave out b1.",
        ),
        Mistake(
            "sign reversed",
            lambda *args: [-table for table in mlp_backprop(*args)],
            "Every sign is reversed. Return the gradient itself, and not a step against it.",
        ),
    ],
    hint="Go back one line of the forward pass at a time: emit, the hidden layer, then the sums.",
)

EXERCISES = [MLP_EMIT, MLP_BACKPROP]
