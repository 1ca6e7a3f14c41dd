"""MIDI, heard on a sampled piano and a General MIDI bank. It needs the `sound` extra."""

from espressivo.pages.sound.wav import wav_bytes

__all__ = ["wav_bytes"]
