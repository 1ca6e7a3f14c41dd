import plistlib
import sys
from contextlib import nullcontext

import pytest

from espressivo.app import login

COMMAND = ["/Apps/My 100% $pianos/Espressivo", "app", "--no-browser"]


def test_each_system_gets_the_command_in_its_own_quoting():
    job = plistlib.loads(login.entry("darwin", COMMAND).encode())
    assert job["ProgramArguments"] == COMMAND and job["RunAtLoad"]
    assert login.entry("win32", [r"C:\My Apps\E.exe", "app"]) == r'"C:\My Apps\E.exe" app'
    line = r'Exec="/Apps/My 100%% \\$pianos/Espressivo" "app" "--no-browser"'
    assert line in login.entry("linux", COMMAND).splitlines()


class Registry(dict):
    """As much of winreg as is used, over {(key, name): value}."""

    HKEY_CURRENT_USER = REG_SZ = None

    def OpenKey(self, _, path):
        return nullcontext(path)

    CreateKey = OpenKey

    def QueryValueEx(self, *place):
        if place not in self:
            raise FileNotFoundError
        return self[place], None

    def SetValueEx(self, key, name, *value):
        self[key, name] = value[-1]

    def DeleteValue(self, *place):
        del self[place]


@pytest.fixture(params=["darwin", "linux", "win32"])
def registry(request, monkeypatch):
    """Each system in turn."""
    monkeypatch.setattr(sys, "platform", request.param)
    monkeypatch.setitem(sys.modules, "winreg", Registry())
    return sys.modules["winreg"]


def stored(registry):
    return registry.get((login.RUN_KEY, login.NAME)) or login.entry_path(sys.platform).read_text()


def test_the_entry_comes_and_goes(home, registry):
    login.follow(["/new/Espressivo"])
    assert not login.starts_at_login()
    login.start_at_login(COMMAND)
    assert login.starts_at_login() and login.entry_path(sys.platform).is_relative_to(home)
    for _ in range(2):
        login.start_at_login(None)
    assert not login.starts_at_login()


@pytest.mark.parametrize("ports", [[], ["--port", "8000", "--osc-port", "7450"]])
def test_the_entry_follows_the_app_and_keeps_its_ports(registry, ports):
    login.start_at_login(["/old --port 1/Espressivo", *login.WORDS, *ports])
    login.follow(COMMAND[:1])
    assert stored(registry) == login.entry(sys.platform, COMMAND + ports)


@pytest.mark.parametrize("registry", ["linux", "win32"], indirect=True)
def test_an_entry_that_the_system_has_switched_off_is_off_until_switched_on_here(registry):
    login.start_at_login(COMMAND)
    if sys.platform == "win32":
        registry[login.APPROVED_KEY, login.NAME] = bytes([3, *[0] * 11])
    else:
        login.entry_path("linux").write_text(stored(registry) + "Hidden=true\n")
    login.follow(["/new/Espressivo"])
    assert not login.starts_at_login()
    login.start_at_login(COMMAND)
    assert login.starts_at_login()
