"""Takes out of a site's past whatever is private or erased now.

A draft finds the paths whose old versions have such a thing. Once it is live those versions are
made again from what may stay, the feed's files lose those paths, and both databases are rewritten.
That may be stopped and done again. Until it has ended, the server gives out nothing of the past.
"""

from collections.abc import Iterable, Iterator, Set
from pathlib import Path

from isal import igzip

from belmarc_ld.mapping.erasure import Erasures
from belmarc_ld.mapping.privacy import BY_SETTING, public_form
from belmarc_ld.mapping.rdf.turtle import literal
from belmarc_ld.publish.entries import Entry, map_entry, without_erased
from belmarc_ld.publish.work_rows import MappingOptions
from belmarc_ld.records.model import Record
from belmarc_ld.store import search_index
from belmarc_ld.store.databases import LISTED, column, json_list, sql_list
from belmarc_ld.store.draft import Draft
from belmarc_ld.store.feed import patch_name
from belmarc_ld.store.index import public_record
from belmarc_ld.store.manifest import Manifest, manifest_of
from belmarc_ld.store.minted_uris import Uris
from belmarc_ld.store.packing import pack_description, unpack_description, unpack_record
from belmarc_ld.store.release import CHANGES, Release
from belmarc_ld.store.schema import OPEN, SourceRow, State
from belmarc_ld.store.site import put_in_place
from belmarc_ld.store.sources import with_record
from belmarc_ld.store.work_database import Rows

_OLD = f"until < {OPEN}"
_BLANK_TREE = 23  # the bytes of a blank node's label that name its list


