"""Holds back each record that would make its URI name another thing, or go back in time.

The evidence is the kind, the dates of life, the outside ids and the forms of the name. A newer 005
proves nothing, since whoever gives an id to another thing gives it a new 005 too.
"""

import re
from collections import Counter
from collections.abc import Iterable
from difflib import SequenceMatcher
from typing import NamedTuple, Self

from belmarc_ld.links.agreement import agreement, are_other_kinds, qualifiers
from belmarc_ld.mapping.outside_ids import source_of
from belmarc_ld.mapping.rdf.turtle import Description
from belmarc_ld.mapping.text.folding import fold
from belmarc_ld.mapping.uris import WORK, id_in, library_in
from belmarc_ld.publish.entries import Entry, Fate, Inbox, latest_believable
from belmarc_ld.publish.guards import OLDER, OTHER_THING, VANISHING, Suspects, counted_as
from belmarc_ld.publish.settling import Version, order_of
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.store.history import History
from belmarc_ld.store.holds import APPROVED, HELD, REJECTED, Hold
from belmarc_ld.store.packing import unpack, unpack_description
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import IndexedHeading, SourceRow, State
from belmarc_ld.store.work_database import AliasRank, HeadingRow, OutsideRow, Rows

_NAMES = re.compile(r'skos:(?:pref|alt)Label "((?:[^"\\]|\\.)*)"')
_YEARS = [re.compile(rf'schema:{one}Date "(-?\d+)"') for one in ("birth", "death")]
_IDS = re.compile(r"(?:owl:sameAs|skos:exactMatch) <([^>]+)>")
_NUMBERS = re.compile(r"\d+|\b[IVX]+\b")
# A cataloguer may give one of these quite another term, so a new heading alone proves nothing.
_TERMS = ("topic", "genre", "temporal", "medium", "other", "")
_CORRECTED = 2  # years by which a birth or a death may move
_RELATED = 0.5  # of two labels' letters

HOLDING_RULES = (
    "kind-changed",
    "heading-replaced",
    "label-taken",
    "other-life",
    "other-outside-id",
    *("version-went-back", "older-than-published", "deletion-undone"),
)
_DELETED = (State.DELETED, State.BARE)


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
    if before[0] in after or after[0] in before:
        return True
    return any(len(form) > 1 and min(map(len, form)) > 2 for form in {*before} & {*after})


def _other_term(old: Evidence, new: Evidence, was_deleted: bool) -> Verdict | None:
    """Looks for a second sign that no cataloguer edited the published record."""
    if are_related(old.row.label, new.row.label) or share_a_form(old, new):
        return None
    if not {*old.names}.isdisjoint(new.names) or old.ids & new.ids:
        return None
    is_new_record = old.row.created and new.row.created and old.row.created != new.row.created
    if is_new_record or was_deleted:
        return Verdict("heading-replaced")
    before, after = (
        one.row.version if isinstance(one.row, HeadingRow) else one.row.modified
        for one in (old, new)
    )
    has_new_variants = all(len({*one.names}) > 1 for one in (old, new))
    is_suspect = before == after if before and after else has_new_variants
    if is_suspect and not new.row.deleted:
        return Verdict("heading-replaced", is_doubt=True)
    return None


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
    if len(one) != len(two) or len(changed) != 1:
        return False
    longest = max(map(len, changed[0]))
    blocks = SequenceMatcher(None, *changed[0]).get_matching_blocks()
    return longest >= 3 and longest - sum(block.size for block in blocks) <= 1


def _words(label: str) -> list[str]:
    """Leaves dates out, since any two of them look alike."""
    return [word for word in fold(label).split() if not word.isdigit()]


