"""Chapter 4: forward, backward and posteriors. The future overturns the tag that leads in α."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal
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
from hmmlib.course.problems.paths import BOTH, TAGS, N, V, best, one_best
from hmmlib.course.problems.problem import Part, Problem, Table
from hmmlib.course.problems.small_hmm import HEADLINES, SmallHMM

Products = list[tuple[Decimal, ...]]


def _sum(products: Products) -> Decimal:
    return sum((prod(factors, start=Decimal(1)) for factors in products), Decimal(0))


def _written(products: Products) -> str:
    """a × b + c × d = ab + cd"""
    terms = " + ".join(probability(prod(factors)) for factors in products)
    return " + ".join(map(multiplied, products)) + f" = {terms}"


def _divided(key: Key, top: Decimal, z: Decimal) -> str:
    """The division, in whole numbers too, and its result to two decimal places."""
    scale = 10 ** max(len(probability(value)) - 1 for value in (top, z))
    rounded = (top / z).quantize(Decimal("0.01"), ROUND_HALF_UP)
    whole = f"{int(top * scale)}/{int(z * scale)}"
    sign = "=" if rounded * z == top else "≈"
    return f"{probability(top)} / {probability(z)} = {whole} {sign} {key.result(str(rounded)[1:])}"


@dataclass(frozen=True)
class ForwardBackward:
    model: SmallHMM
    step: tuple[int, int] = field(compare=False)  # the ξ that is asked for
    words: Sequence[str] = field(compare=False)

    @classmethod
    def draw(cls, rng: Random) -> Self:
        step = rng.choice(BOTH), rng.choice(BOTH)
        return cls(SmallHMM.draw(rng, 3), step, rng.choice(HEADLINES))

    def tables(self) -> tuple[list[list[Decimal]], list[list[Decimal]], Decimal]:
        """α, β and Z."""
        start, trans, emit, stop = self.model.trellis(range(3))
        alpha, beta = [[start[t] * emit[0][t] for t in BOTH]], [list(stop)]
        for row in emit[1:]:
            alpha.append([sum(alpha[-1][s] * trans[s][t] for s in BOTH) * row[t] for t in BOTH])
        for row in reversed(emit[1:]):
            beta.insert(0, [sum(trans[s][t] * row[t] * beta[0][t] for t in BOTH) for s in BOTH])
        return alpha, beta, _sum(list(zip(alpha[-1], stop)))

    def through_step(self, alpha: Decimal, beta: Decimal) -> tuple[Decimal, ...]:
        s, t = self.step
        return alpha, self.model.leaving[s][t], self.model.emission[t][1], beta

    def suits(self) -> bool:
        alpha, beta, z = self.tables()
        through = [a * b for a, b in zip(alpha[1], beta[1])]
        s, t = self.step
        asked = [*through, prod(self.through_step(alpha[0][s], beta[1][t]))]
        return (
            best(through) != best(alpha[1])
            and one_best(alpha[1])
            and max(through) >= Decimal("0.53") * z
            and all(digits(value) <= 2 for value in alpha[1] + beta[1])
            and all(digits(value) <= 3 for value in [*alpha[2], *beta[0]])
            and digits(z) <= 4
            and all(20 * top >= z and (200 * top / z) % 2 != 1 for top in asked)  # no .xx5
        )

    def problem(self) -> Problem:
        first, middle, last = map(italic, self.words)
        task = (
            f"The sentence $x$ is {italic(*self.words)}, so word 0 is {first}, word 1 is {middle} "
            f"and word 2 is {last}. Work with probabilities, not logs. Round only the posteriors."
        )
        parts = [self._forward(), self._backward(), self._gamma(), self._xi()]
        return Problem(
            "Forward, backward and posteriors", [*self.model.shown(self.words), task], parts
        )

    def _forward(self) -> Part:
        key = Key()
        start, trans, emit, stop = self.model.trellis(range(3))
        alpha, _, z = self.tables()
        rows = []
        for i, word in enumerate(self.words):
            for t in BOTH:
                arriving, shown = start[t], probability(start[t])
                if i:
                    ways: Products = [(alpha[i - 1][s], trans[s][t]) for s in BOTH]
                    arriving, shown = _sum(ways), _written(ways)
                cell = key.equals(multiplied([arriving, emit[i][t]]), probability(alpha[i][t]))
                rows.append(["" if t else italic(word), TAGS[t], shown, cell])
        head = ["word", "tag", "the ways in, added", "× the emission = $α$"]
        ending = key.equals(_written(list(zip(alpha[-1], stop))), probability(z))
        return Part(
            4,
            "Fill the forward table $α$, and find the partition function $Z = P(x)$.",
            [Table(head, rows, labels=2, wide=[2]), f"Step to STOP: $Z$ = {ending}."],
            room=1,
            results=key.results,
        )

    def _backward(self) -> Part:
        key = Key()
        start, trans, emit, _ = self.model.trellis(range(3))
        _, beta, z = self.tables()
        rows = []
        for i in (2, 1, 0):
            for s in BOTH:
                shown = "STOP"
                if i < 2:
                    shown = _written([(trans[s][t], emit[i + 1][t], beta[i + 1][t]) for t in BOTH])
                word = "" if s else italic(self.words[i])
                rows.append([word, TAGS[s], shown, key.result(probability(beta[i][s]))])
        again = key.equals(_written(list(zip(start, emit[0], beta[0]))), probability(z))
        return Part(
            4,
            "Fill the backward table $β$, from the last word to the first. Use it to find $Z$ "
            "again.",
            [
                Table(["word", "tag", "the ways out, added", "$β$"], rows, labels=2, wide=[2]),
                "Each way out is a transition × the next word's emission × the next cell. For "
                f"$Z$, put back the start and the first emission: {again}.",
            ],
            room=1,
            results=key.results,
        )

    def _gamma(self) -> Part:
        key = Key()
        alpha, beta, z = self.tables()
        through = [a * b for a, b in zip(alpha[1], beta[1])]
        winner, leader, word = TAGS[best(through)], TAGS[best(alpha[1])], italic(self.words[1])
        lines = [
            f"$γ[1, {TAGS[t]}] = α[1, {TAGS[t]}] β[1, {TAGS[t]}] / Z$ = "
            f"{multiplied([alpha[1][t], beta[1][t]])} / {probability(z)} = "
            + _divided(key, through[t], z)
            for t in (N, V)
        ]
        return Part(
            3,
            f"Find the posterior $γ$ of each tag at {word}, to two decimal places. Which tag does "
            "posterior decoding give it? Would $α$ alone choose the same tag, and why?",
            [
                "<br>".join(lines),
                f"Posterior decoding gives {key.result(winner)}, but $α$ alone would choose "
                f"{key.result(leader)}. The forward table knows only the words so far. The rest of "
                f"the sentence, in $β$, favours {winner} by more.",
            ],
            room=4,
            results=key.results,
        )

    def _xi(self) -> Part:
        key = Key()
        alpha, beta, z = self.tables()
        factors = self.through_step(alpha[0][self.step[0]], beta[1][self.step[1]])
        s, t = (TAGS[tag] for tag in self.step)
        first, second = map(italic, self.words[:2])
        return Part(
            2,
            f"Find $ξ[0, {s}, {t}]$, the posterior that {first} is {s} and {second} is {t}, to "
            "two decimal places.",
            [
                f"$α[0, {s}]$ $P({t} | {s})$ $P$({second} | {t}) $β[1, {t}] / Z$ = "
                f"{multiplied(factors)} / {probability(z)} = "
                f"{_divided(key, prod(factors, start=Decimal(1)), z)}"
            ],
            room=2,
            results=key.results,
        )
