"""The shipped files: fresh, well formed, and readable."""

import itertools
import json
import struct

import pytest
from calmjs.parse import es5
from calmjs.parse.exceptions import ECMASyntaxError
from matplotlib.textpath import TextPath
from py2max import Patcher
from py2max.lint import lint
from py2max.m4l import unpack_amxd

from espressivo.core.settings import CLIP_DEFAULTS, CONTROLS, SPECS
from espressivo.storage import bundled
from max_for_live import build, controls

FOLDER = bundled("max_for_live/device")
FROZEN, UNFROZEN = FOLDER / "Espressivo.amxd", FOLDER / "Espressivo (unfrozen).amxd"
SCRIPT, LAUNCHER = FOLDER / "espressivo.js", FOLDER / "espressivo-launcher.js"


def chunks(data, *, inner):
    """Inner sizes are big-endian and count the header; outer ones are neither."""
    while data:
        tag, size = struct.unpack_from(">4sI" if inner else "<4sI", data)
        end = size if inner else 8 + size
        assert 8 <= end <= len(data)
        yield tag.decode(), data[8:end]
        data = data[end:]


def payload(path):
    outer = dict(chunks(path.read_bytes(), inner=False))
    assert list(outer) == ["ampf", "meta", "ptch"]
    assert outer["ampf"] == b"mmmm"
    return outer["ptch"]


@pytest.fixture
def patcher():
    return json.loads(payload(UNFROZEN).removesuffix(b"\0"))["patcher"]


@pytest.fixture
def face(patcher):
    return {e["box"]["varname"]: e["box"] for e in patcher["boxes"] if "presentation" in e["box"]}


def parameter(box):
    return box.get("saved_attribute_attributes", {}).get("valueof", {})


def test_shipped_files_are_what_the_source_builds():
    built = build.built_files()
    stale = [path.name for path, data in built.items() if path.read_bytes() != data]
    assert not stale, "run `python -m max_for_live.build`"
    assert {path for path in FOLDER.iterdir() if not path.name.startswith(".")} <= set(built)


def test_every_source_file_is_in_the_script():
    assert {path.stem for path in build.FOLDER.glob("script/*.js")} == set(build.SCRIPT_PARTS)


def test_frozen_device_holds_the_patch_and_the_script():
    data = payload(FROZEN)
    tag, header_size, directory_at = struct.unpack_from(">4sIQ", data)
    assert (tag, header_size) == (b"mx@c", 16)
    [(tag, directory)] = chunks(data[directory_at:], inner=True)
    assert tag == "dlst"
    files = []
    for _, entry in chunks(directory, inner=True):
        fields = dict(chunks(entry, inner=True))
        assert list(fields) == ["type", "fnam", "sz32", "of32", "vers", "flag", "mdat"]
        assert len(fields["fnam"]) % 4 == 0
        size, offset, flag = (
            int.from_bytes(fields[key], "big") for key in ("sz32", "of32", "flag")
        )
        files.append((fields["fnam"].rstrip(b"\0"), fields["type"], flag, data[offset:][:size]))
    assert files == [
        (b"Espressivo.amxd", b"JSON", 17, payload(UNFROZEN)),
        (b"espressivo.js", b"TEXT", 0, SCRIPT.read_bytes()),
        (b"espressivo-launcher.js", b"TEXT", 8, LAUNCHER.read_bytes()),
    ]


def test_py2max_reads_the_frozen_device_as_a_midi_effect():
    data = FROZEN.read_bytes()
    contents, device_type = unpack_amxd(data[:12] + data[24:])  # it knows no `meta` chunk
    assert device_type == "midi_effect"
    assert contents.startswith(payload(UNFROZEN))


def faults(patcher):
    """py2max's reference lacks Node for Max, which is a package that comes with Max."""
    findings = lint(Patcher.from_dict(patcher))
    return [f for f in findings if "'node.script' is not in the Max reference" not in str(f)]


def test_py2max_finds_nothing_wrong_with_the_wiring(patcher):
    assert list(map(str, faults(patcher))) == []


def test_py2max_would_find_a_wrong_wire(patcher):
    patcher["lines"][0]["patchline"]["source"][1] = 5
    assert [finding.code for finding in faults(patcher)] == ["E-OUTLET-RANGE"]


def test_script_is_es5():
    assert es5(SCRIPT.read_text("ascii")).children()


@pytest.mark.parametrize("code", ["let a = 1;", "const a = 1;", "f(a => a);", "`a`;", "f(a,);"])
def test_the_parser_would_refuse_later_javascript(code):
    with pytest.raises(ECMASyntaxError):
        es5(code)


