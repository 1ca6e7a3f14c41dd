"""The page in WebKitGTK, which has Safari's engine, over WebDriver."""

import contextlib
import json
import os
import shutil
import signal
import socket
import subprocess
from urllib.error import URLError
from urllib.request import ProxyHandler, Request, build_opener

import pytest

from tests.pages.browser import PATIENCE_SECONDS, eventually, missing
from tests.pages.compare.bands import FOUR, band
from tests.pages.sound.listening import bundled_piano

ELEMENT = "element-6066-11e4-a52e-4f735466cecf"  # WebDriver's key for an element's id
SETTLED = (
    "!document.querySelector('#save-mid').disabled && !document.querySelector('#busy').textContent"
)


class WebKit:
    def __init__(self, url):
        self._url = url
        eventually(lambda: self._is_ready())
        self._url += "/session/" + self.call("/session", capabilities={})["sessionId"]

    def _is_ready(self):
        with contextlib.suppress(URLError):
            return self.call("/status", method="GET")["ready"]

    def call(self, path, method="POST", **values):
        body = json.dumps(values).encode() if method == "POST" else None
        request = Request(self._url + path, body, method=method)
        with build_opener(ProxyHandler({})).open(request, timeout=PATIENCE_SECONDS) as response:
            return json.load(response)["value"]

    def value(self, expression):
        return self.call("/execute/sync", script=f"return {expression}", args=[])

    def wait(self, expression):
        eventually(lambda: self.value(expression))

    def click(self, selector):
        element = self.call("/element", using="css selector", value=selector)[ELEMENT]
        self.call(f"/element/{element}/click")


@pytest.fixture
def webkit(tmp_path):
    if not (shutil.which("WebKitWebDriver") and shutil.which("xvfb-run")):
        missing("WebKitWebDriver and xvfb-run are not both on PATH")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = ["xvfb-run", "-a", "-s", "-screen 0 1400x900x24", "WebKitWebDriver", f"--port={port}"]
    own = {"HOME": str(tmp_path), "TMPDIR": str(tmp_path), "WEBKIT_DISABLE_COMPOSITING_MODE": "1"}
    with subprocess.Popen(command, env=os.environ | own, start_new_session=True) as driver:
        try:
            browser = WebKit(f"http://127.0.0.1:{port}")
            yield browser
            browser.call("", method="DELETE")
        finally:
            os.killpg(driver.pid, signal.SIGTERM)


def test_a_band_plays_and_its_take_is_kept_through_a_reload(webkit, serve):
    webkit.call("/url", url=serve(band(), piano=bundled_piano()).url)
    webkit.wait(SETTLED)
    assert webkit.value(
        "[...document.querySelectorAll('.track .name')].map(e => e.textContent)"
    ) == [*FOUR]
    assert (
        webkit.value("getComputedStyle(document.querySelector('#stage')).webkitUserSelect")
        == "none"
    )
    for button in ("#play", "[aria-label='Solo Bass']", "#new-take"):
        webkit.click(button)
    webkit.wait(f"{SETTLED} && document.querySelector('#bar').textContent > '1.2'")
    webkit.click("#keep")
    webkit.wait("document.querySelector('#kept-list [aria-pressed=true]')")
    picture = "document.querySelector('#roll').toDataURL()"
    before = webkit.value(picture)
    webkit.click("#undo")
    eventually(lambda: webkit.value(picture) != before)

    webkit.call("/refresh")
    webkit.wait(SETTLED)
    assert webkit.value("document.querySelector('[name=seed]').value") == "0"
    webkit.click("#kept-list button")
    eventually(lambda: webkit.value(picture) == before)
    assert webkit.value("document.querySelector('#notice').hidden")
