"""The small cases that the course works by hand."""

from typing import NamedTuple

import numpy as np

from hmmlib.aliases import Scores, Tag, Word
from hmmlib.corpora import Corpus
from hmmlib.corpora.slashed import parse_tagged
from hmmlib.textbook.trellis import log
from hmmlib.validation import require_at_least


class Example(NamedTuple):
    """One sentence with its trellis: `viterbi(*example.scores)`."""

    words: list[Word]
    tags: list[Tag]
    scores: tuple[Scores, Scores, Scores, Scores]  # start, trans, emit, stop


def judge() -> Example:
    """*the judge is out*: noun, verb, determiner, preposition, adjective. Greedy gets it wrong.

    The tables are those of "the doctor is in", in Jonathan May's lecture on part-of-speech tags
    and HMMs (USC CSCI 544, 2017).
    """
    start = [0.3, 0.1, 0.3, 0.2, 0.1]
    trans = [
        [0.2, 0.4, 0.01, 0.3, 0.04],
        [0.3, 0.05, 0.3, 0.2, 0.1],
        [0.9, 0.01, 0.01, 0.01, 0.07],
        [0.4, 0.05, 0.4, 0.1, 0.05],
        [0.1, 0.5, 0.1, 0.1, 0.1],
    ]
    emit = [[0, 0, 0.7, 0, 0], [0.4, 0.1, 0, 0, 0], [0.1, 0.9, 0, 0, 0], [0, 0, 0, 1, 0.1]]
    stop = [0.05, 0.05, 0, 0, 0.1]
    scores = log(start), log(trans), log(emit), log(stop)
    return Example(["the", "judge", "is", "out"], ["N", "V", "D", "P", "A"], scores)


def police() -> Example:
    """*police report increases*: N V N or N N V, and no path has much over a third of P(x).

    The three words are the model's whole vocabulary, so `emit.T` is its emission table.
    """
    start, stop = [0.8, 0.2], [0.2, 0.3]
    trans = [[0.4, 0.4], [0.6, 0.1]]
    emit = [[0.4, 0.2], [0.2, 0.3], [0.4, 0.5]]
    scores = log(start), log(trans), log(emit), log(stop)
    return Example(["police", "report", "increases"], ["N", "V"], scores)


def dna(length: int = 1000, seed: int = 0) -> tuple[Example, list[int]]:
    """Synthetic DNA with its trellis under the HMM that generated it, and its true path.

    A base is G or C with probability 0.3 in the background, and 0.7 in a GC-rich region. After
    each base the tag changes with probability 0.01. There is no STOP.
    """
    require_at_least(1, length=length)
    start, trans = [0.5, 0.5], np.array([[0.99, 0.01], [0.01, 0.99]])
    # The columns are the bases A, C, G and T.
    emission = np.array([[0.35, 0.15, 0.15, 0.35], [0.15, 0.35, 0.35, 0.15]])
    rng = np.random.default_rng(seed)
    path = [int(rng.choice(2, p=start))]
    while len(path) < length:
        path.append(int(rng.choice(2, p=trans[path[-1]])))
    bases = [int(rng.choice(4, p=emission[t])) for t in path]
    scores = log(start), log(trans), log(emission.T[bases]), np.zeros(2)
    return Example(["ACGT"[base] for base in bases], ["background", "GC-rich"], scores), path


def geese() -> Corpus:
    """Four sentences with 7 tags and 20 word types, small enough to count by eye.

    They follow a corpus in Jordan Boyd-Graber's lecture on HMMs (University of Colorado Boulder).
    """
    return _corpus(
        "there/MOD stands/V old/MOD granite/N",
        "a/DET flock/N of/PREP geese/N landed/V and/CONJ rested/V",
        "go/V put/V them/PRO into/PREP our/PRO barn/N",
        "and/CONJ we/PRO feed/V it/PRO",
    )


def explaining_away() -> Corpus:
    """Nineteen two-word sentences on which an HMM contradicts the only evidence it has.

    The first word shows its own tag. After N, the word *a* was seen once, as D; the HMM says V.
    """
    return _corpus(*["n/N c/V"] * 9, *["p/P a/V"] * 9, "n/N a/D")


def _corpus(*lines: str) -> Corpus:
    parsed = [parse_tagged(line) for line in lines]
    return Corpus([words for words, _ in parsed], [tags for _, tags in parsed], "example")
