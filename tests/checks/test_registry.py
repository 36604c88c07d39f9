"""Exercises can be added, and an id means one exercise."""

import pytest

from hmmlib.checks import run_check
from hmmlib.checks.exercise import Case, Exercise
from hmmlib.checks.outputs import Number
from hmmlib.checks.registry import PLUG_INS, Registry


def times(factor, name="scaled"):
    parts = {"ordinary": lambda rng: [Case("a number", (factor + 1,))]}
    return Exercise(name, lambda x: factor * x, {"x": ()}, Number("the result"), parts)


def test_an_added_exercise_is_checked_beside_the_courses():
    registry = Registry(PLUG_INS)
    registry.add(times(2))
    assert run_check("scaled", lambda x: x + x, registry=registry).passed
    assert not run_check("scaled", lambda x: x, registry=registry).passed
    assert run_check("q_more_tags", lambda: 9, registry=registry).passed
    with pytest.raises(ValueError, match="no exercise 'scaled'"):
        run_check("scaled", abs)


def test_an_id_that_is_taken_is_rejected_even_before_its_chapter_is_read():
    registry = Registry(PLUG_INS)
    with pytest.raises(ValueError, match="a second exercise has the id 'reverse_pass'"):
        registry.add(times(2, "reverse_pass"))
    assert registry.find("reverse_pass").returns.name != "the result"


def test_two_modules_with_one_id_are_rejected_every_time(tmp_path, monkeypatch):
    (package := tmp_path / "twins").mkdir()
    (package / "__init__.py").touch()
    for name in "ab":
        (package / f"{name}.py").write_text(f"from {__name__} import times\nEXERCISES = [times(2)]")
    monkeypatch.syspath_prepend(tmp_path)
    registry = Registry("twins")
    for _ in range(2):
        with pytest.raises(ValueError, match=r"'scaled' \(in twins.b\)"):
            list(registry)


def test_two_registries_share_no_cases():
    for factor in (2, 3):
        registry, seen = Registry(), []
        registry.add(times(factor))
        run_check("scaled", seen.append, registry=registry)
        assert set(seen) == {factor + 1}
