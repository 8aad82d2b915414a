"""Writes the next release of a site, which no reader sees until one flag is set.

The two databases do not commit together, and need not: each notes the draft in the transaction
that holds its rows, and the next writer takes back whatever never became live.
"""

import json
import logging
import shutil
import sqlite3
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing, suppress
from typing import Any, NamedTuple

from belmarc_ld.errors import SiteError
from belmarc_ld.store import databases, schema, search_index
from belmarc_ld.store.databases import LISTED, TableSchema, batches, column, json_list
from belmarc_ld.store.feed import now
from belmarc_ld.store.manifest import Manifest, content_digest, content_of, manifest_of
from belmarc_ld.store.release import CHANGES, DUMPS, GRAPH, Release
from belmarc_ld.store.schema import OPEN, PRIVATE, PUBLIC, VERSIONED, IndexedLabel, file_of
from belmarc_ld.store.site import Site, put_in_place

_FILES = (PRIVATE, PUBLIC)

logger = logging.getLogger(__name__)


class Replaced(NamedTuple):
    """Holds the rows that stop being true with a release, and those that begin to be."""

    removed: list[Any]
    added: list[Any]


class Draft:
    """Adds and closes rows as the next release. Its connection sees that release.

    `last` is the release that it follows. If the public database is lost, that is not `live`.
    A file that is `new` is written aside with no journal, which is much quicker.
    Any draft that was waiting is dropped: at once, or with `spares_waiting` only by a commit.
    """

    def __init__(
        self,
        site: Site,
        last: Manifest | None,
        new: Iterable[str] = (),
        number: int = 0,
        *,
        spares_waiting: bool = False,
    ) -> None:
        self.site, self.last = site, last
        self.scratch = site.scratch_folder()
        self._new = set(new)
        self._is_all_new = not last
        self._unindexed = {name for name, table in VERSIONED.items() if table.file in self._new}
        self.live = Release(site.path.resolve(), last) if last and PUBLIC not in new else None
        self.differences: dict[str, set[str | int]] = {}  # some owners of changed rows, by table
        self.db = db = databases.create(self.scratch / "draft.sqlite")
        db.execute("PRAGMA journal_mode = MEMORY")  # since it may be rolled back
        db.execute(TableSchema(IndexedLabel).definition(search_index.NEW_LABELS))
        for file in _FILES:
            self._attach(file)
        last_number = int(last["name"]) if last else 0
        # With the public file lost, nothing tells whether an unfinished release was seen.
        spent = column(db, "SELECT number FROM private.release") if not self.live else []
        self.number = number or max([last_number, *spent]) + 1
        self.name = f"{self.number:06d}"
        for file in _FILES:
            schema.show_release(db, file, self.number)
        db.execute("BEGIN")
        for file in _FILES:
            take_back(db, file, last_number)
        if not spares_waiting:
            self._confirm(last_number)
            db.execute("BEGIN")
        if not number and not spares_waiting:  # those of a first build that was stopped
            shutil.rmtree(site.path / DUMPS / self.name, ignore_errors=True)

    def replace(self, name: str, owners: Iterable[str | int], rows: Iterable[Any]) -> Replaced:
        """Makes `rows` all that a table has for some owners, and writes only the difference."""
        table, old = VERSIONED[name], set()
        if name not in self._unindexed:
            query = f"SELECT {table.columns} FROM {name} WHERE {table.owner} IN {LISTED}"
            old = set(self.db.execute(query, (json_list(owners),)))
        new = dict.fromkeys(rows)
        removed, added = [*old.difference(new)], [row for row in new if row not in old]
        fields = table.row_type._fields
        own = [f"{'+' * (one != table.owner and one not in table.key)}{one} = ?" for one in fields]
        self.db.executemany(
            f"""UPDATE {table.file}.{name} SET until = {self.number}
                WHERE +until = {OPEN} AND {" AND ".join(own)}""",
            removed,
        )
        if name == "label":
            databases.insert(self.db, search_index.NEW_LABELS, added)
        else:
            databases.insert(self.db, f"{table.file}.{name}", added, f", {self.number}, {OPEN}")
        if (removed or added) and len(known := self.differences.setdefault(name, set())) < 1000:
            known.update(row[fields.index(table.owner)] for row in removed + added)
        return Replaced(removed, added)

    def count(self, name: str, changes: Mapping[str, int], *, from_zero: bool) -> None:
        """Adds to the numbers in a table of counts."""
        names = set(changes)
        if from_zero:
            names.update(column(self.db, f"SELECT name FROM {name}"))
        for batch in batches(sorted(names), 5000):
            query = f"SELECT name, count FROM {name} WHERE name IN {LISTED}"
            old = Counter(dict(self.db.execute(query, (json_list(batch),))))
            new = {one: changes.get(one, 0) + (0 if from_zero else old[one]) for one in batch}
            self.replace(name, batch, [row for row in new.items() if row[1]])

    def index(self, *names: str) -> None:
        """Indexes some tables of a new file, once most of their rows are there."""
        schema.create_indexes(self.db, *self._unindexed.intersection(names))
        self._unindexed.difference_update(names)

    def manifest(self, name: str) -> Manifest:
        """Reads the manifest of an earlier release."""
        return manifest_of(self.db, int(name), "private.release")

    def content(self, digest: str) -> Any:
        """Reads the captions or the face that an earlier release was built with."""
        return content_of(self.db, digest, "private.content")

    def save(
        self, manifest: Manifest, contents: Iterable[object], files: Sequence[str] = _FILES
    ) -> Release:
        """Commits the rows so far, and returns the release for workers to read. It is not live."""
        stored = [(content_digest(one), json.dumps(one)) for one in contents]
        self.index(*VERSIONED.keys() - {"label"})
        for file in files:
            self.db.executemany(f"INSERT OR IGNORE INTO {file}.content VALUES (?, ?)", stored)
            query = f"REPLACE INTO {file}.release VALUES (?, 0, NULL, ?)"
            self.db.execute(query, (self.number, json.dumps(manifest)))
        self.db.commit()
        for file in [file for file in _FILES if file in self._new]:
            self.db.execute(f"DETACH {file}")
            target = file_of(self.site.path, file)
            for ending in ("-wal", "-shm"):
                target.with_name(target.name + ending).unlink(missing_ok=True)
            put_in_place(file_of(self.scratch, file), target, private=file == PRIVATE)
            self._new.remove(file)
            self._attach(file)
        return Release(self.site.path.resolve(), manifest)

    def publish(self, manifest: Manifest) -> Release:
        """Makes the saved release live, with its final manifest."""
        self.note(manifest)
        self.db.execute("UPDATE site.release SET is_live = 1 WHERE number = ?", (self.number,))
        self.db.commit()
        self._is_all_new = False
        with suppress(sqlite3.OperationalError):  # it is live, and the next writer does the rest
            self._confirm(self.number)
        return Release(self.site.path.resolve(), manifest)

    def keep(self, manifest: Manifest) -> Release:
        """Leaves the saved release to wait until it is published."""
        self.note(manifest)
        self._is_all_new = False
        return Release(self.site.path.resolve(), manifest)

    def drop_waiting(self) -> None:
        """Takes back all that is later than the last release, for a build that makes none."""
        self.db.rollback()
        for file in _FILES:
            take_back(self.db, file, int(self.last["name"]) if self.last else 0)
        self.db.commit()

    def note(self, manifest: Manifest) -> None:
        """Stores a manifest again."""
        for file in _FILES:
            query = f"UPDATE {file}.release SET manifest = ? WHERE number = ?"
            self.db.execute(query, (json.dumps(manifest), int(manifest["name"])))
        self.db.commit()

    def prune(self, manifest: Manifest) -> None:
        """Deletes what no kept release needs. The graph before stays, for queries under way."""
        db, kept, name = self.db, manifest["kept"], manifest["name"]
        for table_name, table in VERSIONED.items():
            if not table.has_history:
                closed = f"until < {OPEN} AND until <= {int(kept[0])}"
                db.execute(f"DELETE FROM {table.file}.{table_name} WHERE {closed}")
        in_use = json_list(self.manifest(one)["mappings_digest"] for one in kept)
        db.execute(f"DELETE FROM private.mapping WHERE digest NOT IN {LISTED}", (in_use,))
        db.execute("DELETE FROM private.hold WHERE release < ?", (int(kept[0]),))
        db.commit()
        latest_dumps = Release(self.site.path, manifest).dumps()["release"]
        for folder, wanted in (
            (GRAPH, [one for one in kept[-2:] if one >= manifest["redacted_in"]]),
            (DUMPS, [*{*kept, latest_dumps} - {*manifest["withdrawn_dumps"]}]),
        ):
            for path in (self.site.path / folder).glob("*"):
                if path.name not in wanted:
                    logger.info("Removing %s", path)
                    aside = path.rename(self.scratch / f"{folder}-{path.name}")
                    if aside.is_dir():  # a stray file goes with the scratch folder
                        shutil.rmtree(aside)
        for path in (self.site.path / CHANGES).glob("*"):
            if not manifest["history_from"] <= path.name.partition("-")[0] <= name:
                path.unlink()

    def purge(self, manifest: Manifest) -> None:
        """Deletes the old rows that no version needs, and leaves no byte of any deleted row."""
        db = self.db
        for name, table in VERSIONED.items():
            is_needed = table.has_history or name == "source"
            until = int(manifest["versions_from"]) if is_needed else OPEN
            db.execute(f"DELETE FROM {table.file}.{name} WHERE until < {OPEN} AND until <= {until}")
        db.execute("DELETE FROM private.hold WHERE release < ?", (int(manifest["name"]),))
        search_index.index_afresh(db)
        db.commit()
        for file in _FILES:
            with closing(sqlite3.connect(file_of(self.site.path, file))) as without_views:
                without_views.execute("VACUUM")
            if column(db, f"PRAGMA {file}.wal_checkpoint(TRUNCATE)")[0]:
                raise SiteError(
                    f"a reader kept {file_of(self.site.path, file)} from being rewritten, so it "
                    "may still hold what was to be forgotten; the next build tries again"
                )
        manifest["is_redacting"] = False
        self.note(manifest)

    def close(self) -> None:
        """Drops what was not saved.

        The last writer of a database deletes its two side files, which a server that may not write
        cannot make again. So a reader stays until the writer is gone.
        """
        with suppress(*schema.READ_ERRORS):
            self.db.rollback()
            for file in set(_FILES) - self._new:
                self.db.execute(f"PRAGMA {file}.wal_checkpoint(TRUNCATE)")
        with closing(sqlite3.connect(":memory:", uri=True)) as reader, closing(self.db):
            for file in set(_FILES) - self._new:
                with suppress(*schema.READ_ERRORS):
                    schema.attach(reader, self.site.path, file)
        if self._is_all_new:  # and was never live
            for path in self.site.path.glob("*.sqlite*"):
                if path.name.partition(".")[0] in _FILES:
                    path.unlink()

    def _attach(self, file: str) -> None:
        is_new = file in self._new
        path = file_of(self.scratch if is_new else self.site.path, file)
        if is_new:
            path.touch(0o600)
        self.db.execute(f"ATTACH ? AS {file}", (path.absolute().as_uri(),))
        pragmas = ("journal_mode = OFF", "synchronous = OFF") if is_new else ("journal_mode = WAL",)
        for pragma in ("page_size = 8192", "cache_size = -131072", *pragmas):
            self.db.execute(f"PRAGMA {file}.{pragma}")
        if is_new:
            schema.create_tables(self.db, file)

    def _confirm(self, live: int) -> None:
        """Dates a release once it can be seen, so that no harvester is told an earlier time."""
        for file in _FILES:
            self.db.execute(
                f"""UPDATE {file}.release SET is_live = 1, published =
                        max(?, (SELECT coalesce(max(published), '') FROM {file}.release))
                    WHERE number = ? AND published IS NULL""",
                (now(), live),
            )
        self.db.commit()


def take_back(db: sqlite3.Connection, file: str, live: int) -> bool:
    """Undoes in one attached file the rows of a release that is not live, if there are any."""
    if not column(db, f"SELECT 1 FROM {file}.release WHERE number > ?", live):
        return False
    if file == PUBLIC:
        search_index.delete_labels(db, f"since > {live}")
    for name in (name for name, table in VERSIONED.items() if table.file == file):
        db.execute(f"DELETE FROM {file}.{name} WHERE since > {live}")
        db.execute(
            f"UPDATE {file}.{name} SET until = {OPEN} WHERE until < {OPEN} AND until > {live}"
        )
    db.execute(f"DELETE FROM {file}.release WHERE number > ?", (live,))
    return True
