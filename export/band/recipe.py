"""How `band` is built, trained and sized."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Recipe:
    width: int = 96
    note_width: int = 48
    layers: int = 3
    dropout: float = 0.0

    steps: int = 4200
    form_steps: int = 900
    windows_per_step: int = 32
    learning_rate: float = 3e-3
    weight_decay: float = 0.05
    averaging: float = 0.1  # the saved weights average about this share of the steps
    seed: int = 0

    # Shares of the training clips.
    looped: float = 0.18  # four bars of a part alone, half of them between repeats of themselves
    arriving: float = 0.12  # with the future cut off, as it is for the port
    by_hand: float = 0.06  # drawn off the grid, where they were played
    swung: float = 0.06
    in_three: float = 0.05  # with a beat taken out of each bar
    # Shares of their parts.
    alone: float = 0.25
    with_drums: float = 0.15  # and no other part
    unsure: float = 0.12  # called sustained, whatever they are
    redrawn: float = 0.25  # with lengths as people draw them

    # What the gains are fitted to. A spread is our SD over that of the validation players.
    velocity_spread: float = 0.88
    timing_spread: float = 0.6
    swell_spread: float = 0.7
    fullness_spread: float = 0.5  # of the form that follows the band
    figure_spread: float = 0.2  # of that which follows the part: less, so that a chorus still lifts
    velocity_repeats: float = 0.86  # the correlation of two playings of one figure
    timing_repeats: float = 0.62
