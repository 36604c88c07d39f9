"""Saved widgets as still pictures. A widget lives in its kernel, and a file outlasts that."""

from typing import Any

VIEW = "application/vnd.jupyter.widget-view+json"
STATE = "application/vnd.jupyter.widget-state+json"
CAPTION = "<p><i>This is a still picture. To use its controls, run this cell.</i></p>"


def leave_stills(notebook: dict[str, Any]) -> None:
    """Put each widget's still picture in its place, unless the notebook holds its state."""
    saved = notebook.get("metadata", {}).get("widgets", {}).get(STATE, {}).get("state", {})
    for cell in notebook.get("cells", []):
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            if VIEW in data and "text/html" in data and data[VIEW].get("model_id") not in saved:
                del data[VIEW]
                data["text/html"] = CAPTION + "".join(data["text/html"])
