"""Makes sort keys as releases of format 1 have them, so that their alphabets can be searched."""

import re
import unicodedata

from belmarc_ld.mapping.text.collation import DIGITS, OTHER_SCRIPTS
from belmarc_ld.mapping.text.normalising import APOSTROPHES

_ALPHABET = "абвгґдеёєжзиіїйклмнопрстуўфхцчшщъыьэюя"
_FIRST_LETTER = ord(":")  # after the digits; the alphabet ends before the Latin "a"
_NUMBER = re.compile(r"\d+")
_STROKED = {"ł": "l", "ø": "o", "đ": "d", "æ": "ae", "œ": "oe"}


class _SortTable(dict[int, str]):
    """Maps letters to characters whose order is the filing order. It fills as they are met."""

    def __missing__(self, point: int) -> str:
        character = chr(point)
        base = unicodedata.normalize("NFD", character)[0]
        if character in APOSTROPHES or unicodedata.combining(character):
            filed = ""
        elif base != character:
            filed = self[ord(base)]
        else:
            filed = _STROKED.get(character, character) if character.isalnum() else " "
        self[point] = filed
        return filed


_SORT = _SortTable({ord(letter): chr(_FIRST_LETTER + n) for n, letter in enumerate(_ALPHABET)})
# Russian dictionaries file ё with е; in Belarusian it is a letter of its own.
_SORT_RUSSIAN = _SortTable({**_SORT, ord("ё"): _SORT[ord("е")]})


def format1_key(filing_form: str, language: str) -> str:
    """Makes a key that files word by word: numbers by value, then Cyrillic, then Latin."""
    table = _SORT_RUSSIAN if language.partition("-")[0] == "ru" else _SORT
    key = " ".join(filing_form.lower().translate(table).split())
    return _NUMBER.sub(lambda digits: digits[0].zfill(8), key)


def format1_initial(owner: str) -> str:
    """Names the initial of a stored list, whose owner is the first character of its keys."""
    if sign := {"0": DIGITS, "{": OTHER_SCRIPTS}.get(owner):
        return sign
    position = ord(owner) - _FIRST_LETTER
    return (_ALPHABET[position] if position < len(_ALPHABET) else owner).upper()
