"""Keeps what a site is made from: for each path a record, or what remains of one."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from hashlib import blake2b
from operator import attrgetter
from typing import Any, NamedTuple, Self

from msgspec import json

from belmarc_ld.mapping.model import ACCESS_POINT_RELATIONS, Relation
from belmarc_ld.mapping.uris import cited_id
from belmarc_ld.records.model import Record
from belmarc_ld.store import databases
from belmarc_ld.store.databases import LISTED, batches, column, json_list, select
from belmarc_ld.store.draft import Draft
from belmarc_ld.store.index import Index
from belmarc_ld.store.packing import pack, to_json
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import PRIVATE, IndexedHeading, SourceRow, State, StateRow
from belmarc_ld.store.work_database import AliasRank, FindingRow, HeadingRow, MappingRow

_BATCH = 500


class Remains(NamedTuple):
    """Holds what an earlier version of a record said, as far as its tombstone needs it."""

    id: str
    record_type: str
    entity_type: str
    mads_class: str
    scheme: str
    label: str
    language: str
    dialect: str
    successors: Sequence[Sequence[str]] = ()  # each an id, and if that has no record its label
    former_ids: Sequence[str] = ()
    # Of a work that stays in use though its record is lost: its year, description and links.
    work: Sequence[Any] = ()

    @classmethod
    def of(cls, row: HeadingRow | IndexedHeading) -> Self:
        """Takes all but the merges from a heading."""
        return cls(*(getattr(row, name) for name in cls._fields[: -len(cls._field_defaults)]))

    @classmethod
    def published(cls, index: Index, heading: IndexedHeading) -> Self:
        """Takes a published heading, with the successors that its own record named."""
        claimants, successors = index.claimants(heading.path), []
        for step in index.next_successors(heading.row_id):
            if step not in claimants:
                label = (step.label, step.language) if step.record_type == "cited" else ()
                successors.append((cited_id(step.path, heading.path), *label))
        former_ids = index.aliases(heading.row_id, AliasRank.FORMER)
        return cls.of(heading)._replace(successors=successors, former_ids=former_ids)

    def without(self, is_erased: Callable[[str], bool]) -> Self:
        """Takes out the links to erased ids."""
        successors = [one for one in self.successors if not is_erased(one[0])]
        links = [one for one in self.work[2] if not is_erased(one[1])] if self.work else []
        return self._replace(successors=successors, work=self.work and (*self.work[:2], links))

    @classmethod
    def read(cls, text: str) -> Self:
        """Reads what `write` wrote."""
        return cls(**json.decode(text))

    def write(self) -> str:
        """Writes it as a site stores it."""
        return to_json(self._asdict())


def digest_of(as_json: bytes) -> bytes:
    """Hashes a record, so that an export can be compared with the site without mapping it."""
    return blake2b(as_json, digest_size=12).digest()


def with_record(source: SourceRow, record: Record) -> SourceRow:
    """Gives a source another record. It is still to be mapped."""
    as_json = json.encode(record)
    return source._replace(digest=digest_of(as_json), record=pack(as_json))


def source_from_public(index: Index, heading: IndexedHeading) -> SourceRow:
    """Makes a source of what is published, for a site that lacks its private records."""
    document, remains = index.document(heading.path), Remains.published(index, heading)
    if document and heading.record_type == "work" and not heading.deleted:
        links = []
        for relation in (*sorted(ACCESS_POINT_RELATIONS), Relation.PART_OF):
            for one in index.linked(heading.row_id, relation):
                target = cited_id(one.path, heading.path)
                links.append((int(relation), target, one.label, one.language, one.entity_type))
        remains = remains._replace(work=(heading.year, document.own._replace(mads=""), links))
    state = State.VANISHED if heading.deleted else State.IN_USE
    source = SourceRow(heading.path, state.value, remains=remains.write())
    record = document.record() if document else None
    return with_record(source, record) if record else source


class Sources:
    """Reads and writes the private database of a draft."""

    def __init__(self, draft: Draft) -> None:
        self._draft, self._db = draft, draft.db
        self._db.execute("CREATE TABLE new_tie (row_id INTEGER, ties TEXT)")

    def at(self, path: str, release: int = 0) -> SourceRow | None:
        """Returns the source at a path: in the draft, or in an earlier release."""
        rows = "private.source WHERE path = ?1 AND since <= ?2 AND until > ?2"
        return next(select(self._db, SourceRow, rows, path, release or self._draft.number), None)

    def name_of(self, owner: str | int) -> str:
        """Gives the path that has a row id. Any other owner of rows is a name already."""
        query = "SELECT path FROM place WHERE row_id = ?"
        return owner if isinstance(owner, str) else "".join(column(self._db, query, owner))

    def __iter__(self) -> Iterator[SourceRow]:
        """Yields all by path. They may be replaced meanwhile."""
        following, last = f"source WHERE path > ? ORDER BY path LIMIT {_BATCH}", ""
        while batch := list(select(self._db, SourceRow, following, last)):
            yield from batch
            last = batch[-1].path

    def changed_since(self, release: int) -> list[str]:
        """Lists the paths whose sources are later than a release."""
        return column(self._db, "SELECT path FROM source WHERE since > ? ORDER BY path", release)

    def put(self, sources: list[SourceRow]) -> list[str]:
        """Stores sources, and lists the paths that have changed.

        A new OAI-PMH identifier is a change, since a deletion may come by it. A datestamp is not.
        """
        removed, added = self._draft.replace("source", [one.path for one in sources], sources)
        essence = attrgetter("path", "digest", "remains", "identifier")
        old = {essence(SourceRow._make(row)) for row in removed}
        return [one.path for one in added if essence(one) not in old]

    def numbers(self, paths: Sequence[str]) -> dict[str, int]:
        """Gives the row id of each path, which it keeps for good."""
        listed = json_list(paths)
        self._db.execute(f"INSERT OR IGNORE INTO place (path) {LISTED[1:-1]}", (listed,))
        return dict(
            self._db.execute(f"SELECT path, row_id FROM place WHERE path IN {LISTED}", (listed,))
        )

    def all_paths(self) -> Iterator[str]:
        """Yields every path that has a row id, in order."""
        return (path for (path,) in self._db.execute("SELECT path FROM place ORDER BY path"))

    def place_of(self, path: str) -> tuple[int, str, int]:
        """Gives a path's row id, and its file and position in the last export that had it."""
        query = "SELECT row_id, file, position FROM place WHERE path = ?"
        return self._db.execute(query, (path,)).fetchone() or (0, "", 0)

    def note_places(self, places: Iterable[tuple[str, str, int]]) -> None:
        """Notes the file and the position of some paths."""
        query = """UPDATE place SET file = ?2, position = ?3
                   WHERE path = ?1 AND (file, position) != (?2, ?3)"""
        self._db.executemany(query, places)

    # Ties

    def add_ties(self, ties: dict[str, str]) -> None:
        """Takes the ties of some paths, as `Ties.stored` writes them, for `index_ties`."""
        numbers = self.numbers(list(ties))
        databases.insert(self._db, "new_tie", ((numbers[path], ties[path]) for path in ties))

    def index_ties(self) -> int:
        """Stores the ties that were added, all at once, since their keys are in no order.

        Returns how many are new.
        """
        added = self._db.execute(
            """INSERT OR IGNORE INTO tie
               SELECT value >> 2, value & 3, row_id
               FROM new_tie, json_each(ties) ORDER BY 1, 2, 3"""
        )
        self._db.execute("DELETE FROM new_tie")
        return added.rowcount

    def tied(self, key: int, roles: tuple[int, ...]) -> list[str]:
        """Lists the paths that have, or once had, a key in one of some roles."""
        query = "SELECT path FROM tie CROSS JOIN place USING (row_id) WHERE key = ? AND role IN "
        return column(self._db, query + databases.sql_list(roles), key)

    # What linking made of the sources

    def states(self, paths: Iterable[str]) -> dict[str, StateRow]:
        """Returns the states of those paths that have a heading."""
        rows = select(self._db, StateRow, f"state WHERE path IN {LISTED}", json_list(paths))
        return {row.path: row for row in rows}

    def findings(self) -> Iterator[FindingRow]:
        """Yields the findings of all sources, by path."""
        return select(self._db, FindingRow, "finding ORDER BY path, row_id")

    def put_findings(self, paths: Iterable[str], findings: Iterator[FindingRow]) -> None:
        """Replaces the findings of some paths. Both come in the order of the paths."""
        following = next(findings, None)
        for batch in batches(paths, _BATCH):
            rows, owners = [], set(batch)
            while following and following.path <= batch[-1]:
                if following.path in owners:
                    rows.append(following)
                following = next(findings, None)
            self._draft.replace("finding", batch, rows)

    def accounts(self) -> Iterator[tuple[str, bytes]]:
        """Yields each path with the keys of the accounts of its fields."""
        return self._db.execute("SELECT path, accounts FROM source")

    def share_accounts(self, accounts: dict[int, str]) -> None:
        """Stores these accounts, and adds to them those that are stored."""
        self._db.executemany("INSERT OR IGNORE INTO account VALUES (?, ?)", accounts.items())
        accounts.update(self._db.execute("SELECT key, account FROM account"))

    # Mappings

    def mappings(self, digest: str, paths: Iterable[str] | None = None) -> Iterator[MappingRow]:
        """Yields the rows of the files that have this digest: all, or those of some paths."""
        if paths is None:
            return select(self._db, MappingRow, "mapping WHERE digest = ?", digest)
        rows = f"mapping WHERE digest = ? AND path IN {LISTED}"
        return select(self._db, MappingRow, rows, digest, json_list(paths))

    def put_mappings(self, digest: str, rows: Iterable[MappingRow]) -> None:
        """Stores the rows of the files that have this digest, unless they are there."""
        if not column(self._db, "SELECT 1 FROM mapping WHERE digest = ? LIMIT 1", digest):
            databases.insert(self._db, "private.mapping", ((*row, digest) for row in rows))


