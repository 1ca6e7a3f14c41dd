"""The built app's entry point. `python3 run.py bundle --check` tests a real build."""

import os
import sys
from types import SimpleNamespace

import pytest

from bundle import contents, launch
from espressivo.commands.console import log_path


@pytest.fixture
def without_terminal(monkeypatch, tmp_path):
    """Gives what the browser is asked to open."""
    opened = []
    monkeypatch.setenv("ESPRESSIVO_HOME", str(tmp_path))
    monkeypatch.setattr("webbrowser.open", opened.append)
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    return opened


@pytest.mark.parametrize(("words", "run"), [([], ["app"]), (["serve"], ["serve"])])
def test_no_words_open_the_app_and_any_are_a_command(without_terminal, monkeypatch, words, run):
    commands = []
    monkeypatch.setattr("espressivo.cli.main", lambda given: commands.append(given) or 0)
    assert launch.launch(words) == 0
    assert commands == [run] and not without_terminal


def test_a_double_click_that_fails_shows_why(without_terminal, monkeypatch):
    monkeypatch.setattr("espressivo.cli.main", lambda _: 1 / 0)
    assert launch.launch([]) == 1
    assert without_terminal == [log_path().as_uri()]
    assert "ZeroDivisionError" in log_path().read_text()


def test_on_a_mac_it_hands_over_so_that_a_second_double_click_works(monkeypatch):
    started = []
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr("subprocess.Popen", lambda command, **_: started.append(command))
    assert launch.launch([]) == 0
    assert started == [[sys.executable, launch.FROM_DOUBLE_CLICK]]


@pytest.mark.parametrize("users", [{}, {"LD_LIBRARY_PATH_ORIG": "/theirs"}])
def test_the_browser_gets_the_users_own_libraries(monkeypatch, users):
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr(os, "environ", {"LD_LIBRARY_PATH": "/ours", **users})
    launch.leave_the_environment_as_found()
    assert os.environ.get("LD_LIBRARY_PATH") == users.get("LD_LIBRARY_PATH_ORIG")


def test_on_windows_the_browser_starts_without_our_libraries(monkeypatch):
    folders, started = ["ours"], []
    kernel = SimpleNamespace(SetDllDirectoryW=folders.append)
    for name, stand_in in {
        "sys._MEIPASS": "ours",
        "ctypes.WinDLL": lambda _: kernel,
        "os.add_dll_directory": str,
        "os.startfile": lambda url: started.append((url, folders[-1])),
        "sys.platform": "win32",
    }.items():
        monkeypatch.setattr(name, stand_in, raising=False)
    assert launch.WindowsBrowser().open("page")
    assert started == [("page", None)] and folders[-1] == "ours"


def test_the_oldest_macos_is_the_newest_that_any_wheel_needs(monkeypatch):
    tags = ["py3-none-any", "macosx_14_0_arm64", "macosx_15_0_x86_64 macosx_11_0_arm64"]
    wheels = [SimpleNamespace(read_text=lambda _, tag=tag: f"Tag: {tag}") for tag in tags]
    monkeypatch.setattr(contents, "distributions", lambda: wheels)
    monkeypatch.setattr("platform.machine", lambda: "arm64")
    monkeypatch.setattr("sysconfig.get_config_var", lambda _: 11)
    assert contents.oldest_macos() == "14.0"
