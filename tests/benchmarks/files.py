"""Time and memory of `espressivo render`: `python -m tests.benchmarks.files`. macOS and Linux.

Each row is one whole command, start-up included. Memory is the peak of its largest process.
The baseline is mido opening and saving the same files, with no change to the music.
A folder of band songs is timed beside the checkout that `--baseline` names.
"""

import argparse
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from espressivo.doors.midi.workers import usable_cores
from tests.doors.midi.large import OVER_A_LIMIT, band_song, drawn_piece, pianos_in_turn
from tests.paths import ROOT

SIZES = (10_000, 100_000)
TRACK_COUNTS = (100, 1_000)
SONGS, SONG_BARS = 20, 100
FOLDER_FILES, FOLDER_FILE_NOTES = 50, 2_000
RENDER = [sys.executable, "-m", "espressivo", "render"]
MIDO = [
    sys.executable,
    "-c",
    "import mido, sys\nfor path in sys.argv[1:]: mido.MidiFile(path).save('copy.mid')",
]


def write_inputs(folder, sizes, folder_files, track_counts, songs):
    for tracks in track_counts:
        (folder / f"{tracks}-tracks.mid").write_bytes(pianos_in_turn(tracks))
    (folder / "songs").mkdir()
    for seed in range(songs):
        (folder / "songs" / f"{seed}.mid").write_bytes(band_song(SONG_BARS, seed))
    for notes in sizes:
        (folder / f"{notes}.mid").write_bytes(drawn_piece(notes))
    (folder / "many").mkdir()
    for seed in range(folder_files):
        (folder / "many" / f"{seed}.mid").write_bytes(drawn_piece(FOLDER_FILE_NOTES, seed))
    for kind, (make, _) in OVER_A_LIMIT.items():
        (folder / f"{kind}.mid").write_bytes(make())


def measure(folder, command, refusal=None, *, checkout=ROOT):
    """Seconds and megabytes. The command must succeed, or else fail with `refusal`."""
    environment = os.environ | {"PYTHONPATH": str(checkout / "server")}
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    started = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, env=environment, **pipes) as process:
        said = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert refusal in said if refusal else status == 0, said
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return time.perf_counter() - started, megabytes


def print_renders(folder, sizes, folder_files):
    inputs = {f"{notes:,} notes": (notes, f"{notes}.mid") for notes in sizes}
    many = f"{folder_files} files of {FOLDER_FILE_NOTES:,} notes"
    inputs[many] = folder_files * FOLDER_FILE_NOTES, "many"
    print("| Input | Work | Seconds | Notes a second | Peak MB |\n|---|---|--:|--:|--:|")
    for name, (notes, path) in inputs.items():
        commands = {
            "`render`": [*RENDER, path, "-o", "out"],
            "`render --mode humanize`": [*RENDER, path, "-o", "out", "--mode", "humanize"],
            "mido opens and saves": [*MIDO, *(list((folder / path).glob("*.mid")) or [path])],
        }
        for work, command in commands.items():
            seconds, megabytes = measure(folder, command)
            print(f"| {name} | {work} | {seconds:.2f} | {notes / seconds:,.0f} | {megabytes:.0f} |")


def print_parts(folder, track_counts):
    print("| Keyboard tracks | kB in | kB out | Seconds | Peak MB |\n|--:|--:|--:|--:|--:|")
    for tracks in track_counts:
        files = f"{tracks}-tracks.mid", "take.mid"
        seconds, megabytes = measure(folder, [*RENDER, files[0], "-o", files[1]])
        sizes = " | ".join(f"{(folder / file).stat().st_size / 1e3:,.0f}" for file in files)
        print(f"| {tracks:,} | {sizes} | {seconds:.2f} | {megabytes:.0f} |")


def print_songs(folder, songs, baseline):
    print(f"| {len(list(songs.glob('*.mid')))} band songs | Seconds | Peak MB |\n|---|--:|--:|")
    for name, checkout in {"This checkout": ROOT, "The baseline": baseline}.items():
        if checkout:
            seconds, megabytes = measure(folder, [*RENDER, songs, "-o", "band"], checkout=checkout)
            print(f"| {name} | {seconds:.2f} | {megabytes:.0f} |")


def print_refusals(folder):
    print("| Refused for | Seconds | Peak MB |\n|---|--:|--:|")
    for kind, (_, cause) in OVER_A_LIMIT.items():
        seconds, megabytes = measure(folder, [*RENDER, f"{kind}.mid", "-o", "out"], cause)
        print(f"| {kind} | {seconds:.2f} | {megabytes:.0f} |")


def checkout(text):
    if not Path(text, "server", "espressivo").is_dir():
        raise argparse.ArgumentTypeError(f"{text} is not a checkout of Espressivo")
    return Path(text).absolute()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="Render a tenth as much.")
    parser.add_argument("--baseline", type=checkout, help="A checkout of another version.")
    parser.add_argument("--songs", type=Path, help="A folder of songs, in place of drawn ones.")
    arguments = parser.parse_args()
    share = 10 if arguments.quick else 1
    amounts = [notes // share for notes in SIZES], FOLDER_FILES // share
    track_counts = [tracks // share for tracks in TRACK_COUNTS]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A child's peak memory counts its parent's, so the parent must stay small.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as writer:
            writer.submit(write_inputs, folder, *amounts, track_counts, SONGS // share).result()
        print(f"{usable_cores()} cores.\n")
        print_renders(folder, *amounts)
        print()
        print_parts(folder, track_counts)
        print()
        print_songs(folder, (arguments.songs or folder / "songs").absolute(), arguments.baseline)
        print()
        print_refusals(folder)


if __name__ == "__main__":
    main()
