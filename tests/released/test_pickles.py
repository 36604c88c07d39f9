"""The taggers that each release pickled still predict as they did."""

import pytest

from tests.released.make_fixtures import TAGGERS
from tests.released.support import dev_sentences, each_tagger, refitted, stored_tagger, unpacked


@each_tagger
@pytest.mark.parametrize("release", ["b69d44a", "c5daf8b"])
def test_a_pickled_tagger_predicts_as_it_did_and_so_does_a_new_one(tmp_path, release, name):
    model, expected = stored_tagger(unpacked(release, tmp_path / "released"), name)
    assert model.predict(dev_sentences()) == expected
    if name in TAGGERS:
        assert refitted(model).predict(dev_sentences()) == expected
