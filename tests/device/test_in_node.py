"""Runs the node tests: the shipped device, wire by wire, against a real server."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from espressivo.doors.osc.install import install_device

SUITES = sorted(Path(__file__).parent.glob("*.test.js"))


@pytest.fixture(scope="module")
def node():
    path = shutil.which("node")
    version = subprocess.check_output([path, "--version"], text=True) if path else "v0"
    if int(version[1:].split(".")[0]) < 20:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("node 20 or later is not installed")
    return path


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    return tmp_path_factory.mktemp("User Library")


@pytest.fixture(scope="module")
def server_port(library, tmp_path_factory):
    """The server's user has installed the device in `library`."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ESPRESSIVO_HOME", str(tmp_path_factory.mktemp("user-folder")))
        install_device(library)
        environment = dict(os.environ)
    command = [sys.executable, "-m", "espressivo", "serve", "--port", "0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, text=True, env=environment, **pipes) as server:
        try:
            yield re.search(r"127\.0\.0\.1:(\d+)", server.stdout.readline())[1]
        finally:
            server.terminate()


@pytest.mark.parametrize("suite", SUITES, ids=lambda path: path.name)
def test_suite_passes(node, server_port, library, suite):
    run = subprocess.run(
        [node, "--test", "--test-reporter=tap", suite],
        env=os.environ
        | {"ESPRESSIVO_TEST_LIBRARY": str(library)}
        | {"ESPRESSIVO_TEST_PORT": server_port, "ESPRESSIVO_TEST_PYTHON": sys.executable},
        capture_output=True,
        encoding="utf-8",
        timeout=900,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert re.search(r"^# pass [1-9]\d*$", run.stdout, re.MULTILINE), run.stdout
