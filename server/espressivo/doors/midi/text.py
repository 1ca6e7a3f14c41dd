"""Reads names. A MIDI file does not say how its text is encoded."""

import codecs
import re
from contextlib import suppress

LONGEST_NAME = 60  # characters
_MOST_BYTES = 1_000

# Much Western text is valid Shift JIS too: "Chœur" and "Violão" each seem to hold one kanji. So
# each character gets a letter for its kind, and the text is Japanese if those match.
_WESTERN_LEADS = "…ŠŒŽ\u2018\u2019“”•\u2013—™šœž".encode("cp1252")
_JAPANESE = re.compile("J|jj|hhh|(?<!a)(j|hh)(?!a)")


def read_name(data: bytes) -> str:
    """From UTF-8, Shift JIS or Latin-1, as one line without control characters."""
    words = ("".join(filter(str.isprintable, word)) for word in _decode(data).split())
    return " ".join(filter(None, words))[:LONGEST_NAME].rstrip()


def _decode(data: bytes) -> str:
    """Programs cut a long name at any byte, so half a character at the end is let pass."""
    data = data[:_MOST_BYTES].rstrip(b"\0")
    with suppress(UnicodeDecodeError):
        text = codecs.getincrementaldecoder("utf-8")().decode(data)
        if data.isascii() or not text.isascii():
            return text
    with suppress(UnicodeError):
        text = codecs.getincrementaldecoder("cp932")().decode(data)
        if _JAPANESE.search("".join(map(_kind, text))):
            return text
    return data.decode("cp1252", "ignore")  # Latin-1, as Windows fills it out


def _kind(character: str) -> str:
    """J: surely Japanese. j: likely. h: half-width kana. a: an ASCII letter."""
    lead, *trail = character.encode("cp932")
    if trail and lead < 0xA0:
        return "j" if lead in _WESTERN_LEADS else "J"
    if not trail and 0xA6 <= lead <= 0xDF:
        return "h"
    return "a" if character.isascii() and character.isalpha() else "."
