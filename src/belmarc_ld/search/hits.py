"""Turns an entry of the index into a heading as it is shown."""

from typing import NamedTuple

from belmarc_ld.mapping.text.folding import fold
from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.search.reader import IndexEntry, SearchIndex, SearchLabel
from belmarc_ld.store.schema import IndexedHeading
from belmarc_ld.store.search_index import BY_ID, HIDDEN, PREFERRED, ROLES


class Hit(NamedTuple):
    """Describes a found heading, and what it was found by."""

    path: str
    id: str
    label: str
    language: str
    type: str  # a MADS class
    record_type: str  # "authority", "reference", "explanatory" or "cited"
    scheme: str
    scope: str
    matched: str  # the label, variant or id that was found; never a hidden label
    role: str  # of what was found: one of ROLES, BY_ID or FORMER
    row_id: int
    filing_language: str  # of the catalogue that it is in
    deleted: bool = False
    parallels: tuple["Hit", ...] = ()  # the rest of its group, where hits are grouped


def matched_labels(index: SearchIndex, entry: IndexEntry) -> list[SearchLabel]:
    """Lists the heading's labels that fold to the entry, the best first."""
    if entry.folded is None:
        return [SearchLabel(entry.role, entry.text, "")] if entry.text else []
    return sorted(
        (label for label in index.labels(entry.row_id) if fold(label.text) == entry.folded),
        key=lambda label: (ROLES.index(label.role), primary(label.language) != index.language),
    )


def load_hit(index: SearchIndex, entry: IndexEntry) -> Hit:
    """Reads the entry's heading, and what it was found by."""
    heading = index.release.index().heading(entry.row_id)
    labels = matched_labels(index, entry)
    if labels or entry.folded is None:
        return as_hit(heading, *labels[:1])
    return as_hit(heading, SearchLabel(HIDDEN, "", ""))


def as_hit(heading: IndexedHeading, found_by: SearchLabel | None = None) -> Hit:
    """Shows a heading as found by a label, or else by its id. A hidden label is never given."""
    role, text, language = found_by or (BY_ID, heading.id, "")
    preferred = role == PREFERRED and bool(
        heading.facet
    )  # perhaps the record's heading in a second language
    return Hit(
        path=heading.path,
        id=heading.id,
        label=text if preferred else heading.label,
        language=language if preferred else heading.language,
        type=heading.mads_class,
        record_type=heading.record_type,
        scheme=heading.scheme,
        scope=heading.scope,
        matched=heading.label if role == HIDDEN else text,
        role=role,
        row_id=heading.row_id,
        filing_language=heading.filing_language,
        deleted=bool(heading.deleted),
    )


def load_group(index: SearchIndex, entry: IndexEntry, language: str) -> Hit:
    """Reads the entry's heading with its parallels. The one in `language` leads, if it may."""
    found = load_hit(index, entry)
    members, allowed = [found], {found.row_id}
    for heading in index.release.index().parallel_group(entry.row_id):
        if heading.row_id != found.row_id and not (
            heading.deleted or heading.record_type == "cited"
        ):
            members.append(as_hit(heading))
            allowed.update(passing.row_id for passing in index.entries_of(heading))
    members.sort(
        key=lambda hit: (
            hit.row_id not in allowed,
            hit.filing_language != language,
            primary(hit.language) != language,
        )
    )
    return members[0]._replace(matched=found.matched, role=found.role, parallels=(*members[1:],))
