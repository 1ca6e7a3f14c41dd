"""Opens MIDI ports through mido, and says what to do when it cannot."""

import contextlib
import re
import sys
from collections.abc import Callable, Collection, Iterator
from typing import Any

import mido

from espressivo.errors import EspressivoError

VIRTUAL_IN, VIRTUAL_OUT = "Espressivo In", "Espressivo Out"

NO_RTMIDI = (
    "the port needs python-rtmidi, which is not installed. In the Espressivo folder, run: "
    'pip install ".[port]". On Python 3.13 and later that needs a C++ compiler; '
    "on Python 3.10 to 3.12 it does not"
)
WINDOWS_11 = (
    "On Windows 11, new loopMIDI ports may show only once the Windows MIDI Service, or the "
    "computer, has restarted. Two loopback pairs from Windows MIDI Services should do instead"
)
NO_VIRTUAL_PORTS = (
    "Windows has no virtual MIDI ports. Install loopMIDI, add two ports there, and choose them: in "
    f"the app under Ports and timing, or with --in and --out. {WINDOWS_11}"
)
SYSTEM_ADVICE = {
    "darwin": "Check that Audio MIDI Setup opens, and shows your devices",
    "win32": f"Install loopMIDI, and add two ports there. {WINDOWS_11}",
}
LINUX_ADVICE = (
    "Install ALSA (apt install libasound2) and load its sequencer (modprobe snd-seq). Or install "
    "and start JACK (apt install jackd2), and set MIDO_BACKEND=mido.backends.rtmidi/UNIX_JACK"
)


# python-rtmidi decodes a name in the first of these, though it is in UTF-8 or in the second.
MISREAD_AS = {"darwin": ("mac_roman",), "win32": ("latin-1", "mbcs")}
# What Windows and ALSA add to a name. It changes as devices come and go.
WINDOWS_NUMBER, ALSA_NUMBER = r" \d+$", r" \d+:\d+$"


def port_names() -> tuple[list[str], list[str]]:
    """Of the inputs, and of the outputs."""
    inputs, outputs = _ports(_backend())
    return list(inputs), list(outputs)


def readable(name: str) -> str:
    """A port's name as the system shows it, from the one that python-rtmidi gives."""
    if sys.platform in MISREAD_AS:
        misread, *others = MISREAD_AS[sys.platform]
        for encoding in ("utf-8", *others):
            with contextlib.suppress(UnicodeError, LookupError):
                return name.encode(misread).decode(encoding)
    return name


@contextlib.contextmanager
def opened(
    in_name: str | None, out_name: str | None, receive: Callable[[mido.Message], None]
) -> Iterator[tuple[Any, Any]]:
    """The input and the output. A name of None makes a virtual port."""
    backend = _backend()
    if sys.platform == "win32" and None in (in_name, out_name):
        raise EspressivoError(NO_VIRTUAL_PORTS)
    inputs, outputs = ({}, {}) if in_name is None and out_name is None else _ports(backend)
    source = VIRTUAL_IN if in_name is None else inputs[find(in_name, inputs, "input")]
    target = VIRTUAL_OUT if out_name is None else outputs[find(out_name, outputs, "output")]
    with contextlib.ExitStack() as ports:
        with _explained():
            output = ports.enter_context(backend.open_output(target, virtual=out_name is None))
            input_ = ports.enter_context(
                backend.open_input(source, virtual=in_name is None, callback=receive)
            )
        yield input_, output


def find(wanted: str, names: Collection[str], kind: str) -> str:
    """A whole name, or any part of just one: systems add numbers that change from day to day."""
    if wanted in names:
        return wanted
    found = [name for name in names if wanted.casefold() in name.casefold()]
    found = found or [name for name in names if _unnumbered(name) == _unnumbered(wanted)]
    if len(found) == 1:
        return found[0]
    problem = f"more than one MIDI {kind}" if found else f"no MIDI {kind}"
    choices = ", ".join(map(repr, found or names)) or "none"
    advice = f". {WINDOWS_11}" if sys.platform == "win32" and not found else ""
    raise EspressivoError(f"{problem} matches {wanted!r}. The choices are: {choices}{advice}")


def uses_jack(port: Any) -> bool:
    return getattr(port, "api", None) == "UNIX_JACK"


def first_absent(in_name: str | None, out_name: str | None) -> str | None:
    """Which of these has left the system, if either. A name of None is not looked for."""
    if in_name is None and out_name is None:
        return None
    for wanted, names in zip((in_name, out_name), port_names(), strict=True):
        if wanted is not None and _unnumbered(wanted) not in map(_unnumbered, names):
            return wanted
    return None


def _unnumbered(name: str) -> str:
    return re.sub(WINDOWS_NUMBER if sys.platform == "win32" else ALSA_NUMBER, "", name)


def _ports(backend: Any) -> tuple[dict[str, str], dict[str, str]]:
    """The back end's own names for the inputs and the outputs, by their readable ones."""
    with _explained():
        inputs, outputs = backend.get_input_names(), backend.get_output_names()
    return {readable(n): n for n in inputs}, {readable(n): n for n in outputs}


def _backend() -> Any:
    """The one that MIDO_BACKEND names, or python-rtmidi."""
    backend = mido.Backend()
    try:
        backend.load()
    except ModuleNotFoundError as error:
        if error.name == "rtmidi":
            raise EspressivoError(NO_RTMIDI) from None
        raise EspressivoError(f"cannot load MIDO_BACKEND {backend.name}: {error}") from None
    except (ImportError, OSError) as error:  # it is installed, but a library of the system is not
        raise _no_system(error) from None
    return backend


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # each back end has errors of its own
        raise _no_system(error) from None


def _no_system(error: Exception) -> EspressivoError:
    advice = SYSTEM_ADVICE.get(sys.platform, LINUX_ADVICE)
    return EspressivoError(f"cannot use the MIDI system ({str(error).rstrip('.')}). {advice}")
