"""Right notebooks, rearranged at random in the ways of students.

Each answer works only while some expression has the value that is its own `KEY`. A `Way` gives it
that value through a `NAME` from a small pool, so answers and scratch cells get in each other's way.
"""

import copy
import random
import re
from typing import NamedTuple

from nbformat.v4 import new_code_cell, new_markdown_cell, new_raw_cell

from hmmlib.course.chapters import chapter
from hmmlib.grading.notebook.statements import statements
from tests.support import cell, notebook

NAMES = ["step", "total", "table", "path", "score", "words", "rows"]  # experiments use some too
LEFT_OUT = re.compile(r"milliseconds|Trigram|Brill|dna|progress\(.*(?:size|alpha)|pip |check\(")
SLOW_TO_CHECK = {"brute_force", "viterbi", "trigram_viterbi", "k_best", "sample_path", "em_step"}


class Way(NamedTuple):
    """`value` is what the answer reads. The last of the `cells` may share the answer's cell."""

    value: str
    cells: list[str]
    can_share: bool = True


def apart(value, *cells):
    return Way(value, list(cells), can_share=False)


HELPER = "def NAME():\n    return KEY"
OLD_HELPER = "def NAME():\n    return -1"
FILL = "def fill():\n    global NAME\n    NAME = KEY"
REGISTER = "NAME = {}\ndef register(f):\n    NAME['f'] = f\n    return f"
WRITE = "%%writefile FILE.py\n"
WAYS = {
    "constant": Way("NAME", ["NAME = KEY"]),
    "helper": Way("NAME()", [HELPER]),
    "helper mended": Way("NAME()", [OLD_HELPER, HELPER]),
    "lambda": Way("NAME()", ["NAME = lambda: KEY"]),
    "unpacked": Way("NAME", ["first, (NAME, *rest) = 0, (KEY, 1)"]),
    "walrus": Way("NAME", ["print(NAME := KEY)"]),
    "added to": Way("NAME", ["NAME = KEY - 1", "NAME += 1"]),
    "loop's variable": Way("NAME", ["for NAME in range(KEY + 1):\n    pass"]),
    "filled": Way("len(NAME)", ["NAME = {}", "for i in range(KEY):\n    NAME[i] = i"]),
    "appended": Way("NAME[0]", ["NAME = []", "NAME.append(KEY)"]),
    "filled by a call": Way("NAME[0]", ["NAME = []\ndef fill():\n    NAME.append(KEY)", "fill()"]),
    "global": Way("NAME", [FILL, "fill()"]),
    "class": Way("NAME().n", ["class NAME:\n    def __init__(self):\n        self.n = KEY"]),
    "method added": Way("NAME().n()", ["class NAME:\n    pass", "NAME.n = lambda self: KEY"]),
    "dataclass": Way(
        "NAME().n", ["from dataclasses import dataclass", "@dataclass\nclass NAME:\n  n: int = KEY"]
    ),
    "cached": Way("NAME()", ["import functools", f"@functools.cache\n{HELPER}"]),
    "registered": Way("NAME['f']()", [REGISTER, "@register\ndef other():\n    return KEY"]),
    "closure": Way("NAME()", ["def make(n):\n    return lambda: n", "NAME = make(KEY)\ndel make"]),
    "star import": Way("isqrt(KEY * KEY)", ["from math import *"]),
    "import as": Way("NAME(KEY * KEY)", ["from math import isqrt as NAME"]),
    "fallback": Way("NAME", ["try:\n    import not_there\nexcept ImportError:\n    NAME = KEY"]),
    "as main": Way("NAME", ["if __name__ == '__main__':\n    NAME = KEY"]),
    "exec": Way("globals()['NAME']", ["exec('NAME = KEY')"]),
    "future": Way(
        "NAME()", ["from __future__ import annotations", "def NAME() -> Later:\n    return KEY"]
    ),
    "before an error": apart("NAME", "NAME = KEY\n1 / 0\nNAME = -1"),
    "indented": apart("NAME", "def other():\n    pass", "    NAME = KEY"),
    "await": Way("NAME", ["async def get():\n    return KEY", "NAME = await get()"]),
    "prompts": apart("NAME()", ">>> def NAME():\n...     return KEY"),
    "numbered prompts": apart("NAME()", "In [3]: def NAME():\n   ...:     return KEY"),
    "%time": Way("NAME", ["%time NAME = KEY"]),
    "= %time": Way("NAME", ["NAME = %time KEY % 1000"]),
    "typed = %time": Way("NAME[1]", ["NAME: dict = %time {}\nNAME[0 + 1] = %time KEY"]),
    "%time in a loop": Way("NAME", ["for i in range(2):\n    %time NAME = \\\n  KEY"]),
    "time": apart("NAME", "time NAME = KEY"),
    "%timeit": Way("NAME[0]", ["NAME = []\n%timeit -n1 -r1 NAME.append(KEY)"]),
    "%prun": Way("NAME", ["%prun -q NAME = KEY"]),
    "%%time": apart("NAME()", f"%%time\n{HELPER}"),
    "%%prun": apart("NAME", "%%prun -q\nNAME = KEY"),
    "%%capture": apart("NAME", "%%capture out\n%%time\n%pwd\nNAME = KEY"),
    "get_ipython": Way("NAME", ["get_ipython().run_line_magic('time', 'NAME = KEY')"]),
    "get_ipython cell": Way("NAME", ["get_ipython().run_cell_magic('time', '', 'NAME = KEY\\n')"]),
    "module": Way("NAME()", [WRITE + HELPER, "from FILE import NAME"]),
    "appended module": Way(
        "FILE.b", [WRITE + "a = KEY", "%%writefile -a FILE.py\nb = a", "import FILE"]
    ),
    "reloaded": Way(
        "FILE.n",
        [WRITE + "n = 0", "import FILE, importlib", WRITE + "n = KEY", "importlib.reload(FILE)"],
    ),
    "not reloaded": apart("FILE.n", WRITE + "n = KEY", "import FILE", WRITE + "n = 0"),
    "%run": Way(
        "get_KEY()", [WRITE + "NAME = KEY\nget_KEY = lambda: NAME", "%run FILE.py 1", "NAME = 0"]
    ),
    "%run -i": Way("NAME", [WRITE + "NAME += 1", "NAME = KEY - 1", "%run -i FILE"]),
}
#: What only a kernel has. An answer that relies on one of these is held.
HELD = {
    "_": Way("NAME", ["KEY", "NAME = _"]),
    "Out": Way("NAME", ["KEY", "NAME = Out[max(Out)]"]),
    "user_ns": Way("NAME", ["NAME = KEY if get_ipython() else 0"]),
}
#: Uses of an experiment's variable, `OURS`, whose length is `SIZE`.
LOANS = [
    Way("KEY - SIZE + len(OURS)", []),
    Way("NAME", ["NAME = KEY - SIZE + len(OURS)"]),
    Way("sum(NAME)", ["NAME = [KEY - SIZE]", "for one in range(len(OURS)):\n    NAME.append(1)"]),
    Way("NAME", ["def size():\n    return len(OURS)", "NAME = KEY - SIZE\nNAME += size()"]),
]
SCRATCH = [
    "NAME = 5 ** 4",
    "del NAME",
    "for NAME in range(3):\n    print(NAME)",
    OLD_HELPER,
    "print(not_defined)\nNAME = -1",
    "NAME = -1\ndef unfinished(:",
    "    print(NAME",
    "    return NAME",
    "%%timeit -n1 -r1\nNAME = -1",
    "%timeit -n1 -r1 for NAME in range(2): pass",
    "%%script false --no-raise-error\nNAME = -1",
    "%xdel NAME",
    "%who\nlen?\nfiles = !echo",
    "sum = 0\ndel sum",
]


