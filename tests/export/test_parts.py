"""The part classifier learns, and its judge counts what comes back over OSC."""

from dataclasses import replace

import numpy as np

from espressivo.core.parts import Role
from espressivo.core.score import Track
from espressivo.examples import EXAMPLES, LOOPS
from espressivo.examples.beats import BEATS
from espressivo.features.names import name_words
from espressivo.features.part import part_features
from espressivo.models.parts import ROLES, Classifier
from export.judge.parts import answers, print_table
from export.parts import names, training

BASS = replace(LOOPS["bass-line"], tracks=(Track("Qwx", 33),))
KIT = replace(BEATS["boom-bap"], channel=9)


def test_it_learns_from_names_and_from_notes():
    music = training.Music([BASS, KIT], [EXAMPLES["nocturne"]], [EXAMPLES["chords"]], [KIT])
    examples = training.note_examples(training.labelled_clips(music, 300))
    named = [*names.lakh_names([BASS] * 20), *names.composed_names(["Love Me Do"], variants=1)]
    learned = Classifier(*training.fit_names(named, steps=30), *training.fit_notes(*examples, 50))

    def by_notes(score):
        return ROLES[learned.of_features(part_features(score, np.arange(len(score)))).argmax()]

    scores = BASS, KIT, EXAMPLES["nocturne"]
    assert list(map(by_notes, scores)) == [Role.BASS, Role.DRUMS, Role.KEYBOARD]
    by_name = [ROLES[learned.of_name(name).argmax()] for name in ("Qwx", "Snare", "Guitar")]
    assert by_name == [Role.BASS, Role.DRUMS, Role.GUITAR]
    assert np.ptp(learned.of_name("")) == 0


def test_no_word_is_listed_under_two_headings():
    meanings = {}
    for name, chances in names.read_list("words.txt"):
        meanings.setdefault(" ".join(name_words(name)), set()).add(tuple(chances))
    assert [words for words, own in meanings.items() if words and len(own) > 1] == []


def test_the_judge_counts_a_misleading_name_as_wrong(capsys):
    piano = replace(EXAMPLES["chords"], tracks=(Track("Guitar", 1),))
    print_table(list(answers([BASS, KIT, piano], drawn=True)))
    table = capsys.readouterr().out
    assert "| keyboard | 1 | 0.0% | 1 | 100.0% | 100.0% |" in table
    assert "| all but keyboard | 1 | 100.0% | 2 | 100.0% | 0.0% |" in table
