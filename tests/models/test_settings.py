"""A fitted feature tagger records in `settings_` what its corpus decided."""

import pickle

import numpy as np
import pytest

import hmmlib
from hmmlib import CRF, MEMM, MaxEntTagger, StructuredPerceptron, StructuredSVM, word_features
from hmmlib.models import linear

WORDS, TAGS = [["a", "b", "c"], ["b", "a"]] * 125, [["X", "Y", "Z"], ["Y", "X"]] * 125
SMALL = {"min_count": 1, "epochs": 15, "batch_size": 3}


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (StructuredPerceptron(), SMALL),
        (MaxEntTagger(), SMALL | {"batch_size": 32}),
        (MEMM(min_count=2, epochs=1, batch_size=7), {"min_count": 2, "epochs": 1, "batch_size": 7}),
        (StructuredSVM(), SMALL | {"batch_size": 32}),
        (CRF(), SMALL | {"init": "zero", "initial_squares": 0.03}),
        (CRF(init="zero"), SMALL | {"init": "zero", "initial_squares": 0.001}),
        (CRF(init="hmm"), SMALL | {"init": "hmm", "initial_squares": 0.001}),
        (CRF(optimizer="sgd"), SMALL),
        (CRF(optimizer="lbfgs"), {"min_count": 1, "epochs": 100}),
    ],
    ids=repr,
)
def test_the_values_used_are_recorded_and_the_arguments_stay_as_given(model, expected):
    given = model.get_params()
    assert model.fit(WORDS, TAGS).settings_ == expected
    assert model.get_params() == given
    assert pickle.loads(pickle.dumps(model)).settings_ == expected


def test_each_fit_chooses_afresh():
    model = CRF(word_features).fit(WORDS * 160, TAGS * 160)  # 100,000 tokens
    large = {"epochs": 8, "batch_size": 64, "init": "hmm", "initial_squares": 0.001}
    assert model.settings_ == SMALL | large and len(model.history_) == 8
    assert model.fit(WORDS, TAGS).settings_ == SMALL | {"init": "zero", "initial_squares": 0.03}
    assert model.fit([["a", "b", "c"]], [["O", "O", "X"]]).settings_["init"] == "hmm"


def test_the_recorded_values_give_the_same_model(train, monkeypatch):
    monkeypatch.setattr(linear, "MANY_FEATURES", 3)
    monkeypatch.setattr(linear, "MANY_WEIGHTS", 3)
    chosen = StructuredPerceptron(word_features).fit(train.words[:120], train.tags[:120])
    assert chosen.settings_ == {"min_count": 2, "epochs": 15, "batch_size": 2}
    monkeypatch.undo()
    given = StructuredPerceptron(word_features, **chosen.settings_)
    given.fit(train.words[:120], train.tags[:120])
    assert np.array_equal(given.weights_.stacked(), chosen.weights_.stacked())


def test_a_model_that_was_pickled_without_them_predicts_and_refits():
    model = CRF().fit(WORDS, TAGS)
    expected = vars(model).pop("settings_")
    model = pickle.loads(pickle.dumps(model))
    assert model.predict(WORDS) == TAGS and model.fit(WORDS, TAGS).settings_ == expected


def test_nothing_is_chosen_for_a_crf_built_from_an_hmm():
    assert CRF.from_hmm(hmmlib.HMM().fit(WORDS, TAGS)).settings_ == {}
