"""The batched trellis: greedy, Viterbi and forward-backward on many sentences at once.

It gives the answers of `hmmlib.textbook.trellis`. Here `emit` is (N, K), for the N packed tokens
of a `Batch`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmmlib.aliases import Floats, Ints, Scores
from hmmlib.textbook import trellis
from hmmlib.training.batch import Batch

_TINY = 1e-100  # a product of three numbers above this cannot underflow
_SUMS_AT_ONCE = 250_000  # this many floats stay in a processor's cache
_BUFFER = 1024  # with its usual, larger buffer, NumPy copies each row before it adds to it


class Expectations(NamedTuple):
    """What forward-backward finds out about a batch."""

    log_z: Floats  # one for each sentence
    gamma: Floats  # (N, K), packed
    steps: Floats  # (K, K): xi, summed over all positions of all sentences


def path_scores(
    batch: Batch, start: Scores, trans: Scores, emit: Scores, stop: Scores, tags: Ints
) -> Floats:
    """The score of each sentence's path in the packed `tags`."""
    scores = emit[np.arange(len(tags)), tags]
    scores[batch.first] += start[tags[batch.first]]
    scores[batch.later] += trans[tags[batch.earlier], tags[batch.later]]
    scores[batch.last] += stop[tags[batch.last]]
    return batch.totals(scores)


def greedy(batch: Batch, start: Scores, trans: Scores, emit: Scores, stop: Scores) -> Ints:
    """The greedy path of every sentence, as packed tags (N,)."""
    tags = np.empty(len(emit), dtype=np.intp)
    tags[batch.first] = (start + emit[batch.first]).argmax(axis=1)
    for before, here in batch.steps:
        tags[here] = (trans[tags[before]] + emit[here]).argmax(axis=1)
    return tags


def viterbi(batch: Batch, start: Scores, trans: Scores, emit: Scores, stop: Scores) -> Ints:
    """The best path of every sentence, as packed tags (N,).

    Going forward only maxima are kept. The one argmax that each word needs is found on the way
    back, which is cheaper than storing K backpointers for it.
    """
    delta = emit.copy()
    delta[batch.first] += start
    with np.errstate():  # leaving this block restores the size of NumPy's buffer
        np.setbufsize(_BUFFER)
        for before, here in batch.steps:
            delta[here] += _best_arrivals(delta[before], trans)

    tags = np.empty(len(emit), dtype=np.intp)
    tags[batch.last] = (delta[batch.last] + stop).argmax(axis=1)
    into = trans.T.copy()  # [next, previous]
    for before, here in reversed(batch.steps):
        tags[before] = (delta[before] + into.take(tags[here], axis=0)).argmax(axis=1)
    return tags


def _best_arrivals(delta: Scores, trans: Scores) -> Scores:
    """max over s of delta[b, s] + trans[s, t], for each sentence b and tag t."""
    delta = delta.T.copy()  # the sentences go last, because NumPy is quickest along long rows
    size = _SUMS_AT_ONCE // delta.size + 1  # this many previous tags give sums indexed [s, t, b]
    best = (delta[:size, None, :] + trans[:size, :, None]).max(axis=0)
    for some in (slice(s, s + size) for s in range(size, len(trans), size)):
        np.maximum(best, (delta[some, None, :] + trans[some, :, None]).max(axis=0), out=best)
    return best.T


def most_gained(trans: Scores) -> Scores:
    """[leader, s]: the most that one step can favour the previous tag s over the leader."""
    with np.errstate(invalid="ignore"):  # where neither can go, -inf - -inf, nothing is gained
        gains = [np.fmax.reduce(trans - row, axis=1, initial=-np.inf) for row in trans]
    return np.array(gains) + 1e-6  # rounding must never rule a tag out


def expectations(
    batch: Batch, start: Scores, trans: Scores, emit: Scores, stop: Scores, rows: Ints | None = None
) -> Expectations:
    """Forward-backward. An impossible sentence gets log_z = -inf, and zeros elsewhere.

    It runs on probabilities rescaled at every word, so that a step is a matrix product.
    Sentences on which that could underflow are redone in log space.
    With `rows`, the tokens' scores are `emit[rows]`.
    """
    if rows is not None:
        emit = emit[rows]
    weight = emit.copy()
    weight[batch.first] += start
    weight[batch.last] += stop
    ones = np.ones(len(start))  # NumPy sums short rows faster as a product with ones
    top = trans.max() if trans.max() > -np.inf else 0.0
    with np.errstate(all="ignore"):
        shift = weight[np.arange(len(weight)), weight.argmax(axis=1)]  # quicker than `max`
        weight -= shift[:, None]
        step = np.exp(trans - top)
        # While every tag can follow every other, a path that underflows could never catch up.
        fragile = not step.min() > _TINY
        unsafe = _faint(weight) | _faint(trans - top).any() if fragile else False
        np.exp(weight, out=weight)

        alpha, scale = np.empty_like(weight), np.empty(len(weight))
        for before, here in [(None, batch.first), *batch.steps]:
            arriving = weight[here] if before is None else (alpha[before] @ step) * weight[here]
            scale[here] = arriving @ ones
            np.divide(arriving, scale[here, None], out=alpha[here])
        if fragile:
            unsafe |= _faint(np.log(alpha))

        # Going back, alpha turns into gamma, and weight into weight · beta / scale.
        steps = np.zeros_like(step)
        weight /= scale[:, None]
        for before, here in reversed(batch.steps):
            steps += alpha[before].T @ weight[here]
            beta = weight[here] @ step.T
            alpha[before] *= beta
            weight[before] *= beta
        log_z = batch.totals(np.log(scale) + shift) + np.maximum(batch.lengths - 1, 0) * top
        redo = batch.totals(unsafe | ~np.isfinite(alpha @ ones)) > 0
    if redo.any():
        return _redone(batch, start, trans, emit, stop, redo)
    return Expectations(log_z, alpha, steps * step)


def _faint(scores: Scores) -> NDArray[np.bool_]:
    """Which rows hold a score that is possible, but too small to multiply safely?"""
    return ((scores > -np.inf) & (scores < np.log(_TINY))).any(axis=1)


def _redone(
    batch: Batch, start: Scores, trans: Scores, emit: Scores, stop: Scores, redo: NDArray[np.bool_]
) -> Expectations:
    """`expectations`, with the sentences marked in `redo` run through the plain trellis."""
    log_z, gamma, steps = np.zeros(len(redo)), np.zeros_like(emit), np.zeros_like(trans)
    safe = ~redo[batch.sentence]
    if safe.any():
        rest = Batch(np.where(redo, 0, batch.lengths))  # its rows keep their order
        log_z, gamma[safe], steps = expectations(rest, start, trans, emit[safe], stop)
    for s in np.flatnonzero(redo):
        rows = batch.row[batch.ends[s] - batch.lengths[s] : batch.ends[s]]
        _, log_z[s] = trellis.forward(start, trans, emit[rows], stop)
        if log_z[s] > -np.inf:
            gamma[rows], xi = trellis.posteriors(start, trans, emit[rows], stop)
            steps += xi.sum(axis=0)
    return Expectations(log_z, gamma, steps)
