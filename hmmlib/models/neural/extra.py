"""Whether the extra `neural` is installed, and how to get it."""

from importlib.util import find_spec

from hmmlib.console import install_command

HOW_TO_GET = (
    f"Run `{install_command('neural', 'torch', 'transformers')}`. "
    "Then restart Python, or the notebook's kernel."
)


def is_installed(package: str = "torch") -> bool:
    """Whether a package could be imported. It is not imported."""
    return find_spec(package) is not None


def require(package: str, user: str) -> None:
    """Refuse to go on without a package of the extra."""
    if not is_installed(package):
        message = f"{user} needs {package}, which comes with the extra `neural`. {HOW_TO_GET}"
        raise ModuleNotFoundError(message, name=package)
