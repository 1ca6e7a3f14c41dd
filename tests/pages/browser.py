"""Headless Chromium, for tests of the pages.

Import both fixtures, `chromium` and `page`, into a test module or its folder's conftest.py.
"""

import contextlib
import os
import shutil
import time

import pytest

PATIENCE_SECONDS = 60
NAMES = ("chromium", "chromium-browser", "google-chrome")
FLAGS = ("--disable-gpu", "--disable-quic", "--mute-audio")


class NoBrowser(Exception):
    pass


@contextlib.contextmanager
def open_chromium():
    """The Chromium on PATH, as a Playwright browser."""
    executable = next(filter(None, map(shutil.which, NAMES)), None)
    if not executable:
        raise NoBrowser("chromium is not on PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        raise NoBrowser('playwright is not installed: pip install ".[test]"') from None
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=FLAGS)
        with contextlib.closing(browser):
            yield browser


def missing(reason):
    """Skip for want of an outside tool, except in CI, which must have them all."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def eventually(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, "it never came true"
        time.sleep(0.05)


def wait_until(page, expression):
    """Poll JavaScript until it is truthy, and return its value.

    Playwright's own `wait_for_function` needs `eval`, which the pages' security policy forbids.
    """
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := page.evaluate(expression)):
        assert time.monotonic() < deadline, f"never true: {expression}"
        page.wait_for_timeout(20)
    return value


@pytest.fixture(scope="module")  # only one Playwright can run at a time
def chromium():
    with contextlib.ExitStack() as stack:
        try:
            browser = stack.enter_context(open_chromium())
        except NoBrowser as reason:
            missing(str(reason))
        yield browser


@pytest.fixture
def page(chromium):
    """A fresh tab. An uncaught error in its scripts fails the test."""
    from playwright.sync_api import expect

    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    errors = []
    with chromium.new_context(viewport={"width": 1360, "height": 860}) as context:
        context.set_default_timeout(PATIENCE_SECONDS * 1000)
        tab = context.new_page()
        tab.on("pageerror", lambda error: errors.append(error))
        yield tab
    assert not errors
