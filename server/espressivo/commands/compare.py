"""`espressivo compare`: hear and see Original, Humanize and Express on a local page."""

import argparse
from dataclasses import replace
from pathlib import Path

from espressivo.commands.console import warn
from espressivo.commands.flags import add_settings, read_settings
from espressivo.doors.midi import Song, read_song
from espressivo.errors import EspressivoError
from espressivo.pages.compare.routes import Comparison
from espressivo.pages.sound.piano import Piano
from espressivo.pages.web import add_page_flags


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [FILE] [options] [settings]"
    add = parser.add_argument
    add("file", nargs="?", type=Path, metavar="FILE", help="A MIDI file. Default: an example.")
    add_page_flags(parser)
    add("--like", type=Path, metavar="PLAYED.mid", help="Follow your own playing of the opening.")
    add("--soundfont", type=Path, metavar="PIANO.sf2", help="Play on your own instrument.")
    add_settings(parser)


def run(arguments: argparse.Namespace) -> int:
    comparison = Comparison(
        _read(arguments.file),
        read_settings(arguments),
        like=_read(arguments.like),
        piano=optional_piano(arguments.soundfont),
        replace_pedal=arguments.pedal is not None,
    )
    comparison.server(arguments.port).run(open_browser=not arguments.no_browser)
    return 0


def _read(path: Path | None) -> Song | None:
    return replace(read_song(path), name=path.name) if path else None


def optional_piano(soundfont: Path | None) -> Piano | None:
    """The picture is of use without sound, unless a sound was asked for."""
    try:
        return Piano(soundfont)
    except EspressivoError as error:
        if soundfont:
            raise
        warn(f"espressivo: {error}")
        return None
