"""Whatever a student's process sends is read as plain data, or refused."""

import json
import random
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hmmlib import Weights
from hmmlib.checks.supervision import Abandoned
from hmmlib.grading.isolation import plain_data
from hmmlib.grading.isolation.boundary import Link
from hmmlib.grading.isolation.plain_data import Garbled, decode, decode_error, encode, read_message
from hmmlib.grading.isolation.process import Died, Limits

WORDS = [
    *["array", "scalar", "objects", "object", "dict", "range", "list", "tuple", "set", "Weights"],
    *["<f8", "|O", "<U3", "V8", "|b1", "AAAAAAAAAAA=", "\ud800", "a\0b", "__call__", "__class__"],
    *["KeyError", "SystemExit", "OSError", "SyntaxError", "Delegated", "watch", "viterbi"],
]
JSON = st.recursive(
    st.one_of(st.none(), st.booleans(), st.integers(), st.integers(-1, 3), st.floats())
    | st.sampled_from(WORDS),
    lambda inner: st.lists(inner, max_size=5) | st.dictionaries(st.sampled_from(WORDS), inner),
    max_leaves=12,
)
VALUE = (
    {"a": [1, 2.5, None], (1, "b"): {frozenset({3})}},
    np.arange(6.0).reshape(2, 3),
    np.array([["x"], [1]], dtype=object),
    np.int32(7),
    range(2, 9, 3),
    Weights.zeros(1, 2),
)


def keep(value):
    return [0, type(value).__name__, "", ["__call__"]]


class Scripted:
    """A worker that says these things, and then dies."""

    limits = Limits()

    def __init__(self, lines):
        self.lines = lines

    def listen(self):
        if not self.lines:
            raise Died("crashed Python")
        return read_message(self.lines.pop(0))

    def ask(self, **request):
        json.dumps(request)
        return self.listen()


def converse(lines):
    """The judge may get a value, an error that the worker described, or lose the worker."""
    for request in (lambda k: k.run("", ""), lambda k: k.get("a"), lambda k: k.call(len, [], {})):
        link = Link(Scripted(list(lines)), set())
        try:
            repr(request(link)).encode()
        except Abandoned:
            assert link.died
        except BaseException as error:
            assert "_your_frames" in vars(error), repr(error)
            str(error).encode()


def test_plain_data_comes_back_as_it_went():
    assert repr(decode(json.loads(json.dumps(encode(VALUE, keep))), None)) == repr(VALUE)


@settings(max_examples=300)
@given(
    st.lists(
        st.dictionaries(
            st.sampled_from(
                ["value", "values", "error", "args", "seconds", "printed", "alarm", "call"]
            ),
            JSON,
        ),
        max_size=3,
    )
)
def test_fuzzed_messages(messages):
    converse([json.dumps(message).encode() for message in messages])


@pytest.mark.parametrize("seed", range(4))
def test_damaged_messages(seed):
    rng = random.Random(seed)
    error = ["Odd", "KeyError", "'k'", [["<cell>", "f", 3, "x"]]]
    value, call = encode((*VALUE, len), keep), encode((("viterbi", len), {}), keep)
    honest = [{"value": value, "args": [value, value]}, {"error": error}, {"call": 0, "args": call}]

    def damaged(data):
        if rng.random() < 0.02:
            return rng.choice([*WORDS, -1, 0, 10**30, 0.5, None, [], {}, [10**9, 0]])
        if isinstance(data, dict):
            return {key: damaged(item) for key, item in data.items()}
        return [damaged(x) for x in data if rng.random() > 0.01] if isinstance(data, list) else data

    for _ in range(400):
        line = bytearray(json.dumps(damaged(rng.choice(honest))).encode())
        if rng.random() < 0.2:
            line[rng.randrange(len(line))] = rng.randrange(256)
        converse([bytes(line)])


@pytest.mark.parametrize(
    "data",
    [
        ["array", "|O", [1], "AAAAAAAAAAA="],
        ["array", "<f8", [10**12, 0], ""],
        ["range", 0, 10**12, 1],
        ["dict", [["list", []]], [1]],
        json.loads('["list", [' * 40 + "1" + "]]" * 40),
    ],
)
def test_pointers_bombs_and_depth_are_refused(data):
    with pytest.raises(Garbled):
        decode(data, None)


@pytest.mark.parametrize(
    "line", [b"[" * 10**5, b"\x80\x04N.", b'"' + b"x" * plain_data.MAX_BYTES + b'"'], ids=len
)
def test_a_line_that_is_no_message_is_refused(line):
    with pytest.raises(Garbled):
        read_message(line)


def test_no_error_can_end_the_judge():
    for name in ("SystemExit", "KeyboardInterrupt", "Abandoned"):
        with suppress(Garbled):
            assert isinstance(decode_error([name, name, "", []]), Exception)
        assert isinstance(decode_error([name, "Exception", "", []]), Exception)
