"""The band's playing comes through the port on a first pass, and whole on a rehearsed one."""

import numpy as np
import pytest
from mido import Message

from espressivo import Score, Settings, perform
from espressivo.core.clock import step_at
from espressivo.doors.port.simulation import daw_pass
from tests.doors.port.playing import DELAY, lengths, play, simulation, times, velocities

STRINGS = [40, 47, 52, 56, 59, 64]
STRUMS = Score(np.tile(STRINGS, 16), np.repeat(np.arange(16) / 2, 6), 0.5, 80)
BEATS = np.array([1, 0.5, 0.5, 2, 1, 1, 2] * 2)
TUNE = np.array([67, 69, 71, 72, 74, 71, 67] * 2)
LINE = Score(TUNE, BEATS.cumsum() - BEATS, BEATS, 80)
BASS = Score(np.tile([36, 36, 43, 36], 8), np.arange(32) / 2, 0.5, 80)


def test_a_guitar_strums_with_the_hand():
    out = play([(0, Message("program_change", program=25)), *daw_pass(STRUMS)])
    onsets = times(out).reshape(len(STRINGS), -1)  # a row for each string, from the lowest
    goes_down = onsets[-1] > onsets[0]
    assert np.mean(goes_down == (np.arange(16) % 2 == 0)) >= 0.8
    assert 0.015 < np.median(np.ptp(onsets, axis=0)) < 0.04


@pytest.mark.parametrize(("part", "score"), [("winds", LINE), ("bass", BASS)])
def test_a_line_gets_the_lengths_velocities_and_swell_of_the_whole(part, score):
    port, take = simulation(part=part), perform(score, Settings(part=part, lock="groove"))
    order = np.lexsort((score.onset_quarters, score.pitch))
    written = score.duration_quarters[order] / 2
    shares = (take.release_seconds - take.onset_seconds)[order] / written
    assert shares.min() < 0.97
    for start, least_r in ((0, 0.5), (20, 0.99)):
        out = list(port.play(daw_pass(score, at_seconds=start)))
        assert np.corrcoef(lengths(out) / written, shares)[0, 1] > least_r
        assert np.corrcoef(velocities(out), take.velocity[order])[0, 1] > least_r
        swell = np.array([(t - start - DELAY, m.value) for t, m in out if m.is_cc(11)])
        assert bool(len(swell)) == (part == "winds")
        for controller in take.controllers:
            moments = np.arange(0.01, 7.9, 0.05)
            whole = step_at(moments, controller.quarters / 2, controller.values)
            assert np.corrcoef(step_at(moments, *swell.T), whole)[0, 1] > least_r
