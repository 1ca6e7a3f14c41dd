"""How each chain model is built and trained."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Recipe:
    width: int = 96
    note_layers: int = 2  # before the chord encoder, and as many after it
    chord_layers: int = 4
    dropout: float = 0.2
    feature_dropout: float = 0.08

    steps: int = 2200
    finishing_steps: int = 0  # more steps, without the other corpora
    finishing_rate: float = 6e-4
    chords_per_step: int = 1024
    learning_rate: float = 3e-3
    weight_decay: float = 0.2
    averaging: float = 0.1  # the saved weights average about this share of the steps
    muon: bool = True
    seed: int = 0
    range_steps: int = 0  # of clips, to which each window's range of velocity is fitted afterwards
    interpretation_steps: int = 0  # with none, the model borrows the interpretations of solo

    velocity_spread: float = 0.98  # our standard deviation, over that of the validation pianists
    lean: float = 1.0  # the gain on the timing that a groove hears
    pedal_level: float = 0.0  # added to the network's logits; it most deepens music that is wet
    pedal_bias: float = 0.15  # towards pressing, so that as many strings ring as for a pianist

    correlation: float = 1.0  # weight of the loss on each clip's correlation
    sizing: float = 0.0  # weight of the loss on each clip's range of velocity
    pedalling: float = 1.0  # weight of the loss on the pedal
    loops: float = 0.0  # share of steps whose clips are as short as a drawn loop
    held: float = 0.0  # share of later clips, to finish or to fit ranges, with one held chord a bar
    piece_balance: float = 0.5  # 0 draws every note equally often, 1 every piece
    composer_balance: float = 0.3  # likewise for composers, whom a title's first folder names
    foreign: float = 0.55  # share of clips from corpora other than that of the validation pieces
    redrawn: float = 0.15  # share of clips whose lengths are changed as people draw them
    thinned: float = 0.25  # share of clips that lose notes, down to a lone melody or bass line
    renotated: float = 0.3  # share of clips rewritten in note values twice or half as long
    arriving: float = 0.12  # share of clips whose future is cut off, as it is for the port
    rubato: bool = True  # whether the corpus has tempo and articulation to learn
    groove: bool = False  # whether it learns its timing from `band`, as its songs have none
    sequenced: bool = False  # whether some of its playings were tidied in a sequencer
    atepp_only: bool = False  # whether `--corpus` only tells which pieces to keep out of ATEPP


SHAPE = ("width", "note_layers", "chord_layers")  # the fields that weights depend on

RECIPES = {
    "solo": Recipe(
        steps=13000,
        averaging=0.3,
        interpretation_steps=200,
        velocity_spread=1.12,
        pedal_level=0.75,
        composer_balance=0.5,
        atepp_only=True,
    ),
    "classical": Recipe(
        steps=6000,
        finishing_steps=200,
        finishing_rate=2e-4,
        dropout=0.15,
        averaging=0.2,
        seed=1,
        velocity_spread=1.05,
        pedal_level=0.6,
        pedal_bias=0.05,
        foreign=0.68,
    ),
    "pop": Recipe(
        width=64,
        dropout=0.1,
        steps=7000,
        averaging=0.2,
        range_steps=400,
        lean=1.6,  # validation loops then stray from the beat as far as takes of `band` do
        velocity_spread=1.02,
        pedal_level=0.5,
        pedal_bias=0.0,
        held=0.06,
        sizing=2.0,
        pedalling=1.5,
        loops=0.2,
        groove=True,
        rubato=False,
        sequenced=True,
        redrawn=0.35,
    ),
}
