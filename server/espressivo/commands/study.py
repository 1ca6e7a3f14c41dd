"""`espressivo study` serves a blind test, and `espressivo study analyse` reads its ratings."""

import argparse
import tempfile
from pathlib import Path

from espressivo.commands.console import say, warn
from espressivo.commands.flags import add_settings, read_settings
from espressivo.errors import EspressivoError
from espressivo.pages.sound.piano import Piano
from espressivo.pages.study import analysis, exclusion, plot, report
from espressivo.pages.study.answers import Answers
from espressivo.pages.study.page import StudyPage
from espressivo.pages.study.ratings import read_ratings
from espressivo.pages.study.recordings import Recordings
from espressivo.pages.study.systems import MODES, gather_stimuli
from espressivo.pages.web import PageServer, add_page_flags
from espressivo.storage import write_whole

ANALYSE = "analyse"
USAGE = f"%(prog)s FOLDER [options]\n       %(prog)s {ANALYSE} RATINGS.csv [options]"
RATINGS_NAME = "ratings.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """argparse has no default subcommand, so `run` parses whatever follows the first word."""
    parser.usage = USAGE
    parser.epilog = f"For the options of the analysis, run: %(prog)s {ANALYSE} --help"
    parser.add_argument(
        "folder", metavar="FOLDER", help="MIDI excerpts: drawn or quantised, 20 to 60 seconds each."
    )
    parser.add_argument("rest", nargs=argparse.REMAINDER, help=argparse.SUPPRESS).required = False
    _add_serving_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.folder == ANALYSE:
        parser = argparse.ArgumentParser(f"espressivo study {ANALYSE}")
        _add_analysis_flags(parser)
        _analyse(parser.parse_args(arguments.rest))
    else:
        parser = argparse.ArgumentParser("espressivo study", USAGE)
        _add_serving_flags(parser)
        _serve(parser.parse_args(arguments.rest, arguments))
    return 0


def _add_serving_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--system",
        action="append",
        default=[],
        metavar="NAME",
        help=f"A mode ({', '.join(MODES)}), a model, or a folder of ready-made MIDI named like the "
        "excerpts. Repeatable. Default: every mode, and every folder of MIDI inside FOLDER.",
    )
    parser.add_argument(
        "--ratings",
        type=Path,
        metavar="FILE",
        help=f"Where answers are saved. Default: {RATINGS_NAME} in FOLDER.",
    )
    parser.add_argument("--soundfont", type=Path, metavar="FILE", help="Your own piano, as SF2.")
    add_page_flags(parser)
    add_settings(parser, without=("mode", "tempo_map"))


def _add_analysis_flags(parser: argparse.ArgumentParser) -> None:
    parser.description = "Gives the Bayes factor for each pair of systems on each scale."
    parser.add_argument(
        "file",
        type=Path,
        metavar="RATINGS.csv",
        help="Has the columns listener, excerpt, system, scale and rating.",
    )
    parser.add_argument("--json", action="store_true", help="Print the comparisons as JSON.")
    parser.add_argument(
        "--plot",
        type=Path,
        metavar="FILE",
        help="A PNG, SVG or PDF file to draw. Default: RATINGS-plot.png, or none with --json.",
    )
    parser.add_argument(
        "--exclude",
        choices=("auto", *exclusion.RULES, "none"),
        default="auto",
        help="Which of the paper's rules leave listeners out. "
        "Default: auto, those of the study that is nearer in size.",
    )
    parser.add_argument(
        "--baseline",
        metavar="SYSTEM",
        help="The inexpressive system, for those rules. Default: flat or inexpressive.",
    )


def _serve(arguments: argparse.Namespace) -> None:
    folder = Path(arguments.folder)
    path = arguments.ratings or folder / RATINGS_NAME
    stimuli = gather_stimuli(folder, arguments.system, read_settings(arguments))
    piano, answers = Piano(arguments.soundfont), Answers(path, stimuli)
    systems = dict.fromkeys(stimulus.system for stimulus in stimuli)
    say(f"{len(stimuli)} takes, by {', '.join(systems)}. Answers go to {path}")
    with tempfile.TemporaryFile() as scratch:
        page = StudyPage(stimuli, Recordings(stimuli, piano, scratch), answers)
        PageServer(page.routes(), port=arguments.port).run(open_browser=not arguments.no_browser)
    say("", f'For the results, run: espressivo study {ANALYSE} "{path}"')


def _analyse(arguments: argparse.Namespace) -> None:
    plot_path = _plot_path(arguments)
    ratings = read_ratings(arguments.file)
    screening = exclusion.screen(ratings, rule=arguments.exclude, baseline=arguments.baseline)
    table = analysis.tabulate(screening.kept)
    comparisons = analysis.compare(table)
    if arguments.json:
        warn(*report.describe_screening(screening))
        print(report.as_json(comparisons))  # JSON spells out control characters itself
    else:
        say(*report.describe_screening(screening), "", *report.as_table(comparisons))
    if not plot_path:
        return
    try:
        write_whole(plot_path, plot.plot_bytes(table, comparisons, plot_path.suffix[1:].lower()))
        warn("", f"The plot is in {plot_path}")
    except EspressivoError as error:
        if arguments.plot:
            raise
        warn("", f"No plot: {error}")  # none was asked for, and the results stand without it


def _plot_path(arguments: argparse.Namespace) -> Path | None:
    if not arguments.plot:
        return None if arguments.json else arguments.file.parent / f"{arguments.file.stem}-plot.png"
    if arguments.plot.suffix[1:].lower() not in plot.FORMATS:
        raise EspressivoError(f"--plot takes a file that ends in .{', .'.join(plot.FORMATS)}")
    return arguments.plot
