"""`espressivo app`: the OSC server, the MIDI port and the page, in one process."""

import argparse
import webbrowser
from contextlib import closing

from espressivo.app import login
from espressivo.app.instance import Instance
from espressivo.app.preferences import preferences_path
from espressivo.app.routes import AppPage
from espressivo.app.state import App
from espressivo.app.takeover import ask_to_give_way
from espressivo.commands.compare import optional_piano
from espressivo.commands.console import on_stop_signals, say
from espressivo.doors.midi.limits import MAX_BYTES
from espressivo.doors.osc.install import own_command
from espressivo.doors.osc.protocol import DEFAULT_PORT
from espressivo.pages.web import PageServer, add_page_flags
from espressivo.storage import user_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_page_flags(parser)
    parser.add_argument(
        "--osc-port",
        type=int,
        metavar="N",
        help=f"The UDP port for the Live device; 0 takes any free one. Default: {DEFAULT_PORT}.",
    )


def run(arguments: argparse.Namespace) -> int:
    with closing(Instance(user_folder() / "app.lock")) as instance:
        if url := instance.claim():
            if not ask_to_give_way(url, page_port=arguments.port, osc_port=arguments.osc_port):
                say(f"Espressivo is running already. The page is at {url}")
                if not arguments.no_browser:
                    webbrowser.open(url)
                return 0
            instance.succeed(url)
        osc_port = DEFAULT_PORT if arguments.osc_port is None else arguments.osc_port
        _run_app(instance, arguments.port, osc_port, open_browser=not arguments.no_browser)
    return 0


def _run_app(instance: Instance, page_port: int, osc_port: int, *, open_browser: bool) -> None:
    with closing(App(preferences_path(), osc_port)) as app:
        page = AppPage(app, optional_piano(None), _login_command(page_port, osc_port))
        server = PageServer(page.routes(), port=page_port, max_body_bytes=MAX_BYTES)
        with app.main_thread.claimed(), server.in_background():
            on_stop_signals(app.quit)
            app.start()
            instance.publish(server.url)
            server.show(open_browser=open_browser)
            say(*_about_the_server(app))
            app.run()
            instance.publish("")


def _about_the_server(app: App) -> list[str]:
    status = app.osc.status()
    owner = {
        "app": "The server for the Live device is listening on port {port}.",
        "other": "A server is running already on port {port}. The app takes over when it stops.",
        "stranger": "Another program has port {port}. The app will serve there once it is free.",
    }[status["owner"]]
    lines = [owner]
    if status["port"] != status["device_port"]:
        lines += [
            "The device uses port {device_port}. Install it again, and set its Port to {port}."
        ]
    return [line.format(**status) for line in lines]


def _login_command(page_port: int, osc_port: int) -> list[str]:
    ports = ["--port", str(page_port)] if page_port else []
    if osc_port != DEFAULT_PORT:
        ports += ["--osc-port", str(osc_port)]
    return [*own_command(), *login.WORDS, *ports]
