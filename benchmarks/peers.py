"""hmmlib beside hmmlearn, NLTK and CRFsuite on EWT: `python -m benchmarks.peers [WORK…]`.

WORK is any of em, viterbi, trigram, lbfgs, crf and perceptron. Needs `hmmlib fetch ewt`.
Each figure is the median of three runs, in which the two sides take turns. A peer is imported
after the corpus is loaded, as SciPy is on our side.
"""

import logging
import random
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from importlib import import_module
from statistics import median
from typing import Any

import numpy as np

import hmmlib
from benchmarks.measuring import Measured, corpus_is_loaded, isolated, table_head, table_row, timed
from hmmlib.training import trellis as batch
from hmmlib.training.batch import Batch, flatten, lengths_of, map_batches
from hmmlib.training.em import corpus_counts

Result = tuple[float, Any]
EM_ROUNDS, C2, RUNS = 3, 0.1, 3
_once = cache(isolated)


def corpora(tags: str) -> list[hmmlib.Corpus]:
    both = [hmmlib.load_corpus("ewt", split, tags) for split in ("train", "test")]
    corpus_is_loaded()
    return both


def hmm_problem(tags: str) -> tuple[hmmlib.Tables, list[list[int]], list[list[int]]]:
    """A supervised HMM with no STOP, as hmmlearn has none, and the training text as numbers."""
    train, _ = corpora(tags)
    model = hmmlib.HMM(stop=False).fit(train.words, train.tags)
    return model.tables_, model.lexicon_.encode(train.words), model.tag_ids(train.tags)


def hmmlearn_model(tables: hmmlib.Tables) -> Any:
    from hmmlearn.hmm import CategoricalHMM

    logging.getLogger("hmmlearn").setLevel(logging.ERROR)  # it warns of the many parameters
    k, v = tables.emission.shape
    peer = CategoricalHMM(
        k, n_features=v, n_iter=EM_ROUNDS, init_params="", implementation="scaling"
    )
    peer.startprob_, peer.transmat_, peer.emissionprob_ = map(np.exp, tables[:3])
    return peer


def our_em(tags: str) -> Result:
    tables, sentences, _ = hmm_problem(tags)

    def rounds() -> float:
        model, words, lengths = tables, flatten(sentences), lengths_of(sentences)
        for _ in range(EM_ROUNDS):
            counts, log_likelihood = corpus_counts(model, words, lengths)
            model = hmmlib.estimate(counts, stop=False)
        return log_likelihood

    seconds, log_likelihood = timed(rounds, 2)
    return seconds / EM_ROUNDS, log_likelihood


def their_em(tags: str) -> Result:
    tables, sentences, _ = hmm_problem(tags)
    data = flatten(sentences)[:, None], [len(sentence) for sentence in sentences]
    seconds, peer = timed(lambda: hmmlearn_model(tables).fit(*data), 2)
    return seconds / EM_ROUNDS, peer.monitor_.history[-1]


def our_viterbi(tags: str) -> Result:
    tables, sentences, gold = hmm_problem(tags)
    words = flatten(sentences)

    def decode() -> Any:
        path = np.empty_like(words)

        def decode_batch(layout: Batch, tokens: Any) -> None:
            path[tokens] = batch.viterbi(layout, *tables.trellis(words[tokens]))

        map_batches(decode_batch, lengths_of(sentences), len(tables.start))
        return path

    seconds, path = timed(decode, 3)
    return seconds, float(np.mean(path == flatten(gold)))


def their_viterbi(tags: str) -> Result:
    tables, sentences, gold = hmm_problem(tags)
    peer, data = hmmlearn_model(tables), (flatten(sentences)[:, None], list(map(len, sentences)))
    seconds, path = timed(lambda: peer.predict(*data), 3)
    return seconds, float(np.mean(path == flatten(gold)))


def our_trigram(tags: str) -> Result:
    train, test = corpora(tags)
    return timed(
        lambda: hmmlib.TrigramHMM().fit(train.words, train.tags).score(test.words, test.tags), 2
    )


def their_trigram(tags: str) -> Result:
    train, test = map(pairs, corpora(tags))
    from nltk.tag.tnt import TnT

    def train_and_tag() -> float:
        peer = TnT()
        peer.train(train)
        return peer.accuracy(test)

    return timed(train_and_tag, 2)


def pairs(corpus: hmmlib.Corpus) -> list[list[tuple[str, str]]]:
    return [list(zip(*sentence)) for sentence in zip(corpus.words, corpus.tags)]


