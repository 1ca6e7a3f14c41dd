"""Cuts a track's name into the pieces that the part classifier has weights for."""

import re
import unicodedata

MOST_CHARACTERS = 120  # of a name and an instrument's name together
RUN_LENGTHS = 3, 4, 5  # of letters, with a mark at each end of the word

# "LeadSynth2" is two words. A number counts from three digits: "808" says something, and "3" not.
_WORDS = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*|[1-9]\d\d+")
_ACCENTS = re.compile("[\u0300-\u036f]")  # not the marks of kana, which tell a pad from a hat


def name_words(name: str) -> list[str]:
    """In lower case, without accents."""
    letters = unicodedata.normalize("NFKD", name[:MOST_CHARACTERS])
    plain = unicodedata.normalize("NFC", _ACCENTS.sub("", letters))
    return [word.casefold() for word in _WORDS.findall(plain)]


def name_tokens(name: str) -> set[str]:
    """Its words, pairs of words, and runs of letters, which find the "pad" of "Warmpad"."""
    words = name_words(name)
    tokens = {f"{first} {second}" for first, second in zip(words, [*words[1:], "$"], strict=False)}
    for word in words:
        marked = f"<{word}>"
        tokens.add(marked)
        if not word.isdigit():
            lengths = RUN_LENGTHS if word.isascii() else (1, 2, *RUN_LENGTHS)  # 鼓 is a word
            tokens |= {marked[i : i + n] for n in lengths for i in range(len(marked) - n + 1)}
    return tokens - {"<", ">"}
