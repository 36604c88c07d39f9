"""Comparing taggers fairly: their errors, and the paired bootstrap.

A result is an array of errors, with one count for each test sequence. Keeping the sequences apart
is what lets the bootstrap say how much of a difference is luck.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hmmlib.aliases import Ints, TagLists
from hmmlib.corpora import Corpus
from hmmlib.models.tagger import Tagger
from hmmlib.validation import require_aligned, require_at_least

Errors = dict[str, Ints]  # for each model, the number of wrong tags in each test sequence


def count_errors(gold: TagLists, predicted: TagLists) -> Ints:
    """How many tags are wrong in each sequence."""
    require_aligned(gold, predicted, "gold", "predicted")
    counts = [sum(a != b for a, b in zip(*pair)) for pair in zip(gold, predicted)]
    return np.array(counts, dtype=np.intp)


def compare_models(models: Mapping[str, Tagger], train: Corpus, test: Corpus) -> Errors:
    """Fit each model to `train`, and count its wrong tags in each sequence of `test`."""
    return {
        name: count_errors(test.tags, model.fit(train.words, train.tags).predict(test.words))
        for name, model in models.items()
    }


def draw_resamples(size: int, times: int = 2000, seed: int = 0) -> Ints:
    """`times` rows, each of `size` numbers below `size`, drawn with replacement."""
    require_at_least(1, size=size, times=times)
    return np.random.default_rng(seed).integers(size, size=(times, size))


def paired_bootstrap(
    errors_a: ArrayLike, errors_b: ArrayLike, lengths: ArrayLike, resamples: Ints
) -> tuple[float, float]:
    """A 95% interval for a's error rate minus b's. Both are scored on the same resamples."""
    a, b, sizes = (np.asarray(values, dtype=float) for values in (errors_a, errors_b, lengths))
    if not a.shape == b.shape == sizes.shape:
        raise ValueError(
            "errors_a, errors_b and lengths need one entry for each sequence, "
            f"but have shapes {a.shape}, {b.shape} and {sizes.shape}"
        )
    gaps = (a - b)[resamples].sum(axis=1) / sizes[resamples].sum(axis=1)
    low, high = np.percentile(gaps, [2.5, 97.5])
    return float(low), float(high)


class Estimate(NamedTuple):
    """A rate and its 95% interval. It prints in per cent."""

    value: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{100 * self.value:.2f} ({100 * self.low:.2f} to {100 * self.high:.2f})"


def error_rate(errors: ArrayLike, lengths: ArrayLike = 1, minus: ArrayLike = 0) -> Estimate:
    """Σ errors / Σ lengths, less the rate of the errors in `minus`, with a bootstrap interval.

    With the default lengths it is a plain mean, as over sources or seeds.
    """
    a, b, sizes = np.broadcast_arrays(np.asarray(errors, dtype=float), minus, lengths)
    resamples = draw_resamples(len(a))
    # A resample with no tokens has no error rate.
    resamples = resamples[sizes[resamples].any(axis=1)]
    if not len(resamples):
        return Estimate(np.nan, np.nan, np.nan)
    return Estimate(float((a - b).sum() / sizes.sum()), *paired_bootstrap(a, b, sizes, resamples))
