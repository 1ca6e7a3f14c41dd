"""Plays `paper`: CFE+P as Worrall, Yin and Collins published it.

Five encoders read raw onset, pitch and duration, or ten features of each beat. Here a beat is a
quarter note, the paper's unit of time.
"""

from collections.abc import Callable, Hashable
from dataclasses import replace

import numpy as np

from espressivo.core.codec import played_clock
from espressivo.core.curves import PEDAL, Curve
from espressivo.core.expression import Expression
from espressivo.core.score import Score
from espressivo.core.seeds import random_numbers
from espressivo.core.settings import Settings
from espressivo.core.units import EPSILON, Floats, Ints
from espressivo.models.base import Model
from espressivo.models.folder import ModelFolder
from espressivo.models.rubato import at_mean_tempo
from espressivo.models.windows import windows

BEAT_NETWORKS = ("tempo", "pedal")
NETWORKS = ("velocity", "ontime", "offtime", *BEAT_NETWORKS)
SEQUENCE, OVERLAP = 255, 32
VELOCITY_BINS, BIN_WIDTH = 32, 4
PEDAL_CLASSES = 4  # 0 is fully down
TEMPERATURE = 0.4
ALPHA = 0.25  # weights the change of tempo from beat to beat
BETA = 0.25  # weights the onset and offset adjustments
MOST_STRETCH = 1.0  # changes of tempo multiply up without end; they stop at half and double

# Runs one of NETWORKS on one sequence: pitches (None for beats), and the other inputs.
Run = Callable[[str, Ints | None, Floats], Floats]


class PaperModel(Model):
    samples = True
    leans_on_pedal = False  # so that without pedal it is the paper's CFE

    def __init__(self, folder: ModelFolder) -> None:
        self._networks = {name: folder.network(name) for name in NETWORKS}

    def depends_on(self, settings: Settings) -> Hashable:
        return settings.seed if settings.variation else None

    def express(self, score: Score, settings: Settings) -> Expression:
        rng = random_numbers(settings.seed) if settings.variation else None
        return run_chain(score, self.run, rng)

    def run(self, name: str, pitch: Ints | None, values: Floats) -> Floats:
        feed = {"values": values} if pitch is None else {"pitch": pitch, "values": values}
        return self._networks[name].run(None, feed)[0]


def run_chain(score: Score, run: Run, rng: np.random.Generator | None) -> Expression:
    """With no `rng`, each velocity and pedal is a mean in place of a draw."""
    order = np.lexsort((score.pitch, score.onset_quarters))
    notes = score.select(order)
    beats, features = beat_features(notes)

    def over_notes(name: str, bins: Floats | None = None) -> Floats:
        return _windowed(len(notes), lambda span: run(name, *note_inputs(notes, span, bins)))

    def over_beats(name: str) -> Floats:
        return _windowed(len(beats), lambda span: run(name, None, beat_inputs(features, span)))

    bins = _sample(over_notes("velocity"), rng)
    ontime, offtime = over_notes("ontime", bins)[:, 0], over_notes("offtime", bins)[:, 0]
    change = over_beats("tempo")[:, 0]
    pedal = _pedal(over_beats("pedal"), rng)

    edges = np.append(beats, beats[-1] + 1)
    stretch = -np.cumsum(np.log2(1 + ALPHA * change.clip(-1, 1)))
    stretch = (stretch - stretch.mean()).clip(-MOST_STRETCH, MOST_STRETCH)
    expression = replace(
        Expression.none(len(notes)),
        velocity=BIN_WIDTH * (bins - bins.mean()),
        stretch_quarters=edges,
        stretch=at_mean_tempo(score, edges, stretch),
        curves={PEDAL: Curve(edges, np.append(pedal, 0))},
    )

    clock = played_clock(notes, expression)
    start = clock.seconds(notes.onset_quarters + BETA * ontime)  # equation 1
    duration = clock.seconds(notes.release_quarters + BETA * offtime) - start  # equation 2
    expected = clock.seconds(notes.onset_quarters)
    ratio = duration / np.maximum(clock.seconds(notes.release_quarters) - expected, EPSILON)
    timed = replace(
        expression, offset_seconds=start - expected, articulation=np.log2(ratio.clip(1 / 16, 16))
    )
    return timed.select(np.argsort(order))


def note_inputs(notes: Score, span: slice, bins: Floats | None = None) -> tuple[Ints, Floats]:
    """Pitches, and rows of ontime from the sequence's start, duration and perhaps velocity bin."""
    onset = notes.onset_quarters[span]
    columns = [onset - np.floor(onset[0]), notes.duration_quarters[span]]
    if bins is not None:
        columns.append(bins[span])
    return notes.pitch[span].astype(np.int64), np.column_stack(columns).astype(np.float32)


def beat_features(notes: Score) -> tuple[Floats, Floats]:
    """Each beat's position, and its density with the min, max and mean of ontime, pitch, duration.

    `notes` is sorted by onset. An empty beat has its own position for ontime, and zeros.
    """
    beat = np.floor(notes.onset_quarters + EPSILON).astype(int)
    beats = np.arange(beat[0], max(beat[-1] + 1, np.ceil(notes.release_quarters.max() - EPSILON)))
    filled, first, density = np.unique(beat - beat[0], return_index=True, return_counts=True)
    columns: list[np.ndarray] = [density]
    for values in (notes.onset_quarters, notes.pitch, notes.duration_quarters):
        columns += [np.minimum.reduceat(values, first), np.maximum.reduceat(values, first)]
        columns.append(np.add.reduceat(values, first) / density)
    features = np.zeros((len(beats), len(columns)))
    features[:, 1:4] = beats[:, None]
    features[filled] = np.column_stack(columns)
    return beats.astype(float), features


def beat_inputs(features: Floats, span: slice) -> Floats:
    """A sequence of beats, with ontimes counted from its start."""
    rows = features[span].copy()
    rows[:, 1:4] -= np.floor(rows[0, 1] + EPSILON)
    return rows.astype(np.float32)


def _windowed(length: int, run: Callable[[slice], Floats]) -> Floats:
    parts = [(span, run(span) * fade[:, None]) for span, fade in windows(length, SEQUENCE, OVERLAP)]
    total = np.zeros((length, parts[0][1].shape[1]))
    for span, part in parts:
        total[span] += part
    return total


def _pedal(logits: Floats, rng: np.random.Generator | None) -> Floats:
    """Depths. A mean seldom crosses halfway, so it is moved to be down for its share of beats."""
    if rng is not None:
        return 1 - _sample(logits, rng) / (PEDAL_CLASSES - 1)
    depth = (1 - _mean_class(logits) / (PEDAL_CLASSES - 1)).clip(0, 1)
    if np.ptp(depth) < EPSILON:
        return depth
    return (depth + 0.5 - np.quantile(depth, 1 - depth.mean())).clip(0, 1)


def _sample(logits: Floats, rng: np.random.Generator | None) -> Floats:
    """Categorical sampling, by the Gumbel-max trick; with no `rng`, its mean."""
    if rng is None:
        return _mean_class(logits / TEMPERATURE)
    return np.argmax(logits / TEMPERATURE + rng.gumbel(size=logits.shape), axis=1).astype(float)


def _mean_class(logits: Floats) -> Floats:
    odds = np.exp(logits - logits.max(axis=1, keepdims=True))
    return odds @ np.arange(logits.shape[1]) / odds.sum(axis=1)
