"""Reads sites of formats 1 and 2. Nothing else knows them.

Those have a folder for each release in `releases/`, and a file `current` that names the live one.
Each kept release is imported with its documents and its source records, as a release of a new site.
Publishing that site again then tells mirrors exactly what today's software says otherwise.
"""

import json
import logging
import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from isal import igzip, isal_zlib
from msgspec import convert

from belmarc_ld.errors import SiteError
from belmarc_ld.mapping.model import ACCESS_POINT_RELATIONS, Relation
from belmarc_ld.mapping.rdf.turtle import Description
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.uris import AUTH, WORK, id_in, path_of
from belmarc_ld.records.model import Record
from belmarc_ld.store import databases
from belmarc_ld.store.code_resources import CodeResources
from belmarc_ld.store.databases import batches, column, sql_list
from belmarc_ld.store.draft import Draft
from belmarc_ld.store.feed import TIME_FORMAT
from belmarc_ld.store.index import Index
from belmarc_ld.store.manifest import DumpList, Linkset, Manifest, content_digest
from belmarc_ld.store.packing import pack_description
from belmarc_ld.store.release import CHANGES, DUMP_LIST, DUMPS
from belmarc_ld.store.schema import (
    PRIVATE,
    PUBLIC,
    VERSIONED,
    IndexedHeading,
    Item,
    SourceRow,
    State,
    file_of,
)
from belmarc_ld.store.site import Site, link_or_copy, locked, move_site, put_in_place
from belmarc_ld.store.sources import Remains, Sources, source_from_public, with_record
from belmarc_ld.store.work_database import AliasRank, MappingRow, MappingSetRow

_RELEASES, _POINTER, _HARVESTS = "releases", "current", "harvests.json"
_MIGRATED = ".migrated"  # in `releases`, once the new files are there
_NAME = re.compile(r"\d{6,}", re.ASCII)
_DAMAGE: Any = (OSError, EOFError, ValueError, KeyError, sqlite3.DatabaseError, isal_zlib.error)
_BATCH = 1000
_STATES = {"records": State.IN_USE, "deletions": State.DELETED, "hidden": State.HIDDEN}
# What a manifest has today, and an old one may lack.
_DEFAULTS: dict[str, Any] = {
    **dict.fromkeys(("description", "contact", "default_language", "digest", "collation"), ""),
    **dict.fromkeys(("draft", "redacted_in"), ""),
    **dict.fromkeys(("dump_hours", "patched_triples", "folding", "held"), 0),
    **dict.fromkeys(("private_fields", "public_fields", "hidden_when", "forgotten"), ()),
    "withdrawn_dumps": (),
    "is_redacting": False,
    "max_missing": 1,
    "findings": None,
    "living_persons": "minimal",
    "language": "en",
    "harvests": {},
    "uri_template": "",
    "sources": {},
    "former_bases": (),
    "former_templates": (),
    "face_digest": "",
    "by_source": {},
    "facts": {},
    "graph": {},
}
# Format 1 has no table of each record's last change, but its feed is whole.
_LAST_CHANGES = """
    SELECT path, max(CAST(release AS INTEGER)) FROM page
    CROSS JOIN activity a ON a.number BETWEEN first AND last WHERE path != '' GROUP BY path"""

logger = logging.getLogger(__name__)


def is_old(folder: Path) -> bool:
    """Tells whether a folder holds a site that has not been migrated."""
    has_releases = (folder / _POINTER).exists() or any((folder / _RELEASES).glob("[0-9]*"))
    return has_releases and not file_of(folder, PUBLIC).exists()


def can_replace(folder: Path) -> bool:
    """Tells whether this process may write an old site, as the user who builds it."""
    return os.access(folder, os.W_OK) and folder.stat().st_uid == os.geteuid()


def locked_against_old_builds(folder: Path) -> AbstractContextManager[None]:
    """Takes the lock that the old software takes, and makes sure that nothing would be lost."""
    for private in folder.glob(f"{_RELEASES}/*/private"):
        if not os.access(private, os.R_OK | os.X_OK):
            raise SiteError(f"{private} cannot be read; migrate the site as the user who builds it")
    return locked(folder / _RELEASES)


