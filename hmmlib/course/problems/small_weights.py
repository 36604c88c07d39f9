"""A sentence of three words, and the twelve weights that a linear model has for it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from random import Random

from hmmlib.course.problems.notation import Key, added, italic, number
from hmmlib.course.problems.paths import BOTH, TAGS, N, Path, Trellis, V, every_path, spelled
from hmmlib.course.problems.problem import Part, Table

# The two nouns end in s, and the verb does not.
SENTENCES = {
    (N, V, N): ["cats chase birds", "bees visit roses", "cows need fields", "kids read books"],
    (N, N, V): ["sports fans cheer", "arms talks fail", "sales teams meet", "arts clubs grow"],
    (V, N, N): ["watch sports films", "hold arms talks", "train sales teams", "join arts clubs"],
}
PATHS = every_path(3)
START, TRANS, FEATURE, STOP = 0, 2, 6, 10  # where each table begins among the twelve
Vector = tuple[int, ...]


@dataclass(frozen=True)
class Sentence:
    gold: Path
    words: Sequence[str] = field(compare=False)

    @classmethod
    def draw(cls, rng: Random) -> "Sentence":
        gold = rng.choice(list(SENTENCES))
        return cls(gold, rng.choice(SENTENCES[gold]).split())

    @property
    def features(self) -> list[str]:
        return [f"ends in {italic('s')}", f"word={italic(self.words[self.gold.index(V)])}"]

    def feature_at(self, i: int) -> int:
        """Each word has exactly one of the two features."""
        return int(self.gold[i] == V)

    def names(self) -> list[str]:
        return [
            *(f"start[{TAGS[t]}]" for t in BOTH),
            *(f"trans[{TAGS[s]}, {TAGS[t]}]" for s in BOTH for t in BOTH),
            *(f"feature[{f}, {TAGS[t]}]" for f in self.features for t in BOTH),
            *(f"stop[{TAGS[t]}]" for t in BOTH),
        ]

    def counts(self, path: Path) -> Vector:
        """φ(x, y), in the order of `names`."""
        used = [START + path[0], STOP + path[-1], *(TRANS + 2 * s + t for s, t in pairwise(path))]
        used += [FEATURE + 2 * self.feature_at(i) + t for i, t in enumerate(path)]
        return tuple(used.count(j) for j in range(12))

    def trellis(self, weights: Vector) -> Trellis[int]:
        start, from_n, from_v, *feature, stop = _pairs(weights)
        emit = tuple(feature[self.feature_at(i)] for i in range(3))
        return Trellis(start, (from_n, from_v), emit, stop)

    def scores(self, weights: Vector) -> list[int]:
        """The score of each of `PATHS`."""
        trellis = self.trellis(weights)
        return [sum(trellis.along(path)) for path in PATHS]

    def shown(self, weights: Vector, write: Callable[[int], str] = number) -> list[str | Table]:
        first, second = self.features
        names = ["start", "trans, from N", "trans, from V", first, second, "stop"]
        rows = [[name, *map(write, pair)] for name, pair in zip(names, _pairs(weights))]
        return [
            Table(["weight", "N", "V"], rows),
            f"The sentence $x$ is {italic(*self.words)}, and its gold path $y*$ is "
            f"{spelled(self.gold)}. There are two tags, N and V, and two features, “{first}” and "
            f"“{second}”. A feature is 1 at a word where it holds, and 0 elsewhere.",
            "The table has the weights $w$. Each column is for the tag that a path starts on, "
            "steps to, gives to a word with that feature, or stops on.",
        ]

    def scoring(self, weights: Vector, path: Path, key: Key | None = None) -> str:
        met = self.trellis(weights).along(path)
        return (key or Key()).equals(added(met), number(sum(met)))

    def order(self) -> str:
        """The order of the numbers in `Trellis.along`."""
        first, second, third = map(italic, self.words)
        return f"start, {first}, step, {second}, step, {third}, stop"

    def score_every_path(self, weights: Vector, prediction: str) -> Part:
        key = Key()
        rows = [[spelled(path), self.scoring(weights, path, key)] for path in PATHS]
        return Part(
            3,
            "Find the score $w · ϕ(y)$ of every path. Which path, $ŷ$, does Viterbi return?",
            [
                Table(["path", "score"], rows, wide=[1]),
                f"Each sum is in the order {self.order()}. The highest is that of $ŷ$ = "
                f"{key.result(prediction)}.",
            ],
            room=1,
            results=key.results,
        )


def small_integers(rng: Random) -> Vector:
    """Twelve weights that are quick to add up."""
    sizes = [1] * 2 + [2] * 8 + [1] * 2
    return tuple(rng.randint(-size, size) for size in sizes)


def _pairs(weights: Vector) -> list[Vector]:
    return [weights[j : j + 2] for j in range(0, 12, 2)]
