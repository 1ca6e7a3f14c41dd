"""Trains the classifier that tells what kind of part a track is."""
