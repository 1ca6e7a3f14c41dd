"""How fast and how light Espressivo is: `python -m tests.benchmarks.osc`.

Round trips run from the first datagram sent to the last one received, against a server process.
With `--baseline`, a server of another checkout gets the same clips. The cases take turns,
so a busy moment slows all alike. Memory and CPU are read on Linux only.
"""

import argparse
import itertools
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import closing, contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from espressivo import Settings
from espressivo.doors.midi import score_to_midi
from espressivo.doors.osc.client import Client, write_request
from espressivo.doors.osc.limits import MAX_NOTES
from espressivo.doors.osc.server import widen_buffer
from espressivo.engine import make_plan
from espressivo.engine.loops import express_loop
from espressivo.examples import LOOPS
from espressivo.examples.beats import BEATS
from espressivo.models import catalog
from tests.benchmarks.osc_music import CLIP, new_music, played_beat, sixteen_bars, strums
from tests.doors.osc.messages import Peer, chunks, read, tune
from tests.doors.osc.process import ESPRESSIVO, environment_of, served

CLICK = Settings().on_daw_clock()
HAS_PROC = Path("/proc/self/status").exists()
AFTER_THE_RUNS = "Peak memory, after the runs above"
FLOOD_MESSAGES, IDLE_SECONDS = 20_000, 3

ids = itertools.count(1)

MUSIC = {
    "piece": new_music,
    "looped piece": partial(new_music, loop=True),
    "drawn loop": partial(sixteen_bars, LOOPS["house-stabs"], loop=True),
    "guitar loop": strums,
}


def timed(work, *arguments):
    started = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started


@contextmanager
def connected(checkout):
    with served(checkout) as server, Peer(server.port) as peer:
        widen_buffer(peer)
        yield server, peer