def cheap(name, solved):
    """A chapter whose experiments draw nothing, and are the quick ones, on the built-in corpus."""
    book = notebook(name, solved)
    for one in experiments(book):
        kept = (s.code.strip() for s in statements(one.source) if "plots" not in s.needs | s.binds)
        source = re.sub(r'best_available\("\w+"', 'best_available("builtin"', "\n".join(kept))
        one.source = "" if LEFT_OUT.search(one.source) else source
    return book


def experiments(book):
    return [one for one in book.cells if "experiment" in one.metadata.get("tags", [])]


class Arranged:
    """A notebook, the answers in it that are `wrong` on purpose, and the `ways` that it took.

    `sizes` has, for each answer's cell, the lengths of the experiments' variables at that place.
    """

    def __init__(self, name, sizes, seed):
        self.rng = rng = random.Random(f"{name} {seed}")
        self.book, self.solved = cheap(name, solved=False), notebook(name)
        self.wrong, self.ways = set(), {}
        self.borrowers = set()  # the answers that read a name which an experiment binds
        self.lent = {
            name
            for one in experiments(self.book)
            if "yours_or_reference" in one.source
            for statement in statements(one.source)
            for name in statement.binds
        }
        tasks = [task for task in chapter(name).tasks if task.id not in SLOW_TO_CHECK]
        for key, task in enumerate(rng.sample(tasks, min(len(tasks), 6)), 101):
            self.answer(task, key, sizes[task.id], f"mine_{seed}_{key}")
        for _ in range(rng.randint(0, 8)):
            self.put(rng.randrange(self.at("setup") + 1, len(self.book.cells)), self.scratch())
        for one in experiments(self.book):
            if rng.random() < 0.1:
                one.source = rng.choice(["", f"{one.source}\nprint(1)", f"%%time\n{one.source}"])
        for _ in range(rng.randint(0, 3)):
            self.merge_two_cells()
        if rng.random() < 0.1:
            for number, one in enumerate(self.book.cells):
                one.metadata, one.id = {}, f"cell{number}"

    def at(self, cell_id):
        return self.book.cells.index(cell(self.book, cell_id))

    def put(self, place, *cells):
        made = [new_code_cell(one) if isinstance(one, str) else one for one in cells]
        self.book.cells[place:place] = made

    def scratch(self, name=None):
        rng = self.rng
        name = name or rng.choice(NAMES)
        if rng.random() < 0.15:  # an attempt that was switched off
            return rng.choice([new_raw_cell, new_markdown_cell])(OLD_HELPER.replace("NAME", name))
        return rng.choice(SCRATCH).replace("NAME", name)

    def answer(self, task, key, sizes, file):
        rng, name = self.rng, self.rng.choice(NAMES)
        blanks = {"NAME": name, "KEY": str(key), "FILE": file}
        if sizes and rng.random() < 0.25:
            ours = rng.choice(sorted(sizes))
            label, way = f"an experiment's {ours}", rng.choice(LOANS)
            blanks |= {"OURS": ours, "SIZE": str(sizes[ours])}
            if rng.random() < 0.3:
                self.put(self.at("setup") + 1, f"{ours} = 'tried out first'")
        else:
            label, way = rng.choice(list((HELD if rng.random() < 0.005 else WAYS).items()))
        if "OURS" in blanks or name in self.lent:
            self.borrowers.add(task.id)
        value, *cells = (
            re.sub("|".join(blanks), lambda blank: blanks[blank[0]], text)
            for text in (way.value, *way.cells)
        )
        if rng.random() < 0.15:
            self.wrong.add(task.id)
            key += 1000
        called = rng.choice([task.id] * 6 + [f"my_{task.id}"])
        source = re.sub(rf"\b(?<!\.){task.id}\(", f"_{task.id}(", cell(self.solved, task.id).source)
        source += (
            f"\ndef {called}(*args):\n    return _{task.id}(*args) if {value} == {key} else 0j"
        )
        where = rng.choice(["above", "far above", "its cell", "below"])
        if where == "its cell" and way.can_share and cells:
            source = f"{cells.pop()}\n{source}"
        if where != "its cell" and rng.random() < 0.3:
            cells.append(self.scratch(name))
        cell(self.book, task.id).source = source
        place = self.at(task.id) + (where == "below")
        self.put(
            rng.randint(self.at("setup") + 1, place) if where == "far above" else place, *cells
        )
        if rng.random() < 0.4:
            self.put(self.at(task.graded[-1].id) + 1, self.scratch(rng.choice([name, called])))
        self.ways[task.id] = label, where, self.change_checks(task, called)

    def change_checks(self, task, called):
        how = self.rng.choice(
            ["kept"] * 5 + ["moved", "copied", "timed", "tried", "lambda", "gone"]
        )
        for slot in task.graded:
            one = cell(self.book, slot.id)
            given = f"lambda *args: {called}(*args)" if how == "lambda" else called
            one.source = one.source.replace(f", {task.id}", f", {given}")
            if how == "timed":
                one.source = f"%time {one.source}"
            elif how == "tried":
                one.source = f"try:\n    {one.source}\nexcept AssertionError:\n    pass"
            elif how in ("moved", "copied"):
                twin = copy.deepcopy(one) | {"id": f"{slot.id}-2"}
                later = self.rng.randint(self.at(slot.id) + 1, len(self.book.cells))
                self.put(later, type(one)(twin))
            if how in ("moved", "gone"):
                one.source = ""
        return how

    def merge_two_cells(self):
        cells = self.book.cells
        pairs = [
            (one, other)
            for one, other in zip(cells, cells[1:])
            if one.cell_type == other.cell_type == "code" and "%%" not in one.source + other.source
        ]
        one, other = self.rng.choice(pairs)
        one.source, other.source = f"{one.source}\n\n{other.source}", ""
