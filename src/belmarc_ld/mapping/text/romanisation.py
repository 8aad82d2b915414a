"""Lists what the letters of a query may stand for: romanised, or typed on another keyboard.

Every reading is tried against the words that the release has, so a row may be generous. These
tables are no part of a release: a better row improves old releases too.
"""

Readings = dict[str, tuple[str, ...]]


def _table(rows: dict[str, str]) -> Readings:
    return {key: tuple(letters.split()) for keys, letters in rows.items() for key in keys.split()}


# Folding would drop these marks, which say more than the bare letters do.
MARKED = str.maketrans({"č": "cz", "š": "sz", "ž": "zh", "â": "ia", "û": "iu", "ŝ": "shch"})

# ALA-LC, BGN/PCGN, ISO 9, the Belarusian national system and Łacinka, each also without its
# diacritics. The likeliest reading is first. A soft sign may follow any consonant unwritten.
ROMANISED = _table(
    {
        "a": "а",
        "b": "б",
        "c": "ц ч к",
        "d": "д",
        "e": "е э є",
        "f ph": "ф",
        "g gh": "г",
        "h": "г х",
        "i": "і и й",
        "j": "й",
        "k q ck": "к",
        "l": "л",
        "m": "м",
        "n": "н",
        "o": "о",
        "p": "п",
        "r": "р",
        "s": "с ш",
        "t": "т",
        "u": "у",
        "v": "в",
        "w": "в у",
        "x": "кс х",
        "y": "ы й и і ий ый",
        "z": "з ж",
        "ia": "я ія ия ыя",
        "ja ya": "я",
        "ie je ye": "е є",
        "io jo yo": "е",
        "iu ju yu": "ю",
        "ji yi": "і и",
        "zh": "ж",
        "kh": "х",
        "ch": "ч х",
        "cz tch": "ч",
        "sh sz": "ш",
        "ts tc tz": "ц",
        "shch szcz": "шч щ",
        "sch shh sc": "щ",
        # Łacinka's l is soft by itself.
        "la": "ла ля",
        "lo": "ло ле",
        "lu": "лу лю",
        # Russian ё after a hushing consonant is often written as it sounds.
        "cho": "чо хо че",
        "sho": "шо ше",
        "zho": "жо же",
    }
)
TAKES_SOFT_SIGN = "бвджзклмнпрстфцчшщ"

# A Russian keyboard has no і, and a Belarusian one has neither и nor щ. Neither has the letters
# that Russian spelling lost in 1918, which old titles and names keep.
OTHER_KEYBOARD = _table(
    {
        "и": "і ѵ",
        "і": "и",
        "щ": "шч",
        "шч": "щ",
        "е": "ѣ",
        "ф": "ѳ",
        "ѣ": "е",
        "ѳ": "ф",
        "ѵ": "и",
    }
)

# Where Belarusian and Russian spell one word differently, or a writer goes by ear.
BY_EAR = _table(
    {
        "а": "о",
        "о": "а",
        "е": "э я",
        "э": "е",
        "я": "е",
        "и": "і ы й",
        "і": "и ы й",
        "ы": "и і",
        "й": "и і",
        "т": "ц",
        "ц": "т",
        "д": "дз",
        "дз": "д",
        "в": "у",
        "у": "в",
        "щ": "шч",
        "шч": "щ",
    }
)

CYRILLIC_LETTERS = "абвгдежзиійклмнопрстуфхцчшщыьэюя"

# The same keys in the standard layouts, without and then with Shift.
_ENGLISH = "`qwertyuiop[]asdfghjkl;'zxcvbnm,./" + '~QWERTYUIOP{}ASDFGHJKL:"ZXCVBNM<>?'
_RUSSIAN = "ёйцукенгшщзхъфывапролджэячсмитьбю.ЁЙЦУКЕНГШЩЗХЪФЫВАПРОЛДЖЭЯЧСМИТЬБЮ,"
_BELARUSIAN = "ёйцукенгшўзх'фывапролджэячсмітьбю.ЁЙЦУКЕНГШЎЗХ'ФЫВАПРОЛДЖЭЯЧСМІТЬБЮ,"

_TO_CYRILLIC = [str.maketrans(_ENGLISH + "@", keys + '"') for keys in (_RUSSIAN, _BELARUSIAN)]
_TO_LATIN = str.maketrans(_BELARUSIAN + _RUSSIAN, _ENGLISH * 2)


def retype(text: str) -> list[str]:
    """Lists what the same keys give in the layouts of the other script."""
    tables = _TO_CYRILLIC if text.isascii() else [_TO_LATIN]
    retyped = dict.fromkeys(text.translate(table) for table in tables)
    return [other for other in retyped if other != text]
