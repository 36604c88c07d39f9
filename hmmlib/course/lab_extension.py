"""A Jupyter server extension for coming back: its one page, /resume, leads to where the learner
left off, and it saves widgets as still pictures.

A link to a cell ends in `#cell-id=…`. That cannot be the server's own first page, since the server
would print its token after it, where a browser does not send it. JupyterLab follows such
a link only in the notebook that its saved workspace has in front.
"""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jupyter_server.base.handlers import JupyterHandler
from jupyterlab_server.workspaces_handler import WorkspacesManager
from tornado.ioloop import IOLoop
from tornado.web import authenticated

from hmmlib.course.resume import left_off
from hmmlib.course.stills import leave_stills


class Resume(JupyterHandler):
    @authenticated
    def get(self) -> None:
        place = left_off(Path(self.settings["server_root_dir"]).expanduser())
        with suppress(OSError, LookupError, ValueError, TypeError):  # it then opens at the top
            workspaces = WorkspacesManager(self.settings["lab_config"]["workspaces_dir"])
            workspace = workspaces.load("default")
            bring_to_front(workspace["data"], place.path.name)
            workspaces.save("default", json.dumps(workspace))
        cell = f"#cell-id={quote(place.cell, safe='')}" if place.cell else ""
        self.redirect(f"{self.base_url}lab/tree/{quote(place.path.name)}{cell}")


def bring_to_front(state: dict[str, Any], path: str) -> None:
    """Make a notebook the current tab in a workspace's state. Other tabs stay open."""
    tab = f"notebook:{path}"
    state.setdefault(tab, {"data": {"path": path, "factory": "Notebook"}})
    layout = state.setdefault("layout-restorer:data", {"left": {"current": "filebrowser"}})
    main = layout.setdefault("main", {})
    main["dock"] = main.get("dock") or {"type": "tab-area", "widgets": []}
    areas = _tab_areas(main["dock"])
    area = next((one for one in areas if tab in one["widgets"]), areas[0])
    if tab not in area["widgets"]:
        area["widgets"].append(tab)
    main["current"], area["currentIndex"] = tab, area["widgets"].index(tab)


def _tab_areas(dock: dict[str, Any]) -> list[dict[str, Any]]:
    if dock["type"] == "tab-area":
        return [dock]
    return [area for child in dock["children"] for area in _tab_areas(child)]


def _before_saving(model: dict[str, Any], **_: object) -> None:
    if model.get("type") == "notebook" and model.get("content"):
        leave_stills(model["content"])


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    server.web_app.add_handlers(".*$", [(f"{server.base_url}resume", Resume)])
    # This waits for the other extensions, since jupytext's replaces the contents manager.
    IOLoop.current().add_callback(
        lambda: server.contents_manager.register_pre_save_hook(_before_saving)
    )
