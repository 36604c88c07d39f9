"""The process in which a student's code runs. It decides nothing, and knows no case in advance.

It answers each line of JSON from the judge with another: it runs a statement, looks up names, or
calls a function. Meanwhile it may send an alarm, or call back a function that the judge lent it.
"""

import __future__

import builtins
import json
import linecache
import os
import queue
import signal
import sys
import threading
import time
import types
from collections.abc import Callable, Iterator
from contextlib import redirect_stderr, redirect_stdout, suppress
from functools import partial
from typing import IO, Any

import numpy as np

import hmmlib.checks
from hmmlib.checks.attempt import attempt_with
from hmmlib.checks.compare import changed
from hmmlib.checks.engine import MEMORY
from hmmlib.checks.limits import Capture, memory_limit, within
from hmmlib.checks.supervision import Attempt, Delegated, Watch, supervise
from hmmlib.grading import MEMORY_EXIT
from hmmlib.grading.isolation import alarms, parcels, plain_data

Message = dict[str, Any]
#: What the judge may ask of an object that stays here, apart from its attributes.
SPECIAL = ("__call__", "__iter__", "__next__", "__len__", "__getitem__", "__array__")


class Notebook:
    """The variables of a running notebook, and the objects of theirs that the judge knows."""

    def __init__(
        self, output_limit: int, send: Callable[[Message], None], receive: Callable[[], Message]
    ) -> None:
        self.output_limit, self.send, self.receive = output_limit, send, receive
        module = sys.modules["__main__"] = types.ModuleType("__main__")
        self.names = vars(module)
        self.names["display"] = print
        self.future = 0  # as in IPython, an import from __future__ holds for all later code
        self.kept: list[Any] = []
        self.watches = [Watch()]
        builtins.input = lambda prompt="": ""
        sys.modules.update(dict.fromkeys(parcels.WITHHELD))  # type: ignore[arg-type]
        vars(hmmlib.checks).update(check=lambda *_, **__: None, yours_or_reference=self._chosen)
        self.seal = alarms.Seal()
        within(1, int)  # starts the watchdog, which is not to be traced
        threading.settrace(self._watch_thread)
        sys.gettrace = lambda: None  # the watch is not to be handed out
        alarms.install(self._alarm, lambda: len(self.watches) > 1)

    def serve(self) -> Message:
        """Answer requests until the answer to a call-back comes, and return that."""
        while "do" in (request := self.receive()):
            reply = self.handle(request)
            if self.seal.is_broken():
                self._alarm("patch")
            self.send(reply)
        return request

    def handle(self, request: Message) -> Message:
        if request["do"] == "run":
            return self._run(request["code"], request["cell"])
        if request["do"] == "get":
            found = {name: self.names[name] for name in request["names"] if name in self.names}
            return {"values": {name: self._encoded(value) for name, value in found.items()}}
        if request["do"] == "attempt":
            return {"attempts": list(self._attempts(**request))}
        return self._call(request["parcel"], request["seconds"], request["forbidden"])

    def _run(self, code: str, cell: str) -> Message:
        file = f"<cell {len(linecache.cache)}>"
        linecache.cache[file] = (len(cell), None, cell.splitlines(keepends=True), file)
        output = Capture(self.output_limit)
        with redirect_stdout(output), redirect_stderr(output):
            try:
                compiled = compile(code, file, "exec", self.future)
                self.future |= compiled.co_flags & __future__.annotations.compiler_flag
                exec(compiled, self.names)
            except MemoryError:
                os._exit(MEMORY_EXIT)
            except BaseException as error:
                return {"error": f"{type(error).__name__}: {error}"[: self.output_limit]}
        return {}

    def _attempts(
        self, do: str, number: int, parcels: list[str], names: list[str], **limits: Any
    ) -> Iterator[list[Any]]:
        """A function's attempts at some cases. The rest are left if one fails or time passes."""
        run, until = partial(self._supervised, **limits), time.monotonic() + 0.05
        with memory_limit(MEMORY):
            for parcel in parcels:
                result = attempt_with(run, self.kept[number], self._unpacked(parcel), names)
                error = None if result.error is None else plain_data.encode_error(result.error)
                yield [result.value, error, result.printed, result.changed]
                if error or time.monotonic() > until:
                    break

    def _call(self, parcel: str, seconds: float, forbidden: list[str]) -> Message:
        function, args, options = self._unpacked(parcel)
        before, began = self._unpacked(parcel)[1], time.process_time()
        with memory_limit(MEMORY):
            result = self._supervised(lambda: function(*args, **options), seconds, forbidden)
        reply = {"value": result.value, "printed": result.printed}
        if result.error is not None:
            reply["error"] = plain_data.encode_error(result.error)
        changes = [self._if_changed(*pair) for pair in zip(before, args)]
        return reply | {"seconds": time.process_time() - began, "args": changes}

    def _supervised(
        self, action: Callable[[], Any], seconds: float, forbidden: list[str]
    ) -> Attempt:
        """`supervise`, with the value encoded: that can run more of the student's code."""

        def encoded() -> Any:
            try:
                return plain_data.encode(action(), self._keep)
            except KeyboardInterrupt as error:
                raise RuntimeError("KeyboardInterrupt") from error

        self.watches.append(Watch(forbidden))
        result = supervise(encoded, seconds, self.watches[-1])
        if not self.watches.pop().lasted and result.error is None:
            self._alarm("watch")
        return result

    def _if_changed(self, before: Any, after: Any) -> Any:
        if isinstance(after, np.random.Generator):
            return self._encoded(after.bit_generator.state)
        return self._encoded(after) if changed(before, after) else None

    def _chosen(self, name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        """`yours_or_reference`, as far as the library has the reference."""
        if hasattr(hmmlib, name) and not self._call_back(0, name, function):
            return getattr(hmmlib, name)
        return function

    def _call_back(self, number: int, /, *args: Any, **options: Any) -> Any:
        self.send({"call": number, "args": self._encoded((args, options))})
        value, error = self._unpacked(self.serve()["parcel"])
        if error is not None:
            raise plain_data.decode_error(error)
        return value

    def _unpacked(self, parcel: str) -> Any:
        def look_up(reference: tuple[str, int]) -> Any:
            side, number = reference
            return self.kept[number] if side == "worker" else partial(self._call_back, number)

        return parcels.unpack(parcel, look_up)

    def _encoded(self, value: Any) -> Any:
        try:
            return plain_data.encode(value, self._keep)
        except plain_data.TooLarge:
            return ["object", *self._keep(value)]

    def _keep(self, value: Any) -> list[Any]:
        self.kept.append(value)
        kind = type(value)
        methods = [name for name in SPECIAL if any(name in vars(base) for base in kind.__mro__)]
        return [len(self.kept) - 1, kind.__name__, repr(value)[:200], methods]

    def _watch_thread(self, *event: Any) -> None:
        with suppress(Delegated):  # it is noted, and raising it would end this thread's tracing
            self.watches[-1](*event)

    def _alarm(self, reason: str) -> None:
        self.send({"alarm": reason})


def main(memory: int, file_size: int, output_limit: int) -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for stream in (0, 1, 2):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    encode, me = json.JSONEncoder().encode, os.getpid()

    def send(message: Message) -> None:
        if os.getpid() != me:  # a fork of this process must not answer too
            if "alarm" in message:
                return
            os._exit(0)
        line = encode(message)
        if len(line) >= plain_data.MAX_BYTES:
            error = plain_data.TooLarge("the result is too large to be checked")
            line = encode({"error": plain_data.encode_error(error)})
        replies.write(line.encode() + b"\n")
        replies.flush()

    inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_size, file_size))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    sys.path.append(os.getcwd())
    notebook = Notebook(output_limit, send, inbox.get)
    send({})
    try:
        notebook.serve()
    except MemoryError:
        os._exit(MEMORY_EXIT)
    finally:
        os._exit(1)


def _listen(requests: IO[bytes], inbox: "queue.SimpleQueue[Message]") -> None:
    """Pass requests on. When the judge goes away, even mid-loop, so does everything here."""
    decode = json.JSONDecoder().decode
    for line in requests:
        inbox.put(decode(line.decode()))
    if sys.platform != "win32":
        os.killpg(0, signal.SIGKILL)
    os._exit(1)
