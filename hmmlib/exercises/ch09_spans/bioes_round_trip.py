"""The check for `bioes_round_trip`."""

from collections.abc import Iterable, Iterator
from itertools import combinations

from hmmlib.aliases import Rng, Tag
from hmmlib.checks.exercise import Case, Exercise, Function, Mistake
from hmmlib.checks.outputs import Value
from hmmlib.exercises.ch09_spans.span_cases import MERGED, cut_labels, plain_row
from hmmlib.exercises.common.bio_tags import AWKWARD, PLAIN, STRAY, merged
from hmmlib.exercises.common.cases import counted, pick
from hmmlib.textbook.spans import bio_to_spans, spans_to_bio


def _spelt(length: int, label: str) -> list[Tag]:
    prefixes = "S" if length == 1 else "B" + "I" * (length - 2) + "E"
    return [f"{prefix}-{label}" for prefix in prefixes]


def convert_bioes(tags: list[Tag], scheme: str) -> list[Tag]:
    """BIO tags as "BIOES", or BIOES tags as "BIO", by trying every stretch of words as a span."""
    result, given = ["O"] * len(tags), bio_to_spans(tags)
    for start, end in combinations(range(len(tags) + 1), 2):
        label = tags[start][2:]
        if scheme == "BIOES" and (start, end, label) in given:
            result[start:end] = _spelt(end - start, label)
        if scheme == "BIO" and tags[start:end] == _spelt(end - start, label):
            result[start:end] = spans_to_bio([(0, end - start, label)], end - start)
    return result


BROKEN = {
    "a span that never ends": "B-PER I-PER O S-LOC",
    "a span still open at the last word": "S-LOC B-PER",
    "a span that never began": "O I-ORG E-ORG",
    "an E- on the first word, and a B- on the last": "E-PER O B-PER",
    "a change of label at the end": "B-PER E-LOC",
    "a change of label in the middle": "B-PER I-LOC E-PER",
    "a span that begins twice": "B-ORG B-ORG E-ORG",
    "a span that ends twice": "B-ORG E-ORG E-ORG",
    "an O inside a span": "B-LOC O E-LOC",
    "an S- inside a span": "B-LOC S-LOC E-LOC",
}


def _there_and_back(rows: Iterable[tuple[str, list[Tag]]]) -> Iterator[Case]:
    for about, tags in rows:
        yield Case(f"{about}, to BIOES", (tags, "BIOES"))
        yield Case(f"{about}, back to BIO", (convert_bioes(tags, "BIOES"), "BIO"))


def _plain_trips(rng: Rng) -> Iterator[Case]:
    rows = [*map(str.split, PLAIN), ["B-ORG", *["I-ORG"] * 4], plain_row(rng), plain_row(rng)]
    return _there_and_back((counted(len(tags), "word"), tags) for tags in rows)


def _awkward_trips(rng: Rng) -> Iterator[Case]:
    yield from _there_and_back((about, row.split()) for about, row in (AWKWARD | STRAY).items())
    for about, row in BROKEN.items():
        yield Case(f"{about}, to BIO", (row.split(), "BIO"))
    for n in (6, 9, 12):
        tags = pick(rng, ["O", "S-PER", "I-LOC", "E-LOC", *_spelt(3, "PER") * 2], n)
        yield Case(f"{n} random tags, to BIO", (tags, "BIO"))


def _going_to(scheme: str, convert: Function) -> Function:
    """A converter that is right in one direction, and is `convert` in the other."""
    return lambda tags, to: convert(tags) if to == scheme else convert_bioes(tags, to)


def _renamed(tags: list[Tag], **prefixes: str) -> list[Tag]:
    return [prefixes.get(tag[0], tag[0]) + tag[1:] for tag in tags]


def _strays_kept(tags: list[Tag]) -> list[Tag]:
    ends = {end - 1 for _, end, _ in bio_to_spans(tags)}
    return [_renamed([t], B="S", I="E")[0] if i in ends else t for i, t in enumerate(tags)]


BIOES_ROUND_TRIP = Exercise(
    "bioes_round_trip",
    convert_bioes,
    {"tags": ("word",), "scheme": ()},
    Value("tags"),
    {"ordinary": _plain_trips, "edge": _awkward_trips},
    [
        *(
            Mistake(
                "no S- tags",
                _going_to("BIOES", lambda t, p=prefix: _renamed(convert_bioes(t, "BIOES"), S=p)),
                "A span of one word both begins and ends there, and has a prefix of its own.",
            )
            for prefix in "BE"
        ),
        Mistake(
            MERGED,
            _going_to("BIOES", lambda tags: convert_bioes(merged(tags), "BIOES")),
            "Two spans of one type that touch have become one. A span also ends before a B-.",
        ),
        Mistake(
            "stray I- not repaired",
            _going_to("BIOES", _strays_kept),
            "An orphan I- opens a span, so in BIOES it has to become the first tag of one.",
        ),
        *(
            Mistake(
                "broken spans kept",
                _going_to("BIO", lenient),
                "You keep a span that is broken. The way back is strict: a span is an S-, or runs "
                "from B- to E- under one label, and every other word becomes O.",
            )
            for lenient in (
                lambda tags: _renamed(tags, S="B", E="I"),
                lambda tags: spans_to_bio(bio_to_spans(tags), len(tags)),
            )
        ),
        *cut_labels(lambda cut, tags, scheme: convert_bioes(cut(tags), scheme)),
    ],
    hint="Mark the spans under the input by hand, and then spell each one in the other scheme.",
)

EXERCISES = [BIOES_ROUND_TRIP]
