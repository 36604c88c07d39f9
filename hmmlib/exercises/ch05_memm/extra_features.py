"""The check for `extra_features`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import chain, repeat
from math import isfinite
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from hmmlib.aliases import Tag, Word
from hmmlib.checks.attempt import call_each
from hmmlib.checks.compare import brief
from hmmlib.checks.exercise import Case, Exercise, Function, Symptom
from hmmlib.checks.outputs import Value
from hmmlib.corpora import Corpus, load_corpus
from hmmlib.exercises.ch05_memm.token_features import PAST_THE_END, TOKEN, by_token, token_features
from hmmlib.models.maxent import MaxEntTagger
from hmmlib.textbook.metrics import accuracy, known_unknown_accuracy
from hmmlib.textbook.spelling import shape
from hmmlib.training.feature_templates import spelling_features, window_features

MOST_FEATURES = 50  # one token may have this many features, which keeps training quick
_NUMBER = (int, float, np.bool_, Real)  # Real is slow to test, so it comes last
Described = tuple[tuple[tuple[str, float], ...], ...]  # each token's (name, value) pairs


class Slip(NamedTuple):
    """A dev token that was tagged wrongly."""

    gold: Tag
    guess: Tag
    words: list[Word]
    i: int
    known: bool


class Trial(NamedTuple):
    """Accuracy on the dev set in per cent, and the errors."""

    overall: float
    unknown: float
    slips: list[Slip]


class NotFeatures(ValueError):
    """A feature function returned something else."""


def trial(extra: Function) -> Trial:
    """Train the check's small tagger on the starting set and `extra(words, i)`, and test it."""
    return _trained(_describe(extra))


@cache
def _data() -> tuple[Corpus, Corpus]:
    """So little to train on that a third of the dev tokens are unknown, and features matter."""
    return load_corpus("builtin", "train", "xpos")[::3], load_corpus("builtin", "dev", "xpos")


def _sentences() -> Iterator[list[Word]]:
    return chain.from_iterable(corpus.words for corpus in _data())


def _pairs(found: Any) -> tuple[tuple[str, float], ...]:
    """One token's features in a standard form, whatever their order and container."""
    if isinstance(found, str) or not hasattr(found, "__iter__"):
        raise NotFeatures(f"The result is {brief(found)}, not a list of names or a dict.")
    on = {}
    for name, value in found.items() if hasattr(found, "items") else zip(found, repeat(1)):
        if not isinstance(name, str):
            raise NotFeatures(f"A feature's name must be a string, not {brief(name)}.")
        if not (isinstance(value, _NUMBER) and isfinite(value)):
            raise NotFeatures(f"The value of {name!r} is {brief(value)}, not a finite number.")
        if value:
            on[name] = float(value)
    if len(on) > MOST_FEATURES:
        raise NotFeatures(f"One token has {len(on)} features, and the limit is {MOST_FEATURES}.")
    return tuple(sorted(on.items()))


def _describe(extra: Function) -> Described:
    """The extra features of every token of train, and then of dev."""
    tokens = []
    for sentences in _batches():
        calls = [(list(words), i) for words in sentences for i in range(len(words))]
        try:
            tokens += [_pairs(found) for found in call_each(extra, calls)]
        except Exception:
            _raise_at_the_token(extra, sentences)
            raise
    return tuple(tokens)


def _batches() -> list[list[list[Word]]]:
    sentences = list(_sentences())
    return [sentences[first : first + 25] for first in range(0, len(sentences), 25)]


def _raise_at_the_token(extra: Function, sentences: list[list[Word]]) -> None:
    """Go through sentences again a token at a time, to say where the error arises."""
    for words in sentences:
        for i in range(len(words)):
            try:
                _pairs(extra(list(words), i))
            except Exception as error:
                error.args = (f"{error} (at i = {i} in {' '.join(words)!r})",)
                raise error from None


@lru_cache(8)
def _trained(extras: Described) -> Trial:
    (train, dev), remaining = _data(), iter(extras)
    features = {
        tuple(words): [token_features(words, i) | dict(next(remaining)) for i in range(len(words))]
        for words in _sentences()
    }
    model = MaxEntTagger(lambda words: features[tuple(words)], epochs=4, learning_rate=0.5)
    with np.errstate(all="ignore"):  # enormous values overflow, and simply score badly
        guesses = model.fit(train.words, train.tags).predict(dev.words)
    known = train.vocabulary
    slips = [
        Slip(gold, guess, words, i, words[i] in known)
        for words, *tags in zip(dev.words, dev.tags, guesses)
        for i, (gold, guess) in enumerate(zip(*tags))
        if gold != guess
    ]
    _, unknown = known_unknown_accuracy(dev.words, dev.tags, guesses, known)
    return Trial(100 * accuracy(dev.tags, guesses), 100 * unknown, slips)


@cache
def _starting() -> Trial:
    return trial(lambda words, i: [])


