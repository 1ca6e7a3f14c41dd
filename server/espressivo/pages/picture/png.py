"""The picture, drawn by matplotlib. It needs the `plot` extra."""

import io
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from espressivo.core.performance import Performance
from espressivo.core.units import MAX_VELOCITY, PEDAL_FULL, Bools, Ints
from espressivo.errors import EspressivoError
from espressivo.pages.kit import NO_DRUM
from espressivo.pages.picture.layout import Curve, Notes, Picture, Sheet, picture_of, sheet_of
from espressivo.pages.theme import colours

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.cm import ScalarMappable

INSTALL = 'a plot needs matplotlib. In Espressivo\'s folder, run: pip install ".[plot]"'
BLACK_KEYS = (1, 3, 6, 8, 10)
MOST_BAR_NUMBERS = 24
TIMING_REACH_MS = 40


class _Scene(NamedTuple):
    sheet: Sheet
    picture: Picture
    scale: "ScalarMappable"
    ink: dict[str, str]


def png_bytes(performance: Performance) -> bytes:
    """A piano roll coloured by velocity, over lanes for dynamics, time, swells and pedal."""
    try:
        from matplotlib.cm import ScalarMappable
        from matplotlib.colors import LinearSegmentedColormap, Normalize
        from matplotlib.figure import Figure
    except ImportError:
        raise EspressivoError(INSTALL) from None
    sheet, picture, ink = sheet_of(performance.score), picture_of(performance), colours()
    ramp = [colour for name, colour in ink.items() if name.startswith("velocity-")]
    scale = ScalarMappable(
        Normalize(*sheet.velocity_range), LinearSegmentedColormap.from_list("velocity", ramp)
    )
    figure = Figure((14, 8), dpi=120, facecolor=ink["ground"], layout="constrained")
    has_keys = not sheet.drum_names or bool((sheet.drum == NO_DRUM).any())
    wanted = [  # the title, the height and the painter
        ("", 9 * has_keys, _keys),
        ("", min(0.4 * len(sheet.drum_names), 4) if has_keys else 6, _kit),
        ("Dynamics", 2, _dynamics),
        ("Tempo", 2, _tempo) if picture.has_rubato else ("ms late", 2, _timing),
        ("Swell", 1.5 * bool(picture.swells), _swells),
        ("Pedal", 1 * has_keys, _pedal),
    ]
    titles, heights, painters = zip(*(lane for lane in wanted if lane[1]), strict=True)
    lanes = figure.subplots(len(titles), sharex=True, height_ratios=heights)
    for axes, title, paint in zip(lanes, titles, painters, strict=True):
        _dress(axes, title, sheet, ink)
        paint(axes, _Scene(sheet, picture, scale, ink))
    lanes[-1].set_xlabel("Bar", color=ink["muted"])
    legend = figure.colorbar(scale, ax=lanes[0], fraction=0.012, pad=0.008, aspect=30)
    legend.set_label("Velocity", color=ink["muted"])
    legend.ax.tick_params(colors=ink["muted"], length=0, labelsize=9)
    data = io.BytesIO()
    figure.savefig(data, format="png")
    return data.getvalue()


def _dress(axes: "Axes", title: str, sheet: Sheet, ink: dict[str, str]) -> None:
    bars = len(sheet.bar_lines) - 1
    numbered = np.arange(0, bars, 2 ** max(0, int(np.ceil(np.log2(bars / MOST_BAR_NUMBERS)))))
    axes.set_xticks(sheet.bar_lines[numbered], [str(bar + 1) for bar in numbered])
    axes.set(facecolor=ink["well"], xlim=sheet.bar_lines[[0, -1]], axisbelow=True)
    axes.set_ylabel(title, color=ink["text"])
    axes.grid(axis="x", color=ink["line"])
    axes.tick_params(colors=ink["muted"], length=0, labelsize=9)
    axes.spines[:].set_visible(False)


