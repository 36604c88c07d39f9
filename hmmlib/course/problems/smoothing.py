"""Chapter 2: count, estimate and smooth. One unseen event makes a good sentence impossible."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from random import Random
from typing import Self

from hmmlib.course.problems.notation import Key, italic, number
from hmmlib.course.problems.problem import Part, Problem, Table

TAGS = ("D", "N", "V")
PATTERNS = ["NV", "DNV", "NVN", "NVDN", "DNVN", "VDN", "VN", "DNVDN"]
NOUNS = ["bears", "ducks", "cats", "otters", "seals", "birds"]
VERBS = ["watch", "hunt", "follow", "attack", "help"]
WORDS_OF = {"D": [0], "N": [1, 2, 3], "V": [3, 4]}  # the, two nouns, fish, a verb
Tagged = tuple[tuple[int, str], ...]  # (word number, tag)
Event = tuple[str, str | int]  # a state, and the next state or the number of the word it emits


def _sentence(rng: Random, pattern: str) -> Tagged:
    return tuple((rng.choice(WORDS_OF[tag]), tag) for tag in pattern)


def _no_word_twice(sentence: Tagged) -> bool:
    """Apart from "the"."""
    words = [word for word, tag in sentence if tag != "D"]
    return len(set(words)) == len(words)


def _events(sentence: Tagged) -> list[Event]:
    events: list[Event] = []
    for (_, s), (word, t) in pairwise([(-1, "START"), *sentence]):
        events += [(s, t), (t, word)]
    return [*events, (sentence[-1][1], "STOP")]


@dataclass(frozen=True)
class Smoothing:
    corpus: tuple[Tagged, ...]  # sorted, so that the same sentences make the same problem
    new: Tagged
    pseudocount: Decimal
    words: Sequence[str] = field(compare=False)

    @classmethod
    def draw(cls, rng: Random) -> Self:
        corpus = tuple(sorted(_sentence(rng, pattern) for pattern in rng.sample(PATTERNS, 4)))
        new = _sentence(rng, rng.choice([pattern for pattern in PATTERNS if len(pattern) == 3]))
        words = ["the", *rng.sample(NOUNS, 2), "fish", rng.choice(VERBS)]
        return cls(corpus, new, Decimal(rng.choice(["0.5", "1", "2"])), words)

    def counts(self) -> Counter[Event]:
        return Counter(event for sentence in self.corpus for event in _events(sentence))

    def suits(self) -> bool:
        counts = self.counts()
        return (
            len({word for sentence in self.corpus for word, _ in sentence}) == len(self.words)
            and all(_no_word_twice(one) for one in [*self.corpus, self.new])
            and sum(counts[event] == 0 for event in _events(self.new)) == 1
        )

    def outcomes(self, event: Event) -> Sequence[str | int]:
        """All the outcomes of the distribution that this event is drawn from."""
        if isinstance(event[1], int):
            return range(len(self.words))
        return TAGS if event[0] == "START" else (*TAGS, "STOP")

    def total(self, event: Event) -> int:
        counts = self.counts()
        return sum(counts[event[0], outcome] for outcome in self.outcomes(event))

    def smoothed(self, event: Event) -> tuple[Decimal, Decimal]:
        a = self.pseudocount
        return self.counts()[event] + a, self.total(event) + len(self.outcomes(event)) * a

    def estimate(self, event: Event) -> Fraction:
        top, bottom = self.smoothed(event)
        return Fraction(top) / Fraction(bottom)

    def tagged(self, sentence: Tagged) -> str:
        return " ".join(f"{italic(self.words[word])}/{tag}" for word, tag in sentence)

    def name(self, event: Event) -> str:
        state, outcome = event
        shown = italic(self.words[outcome]) if isinstance(outcome, int) else outcome
        return f"$P$({shown} | {state})"

    def problem(self) -> Problem:
        given = [
            "You train a bigram HMM, with START and STOP, on these four sentences. The tags are "
            "D, N and V, and the vocabulary is the five words that occur. As in the chapter, "
            "STOP cannot come straight after START.",
            "<blockquote>" + "<br>".join(map(self.tagged, self.corpus)) + "</blockquote>",
        ]
        parts = [self._count(), self._maximum_likelihood(), self._smooth(), self._rescore()]
        return Problem("Counting and smoothing", given, parts)

    def _count(self) -> Part:
        key = Key()
        counts, columns = self.counts(), [*TAGS, "STOP", *range(len(self.words))]
        head = ["from", *(f"to {t}" for t in (*TAGS, "STOP")), *map(italic, self.words)]
        rows = [["START", *(key.result(counts["START", t]) for t in TAGS), *[""] * 6]]
        rows += [[s, *(key.result(counts[s, outcome]) for outcome in columns)] for s in TAGS]
        totals = ", ".join(f"{self.total((tag, 0))} for {tag}" for tag in TAGS)
        return Part(
            3,
            "Count the transitions and the emissions. For START, fill only the first three cells.",
            [
                Table(head, rows),
                f"A tag's transitions and its emissions each add up to its count: {totals}.",
            ],
            results=key.results,
        )

    def _maximum_likelihood(self) -> Part:
        key = Key()
        counts, events = self.counts(), _events(self.new)
        factors = " × ".join(f"{counts[event]}/{self.total(event)}" for event in events)
        [unseen] = [event for event in events if not counts[event]]
        return Part(
            3,
            f"Use maximum likelihood estimates to find $P(x, y)$ for {self.tagged(self.new)}. "
            "Write down every factor, and explain the result.",
            [
                " × ".join(self.name(event).replace(" ", "&nbsp;") for event in events),
                f"= {key.equals(factors, 0)}.",
                f"The event in {key.result(self.name(unseen))} was never seen, and one zero makes "
                "the whole sentence impossible.",
            ],
            room=4,
            results=key.results,
        )

    def _smooth(self) -> Part:
        key = Key()
        rows: list[list[str]] = []
        for event in _events(self.new):
            c, n, m = self.counts()[event], self.total(event), len(self.outcomes(event))
            a, (top, bottom) = number(self.pseudocount), map(number, self.smoothed(event))
            working = f"({c} + {a}) / ({n} + {m} × {a}) = "
            working += key.equals(f"{top}/{bottom}", self.estimate(event))
            rows.append(
                [f"factor {len(rows) + 1}", self.name(event), *map(str, (c, n, m)), working]
            )
        head = ["", "probability", "its count", "total count", "outcomes", "smoothed estimate"]
        return Part(
            4,
            "Estimate each of those factors again, as a fraction, by additive smoothing with the "
            f"pseudocount $a$ = {number(self.pseudocount)}.",
            [
                Table(head, rows, wide=[5]),
                "Each is ($c$ + $a$) / (<i>N</i> + $m$$a$), for the count $c$, the total count "
                "<i>N</i> and $m$ outcomes. START has 3 outcomes. A tag's transitions have 4, "
                "since STOP is one, and its emissions have 5, seen with that tag or not.",
            ],
            results=key.results,
        )

    def _rescore(self) -> Part:
        key = Key()
        factors = [self.estimate(event) for event in _events(self.new)]
        return Part(
            2,
            "What is $P(x, y)$ now? You may leave it as a product. What does $P(V | N)$ approach "
            "as $a$ grows without limit?",
            [
                f"$P(x, y)$ = {key.result(' × '.join(map(str, factors)))}, "
                "which is no longer zero.",
                "A very large pseudocount outweighs the counts, so the four outcomes after N "
                f"become equally likely: $P(V | N)$ approaches {key.result('1/4')}.",
            ],
            room=3,
            results=key.results,
        )
