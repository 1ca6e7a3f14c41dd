"""What docs/drums.md promises of any beat."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from espressivo import Score, Settings, perform

KICK, SNARE, HAT = 36, 38, 42
steps = st.sets(st.integers(0, 15))


@given(steps, steps, st.integers(30, 100), st.sampled_from([70, 100, 170]), st.integers(0, 9))
def test_any_beat_keeps_its_pulse(kicks, hats, velocity, tempo, seed):
    bar = [(KICK, step) for step in kicks | {0}] + [(HAT, step) for step in hats]
    pitch, step = np.tile(np.transpose([*bar, (SNARE, 4), (SNARE, 12)]), 2)
    onset = step / 4 + 4 * (np.arange(len(step)) >= len(step) / 2)
    beat = Score(pitch, onset, 0.1, velocity, channel=9, tempo=tempo, loop=True)
    take = perform(beat, Settings(seed=seed))
    late = np.abs(take.onset_seconds - beat.clock.seconds(onset))
    pulse = (pitch == KICK) & (onset % 1 == 0)
    assert perform(beat).velocity[pulse].min() >= velocity - 15
    assert late[pulse | (pitch == SNARE)].max() <= 0.014
    assert late.max() <= 0.03
