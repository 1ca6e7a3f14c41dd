"""Plays every drawn loop and beat through OSC with no settings, and plots the takes."""

import argparse
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from espressivo.doors.osc.client import Client
from espressivo.doors.osc.server import serving
from espressivo.examples import LOOPS
from espressivo.examples.band import BAND_LOOPS
from espressivo.examples.beats import BEATS
from export.gallery.sheet import PER_SHEET, sheet
from export.gallery.takes import Click


def main(argv: Sequence[str] | None = None) -> None:
    clips = LOOPS | BAND_LOOPS | BEATS
    parser = argparse.ArgumentParser(prog="python -m export.gallery", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="CLIP", help="default: " + ", ".join(clips))
    parser.add_argument("-o", "--output", type=Path, default=Path("runs", "gallery"))
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args(argv)
    names = arguments.names or list(clips)
    if unknown := set(names) - set(clips):
        parser.error(f"there is no clip {min(unknown)!r}")
    with serving() as server, closing(Client(server.address[1])) as client:
        clicks = {name: Click.of(client, clips[name], seed=arguments.seed) for name in names}
    for name, click in clicks.items():
        print(f"{name:20}{click.caption}")
    arguments.output.mkdir(parents=True, exist_ok=True)
    for number, first in enumerate(range(0, len(names), PER_SHEET), 1):
        path = arguments.output / f"sheet-{number}.png"
        sheet({name: clicks[name] for name in names[first : first + PER_SHEET]}).savefig(path)
        print(path)


if __name__ == "__main__":
    main()
