"""Finds which played note is which written note, at any tempo and in spite of slips.

Dynamic programming deals the played notes out to the written chords, a run to each, so the order
inside a chord does not matter. That tells when each chord was reached. Notes that are still
unmatched, because the hands were not together, are then looked for around that moment.
"""

from dataclasses import dataclass

import numpy as np

from espressivo.core.arrays import groups
from espressivo.core.score import Score
from espressivo.core.units import Floats, Ints
from espressivo.errors import EspressivoError

LEAST_OPENING_NOTES = 20
LEAST_SHARE = 0.65  # of the written notes, and of the played ones, that match in the same music

TOGETHER_QUARTERS = 1 / 32  # written notes closer than this are one chord
APART_SECONDS = 0.1  # played notes further apart than this are seldom one chord
REACH_SECONDS = 0.4  # how far from its chord a note may be played

# What a way of dealing earns. A note that is found earns 1.
MISSED = 0.6  # lost for each written note that is not found; it keeps an opening from stretching
PAUSE = 0.4  # earned by a chord that starts after a pause, and lost by one that starts in a cluster
SLIPS_IN_CHORD = 2
MOST_CELLS, LEAST_BAND = 30_000_000, 512  # long music is searched in a band that follows the match


@dataclass(frozen=True, eq=False)
class _Written:
    """Each key that each chord strikes, by chord and then by pitch."""

    note: Ints  # index in the score
    pitch: Ints
    chord: Ints
    seconds: Floats

    @classmethod
    def of(cls, score: Score) -> "_Written":
        note = _in_time(score)
        onset = score.onset_quarters[note]
        chord = np.cumsum(np.diff(onset, prepend=onset[:1]) > TOGETHER_QUARTERS, dtype=int)
        _, distinct = np.unique(chord * 128 + score.pitch[note], return_index=True)
        note = note[distinct]
        return cls(note, score.pitch[note], chord[distinct], score.clock.seconds(onset[distinct]))

    def first(self, count: int) -> "_Written":
        return _Written(*(column[:count] for column in vars(self).values()))


def align(score: Score, played: Score, *, opening: bool = False) -> Ints:
    """For each note of `score`, the index of the note of `played` that plays it, or -1.

    With `opening`, the playing may stop anywhere. A wrong note matches nothing, and nor do
    drums. Any two scores get an answer: `check_same_music` says whether to believe it.
    """
    written, struck = _Written.of(score), _in_time(played)
    if opening:
        written = written.first(2 * len(struck))
    matches = np.full(len(score), -1)
    if len(written.note) and len(struck):
        pitch, seconds = played.pitch[struck], played.clock.seconds(played.onset_quarters[struck])
        found = _deal(written, pitch, seconds, opening)
        if (found >= 0).any():
            found = _gather_strays(written, pitch, seconds, found)
        matches[written.note] = np.where(found >= 0, struck[found], -1)
    return matches


def check_same_music(score: Score, played: Score, matches: Ints, *, opening: bool = False) -> None:
    """Raise an EspressivoError, with the reason, unless `align` matched most notes of both."""
    written, struck = _Written.of(score), _in_time(played)
    found = matches[written.note] >= 0
    if not len(found) or not len(struck):
        raise EspressivoError(f"the {'playing' if len(found) else 'score'} has no piano notes")
    if opening and len(struck) < min(LEAST_OPENING_NOTES, LEAST_SHARE * len(found)):
        raise EspressivoError(
            f"the playing has {len(struck)} notes; play at least the first {LEAST_OPENING_NOTES}"
        )
    count, due = found.sum(), len(found)
    if opening and count:
        due = np.flatnonzero(found)[-1] + 1
    part = "the score's opening" if opening else "the score"
    if count < LEAST_SHARE * len(struck):
        reason = f"only {count:,} of its {len(struck):,} notes are written there"
    elif count < LEAST_SHARE * due:
        reason = f"it has only {count:,} of the {due:,} notes written there"
    else:
        return
    raise EspressivoError(f"the playing does not match {part}: {reason}")


def align_opening(score: Score, played: Score) -> Ints:
    """`align`, for a playing of the score's opening, or of one instrument's. It is checked."""
    instruments = groups(score.instrument, score.pitched).values()
    refusal = None
    for notes in [np.arange(len(score)), *(instruments if len(instruments) > 1 else ())]:
        own = score.select(notes)
        found = align(own, played, opening=True)
        try:
            check_same_music(own, played, found, opening=True)
        except EspressivoError as error:
            refusal = refusal or error
            continue
        matches = np.full(len(score), -1)
        matches[notes] = found
        return matches
    assert refusal
    raise refusal


def _in_time(score: Score) -> Ints:
    notes = np.flatnonzero(score.pitched)
    return notes[np.lexsort((score.pitch[notes], score.onset_quarters[notes]))]


