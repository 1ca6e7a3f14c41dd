"""Checks the networks of a folder that has no checksums, as the first two releases wrote them."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from espressivo.errors import EspressivoError
from espressivo.models.network import Network

# For each network of those releases: its inputs, and the sizes that it fixes.
_INPUTS = {
    "chain": {"notes", "links", "chord", "chords", "quarters"},
    "interpretation": {"context", "gap", "played", "known", "noise"},
    "drums": {"table", "beats"},
    "velocity": {"values", "pitch"},
    "ontime": {"values", "pitch"},
    "offtime": {"values", "pitch"},
    "tempo": {"values"},
    "pedal": {"values"},
}
_PAPER_OUTPUTS = {"velocity": 32, "ontime": 1, "offtime": 1, "tempo": 1, "pedal": 4}
_BASIS_OUTPUTS = {"chords": 2, "notes": 3, "pedal": 4}

# Trained weights stay under 5. One random float16 in four is over this, or is no number.
MOST_WEIGHT = 200

# From onnx.proto: the numbers of some fields, and of two types of tensor.
_GRAPH, _INITIALIZER, _DATA_TYPE, _RAW_DATA = 7, 5, 2, 9
_FLOATS = {1: "<f4", 10: "<f2"}


def check_graph(network: Network, data: bytes) -> None:
    file = network.file
    if file.stem not in _INPUTS:
        return
    width = _PAPER_OUTPUTS.get(file.stem)
    if {given.name for given in network.get_inputs()} != _INPUTS[file.stem] or (
        width and network.get_outputs()[0].shape[-1:] != [width]
    ):
        raise _another_network(file)
    if not all((np.abs(weights) <= MOST_WEIGHT).all() for weights in _weights(data)):
        raise EspressivoError(f"{file} is damaged: it holds weights that no training gives")


def check_arrays(file: Path) -> None:
    """An .npz file is a zip archive with checksums of its own, so its model refuses damage."""
    try:
        with file.open("rb") as stream, np.load(stream, allow_pickle=False) as arrays:
            fits = arrays["output_bias"].size == _BASIS_OUTPUTS[file.stem]
    except Exception:  # those of numpy, zipfile and zlib share no other base class
        return
    if not fits:
        raise _another_network(file)


def _another_network(file: Path) -> EspressivoError:
    return EspressivoError(f"{file} holds another network than {file.stem!r}")


def _weights(model: bytes) -> Iterator[np.ndarray]:
    """The floating-point tensors of a graph that has loaded. The onnx package is too large to
    install for this alone."""
    for graph in _fields(memoryview(model), _GRAPH):
        for tensor in _fields(graph, _INITIALIZER):
            for kind in _fields(tensor, _DATA_TYPE):
                if kind[0] in _FLOATS:
                    yield from (
                        np.frombuffer(raw, _FLOATS[kind[0]]) for raw in _fields(tensor, _RAW_DATA)
                    )


def _fields(message: memoryview, wanted: int) -> Iterator[memoryview]:
    """The bytes of each field of a protobuf message that has this number."""
    end = 0
    while end < len(message):
        key, start = _varint(message, end)
        number, wire_type = divmod(key, 8)
        if wire_type == 0:
            end = _varint(message, start)[1]
        elif wire_type == 2:
            length, start = _varint(message, start)
            end = start + length
        else:
            end = start + {1: 8, 5: 4}.get(wire_type, 0)
        if number == wanted:
            yield message[start:end]


def _varint(message: memoryview, at: int) -> tuple[int, int]:
    """A number, and where it ends."""
    number = shift = 0
    while message[at] & 0x80:
        number |= (message[at] & 0x7F) << shift
        at, shift = at + 1, shift + 7
    return number | message[at] << shift, at + 1
