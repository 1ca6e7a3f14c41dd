"""Starts the app at login, in each system's own way.

Each system also lets the user switch an entry off without removing it. Windows and Linux say so
where we can read it. macOS does not, so there the set-up view points to Login Items.
"""

import os
import plistlib
import re
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from espressivo.storage import write_whole

NAME = "Espressivo"
LABEL = "org.espressivo.app"
WORDS = ("app", "--no-browser")  # between the program and its flags
RUN_KEY = r"Software\Microsoft\Windows\CurrentVersion\Run"
APPROVED_KEY = r"Software\Microsoft\Windows\CurrentVersion\Explorer\StartupApproved\Run"
_SWITCHED_OFF = re.compile(r"^(Hidden *= *true|X-GNOME-Autostart-enabled *= *false)", re.MULTILINE)


def starts_at_login() -> bool:
    stored = _stored_entry()
    if sys.platform == "win32":
        approval = _registry_value(APPROVED_KEY)  # its first byte is odd if switched off
        return bool(stored) and not (
            isinstance(approval, bytes) and approval[:1] and approval[0] % 2
        )
    return bool(stored) and not _SWITCHED_OFF.search(stored)


def start_at_login(command: Sequence[str] | None) -> None:
    """None removes the entry."""
    if sys.platform == "win32":
        import winreg

        for path in (APPROVED_KEY, RUN_KEY):
            if _registry_value(path) is not None:
                with winreg.CreateKey(winreg.HKEY_CURRENT_USER, path) as key:
                    winreg.DeleteValue(key, NAME)
        if command:
            with winreg.CreateKey(winreg.HKEY_CURRENT_USER, RUN_KEY) as key:
                winreg.SetValueEx(key, NAME, 0, winreg.REG_SZ, entry("win32", command))
    elif command:
        write_whole(entry_path(sys.platform), os.fsencode(entry(sys.platform, command)))
    else:
        entry_path(sys.platform).unlink(missing_ok=True)


def follow(program: Sequence[str]) -> None:
    """If the app starts at login, make `program` the copy that does, on the same ports."""
    stored = _stored_entry()
    ports = re.findall(r"(--(?:osc-)?port)\D+(\d+)", stored.rpartition(WORDS[-1])[2])
    command = [*program, *WORDS, *(word for flag in ports for word in flag)]
    if starts_at_login() and stored != entry(sys.platform, command):
        start_at_login(command)


def entry_path(platform: str) -> Path:
    if platform == "darwin":
        return Path.home() / "Library" / "LaunchAgents" / f"{LABEL}.plist"
    config = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config")
    return config / "autostart" / "espressivo.desktop"


def entry(platform: str, command: Sequence[str]) -> str:
    if platform == "win32":
        return subprocess.list2cmdline(command)
    if platform == "darwin":  # launchd slows a job's timers unless it is Interactive
        job = {"ProgramArguments": list(command), "RunAtLoad": True, "ProcessType": "Interactive"}
        names = {"Label": LABEL, "AssociatedBundleIdentifiers": [LABEL]}  # for Login Items
        return plistlib.dumps(names | job).decode()
    words = " ".join(map(_desktop_word, command))
    return f"[Desktop Entry]\nType=Application\nName={NAME}\nExec={words}\n"


def _stored_entry() -> str:
    if sys.platform == "win32":
        return str(_registry_value(RUN_KEY) or "")
    try:
        return os.fsdecode(entry_path(sys.platform).read_bytes())
    except OSError:
        return ""


def _registry_value(path: str) -> object:
    if sys.platform == "win32":
        import winreg

        with suppress(OSError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, path) as key:
            return winreg.QueryValueEx(key, NAME)[0]
    return None


def _desktop_word(word: str) -> str:
    """A desktop entry escapes twice: once as an argument, and again as a string."""
    quoted = re.sub(r'["`$\\]', r"\\\g<0>", word).replace("%", "%%")
    return '"' + quoted.replace("\\", "\\\\").replace("\n", "\\n") + '"'
