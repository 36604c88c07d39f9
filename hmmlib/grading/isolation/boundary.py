"""The judge's side of the boundary: stand-ins for a student's functions, which stay in the worker.

Arguments go over and results come back. So do changes to the arguments, what was printed and what
was raised, so a check cannot tell a stand-in from the function itself.
"""

import json
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import redirect_stdout, suppress
from functools import lru_cache
from typing import Any

import numpy as np

import hmmlib
from hmmlib.checks.attempt import Remote
from hmmlib.checks.engine import passes
from hmmlib.checks.exercise import Case, PerCase
from hmmlib.checks.limits import Capture, OutOfTime
from hmmlib.checks.supervision import PRINTED, Abandoned, Attempt, Delegated, full_name
from hmmlib.grading.isolation import parcels, plain_data
from hmmlib.grading.isolation.alarms import REASONS
from hmmlib.grading.isolation.plain_data import Garbled, text
from hmmlib.grading.isolation.process import Died, Worker
from hmmlib.textbook.trellis import log

_PLAIN = {str, int, float, bool, bytes, list, tuple, dict, type, type(None), np.ndarray}
MAX_NESTING = 8  # of call-backs within calls
_parcels = PerCase[list[str]]()  # a case's packed arguments, once they are known to suit any worker


class Link:
    """A conversation with one worker. Once that has `died`, every request raises `Abandoned`."""

    def __init__(self, worker: Worker, alarms: set[str]) -> None:
        self.worker, self.alarms = worker, alarms
        self.died: Died | None = None
        self.lent: list[Callable[..., Any]] = [_passes_in_the_library]
        self.forbidden: list[str] = []
        self.seconds: float | None = None  # what is left of an attempt's time
        self.nesting = 0

    def run(self, code: str, cell: str) -> str:
        """Run a statement. Returns its error, if it has one."""
        return self._ask(
            lambda reply: text(reply.get("error", ""), self.worker.limits.output),
            do="run",
            code=code,
            cell=cell,
        )

    def get(self, names: Iterable[str]) -> dict[str, Any]:
        """Those of these variables that the notebook has."""
        wanted = sorted(names)

        def read(reply: dict[str, Any]) -> dict[str, Any]:
            if not isinstance(values := reply.get("values"), dict):
                raise Garbled
            return {name: self._decoded(values[name]) for name in wanted if name in values}

        return self._ask(read, do="get", names=wanted)

    def call(self, function: Any, /, *args: Any, **options: Any) -> Any:
        """`function(*args, **options)`, run in the worker."""
        if self.seconds is not None and self.seconds <= 0:
            raise OutOfTime

        def read(reply: dict[str, Any]) -> tuple[Any, BaseException | None]:
            spent, changes = reply.get("seconds", 0.0), reply.get("args", [])
            if not isinstance(spent, float) or not spent >= 0 or not isinstance(changes, list):
                raise Garbled
            if self.seconds is not None:
                self.seconds -= spent
            print(text(reply.get("printed", "")), end="")
            for old, new in zip(args, changes):
                if new is not None:
                    _overwrite(old, self._decoded(new))
            if "error" in reply:
                return None, plain_data.decode_error(reply["error"])
            return self._decoded(reply.get("value")), None

        value, error = self._ask(
            read,
            do="call",
            parcel=parcels.pack((function, args, options), self._reference),
            seconds=self.worker.limits.timeout if self.seconds is None else self.seconds,
            forbidden=self.forbidden,
        )
        if error is not None:
            raise error
        return value

    def supervise(self, action: Callable[[], Any], seconds: float, forbidden: list[str]) -> Attempt:
        """Run `action`, whose calls in the worker share `seconds`. The worker goes on watching for
        the `forbidden` functions afterwards, since reading a result may run more of its code."""
        outer, result, output = (self.seconds, self.forbidden), Attempt(), Capture(PRINTED)
        self.seconds, self.forbidden = seconds, forbidden
        try:
            with redirect_stdout(output):
                result.value = action()
        except (KeyboardInterrupt, Abandoned):
            raise
        except BaseException as error:
            result.error = error
        finally:
            self.seconds = outer[0]
            if self.nesting:
                self.forbidden = outer[1]
        result.printed = output.getvalue()
        return result

    def attempts(
        self, number: int, cases: Sequence[Case], names: list[str], seconds: float
    ) -> list[Attempt]:
        """The attempts of a kept function at the first few cases: as many as are quickly done."""

        def read(reply: dict[str, Any]) -> list[Attempt]:
            if "error" in reply:  # the results were too long to send
                return [self._attempt([None, reply["error"], "", ""], names)]
            if not isinstance(items := reply.get("attempts"), list) or not items:
                raise Garbled
            return [self._attempt(item, names) for item in items[: len(cases)]]

        sent = [self._parcel(case) for case in cases]
        limits = {"seconds": seconds, "forbidden": self.forbidden}
        return self._ask(read, do="attempt", number=number, parcels=sent, names=names, **limits)

    def _parcel(self, case: Case) -> str:
        """A case's arguments. Unless they refer to a function here, they suit any worker."""
        if not (kept := _parcels.get(case, list)):
            references: list[Any] = []

            def refer(value: Any) -> Any:
                references.append(self._reference(value))
                return references[-1]

            parcel = parcels.pack(case.args, refer)
            if any(references):
                return parcel
            kept.append(parcel)
        return kept[0]

    def _attempt(self, item: Any, names: list[str]) -> Attempt:
        match item:
            case [value, error, printed, str(changed)] if changed in ("", *names):
                key = json.dumps(value)
                if len(key) >= 20_000 or '["object"' in key:  # an object's number means nothing
                    key = ""
                failure = None if error is None else plain_data.decode_error(error)
                return Attempt(self._decoded(value), failure, text(printed), changed, key)
        raise Garbled

    def test_the_watch(self) -> None:
        """Have the worker call a forbidden function, and raise the alarm if nothing stops it."""
        result = self.supervise(lambda: self.call(log, 1.0), 5, [full_name(log)])
        self.forbidden = []
        if not isinstance(result.error, Delegated):
            self.alarms.add("watch")

    def _ask(self, read: Callable[[dict[str, Any]], Any], **request: Any) -> Any:
        if self.died is None:
            try:
                reply = self.worker.ask(afresh=not self.nesting, **request)
                while "alarm" in reply or "call" in reply:
                    reply = self._attend(reply)
                return read(reply)
            except Garbled:
                self.alarms.add("garbled")
                self.died = Died("crashed Python")
            except Died as why:
                self.died = why
            except BaseException:  # the next reply would be taken for another request's
                self.died = self.died or Died("was interrupted")
                raise
        raise Abandoned

    def _attend(self, message: dict[str, Any]) -> dict[str, Any]:
        """Deal with an alarm or a call-back, and return the worker's next message."""
        if "alarm" in message:
            reason = text(message["alarm"])
            self.alarms.add(reason if reason in REASONS else "garbled")
            return self.worker.listen()
        match message["call"], self._decoded(message.get("args")):
            case int(number), (tuple(args), dict(options)) if 0 <= number < len(self.lent):
                answer = self._lend(self.lent[number], args, options)
                return self.worker.ask(parcel=parcels.pack(answer, self._reference))
        raise Garbled

    def _lend(self, function: Callable[..., Any], args: Any, options: Any) -> tuple[Any, Any]:
        self.nesting += 1
        try:
            if self.nesting > MAX_NESTING:
                raise RecursionError("the answer and the check keep calling each other")
            return function(*args, **options), None
        except Exception as error:
            return None, [*plain_data.encode_error(error)[:3], []]
        finally:
            self.nesting -= 1

    def _reference(self, value: Any) -> tuple[str, int] | None:
        if type(value) in _PLAIN:
            return None
        if isinstance(value, StandIn):
            return "worker", value._number
        if not parcels.stays_home(value):
            return None
        if value not in self.lent:
            self.lent.append(value)
        return "judge", self.lent.index(value)

    def _decoded(self, data: Any) -> Any:
        def stand_in(number: int, name: str, shown: str, methods: list[str]) -> StandIn:
            return _kind(name, frozenset(methods))(self, number, shown)

        return plain_data.decode(data, stand_in)


