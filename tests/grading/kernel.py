"""A real IPython kernel, which runs one notebook after another and tells which checks ticked."""

import json
import os
from contextlib import contextmanager

from jupyter_client.manager import start_new_kernel

_RECORD_TICKS = """
import hmmlib.checks
def recorded(name, function, part=None, check=hmmlib.checks.check, checks=hmmlib.checks):
    check(name, function, part)
    checks.ticks.append((name, part))
hmmlib.checks.check = recorded
"""
_AFRESH = """
get_ipython().reset()
get_ipython().compile.reset_compiler_flags()
__import__("os").chdir({folder!r})
__import__("sys").path_importer_cache.clear()
__import__("hmmlib").checks.ticks = []
"""


class Kernel:
    def __init__(self, client):
        self.client = client
        self.run(_RECORD_TICKS)

    def run(self, code, **options):
        options |= {"timeout": 300, "stop_on_error": False, "allow_stdin": False}
        return self.client.execute_interactive(code, output_hook=lambda _: None, **options)

    def value(self, expression):
        code = f"__import__('json').dumps({expression}).encode().hex()"
        reply = self.run("", silent=True, user_expressions={"it": code})
        text = reply["content"]["user_expressions"]["it"]["data"]["text/plain"]
        return json.loads(bytes.fromhex(text.strip("'")))

    def start(self, folder):
        folder.mkdir(exist_ok=True)
        assert (
            self.run(_AFRESH.format(folder=str(folder)), silent=True)["content"]["status"] == "ok"
        )

    def ticks(self, book, folder):
        """Each exercise and part that ticks, with every cell run once, whatever fails."""
        self.start(folder)
        for one in book.cells:
            if one.cell_type == "code" and one.source.strip():
                self.run(one.source)
        return {tuple(tick) for tick in self.value("__import__('hmmlib').checks.ticks")}


@contextmanager
def kernel_in(home):
    settings = {"IPYTHONDIR": str(home), "PYTHONDONTWRITEBYTECODE": "1"}
    manager, client = start_new_kernel(env=os.environ | settings, cwd=home, startup_timeout=120)
    try:
        yield Kernel(client)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
