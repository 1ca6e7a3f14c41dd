"""Trains `band` on the Lakh MIDI Dataset."""
