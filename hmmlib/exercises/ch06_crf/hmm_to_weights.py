"""The check for `hmm_to_weights`."""

from collections.abc import Iterator

import numpy as np

from hmmlib.aliases import Floats, Rng
from hmmlib.checks.exercise import Case, Cases, Exercise, Function, Mistake
from hmmlib.exercises.ch06_crf.sentence_cases import FEATURE_TRANSPOSED
from hmmlib.exercises.common.cases import counted
from hmmlib.exercises.common.trellises import together
from hmmlib.exercises.common.weighted import WEIGHTS
from hmmlib.textbook import crf, trellis
from hmmlib.textbook.counting import Tables
from hmmlib.textbook.weights import Weights


def _hmms(sizes: list[tuple[int, int]], zeros: bool = False) -> Cases:
    def generate(rng: Rng) -> Iterator[Case]:
        def rows(*shape: int) -> Floats:
            counts = rng.integers(1, 30, shape)
            if zeros and shape[-1] > 1:
                counts[..., rng.integers(shape[-1])] = 0
            return trellis.log(counts / counts.sum(axis=-1, keepdims=True))

        for k, v in sizes:
            leaving = rows(k, k + 1)
            model = Tables(rows(k), leaving[:, :-1], rows(k, v), leaving[:, -1])
            about = f"{counted(k, 'tag')}, {counted(v, 'word type')}"
            if zeros:
                about += ", some scores -inf"
            yield Case(about, (model,))

    return generate


def _converted(change: Function) -> Function:
    return lambda model: change(crf.hmm_to_weights(model))


HMM_TO_WEIGHTS = Exercise(
    "hmm_to_weights",
    crf.hmm_to_weights,
    {"model": ()},
    WEIGHTS,
    {
        "ordinary": _hmms([(2, 3), (2, 2), (3, 2), (3, 3), (3, 5)]),
        "edge": together(_hmms([(1, 1), (1, 3), (2, 1)]), _hmms([(2, 3), (3, 3)], zeros=True)),
    },
    [
        Mistake(
            "probabilities, not logs",
            _converted(lambda weights: Weights(*map(np.exp, weights))),
            "Your weights are probabilities. A dot product adds, where an HMM multiplies: which "
            "numbers can be added to give log P(x, y)?",
        ),
        Mistake(
            "log taken twice",
            _converted(lambda weights: Weights(*map(np.log, weights))),
            "You take the log of the model's tables, but they hold logs already.",
        ),
        Mistake(
            "transitions transposed",
            _converted(lambda weights: weights._replace(trans=weights.trans.T)),
            "Your trans is turned round. Both kinds of model index it [previous, next].",
        ),
        Mistake(
            "stop left out",
            _converted(lambda weights: weights._replace(stop=np.zeros_like(weights.stop))),
            "Your stop weights are zero, but the HMM's P(x, y) includes the step to STOP.",
        ),
        Mistake(
            "reshaped, not transposed",
            lambda model: model._replace(emission=model.emission.reshape(-1, len(model.start))),
            "Your feature table has the right shape and the right numbers, in the wrong places. "
            "Reshaping keeps the numbers in reading order; it does not swap rows with columns.",
        ),
        FEATURE_TRANSPOSED,
    ],
    hint="Which entry of the HMM does a path pay when word type v has tag t? And which weight?",
)

EXERCISES = [HMM_TO_WEIGHTS]
