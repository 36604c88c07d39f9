"""What the feature-based taggers share.

Each of them trains by comparing the gold path with a *rival*: the gradient of its loss is the
rival's feature counts minus the gold path's. They differ only in who the rival is, so each is
little more than a `_rival` method.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np

from hmmlib.aliases import Floats, Ints, Matrix, Rng, Scores, Sentences, Tag, TagLists, Word
from hmmlib.models.tagger import Tagger
from hmmlib.progress_bar import progress
from hmmlib.textbook.weights import Weights
from hmmlib.training import trellis as batched
from hmmlib.training.batch import (
    Batch,
    batch_of,
    decode_in_groups,
    flatten,
    groups_of_like_length,
    lengths_of,
)
from hmmlib.training.epochs import run_epochs
from hmmlib.training.feature_matrix import FeatureFunction, FeatureIndex
from hmmlib.training.full_batch import FullBatch
from hmmlib.training.minibatches import Minibatch, like_lengths, make_minibatches
from hmmlib.training.optimisers import AdaGrad, Descent, lbfgs
from hmmlib.validation import as_sentences, require_aligned, require_at_least, require_one_of

Trellis = tuple[Scores, Scores, Scores, Scores]
MAX_WEIGHTS = 150_000_000  # these take 1.2 GB, and training holds up to three copies
#: Where a model has more than both of these, the features seen once take most of its memory.
MANY_FEATURES, MANY_WEIGHTS = 250_000, 10_000_000


class Rival(NamedTuple):
    """A path, or a distribution over paths, and the loss that it causes."""

    loss: float
    tags: Floats  # (N, K), packed: how much it uses each tag at each token
    steps: Floats  # (K, K): how often it takes each transition

    @classmethod
    def best_path(cls, batch: Batch, scores: Trellis, gold: Ints) -> "Rival":
        """Viterbi's path. The loss is how far it outscores the gold path."""
        path, k = batched.viterbi(batch, *scores), len(scores[0])
        lead = batched.path_scores(batch, *scores, path) - batched.path_scores(batch, *scores, gold)
        return cls(float(lead.sum()), np.eye(k)[path], batch.count_steps(path, k))


