"""Downloading the public corpora."""

import sys
import time
from pathlib import Path

import pooch
from requests import exceptions as faults

from hmmlib.console import command
from hmmlib.corpora.catalogue import cache_folder, locate, public_corpora
from hmmlib.validation import require_one_of

PAUSES: tuple[float, ...] = (1, 3, 9)  # a download waits these seconds before each further try
LONGEST_PAUSE = 30  # no pause is longer, however many seconds a server asks for
_BUSY = {408, 425, 429, 500, 502, 503, 504}


class DownloadError(OSError):
    """A corpus could not be downloaded. The message says what to do."""


def fetch(name: str) -> Path:
    """Download whichever files of a corpus are missing or damaged, and return their folder.

    pooch writes to a temporary file and moves it into place only once its hash is right.
    """
    require_one_of(list(public_corpora()), name=name)
    entry, folder = public_corpora()[name], cache_folder() / name
    pooch.get_logger().setLevel("WARNING")
    for file in entry["files"].values():
        found, address = locate(name, file["name"]), entry["base"] + file["name"]
        if found and pooch.file_hash(str(found)) == file["sha256"]:
            continue
        if found and found.parent != folder:
            raise DownloadError(
                f"{found} is not the published file. Move it away or unset HMMLIB_DATA, "
                f"then run `{command('fetch', name)}` again."
            )
        try:
            _retrieve(address, file["sha256"], folder / file["name"])
        except (OSError, ValueError) as error:
            cause, remedy = _explained(error)
            raise DownloadError(
                f"could not download {file['name']}: {cause}\n"
                f"Nothing half-written was kept. {remedy} Then run `{command('fetch', name)}` "
                f"again, or save {address} in {folder} yourself. The course also works without "
                "it, on the built-in corpus."
            ) from error
    return found.parent if found else folder


def _retrieve(address: str, sha256: str, path: Path) -> None:
    """Download a file, and try again after a fault that may pass."""
    for pause in (*PAUSES, None):
        downloader = pooch.HTTPDownloader(progressbar=sys.stderr.isatty(), timeout=30)
        try:
            pooch.retrieve(address, sha256, path.name, path.parent, downloader=downloader)
            return
        except faults.RequestException as error:
            if pause is None or not _may_pass(error):
                raise
            asked = "" if error.response is None else error.response.headers.get("Retry-After", "")
            pause = max(pause, min(int(asked), LONGEST_PAUSE)) if asked.isdecimal() else pause
            print(f"  {path.name} did not arrive. Trying again in {pause:g} s.", file=sys.stderr)
            time.sleep(pause)


def _may_pass(error: faults.RequestException) -> bool:
    if isinstance(error, faults.HTTPError):
        return error.response is not None and error.response.status_code in _BUSY
    passing = (faults.ConnectionError, faults.Timeout, faults.ChunkedEncodingError)
    return isinstance(error, passing) and not _certificate_fault(error)


def _certificate_fault(error: BaseException | None) -> str:
    """What OpenSSL found wrong with a certificate, however deeply requests has wrapped that."""
    while error is not None and not hasattr(error, "verify_message"):
        error = error.__cause__ or error.__context__
    return str(getattr(error, "verify_message", "")).rstrip(".")


def _explained(error: OSError | ValueError) -> tuple[str, str]:
    """The cause of a failure, and its remedy."""
    if fault := _certificate_fault(error):
        cause = f"the server's certificate is not trusted ({fault})"
        if "expired" in fault or "not yet valid" in fault:
            return cause, "Check this computer's date."
        if "mismatch" in fault:
            return cause, "If this network has a log-in page, log in with a browser."
        return cause, (
            "A university's proxy or an antivirus program may be signing the traffic: set "
            "REQUESTS_CA_BUNDLE to a PEM file with its certificate."
        )
    if isinstance(error, faults.HTTPError):
        busy = "The server is having trouble, so wait a few minutes."
        return str(error), busy if _may_pass(error) else "Try the address in a browser."
    if isinstance(error, faults.ProxyError):
        return str(error), "Check your proxy's settings, such as HTTPS_PROXY."
    if isinstance(error, faults.RequestException):
        return str(error), "Check your connection."
    if isinstance(error, ValueError) and "hash" in str(error):
        return "what arrived has the wrong hash", "If this network has a log-in page, log in."
    if "CA certificate bundle" in str(error):
        return str(error), "Correct or unset REQUESTS_CA_BUNDLE and CURL_CA_BUNDLE."
    return str(error), "Check that the disk has room, and that you may write to the folder."
