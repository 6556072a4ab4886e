"""Tells which Greek code page some bytes are in, by which one gives Greek words."""

import re
from contextlib import suppress
from typing import Final

_CODE_PAGES: Final = ("cp1253", "iso-8859-7", "cp737")
_WORDS_PER_SLIP: Final = 10

_CAPITAL: Final = "[\u0386\u0388-\u03ab]"
_SMALL: Final = "[\u0390\u03ac-\u03ce]"
_WORD: Final = re.compile(r"\u2019?[^\W\d_]+")  # that apostrophe is a misread capital alpha
_GREEK: Final = re.compile(f"{_CAPITAL}+|{_CAPITAL}?{_SMALL}+")
_NEVER: Final = re.compile("ς.|...σ$|(?<![αεου])[ΐΰϊϋ]|[άέήίόύώ].*[άέήίόύώ]")
_STRAY: Final = re.compile(r"[^\w\x00-\x7f\xa0€£«»·°§…\u2013-\u2015\u2018\u2019\u201c\u201d]")
_NO_LETTERS: Final = re.compile(rb"[\x00-\x80\xa0]*")  # on Windows, the euro and a no-break space


def greek_text(raw: bytes) -> str | None:
    """None unless one reading is plainly Greek, and better than every other."""
    if _NO_LETTERS.fullmatch(raw):
        return raw.decode("cp1253")
    texts = set()
    for code_page in _CODE_PAGES:
        with suppress(UnicodeError):
            texts.add(raw.decode(code_page))
    slips = {text: count for text in texts if (count := _slips(text)) is not None}
    best = [text for text, count in slips.items() if count == min(slips.values())]
    return best[0] if len(best) == 1 else None


def _slips(text: str) -> int | None:
    """How many words and signs Greek would not have. None if it is not Greek at all."""
    words = [word for word in _WORD.findall(text) if not word.lstrip("\u2019").isascii()]
    good = [word for word in words if _GREEK.fullmatch(word) and not _NEVER.search(word)]
    slips = len(words) - len(good) + len(_STRAY.findall(text))
    plain = any(len(word) > 1 for word in good) and slips * _WORDS_PER_SLIP <= len(good)
    return slips if plain else None
