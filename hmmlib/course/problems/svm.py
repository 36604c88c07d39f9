"""Chapter 7: one step of the structured SVM. Its rival is not the path that Viterbi returns."""

from dataclasses import dataclass, field
from decimal import Decimal
from random import Random
from typing import Self

from hmmlib.course.problems.notation import Key, added, number, term
from hmmlib.course.problems.paths import best, one_best, spelled
from hmmlib.course.problems.problem import Part, Problem, Table
from hmmlib.course.problems.small_weights import PATHS, Sentence, Vector, small_integers

RATE_AND_L2 = [("0.5", "0.2"), ("0.5", "0.4"), ("0.2", "0.5"), ("0.4", "0.5"), ("0.1", "1")]


@dataclass(frozen=True)
class SVMStep:
    sentence: Sentence
    weights: Vector
    rate: Decimal = field(compare=False)
    l2: Decimal = field(compare=False)

    @classmethod
    def draw(cls, rng: Random) -> Self:
        rate, l2 = map(Decimal, rng.choice(RATE_AND_L2))
        return cls(Sentence.draw(rng), small_integers(rng), rate, l2)

    def columns(self) -> tuple[list[int], list[int], list[int]]:
        """Each path's score, Hamming loss and augmented score."""
        scores = self.sentence.scores(self.weights)
        losses = [sum(s != t for s, t in zip(path, self.sentence.gold)) for path in PATHS]
        return scores, losses, [score + loss for score, loss in zip(scores, losses)]

    def suits(self) -> bool:
        scores, _, augmented = self.columns()
        return one_best(scores) and one_best(augmented) and best(scores) != best(augmented)

    def problem(self) -> Problem:
        parts = [self._decode(), self._hinge(), self._step()]
        return Problem("A step of the structured SVM", self.sentence.shown(self.weights), parts)

    def _decode(self) -> Part:
        key = Key()
        scores, losses, augmented = self.columns()
        rows = [
            [
                spelled(path),
                self.sentence.scoring(self.weights, path, key),
                str(loss),
                key.result(number(both)),
            ]
            for path, loss, both in zip(PATHS, losses, augmented)
        ]
        return Part(
            4,
            "Fill the table. Which path, $ŷ$, does Viterbi return? Which path, $ỹ$, does "
            "loss-augmented decoding return?",
            [
                Table(["path", "score", "Hamming loss", "augmented score"], rows, wide=[1]),
                f"Each sum is in the order {self.sentence.order()}. The highest score is that of "
                f"$ŷ$ = {key.result(spelled(PATHS[best(scores)]))}. The highest score plus loss is "
                f"that of $ỹ$ = {key.result(spelled(PATHS[best(augmented)]))}.",
            ],
            room=1,
            results=key.results,
        )

    def _hinge(self) -> Part:
        key = Key()
        scores, losses, augmented = self.columns()
        gold, wrong = scores[PATHS.index(self.sentence.gold)], losses[best(scores)]
        hinge = key.equals(f"{number(max(augmented))} − {term(gold)}", max(augmented) - gold)
        remark = "" if wrong else " A perceptron would learn nothing here, but the SVM does."
        return Part(
            2,
            "Find the structured hinge loss $H$, and check that it is an upper bound on the "
            "number of tags that Viterbi gets wrong.",
            [
                f"$H$ is the highest augmented score minus the gold path's score: {hinge}. "
                f"Viterbi gets {key.result(wrong)} of the tags wrong, which is no more.{remark}"
            ],
            room=2,
            results=key.results,
        )

    def _step(self) -> Part:
        key = Key()
        rival = PATHS[best(self.columns()[2])]
        counts = map(self.sentence.counts, (self.sentence.gold, rival))
        rate, l2, shrink = number(self.rate), number(self.l2), 1 - self.rate * self.l2
        rows = []
        for name, w, wanted, got in zip(self.sentence.names(), self.weights, *counts):
            terms = [shrink * w, self.rate * (wanted - got)]
            working = f"{number(shrink)} × {term(w)} + {rate} × ({wanted} − {got}) = {added(terms)}"
            rows.append([name, str(wanted), str(got), key.equals(working, number(sum(terms)))])
        return Part(
            4,
            f"Take one subgradient step on $H + (λ′/2) ‖w‖^{{2}}$, with $λ′$ = {l2} and the "
            f"learning rate $η$ = {rate}.",
            [
                Table(["weight", "$ϕ(y*)$", "$ϕ(ỹ)$", "new value"], rows, wide=[3]),
                "The step is $w ← (1 − ηλ′) w + η (ϕ(y*) − ϕ(ỹ))$, and $1 − ηλ′$ is "
                f"1 − {rate} × {l2} = {number(shrink)}. Every weight shrinks, even where the "
                "counts cancel.",
            ],
            results=key.results,
        )
