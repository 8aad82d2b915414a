"""Judges by their evidence whether two versions of a record are about one thing.

The evidence is the kind, the dates of life, the outside ids and the forms of the name. A newer 005
proves nothing, since whoever gives an id to another thing gives it a new 005 too.
"""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher
from typing import NamedTuple, Self

from belmarc_ld.links.agreement import agreement, are_other_kinds, qualifiers
from belmarc_ld.mapping.outside_ids import source_of
from belmarc_ld.mapping.rdf.description import Description
from belmarc_ld.mapping.text.folding import fold
from belmarc_ld.store.schema import IndexedHeading
from belmarc_ld.store.tables import HeadingRow, OutsideRow

_NAMES = re.compile(r'skos:(?:pref|alt)Label "((?:[^"\\]|\\.)*)"')
_YEARS = [re.compile(rf'schema:{one}Date "(-?\d+)"') for one in ("birth", "death")]
_IDS = re.compile(r"(?:owl:sameAs|skos:exactMatch) <([^>]+)>")
_NUMBERS = re.compile(r"\d+|\b[IVX]+\b")
# A cataloguer may give one of these quite another term, so a new heading alone proves nothing.
_TERMS = ("topic", "genre", "temporal", "medium", "other", "")
_CORRECTED = 2  # years by which a birth or a death may move
_RELATED = 0.5  # of two labels' letters


class Evidence(NamedTuple):
    """Holds what one version of a record says of the thing that it names."""

    row: HeadingRow | IndexedHeading
    names: list[str]
    years: list[int | None]  # of birth and of death
    ids: set[str]  # URIs in registries

    @classmethod
    def of(
        cls, row: HeadingRow | IndexedHeading, own: Description, outside: Iterable[OutsideRow] = ()
    ) -> Self:
        """Reads a description. A URI that is made of the record's own id says nothing."""
        text, number = own.statements() + own.nodes(), re.sub(r"^\D*", "", row.id)
        years = [int(found[1]) if (found := one.search(text)) else None for one in _YEARS]
        more_ids = [one.uri for one in outside if one.property in ("owl:sameAs", "skos:exactMatch")]
        ids = {
            uri
            for uri in (*_IDS.findall(text), *more_ids)
            if (source := source_of(uri)) and re.sub(r"^\D*", "", source.id_in(uri)) != number
        }
        names = [name.replace('\\"', '"') for name in _NAMES.findall(text)]
        names += row.other_names.splitlines() if isinstance(row, HeadingRow) else ()
        return cls(row, [row.label, *names], years, ids)


class Verdict(NamedTuple):
    """Names the rule that a new version breaks. A mere doubt is a finding, and holds nothing."""

    code: str
    is_doubt: bool = False


def other_thing(old: Evidence, new: Evidence, *, was_deleted: bool) -> Verdict | None:
    """Says why a new version is not about what the published one was, if it is not."""
    if are_other_kinds(old.row.entity_type, new.row.entity_type):
        return Verdict("kind-changed")
    if not old.row.label or not new.row.label:
        return None
    if new.row.entity_type in _TERMS:
        return _other_term(old, new, was_deleted)
    pairs = [pair for pair in zip(old.years, new.years, strict=True) if None not in pair]
    same_years, shares_id = sum(one == other for one, other in pairs), bool(old.ids & new.ids)
    has_other_life = not same_years and _lives_differ(old, new)
    if not _names_agree(old, new):
        return None if shares_id and not has_other_life else Verdict("heading-replaced")
    if has_other_life and not shares_id:
        return Verdict("other-life")
    registries = [{source_of(uri) for uri in one.ids} for one in (old, new)]
    if registries[0] & registries[1] and not shares_id and not same_years:
        return Verdict("other-outside-id")
    return None


def are_related(label: str, other: str) -> bool:
    """Tells whether one label may be a correction, an inversion or a shortening of the other."""
    one, two = _words(label), _words(other)
    if set(one) <= set(two) or set(two) <= set(one):
        return True
    return SequenceMatcher(None, "".join(one), "".join(two), autojunk=False).ratio() >= _RELATED


def share_a_form(old: Evidence, new: Evidence) -> bool:
    """Tells whether a form of the name has stayed. Namesakes share a surname with initials."""
    before, after = ([frozenset(_words(name)) for name in one.names] for one in (old, new))
    return (
        before[0] in after
        or after[0] in before
        or any(
            min(map(len, form), default=0) > 2 and len(form) > 1 for form in {*before} & {*after}
        )
    )


def _other_term(old: Evidence, new: Evidence, was_deleted: bool) -> Verdict | None:
    """Looks for a second sign that no cataloguer edited the published record."""
    if are_related(old.row.label, new.row.label) or share_a_form(old, new):
        return None
    if not {*old.names}.isdisjoint(new.names) or old.ids & new.ids:
        return None
    if old.row.created and new.row.created and old.row.created != new.row.created:
        return Verdict("heading-replaced")
    if was_deleted:
        return Verdict("heading-replaced")
    before, after = (
        one.row.version if isinstance(one.row, HeadingRow) else one.row.modified
        for one in (old, new)
    )
    has_new_variants = all(len({*one.names}) > 1 for one in (old, new))
    is_suspect = before == after if before and after else has_new_variants
    return (
        Verdict("heading-replaced", is_doubt=True) if is_suspect and not new.row.deleted else None
    )


def _lives_differ(old: Evidence, new: Evidence) -> bool:
    def exceeds(one: int | None, other: int | None) -> bool:
        return one is not None and other is not None and one > other + _CORRECTED

    return any(
        exceeds(one[0], other[0]) or exceeds(one[1], other[1]) or exceeds(one[0], other[1])
        for one, other in ((old.years, new.years), (new.years, old.years))
    )


def _names_agree(old: Evidence, new: Evidence) -> bool:
    """Passes a correction of spelling, a fuller name, and a renaming that keeps the old form."""
    before, after, is_person = old.row.label, new.row.label, new.row.entity_type == "person"
    if fold(before) in map(fold, new.names) or fold(after) in map(fold, old.names):
        return True
    numbers, others = (set(_NUMBERS.findall(label)) for label in (before, after))
    has_other_number = numbers - others and others - numbers
    if not has_other_number and _is_misprint(before, after):
        return True
    one, other = qualifiers(before), qualifiers(after)
    if not is_person and one - other and other - one:  # as two villages of one name have
        return False
    if not is_person and {*old.names[1:]} & {*new.names[1:]}:
        return True
    return bool(agreement(after, [before], is_person=is_person)) or (
        (is_person or not has_other_number) and share_a_form(old, new)
    )


def _is_misprint(label: str, other: str) -> bool:
    """Tells whether one letter differs, or two have changed places. An initial is no word."""
    one, two = _words(label), _words(other)
    changed = [pair for pair in zip(one, two, strict=False) if pair[0] != pair[1]]
    if len(one) != len(two):
        return False
    if len(changed) != 1 or (longest := max(map(len, changed[0]))) < 3:
        return False
    blocks = SequenceMatcher(None, *changed[0]).get_matching_blocks()
    return longest - sum(block.size for block in blocks) <= 1


def _words(label: str) -> list[str]:
    """Leaves dates out, since any two of them look alike."""
    return [word for word in fold(label).split() if not word.isdigit()]
