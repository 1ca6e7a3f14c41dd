"""Uses the compare page as a person would."""

from pathlib import Path

import numpy as np

from espressivo.cli import main
from espressivo.pages.web import static_routes
from tests.pages.browser import wait_until

HERE = Path(__file__).parent


def visit(page, server, *, listening=False):
    """With `listening`, `hear` has all that goes to the speakers."""
    server.routes |= static_routes(HERE)
    page.add_init_script(f"window.listening = {int(listening)};")
    page.add_init_script(path=HERE / "spy.js")
    page.goto(server.url)
    opened(page)


def opened(page):
    wait_until(page, "!document.getElementById('save-mid').disabled")
    settle(page)


def reload(page):
    page.reload()
    opened(page)


def settle(page):
    """Wait until every take has come, and is painted."""
    wait_until(page, "!document.getElementById('busy').textContent")
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def picture(page):
    settle(page)
    return page.evaluate("document.getElementById('roll').toDataURL()")


def choose_file(page, data, name="song.mid", *, field="#song-file"):
    page.set_input_files(field, {"name": name, "mimeType": "audio/midi", "buffer": data})
    settle(page)


def drop(page, files, *, on="#stage"):
    """`files` has the bytes of each, by name."""
    transfer = page.evaluate_handle(
        """files => {
          const transfer = new DataTransfer();
          for (const [name, bytes] of files) {
            transfer.items.add(new File([new Uint8Array(bytes)], name));
          }
          return transfer;
        }""",
        [[name, list(data)] for name, data in files.items()],
    )
    page.dispatch_event(on, "drop", {"dataTransfer": transfer})
    settle(page)


def choose_song(page, name):
    page.select_option("#song", label=name)
    settle(page)


def songs(page):
    return page.locator("#song option").all_text_contents()


def chosen(page):
    return page.inner_text("#versions label:has(:checked) b")


def slider(page, name):
    return page.get_by_role("slider", name=name, exact=True)


def menu(page, name):
    return page.get_by_role("combobox", name=name, exact=True)


def rendered(folder, midi, *words, ending="mid"):
    """What `espressivo render` writes."""
    source, target = folder / "source.mid", folder / f"take.{ending}"
    source.write_bytes(midi)
    target.unlink(missing_ok=True)
    assert main(["render", str(source), "-o", str(target), *map(str, words)]) == 0
    return target.read_bytes()


def saved(page, button):
    """The name and the bytes of a download."""
    settle(page)
    with page.expect_download() as download:
        page.get_by_role("button", name=button).click()
    return download.value.suggested_filename, Path(download.value.path()).read_bytes()


def run(page, index):
    """Wait for the sound to start for the first, second... time."""
    return wait_until(page, f"spy.runs[{index}]")


def hear(page, start, end):
    """The peak and the power of each block between two times on the audio clock."""
    wait_until(page, f"spy.blocks.at(-1)?.[0] > {end}")
    time, peak, power = np.array(page.evaluate("spy.blocks")).T
    return peak[(time >= start) & (time < end)], power[(time >= start) & (time < end)]