class LinearTagger(Tagger):
    """A tagger whose path scores are w · φ(x, y). Its subclasses take these settings:

    features:      a function from a sentence to one dict or list of strings for each token
    l2:            the objective is Σ loss + (l2 / 2) ‖w‖²
    optimizer:     "adagrad", "sgd" or, for a smooth loss, "lbfgs"
    epochs:        passes over the data, or L-BFGS iterations. None is 100 iterations, or enough
                   passes to read 800,000 tokens, but from 3 to 15
    learning_rate: the step size
    batch_size:    sentences of like length in one step; 1 is the textbook algorithm. None is a
                   hundredth of the sentences, but at most 32
    average:       whether to keep the mean of the weights after every step, not the last
    random_state:  seeds the order of the sentences; None keeps them in the order given
    min_count:     a feature seen fewer times gets no weights. None is 2 if there are more than
                   250,000 features and 10 million weights, and else 1

    After training there are `weights_`, `index_` (the features' names), `settings_` (the values
    used for the settings that may depend on the corpus) and `history_`: the loss summed over each
    epoch as it went, or the objective after each L-BFGS iteration.
    """

    features: FeatureFunction
    epochs: int | None
    batch_size: int | None
    random_state: int | None
    l2 = 0.0
    optimizer = "sgd"
    learning_rate = 1.0
    average = False
    all_pairs = True
    min_count: int | None = 1
    _optimizers: Sequence[str] = ("adagrad", "sgd", "lbfgs")
    _largest_usual_batch = 32
    _callback: Callable[[Any], object] | None = None

    def _keep(self, settings: dict[str, Any]) -> None:
        """Store the constructor's arguments under their own names."""
        vars(self).update({name: value for name, value in settings.items() if name != "self"})

    @property
    def _backward(self) -> bool:
        """Whether it reads sentences from the end."""
        return False

    @abstractmethod
    def _rival(self, batch: Batch, scores: Trellis, gold: Ints) -> Rival:
        """What the model puts up against the packed gold tags."""

    def fit(
        self, words: Sentences, tags: TagLists, callback: Callable[[Self], object] | None = None
    ) -> Self:
        """Learn from sentences and their tags. `callback(model)` is called after each epoch."""
        self._callback = callback
        try:
            return super().fit(words, tags)
        finally:
            del self._callback

    def trellis(self, sentence: Sequence[Word]) -> Trellis:
        """start, trans, emit and stop for one sentence: `viterbi(*model.trellis(sentence))`."""
        return self._packed([sentence])[1]

    def objective(self, words: Sentences, tags: TagLists) -> float:
        """Σ loss + (l2 / 2) ‖w‖² on these sentences."""
        require_aligned(words, tags, "words", "tags")
        gold = flatten(self.tag_ids(tags))
        batch, inputs, order = self._layout(as_sentences(words, "words"))
        loss = self._rival(batch, self.weights_.trellis(inputs), gold[order]).loss
        return loss + (self.l2 / 2 * self.weights_.dot(self.weights_) if self.l2 else 0.0)

    def top_weights(self, tag: Tag, n: int = 10) -> list[tuple[str, float]]:
        """The n features that speak most strongly for a tag."""
        column, names = self.tag_ids([[tag]])[0][0], self.index_.names
        weights = self.weights_.feature[:, column]
        return [(names[f], float(weights[f])) for f in np.argsort(-weights, kind="stable")[:n]]

    def _decode(self, words: Sentences) -> Iterable[Ints]:
        return decode_in_groups(self._decode_group, words, len(self.tags_))

    def _decode_group(self, words: Sentences) -> Ints:
        batch, scores = self._packed(words)
        return batched.viterbi(batch, *scores)[batch.row]

    def _packed(self, words: Sentences) -> tuple[Batch, Trellis]:
        self._require_fitted()
        batch, inputs, _ = self._layout(as_sentences(words, "words"))
        return batch, self.weights_.trellis(inputs)

    def _layout(self, words: Sentences) -> tuple[Batch, Matrix, Ints]:
        batch = batch_of(words)
        order = batch.reading(self._backward)
        return batch, self.index_.transform(words)[order], order

    def _fit(self, words: Sentences, tag_ids: list[list[int]]) -> None:
        require_one_of(self._optimizers, optimizer=self.optimizer)
        require_at_least(0, l2=self.l2, learning_rate=self.learning_rate)
        given = {"batch_size": self.batch_size, "epochs": self.epochs, "min_count": self.min_count}
        require_at_least(1, **{name: n for name, n in given.items() if n is not None})
        vars(self).pop("weights_", None)
        self.history_: list[float] = []
        rng = None if self.random_state is None else np.random.default_rng(self.random_state)
        minibatches = self._minibatches(words, flatten(tag_ids), rng)
        shape = (len(self.index_.columns) + len(self.tags_) + 2, len(self.tags_))
        if self.optimizer == "lbfgs":
            self.weights_ = Weights.of(self._minimise(minibatches, shape))
        else:
            descent = self._descend(minibatches, shape, rng)
            del minibatches  # this makes room for the finished weights
            self.weights_ = Weights.of(descent.finish())

    def _settings_for(self, n_sentences: int, gold: Ints, n_features: int) -> dict[str, Any]:
        """The settings that may depend on the corpus, with a value in place of each None."""
        is_large = n_features > MANY_FEATURES and n_features * len(self.tags_) > MANY_WEIGHTS
        usual = {"min_count": 2 if is_large else 1}
        if self.optimizer == "lbfgs":
            usual["epochs"] = 100
        else:
            usual["epochs"] = int(np.clip(round(800_000 / len(gold)), 3, 15))
            usual["batch_size"] = min(n_sentences // 100 + 1, self._largest_usual_batch)
        return {name: getattr(self, name) or value for name, value in usual.items()}

    def _minibatches(self, words: Sentences, gold: Ints, rng: Rng | None) -> list[Minibatch]:
        """Number the features, resolve the settings, and cut the corpus up as they say."""
        self.index_, k = FeatureIndex(self.features), len(self.tags_)
        inputs = self.index_.fit_compact(words)
        self.settings_ = self._settings_for(len(words), gold, inputs.shape[1])
        inputs = self.index_.drop_rare(inputs, self.settings_["min_count"])
        if (size := (inputs.shape[1] + k + 2) * k) > MAX_WEIGHTS:
            raise ValueError(
                f"{inputs.shape[1]:,} features and {k} tags make {size:,} weights, and the limit "
                f"is {MAX_WEIGHTS:,}. Use fewer features, such as spelling_features, or a higher "
                "min_count."
            )
        lengths = lengths_of(words)
        if self.optimizer == "lbfgs":
            groups = groups_of_like_length(lengths, 4 * k)
        else:
            groups = like_lengths(lengths, self.settings_["batch_size"], rng)
        if self.optimizer == "adagrad" and inputs.dtype == float:
            inputs.data = inputs.data.astype(AdaGrad.precision)
        return list(make_minibatches(inputs, gold, lengths, groups, k, self._backward))

    def _gradient(self, minibatch: Minibatch, stacked: Floats) -> tuple[float, Floats]:
        """The loss on a minibatch and its gradient: the rival's counts minus the gold path's."""
        batch, gold = minibatch.batch, minibatch.gold
        scores = Weights.of(stacked).trellis(minibatch.inputs)
        start, trans, emit, stop = (np.asarray(table, dtype=float) for table in scores)
        loss, excess, steps = self._rival(batch, (start, trans, emit, stop), gold)
        excess[np.arange(len(gold)), gold] -= 1
        steps = steps - batch.count_steps(gold, len(steps))
        return loss, self._counts(minibatch, excess.astype(stacked.dtype, copy=False), steps)

    def _counts(self, minibatch: Minibatch, tags: Floats, steps: Floats) -> Floats:
        return minibatch.counts(tags, steps)

    def _direction(self, minibatch: Minibatch, gradient: Floats) -> Floats:
        """What a step moves against."""
        return gradient

    def _descend(
        self, minibatches: list[Minibatch], shape: tuple[int, int], rng: Rng | None
    ) -> Descent:
        if self.optimizer == "adagrad":
            uses = np.bincount(np.concatenate([minibatch.rows for minibatch in minibatches]))
            adagrad = AdaGrad(shape, self.learning_rate, self.l2 / uses, self.average)
            self._initialise(adagrad, minibatches)
            descent: Descent = adagrad
        else:
            # A gradient is a sum over sentences, and the step follows their mean.
            rate = self.learning_rate / len(minibatches[0].batch.lengths)
            if rate * self.l2 >= len(minibatches):
                raise ValueError("l2 is so large that one step would wipe out the weights")
            descent = Descent(shape, rate, 1 - rate * self.l2 / len(minibatches), self.average)

        def loss_and_direction(minibatch: Minibatch, stacked: Floats) -> tuple[float, Floats]:
            loss, gradient = self._gradient(minibatch, stacked)
            return loss, self._direction(minibatch, gradient)

        epochs, name = self.settings_["epochs"], type(self).__name__
        for loss in run_epochs(descent, minibatches, loss_and_direction, epochs, rng, name):
            self.history_.append(loss)
            if self._callback:
                self.weights_ = Weights.of(descent.result())
                self._callback(self)
        return descent

    def _initialise(self, descent: AdaGrad, minibatches: list[Minibatch]) -> None:
        """Change the state from which AdaGrad starts, if zero weights will not do."""

    def _minimise(self, minibatches: list[Minibatch], shape: tuple[int, int]) -> Floats:
        free, curvature = self._free_weights(minibatches, shape)
        whole, iterations = FullBatch(minibatches, self._gradient, free), self.settings_["epochs"]
        ticks = progress(range(iterations), type(self).__name__)

        def report(vector: Floats, objective: float) -> None:
            next(ticks, None)
            self.history_.append(float(objective))
            if self._callback:
                vars(self).pop("weights_", None)  # this way, two copies are never held
                self.weights_ = Weights.of(whole.stacked(vector))
                self._callback(self)

        every = np.ones(len(curvature), dtype=bool)
        return whole.stacked(lbfgs(whole, every, curvature, self.l2, iterations, report))

    def _free_weights(
        self, minibatches: list[Minibatch], shape: tuple[int, int]
    ) -> tuple[np.ndarray, Floats]:
        """Which weights may leave zero, and a guess at how much each of those curves the loss."""
        k, seen = shape[1], np.zeros(shape)
        for one in minibatches:
            squared = replace(one, inputs=one.inputs.copy())
            squared.inputs.data **= 2
            steps = one.batch.count_steps(one.gold, k)
            seen[one.rows] += self._counts(squared, np.eye(k)[one.gold], steps)
        free = np.ones(shape, dtype=bool)
        if not self.all_pairs:
            free[: -k - 2] = seen[: -k - 2] > 0
        seen += seen.mean(axis=1, keepdims=True)
        # Frequent features curve the loss most, though less than in proportion to their counts.
        return free, 0.3 * seen[free] ** 0.7