def ours(tagger: str, tags: str) -> Result:
    """Training with the defaults. Feature extraction is timed; imports, as for a peer, are not."""
    train, test = corpora(tags)
    if hasattr(getattr(hmmlib, tagger)(), "features"):
        import_module("scipy.sparse")
    seconds, model = timed(lambda: getattr(hmmlib, tagger)().fit(train.words, train.tags))
    return seconds, model.score(test.words, test.tags)


def plain_features(sentence: Sequence[str]) -> list[list[str]]:
    """Spelling, and the words on either side. The first and last token also carry an edge
    feature, which gives CRFsuite the start and stop weights that it otherwise lacks."""
    padded = ["<start>", *map(str.lower, sentence), "<stop>"]
    tokens = hmmlib.spelling_features(sentence)
    return [[*own, f"-1={a}", f"+1={b}"] for own, a, b in zip(tokens, padded, padded[2:])]


def crfsuite(
    tags: str, algorithm: str, features: Callable, **settings: object
) -> tuple[float, float, float]:
    """CRFsuite's training time with extraction, its accuracy, and its last loss."""
    train, test = corpora(tags)
    import pycrfsuite

    trainer, tagger = pycrfsuite.Trainer(algorithm, verbose=False), pycrfsuite.Tagger()
    trainer.set_params({"feature.possible_transitions": True, **settings})
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        for words, labels in zip(train.words, train.tags):
            trainer.append(features(words), labels)
        trainer.train(f"{folder}/model")
        seconds = time.perf_counter() - began
        tagger.open(f"{folder}/model")
        accuracy = hmmlib.accuracy(test.tags, [tagger.tag(features(words)) for words in test.words])
    return seconds, accuracy, trainer.logparser.last_iteration["loss"]


def their_lbfgs(tags: str) -> Result:
    seconds, _, objective = crfsuite(tags, "lbfgs", plain_features, c2=C2, max_iterations=100)
    return seconds, objective


class Reached(Exception):
    pass


def lbfgs_model(iterations: int) -> hmmlib.CRF:
    return hmmlib.CRF(plain_features, 2 * C2, "lbfgs", epochs=iterations, all_pairs=False)


def iterations_needed(tags: str, target: float) -> Result:
    """How many of our iterations reach an objective at least as low as CRFsuite's."""

    def stop_there(model: hmmlib.CRF) -> None:
        if model.history_[-1] <= target:
            raise Reached

    (train, _), model = corpora(tags), lbfgs_model(300)
    with suppress(Reached):
        model.fit(train.words, train.tags, stop_there)
    return 0, len(model.history_)


def our_lbfgs(tags: str, iterations: int) -> Result:
    train, _ = corpora(tags)
    seconds, model = timed(lambda: lbfgs_model(iterations).fit(train.words, train.tags))
    return seconds, model.history_[-1]


def their_crf(tags: str) -> Result:
    return crfsuite(tags, "ap", hmmlib.window_features, max_iterations=10)[:2]


def their_perceptron(tags: str) -> Result:
    train, test = map(pairs, corpora(tags))
    from nltk.tag.perceptron import PerceptronTagger

    random.seed(0)
    peer = PerceptronTagger(load=False)
    return timed(lambda: peer.train(train, nr_iter=5))[0], peer.accuracy(test)


def compare(work: str, tags: str) -> tuple[Measured, Measured]:
    theirs = isolated(globals()[f"their_{work}"], tags)
    if tagger := {"crf": "CRF", "perceptron": "StructuredPerceptron"}.get(work):
        return isolated(ours, tagger, tags), theirs
    more = [_once(iterations_needed, tags, theirs.result).result] if work == "lbfgs" else []
    return isolated(globals()[f"our_{work}"], tags, *more), theirs


def main(works: list[str]) -> None:
    table_head(
        *("work", "tags", "our s", "peer s", "ratio", "our result", "peer result"),
        *("our MB", "peer MB", "memory ratio", "our MB above corpus", "peer MB above corpus"),
    )
    for work in works:
        for tags, count in [("upos", 17), ("xpos", 49)]:
            sides = zip(*(compare(work, tags) for _ in range(RUNS)))
            both = our, peer = [Measured(*map(median, zip(*runs))) for runs in sides]
            table_row(
                work,
                count,
                *(f"{one.seconds:.3g}" for one in both),
                f"{peer.seconds / our.seconds:.2f}",
                *(f"{m.result:.2%}" if 0 <= m.result <= 1 else f"{m.result:,.1f}" for m in both),
                *(f"{one.megabytes:.0f}" for one in both),
                f"{our.megabytes / peer.megabytes:.2f}",
                *(f"{one.above_corpus:.0f}" for one in both),
            )


if __name__ == "__main__":
    main(sys.argv[1:] or ["em", "viterbi", "trigram", "lbfgs", "crf", "perceptron"])