def _deal(written: _Written, pitch: Ints, seconds: Floats, opening: bool) -> Ints:
    """For each written note, its place among the played notes, or -1."""
    starts = np.flatnonzero(np.diff(written.chord, prepend=-1))
    chords = np.split(written.pitch, starts[1:])
    found = np.full(len(written.pitch), -1)
    for chord, first, stop in _best_runs(chords, pitch, seconds, opening):
        same = chords[chord][:, None] == pitch[first:stop]
        places = np.where(same.any(axis=1), first + same.argmax(axis=1), -1)
        found[starts[chord] : starts[chord] + len(places)] = places
    return found


def _best_runs(
    chords: list[Ints], pitch: Ints, seconds: Floats, opening: bool
) -> list[tuple[int, int, int]]:
    """(chord, first, stop) for each chord that is dealt a run of played notes."""
    width = min(max(MOST_CELLS // len(chords), LEAST_BAND), len(pitch) + 1)
    since = _since_same_key(pitch)
    gaps = np.diff(seconds, prepend=-np.inf)
    pause = (PAUSE * (2 * np.minimum(gaps / APART_SECONDS, 1) - 1)).astype(np.float32)
    left_over = MISSED * np.arange(width)

    # earned[j] is the most that the chords so far can earn from the first `low + j` played notes.
    low, earned = 0, np.zeros(width, np.float32)
    rows, totals = [], []
    for chord in chords:
        centred = low + int(np.argmax(earned - left_over)) - width // 2
        shift = min(max(centred, low), len(pitch) + 1 - width) - low
        if shift:
            low, earned = low + shift, np.pad(earned[shift:], (0, shift), "edge")
        band = slice(low, low + width - 1)
        earned, lengths = _extend(earned, chord, pitch[band], since[band], pause[band])
        rows.append((low, lengths))
        totals.append(earned[-1])

    runs, stop = [], len(pitch)
    for i in range(int(np.argmax(totals)) if opening else len(chords) - 1, -1, -1):
        low, lengths = rows[i]
        place = min(stop - low, width - 1)
        while lengths[place] < 0:
            place -= 1
        stop = low + place - int(lengths[place])
        if lengths[place]:
            runs.append((i, stop, low + place))
    return runs


def _extend(
    earned: Floats, chord: Ints, pitch: Ints, since: Ints, pause: Floats
) -> tuple[Floats, Ints]:
    """`earned` after one more chord, and the length of the run that ends at each place.

    A length of 0 leaves the chord out, and -1 leaves the played note out.
    """
    worth = np.zeros(128, np.float32)
    worth[chord] = 1 + MISSED
    gain = worth[pitch]
    best, lengths = earned.copy(), np.zeros(len(earned), np.int8)
    run = earned[:-1] + pause  # by the place where the run starts
    for length in range(1, min(len(chord) + SLIPS_IN_CHORD, len(pitch)) + 1):
        last = slice(length - 1, None)
        run = run[: len(earned) - length] + gain[last] * (since[last] >= length)
        lengths[length:][run > best[length:]] = length
        np.maximum(best[length:], run, out=best[length:])
    most = np.maximum.accumulate(best)
    lengths[1:][best[1:] <= most[:-1]] = -1
    return most - np.float32(MISSED * len(chord)), lengths


def _since_same_key(pitch: Ints) -> Ints:
    """How many notes ago each note's key was last struck. A key counts once in a chord."""
    by_key = np.argsort(pitch, kind="stable")
    since = np.full(len(pitch), len(pitch))
    again = np.diff(pitch[by_key]) == 0
    since[by_key[1:][again]] = np.diff(by_key)[again]
    return since


def _gather_strays(written: _Written, pitch: Ints, seconds: Floats, found: Ints) -> Ints:
    """Undo matches that lie far from their chord, then match what is left by pitch and time."""
    dealt = np.flatnonzero(found >= 0)
    _, first, count = np.unique(written.chord[dealt], return_index=True, return_counts=True)
    reached = seconds[np.sort(found[dealt])[first + count // 2]]  # by each chord's middle note
    anchors = dealt[first]
    due = np.interp(written.seconds, written.seconds[anchors], reached)
    found = np.where(np.abs(seconds[found] - due) <= REACH_SECONDS, found, -1)

    first_chord, last_chord = written.chord[dealt[[0, -1]]]
    missing = np.flatnonzero((found < 0) & (written.chord >= first_chord))
    missing = missing[written.chord[missing] <= last_chord]
    spare = np.setdiff1d(np.arange(len(pitch)), found)
    for key in np.intersect1d(written.pitch[missing], pitch[spare]):
        notes, strays = missing[written.pitch[missing] == key], spare[pitch[spare] == key]
        nearest = _nearest(seconds[strays], due[notes])
        mutual = _nearest(due[notes], seconds[strays])[nearest] == np.arange(len(notes))
        close = mutual & (np.abs(seconds[strays[nearest]] - due[notes]) <= REACH_SECONDS)
        found[notes[close]] = strays[nearest[close]]
    return found


def _nearest(rising: Floats, wanted: Floats) -> Ints:
    return np.searchsorted((rising[1:] + rising[:-1]) / 2, wanted)
