"""Chapter 9: score a tagger's spans. Accuracy flatters it, and no two kinds of F1 agree."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from random import Random
from typing import Self

from hmmlib.course.problems.notation import Key, italic
from hmmlib.course.problems.problem import Part, Problem, Table
from hmmlib.textbook.spans import bio_to_spans

NAMES = {
    "LOC": ["Oslo", "Lima", "Cairo", "Kyoto", "New Delhi", "Cape Town", "San Juan", "Hong Kong"],
    "ORG": ["Red Kite", "Blue Fern", "Elm Bank", "Oak Press", "Norvia", "Tamco", "Lark Air"],
    "PER": ["Ana", "Omar", "Mei", "Ivan", "Ada Moss", "Tom Reed", "Lena Park", "Ravi Shah"],
}
PATTERNS = [
    "PER left ORG for a job in LOC",
    "ORG sent PER to its LOC office",
    "PER will fly from LOC to LOC",
    "Last week PER met PER in LOC",
    "ORG and ORG both wrote to PER",
    "In LOC , ORG has hired PER",
    "ORG has shops in LOC and LOC",
]
Tags = tuple[tuple[str, ...], ...]  # for each sentence
Span = tuple[int, int, int, str]  # sentence, start, end, label


def _tags(label: str, n: int) -> list[str]:
    return [f"B-{label}", *[f"I-{label}"] * (n - 1)]


def _guess(rng: Random, label: str, n: int) -> list[str]:
    """What a poor tagger makes of a name of n words."""
    other = rng.choice([one for one in NAMES if one != label])
    mistakes = [["O"] * n, _tags(other, n), [f"I-{label}"] * n]
    if n > 1:
        mistakes += [[f"B-{label}", "O"], [f"B-{label}"] * n, [f"B-{label}", f"I-{other}"]]
    return rng.choice(mistakes) if rng.random() < 0.5 else _tags(label, n)


def _spans(tags: Tags, strict: bool = False) -> list[Span]:
    return [
        (i, start, end, label)
        for i, row in enumerate(tags)
        for start, end, label in bio_to_spans(row)
        if not strict or row[start].startswith("B-")
    ]


def _f1(tp: int, fp: int, fn: int) -> Fraction:
    return Fraction(2 * tp, 2 * tp + fp + fn)


def _f1_worked(key: Key, tp: int, fp: int, fn: int) -> str:
    return f"2 × {tp} / (2 × {tp} + {fp} + {fn}) = {key.share(2 * tp, 2 * tp + fp + fn)}"


@dataclass(frozen=True)
class SpanF1:
    gold: Tags
    predicted: Tags
    words: Sequence[Sequence[str]] = field(compare=False)

    @classmethod
    def draw(cls, rng: Random) -> Self:
        unused = {label: rng.sample(names, len(names)) for label, names in NAMES.items()}
        sentences = []
        for pattern in rng.sample(PATTERNS, 2):
            tokens: list[tuple[str, str, str]] = []
            for item in pattern.split():
                if item in NAMES:
                    name = unused[item].pop().split()
                    tokens += zip(name, _tags(item, len(name)), _guess(rng, item, len(name)))
                else:
                    fooled = len(item) > 3 and rng.random() < 0.15
                    tokens.append((item, "O", f"B-{rng.choice(list(NAMES))}" if fooled else "O"))
            sentences.append(tuple(zip(*tokens)))
        words, gold, predicted = zip(*sentences)
        return cls(gold, predicted, words)

    def counts(self, label: str | None = None, strict: bool = False) -> tuple[int, int, int]:
        """TP, FP and FN."""
        gold, predicted = (
            {span for span in _spans(tags, strict) if label in (None, span[3])}
            for tags in (self.gold, self.predicted)
        )
        return len(gold & predicted), len(predicted - gold), len(gold - predicted)

    def right_tags(self) -> tuple[int, int]:
        same = [s == t for rows in zip(self.gold, self.predicted) for s, t in zip(*rows)]
        return sum(same), len(same)

    def macro(self) -> Fraction:
        return sum(_f1(*self.counts(label)) for label in NAMES) / Fraction(len(NAMES))

    def suits(self) -> bool:
        tp, fp, fn = self.counts()
        if {span[3] for span in _spans(self.gold)} != set(NAMES) or tp < 2 or not 0 < fp != fn > 0:
            return False
        micro, strict = _f1(tp, fp, fn), _f1(*self.counts(strict=True))
        return (
            len({micro, strict, self.macro()}) == 3
            and strict > 0
            and Fraction(*self.right_tags()) >= micro + Fraction(1, 10)
            and self.macro().denominator <= 45
            and max(map(len, self.words)) <= 10  # to fit the page
        )

    def listed(self, spans: Sequence[Span], i: int) -> str:
        return ", ".join(f"({a},&nbsp;{b},&nbsp;{label})" for j, a, b, label in spans if j == i)

    def problem(self) -> Problem:
        given: list[str | Table] = [
            "Here are two sentences with their gold BIO tags, and a tagger's predictions. Until "
            "part (e), be lenient: an orphan I- opens a span. Give every score as a fraction."
        ]
        for i, (words, gold, predicted) in enumerate(zip(self.words, self.gold, self.predicted)):
            head = [f"sentence {i + 1}", *map(str, range(len(words)))]
            rows = [["word", *map(italic, words)], ["gold", *gold], ["predicted", *predicted]]
            given.append(Table(head, rows))
        parts = [self._read(), self._micro(), self._accuracy(), self._macro(), self._strict()]
        return Problem("Precision, recall and F1", given, parts)

    def _read(self) -> Part:
        key = Key()
        rows = [
            [f"sentence {i + 1}", name, key.result(self.listed(_spans(tags), i) or "none")]
            for i in range(2)
            for name, tags in [("gold", self.gold), ("predicted", self.predicted)]
        ]
        return Part(
            2,
            "Write each span as (start, end, label), where end is one past the last word.",
            [Table(["", "tags", "spans"], rows, labels=2, wide=[2])],
            results=key.results,
        )

    def _micro(self) -> Part:
        key = Key()
        tp, fp, fn = self.counts()
        hits = [span for span in _spans(self.predicted) if span in _spans(self.gold)]
        return Part(
            3,
            "Count the true positives, false positives and false negatives over both sentences. "
            "Find the precision, the recall and the micro F1.",
            [
                f"The true positives have the right start, end and label: {self._named(hits)}. "
                f"So TP = {key.result(tp)}. There are {tp + fp} predicted spans and {tp + fn} gold "
                f"ones, so FP = {key.equals(f'{tp + fp} − {tp}', fp)} and "
                f"FN = {key.equals(f'{tp + fn} − {tp}', fn)}.",
                f"$P$ = TP / (TP + FP) = {key.share(tp, tp + fp)}<br>"
                f"$R$ = TP / (TP + FN) = {key.share(tp, tp + fn)}<br>"
                f"F1 = 2 TP / (2 TP + FP + FN) = {_f1_worked(key, tp, fp, fn)}",
            ],
            room=3,
            results=key.results,
        )

    def _accuracy(self) -> Part:
        key = Key()
        right, n = self.right_tags()
        return Part(
            2,
            "Find the token accuracy. Compare it with F1, and explain.",
            [
                f"Of the {n} tags, {n - right} differ from the gold ones, so the accuracy is "
                f"{key.share(right, n)}. That is higher than F1. Every correct O counts towards "
                "accuracy and earns nothing in F1, where one wrong tag can lose a whole span."
            ],
            room=2,
            results=key.results,
        )

    def _macro(self) -> Part:
        key = Key()
        counts = {label: self.counts(label) for label in NAMES}
        rows = [
            [label, *map(str, three), _f1_worked(key, *three)] for label, three in counts.items()
        ]
        mean = f"({' + '.join(str(_f1(*three)) for three in counts.values())}) / 3"
        return Part(
            3,
            "Find each label's F1, and the macro F1.",
            [
                Table(["label", "TP", "FP", "FN", "F1"], rows, wide=[4]),
                f"Macro F1 is their mean: {key.equals(mean, self.macro())}.",
            ],
            room=1,
            results=key.results,
        )

    def _strict(self) -> Part:
        key = Key()
        kept = _spans(self.predicted, strict=True)
        orphans = [span for span in _spans(self.predicted) if span not in kept]
        tp, fp, fn = self.counts(strict=True)
        return Part(
            2,
            "A strict scorer discards any span that does not open with B-. Find the strict F1.",
            [
                f"It discards {self._named(orphans)}. Now TP = {tp}, FP = {fp} and FN = {fn}, so "
                f"F1 = {_f1_worked(key, tp, fp, fn)}."
            ],
            room=2,
            results=key.results,
        )

    def _named(self, spans: Sequence[Span]) -> str:
        return ", ".join(f"{italic(*self.words[i][a:b])} ({label})" for i, a, b, label in spans)
