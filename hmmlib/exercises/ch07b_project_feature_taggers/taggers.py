"""`perceptron_tagger`, `crf_tagger` and `memm_tagger`: whole taggers, each marked in five steps."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from hmmlib.aliases import Rng
from hmmlib.checks.exercise import Case, Cases, Exercise, Function
from hmmlib.corpora import Corpus
from hmmlib.exercises.ch07b_project_feature_taggers import probes
from hmmlib.exercises.common import languages
from hmmlib.exercises.common.disguised_english import disguised, english, within
from hmmlib.exercises.common.whole_taggers import (
    Probe,
    Skill,
    as_function,
    most_sentences_right,
    tagger_exercise,
)
from hmmlib.models.crf import CRF
from hmmlib.models.memm import MEMM
from hmmlib.models.perceptron import StructuredPerceptron
from hmmlib.training.feature_templates import spelling_features, window_features, word_features

# A tagger may be this many points behind the library's. On so little text, sound settings differ by
# as much as 7.
POINTS = 8
#: The two functions that are allowed, those that they call, and the feature functions.
MAY_CALL = [
    *("viterbi", "viterbi_table", "backtrace"),
    *("posteriors", "forward", "backward", "logsumexp", "log"),
    *("feature_templates", "shape"),
]
ACCURACY = Skill(
    "not yet near the library's tagger",
    "Test your rival on the notebook's table for 'dogs bark': are its steps indexed [previous, "
    "next], and is each softmax over the next tag? Is every table updated, and does a feature that "
    "occurs twice in a sentence count twice? If so, look at the settings: 5 to 10 epochs, and for "
    "a gradient, a learning rate of 0.1 to 0.5.",
)


def perceptron_tagger(words: Any, tags: Any, features: Function) -> Function:
    return as_function(StructuredPerceptron(features, epochs=5, batch_size=1), words, tags)


def crf_tagger(words: Any, tags: Any, features: Function) -> Function:
    return as_function(CRF(features, l2=0.1, optimizer="lbfgs", epochs=30), words, tags)


def memm_tagger(words: Any, tags: Any, features: Function) -> Function:
    return as_function(MEMM(features, l2=0.1, optimizer="lbfgs", epochs=30), words, tags)


def runs(rng: Rng) -> Iterator[Case]:
    found = languages.any_sentence(rng)
    return (probe.case(about, word_features) for about, probe in found.items())


def _lenient(probe: Probe) -> Probe:
    return replace(probe, verdict=most_sentences_right)


def features(rng: Rng) -> Iterator[Case]:
    endings = _lenient(languages.endings(rng, copies=5))
    yield endings.case("unknown words that only endings can solve", spelling_features)
    yield probes.next_word(rng).case("a word that only the next word can solve", window_features)


def _context(rng: Rng) -> Case:
    probe = _lenient(languages.context(rng, copies=3))
    return probe.case("a language that only context can solve", word_features)


def whole_paths(rng: Rng) -> Iterator[Case]:
    yield _context(rng)
    late = _lenient(languages.hindsight(rng, n_tags=3, copies=4, places=[(1, 0), (2, 0)]))
    yield late.case("a language whose clues come late", word_features)


def normalised_paths(rng: Rng) -> Iterator[Case]:
    yield _context(rng)
    probe = probes.best_path(rng)
    yield probe.case("a language in which greedy decoding fails", word_features)


def _label_bias(rng: Rng, *, expected: bool) -> Case:
    probe = probes.label_bias(rng, expected=expected)
    return probe.case("a language that shows label bias", word_features)


def _easy(rng: Rng, *, learned: bool) -> Case:
    probe = probes.easy_sentences(rng, learned=learned)
    return probe.case("a language that takes few mistakes to learn", word_features)


def as_a_perceptron(rng: Rng) -> Iterator[Case]:
    yield _label_bias(rng, expected=False)
    yield _easy(rng, learned=False)
    yield probes.noisy_tags(rng).case("a language with inconsistent tags", word_features)


def as_a_crf(rng: Rng) -> Iterator[Case]:
    yield _label_bias(rng, expected=False)
    yield _easy(rng, learned=True)


def as_an_memm(rng: Rng) -> Iterator[Case]:
    yield _label_bias(rng, expected=True)


def _short(text: Corpus, size: int) -> Corpus:
    """`size` sentences of at most 14 words, spread evenly through a corpus."""
    short = [m for m, sentence in enumerate(text.words) if len(sentence) <= 14]
    chosen = short[:: max(1, len(short) // size)][:size]
    return Corpus([text.words[m] for m in chosen], [text.tags[m] for m in chosen])


def _exercise(reference: Function, model: str, decoding: Cases, itself: Cases) -> Exercise:
    def accuracy(rng: Rng) -> Iterator[Case]:
        train, test = _short(english("train"), 45), _short(english("dev"), 70)
        probe = disguised(rng, ACCURACY, train, test, within(POINTS, model))
        yield probe.case("disguised English, against the library", spelling_features)

    return tagger_exercise(
        reference.__name__,
        reference,
        parts={
            "runs": runs,
            "features": features,
            "decoding": decoding,
            "model": itself,
            "accuracy": accuracy,
        },
        skills=[
            *(languages.RECALL, languages.INDEPENDENCE, languages.ENDINGS, probes.WINDOW),
            *(languages.CONTEXT, languages.HINDSIGHT, probes.BEST_PATH, probes.LOCAL),
            *(probes.GLOBAL, probes.AVERAGING, probes.MISTAKES_ONLY, probes.EVERY_SENTENCE),
            ACCURACY,
        ],
        takes=["features"],
        may_call=MAY_CALL,
        too_slow="Call `features` once for each sentence, before the first epoch. In an update, "
        "touch only the weights of the features that the sentence has. Five epochs are enough, and "
        "`hmmlib.viterbi` and `hmmlib.posteriors` are quicker than loops of your own.",
    )


EXERCISES = [
    _exercise(perceptron_tagger, "perceptron", whole_paths, as_a_perceptron),
    _exercise(crf_tagger, "CRF", whole_paths, as_a_crf),
    _exercise(memm_tagger, "MEMM", normalised_paths, as_an_memm),
]
