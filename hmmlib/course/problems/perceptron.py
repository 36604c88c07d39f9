"""Chapter 7: one perceptron update. The prediction is partly right, so some counts cancel."""

from dataclasses import dataclass
from random import Random
from typing import Self

from hmmlib.course.problems.notation import Key, added, number, signed, term
from hmmlib.course.problems.paths import Path, best, one_best, spelled
from hmmlib.course.problems.problem import Part, Problem, Table
from hmmlib.course.problems.small_weights import PATHS, Sentence, Vector, small_integers


@dataclass(frozen=True)
class PerceptronUpdate:
    sentence: Sentence
    weights: Vector

    @classmethod
    def draw(cls, rng: Random) -> Self:
        return cls(Sentence.draw(rng), small_integers(rng))

    @property
    def rival(self) -> Path:
        return PATHS[best(self.sentence.scores(self.weights))]

    def change(self) -> Vector:
        gold, rival = map(self.sentence.counts, (self.sentence.gold, self.rival))
        return tuple(wanted - got for wanted, got in zip(gold, rival))

    def suits(self) -> bool:
        wrong = sum(s != t for s, t in zip(self.sentence.gold, self.rival))
        return wrong in (1, 2) and one_best(self.sentence.scores(self.weights))

    def problem(self) -> Problem:
        scoring = self.sentence.score_every_path(self.weights, spelled(self.rival))
        parts = [scoring, self._update(), self._lead()]
        return Problem("A perceptron update", self.sentence.shown(self.weights), parts)

    def _update(self) -> Part:
        key = Key()
        counts = map(self.sentence.counts, (self.sentence.gold, self.rival))
        rows = [
            [
                name,
                str(gold),
                str(rival),
                signed(change),
                key.equals(added([w, change]), number(w + change)),
            ]
            for name, gold, rival, change, w in zip(
                self.sentence.names(), *counts, self.change(), self.weights
            )
        ]
        return Part(
            4,
            "Make one update of the structured perceptron.",
            [
                Table(["weight", "$ϕ(y*)$", "$ϕ(ŷ)$", "change", "new value"], rows, wide=[4]),
                "The update is $w ← w + ϕ(y*) − ϕ(ŷ)$. Whatever the two paths share cancels.",
            ],
            results=key.results,
        )

    def _lead(self) -> Part:
        key = Key()
        sentence, change = self.sentence, self.change()
        new = tuple(w + step for w, step in zip(self.weights, change))

        def lead(weights: Vector) -> str:
            score = dict(zip(PATHS, sentence.scores(weights)))
            gold, rival = score[sentence.gold], score[self.rival]
            return key.equals(f"{number(gold)} − {term(rival)}", number(gold - rival))

        squares = [step * step for step in change if step]
        return Part(
            3,
            "The gold path's lead is its score minus that of the same path $ŷ$. Find it before "
            "and after the update. How can you tell the rise from the changes alone?",
            [
                f"Before, the lead is {lead(self.weights)}. With the new weights, $y*$ scores "
                f"{sentence.scoring(new, sentence.gold, key)},<br>and $ŷ$ scores "
                f"{sentence.scoring(new, self.rival, key)}, so the lead is {lead(new)}.",
                "It rises by $‖Δ‖^{2}$, the sum of the squares of the changes: "
                f"{key.equals(added(squares), sum(squares))}.",
            ],
            room=2,
            results=key.results,
        )
