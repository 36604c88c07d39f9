"""Chapter 4: one iteration of EM. Every path gets a share, where hard EM would count only one."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from math import prod
from random import Random
from typing import Self

from hmmlib.course.problems.notation import (
    Key,
    digits,
    italic,
    multiplied,
    probability,
)
from hmmlib.course.problems.paths import BOTH, TAGS, Path, best, every_path, one_best, spelled
from hmmlib.course.problems.problem import Part, Problem, Table
from hmmlib.course.problems.small_hmm import SmallHMM

PHRASES = [("people", "vote"), ("fish", "bite"), ("police", "search"), ("staff", "help")]
Event = tuple[str, str]  # a state, and the next state or the word that it emits


@dataclass(frozen=True)
class EMStep:
    model: SmallHMM
    alone: int  # the word that is also a sentence by itself
    words: Sequence[str] = field(compare=False)

    @classmethod
    def draw(cls, rng: Random) -> Self:
        return cls(SmallHMM.draw(rng, 2), rng.randrange(2), rng.choice(PHRASES))

    @property
    def text(self) -> list[tuple[int, ...]]:
        return [(0, 1), (self.alone,)]

    def joint(self, sentence: Sequence[int]) -> list[Decimal]:
        trellis = self.model.trellis(sentence)
        return [prod(trellis.along(path), start=Decimal(1)) for path in every_path(len(sentence))]

    def posterior(self, sentence: Sequence[int]) -> list[Decimal]:
        joint = self.joint(sentence)
        total = sum(joint)
        return [one / total for one in joint]

    def suits(self) -> bool:
        for sentence in reversed(self.text):  # the shorter is quicker to turn down
            shares = self.posterior(sentence)
            if any(100 * one % 1 for one in shares) or not one_best(shares) or 10 * max(shares) > 9:
                return False
        joints = [self.joint(sentence) for sentence in self.text]
        easy = all(digits(sum(joint, Decimal(0))) <= 3 for joint in joints)
        return easy and sum(self.shares(("START", "N"))) % 1 != 0  # not hard EM's count

    def events(self, sentence: Sequence[int], path: Path) -> list[Event]:
        tags = [TAGS[t] for t in path]
        emitted = [italic(self.words[word]) for word in sentence]
        return [*pairwise(["START", *tags, "STOP"]), *zip(tags, emitted)]

    def shares(self, event: Event) -> list[Decimal]:
        """The posterior of each path that has this event. None has an event twice."""
        return [
            share
            for sentence in self.text
            for path, share in zip(every_path(len(sentence)), self.posterior(sentence))
            if event in self.events(sentence, path)
        ]

    def problem(self) -> Problem:
        task = (
            "Run one iteration of EM, with no pseudocount, on two untagged sentences: "
            f"{italic(*self.words)}, and the single word {italic(self.words[self.alone])}."
        )
        parts = [self._posteriors(), self._re_estimate(), self._hard_em()]
        return Problem("One iteration of EM", [*self.model.shown(self.words), task], parts)

    def _posteriors(self) -> Part:
        key = Key()
        rows, totals = [], []
        for sentence in self.text:
            trellis, joint = self.model.trellis(sentence), self.joint(sentence)
            name = italic(*(self.words[word] for word in sentence))
            z = probability(sum(joint))
            totals.append((name, " + ".join(map(probability, joint)), z))
            for path, p, share in zip(every_path(len(sentence)), joint, self.posterior(sentence)):
                product = key.equals(multiplied(trellis.along(path)), probability(p))
                divided = key.equals(f"{probability(p)} / {z}", probability(share))
                rows.append(["" if any(path) else name, spelled(path), product, divided])
        return Part(
            4,
            "For each sentence, find $P(x, y)$ for every path, then $P(x)$, and then every "
            "path's posterior. The divisions come out exactly.",
            [
                Table(["$x$", "$y$", "$P(x, y)$", "$P(y | x)$"], rows, labels=2, wide=[2]),
                "<br>".join(f"$P$({x}) = {key.equals(terms, total)}" for x, terms, total in totals),
            ],
            room=2,
            results=key.results,
        )

    def _re_estimate(self) -> Part:
        key = Key()
        distributions = [[("START", TAGS[t]) for t in BOTH]]
        distributions += [[("N", after) for after in ("N", "V", "STOP")]]
        distributions += [[("N", italic(word)) for word in self.words]]
        rows = []
        for events in distributions:
            total = sum((share for event in events for share in self.shares(event)), Decimal(0))
            for state, outcome in events:
                shares = self.shares((state, outcome))
                count = sum(shares, Decimal(0))
                link = "→" if outcome.isupper() else "emits"
                new = Fraction(count) / Fraction(total)
                rows.append(
                    [
                        f"{state} {link} {outcome}",
                        key.equals(" + ".join(map(probability, shares)), probability(count)),
                        key.equals(f"{probability(count)} / {probability(total)}", new),
                    ]
                )
        return Part(
            5,
            "Find these expected counts (the E step), and the new probabilities (the M step). "
            "You may leave each probability as one number divided by another.",
            [
                Table(["event", "expected count", "new probability"], rows, wide=[1]),
                "An expected count adds up the posteriors of the paths that have the event, in "
                "both sentences. Divide it by the sum for its own distribution: the two starts, "
                "the three ways out of N, or N's two emissions.",
            ],
            results=key.results,
        )

    def _hard_em(self) -> Part:
        key = Key()
        long, short = (every_path(len(one))[best(self.joint(one))] for one in self.text)
        on_n = [long[0], short[0]].count(0)
        return Part(
            2,
            "Start again from the old model. Which paths does hard EM count, and what is its "
            "new $P(N | START)$?",
            [
                f"It counts only each sentence's best path, {key.result(spelled(long))} and "
                f"{key.result(spelled(short))}, as if they were gold. "
                f"{['Neither starts', 'One starts', 'Both start'][on_n]} on N, so "
                f"$P(N | START)$ = {key.equals(f'{on_n}/2', Fraction(on_n, 2))}."
            ],
            room=2,
            results=key.results,
        )