class Redaction:
    """Compares the old versions in a site with today's records, settings and erasures."""

    def __init__(self, draft: Draft, options: MappingOptions) -> None:
        self._draft, self._db, self._options = draft, draft.db, options

    def plan(self, manifest: Manifest, proposed: list[str], rewritten: list[str]) -> list[str]:
        """Notes in the draft and its manifest the paths whose past holds what is now private.

        Under the same rules, only a path with a newly `proposed` source or `rewritten` rows can
        begin that. Returns the paths, of which mirrors must be told.
        """
        draft, db = self._draft, self._db
        assert draft.live
        last, is_forgetting = draft.live.manifest, manifest["kind"] == "forget"
        everywhere = is_forgetting or manifest["digest"] != last["digest"]
        has_new_fields = not {*last["private_fields"]} >= {*manifest["private_fields"]}
        paths = sorted({*proposed, *rewritten})
        if everywhere:
            paths = column(db, f"SELECT DISTINCT path FROM site.document WHERE {_OLD}")
        query = f"""SELECT path FROM source s WHERE path IN {LISTED} AND state = '{State.HIDDEN}'
                    AND EXISTS (SELECT 1 FROM site.heading WHERE path = s.path AND label != '')"""
        hidden = column(db, query, json_list(paths))
        found = {*hidden, *self._linked_to(hidden)}
        found.update(self._once_tied_to_living(None if everywhere else paths))
        if is_forgetting and manifest["erased"] != last["erased"]:
            found.update(proposed)
        query = f"SELECT since, until FROM site.document WHERE path IN {LISTED} AND +{_OLD}"
        spans = set(db.execute(query, (json_list(found),)))  # of the versions that are to lose
        for path in paths:
            for span in self._tainted(path, everywhere, has_new_fields):
                found.add(path)
                spans.add(span)
        if not (found or is_forgetting or last["is_redacting"]):
            return []

        found.update(self._unlinked(found))
        earlier = column(db, "SELECT path FROM redacted")
        found.update(earlier if last["is_redacting"] else ())
        paths = [] if manifest["versions_from"] == draft.name else sorted(found)
        draft.replace("redacted", earlier, zip(paths))
        manifest["is_redacting"], manifest["redacted_in"] = True, draft.name
        manifest["withdrawn_dumps"] = [
            name
            for name in sorted({*last["kept"], draft.live.dumps()["release"]} - {""})
            if is_forgetting
            or name in last["withdrawn_dumps"]
            or any(since <= int(name) < until for since, until in spans)
        ]
        return paths

    def carry_out(self, release: Release) -> None:
        """Redacts the paths that the live release has found."""
        db, paths = self._db, column(self._db, "SELECT path FROM redacted")
        self._redact_patches(release, {*paths})
        query = f"SELECT path FROM source WHERE state = '{State.HIDDEN}' AND path IN {LISTED}"
        unlinking = Erasures(dict.fromkeys(column(db, query, json_list(paths)), ()))
        places = self._once_tied_to_living(paths)
        for path in paths:
            self._redact_versions(path, unlinking, is_tied=path in places)
        search_index.delete_labels(db, f"{_OLD} AND role = '{search_index.REPLACED}'")
        self._scrub_sources()
        db.commit()

    def _tainted(self, path: str, by_rule: bool, has_new_fields: bool) -> Iterator[tuple[int, int]]:
        for since, until, old in self._old_versions(path):
            if old and self._permitted(path, old, by_rule=by_rule) != old:
                yield since, until
            elif not old and has_new_fields and (source := self._record(path)):
                withheld = public_form(source, self._options.privacy).withheld
                if any(one.fate == BY_SETTING for one in withheld):  # a work has only triples
                    yield since, until

    def _old_versions(self, path: str) -> list[tuple[int, int, Record | None]]:
        query = f"SELECT since, until, packed FROM site.document WHERE path = ? AND +{_OLD}"
        rows = self._db.execute(query, (path,)).fetchall()
        return [(row[0], row[1], public_record(unpack_description(row[2]))) for row in rows]

    def _record(self, path: str) -> Record | None:
        found = column(self._db, "SELECT record FROM source WHERE path = ?", path)
        return unpack_record(found[0]) if found and found[0] else None

    def _permitted(self, path: str, old: Record, *, by_rule: bool) -> Record:
        """Gives an old record without what is erased, and what today's record keeps private."""
        privacy, today = self._options.privacy, self._record(path)
        old = without_erased(path, old, self._options)
        old = public_form(old, privacy).record if by_rule else old
        secret = _texts(today) - _texts(public_form(today, privacy).record) if today else set()
        old = self._options.erasures.without_dropped_notes(old, today)
        kept = []
        for field in old.fields:
            rest = tuple(pair for pair in field.subfields if pair[1] not in secret)
            if rest or field.data or not field.subfields:
                kept.append(field._replace(subfields=rest))
        return old._replace(fields=tuple(kept))

    def _linked_to(self, paths: list[str]) -> list[str]:
        query = f"""SELECT path FROM place WHERE row_id IN (SELECT source FROM site.edge
                        WHERE target IN (SELECT row_id FROM place WHERE path IN {LISTED}))"""
        return column(self._db, query, json_list(paths)) if paths else []

    def _once_tied_to_living(self, paths: list[str] | None) -> set[str]:
        """Finds the places that no longer link to someone who may be alive, but once did."""
        if {"515", "551", "5XX"}.intersection(self._options.privacy.public_fields):
            return set()
        rows = self._db.execute(
            f"""SELECT s.path, rows FROM site.edge e INDEXED BY edge_0
                CROSS JOIN heading s ON s.row_id = e.source AND s.entity_type = 'place'
                CROSS JOIN heading t ON t.row_id = e.target AND t.entity_type = 'person'
                CROSS JOIN source ON source.path = t.path
                WHERE e.{_OLD} AND (? OR s.path IN {LISTED})
                  AND NOT EXISTS (
                      SELECT 1 FROM edge WHERE source = s.row_id AND target = t.row_id)""",
            (paths is None, json_list(paths or ())),
        )
        return {
            path
            for path, packed in rows
            if any(row.may_be_alive for row in Rows.unpack(packed).heading)
        }

    def _unlinked(self, paths: Set[str]) -> list[str]:
        """Lists the headings that these no longer link to, since the link back tells as much."""
        query = f"""
            SELECT t.path FROM place s CROSS JOIN site.edge e ON e.source = s.row_id
            CROSS JOIN place t ON t.row_id = e.target WHERE s.path IN {LISTED} AND NOT EXISTS (
                SELECT 1 FROM edge
                WHERE source = e.source AND relation = e.relation AND target = e.target)"""
        return column(self._db, query, json_list(paths))

    def _redact_versions(self, path: str, unlinking: Erasures, *, is_tied: bool) -> None:
        """Maps again what may stay of each old version. One with no record gets today's text."""
        db = self._db
        today = b"".join(column(db, "SELECT packed FROM document WHERE path = ?", path))
        query = "SELECT label, key, scope FROM heading WHERE path = ?"
        shown = db.execute(query, (path,)).fetchone() or ("", "", "")
        is_erased = path in self._options.erasures.fields or path in unlinking.paths
        for since, until, old in self._old_versions(path):
            packed, words = today, shown
            if old and path not in unlinking.paths:
                record = unlinking.scrub(path, self._permitted(path, old, by_rule=True), ())
                if is_tied:
                    record = _without_other_people(record, public_record(unpack_description(today)))
                if record == old:
                    continue
                source = with_record(SourceRow(path, ""), record)
                then = Uris.in_release(db, manifest_of(db, since, "site.release"))
                options = self._options._replace(naming=then.naming)
                entry = map_entry(Entry(source), options, {})[0]
                for row in Rows.unpack(entry.source.rows).heading if entry.description else ():
                    said = unpack_description(entry.description)
                    packed = pack_description(said.with_uri(then.base + path, then.of(path)))
                    words = row.label, row.key, row.scope
            elif not (is_erased or path.startswith("work/") or not shown[0]):
                continue
            query = "UPDATE site.document SET packed = ? WHERE path = ? AND since = ?"
            db.execute(query, (packed, path, since))
            db.execute(
                f"""UPDATE site.heading SET label = ?, key = ?, scope = ?, sort = ''
                    WHERE path = ? AND {_OLD} AND since < ? AND until > ?""",
                (*words, path, until, since),
            )
        query = "SELECT packed FROM site.document WHERE path = ?"
        stated = "".join(unpack_description(one).statements() for one in column(db, query, path))
        for row_id in column(db, "SELECT row_id FROM place WHERE path = ?", path):
            is_old = f"row_id = {row_id} AND +{_OLD}"
            labels = db.execute(f"SELECT place, label FROM site.label WHERE {is_old}")
            unsaid = [place for place, label in labels if literal(label) not in stated]
            search_index.delete_labels(db, f"place IN {sql_list(unsaid)}")
            search_index.forget_years(db, is_old)
            for table, here, there in (
                ("edge", "source", "target"),
                ("incoming", "target", "source"),
            ):
                db.execute(
                    f"""DELETE FROM site.{table} WHERE {here} = ? AND +{_OLD} AND {there} IN (
                            SELECT row_id FROM redacted CROSS JOIN place USING (path))
                        AND {there} NOT IN (SELECT {there} FROM temp.{table} WHERE {here} = ?)""",
                    (row_id, row_id),
                )

    def _scrub_sources(self) -> None:
        """Takes what is erased out of the records that a rollback could restore."""
        db, options = self._db, self._options
        erased = json_list(options.erasures.paths)
        db.execute(f"DELETE FROM private.mapping WHERE path IN {LISTED}", (erased,))
        db.execute(f"DELETE FROM private.source WHERE {_OLD} AND path IN {LISTED}", (erased,))
        if not options.erasures:
            return
        for rowid in column(db, f"SELECT rowid FROM private.source WHERE {_OLD}"):
            row = db.execute("SELECT * FROM private.source WHERE rowid = ?", (rowid,)).fetchone()
            old = SourceRow._make(row[:-2])
            old = without_dropped_notes(old, self._record(old.path), options.erasures)
            source = map_entry(Entry(old), options, {})[0].source
            query = """UPDATE private.source SET digest = ?, remains = ?, record = ?, rows = x''
                       WHERE rowid = ?"""
            db.execute(query, (source.digest, source.remains, source.record, rowid))

    def _redact_patches(self, release: Release, paths: Set[str]) -> None:
        """Leaves in the feed's files only today's triples of these paths, in today's file.

        A line about a blank node is known by the triple that leads to it, which may be in an older
        file. So the newest file goes first.
        """
        bases = column(self._db, "SELECT DISTINCT manifest ->> 'base' FROM site.release")
        query = f"SELECT name FROM site.minted WHERE path IN {LISTED}"
        names = {*paths, *column(self._db, query, json_list(paths))}
        names -= {name for name in names if release.uris.path(name) not in paths}
        subjects = {f"<{base}{name}".encode() for base in bases for name in names}
        files = sorted((release.site / CHANGES).glob("*.nt.gz"), reverse=True)
        blanks: set[bytes] = set()
        for line in (line for file in files for line in _lines(file) if line.endswith(b" .\n")):
            if _owner(line) in subjects and (last := line.rsplit(b" ", 2)[1]).startswith(b"_:"):
                blanks.add(last[:_BLANK_TREE])
        owners, index = subjects | blanks, release.index()
        documents = filter(None, map(index.document, sorted(paths)))
        endings: dict[str, Iterable[bytes]] = {
            patch_name(release.name, "added"): (
                line for one in documents for line in sorted(one.triples())
            ),
            patch_name(release.name, "removed"): (
                f"# drop <{release.uris.of(path)}>\n".encode() for path in sorted(paths)
            ),
        }
        for file in files:
            if file.name in endings or any(_owner(line) in owners for line in _lines(file)):
                new = self._draft.scratch / f"redacted-{file.name}"
                kept = (line for line in _lines(file) if _owner(line) not in owners)
                with igzip.open(new, "wb", compresslevel=1) as out:  # type: ignore[no-untyped-call]
                    out.writelines(
                        line for line in kept if file.name not in endings or line[:1] != b"#"
                    )
                    out.writelines(endings.get(file.name, ()))
                put_in_place(new, file)


def without_dropped_notes(old: SourceRow, today: Record | None, erasures: Erasures) -> SourceRow:
    """Gives an old source, which may be published again, without its notes on erased people."""
    if not (old.record and erasures.paths):
        return old
    return with_record(old, erasures.without_dropped_notes(unpack_record(old.record), today))


def _without_other_people(old: Record, today: Record | None) -> Record:
    """Keeps only those of a place's links to persons that it still publishes."""
    kept = today.fields if today else ()
    fields = (one for one in old.fields if one.tag != "500" or one in kept)
    return old._replace(fields=tuple(fields))


def _texts(record: Record) -> set[str]:
    """Leaves codes out, which any two fields may share."""
    return {text for field in record.fields for _, text in field.subfields if len(text) > 3}


def _lines(file: Path) -> Iterator[bytes]:
    with igzip.open(file) as lines:  # type: ignore[no-untyped-call]
        yield from lines


def _owner(line: bytes) -> bytes:
    """Gives the start of a line of N-Triples, up to a fragment or to the end of a list's name."""
    if line[:1] == b"_":
        return line[:_BLANK_TREE]
    return line[: line.find(b">")].partition(b"#")[0]
