"""The linear-chain conditional random field."""

from collections.abc import Sequence
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np

from hmmlib.aliases import Floats, Ints, Sentences, TagLists, Word
from hmmlib.models.hmm import HMM
from hmmlib.models.lexicon import Lexicon
from hmmlib.models.linear import LinearTagger, Rival, Trellis
from hmmlib.textbook.counting import map_estimate
from hmmlib.textbook.crf import hmm_to_weights
from hmmlib.textbook.weights import Weights
from hmmlib.training import trellis as batched
from hmmlib.training.batch import Batch, flatten
from hmmlib.training.feature_matrix import FeatureFunction, FeatureIndex
from hmmlib.training.feature_templates import window_features
from hmmlib.training.minibatches import Minibatch
from hmmlib.training.optimisers import INITIAL_SQUARES, AdaGrad
from hmmlib.validation import require_aligned, require_one_of


class CRF(LinearTagger):
    """P(tags | words) = exp(w · φ) / Z, normalised once, over whole paths.

    It has `LinearTagger`'s settings, and two more:

    all_pairs: for L-BFGS. If False, a feature has weights only for the tags that it was seen
               with, which is much quicker
    init:      for AdaGrad. With "hmm", the start and transition weights begin as the log
               probabilities of an HMM counted from the training tags. With "zero", they begin
               at zero, as they do under every other optimiser and in every other tagger.
               "auto" is "hmm" if one tag has most of the tokens, as O does among entities, or
               there are 100,000 tokens or more. Otherwise it is "zero", with smaller steps
               where a gradient is slight: `settings_["initial_squares"]`, from which AdaGrad
               sums the squared gradients, is then 0.03 and not 0.001

    Its `batch_size` of None is a hundredth of the sentences, but at most 64.
    """

    init = "hmm"  # a model that was pickled without this setting started so
    _largest_usual_batch = 64

    def __init__(
        self,
        features: FeatureFunction = window_features,
        l2: float = 0.01,
        optimizer: str = "adagrad",
        epochs: int | None = None,
        learning_rate: float = 0.1,
        batch_size: int | None = None,
        average: bool = False,
        all_pairs: bool = True,
        random_state: int | None = 0,
        init: str = "auto",
        min_count: int | None = 1,
    ) -> None:
        self._keep(locals())

    def _fit(self, words: Sentences, tag_ids: list[list[int]]) -> None:
        require_one_of(["auto", "hmm", "zero"], init=self.init)
        super()._fit(words, tag_ids)

    def _settings_for(self, n_sentences: int, gold: Ints, n_features: int) -> dict[str, Any]:
        settings = super()._settings_for(n_sentences, gold, n_features)
        if self.optimizer != "adagrad":
            return settings
        if self.init != "auto":
            init, squares = self.init, INITIAL_SQUARES
        elif len(gold) >= 100_000 or np.bincount(gold).max() > len(gold) / 2:
            init, squares = "hmm", INITIAL_SQUARES
        else:  # with smaller steps, a rare feature fits its few words less closely
            init, squares = "zero", 0.03
        return settings | {"init": init, "initial_squares": squares}

    def _rival(self, batch: Batch, scores: Trellis, gold: Ints) -> Rival:
        """Every path, in proportion to its probability. The loss is -log P(gold)."""
        log_z, gamma, steps = batched.expectations(batch, *scores)
        return Rival(float((log_z - batched.path_scores(batch, *scores, gold)).sum()), gamma, steps)

    def _initialise(self, descent: AdaGrad, minibatches: list[Minibatch]) -> None:
        """From zero, a tag as common as O would make the first gradients huge, and AdaGrad would
        slow the most useful features for ever after."""
        descent.squares[:] = self.settings_["initial_squares"]
        if self.settings_["init"] == "zero":
            return
        weights = Weights.of(descent.v)
        for minibatch in minibatches:
            np.add.at(weights.start, minibatch.gold[minibatch.batch.first], 1)
            weights.trans[:] += minibatch.batch.count_steps(minibatch.gold, len(self.tags_))
        for counts in (weights.start, weights.trans):
            counts[:] = np.log(map_estimate(counts, 0.1))

    def marginals(self, words: Sentences) -> list[Floats]:
        """For each sentence, P(tag at each word | the sentence): (n, K)."""
        batch, scores = self._packed(words)
        return batch.unpack(batched.expectations(batch, *scores).gamma)

    def log_prob(self, words: Sentences, tags: TagLists) -> Floats:
        """log P(tags | words) of each sentence."""
        require_aligned(words, tags, "words", "tags")
        batch, scores = self._packed(words)
        gold = batched.path_scores(batch, *scores, batch.pack(flatten(self.tag_ids(tags))))
        return gold - batched.expectations(batch, *scores).log_z

    @classmethod
    def from_hmm(cls, hmm: HMM) -> "CRF":
        """The CRF whose weights are a fitted HMM's log probabilities. It decodes alike."""
        hmm._require_fitted()
        lexicon = deepcopy(hmm.lexicon_)
        model = cls(features=partial(_symbol_features, lexicon), l2=0.0)
        model.tags_, model.settings_ = list(hmm.tags_), {}
        names = (_symbol_name(lexicon, i) for i in range(len(lexicon.symbols)))
        model.index_ = FeatureIndex(model.features, names)
        model.weights_ = hmm_to_weights(hmm.tables_)
        return model


def _symbol_features(lexicon: Lexicon, sentence: Sequence[Word]) -> list[list[str]]:
    return [[_symbol_name(lexicon, i)] if i >= 0 else [] for i in lexicon.encode([sentence])[0]]


def _symbol_name(lexicon: Lexicon, i: int) -> str:
    symbol = lexicon.symbols[i]
    return f"{'word' if lexicon.words.get(symbol) == i else 'pseudoword'}={symbol}"
