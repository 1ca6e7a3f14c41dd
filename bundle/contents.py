"""What goes into the app, beyond what PyInstaller finds by following imports."""

import platform
import re
import sysconfig
from importlib.metadata import distributions
from pathlib import Path
from xml.etree import ElementTree

from bundle.licences import licences
from espressivo.app.login import LABEL
from espressivo.pages.sound.piano import SOUNDFONTS, bundled_soundfont
from espressivo.pages.theme import STATIC
from espressivo.version import __version__

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "server" / "espressivo"
IDENTIFIER, VERSION = LABEL, __version__
LICENCES = "Licences.txt"
SHIPPED = ("models", "max_for_live/device")  # as in the wheel
ICON_PIXELS = 1024
# Of the packages that carry the SoundFonts, only those files are taken. Nothing uses the network.
UNUSED_MODULES = [*SOUNDFONTS, "_hashlib", "readline", "setuptools", "ssl", "tkinter", "torch"]
# On Linux, ALSA must match the computer's own set-up and plug-ins, and those its C++ library.
SYSTEMS_OWN = ("libasound.so", "libgcc_s.so", "libstdc++.so")


def modules() -> list[str]:
    """Commands and MIDI back ends are imported by name."""
    files = (file.relative_to(PACKAGE.parent) for file in PACKAGE.rglob("[!_]*.py"))
    return ["mido.backends.rtmidi", *(".".join(file.with_suffix("").parts) for file in files)]


def data(scratch: Path) -> list[tuple[str, str]]:
    """Pairs of a file or folder, and the app's folder that it goes to."""
    notice = scratch / LICENCES
    notice.write_text(licences(ROOT), encoding="utf-8")
    places = {
        notice: Path(),
        **{ROOT / name: Path("espressivo/bundled", name) for name in SHIPPED},
        **{folder: folder.relative_to(PACKAGE.parent) for folder in PACKAGE.rglob("static")},
        **{bundled_soundfont(name): Path(name, file).parent for name, file in SOUNDFONTS.items()},
    }
    return [(str(source), str(target)) for source, target in places.items()]


def oldest_macos() -> str:
    """The app runs only on a system as new as its Python and each of its wheels ask for."""
    wheels = [package.read_text("WHEEL") or "" for package in distributions()]
    python = str(sysconfig.get_config_var("MACOSX_DEPLOYMENT_TARGET") or "10.9")
    needs = [tuple(map(int, f"{python}.0".split(".")[:2]))]
    for wheel in wheels:
        tags = re.findall(rf"macosx_(\d+)_(\d+)_(?:{platform.machine()}|universal2)", wheel)
        needs += [min((int(major), int(minor)) for major, minor in tags)] if tags else []
    return "{}.{}".format(*max(needs))


def write_icon(path: Path) -> Path:
    """The page's icon, which is all rounded rectangles, as a PNG."""
    from PIL import Image, ImageDraw

    svg = ElementTree.parse(STATIC / "icon.svg").getroot()
    scale = ICON_PIXELS / float(svg.attrib["viewBox"].split()[2])
    image = Image.new("RGBA", (ICON_PIXELS, ICON_PIXELS))
    for shape in svg:
        names = "x", "y", "width", "height", "rx"
        x, y, width, height, radius = (scale * float(shape.get(name, 0)) for name in names)
        box = x, y, x + width, y + height
        ImageDraw.Draw(image).rounded_rectangle(box, radius, shape.attrib["fill"])
    image.save(path)
    return path
