"""The check for `token_features`."""

from collections.abc import Sequence
from typing import Any

from hmmlib.aliases import Word
from hmmlib.checks.exercise import Case, Exercise, Function, Mistake, Symptom
from hmmlib.checks.outputs import Value

Features = dict[str, float]
TOKEN: dict[str, tuple[str, ...]] = {"words": (), "i": ()}


def token_features(words: Sequence[Word], i: int) -> Features:
    """The chapter's starting set of features for word i."""
    padded = ["START", *(word.lower() for word in words), "STOP"]
    before, word, after = padded[i : i + 3]
    names = ["bias", f"word={word}", f"prev={before}", f"next={after}"]
    if words[i][0].isupper():
        names.append("capital")
    return dict.fromkeys(names, 1.0) | {"length": len(words[i]) / 10}


def by_token(*sentences: str) -> Function:
    """Every token of these sentences."""
    return lambda rng: [
        Case(f"word {i} of {sentence!r}", (sentence.split(), i))
        for sentence in sentences
        for i in range(len(sentence.split()))
    ]


def _switched_on(features: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in features.items() if value != 0}


def _with(template: str, instead: Function) -> Function:
    """The starting set, but with `instead(words, i)` for the features of one template."""

    def solve(words: Sequence[Word], i: int) -> Features:
        right = token_features(words, i).items()
        return {k: v for k, v in right if not k.startswith(template)} | instead(words, i)

    return solve


PAST_THE_END = Symptom(
    "looks past the end",
    lambda args, got, expected: isinstance(got, IndexError),
    "You ask for a word or a letter that is not there. The last word has no next word, "
    "and a sentence or a word can be very short.",
)
TOKEN_FEATURES = Exercise(
    "token_features",
    token_features,
    TOKEN,
    Value("features", tidy=_switched_on),
    {
        "ordinary": by_token("Dogs bark", "I left York today", "The Thames froze over in January"),
        "edge": by_token(
            "Stop", "I had had enough", "NASA and McKay 's eBay bid : 42 !", "start Éire stop"
        ),
    },
    [
        Mistake(
            "first word wraps round",
            _with("prev=", lambda words, i: {f"prev={words[i - 1].lower()}": 1}),
            "At the first word, words[i - 1] is words[-1]: Python gives you the last word.",
        ),
        Mistake(
            "word not lower-cased",
            _with("word=", lambda words, i: {f"word={words[i]}": 1}),
            "You keep the word's capitals, so The and the would share nothing.",
        ),
        Mistake(
            "edges lower-cased",
            lambda *args: {name.lower(): value for name, value in token_features(*args).items()},
            "START and STOP keep their capitals, so that no real word can be taken for them.",
        ),
        Mistake(
            "capital tested after lower-casing",
            _with("capital", lambda words, i: {}),
            "Your capital feature is never on. Do you test the word after lower-casing it?",
        ),
        *(
            Mistake(
                "capital tested on the whole word",
                _with("capital", lambda words, i, test=test: {"capital": test(words[i])}),
                "You test the whole word for capitals. Only its first character matters.",
            )
            for test in (str.isupper, str.istitle)
        ),
        Mistake(
            "length not scaled",
            _with("length", lambda words, i: {"length": len(words[i])}),
            "Your length is the number of characters. It still has to be scaled.",
        ),
        Mistake(
            "length of the sentence",
            _with("length", lambda words, i: {"length": len(words) / 10}),
            "You measure the sentence. The feature is the length of the word.",
        ),
        Mistake(
            "position found by searching",
            lambda words, i: token_features(words, words.index(words[i])),
            "You describe the first occurrence of this word. Use the position that you are given.",
        ),
        Symptom(
            "word as a value",
            lambda args, got, expected: any(isinstance(value, str) for value in got.values()),
            "Every value must be a number. The word belongs in the feature's name.",
        ),
        PAST_THE_END,
    ],
    hint="Compare your names with the expected ones, character by character.",
)

EXERCISES = [TOKEN_FEATURES]
