"""Locally normalised taggers: logistic regression at each word, and the MEMM built from it."""

import numpy as np

from hmmlib import batch as batched
from hmmlib.aliases import Floats, Ints, Sentences
from hmmlib.batch import Batch
from hmmlib.features import FeatureFunction, window_features
from hmmlib.lessons import Lesson
from hmmlib.linear import LinearTagger, Rival, Trellis
from hmmlib.tagger import require_one_of
from hmmlib.textbook import log_softmax
from hmmlib.trellis import logsumexp
from hmmlib.weights import Weights


class _LocalTagger(LinearTagger):
    """P(tag | previous tag, words) = softmax(trans[previous] + emit[i]). There is no STOP."""

    _uses_history = True

    def _rival(self, batch: Batch, scores: Trellis, gold: Ints) -> Rival:
        """Every tag at each word, given the gold tag before it. The loss is -log P(gold)."""
        start, trans, emit, _ = scores
        previous, steps = gold[batch.earlier], np.zeros_like(trans)
        log_p = log_softmax(
            emit + np.vstack([np.tile(start, (batch.first.stop, 1)), trans[previous]])
        )
        tags = np.exp(log_p)
        for t, column in enumerate(tags[batch.later].T):
            steps[:, t] = np.bincount(previous, column, len(trans))
        return Rival(-float(log_p[np.arange(len(gold)), gold].sum()), tags, steps)

    def _counts(self, lesson: Lesson, tags: Floats, steps: Floats) -> Floats:
        counts = Weights.of(stacked := super()._counts(lesson, tags, steps))
        counts.stop[:] = 0
        if not self._uses_history:
            counts.start[:] = counts.trans[:] = 0
        return stacked


class MaxEntTagger(_LocalTagger):
    """A logistic regression classifier for each word. See `LinearTagger` for its settings.

    With `direction` "forward" or "backward" it works through the sentence that way, and its last
    output is an input to its next choice, which it never revises.
    """

    direction: str | None

    def __init__(
        self,
        features: FeatureFunction = window_features,
        direction: str | None = None,
        l2: float = 0.3,
        optimizer: str = "adagrad",
        epochs: int | None = None,
        learning_rate: float = 0.15,
        batch_size: int = 32,
        average: bool = False,
        random_state: int | None = 0,
    ) -> None:
        self._keep(locals())

    @property
    def _backward(self) -> bool:
        return self.direction == "backward"

    def _fit(self, words: Sentences, tag_ids: list[list[int]]) -> None:
        require_one_of([None, "forward", "backward"], direction=self.direction)
        self._uses_history = self.direction is not None
        super()._fit(words, tag_ids)

    def _decode(self, words: Sentences) -> list[Ints]:
        batch, scores = self._packed(words)
        paths = batch.unpack(batched.greedy(batch, *scores))
        return [path[::-1] for path in paths] if self._backward else paths


class MEMM(_LocalTagger):
    """The forward classifier's probabilities, multiplied along a path and decoded by Viterbi.

    See `LinearTagger` for its settings.
    """

    def __init__(
        self,
        features: FeatureFunction = window_features,
        l2: float = 0.3,
        optimizer: str = "adagrad",
        epochs: int | None = None,
        learning_rate: float = 0.15,
        batch_size: int = 32,
        average: bool = False,
        random_state: int | None = 0,
    ) -> None:
        self._keep(locals())

    def _packed(self, words: Sentences) -> tuple[Batch, Trellis]:
        """A word's normaliser depends only on the tag before it, so it can be charged to that
        tag's cell. Paths in the ordinary trellis then score exactly log P(tags | words)."""
        batch, (start, trans, emit, stop) = super()._packed(words)
        charged = emit.copy()
        charged[batch.first] -= logsumexp(start + emit[batch.first], axis=1)[:, None]
        for s, row in enumerate(trans):
            charged[batch.earlier, s] -= logsumexp(row + emit[batch.later], axis=1)
        return batch, (start, trans, charged, stop)
