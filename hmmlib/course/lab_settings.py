"""How the course sets JupyterLab up, for one run and with no change to the learner's own files."""

import json
import os
from pathlib import Path
from typing import Any

#: These are defaults, so a choice made in JupyterLab's settings prevails.
DEFAULTS: dict[str, dict[str, Any]] = {
    "@jupyterlab/notebook-extension:tracker": {
        "recordTiming": True,  # the times tell where the learner left off
        "codeCellConfig": {"lineNumbers": True},  # a failed check names lines
    },
    # The question about news covers the page. Once it is answered, JupyterLab looks for updates.
    "@jupyterlab/apputils-extension:notification": {"fetchNews": "false", "checkForUpdates": False},
}
EXTENSION = {"ServerApp": {"jpserver_extensions": {"hmmlib.course.lab_extension": True}}}


def lab_environment(scratch: Path) -> dict[str, str]:
    """The environment variables for JupyterLab. It reads the course's settings from `scratch`."""
    files = {
        "labconfig/default_setting_overrides.json": _unchosen_defaults(),
        "jupyter_server_config.d/hmmlib.json": EXTENSION,
    }
    for name, settings in files.items():
        (scratch / name).parent.mkdir(exist_ok=True)
        (scratch / name).write_text(json.dumps(settings), "utf-8")
    environment = dict(os.environ)
    folders = filter(None, [environment.get("JUPYTER_CONFIG_PATH"), str(scratch)])
    environment["JUPYTER_CONFIG_PATH"] = os.pathsep.join(folders)
    environment.setdefault("PYTHONSTARTUP", str(Path(__file__).with_name("kernel_startup.py")))
    if data := environment.get("HMMLIB_DATA"):  # kernels start in another folder
        environment["HMMLIB_DATA"] = str(Path(data).expanduser().resolve())
    return environment


def _unchosen_defaults() -> dict[str, dict[str, Any]]:
    """Ours would prevail over the learner's own files of overrides, so omit what those set."""
    from jupyterlab.commands import get_app_dir
    from jupyterlab_server.settings_utils import _get_overrides

    theirs, _ = _get_overrides(os.path.join(get_app_dir(), "settings"))
    return {
        plugin: {key: value for key, value in ours.items() if key not in theirs.get(plugin, {})}
        for plugin, ours in DEFAULTS.items()
    }
