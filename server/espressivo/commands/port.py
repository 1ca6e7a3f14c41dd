"""`espressivo port`: performs what a DAW sends to a MIDI port."""

import argparse
import contextlib
import queue

from espressivo.commands.console import on_stop_signals, say
from espressivo.commands.flags import add_settings, read_settings
from espressivo.doors.port import OPTIONS, Port, Setup, devices
from espressivo.doors.port.messages import AMOUNT_CONTROLLER, MODE_CONTROLLER
from espressivo.errors import EspressivoError

UNITS = {"delay": "MS", "track_delay": "MS", "tempo": "BPM", "meter": "N/D", "send_clock": "on|off"}
WATCH_SECONDS = 0.5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        f"While it plays, CC {MODE_CONTROLLER} sets the mode and CC {AMOUNT_CONTROLLER} the "
        "amount. Here --lock auto means groove, and free and clip mean bar."
    )
    for flag, name in (("in", devices.VIRTUAL_IN), ("out", devices.VIRTUAL_OUT)):
        parser.add_argument(
            f"--{flag}",
            dest=f"{flag}_name",
            metavar="NAME",
            help=f"An existing MIDI {flag}put, or part of its name. Default: a new port, {name}.",
        )
    parser.add_argument("--list", action="store_true", help="Show the existing ports, and exit.")
    for name, spec in OPTIONS.items():
        default = f"{spec.default:g}" if spec.range else spec.default
        parser.add_argument(
            f"--{name.replace('_', '-')}",
            default=spec.default,
            metavar=UNITS[name],
            help=f"{spec.help} Default: {default}.",
        )
    add_settings(parser, without=["tempo_map"])


def run(arguments: argparse.Namespace) -> int:
    if arguments.list:
        for title, names in zip(("Inputs", "Outputs"), devices.port_names(), strict=True):
            say(f"{title}:", *(f"  {name}" for name in names or ["(none)"]))
        return 0
    options = {name: getattr(arguments, name) for name in OPTIONS}
    port = Port(Setup(read_settings(arguments)).updated(options))
    stops: queue.SimpleQueue[None] = queue.SimpleQueue()
    with contextlib.closing(port):
        port.open(arguments.in_name, arguments.out_name)
        on_stop_signals(lambda: stops.put(None))  # so that the notes are ended first
        status = port.status()
        say(
            f'Listening on "{status.input}", playing on "{status.output}" '
            f"{port.setup.options['delay']:g} ms later. Ctrl-C stops."
        )
        _watch(port, stops)
        if port.failure:
            raise EspressivoError(port.failure)
    return 0


def _watch(port: Port, stops: queue.SimpleQueue[None]) -> None:
    """Say what is chosen, until the port has stopped."""
    said, told = "", set[str]()
    while (status := port.status()).running:
        chosen, *notices = status.summary.split("; ")
        news = [notice for notice in notices if notice not in told]  # they may come and go
        if news or chosen not in ("", said):
            said, told = chosen, told | set(news)
            say(f"Playing as {'; '.join([chosen, *news])}.")
        with contextlib.suppress(queue.Empty):
            stops.get(timeout=WATCH_SECONDS)
            port.stop()
        port.watch()
