"""Lists a scheme from A to Z, with its variants as "see" entries."""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from flask import request

from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.server.pages import lists
from belmarc_ld.server.pages.lists import Page
from belmarc_ld.store.browse import Browse
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import IndexedHeading

ON_ONE_PAGE = 250  # entries; an alphabet no longer than this is not split by letter


class AlphabetEntry(NamedTuple):
    """Holds one line of the alphabet."""

    filed: IndexedHeading  # the heading, under the label and language that are filed here
    see: IndexedHeading | None  # for a variant, the heading itself
    is_sought: bool


class Alphabet(NamedTuple):
    """Holds the letters of a scheme in one language, and the entries that the page shows."""

    letters: list[str]
    first_latin: str  # where Cyrillic letters are followed by Latin ones, which may look the same
    letter: str  # empty when all are shown
    pages: dict[str, Page[AlphabetEntry]]  # by letter


def alphabet(release: Release, scheme: str, language: str) -> Alphabet:
    """Opens the alphabet at the request's `letter` and `page`, or where its `from` would file."""
    browse = release.browse()
    initials = browse.initials(scheme, language)
    labels = dict(initials)
    letters = list(labels)
    if not letters:
        return Alphabet([], "", "", {})
    latin = [one for one in letters if _script(one) == "LATIN"]
    first_latin = latin[0] if latin and "CYRILLIC" in map(_script, letters) else ""

    letter, number, found = request.args.get("letter", "").upper(), lists.requested_page(), 0
    if sought := plain(request.args.get("from", "")[:200]):
        (letter, filed), place = browse.locate(sought, language, initials)
        number, found = place // lists.PAGE_SIZE + 1, filed[place]
    if sum(map(len, labels.values())) <= ON_ONE_PAGE:
        pages = {one: _entries(browse, labels[one], found, 1, ON_ONE_PAGE) for one in letters}
        return Alphabet(letters, first_latin, "", pages)
    if letter not in labels:
        # The start of the main script: a French list may have a few Cyrillic variants before it.
        fullest = max(letters, key=lambda one: len(labels[one]))
        script = _script(fullest)
        letter = next((one for one in letters if one.isalpha() and _script(one) == script), fullest)
    page = _entries(browse, labels[letter], found, number, lists.PAGE_SIZE)
    return Alphabet(letters, first_latin, letter, {letter: page})


def _script(letter: str) -> str:
    return unicodedata.name(letter[0], "").partition(" ")[0]


def _entries(
    browse: Browse, label_ids: Sequence[int], sought: int, number: int, size: int
) -> Page[AlphabetEntry]:
    page = lists.page_of(label_ids, number, size)
    entries = [
        AlphabetEntry(
            filed=heading._replace(label=label.label, language=label.language),
            see=None if label.role == "pref" else heading,
            is_sought=label_id == sought,
        )
        for label_id, label, heading in browse.filed_labels(page.members)
    ]
    return Page(entries, page.total, page.number, size)
