"""The app's OSC server, which gives way to one that is running already."""

from contextlib import ExitStack
from typing import Any

from espressivo.doors.osc.client import ask_status
from espressivo.doors.osc.install import recorded_port
from espressivo.doors.osc.protocol import DEFAULT_PORT
from espressivo.doors.osc.server import PortInUseError, serving


class OscService:
    """The Live device starts a server when it finds none, so it may have been first."""

    def __init__(self, port: int) -> None:
        self.port = port
        self.lasting_port = port or None  # 0 is another port at each launch
        self.is_ours = False
        self._stack = ExitStack()

    def claim(self) -> None:
        """Serve, if the port is free. Call it again and again, to take over when it is."""
        if self.is_ours:
            return
        try:
            self.port = self._stack.enter_context(serving(self.port)).address[1]
        except PortInUseError:
            return
        self.is_ours = True

    def close(self) -> None:
        self._stack.close()

    def status(self) -> dict[str, Any]:
        """`owner` is this app, another Espressivo, or a stranger that does not answer."""
        answer = ask_status(self.port)
        return {
            "port": self.port,
            "default_port": DEFAULT_PORT,
            "device_port": recorded_port(),
            "owner": "app" if self.is_ours else "other" if answer else "stranger",
            "last": answer.last if answer else "",
            "seconds_ago": answer.seconds_ago if answer else 0,
        }
