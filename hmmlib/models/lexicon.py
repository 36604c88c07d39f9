"""An HMM's vocabulary, and what it does about rare and unknown words."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, compress

import numpy as np

from hmmlib.aliases import Floats, IdLists, Ints, Sentences, Word
from hmmlib.textbook.counting import count_emissions
from hmmlib.textbook.spelling import word_class
from hmmlib.training.batch import flatten, lengths_of
from hmmlib.validation import require_at_least, require_one_of

UNKNOWN = "<unknown>"
SUFFIX_LENGTH = 4
SUFFIX_SUPPORT = 2  # rare words that must share a pseudoword for it to exist
PARENT_WEIGHT = 4.0  # how many words' worth a pseudoword borrows from the more general one
WORD_WEIGHT = 0.5  # how many tokens' worth a rare word borrows from its pseudoword


class Lexicon:
    """Numbers the symbols that an HMM emits: words, and pseudowords that stand for rare ones.

    A word is rare when it was seen fewer than `rare` times. `pseudowords` says what stands for it:

    - None: nothing. Every word is kept, and an unseen word has the number -1.
    - "unknown": one symbol for all.
    - "shape": its `word_class`.
    - "suffix": its class, refined by the usual tag of the same word in other capitalisations,
      and by its last letters. In supervised training, rare words also keep their own symbols.
    """

    def __init__(self, pseudowords: str | None, rare: int) -> None:
        require_one_of([None, "unknown", "shape", "suffix"], pseudowords=pseudowords)
        require_at_least(1, rare=rare)
        self.pseudowords = pseudowords
        self.rare = rare
        self.symbols: list[str] = []
        self.words: dict[Word, int] = {}
        self._pseudo: dict[str, int] = {}
        self._usual_tag: dict[Word, int] = {}  # by lower-cased word

    def encode(self, sentences: Sentences) -> list[list[int]]:
        """The symbol number of every word."""
        known = self.words
        return [
            [known[w] if w in known else self._stand_in(w, i == 0) for i, w in enumerate(sentence)]
            for sentence in sentences
        ]

    def numbers(self, sentences: Sentences) -> Ints:
        """`encode`, as one array in reading order."""
        return flatten(chain.from_iterable(self.encode([sentence]) for sentence in sentences))

    def learn(self, sentences: Sentences, keep: Iterable[Word] = ()) -> None:
        """Choose symbols without looking at tags. Words in `keep` are never replaced."""
        frequency = Counter(chain.from_iterable(sentences))
        self.add(w for w, n in frequency.items() if n >= self.rare or self.pseudowords is None)
        self.add(keep)
        if self.pseudowords is not None:
            self._add_pseudowords(self._lineage(*use) for use in _uses(sentences, self.words))

    def count(self, sentences: Sentences, tag_ids: IdLists, n_tags: int) -> Floats:
        """Choose symbols, and count how often each tag emits each of them: (K, V)."""
        if self.pseudowords == "suffix":
            return self._count_with_suffixes(sentences, tag_ids, n_tags)
        self.learn(sentences)
        return count_emissions(self.encode(sentences), tag_ids, n_tags, len(self.symbols))

    def add(self, words: Iterable[Word]) -> None:
        """Give words symbols of their own."""
        for word in words:
            if word not in self.words:
                self.words[word] = len(self.symbols)
                self.symbols.append(word)

    def _count_with_suffixes(self, sentences: Sentences, tag_ids: IdLists, n_tags: int) -> Floats:
        self.add(dict.fromkeys(chain.from_iterable(sentences)))
        n_words = len(self.symbols)
        words = flatten(map(self.words.__getitem__, sentence) for sentence in sentences)
        by_word = np.bincount(words * n_tags + flatten(tag_ids), minlength=n_words * n_tags)
        by_word = by_word.reshape(n_words, n_tags)
        frequency = by_word.sum(axis=1)

        # Among some words, the usual tag is that of the greatest of their (count, tag) pairs.
        tops = n_tags - 1 - by_word[:, ::-1].argmax(axis=1)
        top = dict(zip(self.words, zip(by_word.max(axis=1).tolist(), tops.tolist())))
        variants = defaultdict(list)
        for word in self.words:
            variants[word.lower()].append(word)
        self._usual_tag = {lower: max(map(top.__getitem__, w))[1] for lower, w in variants.items()}

        # A rare word rehearses being unknown, so its own tags are no hint about it.
        rows, lineages = np.flatnonzero(frequency < self.rare), []
        for word, first in _uses(sentences, compress(self.words, frequency >= self.rare)):
            others = [top[other] for other in variants[word.lower()] if other != word]
            lineages.append(self._lineage(word, first, max(others)[1] if others else None))
        parents = self._add_pseudowords(lineages)

        # Each rare word has one vote, shared among its tags, in each of its pseudowords.
        counts = np.zeros((len(self.symbols), n_tags))
        counts[:n_words] = by_word
        families = [[self._pseudo[n] for n in line if n in self._pseudo] for line in lineages]
        members = np.repeat(rows, lengths_of(families))
        at, tags = np.divmod(np.flatnonzero((by_word > 0)[members]), n_tags)
        votes = by_word[members[at], tags] / frequency[members[at]]
        np.add.at(counts.ravel(), flatten(families)[at] * n_tags + tags, votes)

        # Each pseudoword's tags lean on its parent's, and each rare word's on its pseudoword's.
        overall = counts[:n_words].mean(axis=0)
        generation, prior = [self._pseudo[UNKNOWN]], overall / overall.sum()
        while generation:
            mixed, done = counts[generation] + prior, set(generation)
            counts[generation] = mixed / mixed.sum(axis=1, keepdims=True)
            generation = [child for child, parent in parents.items() if parent in done]
            prior = PARENT_WEIGHT * counts[np.array([parents[c] for c in generation], np.intp)]
        nearest = np.array([family[-1] for family in families], dtype=np.intp)
        counts[rows] += WORD_WEIGHT * counts[nearest]
        # Words seen once show how much of the probability unseen words deserve.
        share = np.bincount(nearest, frequency[rows] == 1, len(counts))[n_words:]
        counts[n_words:] *= share[:, None] + 0.1
        return counts.T

    def _lineage(self, word: Word, first: bool, usual_tag: int | None = None) -> list[str]:
        """The pseudowords that could stand for a word, from general to specific."""
        names = [UNKNOWN]
        if self.pseudowords != "unknown":
            names.append(word_class(word, first))
        if usual_tag is not None:
            names.append(f"{names[-1]}+{usual_tag}")
        if self.pseudowords == "suffix":
            stem, lower = names[-1], word.lower()
            names += [f"{stem}-{lower[-n:]}" for n in range(1, min(len(lower), SUFFIX_LENGTH) + 1)]
        return names

    def _add_pseudowords(self, lineages: Iterable[list[str]]) -> dict[int, int | None]:
        """Number the pseudowords with enough support. Returns their parents, parents first."""
        links = Counter(link for line in lineages for link in zip(line, line[1:]))
        parents: dict[str, str | None] = {UNKNOWN: None}
        for (parent, child), n in links.items():
            if n >= SUFFIX_SUPPORT or parent == UNKNOWN:
                parents[child] = parent
        self._pseudo = {name: len(self.symbols) + i for i, name in enumerate(parents)}
        self.symbols += parents
        return {self._pseudo[c]: None if p is None else self._pseudo[p] for c, p in parents.items()}

    def _stand_in(self, word: Word, first: bool) -> int:
        for name in reversed(self._lineage(word, first, self._usual_tag.get(word.lower()))):
            if name in self._pseudo:
                return self._pseudo[name]
        return -1


def _uses(sentences: Sentences, leave_out: Iterable[Word]) -> Iterator[tuple[Word, bool]]:
    """Each remaining word once, with whether it was only ever seen first in its sentence."""
    inside = set(chain.from_iterable(sentence[1:] for sentence in sentences))
    skipped = set(leave_out)
    for word in dict.fromkeys(chain.from_iterable(sentences)):
        if word not in skipped:
            yield word, word not in inside
