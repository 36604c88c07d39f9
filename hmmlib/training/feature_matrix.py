"""Describing each token by features, and a corpus by one sparse matrix.

A feature function takes a sentence, and returns for each token either a list of names (features
that are on) or a dict. In a dict, a number is a real value, True is 1, and a string `v` under the
key `k` is the feature "k=v".
"""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain, compress, count, repeat
from math import isfinite
from numbers import Real
from typing import Any

import numpy as np

from hmmlib.aliases import Matrix, Sentences, Word

TokenFeatures = Sequence[str] | Mapping[str, Any]
FeatureFunction = Callable[[Sequence[Word]], Sequence[TokenFeatures]]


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
        return _with_floats(self.fit_compact(sentences))

    def fit_compact(self, sentences: Sentences, min_count: int = 1, many: int = 0) -> Matrix:
        """`fit_transform`, with one byte for each value if all are 1. If there are more than `many`
        features, those seen under `min_count` times are left out."""
        columns: dict[str, int] = defaultdict(count().__next__)  # a new name gets the next number
        found = self._extract(sentences, lambda names: map(columns.__getitem__, names))
        self.columns = dict(columns)
        matrix = self._matrix(*found)
        return self.drop_rare(matrix, min_count) if len(columns) > many else matrix

    def drop_rare(self, matrix: Matrix, min_count: int) -> Matrix:
        """Forget the features that `matrix` has under `min_count` times, and return the rest."""
        if min_count <= 1:
            return matrix
        kept = np.bincount(matrix.indices, minlength=len(self.columns)) >= min_count
        self.columns = {name: i for i, name in enumerate(compress(self.columns, kept))}
        return matrix[:, kept]

    def transform(self, sentences: Sentences) -> Matrix:
        """The matrix of these sentences: (tokens, features), with tokens in reading order."""
        number = self.columns.get
        found = self._extract(sentences, lambda names: map(number, names, repeat(-1)))
        return _with_floats(self._matrix(*found))

    def _extract(self, sentences: Sentences, number: Callable) -> tuple[np.ndarray, ...]:
        """The features' values, their columns as `number` gives them, and each token's start."""
        sizes: list[int] = [0]
        real: list[tuple[int, list[float]]] = []  # a token that is no list has its own values
        columns = array("i")
        for sentence in sentences:
            tokens: list[Any] = list(self.function(sentence))
            if len(tokens) != len(sentence):
                raise ValueError(
                    f"features must return one entry for each token, but returned "
                    f"{len(tokens)} for the {len(sentence)} words of {list(sentence[:8])}"
                )
            for i, token in enumerate(tokens):
                if type(token) is not list:
                    tokens[i], given = _names_and_values(token)
                    real.append((len(sizes) - 1 + i, given))
            sizes += map(len, tokens)
            columns.fromlist(list(number(chain.from_iterable(tokens))))
        # One byte is enough for a value that is always 1, and a corpus has millions of them.
        values, starts = np.ones(len(columns), float if real else np.int8), np.cumsum(sizes)
        for row, given in real:
            values[starts[row] : starts[row + 1]] = given
        return values, np.asarray(columns), starts

    def _matrix(self, values: np.ndarray, columns: np.ndarray, starts: np.ndarray) -> Matrix:
        from scipy.sparse import csr_array

        known = columns >= 0
        if not known.all():
            starts = starts - np.searchsorted(np.flatnonzero(~known), starts)
            values, columns = values[known], columns[known]
        size = (len(starts) - 1, len(self.columns))
        return csr_array((values, columns, starts.astype(np.int32)), size)


def _with_floats(matrix: Matrix) -> Matrix:
    matrix.data = np.asarray(matrix.data, float)
    return matrix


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
