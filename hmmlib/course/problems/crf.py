"""Chapter 6: a CRF's probability and gradient. The weights are logs of whole numbers.

The gradient has both signs, and ξ is not the product of two γ.
"""

from dataclasses import dataclass
from decimal import Decimal
from math import prod
from random import Random
from typing import Self

from hmmlib.course.problems.notation import Key, italic, multiplied, probability
from hmmlib.course.problems.paths import TAGS, N, Path, V, best, one_best, spelled
from hmmlib.course.problems.problem import Part, Problem, Table
from hmmlib.course.problems.small_weights import (
    FEATURE,
    PATHS,
    START,
    STOP,
    TRANS,
    Sentence,
    Vector,
)

EASY_TO_DIVIDE_BY = (20, 25, 40, 50, 100, 200)


@dataclass(frozen=True)
class CRFGradient:
    sentence: Sentence
    factors: Vector  # e to the power of each weight

    @classmethod
    def draw(cls, rng: Random) -> Self:
        used = rng.sample(range(12), rng.choice([4, 5]))
        factors = tuple(rng.choice([2, 2, 3, 3, 4, 5]) if j in used else 1 for j in range(12))
        return cls(Sentence.draw(rng), factors)

    @property
    def asked(self) -> list[int]:
        """A start, a step on the gold path and one off it, a feature used twice, and a stop."""
        gold = self.sentence.gold
        steps = [TRANS + 2 * gold[0] + gold[1], TRANS + 2 * V + V]
        return [START + N, *steps, FEATURE + N, STOP + V]

    def potentials(self) -> list[int]:
        trellis = self.sentence.trellis(self.factors)
        return [prod(trellis.along(path)) for path in PATHS]

    def posterior(self) -> dict[Path, Decimal]:
        potentials = self.potentials()
        return {path: Decimal(one) / sum(potentials) for path, one in zip(PATHS, potentials)}

    def uses(self, j: int) -> list[tuple[int, Decimal]]:
        """The count and the probability of each path that uses weight j."""
        counted = [(self.sentence.counts(path)[j], p) for path, p in self.posterior().items()]
        return [(count, p) for count, p in counted if count]

    def gradient(self, j: int) -> Decimal:
        expected = sum((count * p for count, p in self.uses(j)), Decimal(0))
        return self.sentence.counts(self.sentence.gold)[j] - expected

    def marginals(self) -> list[list[Decimal]]:
        """The terms of γ for the first gold tag, of γ for the second, and of ξ for both."""
        gold, posterior = self.sentence.gold, self.posterior()
        return [
            [p for path, p in posterior.items() if all(path[i] == gold[i] for i in places)]
            for places in ([0], [1], [0, 1])
        ]

    def suits(self) -> bool:
        potentials = self.potentials()
        if sum(potentials) not in EASY_TO_DIVIDE_BY or not one_best(potentials):
            return False
        first, second, both = (sum(terms) for terms in self.marginals())
        return first * second != both and all(self.gradient(j) for j in self.asked)

    def problem(self) -> Problem:
        given = [
            *self.sentence.shown(self.factors, lambda f: f"log {f}" if f > 1 else "0"),
            "The model is a linear-chain CRF. The logs are natural, so you need no calculator: "
            "$e^{0} = 1$ and, for example, $e^{log 2 + log 7} = 2 × 7$.",
        ]
        parts = [self._paths(), self._marginals(), self._gradient()]
        return Problem("A CRF's probability and gradient", given, parts)

    def _paths(self) -> Part:
        key = Key()
        trellis, potentials = self.sentence.trellis(self.factors), self.potentials()
        z, posterior = sum(potentials), self.posterior()
        rows = [
            [
                spelled(path),
                key.equals(multiplied(trellis.along(path)), potential),
                key.equals(f"{potential}/{z}", probability(posterior[path])),
            ]
            for path, potential in zip(PATHS, potentials)
        ]
        return Part(
            5,
            "Find $e^{score}$ for every path, the partition function $Z(x)$, and each path's "
            "probability. What is $P(y* | x)$, and which path does Viterbi return?",
            [
                Table(["path $y$", "$e^{score}$", "$P(y | x)$"], rows, wide=[1]),
                f"Each product is in the order {self.sentence.order()}.",
                f"$Z(x)$ = {key.equals(' + '.join(map(str, potentials)), z)}. The gold path has "
                f"$P(y* | x)$ = {key.result(probability(posterior[self.sentence.gold]))}, and "
                f"Viterbi returns the most probable path, "
                f"{key.result(spelled(PATHS[best(potentials)]))}.",
            ],
            room=2,
            results=key.results,
        )

    def _marginals(self) -> Part:
        key = Key()
        s, t = (TAGS[tag] for tag in self.sentence.gold[:2])
        names = [f"$γ[0, {s}]$", f"$γ[1, {t}]$", f"$ξ[0, {s}, {t}]$"]
        sums = [sum(terms) for terms in self.marginals()]
        lines = [
            f"{name} = {key.equals(' + '.join(map(probability, terms)), probability(total))}"
            for name, terms, total in zip(names, self.marginals(), sums)
        ]
        first, second = map(italic, self.sentence.words[:2])
        return Part(
            3,
            f"Find the marginals {names[0]}, that {first} is {s}; {names[1]}, that {second} is "
            f"{t}; and {names[2]}, that both hold. Are these two tags independent, given $x$?",
            [
                "Add up the paths that agree.<br>" + "<br>".join(lines),
                f"They are {key.result('not independent')}: {multiplied(sums[:2])} = "
                f"{probability(sums[0] * sums[1])}, which is not {probability(sums[2])}.",
            ],
            room=3,
            results=key.results,
        )

    def _gradient(self) -> Part:
        key = Key()
        names, observed = self.sentence.names(), self.sentence.counts(self.sentence.gold)
        rows = []
        for j in self.asked:
            terms = [multiplied([p] if count == 1 else [count, p]) for count, p in self.uses(j)]
            expected = probability(observed[j] - self.gradient(j))
            counts = [key.result(observed[j]), key.equals(" + ".join(terms), expected)]
            slope = key.equals(f"{observed[j]} − {expected}", probability(self.gradient(j)))
            rows.append([names[j], *counts, slope])
        rising = "; ".join(names[j] for j in self.asked if self.gradient(j) > 0)
        return Part(
            5,
            "Find the gradient of $ℓ = log P(y* | x)$ for these five weights, with no "
            "regulariser. Which of them does a step of training raise?",
            [
                Table(["weight", "observed", "expected count", "gradient"], rows, wide=[2]),
                "The expected count adds up each path's probability, times how often that path "
                "uses the weight. The gradient is observed minus expected. Training maximises "
                f"$ℓ$, so it raises the weights with a positive gradient: {key.result(rising)}.",
            ],
            room=1,
            results=key.results,
        )
