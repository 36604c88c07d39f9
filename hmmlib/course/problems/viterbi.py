"""Chapter 3: fill a trellis. Neither greedy decoding nor each word's best cell finds the best path.

The problem comes in two forms: an HMM's probabilities to multiply, and scores to add.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from math import prod
from random import Random
from typing import ClassVar, NamedTuple, Self

from hmmlib.course.problems.notation import (
    Key,
    Number,
    added,
    digits,
    italic,
    multiplied,
    number,
)
from hmmlib.course.problems.paths import TAGS, Path, Trellis, best, one_best, spelled
from hmmlib.course.problems.problem import Part, Problem, Table
from hmmlib.course.problems.small_hmm import HEADLINES, SmallHMM

ADJECTIVES = ["calm", "quiet", "brave", "busy", "cool"]


class Search(NamedTuple):
    delta: list[list[Number]]
    ways_in: list[list[list[Number]]]  # indexed [word][tag][previous]; START is word 0's only way
    endings: list[Number]
    path: Path
    offers: list[list[Number]]  # what greedy decoding compares at each word
    greedy: Path


@dataclass(frozen=True)
class Decoding(ABC):
    trellis: Trellis
    words: Sequence[str] = field(compare=False)

    quantity: ClassVar[str]
    cell: ClassVar[str]

    @abstractmethod
    def join(self, *values: Number) -> Number:
        """The value of a path that meets these numbers."""

    @abstractmethod
    def write(self, *values: Number) -> str:
        """That product or sum, written out."""

    def search(self) -> Search:
        start, trans, emit, stop = self.trellis
        tags = range(len(start))
        ways_in = [[[start[t]] for t in tags]]
        delta = [[self.join(start[t], emit[0][t]) for t in tags]]
        offers = [delta[0]]
        for row in emit[1:]:
            ways_in.append([[self.join(delta[-1][s], trans[s][t]) for s in tags] for t in tags])
            delta.append([self.join(max(ways_in[-1][t]), row[t]) for t in tags])
            offers.append([self.join(trans[best(offers[-1])][t], row[t]) for t in tags])
        endings = [self.join(delta[-1][t], stop[t]) for t in tags]
        path = [best(endings)]
        for column in reversed(ways_in[1:]):
            path.insert(0, best(column[path[0]]))
        return Search(delta, ways_in, endings, tuple(path), offers, tuple(map(best, offers)))

    def suits(self) -> bool:
        found = self.search()
        ways = [cell for column in found.ways_in for cell in column]
        return (
            found.path[:-1] != found.greedy[:-1]  # and not only because greedy ignores STOP
            and found.path != tuple(map(best, found.delta))
            and len(set(found.path)) > 1
            and all(map(one_best, [*ways, *found.delta, *found.offers, found.endings]))
            and all(digits(Decimal(value)) <= 3 for column in found.delta for value in column)
        )

    def worked(self, *values: Number) -> str:
        return f"{self.write(*values)} = {self.write(self.join(*values))}"

    def total(self, *values: Number, key: Key | None = None) -> str:
        return (key or Key()).equals(self.write(*values), self.write(self.join(*values)))

    def parts(self) -> list[Part]:
        found = self.search()
        return [self._fill(found), self._backtrace(found), self._greedy(found)]

    def _fill(self, found: Search) -> Part:
        key = Key()
        start, trans, emit, _ = self.trellis
        tags, rows = range(len(start)), []
        for i, word in enumerate(self.words):
            for t in tags:
                ways, shown, back = found.ways_in[i][t], f"START: {self.write(start[t])}", "START"
                cell = self.total(max(ways), emit[i][t], key=key)
                if i:
                    steps = [(found.delta[i - 1][s], trans[s][t]) for s in tags]
                    shown = ";&ensp; ".join(
                        f"{TAGS[s]}: {self.worked(*steps[s])}".replace(" ", "&nbsp;") for s in tags
                    )
                    back = key.result(TAGS[best(ways)])
                rows.append(["" if t else italic(word), TAGS[t], shown, cell, back])
        return Part(
            len(self.words) + 1,
            f"Run the Viterbi algorithm. For each cell, give the {self.quantity} of the best path "
            "that ends there, with the cell's own emission and without STOP, and the backpointer.",
            [Table(["word", "tag", "ways in", self.cell, "back"], rows, labels=2, wide=[2])],
            results=key.results,
        )

    def _backtrace(self, found: Search) -> Part:
        key = Key()
        endings = "; ".join(
            f"{TAGS[t]}: {self.worked(*ending)}"
            for t, ending in enumerate(zip(found.delta[-1], self.trellis.stop))
        )
        steps = ", ".join(
            f"{TAGS[found.path[i]]} at {italic(self.words[i])} points to {TAGS[found.path[i - 1]]}"
            for i in range(len(self.words) - 1, 0, -1)
        )
        return Part(
            2,
            f"Find the best path and its {self.quantity}, STOP included.",
            [
                f"Step to STOP from each last cell. {endings}.",
                f"So the last tag is {TAGS[found.path[-1]]}. Follow the backpointers: {steps}. "
                f"The best path is {key.result(spelled(found.path))}, with the {self.quantity} "
                f"{key.result(self.write(max(found.endings)))}.",
            ],
            room=3,
            results=key.results,
        )

    def _greedy(self, found: Search) -> Part:
        key = Key()
        start, trans, emit, _ = self.trellis
        lines = []
        for i, word in enumerate(self.words):
            steps = trans[found.greedy[i - 1]] if i else start
            offers = "; ".join(
                f"{TAGS[t]}: {self.worked(*offer)}" for t, offer in enumerate(zip(steps, emit[i]))
            )
            before = TAGS[found.greedy[i - 1]] if i else "START"
            lines.append(f"{italic(word)}, after {before}. {offers}. Take {TAGS[found.greedy[i]]}.")
        i = next(i for i, (s, t) in enumerate(zip(found.greedy, found.path)) if s != t)
        return Part(
            3,
            "Greedy decoding goes from left to right, and takes the tag with the best transition "
            "and emission together; its choices ignore STOP. Find its path, and that path's "
            f"{self.quantity}, STOP included. Compare it with Viterbi's, and explain.",
            [
                "<br>".join(lines),
                f"The greedy path is {key.result(spelled(found.greedy))}, with the {self.quantity} "
                f"{self.total(*self.trellis.along(found.greedy), key=key)}, which is lower. At "
                f"{italic(self.words[i])} it takes {TAGS[found.greedy[i]]}, the best tag so far, "
                f"and cannot go back. Viterbi keeps {TAGS[found.path[i]]} too, and what comes "
                "later makes that the better choice.",
            ],
            room=6,
            results=key.results,
        )


@dataclass(frozen=True)
class WithProbabilities(Decoding):
    model: SmallHMM

    quantity = "probability"
    cell = "the best × the emission"

    @classmethod
    def draw(cls, rng: Random) -> Self:
        model = SmallHMM.draw(rng, 3)
        return cls(model.trellis(range(3)), rng.choice(HEADLINES), model)

    def join(self, *values: Number) -> Number:
        return prod(values)

    def write(self, *values: Number) -> str:
        return multiplied(values)

    def problem(self) -> Problem:
        task = f"Decode {italic(*self.words)}. Multiply probabilities, and do not round."
        return Problem("Decoding an HMM", [*self.model.shown(self.words), task], self.parts())


@dataclass(frozen=True)
class WithScores(Decoding):
    quantity = "score"
    cell = "the best + emit = $δ$"

    @classmethod
    def draw(cls, rng: Random) -> Self:
        rows = [tuple(rng.randint(-6, -1) for _ in TAGS) for _ in range(9)]
        trellis = Trellis(rows[0], tuple(rows[1:4]), tuple(rows[4:8]), rows[8])
        return cls(trellis, (rng.choice(ADJECTIVES), *rng.choice(HEADLINES)))

    def join(self, *values: Number) -> Number:
        return sum(values)

    def write(self, *values: Number) -> str:
        return added(values)

    def problem(self) -> Problem:
        start, trans, emit, stop = self.trellis
        head = ["from", *(f"to {tag}" for tag in TAGS), "to STOP", *map(italic, self.words)]
        rows = [["START", *map(number, start), *[""] * 5]]
        for t, tag in enumerate(TAGS):
            rows.append([tag, *map(number, [*trans[t], stop[t], *(row[t] for row in emit)])])
        text = (
            f"Here are the scores of a trellis for {italic(*self.words)}, with the tags N, V and "
            "A. Each row gives a tag's transition scores, and then its emission scores. Scores "
            "are added along a path, and higher is better."
        )
        return Problem("Decoding with scores", [text, Table(head, rows)], self.parts())
