"""Builds the app for the system that this runs on: `python3 run.py bundle`."""

import argparse
import platform
import shutil
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from bundle.contents import LICENCES, ROOT, VERSION, oldest_macos
from espressivo.errors import EspressivoError
from espressivo.pages.sound.piano import SOUNDFONTS, bundled_soundfont

SYSTEM = {"darwin": "macos", "win32": "windows"}.get(sys.platform, sys.platform)


def build(output: Path) -> tuple[Path, Path]:
    """The app, and its archive."""
    with tempfile.TemporaryDirectory() as scratch:
        words = ["-y", "--log-level=WARN", f"--distpath={output}", f"--workpath={scratch}"]
        recipe = str(ROOT / "bundle" / "espressivo.spec")
        subprocess.run([sys.executable, "-m", "PyInstaller", *words, recipe], cwd=ROOT, check=True)
    app = output / "Espressivo"
    name = output / f"Espressivo-{VERSION}-{SYSTEM}-{platform.machine().lower()}"
    if SYSTEM == "macos":  # nothing may be added after signing, and only ditto keeps the links
        shutil.rmtree(app)
        app, archive = app.with_suffix(".app"), f"{name}.zip"
        subprocess.run(["ditto", "-c", "-k", "--keepParent", app, archive], check=True)
    else:
        shutil.move(app / "_internal" / LICENCES, app / LICENCES)
        kind = "zip" if SYSTEM == "windows" else "gztar"
        archive = shutil.make_archive(str(name), kind, output, app.name)
    return app, Path(archive)


def check_parts() -> None:
    """A user can do without sound or the port, but nobody can add them to a built app."""
    lacking = [name for name in ("midirenderer", "rtmidi", "matplotlib") if not find_spec(name)]
    for package in SOUNDFONTS:
        try:
            bundled_soundfont(package)
        except EspressivoError:
            lacking.append(package)
    if lacking:
        sys.exit(f"The app needs {', '.join(lacking)}. Build with Python 3.12, which has them all.")


def main() -> None:
    parser = argparse.ArgumentParser("run.py bundle", description=__doc__)
    default = ROOT / "dist" / SYSTEM
    parser.add_argument("--output", type=Path, default=default, help=f"Default: dist/{SYSTEM}.")
    parser.add_argument("--check", action="store_true", help="Then use it as a musician would.")
    arguments = parser.parse_args()
    check_parts()
    app, archive = build(arguments.output.resolve())
    print(f"Built {app}\nTo hand it on: {archive} ({archive.stat().st_size / 1e6:.0f} MB)")
    if SYSTEM == "macos":
        print(f"It needs macOS {oldest_macos()} or later.")
    if arguments.check:
        sys.stdout.flush()
        sys.exit(subprocess.call([sys.executable, "-m", "tests.bundle.check", app], cwd=ROOT))


if __name__ == "__main__":
    main()
