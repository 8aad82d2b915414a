"""Weighs a service's candidates for a heading, and decides whether one of them is sure.

A service's own verdict is never enough: it may say "match" of the only namesake that it has.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from difflib import SequenceMatcher
from enum import IntEnum
from typing import Any, NamedTuple

from belmarc_ld.links.outside.sssom.terms import EXACT, SAME_AS, outside_uri, source_of
from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.outside_ids import canonical_uri, comparable_uri, names_concept
from belmarc_ld.mapping.text.folding import fold, twin
from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.mapping.text.normalising import id_key
from belmarc_ld.mapping.uris import beside, id_in
from belmarc_ld.mapping.years import LifeYears, compare_lives, from_edtf
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import IndexedHeading

BORN, DIED, SAME, VARIANTS, LANGUAGE = "birthDate", "deathDate", "sameAs", "altLabel", "language"
REGISTRY_ROLES = ("viaf", "isni", "orcid", "wikidata")  # properties that hold a bare id


class RemoteCandidate(NamedTuple):
    """Holds one answer of a service, and what data extension has told of it, by role."""

    id: str
    uri: str
    name: str
    description: str = ""
    mads_classes: frozenset[str] = frozenset()  # those of ours that its types correspond to
    score: str = ""
    match: bool = False
    facts: Mapping[str, Sequence[str]] = {}


Dates = tuple[Sequence[str], Sequence[str]]  # of birth and of death, in ISO 8601 or EDTF

_STATED_YEAR = re.compile(r"\+?(\d{3,4})(?:$|-\d\d)", re.ASCII)


class OwnHeading(NamedTuple):
    """Holds a heading in use, with all that can tell it from a namesake."""

    row: IndexedHeading
    thing: str  # the same for a heading and its parallels
    variants: tuple[str, ...]
    born: frozenset[int]
    died: frozenset[int]
    ids: frozenset[str]  # its canonical URIs elsewhere
    has_entity: bool
    dates: Dates  # as fully or as roughly as known

    def identity_with(self, uri: str) -> str:
        """Chooses the property that says "the same". Only two things can be owl:sameAs."""
        is_thing = not names_concept(uri) if source_of(uri).is_registry else uri.endswith("#entity")
        return SAME_AS if self.has_entity and is_thing else EXACT


def years(texts: Sequence[str]) -> frozenset[int]:
    """Reads the year of each date that is certain of it."""
    return frozenset(int(match[1]) for match in map(_STATED_YEAR.match, texts) if match)


def own_heading(release: Release, row: IndexedHeading, but_in: str = "") -> OwnHeading:
    """Describes a heading. Its mappings into the source `but_in` must not prove themselves."""
    index = release.index()
    stored = index.document(row.path)
    node = stored.own_node() if stored else {}
    entity = node.get("entity", [{}])[0]
    uris = {*entity.get("sameAs", ()), *(match["id"] for match in node.get("exactMatch", ()))}
    uris -= {m.uri for m in index.mappings(row.row_id) if source_of(m.uri).name == but_in}
    labels = sorted(index.labels(row.row_id), key=lambda label: label.role != "pref")
    variants = (one.label for one in labels if one.role != "hidden" and one.label != row.label)
    return OwnHeading(
        row=row,
        thing=min(one.path for one in index.parallel_group(row.row_id)),
        variants=tuple(dict.fromkeys(variants)),
        born=years([entity.get("birthDate", "")]),
        died=years([entity.get("deathDate", "")]),
        ids=frozenset(comparable_uri(uri) for uri in uris if not uri.startswith(release.base)),
        has_entity=bool(entity),
        dates=(_date(entity, "birthDate"), _date(entity, "deathDate")),
    )


def _date(entity: Mapping[str, Any], key: str) -> tuple[str, ...]:
    date = entity.get(f"{key}Edtf") or entity.get(key)
    return (str(date),) if date else ()


def heading_in_use(release: Release, path: str) -> IndexedHeading | None:
    """Finds the heading that a path means today: itself, or the one that has replaced it."""
    index = release.index()
    folded = beside(path, id_key(id_in(path)))
    for spelling in (path, index.taken_over(path), folded):
        row = index.heading_at(spelling)
        if row and row.deleted:
            heirs = list(index.linked(row.row_id, Relation.SUCCESSOR))
            is_merged = len(heirs) == 1 and row.entity_type in ("", heirs[0].entity_type)
            row = heirs[0] if is_merged else None
        if row and row.is_in_use:
            return row
    return None


_DAY = re.compile(r"\+?(\d{4}-\d\d-\d\d)(?:T.*)?", re.ASCII)
_CALENDARS_APART = 13  # days between the Julian and the Gregorian calendar, at most

_QUALIFIERS = re.compile(r"\s*\([^()]*\)|,? \d{3,4}\??\s?[-–—].*$")
_LIFE = re.compile(r"(?:^|[(;,] ?)(\d{4})? ?[-–—] ?(\d{4}|\.{3,4})? ?(?:[);,]|$)", re.ASCII)
_BRACKETED = re.compile(r"\(([^()]*)\)")
_YEAR = re.compile(r"(?<![№#] )(?<![№#])\b(?:1\d|20)\d\d\b")
_WORD = re.compile(r"[^\W\d_]+(?:[-’'ʼ][^\W\d_]+)*")
_SIGNS = re.compile(r"(?<=\w)[+#]+")  # all that tells C++ from C#, and folding drops them
_LONE_LETTER = re.compile(r"(?<![^\W\d_]|['’])[^\W\d_](?![^\W\d_]|['’])")
_RESPELT = 0.75  # how alike two spellings of one name are, at least
_TERMS = ("Topic", "GenreForm", "ComplexSubject")


class Likeness(IntEnum):
    """Says how well two names agree. A higher one is better evidence."""

    NONE = 0
    PART = 1  # a person's name with initials or without a forename; else without its qualifier
    VARIANT = 2
    HEADING = 3


_LIKENESS_WORDS = {
    Likeness.NONE: "the names differ",
    Likeness.PART: "the names agree in part",
    Likeness.VARIANT: "a variant name agrees",
    Likeness.HEADING: "the names agree",
}


class Weighed(NamedTuple):
    """Holds what speaks for and against one candidate."""

    candidate: RemoteCandidate
    likeness: Likeness
    years: tuple[str, ...]  # those that agree, in words
    shared_ids: tuple[str, ...]
    against: tuple[str, ...]  # in words
    same_type: bool
    same_language: bool | None

    def reasons(self) -> list[str]:
        """Lists what speaks for and against it, for the person who reviews it."""
        return [
            _LIKENESS_WORDS[self.likeness],
            *self.years,
            *(f"both are {uri}" for uri in self.shared_ids),
            *(["the types agree"] if self.same_type else []),
            *self.against,
        ]

    def in_words(self) -> str:
        """Gives the reasons with the service's own verdict."""
        candidate = self.candidate
        verdict = f"the service says {'a match' if candidate.match else 'no match'}"
        if candidate.score:
            verdict += f" with score {candidate.score}"
        if candidate.description:
            verdict += f"; it is described as: {candidate.description}"
        return "; ".join([*self.reasons(), verdict])