def import_site(old: Path, new: Site) -> Manifest:
    """Imports the kept releases and the feed into an empty site, and returns the last manifest."""
    last: Manifest | None = None
    names = _kept_names(old)
    for name in names:
        files = [] if last else [PUBLIC, PRIVATE]
        try:
            with closing(Draft(new, last, files, int(name))) as draft:
                last = _import_release(draft, old / _RELEASES / name, name == names[-1], len(names))
        except _DAMAGE as error:
            if name == names[-1] or getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_FULL:
                raise SiteError(
                    f"release {name} of {old} cannot be migrated ({error}). Nothing was changed. "
                    "If it is damaged, restore it or roll it back with the belmarc-ld that wrote it"
                ) from error
            logger.warning("Release %s is damaged (%s), so it is no longer kept.", name, error)
    assert last
    return last


def move_in(new: Path, folder: Path) -> None:
    """Moves a migrated site over the old one, which it marks for deletion."""
    (folder / _RELEASES / _MIGRATED).touch()
    move_site(new, folder)


def clear_old(site: Site) -> None:
    """Deletes the old files of a site that has been migrated."""
    if (site.path / _RELEASES / _MIGRATED).exists() and file_of(site.path, PUBLIC).exists():
        for name in (_POINTER, _HARVESTS):
            (site.path / name).unlink(missing_ok=True)
        (site.path / _RELEASES).rename(site.scratch_folder() / _RELEASES)


def _kept_names(old: Path) -> list[str]:
    def named_in(path: Path) -> str:
        return path.read_text("ascii", "replace").strip() if path.exists() else ""

    current, stopped = named_in(old / _POINTER), named_in(old / _RELEASES / ".unfinished-current")
    found = {path.name for path in (old / _RELEASES).glob("*") if _NAME.fullmatch(path.name)}
    names = sorted(found - ({stopped} - {current}), key=int)
    if not names or current != names[-1]:
        raise SiteError(f"{old / _POINTER} must name the newest folder in {old / _RELEASES}")
    with suppress(*_DAMAGE):  # a `forget` may have been stopped before it had deleted the others
        manifest = json.loads((old / _RELEASES / current / "manifest.json").read_bytes())
        return [name for name in names if name >= manifest["erased_before"]]
    return names


def _import_release(draft: Draft, folder: Path, is_current: bool, kept: int) -> Manifest:
    old = json.loads((folder / "manifest.json").read_bytes())
    captions = json.loads((folder / "captions.json").read_bytes())
    merged = {**_DEFAULTS, "keep_releases": max(kept, 3), **old, "name": draft.name}
    merged["kept"] = [*(draft.last["kept"] if draft.last else ()), draft.name]
    merged["captions_digest"] = content_digest(captions)
    sources, index = Sources(draft), Index(draft.db, CodeResources(old["base"], captions))
    draft.index(*VERSIONED)
    with closing(databases.read(folder / "index.sqlite")) as db:
        documents = db.execute("SELECT path, listed, packed FROM document ORDER BY path")
        for batch in batches(documents, _BATCH):
            rows = [(path, listed, _repacked(one, old["base"])) for path, listed, one in batch]
            draft.replace("document", [row[0] for row in rows], rows)
        _import_headings(draft, sources, index, db, old["format"])
    _import_sources(draft, sources, index, folder / "private")
    gone = ((path, index.heading_at(path)) for path in merged["forgotten"])
    merged["erased"] = {path: [] for path, one in gone if not one or not one.label}
    merged["versions_from"] = merged["kept"][0]
    query = "SELECT coalesce(max(modified), '') FROM heading WHERE modified <= ?"
    merged["newest"] = {"": column(draft.db, query, old["created"])[0]}
    merged["nameless_records"] = {"": old.get("nameless_records", 0)}
    linksets = _import_mappings(sources, folder / "mappings.sqlite", merged)
    with closing(databases.read(folder / CHANGES / "feed.sqlite")) as feed:
        merged["history_from"] = column(feed, "SELECT name FROM release ORDER BY rowid")[0]
        merged["last_page"] = column(feed, "SELECT coalesce(max(number), 0) FROM page")[0]
        times = _import_feed(draft, index, feed, folder, old["format"]) if is_current else {}
    with suppress(*_DAMAGE):  # a harvest that changed nothing noted its time beside the releases
        note = json.loads((folder.parent.parent / _HARVESTS).read_bytes())
        if note["release"] == [draft.name, old["created"]]:
            merged["harvests"] = note["harvests"]
    manifest: Any = {name: merged[name] for name in sorted(Manifest.__required_keys__)}
    listed = DumpList(
        release=draft.name, created=old["created"], dumps=old["dumps"], linksets=linksets
    )
    _link_files(draft, folder, listed, is_current)
    draft.save(manifest, [captions])
    draft.publish(manifest)
    draft.db.executemany("UPDATE site.release SET published = ?2 WHERE number = ?1", times.items())
    draft.db.commit()
    return draft.manifest(draft.name)


