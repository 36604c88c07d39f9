"""The bigram hidden Markov model."""

import warnings
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import chain
from typing import Self

import numpy as np

from hmmlib.aliases import Floats, Ints, Scores, Sentences, Tag, TagLists, Word
from hmmlib.models.lexicon import Lexicon
from hmmlib.models.tagger import Tagger
from hmmlib.progress_bar import progress
from hmmlib.textbook.counting import Tables, count_transitions, estimate
from hmmlib.textbook.trellis import log
from hmmlib.training import trellis as batched
from hmmlib.training.batch import Batch, batch_of, flatten, lengths_of, map_batches
from hmmlib.training.em import corpus_counts
from hmmlib.validation import as_sentences, require_aligned, require_at_least

TagDictionary = Mapping[Word, Collection[Tag]]
_ALMOST_IMPOSSIBLE = -1e6


class HMM(Tagger):
    """P(words, tags) = Π P(tag | previous tag) P(word | tag), from START to STOP.

    alpha:        added to every count (the MAP estimate under a Dirichlet(alpha + 1) prior)
    pseudowords:  what stands for words seen under `rare` times; see `Lexicon`
    stop:         whether STOP is modelled
    random_state: seeds the starting point of EM from scratch

    After training, `tables_` holds the log probabilities and `lexicon_` numbers the words.
    """

    def __init__(
        self,
        alpha: float = 0.0001,
        pseudowords: str | None = "suffix",
        rare: int = 5,
        stop: bool = True,
        random_state: int | None = 0,
    ) -> None:
        self.alpha = alpha
        self.pseudowords = pseudowords
        self.rare = rare
        self.stop = stop
        self.random_state = random_state

    def _fit(self, words: Sentences, tag_ids: list[list[int]]) -> None:
        self.lexicon_ = Lexicon(self.pseudowords, self.rare)
        start, trans, stop = count_transitions(tag_ids, len(self.tags_))
        emission = self.lexicon_.count(words, tag_ids, len(self.tags_))
        self.counts_ = Tables(start, trans, emission, stop)
        self.tables_ = estimate(self.counts_, self.alpha, self.stop)

    def trellis(self, sentence: Sequence[Word]) -> tuple[Scores, Scores, Scores, Scores]:
        """start, trans, emit and stop for one sentence: `viterbi(*model.trellis(sentence))`."""
        self._require_fitted()
        return self._scores(self.lexicon_.numbers(as_sentences([sentence], "[sentence]")))

    def log_prob(self, words: Sentences, tags: TagLists | None = None) -> Floats:
        """log P(words) of each sentence, or log P(words, tags). An empty sentence gets 0."""
        batch, scores = self._packed(words)
        if tags is None:
            return batched.expectations(batch, *scores).log_z
        require_aligned(words, tags, "words", "tags")
        return batched.path_scores(batch, *scores, batch.pack(flatten(self.tag_ids(tags))))

    def marginals(self, words: Sentences) -> list[Floats]:
        """For each sentence, P(tag at each word | the sentence): (n, K)."""
        batch, scores = self._packed(words)
        log_z, gamma, _ = batched.expectations(batch, *scores)
        if np.isneginf(log_z).any():
            raise ValueError(f"sentence {log_z.argmin()} is impossible under this model")
        return batch.unpack(gamma)

    def _decode(self, words: Sentences) -> list[Ints]:
        ids, lengths = self.lexicon_.numbers(words), lengths_of(words)
        paths = np.empty_like(ids)

        def decode(batch: Batch, tokens: Ints) -> int:
            """Fill in these tokens' tags, and count the sentences that are impossible."""
            scores = self._scores(ids[tokens])
            tags = batched.viterbi(batch, *scores)
            if count := np.isneginf(batched.path_scores(batch, *scores, tags)).sum():
                tags = batched.viterbi(batch, *(np.maximum(s, _ALMOST_IMPOSSIBLE) for s in scores))
            paths[tokens] = tags
            return int(count)

        impossible = sum(map_batches(decode, lengths, len(self.tags_)))
        if impossible:
            warnings.warn(
                f"{impossible} of {len(words)} sentences are impossible under this model. Each "
                "gets the path with the fewest zero probabilities; alpha > 0 avoids them.",
                stacklevel=3,
            )
        return np.split(paths, np.cumsum(lengths)[:-1])

    def sample(
        self, n_sentences: int = 1, random_state: int | None = None, max_length: int = 100
    ) -> tuple[list[list[Word]], list[list[Tag]]]:
        """Words and tags of sentences drawn from the model, each cut off at `max_length`."""
        self._require_fitted()
        rng = np.random.default_rng(random_state)
        start, trans, emission, stop = map(np.exp, self.tables_)
        leaving = np.column_stack([trans, stop if self.stop else np.zeros_like(stop)])
        words, tags = [], []
        for _ in range(n_sentences):
            path: list[int] = []
            tag = rng.choice(len(start), p=start)
            while tag < len(start) and len(path) < max_length:
                path.append(tag)
                tag = rng.choice(len(start) + 1, p=leaving[tag])
            symbols = [rng.choice(emission.shape[1], p=emission[t]) for t in path]
            words.append([self.lexicon_.symbols[symbol] for symbol in symbols])
            tags.append([self.tags_[t] for t in path])
        return words, tags

    def fit_em(
        self,
        words: Sentences,
        n_iter: int = 20,
        *,
        tags: int | Sequence[Tag] | None = None,
        tag_dictionary: TagDictionary | None = None,
        hard: bool = False,
        keep_counts: bool = False,
        callback: Callable[["HMM"], object] | None = None,
    ) -> Self:
        """Run EM on untagged sentences.

        A fitted model carries on from its tables. Giving `tags` (their names, or how many)
        starts from random tables instead, as does a `tag_dictionary` for an unfitted model.

        tag_dictionary: the tags that a word may take; words not in it may take any
        hard:           count only each sentence's best path
        keep_counts:    add the counts that `fit` made to the expected ones in every round.
                        Without them, the model forgets any word that this text lacks
        callback:       called with the model before the first round and after each

        `history_[i]` is the objective before round i: the log-likelihood (of the best paths, if
        `hard`) plus the log prior. It never falls.
        """
        require_at_least(0, n_iter=n_iter, alpha=self.alpha)
        words = as_sentences(words, "words")
        if not any(words):
            raise ValueError("there is nothing to learn from: no sentence has any words")
        dictionary = tag_dictionary or {}
        if tags is None and not hasattr(self, "tags_"):
            tags = sorted(set(chain.from_iterable(dictionary.values())))
        if isinstance(tags, int):
            tags = [f"S{i:0{len(str(tags - 1))}}" for i in range(tags)]
        _require_usable(self.tags_ if tags is None else tags, dictionary)
        if tags is None:
            self._widen(words, dictionary)
        else:
            self._randomise(words, tags, dictionary)

        allowed = np.ones(self.tables_.emission.shape, dtype=bool)
        for word in dictionary.keys() & self.lexicon_.words.keys():
            allowed[:, self.lexicon_.words[word]] = [tag in dictionary[word] for tag in self.tags_]
        kept = self.counts_ if keep_counts else map(np.zeros_like, self.counts_)
        prior = Tables(*(table + self.alpha for table in kept))
        prior.emission[~allowed] = 0
        if dictionary:
            emission = np.exp(self.tables_.emission) * allowed
            self._update(self.counts_._replace(emission=emission), allowed, only_emission=True)

        ids, lengths = self.lexicon_.numbers(words), lengths_of(words)
        report = callback or (lambda model: None)
        self.history_: list[float] = []
        report(self)
        for _ in progress(range(n_iter), "EM"):
            counts, likelihood = corpus_counts(self.tables_, ids, lengths, hard)
            self.history_.append(likelihood + sum(map(_log_prior, prior, self.tables_)))
            self._update(Tables(*map(np.add, counts, prior)), allowed)
            report(self)
        return self

    def _update(self, counts: Tables, allowed: np.ndarray, only_emission: bool = False) -> None:
        """The M step. A tag that was never visited emits the words allowed to it evenly."""
        unvisited = ~counts.emission.any(axis=1)
        counts.emission[unvisited] = allowed[unvisited]
        new = estimate(counts, stop=self.stop)
        new.emission[~allowed] = -np.inf
        self.tables_ = self.tables_._replace(emission=new.emission) if only_emission else new

    def _randomise(self, words: Sentences, tags: Sequence[Tag], listed: TagDictionary) -> None:
        """Start afresh. Emissions follow word frequency, with noise to tell the tags apart."""
        self.lexicon_ = Lexicon(self.pseudowords, self.rare)
        self.lexicon_.learn(words, keep=listed)
        self.tags_ = sorted(set(tags))
        k, v = len(self.tags_), len(self.lexicon_.symbols)
        rng = np.random.default_rng(self.random_state)
        self.counts_ = Tables(np.zeros(k), np.zeros((k, k)), np.zeros((k, v)), np.zeros(k))
        noise = Tables(*(rng.uniform(0.5, 1.5, table.shape) for table in self.counts_))
        frequency = np.bincount(self.lexicon_.numbers(words), minlength=v) + 1
        self.tables_ = estimate(noise._replace(emission=noise.emission * frequency), stop=self.stop)

    def _widen(self, words: Sentences, listed: TagDictionary) -> None:
        """Give the new text's frequent or listed words columns, split off their pseudowords'."""
        lexicon, frequency = self.lexicon_, Counter(chain.from_iterable(words))
        rare = self.rare if self.pseudowords else 1
        new = [
            word
            for word in dict.fromkeys([*frequency, *listed])
            if word not in lexicon.words and (frequency[word] >= rare or word in listed)
        ]
        source = lexicon.numbers([["", *new]])[1:]  # the "" keeps each from being a first word
        lexicon.add(new)
        emission = np.exp(self.tables_.emission)
        if self.pseudowords:
            source = np.concatenate([np.arange(emission.shape[1]), source])
            uses = np.bincount(lexicon.numbers(words), minlength=len(source)) + 1.0
            emission = emission[:, source] * uses / np.bincount(source, uses)[source]
        else:  # every tag thinks a new word as likely as an average word
            emission = np.pad(emission, [(0, 0), (0, len(new))], "mean")
            emission /= emission.sum(axis=1, keepdims=True)
        self.tables_ = self.tables_._replace(emission=log(emission))
        counted = np.pad(self.counts_.emission, [(0, 0), (0, len(new))])
        self.counts_ = self.counts_._replace(emission=counted)

    def _scores(self, word_ids: Ints) -> tuple[Scores, Scores, Scores, Scores]:
        start, trans, emit, stop = self.tables_.trellis(word_ids)
        emit[word_ids < 0] = 0.0  # without pseudowords, an unseen word says nothing about its tag
        return start, trans, emit, stop

    def _packed(self, words: Sentences) -> tuple[Batch, tuple[Scores, Scores, Scores, Scores]]:
        self._require_fitted()
        words = as_sentences(words, "words")
        batch = batch_of(words)
        return batch, self._scores(batch.pack(self.lexicon_.numbers(words)))


def _log_prior(pseudocounts: Floats, log_probs: Scores) -> float:
    """Σ pseudocount · log probability: the log of the Dirichlet prior, up to a constant."""
    return float((pseudocounts * np.where(pseudocounts > 0, log_probs, 0.0)).sum())


def _require_usable(tags: Sequence[Tag], dictionary: TagDictionary) -> None:
    if not tags or isinstance(tags, str):
        raise ValueError("EM from scratch needs tags= (a number or a list) or tag_dictionary=")
    known = set(tags)
    for word, options in dictionary.items():
        if isinstance(options, str) or known.isdisjoint(options):
            raise ValueError(
                f"tag_dictionary[{word!r}] is {options!r}, but must be a set or list with at "
                "least one of the model's tags"
            )
