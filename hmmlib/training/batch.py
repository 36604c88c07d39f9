"""The layout of many sentences in one array.

Sentences are sorted by length and their tokens *packed* position by position: all first words,
then all second words, and so on. One step of a recurrence is then one array operation over the
sentences still running, with no padding.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import chain
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from hmmlib.aliases import Floats, Ints, Sentences

MAX_CELLS = 1_000_000  # a table of this many floats takes 8 MB
Result = TypeVar("Result")


class Batch:
    """The packed layout of sentences with the given lengths. Empty sentences take no room."""

    def __init__(self, lengths: Sequence[int] | Ints) -> None:
        self.lengths = np.asarray(lengths, dtype=np.intp)
        self.ends = np.cumsum(self.lengths)
        rank = np.argsort(np.argsort(-self.lengths, kind="stable"))
        owner = np.repeat(np.arange(len(self.lengths)), self.lengths)
        position = np.arange(len(owner)) - (self.ends - self.lengths)[owner]
        running = np.bincount(position)
        offset = np.cumsum(running) - running

        #: The packed row of each token, taking tokens in reading order; and its inverse.
        self.row = offset[position] + rank[owner]
        self.token = np.empty_like(self.row)
        self.token[self.row] = np.arange(len(owner))
        #: The sentence of each packed row.
        self.sentence = owner[self.token]
        #: The rows of first words, of last words, of all other than first, and of those before.
        self.first = slice(0, int(np.count_nonzero(self.lengths)))
        self.last = self.row[self.ends[self.lengths > 0] - 1]
        self.later = slice(self.first.stop, len(owner))
        self.earlier = self.row[self.token[self.later] - 1]
        #: For each position after the first: (the rows of the words before, its own rows).
        self.steps = [
            (slice(before, before + size), slice(here, here + size))
            for before, here, size in zip(
                offset.tolist(), offset[1:].tolist(), running[1:].tolist()
            )
        ]

    def reading(self, backward: bool = False) -> Ints:
        """The token in each packed row, if sentences are read from the start or from the end."""
        if not backward:
            return self.token
        return (2 * self.ends - self.lengths - 1)[self.sentence] - self.token

    def pack(self, flat: NDArray) -> NDArray:
        """Put values with one row for each token, in reading order, into packed order."""
        return flat[self.token]

    def unpack(self, packed: NDArray) -> list[NDArray]:
        """Split packed rows into one array for each sentence."""
        flat = packed[self.row]
        return [flat[end - n : end] for n, end in zip(self.lengths.tolist(), self.ends.tolist())]

    def totals(self, packed: NDArray) -> Floats:
        """Sum one packed number for each token into one number for each sentence."""
        return np.bincount(self.sentence, packed, len(self.lengths)).astype(float)

    def count_steps(self, tags: Ints, n_tags: int) -> Floats:
        """How often each [previous, next] pair occurs along packed paths: (K, K)."""
        pairs = tags[self.earlier] * n_tags + tags[self.later]
        return np.bincount(pairs, minlength=n_tags**2).reshape(n_tags, n_tags).astype(float)


def groups_of_like_length(lengths: Ints, width: int) -> list[Ints]:
    """Sentences' numbers, in groups whose tables of `width` numbers a token have about MAX_CELLS.

    Packed, sentences of like length take the fewest steps. A small corpus stays as it is.
    """
    if lengths.sum() * width <= MAX_CELLS:
        return [np.arange(len(lengths))]
    order = np.argsort(lengths, kind="stable")
    group = np.cumsum(lengths[order]) * width // MAX_CELLS
    return np.split(order, np.flatnonzero(np.diff(group)) + 1)


def batches_of(
    lengths: Ints, groups: Iterable[Ints], backward: bool = False
) -> Iterator[tuple[Batch, Ints]]:
    """Each group's layout, and which of the corpus's tokens is in each of its packed rows."""
    starts = np.cumsum(lengths) - lengths
    for group in groups:
        batch = Batch(lengths[group])
        shift = starts[group] - (batch.ends - batch.lengths)
        yield batch, batch.reading(backward) + shift[batch.sentence]


def map_batches(work: Callable[[Batch, Ints], Result], lengths: Ints, width: int) -> list[Result]:
    """`work(batch, tokens)` for each of a corpus's `groups_of_like_length`, in their order.

    Two threads share the groups, and use two cores while they are inside NumPy.
    """

    def on_group(group: Ints) -> Result:
        [(batch, tokens)] = batches_of(lengths, [group])
        return work(batch, tokens)

    groups = groups_of_like_length(lengths, width)
    if len(groups) > 1:
        # Where no thread can start, as in a browser, the pool raises a RuntimeError.
        with suppress(RuntimeError), ThreadPoolExecutor(2) as pool:
            return list(pool.map(on_group, groups))
    return [on_group(group) for group in groups]


def decode_in_groups(
    decode: Callable[[Sentences], Ints], sentences: Sentences, width: int
) -> Iterator[Ints]:
    """Each sentence's path. `decode` takes a group, and returns its tags in reading order."""
    lengths = lengths_of(sentences)
    ends = np.cumsum(lengths)
    tags = np.empty(lengths.sum(), np.int32)
    for group in groups_of_like_length(lengths, width):
        tokens = np.repeat(ends[group] - np.cumsum(lengths[group]), lengths[group])
        tags[tokens + np.arange(len(tokens))] = decode([sentences[i] for i in group.tolist()])
    return (tags[end - n : end] for n, end in zip(lengths, ends))


def lengths_of(sentences: Sequence[Sequence[object]]) -> Ints:
    return np.fromiter(map(len, sentences), np.intp, len(sentences))


def flatten(id_lists: Iterable[Iterable[int]]) -> Ints:
    """Lists of numbers joined into one array, in reading order."""
    return np.fromiter(chain.from_iterable(id_lists), dtype=np.intp)


def batch_of(sentences: Sequence[Sequence[object]]) -> Batch:
    """The packed layout of these sentences."""
    return Batch(lengths_of(sentences))
