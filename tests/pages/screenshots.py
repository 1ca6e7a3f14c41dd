"""Takes the manual's pictures of the pages: `python -m tests.pages.screenshots [FOLDER]`.

The set-up view is shown in use, so this needs JACK.
"""

import os
import sys
import tempfile
from contextlib import closing
from pathlib import Path
from unittest import mock

from espressivo import Settings
from espressivo.app.preferences import preferences_path
from espressivo.app.routes import AppPage
from espressivo.app.state import App
from espressivo.doors.osc.client import Client
from espressivo.doors.osc.protocol import DEFAULT_PORT
from espressivo.doors.port.simulation import daw_pass
from espressivo.examples import LOOPS
from espressivo.examples.band import BAND_LOOPS
from espressivo.pages.compare.routes import Comparison
from espressivo.pages.sound.piano import Piano
from espressivo.pages.web import PageServer
from tests.doors.port import jack
from tests.pages.browser import open_chromium
from tests.pages.compare.driving import settle, visit
from tests.paths import ROOT

KEYS = [*["ArrowRight"] * 8, "[", *["ArrowRight"] * 3, "]", "ArrowLeft"]  # loop bars 9 to 12
AS_IF_LIVE_WERE_HERE = mock.patch("espressivo.doors.osc.install.default_library", lambda *_: ROOT)


def compare(page, folder):
    with Comparison(None, Settings(), piano=Piano()).server().in_background() as server:
        visit(page, server)
        for key in KEYS:
            page.keyboard.press(key)
        settle(page)
        page.screenshot(path=folder / "compare.png")
        page.select_option("#song", label="Folk rock band")
        settle(page)
        for key in "tnt":
            page.keyboard.press(key)
            settle(page)
        page.screenshot(path=folder / "compare-band.png")


def set_up(page, folder):
    with jack.jack_server(), closing(App(preferences_path(), DEFAULT_PORT)) as app:
        app.start()
        assert app.osc.is_ours, f"port {DEFAULT_PORT} is in use"
        app.change({"port_on": True})
        with closing(Client(app.osc.port)) as client, jack.Daw() as daw:
            client.perform(LOOPS["pushed-chords"])
            daw.connect()
            daw.play(daw_pass(BAND_LOOPS["strummed-eighths"]))
            daw.round_trip()
        server = PageServer(AppPage(app, Piano(), []).routes())
        with server.in_background(), AS_IF_LIVE_WERE_HERE:
            visit(page, server)
            page.locator("#setup").screenshot(path=folder / "set-up.png")


def main():
    folder = Path(sys.argv[1]) if sys.argv[1:] else ROOT / "docs" / "images"
    with tempfile.TemporaryDirectory() as home, open_chromium() as chromium:
        os.environ["ESPRESSIVO_HOME"] = home
        for take in (compare, set_up):
            with chromium.new_page(viewport={"width": 1360, "height": 820}) as page:
                take(page, folder)


if __name__ == "__main__":
    main()
