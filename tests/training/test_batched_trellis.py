"""The batched trellis against the plain one."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import hmmlib
from hmmlib.training import trellis as batched
from hmmlib.training.batch import Batch
from tests.support import SCORE, tables


def assert_batch_agrees(start, trans, emits, stop):
    batch = Batch([len(emit) for emit in emits])
    packed = (start, trans, batch.pack(np.concatenate(emits)), stop)
    best = batched.path_scores(batch, *packed, batched.viterbi(batch, *packed))
    log_z, gammas, steps = batched.expectations(batch, *packed)
    xi_total = np.zeros_like(trans)
    for i, (emit, gamma) in enumerate(zip(emits, batch.unpack(gammas))):
        if len(emit):
            assert best[i] == approx(hmmlib.viterbi(start, trans, emit, stop)[1])
            assert log_z[i] == approx(hmmlib.forward(start, trans, emit, stop)[1], abs=1e-9)
        if len(emit) and log_z[i] > -np.inf:
            expected, xi = hmmlib.posteriors(start, trans, emit, stop)
            np.testing.assert_allclose(gamma, expected, atol=1e-8)
            xi_total += xi.sum(axis=0)
    np.testing.assert_allclose(steps, xi_total, atol=1e-6)


@given(st.data(), st.integers(1, 3), st.lists(st.integers(0, 5), min_size=1, max_size=5))
@pytest.mark.parametrize("elements", [SCORE, st.floats(-3, 3), st.floats(-2000, 2000)])
def test_the_batched_trellis_equals_the_plain_one(elements, data, k, lengths):
    def draw(*shape):
        return data.draw(tables(*shape, elements=elements))

    assert_batch_agrees(draw(k), draw(k, k), [draw(n, k) for n in lengths], draw(k))


def test_the_batched_trellis_on_more_sentences_than_fit_in_a_cache():
    rng = np.random.default_rng(0)
    emits = [rng.normal(size=(rng.integers(1, 4), 60)) * 4 for _ in range(1100)]
    assert_batch_agrees(rng.normal(size=60), rng.normal(size=(60, 60)), emits, rng.normal(size=60))


def test_a_path_that_underflows_when_scaled_and_then_wins_is_not_lost():
    emit = np.repeat([[0, -10.0], [-10, 0], [0, -10]], [100, 300, 100], axis=0)
    assert_batch_agrees(np.zeros(2), hmmlib.log(np.eye(2)), [emit, emit[:3]], np.zeros(2))


@pytest.mark.parametrize("seed", range(12))
def test_taking_a_few_previous_tags_at_a_time_changes_no_path(seed, monkeypatch):
    rng, k = np.random.default_rng(seed), 30
    batch = Batch(rng.integers(1, 6, size=200))
    scores = [rng.normal(size=s) * 3 for s in (k, (k, k), (len(batch.row), k), k)]
    scores[2] *= 5
    for table in scores:
        table[rng.random(table.shape) < [0, 0.1, 0.9][seed % 3]] = -np.inf
    scores = [table.round() for table in scores] if seed % 2 else scores
    whole = batched.viterbi(batch, *scores)
    monkeypatch.setattr(batched, "_SUMS_AT_ONCE", 20_000)
    assert np.array_equal(whole, batched.viterbi(batch, *scores))


def test_viterbi_leaves_numpys_buffer_as_it_was():
    before = np.getbufsize()
    batched.viterbi(Batch([2]), np.zeros(2), np.eye(2), np.eye(2), np.zeros(2))
    assert np.getbufsize() == before


def test_tokens_may_share_rows_of_emission_scores():
    rng, batch, rows = np.random.default_rng(0), Batch([1, 3, 2]), np.array([0, 1, 0, 1, 1, 0])
    start, trans, emit, stop = (rng.normal(size=shape) for shape in (3, (3, 3), (2, 3), 3))
    shared = batched.expectations(batch, start, trans, emit, stop, rows=rows)
    for one, other in zip(shared, batched.expectations(batch, start, trans, emit[rows], stop)):
        np.testing.assert_allclose(one, other)
