"""The check for `sample_mixed_order`."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from hmmlib.aliases import Floats, Rng
from hmmlib.checks.compare import brief
from hmmlib.checks.exercise import Case, Exercise, Function, Mistake, Symptom
from hmmlib.exercises.ch08_lafferty_comparison.draws import (
    ALWAYS_THE_SAME,
    EMISSION_AXES,
    TRANS_AXES,
    UNSEEDED,
    Draw,
    Samples,
    certainties,
    draw_many,
    misfit,
    probabilities,
    sizes,
    unseeded,
)
from hmmlib.experiments import synthetic


def _sequences(rows: Function, *settings: tuple[int, int, int]) -> Function:
    def generate(rng: Rng) -> Iterator[Case]:
        for k, v, n in settings:
            tables = rows(rng, k + 1, k + 1, k), rows(rng, k, v + 1, v)
            about = f"{sizes(k, v)}, n = {n}"
            if rows is certainties:
                about += ", nothing left to chance"
            yield Case(about, (*tables, n, np.random.default_rng(rng.integers(2**32))))

    return generate


def _mixed_order_faults(trans: Floats, emission: Floats, draws: list[Draw]) -> Iterator[str | None]:
    k, _, v = emission.shape
    rows: dict[tuple[str, int, int], list[int]] = defaultdict(list)
    for symbols, tags in draws:
        for values, size, kind in [(symbols, v, "symbols"), (tags, k, "tags")]:
            if not all(value in range(size) for value in values):
                yield f"You return the {kind} {brief(values)}, but they run from 0 to {size - 1}."
        x, y = [v, *map(int, symbols)], [k, k, *map(int, tags)]
        for i in range(len(tags)):
            rows["trans", y[i], y[i + 1]].append(y[i + 2])
            rows["emission", y[i + 2], x[i]].append(x[i + 1])
    for (name, a, b), drawn in rows.items():
        table, kind = (trans, "tag") if name == "trans" else (emission, "symbol")
        for outcome in sorted(range(table.shape[2]), key=drawn.count, reverse=True):
            what = f"Where the row {name}[{a}, {b}] applies, you draw {kind} {outcome}"
            yield misfit(what, drawn.count(outcome), len(drawn), table[a, b, outcome])


def _judge_mixed_order(args: tuple[Any, ...], got: Any, expected: Any) -> str | None:
    faults = _mixed_order_faults(args[0], args[1], got[0])
    return next(filter(None, faults), None) or unseeded(*got)


def _sampling_from(change: Function) -> Function:
    return lambda trans, emission, *rest: synthetic.sample_mixed_order(
        *change(trans, emission), *rest
    )


def _start_as_zero(trans: Floats, emission: Floats) -> tuple[Floats, Floats]:
    tags, symbols = [*range(len(trans) - 1), 0], [*range(emission.shape[2]), 0]
    return trans[tags][:, tags], emission[:, symbols]


def _stuck(table: Floats, axis: int) -> Floats:
    """The table with its last slice along an axis, the one for the start, used throughout."""
    return np.broadcast_to(table.take([-1], axis), table.shape)


SAMPLE_MIXED_ORDER = Exercise(
    "sample_mixed_order",
    synthetic.sample_mixed_order,
    {"trans": TRANS_AXES, "emission": EMISSION_AXES, "n": (), "rng": ()},
    Samples("(symbols, tags)"),
    {
        "ordinary": _sequences(
            certainties, (2, 2, 1), (2, 3, 2), (2, 3, 3), *[(3, 2, 4), (3, 4, 5)] * 3, (4, 3, 7)
        ),
        "random": _sequences(probabilities, (2, 3, 3)),
    },
    [
        Mistake(
            "symbols and tags swapped",
            lambda *args: synthetic.sample_mixed_order(*args)[::-1],
            "You return (tags, symbols). The symbols come first.",
        ),
        Mistake(
            "history swapped",
            _sampling_from(lambda trans, emission: (trans.transpose(1, 0, 2), emission)),
            "The two earlier tags change places. trans is indexed [two back, previous, next].",
        ),
        Mistake(
            "tag two back never updated",
            _sampling_from(lambda trans, emission: (_stuck(trans, 0), emission)),
            "Your tag two back stays at START. After each draw, both remembered tags move on.",
        ),
        Mistake(
            "previous symbol never updated",
            _sampling_from(lambda trans, emission: (trans, _stuck(emission, 1))),
            "You draw every symbol as if it were the first. Each is the context of the next.",
        ),
        Mistake(
            "start context is 0",
            _sampling_from(_start_as_zero),
            "You begin as if after tag 0 and symbol 0, which are real. What stands for the start?",
        ),
        Symptom(
            "padding returned",
            lambda args, got, expected: got.values[0][1][0] == len(args[1]),
            "Your tags begin with START, number K. It is context for the first draws, and no part "
            "of the sample.",
        ),
        UNSEEDED,
        ALWAYS_THE_SAME,
    ],
    forbids=[synthetic.Source.sample],
    judge=_judge_mixed_order,
    drive=draw_many(
        lambda trans, *rest: 2 if trans.max() == 1 else 200, synthetic.sample_mixed_order
    ),
    hint="At each position, draw the tag from its row of trans, and then the symbol from the row "
    "of emission for that new tag.",
)

EXERCISES = [SAMPLE_MIXED_ORDER]