def extra_features(words: Sequence[Word], i: int) -> list[str]:
    """One of many sets that are good enough."""
    return [f"ending={words[i][-2:].lower()}", f"shape={shape(words[i])}"]


@cache
def _reference_features() -> Described:
    return _describe(extra_features)


@cache
def _example(known: bool) -> tuple[list[Word], int]:
    """A known or an unknown word, in a short sentence, that the starting set gets wrong."""
    slips = (slip for slip in _starting().slips if slip.known == known)
    slip = min(slips, key=lambda slip: abs(len(slip.words) - 6))
    return slip.words, slip.i


@dataclass(frozen=True)
class _Goal:
    """A gain to be made on the dev set.

    A failed check shows arguments that the learner can call their function on. So the goal's
    case is one token that the starting set gets wrong, and `_drive` knows the goal by it.
    """

    measure: str
    words: str
    points: float

    def example(self) -> tuple[list[Word], int]:
        return _example(known=self.measure == "overall")

    def cases(self, rng: np.random.Generator) -> list[Case]:
        on_dev = Case(f"{self.words} of the dev set", self.example())
        return [*by_token("I", "Prices rose 4 %")(rng), on_dev]


_GOALS = [_Goal("overall", "all words", 2.5), _Goal("unknown", "the unknown words", 5)]


@dataclass(frozen=True, repr=False)
class _Entry:
    """What a feature function gave: something unusable, or its features for a goal."""

    complaint: str | None = None
    goal: _Goal | None = None
    extras: Described = ()

    def __repr__(self) -> str:
        return f"<{self.complaint or f'the features of {len(self.extras):,} tokens'}>"


def _drive(function: Function, words: list[Word], i: int) -> _Entry:
    """Only the learner's code runs on the clock. The judge does the training."""
    goal = next((goal for goal in _GOALS if goal.example() == (words, i)), None)
    try:
        _pairs(function(words, i))
        if goal is None:
            return _Entry()
        extras = _reference_features() if function is extra_features else _describe(function)
        return _Entry(None, goal, extras)
    except NotFeatures as error:
        return _Entry(str(error))


def _judge_gain(args: tuple[Any, ...], got: _Entry, expected: _Entry) -> str | None:
    if got.goal is None:
        return got.complaint
    before, after = (getattr(t, got.goal.measure) for t in (_starting(), _trained(got.extras)))
    if after - before >= got.goal.points:
        return None
    return (
        f"Your features change the accuracy by {after - before:+.2f} points, and you need "
        f"{got.goal.points:+g}. The input below is one token that the starting set gets wrong."
    )


class _Accuracies(Value):
    def show(self, got: _Entry, expected: _Entry) -> list[str]:
        if got.goal is None:
            return []
        rows = {"starting set": _starting(), "with yours": _trained(got.extras)}
        lines = [f"{name:14}{t.overall:8.1f}%{t.unknown:14.1f}%" for name, t in rows.items()]
        return [f"{'':14}{'all words':>9}{'unknown words':>15}", *lines]


def _nothing_new(args: tuple[Any, ...], got: _Entry, expected: _Entry) -> bool:
    old = (token_features(words, i) for words in _sentences() for i in range(len(words)))
    return bool(got.extras) and all(dict(new).keys() <= f.keys() for new, f in zip(got.extras, old))


def _seldom_shared(args: tuple[Any, ...], got: _Entry, expected: _Entry) -> bool:
    """Do most unknown dev words have features, but none that training has seen?"""
    train, dev = _data()
    seen = {name for token in got.extras[: train.n_tokens] for name, _ in token}
    known, tokens = train.vocabulary, zip(chain(*dev.words), got.extras[train.n_tokens :])
    unseen = [bool(f) and seen.isdisjoint(dict(f)) for word, f in tokens if word not in known]
    return sum(unseen) > 0.8 * len(unseen)


EXTRA_FEATURES = Exercise(
    "extra_features",
    extra_features,
    TOKEN,
    _Accuracies("the features"),
    {goal.measure: goal.cases for goal in _GOALS},
    [
        PAST_THE_END,
        Symptom(
            "not in the form of features",
            lambda args, got, expected: got.complaint,
            'Return a list of names, such as ["hyphen"], or a dict of names and numbers, such as '
            '{"vowels": 0.4}. A token with no extra features gets an empty one.',
        ),
        Symptom(
            "nothing new",
            _nothing_new,
            "You add nothing that the starting set lacks, so the model is the same as before.",
        ),
        Symptom(
            "features too specific",
            _seldom_shared,
            "On unknown words, hardly any of your features was ever seen in training, so they "
            "have no weights. What does a new word share with words that the model knows?",
        ),
    ],
    forbids=[spelling_features, window_features],
    judge=_judge_gain,
    drive=_drive,
    hint="Read the commonest errors. If you had never met those words, which of their letters "
    "would tell you the tag?",
    seconds=5,
    too_slow="It is called for each of some 5,500 tokens, so each call has to be quick.",
)

EXERCISES = [EXTRA_FEATURES]
