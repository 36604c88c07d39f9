"""Why the sandbox did not start, and what the instructor can do about it."""

import sys
from contextlib import suppress
from pathlib import Path

SETTINGS = Path("/proc/sys")
_PROFILE = "abi <abi/4.0>, profile bwrap {} flags=(unconfined) {{ userns, }}"


def not_installed() -> tuple[str, str]:
    if sys.platform == "linux":
        return "bubblewrap is not installed", (
            "Install it with `sudo apt install bubblewrap` or `sudo dnf install bubblewrap`."
        )
    where = "WSL 2" if sys.platform == "win32" else "a virtual machine"
    return "the sandbox needs Linux", f"For one, grade on a Linux computer, or in {where}."


def not_started(program: str, said: str) -> tuple[str, str]:
    """The cause and the remedy, from the last thing that bubblewrap, or Python in it, `said`."""
    if not said.startswith("bwrap:") or said.startswith("bwrap: execvp"):
        return f"Python does not start inside bubblewrap ({said})", (
            f"{sys.executable} needs files outside its own folders and /usr. Make the environment "
            "again with your system's Python, or with conda's."
        )
    cause = f"bubblewrap does not work here ({said})"
    if _setting("user/max_user_namespaces") == "0":
        return cause, _switched_off("user.max_user_namespaces=15000")
    if _setting("kernel/unprivileged_userns_clone") == "0":
        return cause, _switched_off("kernel.unprivileged_userns_clone=1")
    if _setting("kernel/apparmor_restrict_unprivileged_userns") == "1":
        return cause, (
            "AppArmor blocks it, as it does by default from Ubuntu 24.04. To allow it, run:\n"
            f"  echo '{_PROFILE.format(Path(program).resolve())}'"
            " | sudo tee /etc/apparmor.d/bwrap\n"
            "  sudo apparmor_parser -r /etc/apparmor.d/bwrap"
        )
    return cause, (
        "It needs the right to make user namespaces and to mount /proc, which a container or "
        "WSL 1 seldom has. Grade outside the container, or in WSL 2."
    )


def _switched_off(setting: str) -> str:
    return f"User namespaces are switched off. To allow them, run:\n  sudo sysctl -w {setting}"


def _setting(name: str) -> str:
    with suppress(OSError):
        return (SETTINGS / name).read_text("ascii").strip()
    return ""
