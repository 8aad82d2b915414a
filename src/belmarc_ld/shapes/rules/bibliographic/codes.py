"""Lists the codes and words that the National Library's list of typical errors prescribes."""

from belmarc_ld.records.codes import LOOKALIKES

NAMES, TOPICS, GENRES, TRADEMARKS = "BY-auth", "DVNLB", "BYGNR", "BYVTM"  # in $2
VOCABULARIES = (NAMES, TOPICS, GENRES, TRADEMARKS)
KNOWN_SYSTEMS = frozenset(code.upper() for code in (*VOCABULARIES, "DVCNB"))

# The National Library's own records have 4 in /17, beside UNIMARC's codes.
LEADER_CODES = {5: "cdnop", 6: "abcdefgijklmr", 7: "acims", 8: "012", 9: " a", 17: " 1234"}

# Leader/6 and the values of leader/19 that go with it, from the list's appendix.
SPECIAL_COLLECTIONS = {"c": "n", "d": "n", "e": "m", "f": "m", "g": "v", "i": "v", "j": "v"}
GRAPHIC_COLLECTIONS = {"k": "g"}
TEXT_COLLECTIONS = {"a": "bsjaoui", "b": "dh"}
SOFTWARE_COLLECTIONS = {"l": "e"}
PART_COLLECTIONS = "zwc"  # in a journal, in a newspaper, in anything else

# 200 $b on an electronic carrier, by leader/6: in Russian and in Belarusian.
ELECTRONIC = ("Электронный ресурс", "Электронны рэсурс")
DESIGNATIONS = {
    "g": ("Видеозапись", "Відэазапіс"),
    **dict.fromkeys("ij", ("Звукозапись", "Гуказапіс")),
    "m": ("Мультимедиа", "Мультымедыя"),
}

# 100 $a/9-16 by the type of date in /8: a pattern, and its form as a message shows it.
_YEAR = r"[12]\d{3}"
_VAGUE = r"[12 ][\d ]{3}"  # a blank stands for each unknown digit
_MONTH_AND_DAY = r"(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01]|  )"
PUBLICATION_DATES = {
    "a": (f"{_VAGUE}9999", "YYYY9999"),
    "b": (_VAGUE * 2, "YYYYYYYY"),
    "c": (f"{_VAGUE}    ", "YYYY####"),
    "d": (f"{_YEAR}    ", "YYYY####"),
    "e": (_VAGUE * 2, "YYYYYYYY"),
    "f": (r"[12][\d ]{3}" * 2, "YYYYYYYY"),
    "g": (f"{_VAGUE}(?:{_VAGUE}|9999)", "YYYYYYYY, YYYY9999"),
    "h": (_YEAR * 2, "YYYYYYYY"),
    "i": (_YEAR * 2, "YYYYYYYY"),
    "j": (_YEAR + _MONTH_AND_DAY, "YYYYMMDD, YYYYMM##"),
}
RANGES = "bfg"  # the types whose first date cannot be after the second

# By the first three letters of a language's name in Russian or Belarusian.
LANGUAGE_WORDS = {
    "рус": "rus",
    "бел": "bel",
    "нем": "ger",
    "ням": "ger",
    "анг": "eng",
    "укр": "ukr",
    "пол": "pol",
    "фра": "fre",
}

# Without full stops and spaces, in small letters: in full in Russian and in Belarusian.
PLACE_ABBREVIATIONS = {
    "м": ("Москва", "Масква"),
    "мн": ("Минск", "Мінск"),
    "спб": ("Санкт-Петербург", "Санкт-Пецярбург"),
    "л": ("Ленинград", "Ленінград"),
    "пг": ("Петроград", "Петраград"),
    "ростовн/д": ("Ростов-на-Дону", "Растоў-на-Доне"),
    "нновгород": ("Нижний Новгород", "Ніжні Ноўгарад"),
}

# The commonest places of publication, for proposing a missing 102.
_PLACES = {
    "BY": "мн минск мінск брест брэст витебск віцебск гомель гродно гродна могилев могилёв магілёў",
    "RU": "м москва масква спб санкт-петербург санкт-пецярбург",
}
COUNTRY_OF_PLACE = {place: code for code, places in _PLACES.items() for place in places.split()}

NATIONAL_DOCUMENT = ("Белорусский национальный документ", "BY-SEK-ar1826174")  # 615 $a and $3


def latin_capitals(code: str) -> str:
    """Spells a code as it was meant, whatever the case and the keyboard it was typed in."""
    return code.upper().translate(LOOKALIKES)


def place_key(place: str) -> str:
    """Reduces a place of publication to the form that the tables here use."""
    return place.strip("[] ,:").replace(".", "").replace(" ", "").lower()
