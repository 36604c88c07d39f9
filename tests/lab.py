"""Driving the real JupyterLab, started by `hmmlib start`, in headless Chromium."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
from playwright.sync_api import sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
TOKEN = "course-test"


@contextmanager
def browser_page(width=1280, height=900):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        page = browser.new_page(viewport={"width": width, "height": height})
        page.set_default_timeout(60_000)
        yield page
        browser.close()


@contextmanager
def jupyter(command, home, cwd=None, python=(sys.executable, "-m")):
    """Run a command that starts Jupyter on loopback, with settings of its own. Yields its URL."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    home.mkdir(parents=True, exist_ok=True)
    (home / "jupyter_server_config.py").write_text(
        f"c.ServerApp.ip = '127.0.0.1'\nc.ServerApp.port = {port}\n"
        f"c.IdentityProvider.token = '{TOKEN}'\nc.ServerApp.allow_root = True\n"
        "c.ServerApp.open_browser = c.LabApp.open_browser = False\n"
        "c.LabApp.expose_app_in_browser = True\nc.LabApp.news_url = None\n"
        "c.LabApp.check_for_updates_class = 'jupyterlab.NeverCheckForUpdate'\n"
        "c.LabApp.extension_manager = 'readonly'\n"
    )
    places = dict.fromkeys(["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR"], str(home))
    with (home / "log").open("w") as log:
        server = psutil.Popen(
            [*python, *map(str, command)],
            env=os.environ | places,
            cwd=cwd,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
    try:
        for _ in range(600):
            assert server.poll() is None, (home / "log").read_text()
            with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                break
            time.sleep(0.2)
        yield f"http://127.0.0.1:{port}"
    finally:
        with suppress(psutil.Error):
            for process in [*server.children(recursive=True), server]:
                with suppress(psutil.Error):
                    process.kill()
        server.wait()


class Notebook:
    """A notebook open in JupyterLab."""

    PANEL = "window.jupyterapp.shell.currentWidget"

    def __init__(self, page, url, name=None):
        """With no name, it is whichever the server opens by itself."""
        self.page = page
        page.goto(
            f"{url}/lab/tree/{name}.ipynb?token={TOKEN}&reset" if name else f"{url}?token={TOKEN}"
        )
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
            "?.connectionStatus === 'connected'"
        )

    def command(self, name, **args):
        self.page.evaluate(
            "([n, a]) => window.jupyterapp.commands.execute(n, a).then(() => 0)", [name, args]
        )

    def select(self, text):
        """Go to the first cell that holds `text`, and return it."""
        index = self.page.evaluate(
            f"""async text => {{
                const book = {self.PANEL}.content;
                const i = book.widgets.findIndex(c => c.model.sharedModel.source.includes(text));
                book.activeCellIndex = i;
                await book.scrollToItem(i, 'start');
                return i;
            }}""",
            text,
        )
        assert index >= 0, f"no cell holds {text!r}"
        shown = self.page.locator("id=" + self.page.evaluate(f"{self.PANEL}.id"))
        return shown.locator(f'.jp-Cell[data-windowed-list-index="{index}"]')

    def run(self, text):
        """Run the first cell that holds `text`, and return its output area."""
        cell = self.select(text)
        self.command("notebook:run-cell")
        return cell.locator(".jp-OutputArea")

    def cells(self):
        """The cells as they are now, in the form of a notebook file."""
        return self.page.evaluate(f"{self.PANEL}.context.model.toJSON().cells")

    def switch_to(self, name):
        """Open another notebook in the same window."""
        self.command("docmanager:open", path=f"{name}.ipynb")
        self.page.wait_for_function(
            f"{self.PANEL}.context.path === '{name}.ipynb' && "
            f"{self.PANEL}.sessionContext.session?.kernel?.connectionStatus === 'connected'"
        )

    def retype(self, text, source):
        self.select(text).locator(".cm-content").click()
        self.page.keyboard.press("ControlOrMeta+a")
        self.page.keyboard.insert_text(source)
        self.command("notebook:run-cell")
