"""Lists the other cases and numbers that a Russian or Belarusian noun or adjective may have.

The rules know no dictionary, so they offer far more forms than exist, and the caller keeps those
that the release has. Nothing is stored, so a better rule improves old releases too. All words here
are folded: ё is е, ў is у, and there is no apostrophe.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

_SHORTEST_WORD, _LONGEST_WORD, _SHORTEST_STEM = 3, 40, 2
_VOWELS = "аеиіоуыэюя"
_CONSONANT = "[бвгджзклмнпрстфхцчшщ]"


class Stem(NamedTuple):
    """Holds what is left of a word without its ending, and the endings that it may take."""

    text: str
    endings: tuple[str, ...]
    doubtful: bool = False  # a vowel of its root has changed, which more often gives another word


class _Declension(NamedTuple):
    endings: tuple[str, ...]
    after: re.Pattern[str]  # how its stems end


def _declension(endings: str, after: str) -> _Declension:
    return _Declension(tuple(e.strip("-") for e in endings.split()), re.compile(f"(?:{after})$"))


# "-" is no ending. The rows are nouns by the end of their stems, then adjectives and surnames.
_RUSSIAN = (
    _declension("- а у ом е ы и о ой ою ов ам ами ах", "[бвгдзклмнпрстфх]"),
    _declension("- а у ом е ы и о ой ою ов ам ами ах ем ей ев", "[жцчшщ]"),
    _declension("ь я ю ем е и ей ью ям ями ях ев", _CONSONANT),
    _declension("ь и ью ей ам ами ах", "[жчшщ]"),
    _declension("й я ю ем е и ей ев ям ями ях", f"[{_VOWELS}ь]"),
    _declension(
        "ый ий ой ая яя ое ее ые ие ого его ому ему ым им ом ем ую юю ей ых их ыми ими", _CONSONANT
    ),
    _declension("- а у ым е ой ы ых ыми", "[ое]в|[иы]н"),
    _declension("ий ья ье ьи ьего ьему ьим ьем ьей ью ьих ьими", "[бвжзлнсчш]"),  # птичий
)
_BELARUSIAN = (
    _declension("- а у ам ом е э ы і о ай ой аю ою эй ау оу амі ах", _CONSONANT),
    _declension("ь я ю ем ям е і ей яй ею яу еу ямі ях", _CONSONANT),
    _declension("й я ю ем і е ей яй яу еу ям ямі ях", f"[{_VOWELS}ь]"),
    _declension(
        "ы і ая яя ае яе ое ыя ія ага яга ога аму яму ому ым ім ую юю ай яй ой ых іх ымі імі",
        _CONSONANT,
    ),
    _declension("- а у ым е ай ы ых ымі", "[аое]в|[іы]н"),
)
# The consonant at the end of a Belarusian stem, what it becomes, and before which endings.
_SOFTENED = (
    ("т", "ц", ("е",)),
    ("д", "дз", ("е",)),
    ("к", "ц", ("ы", "э")),
    ("г", "з", ("е",)),
    ("х", "с", ("е",)),
)
# Belarusian spells a vowel as it sounds, so it changes when the stress moves: рака, рэкі.
_SHIFTED = {"о": "а", "а": "оэ", "э": "а", "е": "я", "я": "е"}
_BELARUSIAN_PEOPLES = ("е", "", "ам", "амі", "ах")  # the plural endings of селянін
# How the suffix of a young animal begins in the singular, and what it is in the plural.
_YOUNG = (("ен", "ят"), ("он", "ат"))
_IRREGULAR = [
    tuple(forms.split())
    for forms in (
        "человек человека человеку человеком человеке люди людей людям людьми людях",
        "ребенок ребенка ребенку ребенком ребенке дети детей детям детьми детях",
        "мать матери матерью матерей матерям матерями матерях",
        "дочь дочери дочерью дочерей дочерям дочерьми дочерях",
        "друг друга другу другом друге друзья друзей друзьям друзьями друзьях",
        "церковь церкви церковью церквей церквам церквям церквами церквями церквах церквях",
        "чалавек чалавека чалавеку чалавекам людзі людзей людзям людзьмі людзях",
        "дзіця дзіцяці дзіцем дзеці дзяцей дзецям дзецьмі дзецях",
        "дзень дня дню днем дні дзен дням днямі днях",
        "лен лену ленам льну льном льне ільну ільном ільне",
        "леу льва льву львом льве львы львоу ільва ільву ільвом ільве ільвы ільвоу",
        "акно акна акну акном акне вокны вокнау акон вокнам вокнамі вокнах",
        "возера возеру возерам возеры азеры азер азерау азерам азерамі азерах",
    )
]
_FLEETING = re.compile(rf"(.+)[оеаэя]({_CONSONANT})").fullmatch
_CLUSTER = re.compile(rf"(.*{_CONSONANT}|.+(?=[ьй]))[ьй]?({_CONSONANT})").fullmatch
_MAY_BE_RUSSIAN = re.compile("[а-я]+").fullmatch
_MAY_BE_BELARUSIAN = re.compile("[а-зй-шы-яі]+").fullmatch


def stems(word: str) -> list[Stem]:
    """Lists every way to read a folded word as a stem with an ending, in either language."""
    if not _SHORTEST_WORD <= len(word) <= _LONGEST_WORD:
        return []
    found = [Stem("", forms) for forms in _IRREGULAR if word in forms]
    if _MAY_BE_RUSSIAN(word):
        for stem, ending in _split(word, _RUSSIAN):
            found += [stem, *_with_fleeting_vowel(stem, ending, _RUSSIAN), *_russian_changes(stem)]
    if _MAY_BE_BELARUSIAN(word):
        for stem, ending in _split_belarusian(word):
            plurals = _without_suffix_in(stem, "ін", _BELARUSIAN_PEOPLES)
            for one in (stem, *_with_fleeting_vowel(stem, ending, _BELARUSIAN), *plurals):
                for shifted in (one, *_with_shifted_vowel(one)):
                    found += [shifted, *_belarusian_changes(shifted)]
    return list(dict.fromkeys(found))


def _split(word: str, declensions: tuple[_Declension, ...]) -> Iterator[tuple[Stem, str]]:
    for endings, after in declensions:
        for ending in filter(word.endswith, endings):
            text = word.removesuffix(ending)
            if len(text) >= _SHORTEST_STEM and after.search(text):
                yield Stem(text, endings), ending


def _split_belarusian(word: str) -> Iterator[tuple[Stem, str]]:
    """Also undoes what an ending does to the stem: павеце, Беларуссю, Магілёў."""
    yield from _split(word, _BELARUSIAN)
    hard, soft = _BELARUSIAN[0].endings, _BELARUSIAN[1].endings
    for consonant, softened, endings in _SOFTENED:
        for ending in endings:
            if word.endswith(softened + ending):
                yield Stem(word.removesuffix(softened + ending) + consonant, hard), ending
    if word[-1] in "юу" and word[-2] == word[-3]:
        yield Stem(word[:-2], soft if word[-1] == "ю" else hard), word[-1]
    if word[-1] == "у" and word[-2] in _VOWELS:
        yield from _split(word[:-1] + "в", _BELARUSIAN)


def _with_fleeting_vowel(
    stem: Stem, ending: str, declensions: tuple[_Declension, ...]
) -> Iterator[Stem]:
    """Drops or adds the vowel that a stem has only when no other follows: замок, замка."""
    if ending in ("", "ь"):
        if parts := _FLEETING(stem.text):
            head, last = parts.groups()
            endings = tuple(e for e in stem.endings if e not in ("", "ь"))
            doubtful = not any(vowel in head for vowel in _VOWELS)
            for sign in ("й",) if head[-1] in _VOWELS else ("", "ь"):
                yield Stem(head + sign + last, endings, doubtful)
    elif ("" in stem.endings or "ь" in stem.endings) and (parts := _CLUSTER(stem.text)):
        for vowel in "ое" if declensions is _RUSSIAN else "оеаэя":
            yield Stem(parts[1] + vowel + parts[2], ("", "ь"))


def _russian_changes(stem: Stem) -> Iterator[Stem]:
    """Gives the stems of nouns such as крестьянин, время, статья and братья."""
    yield from _without_suffix_in(stem, "ин", ("е", "", "ам", "ами", "ах"))
    yield from _young_animals(stem)
    if stem.text.endswith("м") and "я" in stem.endings:
        yield Stem(stem.text + "ен", ("и", "ем", "а", "", "ам", "ами", "ах"))
    if stem.text.endswith("мен"):
        yield Stem(stem.text[:-2], ("я",))
    if stem.text.endswith("ь"):
        yield Stem(stem.text[:-1], ("ей", "ий"))
        yield Stem(stem.text[:-1], ("", "о"), doubtful=True)
    elif "ь" in stem.endings or "" in stem.endings:
        yield Stem(stem.text + "ь", ("я", "и", "е", "ям", "ями", "ях", "ев"), doubtful=True)


def _young_animals(stem: Stem) -> Iterator[Stem]:
    """Joins the singular and the plural of nouns such as котёнок and медвежонок."""
    for singular, plural in _YOUNG:
        if stem.text.endswith((singular + "ок", singular + "к")):
            head = stem.text.rpartition(singular)[0] + plural
            yield Stem(head, ("а", "", "ам", "ами", "ах"), doubtful=True)
        elif stem.text.endswith(plural):
            head = stem.text.removesuffix(plural) + singular
            yield Stem(head, ("ок", "ка", "ку", "ком", "ке"), doubtful=True)


def _belarusian_changes(stem: Stem) -> Iterator[Stem]:
    """Gives the stem as each ending changes it, and the stems of nouns such as селянін."""
    text, endings, doubtful = stem
    yield from _without_suffix_in(stem, "ін", _BELARUSIAN_PEOPLES)
    if "э" in endings:
        for consonant, softened, before in _SOFTENED:
            if text.endswith(consonant):
                yield Stem(text[:-1] + softened, before, doubtful)
    if "ь" in endings:
        yield Stem(text + text[-1], ("ю",), doubtful)
    if text.endswith("в") and "" in endings:
        yield Stem(text[:-1], ("у",), doubtful)


def _without_suffix_in(stem: Stem, suffix: str, plural: tuple[str, ...]) -> Iterator[Stem]:
    """Joins the singular and the plural of a word for a member of a people or a class."""
    if stem.text.endswith(("ан" + suffix, "ян" + suffix)):
        yield Stem(stem.text.removesuffix(suffix), plural, stem.doubtful)
    elif stem.text.endswith(("ан", "ян")):
        yield Stem(stem.text + suffix, ("", "а", "у", "ом", "ам", "е"), stem.doubtful)


def _with_shifted_vowel(stem: Stem) -> Iterator[Stem]:
    """Changes one of the last two vowels of a noun's stem, between which the stress may move."""
    if "ых" in stem.endings:
        return
    text = stem.text
    for at in [at for at, letter in enumerate(text) if letter in _VOWELS][-2:]:
        for vowel in _SHIFTED.get(text[at], ""):
            yield Stem(text[:at] + vowel + text[at + 1 :], stem.endings, doubtful=True)