def _repacked(document: bytes, base: str) -> bytes:
    """Keeps a document whole, with its links as text, which go where MADS would be."""
    text = isal_zlib.decompress(document).decode()
    _, statements, links, nodes, _, labels, marc = text.split("\x1e")
    terms = "".join(f"{line[len(base) + 1 :].partition('>')[0]} " for line in labels.splitlines())
    said = Description(mads=links, common=statements, common_nodes=nodes, terms=terms, marc=marc)
    return pack_description(said)


def _import_headings(
    draft: Draft, sources: Sources, index: Index, db: sqlite3.Connection, number: int
) -> None:
    """Imports what tombstones are made from: headings, merges, and the links of works."""
    paths = dict(db.execute("SELECT n, path FROM heading ORDER BY path"))
    gone = sources.numbers(sorted(set(index.paths()).difference(paths.values())))
    draft.replace("heading", gone.values(), [])
    new = {}
    for batch in batches(paths, _BATCH):
        numbers = sources.numbers([paths[n] for n in batch])
        new.update({n: numbers[paths[n]] for n in batch})
        query = f"""SELECT path, id, form, deleted, kind, type, scheme, label, language,
                           iif(form = 'work', '', scope), iif(form = 'work', scope, ''),
                           provisional, modified, {"dialect" if number > 1 else "'unimarc'"}, key
                    FROM heading WHERE n IN {sql_list(batch)}"""
        rows = [
            IndexedHeading(numbers[row[0]], *row)._replace(dialect=dialect, key=key)
            for *row, dialect, key in map(_without_nulls, db.execute(query))
        ]
        draft.replace("heading", numbers.values(), rows)
    # Format 1 kept a claim to an id as a step for good, also after its correction.
    claimed = "source IN (SELECT n FROM former JOIN heading USING (path))" if number == 1 else "0"
    steps = db.execute(f"SELECT source, target FROM successor WHERE NOT {claimed}")
    former = {*db.execute(f"SELECT n, id FROM alias WHERE rank = {AliasRank.FORMER}")}
    claims = db.execute("SELECT n, f.path FROM former f JOIN heading h ON h.path = target")
    former.update((n, id_in(path)) for n, path in claims)
    cited = sql_list((*ACCESS_POINT_RELATIONS, Relation.PART_OF))
    edges = db.execute(f"SELECT source, relation, target FROM edge WHERE relation IN {cited}")
    tables: dict[str, list[Any]] = {
        "successor": [(new[source], new[target]) for source, target in steps],
        "alias": [(new[n], AliasRank.FORMER.value, one) for n, one in former],
        "edge": [(new[source], relation, new[target], 1) for source, relation, target in edges],
    }
    for name, found in tables.items():
        owners = column(draft.db, f"SELECT DISTINCT {VERSIONED[name].owner} FROM {name}")
        draft.replace(name, owners, found)


def _without_nulls(row: tuple[Any, ...]) -> list[Any]:
    return ["" if value is None else value for value in row]


def _import_sources(draft: Draft, sources: Sources, index: Index, private: Path) -> None:
    """Imports the source records. A server that has none makes them from what is public."""
    envelopes = {path: rest for path, *rest in _lines(private, "envelopes")}
    seen: set[str] = set()

    def in_envelope(source: SourceRow) -> SourceRow:
        identifier, datestamp, bare = envelopes.get(source.path, ("", "", 0))
        return source._replace(identifier=identifier, datestamp=datestamp, bare=bare)

    for name, state in _STATES.items():
        for lines in batches(_lines(private, name), _BATCH):
            batch, places = [], []
            for file, position, *fields in lines:
                record = convert(fields, Record)
                space = WORK if record.is_bibliographic else AUTH
                source = SourceRow(path_of(space, plain(record.control("001"))), state.value)
                heading = index.heading_at(source.path) if state != State.IN_USE else None
                if heading and heading.deleted:
                    source = source._replace(remains=Remains.published(index, heading).write())
                batch.append(in_envelope(with_record(source, record)))
                places.append((source.path, file.encode(errors="replace").decode(), position))
            sources.put(batch)
            seen.update(sources.numbers([source.path for source in batch]))
            sources.note_places(places)
    published = index.select("heading h WHERE record_type != 'cited' ORDER BY path")
    for headings in batches((one for one in published if one.path not in seen), _BATCH):
        sources.put([in_envelope(source_from_public(index, one)) for one in headings])
        seen.update(one.path for one in headings)
    draft.replace("source", set(column(draft.db, "SELECT path FROM source")) - seen, [])


