"""The built app's entry point: with no arguments it opens the app, and with any it is the CLI."""

import contextlib
import ctypes
import multiprocessing
import os
import subprocess
import sys
import webbrowser

FROM_DOUBLE_CLICK = "--from-double-click"


def launch(words: list[str]) -> int:
    if not words and sys.platform == "darwin":
        # macOS starts no app that it sees running, so a second double click would do nothing.
        subprocess.Popen([sys.executable, FROM_DOUBLE_CLICK], start_new_session=True)
        return 0

    from espressivo.cli import main
    from espressivo.commands.console import log_path, prepare_streams

    if words not in ([], [FROM_DOUBLE_CLICK]):
        return main(words)
    prepare_streams(to_log=not (sys.stdout and sys.stdout.isatty()))
    status = 1
    try:
        status = main(["app"])
    except Exception:
        sys.excepthook(*sys.exc_info())
    if status == 1 and not sys.stdout.isatty():  # the log is the only place that says why
        webbrowser.open(log_path().as_uri())
    return status


class WindowsBrowser(webbrowser.BaseBrowser):
    """The user's browser, started without our folder in its search for libraries."""

    def open(self, url: str, new: int = 0, autoraise: bool = True) -> bool:
        if sys.platform == "win32":
            ours, kernel = getattr(sys, "_MEIPASS", None), ctypes.WinDLL("kernel32")
            if ours:
                os.add_dll_directory(ours)  # for our other threads meanwhile; no child inherits it
            kernel.SetDllDirectoryW(None)
            try:
                with contextlib.suppress(OSError):
                    os.startfile(url)
                    return True
            finally:
                kernel.SetDllDirectoryW(ours)
        return False


def leave_the_environment_as_found() -> None:
    """PyInstaller points the system at our libraries, which would break the browser."""
    os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"  # so that a child of ours sets them up again
    if sys.platform == "linux":
        os.environ.pop("LD_LIBRARY_PATH", None)
        if found := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
            os.environ["LD_LIBRARY_PATH"] = found
    elif sys.platform == "win32":
        webbrowser.register("windows-apart", None, WindowsBrowser(), preferred=True)


if __name__ == "__main__":
    multiprocessing.freeze_support()  # a worker of `render` runs here, and does not return
    leave_the_environment_as_found()
    sys.exit(launch(sys.argv[1:]))
