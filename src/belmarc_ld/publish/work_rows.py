"""Makes the work database's rows from an Authority, a BibRecord, or what remains of one."""

import re
from collections.abc import Iterator
from typing import NamedTuple, cast

from belmarc_ld.errors import SettingsError
from belmarc_ld.mapping.bibliographic import BibRecord, describe_bib_record
from belmarc_ld.mapping.erasure import Erasures
from belmarc_ld.mapping.model import (
    KIND_INVERSES,
    PLACE_RELATIONS,
    Address,
    Authority,
    Heading,
    Link,
    RecordType,
    Relation,
    initial_forms,
)
from belmarc_ld.mapping.outside_ids import identify
from belmarc_ld.mapping.privacy import Privacy
from belmarc_ld.mapping.rdf.describe import describe
from belmarc_ld.mapping.rdf.properties import MATCH_PROPERTIES
from belmarc_ld.mapping.rdf.turtle import Description
from belmarc_ld.mapping.text.collation import sort_key
from belmarc_ld.mapping.text.languages import setting_language
from belmarc_ld.mapping.text.normalising import heading_key, id_key
from belmarc_ld.mapping.uris import (
    AGENCY_AND_ID,
    AUTH,
    CODE,
    WORK,
    Naming,
    cited_id,
    path_of,
    record_path,
)
from belmarc_ld.records.model import Record, deletion_record
from belmarc_ld.settings import DEFAULT_BASE, Settings
from belmarc_ld.store.minted_uris import Uris
from belmarc_ld.store.sources import Remains
from belmarc_ld.store.work_database import (
    AliasRank,
    AliasRow,
    HeadingRow,
    LabelRow,
    LinkRow,
    Origin,
    OutsideRow,
    Rows,
)

_BNF_ID = re.compile(r"[A-Z]{2,}(\d{8})[\dX]")
_KINDS = frozenset(
    {*KIND_INVERSES, Relation.WORK_SUBJECT, *PLACE_RELATIONS.values()}
)  # which a link may have as its relation
_IDENTITY = ("owl:sameAs", "skos:exactMatch")
_AFTER_AGENCY = re.compile(r"\([^)]*\)\s*(.*\D.*)")  # a bare number would be anybody's id
_MAY_BE_OUTSIDE = re.compile("[/(:]").search
_NO_HEADING = Heading("", "", "", "", "")


class MappingOptions(NamedTuple):
    """Says what pass one is to make of each record."""

    naming: Naming
    privacy: Privacy = Privacy()
    catalogue_url: str = ""
    with_mads: bool = True
    checked: bool = True  # apply the rules, and keep the records and labels that reports need
    default_language: str = ""  # a BCP 47 tag
    has_site: bool = False  # make what only a site keeps
    erasures: Erasures = Erasures()
    library: str = ""  # the code of the input's source
    uris: Uris | None = None  # those that the site has minted, where they are at hand

    @property
    def base(self) -> str:
        """Gives the base URL."""
        return self.naming.base


def naming_of(settings: Settings, earlier: Naming | None = None) -> Naming:
    """Gives the policy for URIs, with what the settings say of their own source."""
    own = {"id_field": settings.id_field, "id_pattern": settings.id_pattern}
    sources = {**(earlier.sources if earlier else {}), settings.source: own}
    return Naming(
        settings.base or DEFAULT_BASE,
        settings.uri_template,
        {code: one for code, one in sources.items() if code or any(one.values())},
        earlier.former_bases if earlier else [],
    )


def default_language_of(settings: Settings) -> str:
    """Gives the tag of the setting default_language, which may be a code of either length."""
    tag = setting_language(settings.default_language)
    if tag is None:
        raise SettingsError(
            f"default_language: {settings.default_language!r} is no ISO 639 code, such as be or rus"
        )
    return tag


def load_authority(
    rows: Rows,
    authority: Authority,
    options: MappingOptions,
    national: bool = False,
    dialect: str = "unimarc",
) -> Description:
    """Adds the rows of an authority, and describes it."""
    heading = authority.heading or _NO_HEADING
    others = [*authority.other_headings, *[variant.heading for variant in authority.variants]]
    rows.heading.append(
        HeadingRow(
            row_id=0,
            path=record_path(AUTH, authority.library, authority.id),
            library=authority.library,
            id=authority.id,
            record_type=authority.record_type,
            deleted=int(authority.deleted),
            entity_type=heading.entity_type,
            mads_class=heading.mads_class,
            scheme=authority.scheme,
            label=heading.label,
            language=heading.language,
            key=heading_key(heading.label),
            other_names="\n".join([one.label for one in others]),
            cataloguing=authority.language,
            scope="; ".join([note.text for note in authority.notes if note.role == "scope"]),
            provisional=int("status/provisional" in authority.codes),
            has_entity=int(bool(authority.entity)),
            national=int(national),
            created=authority.created,
            dialect=dialect,
            version=authority.modified,
        )
    )
    rows.link += [_link_row(link, authority.library, options) for link in authority.links]
    outside = _outside_rows(authority, options.base)
    rows.outside += outside
    rows.alias += [
        AliasRow(0, int(rank), alias)
        for rank, alias in _aliases(authority, outside)
        if rank == AliasRank.FORMER or not authority.deleted  # a chain of merges goes on
    ]
    if options.checked and authority.heading and not authority.deleted:
        # One A–Z list is in one collation: that of the language of cataloguing.
        filed_as = authority.language or heading.language
        rows.label.append(_label_row("pref", heading, filed_as))
        rows.label += [_label_row("pref", one) for one in authority.other_headings]
        for variant in authority.variants:
            role, place = "hidden" if variant.hidden else "alt", (variant.tag, variant.field_index)
            rows.label.append(_label_row(role, variant.heading, filed_as, *place))
        rows.label += [_label_row("hidden", one) for one in initial_forms(authority)]
    return describe(authority, options.base, with_mads=options.with_mads)


