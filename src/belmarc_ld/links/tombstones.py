"""Gives deleted and vanished headings the last label and successors that are known of them."""

from collections.abc import Iterator, Mapping, Set
from typing import NamedTuple, Protocol, Self, cast

from belmarc_ld.links.rows import MappingOptions, Provenance, load_authority, load_bib_record
from belmarc_ld.mapping.bibliographic import BibRecord, describe_bib_record
from belmarc_ld.mapping.model import Authority, Heading, Link, RecordType, Relation
from belmarc_ld.mapping.rdf.describe import describe
from belmarc_ld.mapping.text.normalising import heading_key
from belmarc_ld.records.model import deletion_record
from belmarc_ld.store.packing import pack_record
from belmarc_ld.store.tables import AliasRank, AliasRow, BodyRow, HeadingRow, Origin, Rows
from belmarc_ld.store.work_database import WorkDatabase

_ROWS_AT_ONCE = 5000


class LastKnown(NamedTuple):
    """Holds what an earlier version of a record said, as far as its tombstone needs it."""

    path: str
    id: str
    record_type: str
    entity_type: str = ""
    mads_class: str = ""
    scheme: str = ""
    label: str = ""
    language: str = ""
    dialect: str = "unimarc"

    @classmethod
    def of(cls, row: object) -> Self:
        """Takes the fields of these names from a row of the work database or of an index."""
        return cls._make(getattr(row, name) for name in cls._fields)


class History(Protocol):
    """Tells what a site has published."""

    def paths(self) -> Iterator[str]:
        """Yields the path of every record and tombstone."""

    def last_known(self, path: str) -> LastKnown | None:
        """Returns the record or tombstone at a path."""

    def successors(self, path: str) -> list[LastKnown]:
        """Returns the successors that a record itself named, and not those that claimed its id."""

    def former_ids(self) -> Iterator[tuple[str, str]]:
        """Yields the path of a record with each of its former ids."""

    def forgotten(self) -> Set[str]:
        """Returns the paths whose tombstones may have no text."""


def add_tombstones(
    work_db: WorkDatabase,
    replaced: Mapping[str, HeadingRow],
    history: History | None,
    options: MappingOptions,
) -> None:
    """Completes the deletions that bring no heading, and adds the records that have vanished.

    Only these take anything from `history`. A whole record speaks for itself, so that correcting
    it takes a mistaken successor away.
    """
    bare = list(work_db.headings("deleted AND label = ''"))
    _label_bare_deletions(work_db, bare, replaced, history, options)
    if history:
        unreplaced = [row for row in bare if row.path not in replaced]
        _restore_successors(work_db, unreplaced, history, options)
        _add_vanished(work_db, history, options)
        _restore_former_ids(work_db, {row.path for row in unreplaced}, history)


def _restore_successors(
    work_db: WorkDatabase, bare: list[HeadingRow], history: History, options: MappingOptions
) -> None:
    query = f"SELECT source FROM link WHERE relation = {Relation.SUCCESSOR}"
    name_their_own = {source for (source,) in work_db.db.execute(query)} if bare else set()
    rows = Rows()
    for row in bare:
        if row.row_id not in name_their_own and (successors := history.successors(row.path)):
            authority = _deleted_authority(LastKnown.of(row))
            authority.links = [_successor_link(one) for one in successors]
            load_authority(rows, row.row_id, authority, Provenance(row.origin), options)
    work_db.add(Rows(link=rows.link))


def _restore_former_ids(work_db: WorkDatabase, bare: Set[str], history: History) -> None:
    rows = Rows()
    for path, former_id in history.former_ids():
        row = work_db.heading_at(path)
        if row and (row.origin == Origin.VANISHED or path in bare):
            rows.alias.append(AliasRow(row.row_id, int(AliasRank.FORMER), former_id))
    work_db.add(rows)


def _add_vanished(work_db: WorkDatabase, history: History, options: MappingOptions) -> None:
    rows, provenance = Rows(), Provenance(Origin.VANISHED)
    missing, hidden = work_db.missing_paths(history.paths()), work_db.hidden_paths()
    for known in filter(None, map(history.last_known, missing)):
        if known.path in hidden:
            known = known._replace(label="", language="")
        row_id = work_db.reserve(1)
        if known.record_type == "work":
            packed = load_bib_record(rows, row_id, _deleted_work(known), provenance, options)
        else:
            authority = _deleted_authority(known)
            authority.links = [_successor_link(one) for one in history.successors(known.path)]
            packed = load_authority(
                rows, row_id, authority, provenance, options, dialect=known.dialect
            )
            # Even with no label, it stays the kind of thing that it was.
            rows.heading[-1] = rows.heading[-1]._replace(entity_type=known.entity_type)
        rows.body.append(BodyRow(row_id, packed))
        if len(rows.body) == _ROWS_AT_ONCE:
            work_db.add(rows)
            rows = Rows()
    work_db.add(rows)


def _label_bare_deletions(
    work_db: WorkDatabase,
    bare: list[HeadingRow],
    replaced: Mapping[str, HeadingRow],
    history: History | None,
    options: MappingOptions,
) -> None:
    """Gives a deletion with no heading that of the version it replaced, or the published one."""
    for row in bare:
        if row.path in replaced:
            known: LastKnown | None = LastKnown.of(replaced[row.path])
        else:
            known = history.last_known(row.path) if history else None
        if not known:
            continue
        if row.record_type == "work":
            more = describe_bib_record(_deleted_work(known), options.base, "")
        else:
            more = describe(_deleted_authority(known), options.base)
        work_db.set_description(row.row_id, more.union(work_db.description(row.row_id)))
        work_db.update_heading(row.row_id, **known._asdict(), key=heading_key(known.label))
        # A deleted header of OAI-PMH has no format of its own, and was taken for UNIMARC.
        record = work_db.record(row.row_id) if known.dialect != row.dialect == "unimarc" else None
        if record and all(field.tag in ("001", "005") for field in record.fields):
            record = deletion_record(dialect=known.dialect)._replace(fields=record.fields)
            query = "UPDATE body SET record = ? WHERE row_id = ?"
            work_db.db.execute(query, (pack_record(record), row.row_id))


def _deleted_work(known: LastKnown) -> BibRecord:
    return BibRecord(known.id, known.label, deleted=True)


def _deleted_authority(known: LastKnown) -> Authority:
    heading = Heading(known.entity_type, known.mads_class, known.label, known.language, known.label)
    return Authority(
        known.id,
        cast(RecordType, known.record_type),
        heading if known.label else None,
        deleted=True,
        scheme=known.scheme,
        language=known.language,
    )


def _successor_link(target: LastKnown) -> Link:
    return Link(Relation.SUCCESSOR, target.id, target.label, target.language, "", "835", -1)
