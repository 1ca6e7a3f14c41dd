"""Turns a Score into a Performance. Every musical decision outside a model is made here.

`plan` decides what each part is, which model plays and how strictly. `performing` carries it out.
"""

from espressivo.engine.idle import idle_settings
from espressivo.engine.performing import express, finish, perform, play
from espressivo.engine.plan import (
    Host,
    Plan,
    cast,
    check,
    lock_on,
    make_plan,
    planned_by,
    sliders_of,
)

__all__ = [
    "Host",
    "Plan",
    "cast",
    "check",
    "express",
    "finish",
    "idle_settings",
    "lock_on",
    "make_plan",
    "perform",
    "planned_by",
    "play",
    "sliders_of",
]