def load_bib_record(rows: Rows, work: BibRecord, options: MappingOptions) -> Description:
    """Adds the rows of a catalogue record, and describes it."""
    rows.heading.append(
        HeadingRow(
            row_id=0,
            path=record_path(WORK, work.library, work.id),
            library=work.library,
            id=work.id,
            record_type="work",
            deleted=int(work.deleted),
            label=work.title,
            year=work.year,
            title_sort=sort_key(work.filing, ""),
            version=work.modified,
        )
    )
    rows.link += [_link_row(link, work.library, options) for link in work.links]
    return describe_bib_record(work, options.base, options.catalogue_url)


def _aliases(authority: Authority, outside: list[OutsideRow]) -> Iterator[tuple[AliasRank, str]]:
    if (key := id_key(authority.id)) != authority.id:
        yield AliasRank.LOOK_ALIKE, key
    for former in dict.fromkeys(authority.former_ids):
        if former != authority.id:
            yield AliasRank.FORMER, former
    if number := _BNF_ID.fullmatch(authority.id):
        yield AliasRank.WITHOUT_PREFIX, number[1]
    for other in dict.fromkeys(authority.other_ids):
        yield AliasRank.WITHOUT_PREFIX, other
        if number := _AFTER_AGENCY.fullmatch(other):
            yield AliasRank.LOOK_ALIKE, number[1]
    for row in outside:
        yield AliasRank.OUTSIDE if row.property in _IDENTITY else AliasRank.MAPPED, row.uri


def _outside_rows(authority: Authority, base: str) -> list[OutsideRow]:
    if authority.deleted or authority.record_type != "authority":
        return []
    links = [("skos:exactMatch", uri) for uri in authority.matches]
    if authority.entity:
        links += [("owl:sameAs", uri) for uri in authority.entity.same_as]
    for name, value in authority.statements:
        if name in MATCH_PROPERTIES and isinstance(value, Address):
            links.append((name, value.uri))
    # An address under our own base is a link between records, which the linking fields make.
    return [
        OutsideRow(0, name, uri, *authority.id_fields.get(uri, ("", -1)))
        for name, uri in dict.fromkeys(links)
        if not uri.startswith(base + AUTH)
    ]


def _link_row(link: Link, library: str, options: MappingOptions) -> LinkRow:
    target_id, uri, relation = link.target_id, link.target_uri, link.relation
    is_part = relation is Relation.PART_OF
    prefixed = AGENCY_AND_ID.fullmatch(target_id)
    library_named = options.naming.library_named(prefixed[1] if prefixed else link.vocabulary)
    if library_named is not None and target_id:
        library, target_id, uri = library_named, prefixed[2] if prefixed else target_id, ""
    path = record_path(WORK if is_part else AUTH, library, target_id) if target_id else ""
    address = (uri or target_id).partition("#")[0]
    if "://" in address and (own := (options.uris or Uris(options.naming)).heading_in(address)):
        path, uri = own, ""
    elif not uri and not is_part and _MAY_BE_OUTSIDE(target_id):
        uri = found.uri if (found := identify(target_id)) else ""
    return LinkRow(
        source=0,
        relation=int(relation),
        target_path=path,
        label=link.label,
        language=link.language,
        entity_type=link.entity_type,
        tag=link.tag,
        field_index=link.field_index,
        system="" if library_named is not None else link.vocabulary,
        kind=int(link.kind or (relation if relation in _KINDS else 0)),
        words=link.words,
        roles=" ".join([path_of(CODE, *role) for role in link.roles]) if link.roles else "",
        target_uri=uri,
        local_path=record_path(AUTH, library, link.local_id) if link.local_id else "",
        optional=int(link.optional),
        cited_as=link.cited_as,
    )


def _label_row(
    role: str, heading: Heading, collation: str = "", tag: str = "2XX", field_index: int = -1
) -> LabelRow:
    return LabelRow(
        row_id=0,
        role=role,
        label=heading.label,
        language=heading.language,
        key=heading_key(heading.label),
        sort=sort_key(heading.filing, collation or heading.language),
        tag=tag,
        field_index=field_index,
    )


def remains_in(rows: Rows) -> Remains:
    """Takes what is to remain of a record that was never published."""
    heading, successors = rows.heading[0], []
    for link in rows.link:
        if link.relation == Relation.SUCCESSOR:
            identifier = link.target_path and cited_id(link.target_path, heading.path)
            successors.append((identifier, link.label, link.language))
    former_ids = [alias.id for alias in rows.alias if alias.rank == AliasRank.FORMER]
    return Remains.of(heading)._replace(successors=successors, former_ids=former_ids)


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
