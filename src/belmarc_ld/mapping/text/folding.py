"""Folds text in the one way that the search index and queries share.

Releases store folded text, so any change to what `fold` returns needs a new VERSION.
"""

import re
import unicodedata

from belmarc_ld.mapping.text.normalising import id_key, plain

VERSION = 2

# The primes are how romanisations write the soft and hard signs.
_APOSTROPHES = "'’ʼ‘`´ʻʽ′ʹʺ＇"
_LETTERS = {
    "й": "й",  # a letter of its own, although Unicode decomposes it as it does ё and ў
    "ъ": "",  # Belarusian has an apostrophe in its place, as old Russian typing did
    "ґ": "г",
    "ł": "l",
    "ø": "o",
    "đ": "d",
    "ð": "d",
    "ħ": "h",
    "ı": "i",
    "æ": "ae",
    "œ": "oe",
    "þ": "th",
    "·": "",  # BGN/PCGN puts it between letters that are no digraph
    "№": " ",
    "™": " ",
    **dict.fromkeys(_APOSTROPHES, ""),
}
# In lower case, so it also has the pairs that look alike only as capitals.
_LATIN_TWINS, _CYRILLIC_TWINS = "abcehikmoptxy", "авсенікмортху"
_TO_CYRILLIC = str.maketrans(_LATIN_TWINS, _CYRILLIC_TWINS)
_TO_LATIN = str.maketrans(_CYRILLIC_TWINS, _LATIN_TWINS)
# In both cases, since Ν passes for N but ν for v. The last three pass only for Cyrillic letters.
_GREEK_TWINS, _TWINS_OF_GREEK = "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧαικνορυχΓΠΦ", "ABEZHIKMNOPTYXaikvopuxГПФ"
_FROM_GREEK = str.maketrans(_GREEK_TWINS, _TWINS_OF_GREEK)
_TO_GREEK = str.maketrans(_TWINS_OF_GREEK + "АВЕНІКМОРТХаікорх", _GREEK_TWINS + "ΑΒΕΗΙΚΜΟΡΤΧαικορχ")
_GREEK = re.compile("[Ά-ώ]")
_WORD = re.compile(r"(?:[^\W\d_][\u0300-\u036f]*)+")
_LATIN = re.compile("[a-z]").search
_CYRILLIC = re.compile("[\u0400-\u04ff]").search
_ELISION = re.compile(rf"(?<=[A-Za-z])[{_APOSTROPHES}](\w{{2,}})")
_LAST_PART = re.compile(r"(?<=[\W_])[^\W\d_]*\d[^\W_]*$")


class _Folding(dict[int, str]):
    """Maps each character to what it becomes, and is filled as they are met."""

    def __missing__(self, point: int) -> str:
        character = chr(point)
        simpler = unicodedata.normalize("NFKD", character.casefold())
        category = unicodedata.category(character)
        if character.casefold() in _LETTERS:
            folded = _LETTERS[character.casefold()]
        elif simpler != character:
            folded = simpler.translate(self)
        elif category[0] in "LN" or category == "Mc":
            folded = character
        elif category[0] == "M" or category == "Cf":
            folded = ""
        else:
            folded = " " if plain(character) or character.isspace() else ""
        if point < 0x3000:  # so that queries cannot fill memory with all of Unicode
            self[point] = folded
        return folded


_FOLDING = _Folding()


def fold(text: str) -> str:
    """Gives the words of a text, one space apart, without what people type in several ways."""
    if _GREEK.search(text):
        text = _WORD.sub(_greek_or_not, unicodedata.normalize("NFD", text))
    folded = unicodedata.normalize("NFC", text).translate(_FOLDING)
    if _LATIN(folded) and _CYRILLIC(folded):
        return " ".join(map(_in_one_script, folded.split()))
    return " ".join(folded.split())


def _greek_or_not(match: re.Match[str]) -> str:
    """Makes a word's look-alike letters Greek if most of its letters are, and else not Greek."""
    word = match[0]
    is_greek = 2 * len(_GREEK.findall(word)) >= sum(map(str.isalpha, word))
    return word.translate(_TO_GREEK if is_greek else _FROM_GREEK)


def _in_one_script(word: str) -> str:
    """Makes a word Cyrillic if look-alikes allow it, or else Latin if they allow that.

    A Latin word is left alone, but a lone letter or a numeral (I, XIX) is typed either way.
    """
    if word.isascii() and len(word) > 1 and word.strip("ix"):
        return word
    if not _LATIN(cyrillic := word.translate(_TO_CYRILLIC)):
        return cyrillic
    return word if _CYRILLIC(latin := word.translate(_TO_LATIN)) else latin


def twin(word: str) -> str:
    """Gives a folded word in the other script if it looks the same there (XIX, СССР), or ""."""
    if not _LATIN(cyrillic := word.translate(_TO_CYRILLIC)) and cyrillic != word:
        return cyrillic
    latin = word.translate(_TO_LATIN)
    return latin if latin != word and not _CYRILLIC(latin) else ""


def after_elisions(text: str) -> str:
    """Gives the words that folding joins to an elided one: "alembert" of "d'Alembert"."""
    found = _ELISION.findall(text) if _LATIN(text) or text.isascii() else ()
    return fold(" ".join(found)) if found else ""


def lower_case(text: str) -> str:
    """Lowers the case letter for letter, so that a part of a text lowers as it does within it."""
    return text.replace("İ", "i").lower().replace("ς", "σ")


def fold_id(identifier: str) -> str:
    """Folds an id, so that case, spaces and look-alike letters do not count."""
    return id_key(plain(identifier)).lower()


def id_number(identifier: str) -> str:
    """Gives what cataloguers quote of a long id, folded: "ar2677" of "BY-NLB-ar2677", or ""."""
    found = _LAST_PART.search(fold_id(identifier))
    return found[0] if found else ""
