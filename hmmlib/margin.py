"""The structured perceptron and the structured SVM: a CRF's training with one rival path."""

import numpy as np

from hmmlib.aliases import Floats, Ints
from hmmlib.batch import Batch
from hmmlib.features import FeatureFunction, window_features
from hmmlib.lessons import Lesson
from hmmlib.linear import LinearTagger, Rival, Trellis


class StructuredPerceptron(LinearTagger):
    """Add the gold path's features and subtract the predicted path's. See `LinearTagger`."""

    def __init__(
        self,
        features: FeatureFunction = window_features,
        epochs: int | None = None,
        batch_size: int | None = None,
        average: bool = True,
        random_state: int | None = 0,
    ) -> None:
        self._keep(locals())

    def _rival(self, batch: Batch, scores: Trellis, gold: Ints) -> Rival:
        """The best path."""
        return Rival.best_path(batch, scores, gold)

    def _direction(self, lesson: Lesson, gradient: Floats) -> Floats:
        """In a batch, a weight takes the mean update of the sentences that have its feature. The
        mean of all would slow the rare features, and the sum would shake the common ones."""
        gradient /= lesson.share[:, None]
        return gradient


class StructuredSVM(LinearTagger):
    """The gold path must beat each other path by its number of wrong tags. See `LinearTagger`."""

    _optimizers = ("adagrad", "sgd")

    def __init__(
        self,
        features: FeatureFunction = window_features,
        l2: float = 0.1,
        optimizer: str = "adagrad",
        epochs: int | None = None,
        learning_rate: float = 0.1,
        batch_size: int = 32,
        average: bool = True,
        random_state: int | None = 0,
    ) -> None:
        self._keep(locals())

    def _rival(self, batch: Batch, scores: Trellis, gold: Ints) -> Rival:
        """The best path once every wrong tag earns a point. The loss is the structured hinge."""
        start, trans, emit, stop = scores
        hamming = np.arange(len(start)) != gold[:, None]
        return Rival.best_path(batch, (start, trans, emit + hamming, stop), gold)
