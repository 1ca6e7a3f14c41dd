"""The app's routes: the compare page's, and those of the set-up view. None is public."""

import secrets
import sys
import time
from collections.abc import Sequence
from http import HTTPStatus
from pathlib import Path

from espressivo.app import login
from espressivo.app.heard import Heard
from espressivo.app.state import App
from espressivo.app.takeover import TOKEN_HEADER
from espressivo.core.settings import SPECS
from espressivo.doors.osc.install import MOVE_FIRST, install_device, installation, is_passing_copy
from espressivo.doors.osc.library import WHERE_TO_LOOK
from espressivo.doors.port import OPTIONS
from espressivo.errors import EspressivoError
from espressivo.pages.compare.routes import Comparison
from espressivo.pages.sound.piano import Piano
from espressivo.pages.web import Request, Response, Route, Routes, static_routes
from espressivo.storage import user_folder
from espressivo.version import __version__


class AppPage:
    """`login_command` is what the system is to run at login."""

    def __init__(self, app: App, piano: Piano | None, login_command: Sequence[str]) -> None:
        self._app, self._login_command = app, login_command
        self._token = secrets.token_urlsafe()
        self._opened: Heard | None = None
        settings = app.playable_settings()
        self._comparison = Comparison(
            None, settings, piano=piano, extension="./app.js", folder=user_folder() / "songs"
        )

    def routes(self) -> Routes:
        actions = {
            "change": self._change,
            "install": self._install,
            "login": self._login,
            "dismiss": self._dismiss,
            "ports": self._ports,
            "heard": self._heard,
            "quit": self._quit,
        }
        return {
            **self._comparison.routes(),
            **static_routes(Path(__file__).with_name("static")),
            "GET /api/setup": self._setup,
            "GET /api/app/status": self._status,
            "GET /api/app/computer": self._computer,
            **{f"POST /api/app/{name}": self._guarded(route) for name, route in actions.items()},
        }

    def _guarded(self, route: Route) -> Route:
        """The server refuses a foreign Origin. An action needs our own, and the page's token."""

        def guarded(request: Request) -> Response:
            token = request.headers.get(TOKEN_HEADER, "").encode()
            if "origin" in request.headers and secrets.compare_digest(token, self._token.encode()):
                return route(request)
            return Response.error(HTTPStatus.FORBIDDEN, "only the app's own page may ask this")

        return guarded

    def _setup(self, request: Request) -> Response:
        """A new tab's controls start where the last one left them."""
        self._comparison.settings = self._app.playable_settings()
        return self._comparison.setup(request)

    def _status(self, _: Request) -> Response:
        """What changes by itself. The page asks every second."""
        app = self._app
        preferences, port = app.preferences, app.port.status()
        heard_at = port.last_note_time
        return Response.json(
            {
                "token": self._token,
                "copy": app.copy,
                "notice": " ".join(app.notices),
                "as_written": app.as_written,
                "preferences": preferences.as_json() | {"options": preferences.setup.options},
                "server": app.osc.status(),
                "port": port._asdict()
                | {
                    "problem": app.midi.problem,
                    "seconds_ago": heard_at and time.time() - heard_at,
                },
            }
        )

    def _computer(self, _: Request) -> Response:
        """What has to be looked up."""
        device = installation()
        options = {name: {"help": s.help, "range": s.range} for name, s in OPTIONS.items()}
        return Response.json(
            {
                "version": __version__,
                "device": {
                    "state": device.state,
                    "folder": str(device.folder or ""),
                    "warning": device.warning,
                },
                "login": login.starts_at_login(),
                "system": sys.platform,
                "midi": self._app.midi.listing(),
                "parts": SPECS["part"].choices,
                "options": options,
                "must_move": is_passing_copy(),
            }
        )

    def _change(self, request: Request) -> Response:
        self._app.change(request.json())
        return self._status(request)

    def _install(self, request: Request) -> Response:
        typed = str(request.json().get("library", "")).strip().strip("\"'")  # as paths are copied
        install_device(_library(typed) if typed else None, port=self._app.osc.lasting_port)
        return self._computer(request)

    def _login(self, request: Request) -> Response:
        on = request.json().get("on")
        if on and is_passing_copy():
            raise EspressivoError(MOVE_FIRST)
        try:
            login.start_at_login(self._login_command if on else None)
        except OSError as error:
            raise EspressivoError(f"cannot change what starts at login: {error.strerror}") from None
        return self._computer(request)

    def _dismiss(self, request: Request) -> Response:
        self._app.notices.clear()
        return self._status(request)

    def _ports(self, request: Request) -> Response:
        self._app.list_ports()
        return self._computer(request)

    def _heard(self, request: Request) -> Response:
        """With no corrections, it opens the port's latest passes."""
        corrections = request.json()
        if not (corrections and self._opened):
            self._opened = Heard(self._app)
        song, shown = self._opened.read(corrections)
        added = self._comparison.add_from_daw(song, part=self._app.preferences.setup.settings.part)
        return Response.json({"song": added, **shown})

    def _quit(self, _: Request) -> Response:
        self._app.quit()
        return Response.json({})


def _library(typed: str) -> Path:
    """A slip of the keys must not make a folder that Live never looks in."""
    try:
        library = Path(typed).expanduser()
        if library.is_absolute() and library.is_dir():
            return library
    except (OSError, RuntimeError):
        pass
    raise EspressivoError(f"there is no folder {typed:.300}. {WHERE_TO_LOOK}")
