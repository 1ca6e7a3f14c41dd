"""`espressivo compare` and its routes, without a browser."""

import base64
import json
import re
import subprocess
import sys
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

import numpy as np
import pytest

from espressivo import Settings
from espressivo.cli import main
from espressivo.doors.midi import parse_song
from espressivo.pages.compare.routes import Comparison
from espressivo.pages.compare.songs import MOST_UPLOADS
from espressivo.pages.sound.piano import SAMPLE_RATE
from espressivo.pages.web import Request
from espressivo.storage import bundled
from tests.pages.sound.listening import bundled_piano, decibels, midi_of

SONG = midi_of([(60 + i, i / 4, 0.25, 64) for i in range(8)])


def ask(url, route, body=None, **query):
    try:
        response = build_opener(ProxyHandler({})).open(f"{url}api/{route}?{urlencode(query)}", body)
    except HTTPError as error:
        response = error
    with response:
        return json.load(response)


def test_the_command_serves_its_file_with_its_settings(tmp_path):
    (tmp_path / "mine.mid").write_bytes(SONG)
    words = ["compare", tmp_path / "mine.mid", "--no-browser", "--rubato", "0.25"]
    command = [sys.executable, "-m", "espressivo", *words]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            setup = ask(re.search(r"http://\S+", process.stdout.readline())[0], "setup")
        finally:
            process.terminate()
    values = {c["name"]: c["value"] for group in setup["groups"] for c in group["controls"]}
    assert setup["songs"][0]["name"] == "mine.mid" and values["rubato"] == 0.25


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["absent.mid"], "absent.mid"),
        (["--like", "absent.mid"], "absent.mid"),
        (["--model", "nobody"], "no model 'nobody'"),
        (["--weight", "nothing=1"], "no weight 'nothing'"),
        (["--port", "70000"], "cannot listen"),
    ],
)
def test_bad_arguments_are_refused_in_the_terminal(capsys, words, message):
    assert main(["compare", "--no-browser", *words]) == 1
    assert message in capsys.readouterr().err


def test_a_models_path_is_taken_only_from_the_command_line(serve):
    path = str(bundled("models") / "classical")
    for server, allowed in [(serve(SONG), False), (serve(SONG, model=path), True)]:
        song = ask(server.url, "setup")["songs"][0]["id"]
        assert ("played" in ask(server.url, "take", song=song, model=path)) == allowed
        assert ("error" not in ask(server.url, "sliders", model=path)) == allowed


def test_bad_queries_are_explained(serve):
    url = serve(SONG).url
    song = ask(url, "setup")["songs"][0]["id"]
    assert "amount must be" in ask(url, "take", song=song, amount=9)["error"]
    assert "stretch must be" in ask(url, "sound", song=song, stretch=-1)["error"]
    assert "pip install" in ask(url, "take.wav", song=song)["error"]


def test_old_uploads_make_room_and_the_given_file_stays(serve):
    url = serve(SONG).url
    given = ask(url, "setup")["songs"][0]["id"]
    first, second, *_ = [ask(url, "songs", SONG, name=n)["id"] for n in range(MOST_UPLOADS + 1)]
    assert "Open it again" in ask(url, "sheet", song=first)["error"]
    assert all("written" in ask(url, "sheet", song=song) for song in (second, given))


def test_a_sketch_is_the_stretch_but_for_the_echo_of_earlier_notes():
    song = parse_song(midi_of([(60, 0, 0.1, 90), (67, 0.2, 2, 90)]), "song")
    routes = Comparison(song, Settings(), piano=bundled_piano()).routes()
    id = json.loads(routes["GET /api/setup"](Request({})).body)["songs"][0]["id"]

    def frames(route, **query):
        answer = routes[f"GET /api/{route}"](Request({"song": id, "mode": "flat", **query}))
        return np.frombuffer(answer.body, np.int16).reshape(-1, 2) / 32768

    sketch = frames("sketch", ms="300")
    whole = frames("sound", stretch="0")[300 * SAMPLE_RATE // 1000 :][: len(sketch)]
    assert 15 < decibels(whole) - decibels(whole - sketch) < 70


def test_a_packed_take_holds_the_same_numbers(serve):
    url = serve(SONG).url
    song = ask(url, "setup")["songs"][0]["id"]
    spelled, packed = (ask(url, "take", song=song, **more) for more in ({}, {"packed": 1}))
    onsets = np.frombuffer(base64.b64decode(packed["played"]["onset"]["packed"]), "<f8")
    assert onsets.tolist() == spelled["played"]["onset"]
    assert packed["played"]["velocity"] == spelled["played"]["velocity"]