def bare_name(label: str) -> str:
    """Takes the dates and other qualifiers off a name."""
    return _QUALIFIERS.sub("", label).strip() or label


def is_latin(name: str) -> bool:
    """Tells whether a name begins in the Latin script."""
    return fold(name)[:1].isascii()


def weigh(heading: OwnHeading, candidate: RemoteCandidate) -> Weighed:
    """Compares a candidate's names, years, ids and type with the heading's."""
    facts, mads_class = candidate.facts, heading.row.mads_class
    agreeing, against = _compare_years(heading, candidate)

    ids = {canonical_uri(outside_uri(one)) for one in (candidate.uri, *facts.get(SAME, ()))}
    ids |= {canonical_uri(one, role) for role in REGISTRY_ROLES for one in facts.get(role, ())}
    ids.discard("")
    shared = heading.ids & ids
    ours_alone = {source_of(uri).name for uri in heading.ids if source_of(uri).is_registry}
    ours_alone -= {source_of(uri).name for uri in shared}
    against += [f"it has another id, {u}" for u in sorted(ids) if source_of(u).name in ours_alone]
    if candidate.mads_classes and mads_class not in candidate.mads_classes:
        against.append(f"it is a {min(candidate.mads_classes)}, not a {mads_class}")

    languages = facts.get(LANGUAGE)
    return Weighed(
        candidate=candidate,
        likeness=_likeness(heading, candidate),
        years=tuple(agreeing),
        shared_ids=tuple(sorted(shared)),
        against=tuple(against),
        same_type=mads_class in candidate.mads_classes,
        same_language=primary(heading.row.language) in languages if languages else None,
    )