def _keys(axes: "Axes", scene: _Scene) -> None:
    sheet = scene.sheet
    low, high = sheet.pitch_range
    keys = range(low, high + 1)
    _notes(axes, scene, sheet.written.pitch, sheet.drum == NO_DRUM, hits=False)
    _rows(axes, scene, keys, [key for key in keys if key % 12 not in BLACK_KEYS])
    octaves = [key for key in keys if key % 12 == 0]
    axes.set_yticks(octaves, [f"C{key // 12 - 2}" for key in octaves])  # as in Live and Logic


def _kit(axes: "Axes", scene: _Scene) -> None:
    rows = range(len(scene.sheet.drum_names))
    _notes(axes, scene, scene.sheet.drum, scene.sheet.drum != NO_DRUM, hits=True)
    _rows(axes, scene, rows, list(rows[::2]))
    axes.set_yticks(rows, scene.sheet.drum_names)


def _rows(axes: "Axes", scene: _Scene, rows: range, light: list[int]) -> None:
    for row in light:
        axes.axhspan(row - 0.5, row + 0.5, color=scene.ink["ground"], linewidth=0, zorder=0)
    axes.set_ylim(rows[0] - 0.5, rows[-1] + 0.5)


def _notes(axes: "Axes", scene: _Scene, row: Ints, shown: Bools, *, hits: bool) -> None:
    """A hit is as tall as it is strong."""
    from matplotlib.collections import PolyCollection

    def boxes(notes: Notes, half_height: float) -> list[np.ndarray]:
        x = np.stack([notes.onset, notes.release, notes.release, notes.onset], axis=1)
        share = notes.velocity[:, None] / MAX_VELOCITY if hits else 1
        y = row[:, None] + half_height * (np.array([0, 0, 2, 2]) * share - 1)
        return list(np.stack([x, y], axis=2)[shown])

    sheet, picture, scale, ink = scene
    outlines = PolyCollection(boxes(sheet.written, 0.5), linewidths=0.4, alpha=0.6)
    outlines.set(facecolor="none", edgecolor=ink["muted"])
    axes.add_collection(outlines)
    fills = scale.to_rgba(picture.played.velocity[shown])
    axes.add_collection(PolyCollection(boxes(picture.played, 0.38), facecolors=fills))


def _dynamics(axes: "Axes", scene: _Scene) -> None:
    _, picture, scale, ink = scene
    notes = picture.played
    axes.scatter(notes.onset, notes.velocity, 5, scale.to_rgba(notes.velocity), linewidths=0)
    axes.plot(picture.dynamics.quarters, picture.dynamics.value, color=ink["text"], linewidth=0.8)


def _tempo(axes: "Axes", scene: _Scene) -> None:
    sheet, picture, _, ink = scene
    written, played = _steps(sheet.tempo, sheet), _steps(picture.tempo, sheet)
    axes.step(*written, where="post", color=ink["muted"], linewidth=0.7, linestyle=":")
    axes.step(*played, where="post", color=ink["tempo"], linewidth=1.2)


def _timing(axes: "Axes", scene: _Scene) -> None:
    _, picture, scale, ink = scene
    colours = scale.to_rgba(picture.played.velocity)
    axes.axhline(0, color=ink["muted"], linewidth=0.7, linestyle=":")
    axes.scatter(picture.played.onset, picture.late_ms, 5, colours, linewidths=0)
    reach = 1.1 * np.abs(picture.late_ms).max(initial=TIMING_REACH_MS)
    axes.set_ylim(-reach, reach)


def _swells(axes: "Axes", scene: _Scene) -> None:
    for curve in scene.picture.swells.values():
        axes.step(*_steps(curve, scene.sheet), where="post", linewidth=1.2)


def _pedal(axes: "Axes", scene: _Scene) -> None:
    sheet, picture, _, ink = scene
    axes.fill_between(*_steps(picture.pedal, sheet), step="post", color=ink["pedal"], linewidth=0)
    axes.set(ylim=(0, PEDAL_FULL * 1.15), yticks=[])


def _steps(curve: Curve, sheet: Sheet) -> tuple[np.ndarray, np.ndarray]:
    """The curve, with its last step drawn out to the end."""
    if not len(curve.value):
        return curve.quarters, curve.value
    end = max(sheet.bar_lines[-1], curve.quarters[-1])
    return np.append(curve.quarters, end), np.append(curve.value, curve.value[-1])
