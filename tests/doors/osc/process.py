"""`espressivo serve` in a process of its own, on a free loopback port."""

import os
import re
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

ESPRESSIVO = [sys.executable, "-m", "espressivo"]


class Served(NamedTuple):
    process: subprocess.Popen
    port: int
    log: Path


def environment_of(checkout):
    """In which `ESPRESSIVO` runs another checkout's code and models. None is this one."""
    return checkout and os.environ | {"PYTHONPATH": str(Path(checkout, "server").resolve())}


@contextmanager
def served(checkout=None):
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "log"
        command = [*ESPRESSIVO, "serve", "--port", "0"]
        with (
            log.open("wb") as errors,
            subprocess.Popen(
                command,
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
                env=environment_of(checkout),
            ) as process,
        ):
            try:
                listening = re.search(r"127\.0\.0\.1:(\d+)", process.stdout.readline())
                assert listening, log.read_text()
                yield Served(process, int(listening[1]), log)
            finally:
                process.kill()
