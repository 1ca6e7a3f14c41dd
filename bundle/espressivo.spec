# PyInstaller's recipe, for all three systems. bundle/build.py runs it.
#
# The app is a folder and not one file, which would be unpacked afresh at every launch.

import os
import sys
from pathlib import Path

from bundle import contents

made = Path(workpath)
icon = str(contents.write_icon(made / "icon.png")) if sys.platform != "linux" else None

found = Analysis(
    ["launch.py"],
    pathex=[str(contents.ROOT / "server")],
    datas=contents.data(made),
    hiddenimports=contents.modules(),
    excludes=contents.UNUSED_MODULES,
    hooksconfig={"matplotlib": {"backends": ["Agg", "PDF", "SVG"]}},
)
found.binaries = [entry for entry in found.binaries if not entry[0].startswith(contents.SYSTEMS_OWN)]
archive = PYZ(found.pure)


def program(name, *, console):
    return EXE(
        archive,
        found.scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        icon=icon,
        upx=False,
        codesign_identity=os.environ.get("ESPRESSIVO_SIGNING_IDENTITY"),
    )


programs = [program("Espressivo", console=False)]
if sys.platform == "win32":  # there, a program that opens no console cannot print in one either
    programs.append(program("espressivo-console", console=True))
folder = COLLECT(*programs, found.binaries, found.datas, name="Espressivo", upx=False)

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="Espressivo.app",
        icon=icon,
        bundle_identifier=contents.IDENTIFIER,
        version=contents.VERSION,
        info_plist={
            "LSMinimumSystemVersion": contents.oldest_macos(),
            "LSUIElement": True,  # its window is the browser's, so it has no place in the Dock
            "NSAppSleepDisabled": True,  # App Nap would make the port's notes late
        },
    )
