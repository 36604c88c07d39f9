"""Numbering features: the window's, and dropping the rare ones."""

import numpy as np
import pytest

import hmmlib
from hmmlib.models import linear
from hmmlib.training.feature_templates import WINDOW_PARTS, Bundle, window_parts


def test_the_window_is_numbered_as_any_other_function_would_be():
    words = hmmlib.load_corpus("builtin", "dev").words
    quick = hmmlib.FeatureIndex(hmmlib.window_features)
    plain = hmmlib.FeatureIndex(lambda sentence: hmmlib.window_features(sentence))
    for method, text in [
        ("fit_transform", words[:20]),
        ("transform", [*words[15:30], [], ["Zoë"], [""]]),
        ("transform", []),
    ]:
        one, other = (getattr(index, method)(text).toarray() for index in (quick, plain))
        assert np.array_equal(one, other) and one.dtype == float
    assert quick.names == plain.names


def test_the_window_of_a_word_and_its_parts():
    sentence = ["The", "old", "man"]
    parts = list(window_parts(sentence))[1]
    spelling = Bundle(hmmlib.spelling_features(["old"])[0])
    assert len(parts) == WINDOW_PARTS and parts == (
        spelling,
        "lower[-2]=<edge>",
        ("lower[-1]=the", "shape[-1]=Xx", "suffix[-1]=the"),
        ("lower[+1]=man", "shape[+1]=x", "suffix[+1]=man"),
        "lower[+2]=<edge>",
        "pair[-1]=the old",
        "pair[+1]=old man",
        ("shapes=Xx x x", "case=x", "case[-1]=Xx", "case[+1]=xx", "case[mixed]=x"),
    )


def test_features_seen_once_are_dropped_only_from_a_large_set_or_on_request(monkeypatch):
    words, tags = [["a", "once", "b"], ["b", "a"]], [["X", "Y", "Y"], ["Y", "X"]]

    def names(**settings):
        model = hmmlib.StructuredPerceptron(hmmlib.word_features, **settings).fit(words, tags)
        assert model.predict(words[1:]) == tags[1:]
        return model.index_.names

    every = ["bias", "word=a", "word=once", "word=b"]
    assert names() == every and names(min_count=2) == ["bias", "word=a", "word=b"]
    monkeypatch.setattr(linear, "MANY_FEATURES", 3)
    assert names() == every
    monkeypatch.setattr(linear, "MANY_WEIGHTS", 7)
    assert names() == names(min_count=2) and names(min_count=1) == every
    with pytest.raises(ValueError, match="min_count must be at least 1"):
        names(min_count=0)


def test_dropping_features_keeps_the_values_of_the_rest():
    index = hmmlib.FeatureIndex(
        lambda s: [{word: i + 1, f"own {word}{i}": 9} for i, word in enumerate(s)]
    )
    assert index.fit_compact([["a", "c", "a"]], 2).toarray().tolist() == [[1], [0], [3]]