@pytest.mark.parametrize(
    "name",
    [
        "amount",
        "dynamics",
        "timing",
        "articulation",
        "rubato",
        "variation",
        "lock",
        "pedal",
        "part",
        "swell",
        *CONTROLS,
    ],
)
def test_control_is_stored_and_follows_its_setting(face, name):
    spec, values = SPECS[name], parameter(face[name])
    assert spec.help in face[name]["annotation"]
    assert values["parameter_invisible"] in (0, 1)
    [initial] = values["parameter_initial"]
    if spec.range:
        assert (values["parameter_mmin"], values["parameter_mmax"]) == spec.range
        assert initial == spec.default
    else:
        assert values["parameter_enum"][initial].lower() == CLIP_DEFAULTS.get(name, spec.default)


def test_menus_keep_the_places_that_saved_sets_know(face):
    assert parameter(face["lock"])["parameter_enum"][:5] == [
        "Clip",
        "Bar",
        "Beat",
        "Groove",
        "Auto",
    ]
    assert parameter(face["pedal"])["parameter_enum"][:2] == ["Lengths", "Off"]
    parts = ["Auto", "Keyboard", "Sustained", "Bass", "Drums"]
    parts += ["Guitar", "Strings", "Winds", "Synth", "Written"]
    assert parameter(face["part"])["parameter_enum"][:10] == parts
    assert parameter(face["swell"])["parameter_enum"][:4] == ["CC11", "CC1", "CC2", "Off"]


@pytest.mark.parametrize("name", ["part", "swell"])
def test_a_menu_offers_all_that_its_setting_takes(face, name):
    offered = {item.lower() for item in parameter(face[name])["parameter_enum"]}
    assert offered == set(SPECS[name].choices)


def test_it_passes_mpe_and_names_the_first_live_with_its_note_calls(patcher):
    assert (patcher["is_mpe"], patcher["minimum_live_version"]) == (1, "11.1.0")


def test_only_the_first_controls_show_and_the_fold_cuts_none(patcher, face):
    fold, rects = patcher["devicewidth"], {n: box["presentation_rect"] for n, box in face.items()}
    whole = {name for name, (x, _, width, _) in rects.items() if x + width <= fold}
    assert whole == {name for name, (x, *_) in rects.items() if x < fold}
    assert whole == {
        "express",
        "new_take",
        "mode",
        "amount",
        "lock",
        "lock_caption",
        "more",
        "status",
    }


def test_every_control_has_help_and_every_parameter_its_own_name(patcher, face):
    assert all(box["annotation"] for box in face.values() if box["maxclass"] != "live.comment")
    names = [name for name, _, _ in patcher["parameters"].values()]
    assert len(set(names)) == len(names)


def test_controls_lie_inside_the_device_and_apart(face):
    rects = {name: box["presentation_rect"] for name, box in face.items()}
    for name, (x, y, width, height) in rects.items():
        assert 0 <= x <= controls.OPEN_WIDTH - width and 0 <= y <= 169 - height, name
    for (first, a), (second, b) in itertools.combinations(rects.items(), 2):
        apart = any(a[i] + a[i + 2] <= b[i] or b[i] + b[i + 2] <= a[i] for i in (0, 1))
        assert apart, f"{first} overlaps {second}"


def text_width(text):
    """In matplotlib's DejaVu Sans, which runs about as wide as the patch's Arial Bold."""
    return TextPath((0, 0), text, size=controls.FONT_SIZE).get_extents().x1


def test_no_label_is_cut(face):
    for name, box in face.items():
        values, width = parameter(box), box["presentation_rect"][2]
        items = values.get("parameter_enum", [])
        labels, room = {
            "live.text": ([box.get("text")], width - 6),
            "live.comment": ([box.get("text")], width - 6),
            "live.dial": ([values.get("parameter_shortname")], width - 2),
            "live.numbox": ([str(values.get("parameter_mmax"))], width - 6),
            "live.tab": (items, width / max(len(items), 1) - 6),
            "live.menu": (items, width - 20),
            "umenu": (["basis-recurrent"], width - 24),
        }[box["maxclass"]]
        assert max(map(text_width, labels)) <= room, name


def test_longest_status_fits_its_lines(face):
    _, _, width, height = face["status"]["presentation_rect"]
    sample = "The server says: there is no model. " * 9
    assert text_width(sample[: controls.STATUS_CHARACTERS]) <= 0.9 * width * (height // 12)
