"""`espressivo install-device`"""

import argparse
from pathlib import Path

from espressivo.commands.console import say, warn
from espressivo.doors.osc.install import install_device, installation, recorded_port
from espressivo.doors.osc.library import NoLibraryError
from espressivo.doors.osc.protocol import DEFAULT_PORT
from espressivo.errors import EspressivoError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--library",
        type=Path,
        metavar="DIR",
        help="Live's User Library. Default: the one named last time, or the one that Live uses.",
    )
    parser.add_argument(
        "--port",
        type=int,
        help="The UDP port of the server that the device starts; set its Port to match. "
        f"Default: the one named last time, or {DEFAULT_PORT}.",
    )


def run(arguments: argparse.Namespace) -> int:
    try:
        folder = install_device(arguments.library, port=arguments.port)
    except NoLibraryError as error:
        raise EspressivoError(f"{error}; name it with --library DIR") from None
    say(f"Installed the device in {folder}")
    if warning := installation().warning:
        warn(f"Warning: {warning}")
    else:
        say("Drag Espressivo from Live's User Library to a MIDI track, and click Express.")
    if recorded_port() != DEFAULT_PORT:
        say(f"Set the device's Port to {recorded_port()}.")
    return 0
