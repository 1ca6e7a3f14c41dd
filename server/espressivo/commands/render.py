"""`espressivo render`: perform MIDI files, or folders of them."""

import argparse
import time
from collections import Counter, defaultdict
from contextlib import closing
from pathlib import Path

from tqdm import tqdm

from espressivo.commands.console import say, warn
from espressivo.commands.flags import add_settings, read_settings
from espressivo.commands.render_file import Outcome, Renderer
from espressivo.commands.track_flags import BY_TRACK, add_track_flags, read_track_flags
from espressivo.doors.midi import read_song
from espressivo.doors.midi.batch import PNG_ENDING, WAV_ENDING, Job, check_inputs_survive, plan_jobs
from espressivo.doors.midi.report import counted
from espressivo.doors.midi.workers import run_jobs
from espressivo.engine import check
from espressivo.errors import EspressivoError
from espressivo.models import catalog

MOST_PLANS_NAMED = 3
REMARKS = "; "  # in a summary, after the plan. Of several files, they are notices.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s IN... -o OUT [options] [settings]"
    add = parser.add_argument
    add("inputs", nargs="+", type=Path, metavar="IN", help="MIDI files, or folders of them.")
    add("-o", "--output", metavar="OUT", help="A MIDI file, a .wav file, or a folder.")
    add("--overwrite", action="store_true", help="Allow an output to replace an input.")
    add(
        "-n",
        "--dry-run",
        action="store_true",
        help="List the tracks and their parts; write nothing.",
    )
    add("-v", "--verbose", action="store_true", help="Say what is done to each part.")
    add("--tempo", type=float, metavar="BPM", help="For files that state no tempo. Default: 120.")
    add("--like", type=Path, metavar="PLAYED.mid", help="Follow your own playing of the opening.")
    add("--plot", type=Path, metavar="TAKE.png", help="Draw the take as well.")
    add("--soundfont", type=Path, metavar="PIANO.sf2", help="The instrument for a .wav output.")
    add_track_flags(parser)
    add_settings(parser, without=BY_TRACK)


def run(arguments: argparse.Namespace) -> int:
    started = time.perf_counter()
    renderer = _renderer(arguments)
    jobs = plan_jobs(arguments.inputs, arguments.output)
    _check_outputs(arguments, jobs)
    try:
        outcomes = _render(renderer, jobs)
    except KeyboardInterrupt:
        warn("Stopped. Any file that was written is whole.")
        raise
    _print_notices(jobs, outcomes)
    failed = sum(outcome.error is not None for outcome in outcomes)
    if len(jobs) > 1 or not failed:
        say(_summary(arguments, outcomes, failed, time.perf_counter() - started))
    return 1 if failed else 0


def _render(renderer: Renderer, jobs: list[Job]) -> list[Outcome]:
    outcomes = []
    with closing(run_jobs(renderer, jobs)) as results:
        for outcome in results:
            outcomes.append(outcome)
            with tqdm.external_write_mode():
                if outcome.description:
                    say(*outcome.description)
                if outcome.error:
                    warn(f"espressivo: {outcome.error}")
    return outcomes


def _renderer(arguments: argparse.Namespace) -> Renderer:
    selection, for_all = read_track_flags(arguments)
    settings = read_settings(arguments).updated(for_all)
    if settings.mode != "express" and (arguments.like or settings.weight):
        raise EspressivoError(f"--like and --weight direct a model, and {settings.mode} has none")
    if settings.mode == "express":
        catalog.announce(settings.model)  # here, since the worker processes do not log
    if arguments.dry_run:
        check(settings)
    return Renderer(
        settings=settings,
        selection=selection,
        tempo=arguments.tempo,
        like=read_song(arguments.like).score if arguments.like else None,
        replace_pedal=arguments.pedal is not None,
        soundfont=arguments.soundfont,
        plot=arguments.plot,
        verbose=arguments.verbose or arguments.dry_run,
        dry_run=arguments.dry_run,
    )


def _check_outputs(arguments: argparse.Namespace, jobs: list[Job]) -> None:
    plot, targets = arguments.plot, [job.target for job in jobs if job.target]
    if not (targets or plot or arguments.dry_run):
        raise EspressivoError("say where to write with -o OUT, or ask for a --dry-run")
    if plot and len(jobs) > 1:
        raise EspressivoError("--plot draws one take, so it needs one input file")
    if plot and (plot.suffix.lower() != PNG_ENDING or plot.resolve() in map(Path.resolve, targets)):
        raise EspressivoError(f"--plot needs a .png file of its own, not {plot}")
    if arguments.soundfont and not any(t.suffix.lower() == WAV_ENDING for t in targets):
        raise EspressivoError("--soundfont needs a sound to write, such as -o take.wav")
    if not arguments.overwrite:
        check_inputs_survive(
            filter(None, [*(job.source for job in jobs), arguments.like, arguments.soundfont]),
            filter(None, [*targets, plot]),
        )


def _print_notices(jobs: list[Job], outcomes: list[Outcome]) -> None:
    """Each once, however many files it is about."""
    about = defaultdict(list)
    for job, outcome in zip(jobs, outcomes, strict=True):
        remarks = outcome.summary.partition(REMARKS)[2] * (len(jobs) > 1)
        for notice in filter(None, [*outcome.notices, remarks]):
            about[notice].append(job.source)
    for notice, (first, *others) in about.items():
        more = f" and {len(others):,} more" if others else ""
        warn(f"{first}{more}: {notice}")


def _summary(
    arguments: argparse.Namespace, outcomes: list[Outcome], failed: int, seconds: float
) -> str:
    notes = counted(sum(outcome.note_count for outcome in outcomes), "note")
    work = f"{counted(len(outcomes) - failed, 'file')}, {notes}"
    faults = f" {counted(failed, 'file')} failed." if failed else ""
    if arguments.dry_run:
        return f"Read {work}, and wrote nothing.{faults}"
    written = " and ".join(str(path) for path in (arguments.output, arguments.plot) if path)
    return f"Rendered {work}, to {written} in {seconds:.1f} s.{_chosen(outcomes)}{faults}"


def _chosen(outcomes: list[Outcome]) -> str:
    """The commonest plans, and how many files had each."""
    summaries = [outcome.summary for outcome in outcomes if outcome.summary]
    plans = Counter(s.partition(REMARKS)[0] if len(outcomes) > 1 else s for s in summaries)
    if len(plans) < 2:
        return "".join(f" Played as: {plan}." for plan in plans)
    named = [f"{plan} ({count:,})" for plan, count in plans.most_common(MOST_PLANS_NAMED)]
    others = "; and others, which -v lists" if len(plans) > MOST_PLANS_NAMED else ""
    return f" Played as: {'; '.join(named)}{others}."
