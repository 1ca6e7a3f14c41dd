"""The `espressivo` command. Each subcommand is a module of `espressivo.commands`.

Such a module has `add_arguments(parser)` and `run(arguments) -> exit code`. Only the chosen one is
imported, so a missing extra or MIDI system never stops another command.
"""

import argparse
import importlib
import sys
from collections.abc import Sequence
from typing import NoReturn

from espressivo.commands.console import prepare_logging, prepare_streams, printable, warn
from espressivo.errors import EspressivoError
from espressivo.version import __version__

COMMANDS = {
    "app": "Run the server, the MIDI port and the page together, with a set-up view.",
    "demo": "Play an example clip through the server, and write three versions to compare.",
    "render": "Perform MIDI files, or folders of them.",
    "serve": "Run the OSC server that the Live device talks to.",
    "install-device": "Put the Max for Live device in Live's User Library.",
    "port": "Perform what a DAW sends to a MIDI port.",
    "compare": "Hear and see Original, Humanize and Express on a local page.",
    "study": "Run a blind listening study, or analyse its ratings.",
    "learn": "Learn a style from your own playing.",
}
INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


def main(argv: Sequence[str] | None = None) -> int:
    prepare_streams()
    words = list(sys.argv[1:] if argv is None else argv)
    parser = _Parser(prog="espressivo", description="Plays drawn MIDI as a player would.")
    parser.add_argument("--version", action="version", version=f"espressivo {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        if words[:1] == [name]:
            command = importlib.import_module(f"espressivo.commands.{name.replace('-', '_')}")
            command.add_arguments(subparser)
            subparser.set_defaults(run=command.run)
    arguments = parser.parse_args(words or ["--help"])

    prepare_logging()
    try:
        return arguments.run(arguments)
    except (EspressivoError, OSError) as error:
        warn(f"espressivo: {error}")
        return 1
    except KeyboardInterrupt:
        return INTERRUPTED
