"""Hears when the JACK server goes, of which RtMidi says nothing.

Listing the ports would show it too, but libjack then frees the dead clients, and closing ours
afterwards crashes.
"""

import ctypes
import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

NO_START_SERVER = 1  # JackNoStartServer

log = logging.getLogger(__name__)


@contextmanager
def watching_jack(gone: threading.Event) -> Iterator[None]:
    """Sets `gone` if the server ends, or throws its clients out."""
    from rtmidi import _rtmidi

    try:
        jack = ctypes.CDLL(_rtmidi.__file__)  # which leads to the libjack that RtMidi uses
        jack.jack_client_open.restype = ctypes.c_void_p
        client = ctypes.c_void_p(jack.jack_client_open(b"Espressivo", NO_START_SERVER, None))
    except (AttributeError, OSError):
        client = ctypes.c_void_p()
    if not client:
        log.warning("Espressivo will not notice if JACK stops.")
        yield
        return
    on_shutdown = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(lambda _: gone.set())
    jack.jack_on_shutdown(client, on_shutdown, None)
    try:
        yield
    finally:
        jack.jack_client_close(client)
