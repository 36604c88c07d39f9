"""A whole tagger loses the step that its fault belongs to, and keeps the others."""

import pytest

import hmmlib
from hmmlib.checks import CheckFailed, check, last_failure
from hmmlib.checks.registry import find_exercise
from tests import answers
from tests.answers.ch03b_project_hmm_tagger import hmm_arrays

answers.load("ch03b")
answers.load("ch07b")


def wrong_answer(label):
    return next(answer for answer in answers.WRONG if answer.label == label)


def lost(name, function, parts):
    def fails(part):
        try:
            check(name, function, part, seed=2, hidden=True)
        except CheckFailed:
            return True
        return False

    return set(filter(fails, parts))


@pytest.mark.parametrize(
    ("label", "steps"),
    [
        ("hmm_dicts: later words cannot change a tag", {"decoding"}),
        ("hmm_dicts: one unseen event spoils the sentence", {"smoothing"}),
        ("hmm_dicts: previous tag not used", {"context", "decoding", "unknown"}),
        ("hmm_dicts: endings not used", {"unknown"}),
        ("crf_arrays: later words cannot change a tag", {"decoding", "model"}),
        ("memm_arrays: most probable path missed", {"decoding"}),
        ("memm_arrays: previous tag not used", {"decoding"}),
        ("perceptron_arrays: learns without a mistake", {"model"}),
    ],
)
def test_a_fault_loses_its_own_steps(label, steps):
    """The last step, accuracy, is left out: any fault may cost that too."""
    answer = wrong_answer(label)
    parts = list(find_exercise(answer.exercise).parts)[:-1]
    assert lost(answer.exercise, answer.function, parts) == steps


@pytest.mark.parametrize("name", ["perceptron_tagger", "crf_tagger", "memm_tagger"])
def test_the_three_feature_taggers_are_told_apart(name):
    for answer in answers.RIGHT:
        if answer.label in ("perceptron_arrays", "crf_arrays", "memm_arrays"):
            assert bool(lost(name, answer.function, ["model"])) == (answer.exercise != name)


def test_the_librarys_parts_may_not_stand_in_for_the_learners():
    def with_its_viterbi(words, tags):
        return hmmlib.viterbi([0], [[0]], [[0]], [0]) and hmm_arrays(words, tags)

    with pytest.raises(CheckFailed, match="calls the library's `viterbi`"):
        check("hmm_tagger", with_its_viterbi, "runs")
    with pytest.raises(CheckFailed, match="calls the library's `fit_transform`"):
        check("crf_tagger", lambda x, y, f: hmmlib.FeatureIndex(f).fit_transform(x), "runs")


def test_memorising_the_built_in_corpus_earns_nothing():
    whole = hmmlib.load_corpus("builtin", "train", "upos")
    by_heart = dict(zip(map(tuple, whole.words), whole.tags))

    def recite(words, tags):
        return lambda sentence: by_heart.get(tuple(sentence), tags[0][:1] * len(sentence))

    parts = find_exercise("hmm_tagger").parts
    assert lost("hmm_tagger", recite, parts) == set(parts)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda tag, words: [], "should return a function"),
        (lambda tag, words: words[0].reverse() or tag, "changed `words` or `tags`"),
        (lambda tag, words: lambda s: s.append("</s>") or tag(s), "changed the sentence"),
        (lambda tag, words: lambda s: " ".join(tag(s)), "should return a list of tags"),
        (lambda tag, words: lambda s: tag(s)[1:], "needs one tag for each word"),
        (lambda tag, words: lambda s: [0] * len(s), "0 is not one of the training tags"),
    ],
)
def test_a_tagger_of_the_wrong_form_is_told_why(spoil, cause):
    with pytest.raises(CheckFailed) as caught:
        check("hmm_tagger", lambda words, tags: spoil(hmm_arrays(words, tags), words), "runs")
    assert cause in " ".join(str(caught.value).split())
    assert caught.value.misconception is None


def test_a_failure_shows_a_sentence_and_can_be_run_again():
    greedy = wrong_answer("hmm_dicts: later words cannot change a tag").function
    with pytest.raises(CheckFailed) as caught:
        check("hmm_tagger", greedy, "decoding")
    failure = last_failure()
    tag = greedy(*failure.args)
    assert [tag(sentence) for sentence in failure.expected.sentences] == failure.got.tags
    [shown] = [line.split()[1:] for line in str(caught.value).split("\n") if "  words    " in line]
    assert shown in failure.expected.sentences

    with pytest.raises(CheckFailed) as caught:
        check("hmm_tagger", greedy, "decoding", hidden=True)
    assert shown[0] not in str(caught.value).split()
