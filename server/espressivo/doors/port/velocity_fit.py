"""Gives live notes the engine's forecast of their velocities, while they await the model."""

from collections.abc import Mapping, Sequence

import numpy as np

from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.core.units import DRUM_CHANNEL, Bools
from espressivo.doors.port.notes import Change, Note
from espressivo.doors.port.take import Take
from espressivo.engine.forecast import Forecast, Strike, played_velocities, strike_features

RECENT_NOTES = 24


class VelocityFit:
    def __init__(self) -> None:
        self._forecast = Forecast()
        self._take: Take | None = None  # the latest

    def estimate(self, notes: Sequence[Note]) -> list[Note]:
        """Give a velocity to the newest notes that await the model, and return them."""
        recent = notes[-RECENT_NOTES:]
        waiting = [
            n for n in recent if not (n.change or n.on.sent) and n.settings.mode == "express"
        ]
        if not waiting:
            return []
        pitched = self._pitched(recent, waiting[-1].settings)
        recent = [note for note, is_pitched in zip(recent, pitched, strict=True) if is_pitched]
        new = [note for note in waiting if note in recent]
        others = [note for note in waiting if note not in recent]
        for note in others:  # drums and key switches go out as they came
            note.change = Change(note.velocity, 0, 0, 0, 0)
        strikes = {
            note: Strike(note.pitch, note.onset_seconds, note.off is None) for note in recent
        }
        features = {note: strike_features(strikes[note], [*strikes.values()]) for note in new}
        for note, row in features.items():
            note.features = row
        if not new or (weights := self._forecast.weights) is None:
            return others
        accents = {note: note.change.accent for note in recent if note.change}
        accents |= {note: float(weights @ row) for note, row in features.items()}
        written = [note.velocity for note in accents]
        played = played_velocities(written, [*accents.values()], new[-1].settings)
        for note, velocity in zip(new, played[-len(new) :].tolist(), strict=True):
            note.change = Change(velocity, accents[note], 0, 0, 0)
        return others + new

    def learn(self, places: Mapping[Note, int], take: Take) -> None:
        """From the notes that the model has just read for the first time."""
        score, self._take = take.performance.score, take
        new = {n: i for n, i in places.items() if n.features is not None and score.pitched[i]}
        if not new:
            return
        features = np.array([note.features for note in new])
        self._forecast.learn(features, take.accent[list(new.values())])
        for note in new:
            note.features = None

    def _pitched(self, notes: Sequence[Note], settings: Settings) -> Bools:
        """By the latest plan. A note that is held is taken to last a quarter."""
        pitch, channel, onset, release = np.array(
            [
                (n.pitch, n.channel, n.onset_quarters, n.heard_until(n.onset_quarters + 1))
                for n in notes
            ]
        ).T
        if self._take is None:
            return channel != DRUM_CHANNEL
        tracks = self._take.performance.score.tracks
        score = Score(pitch, onset, release - onset, channel=channel, track=channel, tracks=tracks)
        return self._take.plan.cast(score, settings).pitched
