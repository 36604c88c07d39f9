"""Describing each token by features, and a corpus by one sparse matrix.

A feature function takes a sentence, and returns for each token either a list of names (features
that are on) or a dict. In a dict, a number is a real value, True is 1, and a string `v` under the
key `k` is the feature "k=v".
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain, count, repeat
from math import isfinite
from numbers import Real
from sys import intern
from typing import Any

import numpy as np

from hmmlib.aliases import Sentences, Word
from hmmlib.spelling import shape

TokenFeatures = Sequence[str] | Mapping[str, Any]
FeatureFunction = Callable[[Sequence[Word]], Sequence[TokenFeatures]]
Matrix = Any  # a scipy.sparse.csr_array with a row for each token and a column for each feature


def word_features(sentence: Sequence[Word]) -> list[list[str]]:
    """The word itself, which is all that a plain HMM sees, and a feature that is always on."""
    return [["bias", f"word={word}"] for word in sentence]


def spelling_features(sentence: Sequence[Word]) -> list[list[str]]:
    """The word, its lower case, its shape and length, and its first and last letters."""
    return [list(_spelling(word)) for word in sentence]


def window_features(sentence: Sequence[Word]) -> list[list[str]]:
    """Spelling; the two words on each side; more on the nearest two, alone and in pairs; and
    whether the word has a capital, given how freely its neighbours and its sentence use them."""
    lower, shapes, cases, far_left, left, right, far_right = zip(
        *map(_as_neighbour, [None, None, *sentence, None, None])
    )
    capitals, others = cases.count("X"), cases.count("x")
    style = "lower" if not capitals else "title" if capitals > others else "mixed"
    return [
        [
            *_spelling(word),
            far_left[i - 2],
            *left[i - 1],
            *right[i + 1],
            far_right[i + 2],
            f"pair[-1]={lower[i - 1]} {lower[i]}",
            f"pair[+1]={lower[i]} {lower[i + 1]}",
            *_pattern(style, *shapes[i - 1 : i + 2]),
        ]
        for i, word in enumerate(sentence, 2)
    ]


# Names are cached and interned, so that a dict finds them again without reading their letters.


@lru_cache(1 << 16)
def _spelling(word: Word) -> tuple[str, ...]:
    lower = word.lower()
    suffixes = [f"suffix={lower[-n:]}" for n in range(1, min(len(lower), 5) + 1)]
    prefixes = [f"prefix={lower[:n]}" for n in range(1, min(len(lower), 4) + 1)]
    whole = [f"word={word}", f"lower={lower}", f"shape={shape(word)}"]
    return _names("bias", *whole, f"length={min(len(word), 12)}", *suffixes, *prefixes)


@lru_cache(1 << 16)
def _as_neighbour(word: Word | None) -> tuple[Any, ...]:
    """A word's lower case, shape and case; then its features from offsets -2, -1, +1 and +2."""
    lower, form = ("<edge>", "<edge>") if word is None else (word.lower(), intern(shape(word)))
    left, right = (
        _names(f"lower[{at}]={lower}", f"shape[{at}]={form}", f"suffix[{at}]={lower[-3:]}")
        for at in ("-1", "+1")
    )
    return lower, form, _case(form), f"lower[-2]={lower}", left, right, f"lower[+2]={lower}"


@lru_cache(1 << 16)
def _pattern(style: str, *shapes: str) -> tuple[str, ...]:
    """The features of the middle one of three words with these shapes."""
    before, own, after = map(_case, shapes)
    cases = f"case={own}", f"case[-1]={before}{own}", f"case[+1]={own}{after}"
    return _names(f"shapes={' '.join(shapes)}", *cases, f"case[{style}]={own}")


def _case(form: str) -> str:
    return form[0] if form[:1] in ("X", "x", "<") else "."


def _names(*names: str) -> tuple[str, ...]:
    return tuple(map(intern, names))


class FeatureIndex:
    """Numbers the features that a function finds in training. Unseen ones are later ignored."""

    def __init__(self, function: FeatureFunction, names: Iterable[str] = ()) -> None:
        if not callable(function):
            raise TypeError(f"features must be a function of a sentence, not {function!r}")
        self.function = function
        self.columns = {name: i for i, name in enumerate(names)}

    @property
    def names(self) -> list[str]:
        return list(self.columns)

    def fit_transform(self, sentences: Sentences) -> Matrix:
        """Number the features of these sentences, and return their matrix."""
        columns: dict[str, int] = defaultdict(count().__next__)
        found = self._extract(sentences, lambda names: map(columns.__getitem__, names))
        self.columns = dict(columns)
        return self._matrix(*found)

    def transform(self, sentences: Sentences) -> Matrix:
        """The matrix of these sentences: (tokens, features), with tokens in reading order."""
        number = self.columns.get
        return self._matrix(*self._extract(sentences, lambda names: map(number, names, repeat(-1))))

    def _extract(self, sentences: Sentences, number: Callable) -> tuple[np.ndarray, ...]:
        sizes: list[int] = [0]
        real: list[tuple[int, list[float]]] = []  # the tokens that came as dicts

        def names() -> Iterator[Sequence[str]]:
            for sentence in sentences:
                tokens = list(self.function(sentence))
                if len(tokens) != len(sentence):
                    raise ValueError(
                        f"features must return one entry for each token, but returned "
                        f"{len(tokens)} for the {len(sentence)} words of {list(sentence[:8])}"
                    )
                for token in tokens:
                    if type(token) is not list:
                        token, values = _names_and_values(token)
                        real.append((len(sizes) - 1, values))
                    sizes.append(len(token))
                    yield token

        columns = np.fromiter(number(chain.from_iterable(names())), dtype=np.int32)
        values, starts = np.ones(len(columns)), np.cumsum(sizes)
        for row, given in real:
            values[starts[row] : starts[row + 1]] = given
        return values, columns, starts

    def _matrix(self, values: np.ndarray, columns: np.ndarray, starts: np.ndarray) -> Matrix:
        from scipy.sparse import csr_array

        known = columns >= 0
        if not known.all():
            starts = np.concatenate([[0], np.cumsum(known)])[starts]
            values, columns = values[known], columns[known]
        size = (len(starts) - 1, len(self.columns))
        return csr_array((values, columns, starts.astype(np.int32)), size)


def _names_and_values(token: TokenFeatures) -> tuple[list[str], list[float]]:
    if isinstance(token, str) or not isinstance(token, Iterable):
        raise TypeError(f"a token's features must be a dict or a list of strings, not {token!r}")
    names, values = [], []
    for key, value in token.items() if isinstance(token, Mapping) else zip(token, repeat(1)):
        if isinstance(value, str):
            key, value = f"{key}={value}", 1
        elif not (isinstance(value, Real | np.bool_) and isfinite(value)):
            raise ValueError(f"the feature {key!r} is {value!r}, not a string or a finite number")
        if value:
            names.append(key)
            values.append(float(value))
    return names, values
