"""Lets a launch replace an app that is running from another place, version or port."""

import http.client
import json
import sys
from contextlib import closing, suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from espressivo.doors.osc.install import is_passing_copy, own_command
from espressivo.pages.web.server import LOOPBACK
from espressivo.version import __version__

TOKEN_HEADER = "espressivo-token"
PATIENCE_SECONDS = 10


def this_copy() -> str:
    """Ask as the app starts: a new build may later be put in this one's place."""
    program = own_command()[0]
    is_built = getattr(sys, "frozen", False)
    build = Path(program).stat().st_mtime_ns if is_built else Path(__file__).parents[1]
    return f"{__version__} {program} {build}"


def ask_to_give_way(url: str, *, page_port: int | None, osc_port: int | None) -> bool:
    """Have the app at `url` quit, unless it is this copy on the ports that were asked for, if any.

    Returns whether it was asked. A copy that will not last never replaces one.
    """
    if is_passing_copy():
        return False
    try:
        status = _ask(url, "GET", "status", {})
        same = (
            status.get("copy") == this_copy()  # 0.2.0 names none
            and (not page_port or page_port == urlsplit(url).port)
            and (not osc_port or osc_port == status["server"]["port"])
        )
        headers = {"Origin": url.rstrip("/"), TOKEN_HEADER: status["token"]}
    except (OSError, KeyError, ValueError, http.client.HTTPException):
        return True  # it is on its way out, or stuck, and the lock will tell which
    if not same:
        with suppress(
            OSError, ValueError, http.client.HTTPException
        ):  # it may go before it answers
            _ask(url, "POST", "quit", headers)
    return not same


def _ask(url: str, method: str, route: str, headers: dict[str, str]) -> Any:
    connection = http.client.HTTPConnection(LOOPBACK, urlsplit(url).port, PATIENCE_SECONDS)
    with closing(connection):
        connection.request(method, f"/api/app/{route}", "{}" if method == "POST" else None, headers)
        return json.loads(connection.getresponse().read())
