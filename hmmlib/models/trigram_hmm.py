"""The trigram HMM, in which a tag depends on the two before it."""

from collections.abc import Iterator, Sequence

import numpy as np

from hmmlib.aliases import Ints, Scores, Sentences, Word
from hmmlib.models.lexicon import Lexicon
from hmmlib.models.tagger import Tagger
from hmmlib.progress_bar import progress
from hmmlib.textbook.counting import map_estimate
from hmmlib.textbook.trellis import log
from hmmlib.textbook.trigrams import deleted_interpolation, interpolate, trigram_viterbi
from hmmlib.training import trigrams as batched
from hmmlib.training.batch import batch_of, decode_in_groups, flatten, lengths_of
from hmmlib.validation import as_sentences

MAX_TAGS = 250  # the table then takes 126 MB
# With more tags or fewer sentences than these, decoding in batches costs more than it saves.
_FEW_TAGS, _MANY_SENTENCES = 100, 20


class TrigramHMM(Tagger):
    """A second-order HMM with interpolated transitions, decoded exactly.

    weights: (unigram, bigram, trigram), or None to set them by deleted interpolation
    alpha:   added to every emission count. At 0 a common word keeps the tags it was seen with,
             which makes decoding many times faster
    pseudowords, rare: as for `HMM`
    """

    def __init__(
        self,
        weights: Sequence[float] | None = None,
        alpha: float = 0.0,
        pseudowords: str | None = "suffix",
        rare: int = 10,
    ) -> None:
        self.weights = weights
        self.alpha = alpha
        self.pseudowords = pseudowords
        self.rare = rare

    def _fit(self, words: Sentences, tag_ids: list[list[int]]) -> None:
        k = len(self.tags_)
        if k > MAX_TAGS:
            raise ValueError(
                f"{k} tags make {(k + 1) ** 3:,} tag trigrams, too many to store or search "
                f"(the limit is {MAX_TAGS} tags). HMM works at this size."
            )
        counts = batched.count_trigrams(flatten(tag_ids), lengths_of(tag_ids), k)
        self.weights_ = deleted_interpolation(counts) if self.weights is None else self.weights
        bigrams = counts.sum(axis=0)
        unigram, bigram, trigram = (map_estimate(c, 0) for c in (bigrams.sum(0), bigrams, counts))
        # After two tags that were never seen together, the bigram stands in for the trigram.
        trigram = np.where(counts.any(axis=2, keepdims=True), trigram, bigram)
        self.trans_ = log(interpolate(unigram, bigram, trigram, self.weights_))
        self.lexicon_ = Lexicon(self.pseudowords, self.rare)
        emission = self.lexicon_.count(words, tag_ids, k)
        emission[:, ~emission.any(axis=0)] = 1.0  # any tag may emit a pseudoword never seen
        self.emission_ = log(map_estimate(emission, self.alpha))

    def trellis(self, sentence: Sequence[Word]) -> tuple[Scores, Scores]:
        """trans and emit for one sentence: `trigram_viterbi(*model.trellis(sentence))`."""
        self._require_fitted()
        return self.trans_, self._emit(
            self.lexicon_.numbers(as_sentences([sentence], "[sentence]"))
        )

    def _emit(self, word_ids: Ints) -> Scores:
        emit = self.emission_.T[word_ids]
        emit[word_ids < 0] = 0.0
        return emit

    def _decode(self, words: Sentences) -> Iterator[Ints]:
        k, trans = len(self.tags_), self.trans_
        if k > _FEW_TAGS or len(words) < _MANY_SENTENCES or not np.isfinite(trans).all():
            return map(self._best_path, progress(words, "tagging"))
        gains = batched.Gains.of(trans)

        def decode(some: Sentences) -> Ints:
            batch = batch_of(some)
            if len(some) >= _MANY_SENTENCES:
                emit = self._emit(batch.pack(self.lexicon_.numbers(some)))
                if (tags := batched.viterbi(batch, trans, emit, gains)) is not None:
                    return tags[batch.row]
            return np.concatenate([self._best_path(sentence) for sentence in some])

        return decode_in_groups(decode, words, 4 * k)

    def _best_path(self, sentence: Sequence[Word]) -> Ints:
        return np.array(trigram_viterbi(*self.trellis(sentence))[0])
