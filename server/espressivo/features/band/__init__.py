"""Describes the parts of a band in numbers, for training and for playing alike."""