def rescue_sources(draft: Draft, live: Release) -> None:
    """Fills a new private database from what is public. The draft has the live release's number."""
    index, sources, manifest = live.index(), Sources(draft), live.manifest
    draft.db.execute(
        "INSERT OR IGNORE INTO place (row_id, path) SELECT row_id, path FROM site.heading"
    )
    for batch in batches(index.select("heading h WHERE record_type != 'cited'"), _BATCH):
        sources.put([source_from_public(index, heading) for heading in batch])
    minted = index.db.execute("SELECT path, base, name FROM minted")
    for rows in batches(minted, _BATCH):
        draft.replace("kept_minted", [], rows)
    set_ids = {title: set_id for set_id, _, title, _ in manifest["mapping_sets"]}
    query = """SELECT source, path, property, uri, m.label, date
               FROM mapped m JOIN heading USING (row_id)"""
    mappings = [
        MappingRow(set_ids[title], line, path, name, uri, 0, label, date)
        for line, (title, path, name, uri, label, date) in enumerate(index.db.execute(query))
    ]
    manifest["mappings_digest"] = "rescued" if mappings else ""
    sources.put_mappings(manifest["mappings_digest"], mappings)
    manifest["digest"], manifest["previous"], manifest["kept"] = "", "", [live.name]
    draft.save(manifest, [live.codes.captions, live.face], [PRIVATE])
    draft.note(manifest)
