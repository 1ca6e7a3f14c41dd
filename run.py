"""Sets up a Python environment beside this file, and runs Espressivo or its tests in it.

python3 run.py demo      or any other `espressivo` command
python3 run.py test      further words go to pytest
python3 run.py bundle    builds the app that needs no Python

A Python that is too old for Espressivo must be able to read this file, so as to say so.
"""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
OLDEST = (3, 10)
BEST = "3.12"  # the one version with every wheel on every Mac and on x64 Windows
GET_BEST = f"Get Python {BEST} from https://www.python.org/downloads/ and run this again with it."

# Compiling these would take long, and on a musician's computer it would fail.
PIP_FLAGS = ["-q", "--only-binary", "midirenderer,python-rtmidi,onnxruntime,numpy,matplotlib"]
ON_TWO_CORES = ["-n", "2", "--dist", "loadgroup"]  # for the whole suite; see tests/conftest.py
# What Espressivo can do without, by extra.
OPTIONAL = {"port": "the MIDI port", "sound": "sound", "plot": "plots"}
PORT_PACKAGE = "python-rtmidi"
# The programs that the tests drive, and the Debian package of each.
TEST_TOOLS = {
    "oscsend": "liblo-tools",
    "jackd": "jackd2",
    "chromium": "chromium",
    "WebKitWebDriver": "webkit2gtk-driver",
    "Xvfb": "xvfb",
    "node": "nodejs",
    "git": "git",
}


def check_version() -> None:
    if sys.version_info[:2] >= OLDEST:
        return
    advice = GET_BEST
    if version_of(f"python{BEST}"):
        advice = f"You have a newer one, so run: python{BEST} {' '.join(sys.argv)}"
    needed, found = ("{}.{}".format(*version) for version in (OLDEST, sys.version_info))
    sys.exit(f"Espressivo needs Python {needed} or later, and this is {found}. {advice}")


def is_best() -> bool:
    return "{}.{}".format(*sys.version_info) == BEST


def version_of(python: str | Path) -> tuple[int, ...]:
    """Empty unless it runs, and has pip."""
    try:
        return tuple(map(int, evaluate(python, "pip, sys", "sys.version_info[:2]")))
    except (OSError, ValueError, subprocess.CalledProcessError):
        return ()


def evaluate(python: str | Path, modules: str, expression: str) -> list[str]:
    code = f"import {modules}; print(*{expression}, sep='\\n')"
    command = [str(python), "-I", "-c", code]
    return subprocess.check_output(command, stderr=subprocess.DEVNULL, text=True).splitlines()


def environment(folder: str, extras: list[str]) -> Path:
    """The Python of an environment that has what pyproject.toml asks for now.

    One that is broken, or in which another version of Python cannot install, is made afresh.
    So is another version's, when this is the version that has every wheel.
    """
    home = ROOT / folder
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    wanted = (ROOT / "pyproject.toml").read_bytes() + f"\n# {ROOT!a}\n".encode()
    installed, version = home / "installed.toml", version_of(python)
    usable = version == sys.version_info[:2] if is_best() else version >= OLDEST
    if usable and installed.exists() and installed.read_bytes() == wanted:
        return python
    print(f"Setting up {folder}. This happens once.", flush=True)
    done = usable and install(python, extras)
    if not done and version != sys.version_info[:2]:
        venv.create(home, clear=True, with_pip=True, symlinks=os.name != "nt")
        done = install(python, extras)
    if not done:
        sys.exit(f"Set-up failed, as pip says above. Are you online? If so: {GET_BEST}")
    installed.write_bytes(wanted)
    return python


def install(python: Path, extras: list[str]) -> bool:
    """Everything at once if that works, or else one feature at a time."""
    if pip(python, ["-e", f"{ROOT}[{','.join(extras)}]"], quiet=True):
        return True
    if not pip(python, ["--no-deps", "-e", str(ROOT)]):
        return False
    declared = evaluate(python, "importlib.metadata as m", "m.requires('espressivo')")
    for feature, requirements in by_feature(declared, extras).items():
        if feature not in OPTIONAL:
            if not pip(python, requirements):
                return False
        elif not pip(python, requirements, quiet=True):
            print(
                f"Going on without {OPTIONAL[feature]}, whose packages could not be installed for "
                f"this Python. To try again, delete {python.parents[1]} and use Python {BEST}.",
                flush=True,
            )
    return True


def by_feature(declared: list[str], extras: list[str]) -> dict[str, list[str]]:
    """The requirements of the plain install, of the port and of each extra, as pip takes them."""
    features: dict[str, list[str]] = {"": []}
    for requirement in declared:
        extra = re.search(r"""(;| and) extra == ['"](\w+)['"]""", requirement)
        if not extra:
            feature = "port" if requirement.startswith(PORT_PACKAGE) else ""
            features.setdefault(feature, []).append(requirement)
        elif extra[2] in extras:
            features.setdefault(extra[2], []).append(requirement.replace(extra[0], ""))
    return features


def pip(python: Path, words: list[str], *, quiet: bool = False) -> bool:
    command = [str(python), "-m", "pip", "--disable-pip-version-check", "install", *PIP_FLAGS]
    return not subprocess.run([*command, *words], capture_output=quiet, check=False).returncode


def install_test_tools() -> None:
    missing = [package for tool, package in TEST_TOOLS.items() if not shutil.which(tool)]
    if missing and shutil.which("apt-get"):
        print(f"Installing {', '.join(missing)} for the tests.", flush=True)
        sudo = [] if os.geteuid() == 0 else ["sudo"]
        apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        subprocess.run([*apt, "update"], check=True)
        subprocess.run([*apt, "install", "-y", "--no-install-recommends", *missing], check=True)
    elif missing:
        print(f"Without {', '.join(missing)}, the tests that need them are skipped.", flush=True)


def main(words: list[str]) -> int:
    check_version()
    if words[:1] == ["test"]:
        install_test_tools()
        python = environment(".venv-dev", ["sound", "plot", "train", "test", "lint"])
        return subprocess.call([python, "-m", "pytest", *(words[1:] or ON_TWO_CORES)], cwd=ROOT)
    if words[:1] == ["bundle"]:
        python = environment(".venv-bundle", ["sound", "plot", "bundle"])
        return subprocess.call([python, "-m", "bundle.build", *words[1:]], cwd=ROOT)
    python = environment(".venv", ["sound", "plot"])
    return subprocess.call([python, "-m", "espressivo", *words])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except subprocess.CalledProcessError as error:
        sys.exit(f"Set-up failed: {' '.join(map(str, error.cmd))}")
    except KeyboardInterrupt:
        sys.exit(130)
