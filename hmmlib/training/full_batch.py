"""The loss and gradient of a whole corpus, for L-BFGS, summed a bounded batch at a time."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from hmmlib.aliases import Floats, Ints
from hmmlib.training.minibatches import Minibatch


class FullBatch:
    """A function of the `free` weights, which it takes as one vector. The rest stay at zero."""

    def __init__(
        self,
        minibatches: Sequence[Minibatch],
        loss_and_gradient: Callable[[Minibatch, Floats], tuple[float, Floats]],
        free: NDArray[np.bool_],
    ) -> None:
        self.minibatches, self.loss_and_gradient, self.free = minibatches, loss_and_gradient, free
        self.sizes = free.sum(axis=1)
        self.ends = np.cumsum(self.sizes)

    def __call__(self, vector: Floats) -> tuple[float, Floats]:
        total, slopes = 0.0, np.zeros_like(vector)
        for minibatch in self.minibatches:
            cells, places = self._places(minibatch.rows)
            stacked = np.zeros((len(minibatch.rows), self.free.shape[1]))
            stacked.ravel()[cells] = vector[places]
            loss, gradient = self.loss_and_gradient(minibatch, stacked)
            slopes[places] += gradient.ravel()[cells]
            total += loss
        return total, slopes

    def _places(self, rows: Ints) -> tuple[Ints, Ints]:
        """Where the free weights of some rows are among those rows, and in the vector."""
        cells, sizes = np.flatnonzero(self.free[rows]), self.sizes[rows]
        return cells, np.repeat(self.ends[rows] - np.cumsum(sizes), sizes) + np.arange(len(cells))

    def stacked(self, vector: Floats) -> Floats:
        """All the weights, in a new array."""
        weights = np.zeros(self.free.shape)
        weights[self.free] = vector
        return weights
