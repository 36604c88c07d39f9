"""Finding an exercise by its id."""

import importlib
import pkgutil
import threading
from collections.abc import Iterator
from difflib import get_close_matches

from hmmlib.checks.exercise import Exercise

PLUG_INS = "hmmlib.exercises"


class UnknownExercise(ValueError):
    """No exercise has this id."""


class Registry:
    """Exercises with distinct ids: the `EXERCISES` of a package's modules, and any that are added.

    The modules are imported in order, and only until the exercise that is asked for turns up.
    """

    def __init__(self, package: str | None = None) -> None:
        self._package = package
        self._unread: list[str] | None = None if package else []
        self._by_id: dict[str, Exercise] = {}
        self._lock = threading.RLock()

    def add(self, exercise: Exercise) -> Exercise:
        """Register an exercise, and return it. An id that is taken is a ValueError."""
        self._read_until(None)
        self._keep([exercise], "")
        return exercise

    def find(self, name: str) -> Exercise:
        self._read_until(name)
        if name in self._by_id:
            return self._by_id[name]
        close = get_close_matches(str(name), list(self._by_id), 1)
        hint = f"; did you mean {close[0]!r}?" if close else ""
        raise UnknownExercise(f"there is no exercise {name!r}{hint}")

    def __iter__(self) -> Iterator[Exercise]:
        self._read_until(None)
        return iter(list(self._by_id.values()))

    def _read_until(self, name: str | None) -> None:
        with self._lock:
            if self._unread is None:
                path = importlib.import_module(str(self._package)).__path__
                self._unread = [m.name for m in pkgutil.walk_packages(path, f"{self._package}.")]
            while self._unread and name not in self._by_id:
                module = importlib.import_module(self._unread[0])
                self._keep(getattr(module, "EXERCISES", []), f" (in {module.__name__})")
                del self._unread[0]

    def _keep(self, exercises: list[Exercise], where: str) -> None:
        new: dict[str, Exercise] = {}
        for exercise in exercises:
            if exercise.id in self._by_id or exercise.id in new:
                raise ValueError(f"a second exercise has the id {exercise.id!r}{where}")
            new[exercise.id] = exercise
        self._by_id |= new


#: The registry that `check` uses. It starts with the course's exercises, chapter by chapter.
REGISTRY = Registry(PLUG_INS)


def all_exercises() -> Iterator[Exercise]:
    """Every exercise and question."""
    return iter(REGISTRY)


def find_exercise(name: str) -> Exercise:
    return REGISTRY.find(name)
