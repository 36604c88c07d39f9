"""A forked worker is shut in exactly as a new Python is, and inherits nothing from another."""

import os
import shutil
import sys
from contextlib import contextmanager

import psutil
import pytest

from hmmlib.grading.isolation import starting
from hmmlib.grading.isolation.boundary import Link
from hmmlib.grading.isolation.process import Limits, Worker
from hmmlib.grading.isolation.sandbox import why_no_sandbox
from tests.support import ROOT, run

pytestmark = pytest.mark.skipif(bool(why_no_sandbox()), reason="bubblewrap does not work here")
LOOK = """
import os, random, numpy as np
KINDS = ("Cap", "NoNew", "Uid", "Gid", "Groups", "SigIgn", "SigBlk")
surroundings = {
    "rights": [line for line in open("/proc/self/status") if line.startswith(KINDS)],
    "mounts": [line.split()[4:6] for line in open("/proc/self/mountinfo")],
    "open": [os.path.realpath(f"/proc/self/fd/{fd}").split("/")[-1][:4] for fd in range(9)],
    "how many open": len(os.listdir("/proc/self/fd")),
    "program is read-only": bool(os.statvfs("/proc/self/exe").f_flag & os.ST_RDONLY),
    "devices": [line.split(":")[0].strip() for line in open("/proc/net/dev") if ":" in line],
    "environment": dict(os.environ),
    "folder": os.getcwd(),
}
spaces = {kind: os.readlink(f"/proc/self/ns/{kind}") for kind in "ipc mnt net pid user uts".split()}
processes = sum(name.isdigit() for name in os.listdir("/proc"))
draws = np.random.rand(), random.random()
marked = hasattr(np, "mark")
np.mark = True
"""
NAMES = ["surroundings", "spaces", "processes", "draws", "marked"]


@contextmanager
def looking(folder):
    link = Link(Worker(folder, Limits(sandbox=True)), set())
    try:
        assert link.run(LOOK, LOOK) == ""
        yield link.get(NAMES) | {"process": link.worker.process}
    finally:
        link.worker.close()


def test_its_surroundings_are_those_of_a_new_python(tmp_path, monkeypatch):
    with looking(tmp_path) as forked:
        assert isinstance(forked["process"], starting.Forked) and forked["processes"] <= 3
    monkeypatch.setattr(Worker, "can_fork", False)
    with looking(tmp_path) as new:
        assert not isinstance(new["process"], starting.Forked)
    for found in (forked, new):  # a fork has one more mount, which keeps its program read-only
        mounts = found["surroundings"]["mounts"]
        mounts[:] = [one for one in mounts if one[0] != os.path.realpath(sys.executable)]
    assert forked["surroundings"] == new["surroundings"]
    assert forked["surroundings"]["program is read-only"]


@pytest.mark.skipif(not shutil.which("unshare"), reason="util-linux is not installed")
def test_that_holds_for_a_user_who_is_not_root():
    if os.geteuid() != 0:
        pytest.skip("the other tests already run as such a user")
    test = f"{__file__}::test_its_surroundings_are_those_of_a_new_python"
    as_a_user = ["unshare", "--map-user=1000", "--map-group=1000"]
    assert "1 passed" in run(*as_a_user, sys.executable, "-m", "pytest", test, cwd=ROOT).stdout


def test_two_workers_share_no_namespace_memory_or_random_draw(tmp_path):
    with looking(tmp_path) as one, looking(tmp_path) as other:
        for kind, space in one["spaces"].items():
            assert space not in (other["spaces"][kind], os.readlink(f"/proc/self/ns/{kind}"))
        assert not other["marked"] and set(one["draws"]).isdisjoint(other["draws"])


def test_where_a_fork_fails_a_new_python_is_started(tmp_path, monkeypatch):
    monkeypatch.setattr(Worker, "can_fork", True)
    monkeypatch.setattr(starting, "with_python_read_only", lambda command: ["false"])
    monkeypatch.setattr(starting, "parent", starting.parent.__wrapped__)
    with looking(tmp_path) as found:
        assert isinstance(found["process"], psutil.Popen) and found["processes"] == 2


def test_a_worker_deep_in_c_code_ends_with_its_judge(tmp_path):
    stuck = r"__import__('os').write(4, b'{}\n'); sum(range(10**14))"  # it replies, and goes on
    judge = (
        "import os, sys, pathlib\n"
        "from hmmlib.grading.isolation.process import Limits, Worker\n"
        "worker = Worker(pathlib.Path(sys.argv[1]), Limits(sandbox=True))\n"
        "print(*(one.pid for one in worker._family()), flush=True)\n"
        f"worker.ask(do='run', cell='', code={stuck!r}); os._exit(0)"
    )
    ids = run(sys.executable, "-c", judge, tmp_path, cwd=ROOT, expect=0).stdout.split()
    family = [p for p in psutil.process_iter() if str(p.pid) in ids]
    assert len(ids) >= 4
    assert [p for p in psutil.wait_procs(family, 20)[1] if p.status() != psutil.STATUS_ZOMBIE] == []
