"""The check for `compare_models`."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from hmmlib.aliases import Rng
from hmmlib.checks.exercise import Case, Exercise, Function, Mistake, Symptom
from hmmlib.checks.outputs import Value
from hmmlib.corpora import Corpus
from hmmlib.exercises.common.cases import counted
from hmmlib.experiments.comparison import compare_models
from hmmlib.models.hmm import HMM
from hmmlib.models.most_frequent_tag import MostFrequentTag
from hmmlib.models.tagger import Tagger


class _ShownCorpus(Corpus):
    """A corpus so small that a message can show it."""

    def __repr__(self) -> str:
        pairs = (zip(*sentence) for sentence in zip(self.words, self.tags))
        return f"<{' | '.join(' '.join(map('/'.join, sentence)) for sentence in pairs)}>"


def _corpus(rng: Rng, lengths: list[int], tags: str) -> Corpus:
    words, labels = ([rng.choice(list(s), n).tolist() for n in lengths] for s in ("abc", tags))
    return _ShownCorpus(words, labels)


def _contests(*settings: tuple[int, list[int], str]) -> Function:
    def generate(rng: Rng) -> Iterator[Case]:
        for n_models, lengths, tags in settings:
            models = [("baseline", MostFrequentTag()), ("HMM", HMM(0.5, None))][:n_models]
            corpora = _corpus(rng, [3, 4, 3], "NV"), _corpus(rng, lengths, tags)
            about = f"{counted(n_models, 'model')}, test lengths {lengths}"
            if len(tags) > 2:
                about += ", a new tag"
            yield Case(about, (dict(models), *corpora))

    return generate


def _reported_as(change: Function) -> Function:
    """Each model's errors replaced by `change(errors, lengths)`."""

    def solve(models: Mapping[str, Tagger], train: Corpus, test: Corpus) -> dict[str, Any]:
        lengths = np.array([len(sentence) for sentence in test.words])
        return {name: change(e, lengths) for name, e in compare_models(models, train, test).items()}

    return solve


COMPARE_MODELS = Exercise(
    "compare_models",
    compare_models,
    {"models": (), "train": (), "test": ()},
    Value("errors"),
    {
        "ordinary": _contests(*[(1, [2, 3], "NV")] * 2, *[(2, [4, 2, 5], "NV")] * 4),
        "edge": _contests(
            (0, [2], "NV"), *[(2, [1], "NV"), (2, [3, 3], "NVD"), (2, [1, 12, 1, 1], "NV")] * 2
        ),
    },
    [
        Mistake(
            "trained on the test set",
            lambda models, train, test: compare_models(models, test, test),
            "You fit the models to the test set. They must never see its tags.",
        ),
        Mistake(
            "scored on the training set",
            lambda models, train, test: compare_models(models, train, train),
            "You count errors on the training set, which measures memory. Tag the test set.",
        ),
        Mistake(
            "right tags counted",
            _reported_as(lambda errors, lengths: lengths - errors),
            "You count the tags that are right. Count those that are wrong.",
        ),
        Mistake(
            "wrong sequences, not wrong tags",
            _reported_as(lambda errors, lengths: errors > 0),
            "You say only whether each sequence has an error. Say how many: compare tag with tag, "
            "not list with list.",
        ),
        Mistake(
            "rates, not counts",
            _reported_as(lambda errors, lengths: errors / lengths),
            "You divide by each sequence's length. Keep the counts, so that they can be added up.",
        ),
        Mistake(
            "one total",
            _reported_as(lambda errors, lengths: errors.sum()),
            "You add up all the sequences. The bootstrap will need each one's count separately.",
        ),
        Symptom(
            "model not fitted",
            lambda args, got, expected: type(got).__name__ == "NotFittedError",
            "The models arrive untrained. Fit each one before you ask it to predict.",
        ),
    ],
    hint="Print one model's predictions beside test.tags, and count the differences by hand.",
)

EXERCISES = [COMPARE_MODELS]
