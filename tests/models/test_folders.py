"""Model folders that users have stored keep opening.

`format-1` is a tiny network from the made-up corpus of tests/export. It is never retrained.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from espressivo import EspressivoError, Settings, perform
from espressivo.examples import EXAMPLES
from espressivo.features.texture import Texture
from espressivo.models import catalog
from espressivo.models.folder import CHECKSUMS, MANIFEST, ModelFolder

HERE, CLIP = Path(__file__).parent, EXAMPLES["elise"]


def test_format_1_reads_as_it_did_when_it_was_stored():
    reading = catalog.load(str(HERE / "format-1")).read(Texture.of(CLIP))
    for name, stored in json.loads((HERE / "format-1-elise.json").read_text()).items():
        assert getattr(reading, name) == pytest.approx(stored, abs=0.002)


def test_format_1_plays_and_interprets():
    own, other = (perform(CLIP, Settings(model=HERE / "format-1", seed=seed)) for seed in (0, 1))
    assert own.velocity.std() > 3
    assert (own.velocity != other.velocity).any()


def test_running_a_network_leaves_no_telemetry(tmp_path):
    kept = {name: os.environ[name] for name in ("PATH", "SYSTEMROOT") if name in os.environ}
    play = "import espressivo as e; e.perform(e.Score([60, 64], [0, 1], 1))"
    subprocess.run([sys.executable, "-c", play], env=kept | {"HOME": str(tmp_path)}, check=True)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("file", "content", "cause"),
    [
        ("model.json", '{"format": 2, "kind": "chain"}', "format 2.*Upgrade"),
        ("model.json", '{"format": 1, "kind": "organ"}', "unknown kind"),
        ("model.json", '{"format": 1, "kind": "chain"}', "is damaged"),
        ("model.json", '{"format": 1, "kind": "chain", "calibration": {"offset": NaN}}', "finite"),
        ("model.json", "[]", "no readable model.json"),
        ("chain.onnx", "not a graph", r"cannot load .*chain\.onnx"),
    ],
)
def test_a_folder_that_cannot_be_read_is_refused(tmp_path, file, content, cause):
    shutil.copytree(HERE / "format-1", tmp_path / "model")
    (tmp_path / "model" / file).write_text(content)
    with pytest.raises(EspressivoError, match=cause):
        perform(CLIP, Settings(model=tmp_path / "model"))


def copy_of(name, to, *, checksums):
    """A bundled model as a user's own folder, written today or by an earlier release."""
    folder = shutil.copytree(catalog.bundled_models()[name], to / "mine")
    manifest = json.loads((folder / MANIFEST).read_text())
    manifest.pop(CHECKSUMS, None)
    (folder / MANIFEST).write_text(json.dumps(manifest))
    if checksums:
        ModelFolder.write(folder, **manifest)
    return folder


def assert_refused(folder, file):
    with pytest.raises(EspressivoError) as refusal:
        perform(CLIP, Settings(model=folder, seed=1))
    assert str(folder / file) in str(refusal.value)


@pytest.mark.parametrize("name", sorted(catalog.bundled_models()))
def test_one_changed_bit_in_any_network_is_refused(tmp_path, name):
    folder = copy_of(name, tmp_path, checksums=True)
    for file in ModelFolder.open(folder).manifest[CHECKSUMS]:
        whole = (folder / file).read_bytes()
        (folder / file).write_bytes(whole[:-99] + bytes([whole[-99] ^ 1]) + whole[-98:])
        assert_refused(folder, file)
        (folder / file).write_bytes(whole)
    assert len(perform(CLIP, Settings(model=folder))) == len(CLIP)


@pytest.mark.parametrize("noise", [b"\xff" * 64, np.random.default_rng(0).bytes(64)], ids=len)
@pytest.mark.parametrize("share", [0.02, 0.5, 0.9])
@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("classical", "chain.onnx"),
        ("solo", "interpretation.onnx"),
        ("drums", "drums.onnx"),
        ("basis-network", "notes.npz"),
    ],
)
def test_damage_is_refused_without_checksums_too(tmp_path, name, file, share, noise):
    folder = copy_of(name, tmp_path, checksums=False)
    with (folder / file).open("r+b") as stream:
        stream.seek(round(share * (folder / file).stat().st_size))
        stream.write(noise)
    assert_refused(folder, file)


@pytest.mark.parametrize("checksums", [True, False])
@pytest.mark.parametrize(
    ("name", "file", "other"),
    [
        ("classical", "chain.onnx", "drums/drums.onnx"),
        ("solo", "interpretation.onnx", "classical/chain.onnx"),
        ("drums", "drums.onnx", "solo/interpretation.onnx"),
        ("paper", "tempo.onnx", "paper/pedal.onnx"),
        ("basis-linear", "pedal.npz", "basis-linear/notes.npz"),
    ],
)
def test_the_wrong_network_is_refused(tmp_path, name, file, other, checksums):
    folder = copy_of(name, tmp_path, checksums=checksums)
    shutil.copy(catalog.bundled_models()[name].parent / other, folder / file)
    assert_refused(folder, file)
