"""How quickly the compare page follows, in headless Chromium: `python -m tests.benchmarks.page`.

Controls are moved while the 16-bar example plays, each time to a new value, so no take is reused.
"Seen" ends on the frame after the new picture, and "heard" where the new sound starts on the audio
clock, without the sound card's delay. The baselines are a round trip that does no work, and frames
in which nothing is painted. Chromium runs without a GPU.

Then the same is done to a band of twelve tracks, and its gaps are counted: a gap is a stretch of
sound that was not at hand when it was due.
"""

import argparse
from pathlib import Path

import numpy as np

from espressivo import Settings
from espressivo.pages.compare.routes import Comparison
from espressivo.pages.sound.piano import Piano
from tests.doors.midi.large import drawn_piece
from tests.pages.browser import open_chromium
from tests.pages.compare.bands import TWELVE, band
from tests.pages.compare.driving import choose_file, run, settle, visit

NOTES = 5_000
BAND_BARS = 80  # of twelve tracks: 6,000 notes
PAUSE_MS = 300  # between moves
DEFAULT = Settings().model
MOVES = {  # the model, the control, and its value on each turn
    "Dynamics": (DEFAULT, "dynamics", lambda turn: 1.01 + turn / 100),
    "New take": (DEFAULT, "seed", lambda turn: 1 + turn),
    "Variation": (DEFAULT, "variation", lambda turn: 0.51 + turn / 100),
    "Voicing": (DEFAULT, "voicing", lambda turn: 0.01 + turn / 100),
    "Feature slider": (DEFAULT, "weight-tempo.downbeats", lambda turn: 1.01 + turn / 100),
    "Feature slider, `basis-recurrent`": (
        "basis-recurrent",
        "weight-tempo.downbeats",
        lambda turn: 1.01 + turn / 100,
    ),
}
BAND_MOVES = {
    "Dynamics": ("dynamics", lambda turn: 1.01 + turn / 100),
    "New take": ("seed", lambda turn: 101 + turn),
    "One track's Amount": ("track-5:4-amount", lambda turn: 0.05 + turn / 20),
}


def spread(milliseconds):
    return "{:.0f} | {:.0f}".format(*np.percentile(milliseconds, [50, 95]))


def timed(page, calls):
    """Table cells for what each call of the stopwatch returns."""
    results = []
    for call in calls:
        page.wait_for_timeout(PAUSE_MS)
        results.append(page.evaluate(f"stopwatch.{call}"))
    return " | ".join(map(spread, np.transpose(results)))


def print_moves(page, turns):
    print("| Move | Seen, median ms | 95% | Heard, median ms | 95% |\n|---|--:|--:|--:|--:|")
    page.keyboard.press("Space")
    run(page, 0)
    print(f"| An empty round trip | {timed(page, ['roundTrip()'] * turns)} | | |")
    switches = [f"key('{'23'[turn % 2]}')" for turn in range(turns)]
    print(f"| Switch version | {timed(page, switches)} |")
    for title, (model, name, value) in MOVES.items():
        page.get_by_label("Model", exact=True).select_option(model)
        page.keyboard.press("Home")  # so that the music does not run out
        settle(page)
        moves = [f"control('{name}', {value(turn)})" for turn in range(turns)]
        print(f"| {title} | {timed(page, moves)} |", flush=True)


def print_band(page, turns):
    page.get_by_role("button", name="Reset all").click()
    choose_file(page, band(TWELVE, bars=BAND_BARS), "band.mid")
    notes = page.inner_text("#about").partition(" · ")[0]
    runs = page.evaluate("spy.gaps = 0, spy.runs.length")
    page.keyboard.press("Space")
    run(page, runs)
    for title, (name, value) in BAND_MOVES.items():
        moves = [f"control('{name}', {value(turn)})" for turn in range(turns)]
        print(f"| 12 tracks, {notes}: {title} | {timed(page, moves)} |", flush=True)
    page.wait_for_timeout(turns * 1500)
    seconds = page.evaluate(f"spy.context.currentTime - spy.runs[{runs}].time")
    print(f"\nGaps in {seconds:.0f} seconds of that band: {page.evaluate('spy.gaps')}")


def print_frames(page, count):
    print(f"| At {NOTES:,} notes | Frame, median ms | 95% |\n|---|--:|--:|")
    page.get_by_label("Model", exact=True).select_option(DEFAULT)
    choose_file(page, drawn_piece(NOTES))

    def row(title, wheel):
        settle(page)
        frames = page.evaluate("args => stopwatch.frames(...args)", [count, wheel])
        print(f"| {title} | {spread(frames)} |")

    row("Still", None)
    page.keyboard.press("Space")
    row("Playing, and scrolling 16 bars", {"ctrlKey": False})
    page.keyboard.press("0")
    row("Playing, and zooming with every note in view", {"ctrlKey": True})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="Measure a tenth as often.")
    turns = 2 if parser.parse_args().quick else 20
    server = Comparison(None, Settings(), piano=Piano()).server()
    with server.in_background(), open_chromium() as chromium:
        page = chromium.new_page(viewport={"width": 1440, "height": 900})
        page.add_init_script(path=Path(__file__).with_suffix(".js"))
        visit(page, server)
        print_moves(page, turns)
        print_band(page, turns)
        print()
        print_frames(page, 15 * turns)


if __name__ == "__main__":
    main()
