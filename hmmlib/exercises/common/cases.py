"""Small things from which any exercise's cases are made."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from hmmlib.aliases import Floats, Rng


def counted(n: int, thing: str) -> str:
    return f"{n} {thing}" if n == 1 else f"{n} {thing}s"


def pick(rng: Rng, options: Iterable[Any], n: int) -> list[Any]:
    """`n` draws with replacement, as Python's own types."""
    listed = list(options)
    return [listed[i] for i in rng.integers(len(listed), size=n)]


def distributions(rng: Rng, *shape: int, parts: int = 100) -> Floats:
    """Random probabilities over the last axis, none 0, in whole `parts` to be easy to read."""
    m = shape[-1]
    return (1 + rng.multinomial(parts - m, rng.dirichlet(np.ones(m), shape[:-1]))) / parts