class StandIn(Remote):
    """An object of the student's. Its type has the same name, and the same special methods."""

    def __init__(self, link: Link, number: int, shown: str) -> None:
        self._link, self._number, self._shown = link, number, shown

    def _supervise(
        self, action: Callable[[], Any], seconds: float, forbidden: list[str]
    ) -> Attempt:
        return self._link.supervise(action, seconds, forbidden)

    def _there(self, function: Callable[..., Any], *args: Any) -> Any:
        return self._link.call(function, *args)

    def _attempts(
        self, cases: Sequence[Case], names: list[str], seconds: float, forbidden: list[str]
    ) -> Iterator[Attempt]:
        while cases:
            self._link.forbidden = forbidden
            done = self._link.attempts(self._number, cases, names, seconds)
            cases = cases[len(done) :]
            yield from done

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") and name not in ("__name__", "__doc__"):
            raise AttributeError(name)
        return self._link.call(getattr, self, name)

    def __repr__(self) -> str:
        return self._shown

    def __deepcopy__(self, memo: object) -> "StandIn":
        return self


_SPECIAL: dict[str, object] = {
    "__call__": lambda self, /, *args, **options: self._link.call(self, *args, **options),
    "__iter__": lambda self: iter(self._link.call(list, self)),
    "__next__": lambda self: self._link.call(next, self),
    "__len__": lambda self: self._link.call(len, self),
    "__getitem__": lambda self, key: self._link.call(operator.getitem, self, key),
    "__array__": lambda self, dtype=None, copy=None: self._link.call(np.asarray, self, dtype),
}


@lru_cache(256)
def _kind(name: str, methods: frozenset[str]) -> type[StandIn]:
    special = {key: method for key, method in _SPECIAL.items() if key in methods}
    return type(name.replace("\0", ""), (StandIn,), special)


def _passes_in_the_library(name: str, function: Any) -> bool:
    """For `yours_or_reference`. A worker must not be able to try out answers to questions."""
    return hasattr(hmmlib, name) and passes(name, function)


def _overwrite(old: Any, new: Any) -> None:
    """Make the changes to an argument that the worker's copy of it underwent."""
    with suppress(TypeError, ValueError, LookupError, OverflowError, AttributeError):
        if isinstance(old, np.random.Generator):
            old.bit_generator.state = new
        elif isinstance(old, np.ndarray):
            old[...] = np.resize(new, old.shape)
            old.shape = new.shape
        elif isinstance(old, tuple):
            for pair in zip(old, new):
                _overwrite(*pair)
        elif isinstance(old, list):
            old[:] = new
        elif isinstance(old, dict | set):
            old.clear()
            old.update(new)