def _lines(private: Path, name: str) -> Iterator[Any]:
    path = private / f"{name}.jsonl.gz"
    if os.access(private, os.X_OK) and (name in ("records", "deletions") or path.exists()):
        with igzip.open(path) as lines:  # type: ignore[no-untyped-call]
            yield from map(json.loads, lines)


def _import_mappings(sources: Sources, path: Path, manifest: dict[str, Any]) -> list[Linkset]:
    manifest["mapping_sets"], digest = [], manifest.setdefault("mappings_digest", "")
    if not path.exists():
        return []
    with closing(databases.read(path)) as db:
        manifest["mapping_sets"] = list(databases.select(db, MappingSetRow, "mapping_set"))
        sources.put_mappings(digest, databases.select(db, MappingRow, "mapping"))
        return [
            Linkset(source=source, property=name, uri_space=space, triples=triples)
            for source, name, space, triples in db.execute("SELECT * FROM linkset ORDER BY 1, 2")
        ]


def _import_feed(
    draft: Draft, index: Index, feed: sqlite3.Connection, folder: Path, number: int
) -> dict[int, str]:
    """Imports the history, and returns the time at which each of its releases became live."""
    for table, columns in (("activity", "type, path, form"), ("page", "release + 0, first, last")):
        for batch in batches(feed.execute(f"SELECT number, {columns} FROM {table}"), _BATCH):
            draft.replace(table, [], batch)
    names = "name", "created", "base", "kind", "withdrawn", "restored"
    stubs = {
        int(row[0]): dict(zip(names, row, strict=True))
        for row in feed.execute(f"SELECT {', '.join(names)} FROM release")
    }
    times = {release: stub["created"] for release, stub in stubs.items()}
    if number > 1:
        with closing(databases.read(folder / "datestamps.sqlite")) as db:
            times.update(db.execute("SELECT number, published FROM release"))
    since = datetime.fromtimestamp((folder.parent.parent / _POINTER).stat().st_ctime, UTC)
    times[draft.number] = max(since.strftime(TIME_FORMAT), *times.values())
    rows = [(one, json.dumps(stubs.get(one, {}))) for one in times if one != draft.number]
    draft.db.executemany("INSERT OR IGNORE INTO site.release VALUES (?, 1, NULL, ?)", rows)
    changes = feed.execute("SELECT path, release FROM change" if number > 1 else _LAST_CHANGES)
    for batch in batches(changes, _BATCH):
        items = []
        for path, release in batch:
            one, release = index.heading_at(path), max(release, min(times))
            if one and one.record_type != "cited":
                items.append(Item(path, release, one.record_type, one.scheme, one.deleted))
        draft.replace("item", [], items)
    return times


def _link_files(draft: Draft, folder: Path, listed: DumpList, is_current: bool) -> None:
    """Gives the new site the dumps of a release, and the patches of the whole feed."""
    dumps = draft.scratch / DUMPS
    dumps.mkdir()
    with suppress(FileNotFoundError):  # then it has no dumps
        for dump in listed["dumps"]:
            link_or_copy(folder / DUMPS / dump["name"], dumps / dump["name"])
        (dumps / DUMP_LIST).write_text(json.dumps(listed, indent=1) + "\n", "ascii")
        put_in_place(dumps, draft.site.path / DUMPS / draft.name)
    for patch in (folder / CHANGES).glob("*.nt.gz") if is_current else ():
        link_or_copy(patch, draft.scratch / patch.name)
        put_in_place(draft.scratch / patch.name, draft.site.path / CHANGES / patch.name)
