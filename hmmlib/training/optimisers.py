"""Minimising Σ loss + (l2 / 2) ‖w‖², where w is one array with a row for each feature."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from hmmlib.aliases import Floats, Ints

INITIAL_SQUARES = 1e-3  # AdaGrad's sums start here, so a tiny first gradient takes a small step


class Descent:
    """Stochastic gradient descent whose steps cost only as much as the rows that they change.

    Two things would touch every weight at every step, and both are put off. The penalty's
    `decay` goes into one number: the weights are scale · v. And their sum over all steps is kept
    as span · v - late, where `late` holds what each change missed by not being there all along.
    """

    precision: type = np.float64

    def __init__(self, shape: tuple[int, int], rate: float, decay: float, average: bool) -> None:
        self.v: Floats = np.zeros(shape, self.precision)
        self.late: Floats | None = np.zeros(shape, self.precision) if average else None
        self.rate, self.decay = rate, decay
        self.scale, self.span, self.steps = 1.0, 0.0, 0

    def step(self, rows: Ints, gradient_at: Callable[[Floats], Floats]) -> None:
        """Move `rows` against `gradient_at(their weights)`."""
        v = self.v.take(rows, axis=0)
        gradient = gradient_at(v if self.scale == 1 else v * self.scale)
        rows, v, change = self._change(rows, v, gradient)
        self.scale *= self.decay
        change *= -self.rate / self.scale
        v += change
        _put_rows(self.v, rows, v)
        if self.late is not None:
            _put_rows(self.late, rows, self.late.take(rows, axis=0) + self.span * change)
        self.span += self.scale
        self.steps += 1
        if self.scale < 1e-4:  # the scale goes back into v before rounding errors can grow
            if self.late is not None:
                self.late -= self.span * self.v
            self.v *= self.scale
            self.scale, self.span = 1.0, 0.0

    def result(self) -> Floats:
        """The weights now or, if averaging, their mean over all steps so far."""
        if self.late is None:
            return np.multiply(self.scale, self.v, dtype=float)
        return (np.multiply(self.span, self.v, dtype=float) - self.late) / self.steps

    def finish(self) -> Floats:
        """`result`, in the memory that training used. No step can follow."""
        weights, late = self.v.astype(float, copy=False), self.late
        weights *= self.scale if late is None else self.span
        if late is not None:
            weights -= late
            weights /= self.steps
        return weights

    def _change(self, rows: Ints, v: Floats, gradient: Floats) -> tuple[Ints, Floats, Floats]:
        """The rows that move, their values, and the direction to move against."""
        moving = np.flatnonzero(np.einsum("fk,fk->f", gradient, gradient))  # most rows are zero
        return rows[moving], v[moving], gradient[moving]


class AdaGrad(Descent):
    """Each weight's step is divided by the root of its squared gradients so far.

    `penalty` is each row's l2 divided by the number of batches that use the row, so that over an
    epoch every row pays the whole penalty once.
    """

    precision: type = np.float32  # float32 halves the memory traffic, which dominates each step

    def __init__(self, shape: tuple[int, int], rate: float, penalty: Floats, average: bool) -> None:
        super().__init__(shape, rate, 1.0, average)
        self.squares: NDArray = np.full(shape, INITIAL_SQUARES, self.precision)
        self.penalty: NDArray = penalty.astype(self.precision)

    def finish(self) -> Floats:
        del self.squares  # this makes room for the float64 result
        return super().finish()

    def _change(self, rows: Ints, v: Floats, gradient: Floats) -> tuple[Ints, Floats, Floats]:
        gradient += self.penalty[rows, None] * v
        squares = self.squares.take(rows, axis=0)
        squares += gradient**2
        _put_rows(self.squares, rows, squares)
        gradient /= np.sqrt(squares, out=squares)
        return rows, v, gradient


def _put_rows(table: NDArray, rows: Ints, values: NDArray) -> None:
    """`table[rows] = values`. NumPy copies a row sooner if it is told to see it as one item."""
    row = np.dtype((np.void, table.strides[0]))
    table.view(row).put(rows, np.ascontiguousarray(values, table.dtype).view(row))


def lbfgs(
    loss_and_gradient: Callable[[Floats], tuple[float, Floats]],
    free: NDArray[np.bool_],
    curvature: Floats,
    l2: float,
    iterations: int,
    report: Callable[[Floats, float], None],
) -> Floats:
    """The weights that minimise the objective, of which only the `free` ones leave zero.

    `curvature` is a rough guess at each free weight's second derivative. Searching in units
    that even it out takes far fewer iterations, and leads to the same minimum.
    """
    from scipy.optimize import minimize

    weights, where = np.zeros(free.shape), np.flatnonzero(free)
    unit = 1 / np.sqrt(curvature + l2 + 1e-3)

    def objective(point: Floats) -> tuple[float, Floats]:
        weights.ravel()[where] = w = point * unit
        loss, gradient = loss_and_gradient(weights)
        return loss + l2 / 2 * float(w @ w), (gradient.ravel()[where] + l2 * w) * unit

    found = minimize(
        objective,
        np.zeros(len(where)),
        jac=True,
        method="L-BFGS-B",
        callback=lambda intermediate_result: report(weights, intermediate_result.fun),
        options={"maxiter": iterations, "maxcor": 6, "ftol": 1e-9},
    )
    weights.ravel()[where] = found.x * unit
    return weights
