"""Turns ISO 639-2 codes and the letters of a heading into BCP 47 tags."""

import re
import unicodedata
from collections import Counter
from functools import cache, lru_cache

from babel.core import get_global

# The first word of a letter's Unicode name, to ISO 15924.
_SCRIPT_BY_NAME = {
    "LATIN": "Latn",
    "CYRILLIC": "Cyrl",
    "GREEK": "Grek",
    "ARABIC": "Arab",
    "HEBREW": "Hebr",
    "ARMENIAN": "Armn",
    "GEORGIAN": "Geor",
    "DEVANAGARI": "Deva",
    "BENGALI": "Beng",
    "TAMIL": "Taml",
    "THAI": "Thai",
    "TIBETAN": "Tibt",
    "ETHIOPIC": "Ethi",
    "CJK": "Hani",
    "HIRAGANA": "Kana",
    "KATAKANA": "Kana",
    "HANGUL": "Hang",
}
_WRITTEN_WITH = {
    "Hans": ("Hani",),
    "Hant": ("Hani",),
    "Jpan": ("Jpan", "Hani", "Kana"),
    "Kore": ("Kore", "Hang", "Hani"),
}
_ALL_CYRILLIC = re.compile(r"[ -@«“]*+[\u0400-\u0481][\u0400-\u0481 -@«»“”’–—]*+").fullmatch
_ROMAN_NUMERAL = re.compile(r"\b[IVXLCDM]+\b")
_NO_LANGUAGE = ("und", "zxx")
_WITHDRAWN = {"scc": "sr", "scr": "hr", "mol": "ro"}  # codes that older records still have

# Any language may be romanised. These have also been written in another script than their usual.
_OTHER_SCRIPTS = {
    "Cyrl": {"az", "bs", "crh", "ku", "ro", "tk", "uz"},
    "Arab": {"az", "be", "crh", "kk", "ku", "ky", "ms", "pa", "tg", "tr", "tt", "uz"},
    "Hani": {"vi"},
}


@lru_cache(maxsize=4096)
def language_tag(code: str) -> str | None:
    """Gives the shortest tag for an ISO 639-2 code: empty for no language, None if unknown."""
    import iso639  # reads its tables on import

    code = code.lower()
    if code in _WITHDRAWN:
        return _WITHDRAWN[code]
    if not iso639.is_language(code, ("pt2b", "pt2t")):
        return code if re.fullmatch("q[a-t][a-z]", code) else None  # reserved for local use
    return "" if code in _NO_LANGUAGE else iso639.Lang(code).pt1 or code


def label_language(language: str, name: str, *, stated: bool = True, declared: str = "") -> str:
    """Gives the tag of a label, with a script where its name is not in the language's usual one.

    Qualifiers are in the language of cataloguing, so only what stands before a comma or bracket
    counts, and the `declared` script only if there are no letters. A language that the field has
    not `stated` itself, and that is never written in that script, gives way to "und".
    """
    usual = _usual_scripts(language)
    if not usual or (usual == ("Cyrl",) and _ALL_CYRILLIC(name)):
        return language
    script = script_of_name(name) or declared
    if not script or script in usual:
        return language
    return f"{language if stated or is_written_in(language, script) else 'und'}-{script}"


def is_written_in(language: str, script: str) -> bool:
    """Tells whether a text in this script can be in this language."""
    if script == "Latn" or language in _OTHER_SCRIPTS.get(script, ()):
        return True
    return script in _usual_scripts(language)


def script_of_name(label: str) -> str:
    """Gives the script of what stands before a label's qualifiers."""
    return script_of(label.partition(",")[0].partition("(")[0]) or script_of(label)


def setting_language(value: str) -> str | None:
    """Gives the tag for a two-letter or three-letter language code; None if it is neither."""
    import iso639  # reads its tables on import

    value = value.strip().lower()
    return value if not value or iso639.is_language(value, "pt1") else language_tag(value)


def script_of(text: str) -> str:
    """Gives the script of most letters, so that Roman numerals and look-alikes do not decide."""
    if _ALL_CYRILLIC(text):
        return "Cyrl"
    if text.isascii():
        return "Latn" if text.lower() != text.upper() else ""
    counts = Counter(filter(None, map(_letter_script, _ROMAN_NUMERAL.sub("", text))))
    if not counts:
        counts = Counter(filter(None, map(_letter_script, text)))
    return max(counts, key=counts.__getitem__, default="")


def primary(language: str) -> str:
    """Gives a tag without its script or region."""
    return language.partition("-")[0]


@cache
def _usual_scripts(language: str) -> tuple[str, ...]:
    likely = get_global("likely_subtags").get(language)
    if not likely:
        return ()
    script = likely.split("_")[1]
    return _WRITTEN_WITH.get(script, (script,))


@cache
def _letter_script(character: str) -> str:
    if not character.isalpha():
        return ""
    return _SCRIPT_BY_NAME.get(unicodedata.name(character, "").partition(" ")[0], "")