class Judge:
    """Compares the records of one input with what a release says at their URIs.

    `holds` begins as those of earlier nights, with the library's decisions, and ends as tonight's.
    """

    def __init__(
        self, inbox: Inbox, live: Release, holds: dict[str, Hold], *, update: bool, force: bool
    ) -> None:
        self._inbox, self._live, self._update, self._force = inbox, live, update, force
        self._index, self._history = live.index(), History(live)
        self.holds, self._earlier = holds, dict(holds)
        for path in self._earlier:
            if inbox.arrived(path) or (not update and library_in(path) == inbox.library):
                del holds[path]
        self.suspects: Suspects = Counter()
        self._lost_titles: dict[str, str] = {}  # each with the id of the work that had it
        self._retitled: list[tuple[int, dict[str, str]]] = []  # works, by row id of the input

    def admits(self, new: Version, stored: SourceRow, published: IndexedHeading | None) -> bool:
        """Tells whether a record may take the place of the published one, and else holds it."""
        entry, source, path = new.entry, new.entry.source, stored.path
        if source.state == State.HIDDEN:  # which must never wait
            return True
        published = published or IndexedHeading(0, path, id_in(path), "authority", deleted=1)
        if source.state in _DELETED and not published.deleted:
            self.suspects[counted_as(path), VANISHING] += 1
        last, said = self._history.last_in_use(published)
        details = {"heading": new.row.label or new.row.id or published.id, "other": last.name}
        details |= {"version": source.version, "published": stored.version or last.modified}
        verdict = self._other_thing(new, last, said, published, details)
        older = self._older(new, stored, last)
        earlier, decision = self._earlier.get(path), HELD
        if earlier and earlier.source.digest == source.digest:
            decision = earlier.decision
        if (verdict or older) and decision == HELD:
            self.suspects[counted_as(path), OTHER_THING if verdict else OLDER] += 1
        if not verdict or verdict.is_doubt:
            verdict = older or verdict
        if not verdict:
            return True
        if not verdict.is_doubt:
            decision = details["hold"] = APPROVED if self._force else decision
        if is_held := not verdict.is_doubt and decision in (HELD, REJECTED):
            held = source._replace(rows=b"", identifier=source.identifier or stored.identifier)
            self.holds[path] = Hold(held, verdict.code, details, decision)
            self._inbox.put(entry._replace(fate=Fate.HELD.value))
        was = unpack(stored.record).decode() if stored.record else said.marc
        beside = {"published_record": was} if was and not verdict.is_doubt else {}
        self._inbox.add_finding(entry, RawFinding(verdict.code, details | beside, "001"))
        return not is_held

    def report_titles(self) -> None:
        """Reports each work with a title that another has just lost. Many may share a title."""
        for row_id, details in self._retitled:
            if owner := self._lost_titles.get(details["heading"]):
                entry = next(self._inbox.entries("row_id = ?", row_id))
                finding = RawFinding("label-taken", details | {"id": owner}, "001")
                self._inbox.add_finding(entry, finding)
                self.suspects["works", OTHER_THING] += 1

    def _other_thing(
        self,
        new: Version,
        last: IndexedHeading,
        said: Description,
        published: IndexedHeading,
        details: dict[str, str],
    ) -> Verdict | None:
        """Judges the identity of a record. It adds to the `details` whose label it has taken."""
        if not new.row.label:
            return None
        rows, row = Rows.unpack(new.entry.source.rows), new.row
        after = Evidence.of(row, unpack_description(new.entry.description), rows.outside)
        before = Evidence.of(last, said)
        verdict = other_thing(before, after, was_deleted=bool(published.deleted))
        if row.path.startswith(WORK):
            if row.label != last.label and not row.deleted and not verdict:
                self._retitled.append((new.entry.row_id, details))
            if row.label != last.label:
                self._lost_titles[last.label] = last.id
            return verdict
        if row.key == last.key or not last.label or (verdict and verdict.code == "kind-changed"):
            return verdict
        former = {one.id for one in rows.alias if one.rank == AliasRank.FORMER}
        for owner in self._index.with_key(row.key):
            is_alike = (owner.language, owner.library) == (row.language, row.library)
            if owner.record_type == "cited" or not is_alike:
                continue
            tonight = self._inbox.arrived(owner.path)
            if owner.id in former or (tonight and tonight.source.state in _DELETED):
                return None  # the heading that survives a merge may well take the other's label
            if not owner.deleted and last.label not in after.names:
                details["id"] = owner.id
                is_doubt = (not verdict or verdict.is_doubt) and are_related(row.label, last.label)
                return Verdict("label-taken", is_doubt)
        return verdict

    def _older(self, new: Version, stored: SourceRow, last: IndexedHeading) -> Verdict | None:
        """Tells an older version, and a record that has not been edited since it was deleted.

        One that an export only lacked comes back freely, unless the whole file is an older one.
        """
        source = new.entry.source
        order = order_of(new, Version(Entry(stored), last))
        comes_back = source.state == State.IN_USE and stored.state != State.IN_USE
        has_older_005 = "" < new.time < stored.version <= latest_believable()
        if (order < 0 or (has_older_005 and not (source.bare or stored.bare))) and not comes_back:
            return Verdict("older-than-published" if self._update else "version-went-back")
        if not comes_back or order > 0:
            return None
        is_gone = stored.state in _DELETED and not (stored.bare and source.datestamp)
        newest = self._live.manifest["newest"].get(self._inbox.library, "")
        is_old_file = stored.state == State.VANISHED and self._inbox.newest < newest
        is_unedited = "" < new.time <= max(last.modified, "" if stored.bare else stored.version)
        is_older = order < 0 or "" < new.time < last.modified <= latest_believable()
        if is_older or (is_unedited and (is_gone or is_old_file)):
            return Verdict("deletion-undone")
        return None