def _likeness(heading: OwnHeading, candidate: RemoteCandidate) -> Likeness:
    """Tells how well the best pair of their names agrees."""
    is_person = heading.row.mads_class == "PersonalName"
    words = _person_words if is_person else _term_words
    ours = [words(label) for label in (heading.row.label, *heading.variants)]
    theirs = [words(label) for label in (candidate.name, *candidate.facts.get(VARIANTS, ()))]
    if ours[0] and ours[0] == theirs[0]:
        return Likeness.HEADING
    if any(name and name in theirs for name in ours):
        return Likeness.VARIANT
    if is_person:
        is_part = _abridges(ours[0], theirs[0]) or _abridges(theirs[0], ours[0])
    else:
        is_part = fold(bare_name(heading.row.label)) == fold(bare_name(candidate.name))
    return Likeness.PART if is_part else Likeness.NONE


def _person_words(label: str) -> list[str]:
    return sorted(fold(bare_name(label)).split())


def _term_words(label: str) -> list[str]:
    """Lists the folded words, and then what folding hides: signs, and the scripts of lone letters.

    Those tell "Вітамін B" from "Вітамін В". I and X are left out, since Roman numerals and the
    Belarusian І are typed in either script.
    """
    letters = map(fold, _LONE_LETTER.findall(label))
    telling = [letter for letter in letters if twin(letter) and letter not in "iіxх"]
    return fold(label).split() + _SIGNS.findall(label) + telling


def _abridges(short: list[str], full: list[str]) -> bool:
    """Tells whether each word of one name is a word of the other, or the initial of one."""
    rest = list(full)
    for word in sorted(short, key=len, reverse=True):
        fitting = [one for one in rest if one == word or (len(word) == 1 and one[0] == word)]
        if not fitting:
            return False
        rest.remove(fitting[0])
    return len(short) > 1 and any(len(word) > 1 for word in short)


def _compare_years(heading: OwnHeading, candidate: RemoteCandidate) -> tuple[list[str], list[str]]:
    """Words the years of life that agree, and what speaks against one life."""
    stated = candidate.facts.get(BORN, []), candidate.facts.get(DIED, [])
    written = _life_in(candidate.name) or _life_in(candidate.description) or ([], [])
    agreeing, against = [], []
    for n, (word, ours) in enumerate((("born", heading.born), ("died", heading.died))):
        theirs = years(stated[n]) or years(written[n])
        if ours & theirs:
            agreeing.append(f"both {word} {min(ours & theirs)}")
        elif ours and theirs:
            against.append(f"{word} {min(ours)} here but {min(theirs)} there")
    if against:
        return agreeing, against
    if any(stated):  # then the years in a description may be those of an office
        written = _life_in(candidate.name) or ([], [])
    # One statement of theirs may agree, and another not.
    words = _contradiction(heading.dates, stated) or _contradiction(heading.dates, written)
    return agreeing, [words] if words else []


def _life_in(text: str) -> tuple[list[str], list[str]] | None:
    found = _LIFE.search(text)
    return ([found[1] or ""], [found[2] or ""]) if found else None


def _contradiction(ours: Dates, theirs: Dates) -> str:
    """Words what speaks against one life: other days, or years that even rough dates rule out."""
    for word, here, there in zip(("born", "died"), ours, theirs, strict=True):
        pairs = [(one, other) for one in _days(here) for other in _days(there)]
        if pairs and all(abs((one - other).days) > _CALENDARS_APART for one, other in pairs):
            return f"{word} {pairs[0][0]} here but {pairs[0][1]} there"
    if False not in compare_lives(_life(ours), _life(theirs)):
        return ""
    spans = ["–".join(min(texts, default="") for texts in dates) for dates in (ours, theirs)]
    return f"the life {spans[0]} here cannot be {spans[1]} there"


def _days(texts: Sequence[str]) -> Iterator[date]:
    """Yields the exact days. Services write a bare year or month as its first day."""
    for match in map(_DAY.fullmatch, texts):
        if match and not match[1].endswith("-01"):
            with suppress(ValueError):
                yield date.fromisoformat(match[1])


