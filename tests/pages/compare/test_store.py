"""What the page has the server keep, without a browser."""

import json
import shutil

import pytest

from espressivo import EspressivoError, Settings
from espressivo.doors.midi import parse_song
from espressivo.pages.compare import store
from espressivo.pages.compare.memory import MOST_KEPT_TAKES
from espressivo.pages.compare.routes import Comparison
from espressivo.pages.web import Request
from tests.pages.compare.driving import HERE
from tests.pages.sound.listening import midi_of

SONG = midi_of([(60 + i, i / 4, 0.25, 64) for i in range(8)])
TAKE = {"version": "express", "settings": {"seed": "3"}}


class Page:
    def __init__(self, folder):
        self.comparison = Comparison(None, Settings(), piano=None, folder=folder)
        self._routes = self.comparison.routes()

    def get(self, route, **query):
        return json.loads(self._routes[f"GET /api/{route}"](Request(query)).body)

    def post(self, route, **values):
        return json.loads(
            self._routes[f"POST /api/{route}"](Request({}, json.dumps(values).encode())).body
        )

    def add(self, name, route="songs"):
        return json.loads(self._routes[f"POST /api/{route}"](Request({"name": name}, SONG)).body)

    def own_songs(self):
        return [
            song["name"] for song in self.get("setup")["songs"] if song["name"].endswith(".mid")
        ]


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "songs"


def test_a_store_of_version_1_opens_whole(folder):
    """The sample is as the page wrote it. Never edit it."""
    shutil.copytree(HERE / "store-1", folder)
    stored, page = json.loads((folder / "index.json").read_text()), Page(folder)
    id = page.get("setup")["page"]["song"]
    answer = page.get("memory", song=id)["state"]
    assert page.get("setup")["page"] == stored["page"] and page.own_songs() == ["mine.mid"]
    assert answer == stored["songs"][id] | {"recordings": {answer["settings"]["like"]: "me.mid"}}
    for take in answer["takes"]:
        assert page.get("take", song=id, **{k: str(v) for k, v in take["settings"].items()})[
            "played"
        ]
    assert len(answer["takes"]) == 2 and not page.post("memory")["notice"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("{", "damaged"),
        ('{"format": 2}', "later Espressivo"),
        (
            '{"format": 1, "page": {}, "files": {}, "songs": {"0123456789abcdef": {"loop": 1}}}',
            "damaged",
        ),
        ('{"format": 1, "page": {}, "songs": {}, "files": {"../x": {}}}', "damaged"),
    ],
)
def test_a_store_that_cannot_be_used_is_set_aside_whole(folder, text, said):
    Page(folder).add("mine.mid")
    (folder / "index.json").write_text(text)
    page, aside = Page(folder), folder.with_name("songs-set-aside-1")
    notice = page.post("memory")["notice"]
    assert said in notice and str(aside) in notice and not page.own_songs()
    assert (aside / "index.json").read_text() == text and next(
        aside.glob("*.mid")
    ).read_bytes() == SONG


def test_a_folder_that_cannot_be_written_stops_nothing(folder):
    folder.write_text("a file")
    page = Page(folder)
    song = page.add("mine.mid")
    assert "only until Espressivo quits" in song["notice"] and page.get("take", song=song["id"])


@pytest.mark.parametrize(("limit", "value"), [("MOST_FILES", 3), ("MOST_BYTES", 3 * len(SONG))])
def test_it_is_bounded_and_what_matters_least_goes_first(folder, monkeypatch, limit, value):
    monkeypatch.setattr(store, limit, value)
    page = Page(folder)
    page.post("kept", song=page.add("with a take.mid")["id"], take=TAKE)
    page.add("plain.mid")
    page.add("refused.mid", "recordings")
    assert not page.add("third.mid")["notice"]
    assert "forgotten plain.mid" in page.add("fourth.mid")["notice"]
    assert Page(folder).own_songs() == ["with a take.mid", "third.mid", "fourth.mid"]
    assert len(list(folder.glob("*.mid"))) == 3


def test_a_recording_goes_with_its_song_and_is_not_offered_once_gone(folder):
    page = Page(folder)
    first, second = page.add("first.mid")["id"], page.add("second.mid")["id"]
    likes = {song: page.add(f"of {song}", "recordings")["id"] for song in (first, second)}
    page.post("memory", songs={song: {"settings": {"like": like}} for song, like in likes.items()})
    page.post("kept", song=second, take=TAKE | {"settings": {"like": likes[second]}})
    page.post("forget", song=first)
    assert {path.stem for path in folder.glob("*.mid")} == {second, likes[second]}
    (folder / f"{likes[second]}.mid").unlink()
    assert page.get("memory", song=second)["state"] == {
        "settings": {},
        "takes": [],
        "recordings": {},
    }


def test_kept_takes_are_bounded_and_have_names_of_their_own():
    page = Page(None)
    song = page.add("mine.mid")["id"]
    first, *_ = [
        page.post("kept", song=song, take=TAKE)["takes"][-1] for _ in range(MOST_KEPT_TAKES)
    ]
    with pytest.raises(EspressivoError, match="at most"):
        page.post("kept", song=song, take=TAKE)
    with pytest.raises(EspressivoError, match="Take 2 already"):
        page.post("kept", song=song, id=first["id"], take={"name": "Take 2"})
    page.post("kept", song=song, id=first["id"])
    takes = page.post("kept", song=song, take=TAKE)["takes"]
    assert len({take["name"] for take in takes}) == MOST_KEPT_TAKES


@pytest.mark.parametrize(
    "values",
    [
        {"page": {"version": "loud"}},
        {"songs": []},
        {"songs": {"x": {"loop": {"region": [2, 1], "on": True}}}},
    ],
)
def test_what_would_not_open_again_is_refused(values):
    with pytest.raises(EspressivoError, match="nothing that the page remembers"):
        Page(None).post("memory", **values)


def test_a_corrected_pass_from_the_daw_takes_the_place_of_the_first(folder):
    page = Page(folder)
    first = page.comparison.add_from_daw(parse_song(SONG, "heard.mid"), part="bass")
    second = page.comparison.add_from_daw(parse_song(midi_of([(40, 0, 1, 64)]), "heard.mid"))
    assert first["id"] != second["id"] and page.own_songs() == ["heard.mid"]
    assert page.get("memory", song=second["id"])["state"]["settings"] == {"part": "bass"}
