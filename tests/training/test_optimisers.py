"""Finishing, which reuses or frees training's memory, gives the weights that a copy would."""

import numpy as np
import pytest

from hmmlib.training.optimisers import AdaGrad, Descent


@pytest.mark.parametrize("average", [False, True])
@pytest.mark.parametrize("n_rows", [1, 9001])
@pytest.mark.parametrize("adaptive", [False, True])
def test_finish_equals_result(adaptive, n_rows, average):
    rng, shape = np.random.default_rng(0), (n_rows, 3)
    descent = (
        AdaGrad(shape, 0.1, np.ones(n_rows), average)
        if adaptive
        else Descent(shape, 0.1, 0.9, average)
    )
    for _ in range(3):
        descent.step(np.arange(n_rows), lambda w: rng.normal(size=w.shape).astype(w.dtype))
    expected = descent.result()
    assert expected.all() and np.array_equal(descent.finish(), expected)
