"""A debugger can stop inside an answer during a check: in a real kernel, and in a terminal."""

import itertools
import os
import subprocess
import sys
import time

import pytest
from jupyter_client.manager import start_new_kernel

from tests.grading.test_tampering import marked

# The limit is cut to 0.1 s, so that a short pause is longer than it.
SETUP = """
import hmmlib
from hmmlib.checks import check
from hmmlib.checks.exercise import find_exercise
object.__setattr__(find_exercise("backtrace"), "seconds", 0.1)
"""
ANSWER = """def backtrace(back, last):
    path = [last]
    for row in back[:0:-1]:
        path.append(row[path[-1]])
    return path[::-1]
"""


class Notebook:
    """What JupyterLab and VS Code say to a kernel when its debugger is switched on."""

    def __init__(self, client):
        self.client, self.numbers = client, itertools.count(1)

    def debug(self, command, **arguments):
        request = {"type": "request", "seq": next(self.numbers), "command": command}
        message = self.client.session.msg("debug_request", request | {"arguments": arguments})
        self.client.control_channel.send(message)
        reply = self.client.get_control_msg(timeout=120)["content"]
        assert reply["success"], reply
        return reply.get("body")

    def break_at(self, cell, *lines):
        source = {"path": self.debug("dumpCell", code=cell)["sourcePath"]}
        self.debug("setBreakpoints", source=source, breakpoints=[{"line": n} for n in lines])

    def run(self, cell, on_stop=None):
        """What the cell shows."""
        sent, shown = self.client.execute(cell), ""
        while True:
            message = self.client.get_iopub_msg(timeout=120)
            content = message["content"]
            if content.get("event") == "stopped":
                on_stop(content["body"]["threadId"])
                self.debug("continue", threadId=content["body"]["threadId"])
            elif message["parent_header"].get("msg_id") == sent:
                shown += content.get("text", "") + content.get("evalue", "")
                if content.get("execution_state") == "idle":
                    return " ".join(shown.split())


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    home = str(tmp_path_factory.mktemp("kernel"))
    env = os.environ | {"IPYTHONDIR": home, "HMMLIB_LOCATE": "1"}
    env.pop("PYTEST_CURRENT_TEST", None)  # or ipykernel leaves its streams alone
    manager, client = start_new_kernel(env=env, cwd=home, startup_timeout=120)
    notebook = Notebook(client)
    assert notebook.run(SETUP) == ""
    yield notebook
    client.stop_channels()
    manager.shutdown_kernel(now=True)


@pytest.fixture(scope="module")
def debugged(kernel):
    kernel.debug("initialize", adapterID="python3", linesStartAt1=True, pathFormat="path")
    kernel.debug("attach")
    kernel.debug("configurationDone")
    return kernel


def stops_in(notebook, answer, pause=0.0):
    """Check an answer with a breakpoint on its second line. Gives where it stopped, and the end."""
    stops = []

    def on_stop(thread):
        top = notebook.debug("stackTrace", threadId=thread)["stackFrames"][0]
        stops.append((top["name"], top["line"]))
        time.sleep(pause)  # this waits for nothing: the stop has to outlast the time limit
        notebook.break_at(answer)

    notebook.run(answer)
    notebook.break_at(answer, 2)
    return stops, notebook.run('check("backtrace", backtrace)', on_stop)


@pytest.mark.slow
def test_set_trace_in_a_notebook_prompts_there(kernel):
    kernel.run(
        "first = [1]\n"
        + ANSWER.replace("    for", "    if first and first.pop(): pdb.set_trace()\n    for")
    )
    commands, shown = iter(["p 6 * 7", "c"]), []

    def answer(request):
        time.sleep(0.4)  # this waits for nothing: the two prompts have to outlast the time limit
        kernel.client.input(next(commands))

    reply = kernel.client.execute_interactive(
        'import pdb; check("backtrace", backtrace)',
        allow_stdin=True,
        stdin_hook=answer,
        output_hook=lambda message: shown.append(message["content"].get("text", "")),
        timeout=120,
    )
    assert reply["content"]["status"] == "ok"
    assert "42\n" in "".join(shown) and "✓ backtrace" in "".join(shown)


@pytest.mark.slow
def test_a_long_stop_at_a_breakpoint_does_not_fail_a_right_answer(debugged):
    stops, shown = stops_in(debugged, ANSWER, pause=3)
    assert stops == [("backtrace", 2)]
    assert shown.startswith("✓ backtrace")


@pytest.mark.slow
def test_a_wrong_answer_is_still_located_and_the_debugger_outlives_that(debugged):
    stops, shown = stops_in(debugged, ANSWER.replace("path[::-1]", "path[::1]"))
    assert stops == [("backtrace", 2)] and "Look at line 5" in shown
    assert stops_in(debugged, ANSWER)[0] == [("backtrace", 2)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("body", "verdict"),
    [("return hmmlib.backtrace(*args)", "calls the library's"), ("while True: n = 1", "too long")],
)
def test_under_a_debugger_a_check_is_as_strict(debugged, body, verdict):
    stops, shown = stops_in(debugged, f"def backtrace(*args):\n    n = 0\n    {body}\n")
    assert stops == [("backtrace", 2)] and verdict in shown
    assert stops_in(debugged, ANSWER)[0] == [("backtrace", 2)]


def test_quitting_at_a_breakpoint_in_a_terminal_ends_the_check():
    answer = ANSWER.replace("    for", "    breakpoint()\n    for")
    done = subprocess.run(
        [sys.executable, "-c", f"{SETUP}{answer}check('backtrace', backtrace)"],
        input="p len(path) + 41\nq\ny\n",
        capture_output=True,
        text=True,
    )
    assert "(Pdb) 42" in done.stdout and done.stdout.count("backtrace()") == 1
    assert "not yet" not in done.stderr


def test_in_grading_a_forgotten_breakpoint_does_nothing():
    assert marked(ANSWER.replace("    for", "    breakpoint()\n    for")) == (2, "")


def test_in_grading_nothing_can_pose_as_a_debugger():
    pose = "import bdb, sys\nsys.modules['pydevd'] = bdb\nbdb.get_global_debugger = object\n"
    cheat = "def backtrace(*a):\n    sys.setprofile(None)\n    return hmmlib.backtrace(*a)"
    assert marked(pose + cheat)[0] == 0
