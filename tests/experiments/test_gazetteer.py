"""Looking names up, and using the matches as features."""

import pytest

import hmmlib
from hmmlib.experiments.gazetteer import Gazetteer, load_places

NAMES = Gazetteer(["New York", "new  york City", "York", "City Road", " "])


def test_a_span_matches_only_as_a_whole_and_in_any_case():
    assert len(NAMES) == 4
    assert ["NEW", "york"] in NAMES and "New York" in NAMES
    assert ["New"] not in NAMES and ["York", "City"] not in NAMES and [] not in NAMES


@pytest.mark.parametrize(
    ("sentence", "marks"),
    [("", ""), ("in New", "OO"), ("New York York", "BIB"), ("to New York City Road", "OBIIO")],
)
def test_the_leftmost_longest_name_wins(sentence, marks):
    assert NAMES.matches(sentence.split()) == list(marks)


def test_an_empty_list_matches_nothing_and_one_string_is_refused():
    assert Gazetteer([]).matches(["York"]) == ["O"]
    with pytest.raises(TypeError, match="list of names"):
        Gazetteer("York")


def test_the_places_load_without_their_comments():
    places = load_places()
    assert ["Rio", "de", "Janeiro"] in places and "Wellington" in places
    assert "regions and seas" not in places and "us" not in places


def test_a_span_feature_finds_a_listed_name_that_training_never_saw():
    places = load_places()
    phrases = ["sri lanka", "costa rica", "peru", "my aunt", "the shop", "work"]
    words = [["see", *phrase.split()] for phrase in phrases]
    tags = [
        hmmlib.spans_to_bio([(1, len(s), "LOC")] if s[1:] in places else [], len(s)) for s in words
    ]
    model = hmmlib.SemiMarkovCRF(
        lambda s: [["bias"]] * len(s), lambda s, a, b: [f"listed={s[a:b] in places}"], epochs=50
    ).fit(words, tags)
    found = model.predict([["see", "hong", "kong"], ["see", "king", "kong"]])
    assert found == [["O", "B-LOC", "I-LOC"], ["O", "O", "O"]]