def round_trip(peer, score, **settings):
    def exchange(datagrams):
        peer.post(*datagrams)
        name, _, *counts = reply = read(peer.recv(65_535))
        if name == "result/part":
            return
        assert name == "result/begin", reply
        for _ in range(sum(-(-count // 60) for count in counts)):
            peer.recv(65_535)

    return timed(exchange, write_request(next(ids), peer.port, score, **settings))


def again(peer, music, **settings):
    round_trip(peer, music)
    return round_trip(peer, music, **settings)


def following(peer, music):
    return round_trip(peer, music, follow=played_beat())


def eager_paper():
    """The model's reading alone, with no transport or shaping, which can only flatter it."""
    try:
        from export.paper.eager import eager_model
    except ImportError:
        return None
    read = partial(eager_model().express, settings=Settings(model="paper"))
    return lambda _, music: timed(express_loop, music, read) if music.loop else timed(read, music)


class Case(NamedTuple):
    period: int  # 5 is every fifth round
    new_music: Callable
    run: Callable | None  # takes a peer and the music, and gives seconds
    has_baseline: bool = True


def all_cases():
    """Under each one's music and name."""
    eager, cases = eager_paper(), {}
    for name, new in MUSIC.items():
        own = {
            "no settings": (1, round_trip),
            "new notes with seed 1": (2, partial(round_trip, seed=1)),
            f"following a {len(CLIP)}-hit beat": (1, following, False),
            "asking what it is": (2, partial(round_trip, identify=1), False),
            "choosing alone, without OSC": (1, lambda _, x: timed(make_plan, x, CLICK), False),
        }
        if new is not strums:
            own["`paper` in ONNX"] = 5, partial(round_trip, model="paper")
            own["`paper` in eager PyTorch, without OSC"] = 5, eager, False
        cases |= {(name, key): Case(period, new, *rest) for key, (period, *rest) in own.items()}
    beat = partial(sixteen_bars, BEATS["funk"], loop=False)
    of_the_piece = {
        "a new take": Case(2, new_music, partial(again, seed=1)),
        "a knob turned": Case(2, new_music, partial(again, amount=1.25)),
        "humanize: the transport's floor": Case(1, new_music, partial(round_trip, mode="humanize")),
        "ten times the notes": Case(5, partial(new_music, 10), round_trip),
        "a 16-bar beat in its place": Case(1, beat, partial(round_trip, part="drums")),
    }
    cases |= {("piece", key): case for key, case in of_the_piece.items()}
    return dict(sorted(cases.items(), key=lambda item: item[0][0] != "piece"))


def round_trips(peer, baseline, rounds):
    """For each case, its seconds here and at the baseline."""
    cases = all_cases()
    seconds = {key: ([], []) for key in cases}
    for turn in range(rounds + 1):
        for key, case in cases.items():
            if case.run and turn % case.period == 0:
                music = case.new_music()
                seconds[key][0].append(case.run(peer, music))
                if baseline and case.has_baseline:
                    seconds[key][1].append(case.run(baseline, music))
    return {key: (new[1:], old[1:]) for key, (new, old) in seconds.items()}  # turn 0 warms up


def print_round_trips(seconds):
    print(f"| {len(CLIP)} notes | Runs | Median | 99th percentile | Times no settings | Baseline |")
    print("|---|--:|--:|--:|--:|--:|")
    for (music, name), (times, old_times) in seconds.items():
        cells = ["not installed", "", "", ""]
        if times:
            median, slow = np.percentile(times, [50, 99]) * 1000
            ratio = np.median(times) / np.median(seconds[music, "no settings"][0])
            old = f"{np.median(old_times) * 1000:.1f} ms" if old_times else ""
            cells = [f"{median:.1f} ms", f"{slow:.1f} ms", f"{ratio:.2f}", old]
        print(f"| A {music}: {name} | {len(times)} | {' | '.join(cells)} |")
    print()
    for name, new in MUSIC.items():
        print(f"With no settings, the {name} is played as: {make_plan(new(), CLICK).summary}.")


def start_up(checkout):
    """Seconds from starting the process to the first pong, and to the first whole take."""
    started = time.perf_counter()
    with connected(checkout) as (_, peer):
        peer.ping()
        pong = time.perf_counter() - started
        round_trip(peer, CLIP)
        return pong, time.perf_counter() - started


def peak_memory(server):
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    return f"{int(re.search(r'VmHWM:[^0-9]*([0-9]+)', status)[1]) * 1024 / 1e6:.0f} MB"


def cpu_seconds(server):
    fields = Path(f"/proc/{server.process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def flood(peer):
    """Unfinished requests, each under a new id. The pings see that the server takes in them all."""
    notes = tune(60)
    (sample,) = chunks("notes", 0, peer.port, notes)
    id_at = len(sample) - 4 * (3 + 4 * len(notes))
    for count in range(FLOOD_MESSAGES):
        peer.post(sample[:id_at] + next(ids).to_bytes(4, "big") + sample[id_at + 4 :])
        if count % 50 == 0:
            peer.ping()


def footprint(server, peer):
    yield AFTER_THE_RUNS, peak_memory(server)
    for name in catalog.names():
        round_trip(peer, CLIP, model=name)
    yield f"Peak memory, with all {len(catalog.names())} models loaded", peak_memory(server)
    for floods in (1, 2):
        flood(peer)
        yield (
            f"The same, after {floods * FLOOD_MESSAGES:,} unfinished requests",
            peak_memory(server),
        )
    with closing(Client(server.port)) as client:
        largest = client.perform(new_music(MAX_NOTES // len(CLIP)))
    yield f"The same, after a request of {len(largest.notes):,} notes", peak_memory(server)
    peer.ping()
    before = cpu_seconds(server)
    time.sleep(IDLE_SECONDS)
    yield f"CPU time in {IDLE_SECONDS} s idle", f"{cpu_seconds(server) - before:.2f} s"


def folder_notes_a_second(files, checkout):
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "in"), Path(folder, "out")
        source.mkdir()
        for number in range(files):
            (source / f"{number}.mid").write_bytes(score_to_midi(new_music(10)))
        command = [*ESPRESSIVO, "render", source, "-o", output]
        options = {"check": True, "capture_output": True, "env": environment_of(checkout)}
        seconds = timed(lambda: subprocess.run(command, **options))
        assert len(list(output.iterdir())) == files
    return files * 10 * len(CLIP) / seconds


def without_a_client(checkout, files):
    pong, take = np.median([start_up(checkout) for _ in range(3)], axis=0)
    folder = f"`render`, {files} files of {10 * len(CLIP):,} notes, start-up included"
    return {
        "Start to first pong": f"{pong:.2f} s",
        "Start to first take": f"{take:.2f} s",
        folder: f"{folder_notes_a_second(files, checkout):,.0f} notes/s",
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=200, help="5 or more. Default: 200.")
    parser.add_argument("--baseline", type=Path, metavar="CHECKOUT", help="Such as a release's.")
    arguments = parser.parse_args()
    rounds, checkout = max(arguments.rounds, 5), arguments.baseline
    if checkout and not (checkout / "server" / "espressivo").is_dir():
        parser.error(f"{checkout} is not a checkout of Espressivo")

    rows = without_a_client(None, rounds // 5)
    old_rows = without_a_client(checkout, rounds // 5) if checkout else {}
    baseline = connected(checkout) if checkout else nullcontext((None, None))
    with connected(None) as (server, peer), baseline as (old_server, old_peer):
        print_round_trips(round_trips(peer, old_peer, rounds))
        if HAS_PROC:
            old_rows |= {AFTER_THE_RUNS: peak_memory(old_server)} if checkout else {}
            rows.update(footprint(server, peer))

    print(f"\n| On {os.cpu_count()} cores | | Baseline |\n|---|--:|--:|")
    for name, figure in rows.items():
        print(f"| {name} | {figure} | {old_rows.get(name, '')} |")


if __name__ == "__main__":
    main()
