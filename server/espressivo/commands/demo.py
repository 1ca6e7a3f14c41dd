"""`espressivo demo`"""

import argparse
import logging
from pathlib import Path

from espressivo.commands.console import printable, say
from espressivo.commands.demo_takes import MODES, play_example, save_takes
from espressivo.examples import EXAMPLES

NEXT_STEPS = """
Drag the files onto a piano track in your DAW, and listen to one after another. Then try:
  espressivo compare {flat}
      hears and shows them in your browser
  espressivo render song.mid -o played.mid
      performs a file of your own
  espressivo install-device
      sets up Ableton Live
  espressivo app
      opens the app, which also plays Logic's tracks"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "example",
        nargs="?",
        choices=EXAMPLES,
        default=next(iter(EXAMPLES)),
        help="Which clip to play. Default: %(default)s.",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("demo-takes"),
        metavar="FOLDER",
        help="Where the takes go. Nothing there is replaced. Default: %(default)s.",
    )


def run(arguments: argparse.Namespace) -> int:
    logging.getLogger("espressivo.doors.osc").setLevel(logging.WARNING)
    score = EXAMPLES[arguments.example]
    paths = save_takes(play_example(score), arguments.output, arguments.example)
    say(f"Sent the {arguments.example} example, {len(score)} notes, to the server over OSC.")
    names = {mode: printable(str(path)) for mode, path in paths.items()}
    width = max(map(len, names.values()))
    say(*(f"  {name:{width}}  {MODES[mode]}" for mode, name in names.items()))
    flat = names["flat"]
    say(*NEXT_STEPS.format(flat=f'"{flat}"' if " " in flat else flat).split("\n"))
    return 0
