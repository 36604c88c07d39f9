"""Cutting a corpus into minibatches, each of which touches only some of the weights."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hmmlib.aliases import Floats, Ints, Matrix
from hmmlib.textbook.weights import Weights
from hmmlib.training.batch import Batch, batches_of


@dataclass
class Minibatch:
    """Sentences ready to learn from. `inputs` has only the columns that they use, and `rows`
    says which rows of the stacked weights those, trans, start and stop are."""

    batch: Batch
    inputs: Matrix
    gold: Ints
    rows: Ints

    def counts(self, tags: Floats, steps: Floats) -> Floats:
        """φ, stacked, of paths that use each tag (N, K) and each transition (K, K) this much."""
        counts = Weights.of(stacked := self._by_row @ tags)
        counts.start[:] = tags[self.batch.first].sum(axis=0)
        counts.trans[:] = steps
        counts.stop[:] = tags[self.batch.last].sum(axis=0)
        return stacked

    @cached_property
    def share(self) -> Floats:
        """For each row, the share of the sentences that use it."""
        n, inputs = len(self.batch.lengths), self.inputs
        sentences = np.repeat(self.batch.sentence, np.diff(inputs.indptr))
        users = np.bincount(_distinct(inputs.indices.astype(np.intp) * n + sentences) // n)
        return np.concatenate([users / n, np.ones(len(self.rows) - len(users))])

    @cached_property
    def _by_row(self) -> Matrix:
        """The transposed inputs. Empty rows for trans, start and stop save `counts` a copy."""
        transposed = self.inputs.T
        transposed.resize(len(self.rows), len(self.gold))
        return transposed


def like_lengths(lengths: Ints, size: int, rng: np.random.Generator | None) -> list[Ints]:
    """Groups of `size` sentences of like length or, with no `rng`, in the order given."""
    order = np.lexsort((rng.random(len(lengths)), lengths)) if rng else np.arange(len(lengths))
    return np.split(order, range(size, len(order), size))


def make_minibatches(
    inputs: Matrix, gold: Ints, lengths: Ints, groups: list[Ints], n_tags: int, backward: bool
) -> Iterator[Minibatch]:
    """One minibatch for each group of sentences. `inputs` and `gold` are in reading order."""
    for batch, tokens in batches_of(lengths, groups, backward):
        part, rows = narrowed(inputs[tokens], n_tags)
        yield Minibatch(batch, part, gold[tokens], rows)


def narrowed(inputs: Matrix, n_tags: int) -> tuple[Matrix, Ints]:
    """`inputs` with only the columns that it uses, and the rows of the stacked weights that those
    columns, trans, start and stop are."""
    n_rows, n_features = inputs.shape
    used = _distinct(inputs.indices)
    renumbered = np.empty(n_features, dtype=np.int32)
    renumbered[used] = np.arange(len(used))
    layout = (inputs.data, renumbered[inputs.indices], inputs.indptr)
    shared = np.arange(n_features, n_features + n_tags + 2)
    return type(inputs)(layout, (n_rows, len(used))), np.concatenate([used, shared])


def _distinct(numbers: Ints) -> Ints:
    """`np.unique` by sorting, which on a minibatch is quicker than its hash table."""
    ordered = np.sort(numbers)
    return ordered[np.diff(ordered, prepend=-1) > 0]
