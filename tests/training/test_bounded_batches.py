"""Cutting a corpus into bounded batches changes no result, and bounds the memory."""

import threading
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hmmlib
from hmmlib.training import batch

TRAIN = hmmlib.load_corpus("builtin", "train")[:120]


def whole_and_cut(monkeypatch, work):
    whole = work()
    monkeypatch.setattr(batch, "MAX_CELLS", 3000)
    assert len(batch.groups_of_like_length(batch.lengths_of(TRAIN.words), 17)) > 5
    return whole, work()


@pytest.mark.parametrize(
    "model",
    [hmmlib.HMM(), hmmlib.TrigramHMM(), hmmlib.MEMM(epochs=1), hmmlib.CRF(epochs=1)]
    + [hmmlib.MaxEntTagger(direction="backward", epochs=1)],
    ids=repr,
)
def test_decoding(model, monkeypatch):
    model.fit(TRAIN.words[:60], TRAIN.tags[:60])
    whole, cut = whole_and_cut(monkeypatch, lambda: model.predict([[], *TRAIN.words]))
    assert whole == cut and hmmlib.accuracy(TRAIN.tags, cut[1:]) > 0.6


@pytest.mark.parametrize("allowed", [0, 1])
def test_an_hmm_decodes_alike_where_threads_cannot_start(allowed, monkeypatch):
    model = hmmlib.HMM().fit(TRAIN.words[:60], TRAIN.tags[:60])
    whole, threaded = whole_and_cut(monkeypatch, lambda: model.predict(TRAIN.words))
    start, attempts = threading.Thread.start, []

    def start_or_refuse(thread):
        attempts.append(thread)
        if len(attempts) > allowed:
            raise RuntimeError("can't start new thread")
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", start_or_refuse)
    assert model.predict(TRAIN.words) == threaded == whole and attempts


def test_batches_come_back_in_order_whichever_finishes_first(monkeypatch):
    monkeypatch.setattr(batch, "MAX_CELLS", 1)
    last_is_done = threading.Event()

    def work(layout, tokens):
        if len(tokens) == 1:
            assert last_is_done.wait(60)
        if len(tokens) == 3:
            last_is_done.set()
        return tokens.tolist()

    assert batch.map_batches(work, np.array([3, 1, 2]), 1) == [[3], [4, 5], [0, 1, 2]]


@pytest.mark.parametrize("hard", [False, True])
def test_em(hard, monkeypatch):
    whole, cut = whole_and_cut(
        monkeypatch, lambda: hmmlib.HMM().fit_em([[], *TRAIN.words], 2, tags=5, hard=hard)
    )
    assert_allclose(whole.history_, cut.history_)
    assert_allclose(whole.tables_.emission, cut.tables_.emission)


def test_an_impossible_sentence_is_named_by_its_place_in_the_corpus(monkeypatch):
    monkeypatch.setattr(batch, "MAX_CELLS", 20)
    model = hmmlib.estimate(hmmlib.Tables(*map(np.ones, [2, (2, 2), (2, 3), 2])))
    model.emission[:, 2] = -np.inf
    with pytest.raises(ValueError, match="sentence 3 is impossible"):
        hmmlib.em_step(model, [[0] * 9, [1] * 5, [0], [1, 2, 0], [1] * 2])


@pytest.mark.parametrize("all_pairs", [True, False])
def test_lbfgs(all_pairs, monkeypatch):
    def weights():
        model = hmmlib.CRF(hmmlib.word_features, 1.0, "lbfgs", 5, all_pairs=all_pairs)
        return model.fit(TRAIN.words, TRAIN.tags).weights_.stacked()

    assert_allclose(*whole_and_cut(monkeypatch, weights), atol=1e-8)


def test_em_and_decoding_hold_no_table_for_the_whole_corpus(monkeypatch):
    monkeypatch.setattr(batch, "MAX_CELLS", 30_000)
    model, words = (
        hmmlib.HMM().fit(TRAIN.words, TRAIN.tags).fit_em(TRAIN.words, 1),
        TRAIN.words * 60,
    )
    tracemalloc.start()
    try:
        model.fit_em(words, 1).predict(words)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 60 * TRAIN.n_tokens * len(model.tags_) * 8 / 2