def _life(dates: Dates) -> LifeYears:
    born, died = (
        tuple(year for text in texts for year in from_edtf(text.lstrip("+"))) for texts in dates
    )
    return LifeYears(born, died)


def sure_match(heading: OwnHeading, weighed: Sequence[Weighed]) -> Weighed | None:
    """Returns the one candidate that can be published without review, if there is one."""
    possible = [one for one in weighed if not one.against]
    identified = [one for one in possible if one.shared_ids]
    rivals = identified or [one for one in possible if one.likeness]
    if heading.row.mads_class == "PersonalName" and not identified:
        rivals = [one for one in rivals if one.years]
    if not rivals:
        return None
    best = max(rivals, key=lambda one: (one.likeness, len(one.years), bool(one.same_language)))
    if not all(_outweighs(best, other) for other in rivals if other is not best):
        return None
    if identified:
        return best
    if any(one.shared_ids or (one.candidate.match and one not in rivals) for one in weighed):
        return None  # an id, or the service, points at somebody else
    return best if _is_enough(heading, best) else None


def _outweighs(best: Weighed, other: Weighed) -> bool:
    """Tells whether a rival is clearly worse, or is only the same name in another language."""
    is_translation = best.same_language is True and other.same_language is False
    return len(other.years) <= len(best.years) and (
        other.likeness < best.likeness or is_translation
    )


def _is_enough(heading: OwnHeading, best: Weighed) -> bool:
    label, mads_class = heading.row.label, heading.row.mads_class
    is_confirmed = best.likeness == Likeness.HEADING and best.candidate.match
    if mads_class == "PersonalName":
        # A variant may be a pseudonym, which has the same years and may have a record of its own.
        if best.likeness == Likeness.VARIANT and not _is_respelt(label, best.candidate.name):
            return False
        if _has_forenames_turned(label, best.candidate.name):
            return False
        # A senator and an engineer of one name may well be born in one year.
        ours, theirs = map(_qualifying_words, (label, best.candidate.name))
        differ = bool(ours and theirs and ours.isdisjoint(theirs))
        return len(best.years) == 2 or (is_confirmed and not differ)
    # Many places, bodies and works share a short name, and a word may be two languages' own.
    length = len(fold(label).split())
    is_term = mads_class in _TERMS and (length > 1 or best.same_language is True)
    return is_confirmed and best.same_type and (is_term or _is_distinctive(label))


def _is_respelt(one: str, other: str) -> bool:
    """Tells whether two names can be one name in two spellings or two scripts."""
    first, second = " ".join(_person_words(one)), " ".join(_person_words(other))
    is_alike = SequenceMatcher(None, first, second).ratio() >= _RESPELT
    return is_alike or is_latin(one) != is_latin(other)


def _has_forenames_turned(label: str, other: str) -> bool:
    """Tells "Ліс, А. С." from "Ліс, С. А.", whichever end the other name has its surname at."""
    surname, _, forenames = bare_name(label).partition(",")
    ours = [word[0] for word in fold(forenames).split()]
    theirs = [w[0] for w in fold(bare_name(other)).split() if w not in fold(surname).split()]
    first, second = (
        [*dict.fromkeys(initial for initial in one if initial in two)]
        for one, two in ((ours, theirs), (theirs, ours))
    )
    return first != second


def _qualifying_words(label: str) -> set[str]:
    words = fold(" ".join(_QUALIFIERS.findall(label))).split()
    return {word for word in words if word.isalpha() and len(word) > 3}


def _is_distinctive(label: str) -> bool:
    """Tells whether a heading has a year or a proper name that sets it apart from its like.

    Every district has a "Central library" and a "School no. 1", and "(village)" says only what
    a place is. In a heading that is all capitals, no proper name can be seen.
    """
    if _YEAR.search(label):
        return True
    if label.isupper():
        return False
    qualifiers = _WORD.findall(" ".join(_BRACKETED.findall(label)))
    name, comma, kind = _BRACKETED.sub("", label).rpartition(",")
    words = _WORD.findall(name if comma and kind.islower() else name + comma + kind)
    telling = qualifiers + (words[1:] if len(words) > 2 else [])
    return any(not word.islower() for word in telling)
