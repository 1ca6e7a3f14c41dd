"""Renders one file, from its path to its outputs."""

from dataclasses import dataclass, field
from pathlib import Path

from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.doors.midi import report
from espressivo.doors.midi.arrangement import Brief, arrange
from espressivo.doors.midi.batch import WAV_ENDING, Job
from espressivo.doors.midi.selection import Selection
from espressivo.doors.midi.song import Song, read_song
from espressivo.doors.midi.take import Take, perform_song
from espressivo.doors.midi.wrappers import Riff
from espressivo.errors import EspressivoError, SettingError
from espressivo.storage import write_whole


@dataclass(frozen=True)
class Outcome:
    note_count: int = 0
    summary: str = ""
    description: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    error: str | None = None


@dataclass(frozen=True, kw_only=True)
class Renderer:
    """What one command asks for every file."""

    settings: Settings
    selection: Selection
    tempo: float | None
    like: Score | None
    replace_pedal: bool
    soundfont: Path | None
    plot: Path | None
    verbose: bool
    dry_run: bool

    def __call__(self, job: Job) -> Outcome:
        """A fault in one file must not stop the rest. A wrong setting is wrong for all of them."""
        try:
            return self._render(job)
        except SettingError:
            raise
        except EspressivoError as error:
            return Outcome(error=str(error))
        except Exception as error:
            return Outcome(error=f"{job.source}: Espressivo itself failed, with {error!r}")

    def _render(self, job: Job) -> Outcome:
        song = read_song(job.source, tempo=self.tempo, selection=self.selection)
        settings, replace_pedal = self.settings, self.replace_pedal
        if self.dry_run:
            summary = ""
            arranged = arrange(song, Brief.of(settings, replace_pedal=replace_pedal))
        else:
            take = perform_song(song, settings, like=self.like, replace_pedal=replace_pedal)
            summary, arranged = take.performance.summary, take.arranged
            for path, data in self._outputs(job, song, take).items():
                write_whole(path, data)
        return Outcome(
            song.note_count,
            summary if song.note_count else "",
            report.describe(song, arranged, settings) if self.verbose else [],
            report.notices(song, arranged, tempo=self.tempo) + self._left_out(job, song),
        )

    def _left_out(self, job: Job, song: Song) -> list[str]:
        patterns = sum(bool(piece.parts) for piece in song.pieces)
        is_sound = job.target and job.target.suffix.lower() == WAV_ENDING
        if patterns < 2 or not (self.plot or is_sound):
            return []
        return [f"a picture or a sound has one of its {patterns} patterns; --tracks chooses it"]

    def _outputs(self, job: Job, song: Song, take: Take) -> dict[Path, bytes]:
        """All are made before any is written. Sound and pictures are extras, imported late."""
        outputs = {}
        if self.plot:
            from espressivo.pages.picture import png_bytes

            outputs[self.plot] = png_bytes(take.performance)
        if job.target:
            outputs[job.target] = self._music(job.source, job.target, song, take)
        return outputs

    def _music(self, source: Path, target: Path, song: Song, take: Take) -> bytes:
        ending = target.suffix.lower()
        if ending == WAV_ENDING:
            from espressivo.pages.sound import wav_bytes

            return wav_bytes(
                take.main_midi,
                soundfont=self.soundfont,
                written=take.performance.score,
                controllers=take.performance.controllers,
            )
        if ending == source.suffix.lower():
            return song.riff.wrap(take.midi) if song.riff else take.midi
        return (song.riff or Riff()).wrap(take.midi) if ending == ".rmi" else take.midi
