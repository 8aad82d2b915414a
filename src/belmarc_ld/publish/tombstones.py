"""Makes a tombstone from what remains of a record that is deleted, hidden or gone."""

from typing import cast

from belmarc_ld.mapping.bibliographic import BibRecord
from belmarc_ld.mapping.model import Authority, Heading, Link, RecordType, Relation
from belmarc_ld.mapping.rdf.description import Description
from belmarc_ld.mapping.uris import cited_id
from belmarc_ld.publish.rows import MappingOptions, load_authority, load_bib_record
from belmarc_ld.records.model import Record, deletion_record
from belmarc_ld.store.sources import Remains
from belmarc_ld.store.tables import AliasRank, Origin, Rows


def remains_in(rows: Rows) -> Remains:
    """Takes what is to remain of a record that was never published."""
    successors = [
        (
            link.target_path and cited_id(link.target_path, rows.heading[0].path),
            link.label,
            link.language,
        )
        for link in rows.link
        if link.relation == Relation.SUCCESSOR
    ]
    former_ids = [alias.id for alias in rows.alias if alias.rank == AliasRank.FORMER]
    return Remains.of(rows.heading[0])._replace(successors=successors, former_ids=former_ids)


def in_own_dialect(record: Record, remains: Remains) -> Record:
    """Gives a deleted header of OAI-PMH, which was taken for UNIMARC, the format of its record."""
    is_header = all(field.tag in ("001", "005") for field in record.fields)
    if is_header and remains.dialect != record.dialect == "unimarc":
        return deletion_record(dialect=remains.dialect)._replace(fields=record.fields)
    return record


def complete_deletion(deletion: Authority | BibRecord, remains: Remains) -> None:
    """Gives a deletion with no heading the last that is known, and successors if it names none."""
    if isinstance(deletion, BibRecord):
        deletion.title = remains.label
        return
    if remains.label:
        label = remains.label
        deletion.heading = Heading(
            remains.entity_type, remains.mads_class, label, remains.language, label
        )
    deletion.record_type = cast(RecordType, remains.record_type)
    deletion.scheme, deletion.language = remains.scheme, deletion.language or remains.language
    if not any(link.relation == Relation.SUCCESSOR for link in deletion.links):
        for identifier, label, language, *_ in ([*one, "", ""] for one in remains.successors):
            deletion.links.append(
                Link(Relation.SUCCESSOR, identifier, label, language, "", "835", -1)
            )


def load_remains(
    rows: Rows, remains: Remains, library: str, options: MappingOptions
) -> Description:
    """Adds the rows of a heading or a work that has no record to publish."""
    if remains.record_type == "work":
        year, kept, links = remains.work or ("", None, [])
        work = BibRecord(remains.id, remains.label, remains.label, not kept, year, library=library)
        for relation, identifier, label, language, entity_type in links:
            work.links.append(
                Link(Relation(relation), identifier, label, language, entity_type, "", -1)
            )
        description = load_bib_record(rows, work, options)
        description = Description(*kept) if kept else description
    else:
        authority = Authority(remains.id, "authority", None, deleted=True, library=library)
        complete_deletion(authority, remains)
        description = load_authority(rows, authority, options, dialect=remains.dialect)
    # Even with no label, it stays the kind of thing that it was.
    rows.heading[0] = rows.heading[0]._replace(
        entity_type=remains.entity_type, origin=Origin.VANISHED.value
    )
    return description
