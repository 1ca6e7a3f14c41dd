"""`espressivo serve`"""

import argparse
import logging
import math
import os
import signal
from contextlib import closing, suppress

from espressivo.commands.console import say
from espressivo.doors.osc.protocol import DEFAULT_HOST, DEFAULT_PORT
from espressivo.doors.osc.server import Server

LONGEST_IDLE_SECONDS = 7 * 24 * 3600

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--host",
        default=DEFAULT_HOST,
        help="The address to listen on. Default: %(default)s, which only this computer can reach.",
    )
    parser.add_argument(
        "--port",
        type=int,
        default=DEFAULT_PORT,
        help="The UDP port; 0 takes any free one. Default: %(default)s.",
    )
    parser.add_argument(
        "--idle-exit",
        type=_seconds,
        default=math.inf,
        metavar="SECONDS",
        help="Stop when no client has been heard for this long. Default: never.",
    )


def run(arguments: argparse.Namespace) -> int:
    with closing(Server(arguments.host, arguments.port)) as server:
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, lambda *_: server.stop())
        signal.set_wakeup_fd(server.bell.fileno())  # on Windows, a signal alone ends no wait
        host, port = server.address
        if not server.is_loopback:
            log.warning(
                "Warning: %s is open to the network, and OSC has no password. Anyone who can reach "
                "this computer can use the server. Leave out --host unless you trust the network.",
                host,
            )
        say(f"Espressivo is listening on {host}:{port}. Ctrl-C stops it.")
        server.run(arguments.idle_exit)
        signal.set_wakeup_fd(-1)
    log.info("Stopped.")
    if server.workers.busy:  # Python would wait for the take, which nobody will now receive
        os._exit(0)
    return 0


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) <= LONGEST_IDLE_SECONDS:
            return float(text)
    raise argparse.ArgumentTypeError(
        f"it takes seconds, above 0 and up to {LONGEST_IDLE_SECONDS}, not {text!r}"
    )
