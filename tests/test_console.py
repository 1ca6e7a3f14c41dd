"""No command needs a console, and no name that one prints can act on a terminal."""

import os
import subprocess
import sys

import pytest

from espressivo.commands.console import say, warn
from tests.pages.sound.listening import midi_of

WITHOUT_CONSOLE = """
import sys
sys.stdin = sys.stdout = sys.stderr = None
from espressivo.doors.midi import workers
workers.TICK_SECONDS = 0.001  # so that any work is long enough for a progress bar
from espressivo.cli import main
sys.exit(main())
"""


@pytest.mark.parametrize(
    ("words", "status", "logged"),
    [
        ("render in.mid -o out.mid --verbose", 0, "Rendered 1 file"),
        ("render absent.mid -o out.mid", 1, "absent.mid"),
        ("render --no-such-flag", 2, "usage:"),
    ],
)
def test_what_a_command_would_print_goes_to_the_log(tmp_path, words, status, logged):
    (tmp_path / "in.mid").write_bytes(midi_of([(60 + i, i / 4, 0.25, 64) for i in range(8)]))
    command = [sys.executable, "-c", WITHOUT_CONSOLE, *words.split()]
    environment = os.environ | {"ESPRESSIVO_HOME": str(tmp_path / "home")}
    assert subprocess.run(command, cwd=tmp_path, env=environment, timeout=120).returncode == status
    assert logged in (tmp_path / "home" / "espressivo.log").read_text()
    assert (tmp_path / "out.mid").exists() == (status == 0)


def test_control_characters_are_spelled_out_and_all_other_text_is_kept(capsys):
    say("a\x1b[2Jb\nc\x9b\u202e", "ギター\u3000é\xa0")
    warn("\a")
    assert capsys.readouterr() == ("a\\x1b[2Jb\\nc\\x9b\\u202e\nギター\u3000é\xa0\n", "\\x07\n")
