"""Gives each heading its URI once, by the site's template, and a new one only in a move."""

from collections.abc import Iterable
from itertools import chain, groupby
from operator import itemgetter

from belmarc_ld.errors import SettingsError
from belmarc_ld.mapping.uris import AUTH, Naming, id_in
from belmarc_ld.publish.entries import Inbox
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.settings import collides_with_route
from belmarc_ld.store import databases
from belmarc_ld.store.databases import batches, column
from belmarc_ld.store.draft import Draft
from belmarc_ld.store.minted_uris import Uris
from belmarc_ld.store.release import Release
from belmarc_ld.store.work_database import HeadingRow, MintedRow, Origin, WorkDatabase


class Minter:
    """Adds a run's names to those of its site. In a move, those become former ones."""

    def __init__(self, inbox: Inbox, naming: Naming, live: Release | None) -> None:
        self._inbox, self._db, self._naming, self._live = inbox, inbox.db, naming, live
        self.is_moving = False
        self.mints_again: set[str] = set()  # the sources whose names the move changes
        self._records: set[str] = set()  # the paths of those that were minted a name in this run

    @property
    def uris(self) -> Uris:
        """Gives the URIs as far as they are minted."""
        return Uris(self._naming, self._db, "all_minted")

    @property
    def is_needed(self) -> bool:
        """Tells whether any URI may differ from the base with the path."""
        return self.is_moving or not self._naming.is_default or self.uris.has_names

    def store(self, draft: Draft, *, everything: bool) -> None:
        """Writes into both files of a draft the names that this run has given, or all names."""
        query = f"SELECT * FROM {'all_minted' if everything else 'run_minted'} ORDER BY path"
        by_path = groupby(self._db.execute(query), itemgetter(0))
        for named in map(dict, batches(((path, [*rows]) for path, rows in by_path), 500)):
            for table in ("minted", "kept_minted"):
                draft.replace(table, named, chain.from_iterable(named.values()))

    def name_headings(self, work_db: WorkDatabase) -> None:
        """Names the affected headings of a linked work database, and gives it all their URIs."""
        db = work_db.db
        if self.is_needed:
            self.mint(work_db.headings("affected ORDER BY record_type = 'cited', path"))
            query = "SELECT * FROM all_minted WHERE path = ?"
            for row in work_db.headings("1"):
                databases.insert(db, "minted", self._db.execute(query, (row.path,)))
                is_record = row.affected and row.origin == Origin.RECORD and row.label
                if is_record and row.record_type != "work" and not self._wanted(row):
                    self._report_misfit(work_db, row)
        if self.is_needed or any(self._naming.sources):
            # Links to our own URIs have become edges, or else say only that a heading is itself.
            db.create_function("heading_in", 1, self.uris.heading_in)
            for table in ("outside", "mapped"):
                db.execute(f"DELETE FROM {table} WHERE heading_in(uri) != ''")

    def mint(self, headings: Iterable[HeadingRow]) -> None:
        """Names those of some headings that have no name yet."""
        for row in headings:
            path, is_work = row.path, row.record_type == "work"
            if column(self._db, "SELECT 1 FROM run_minted WHERE path = ?", path):
                continue
            query = "SELECT * FROM all_minted WHERE path = ?"
            known = [*map(MintedRow._make, self._db.execute(query, (path,)))]
            if (known or is_work) and not self.is_moving:
                continue
            name = old = next((one.name for one in known if not one.base), self._published(path))
            if not is_work and (not old or (row.library in self.mints_again and self._wanted(row))):
                name = self._free_name(row)
            former = [one for one in known if one.base]
            if self.is_moving and self._live and old:
                former.append(MintedRow(path, self._live.base, old))
            now = MintedRow(path, self._naming.base, name or path)
            rows = [now._replace(base=""), *(one for one in former if one != now)]
            databases.insert(self._db, "run_minted", rows)

    def _wanted(self, row: HeadingRow) -> str:
        return self._naming.name_for(row.path, row.entity_type, row.uri_id)

    def _published(self, path: str) -> str:
        """Gives a path back if the site has answered for it."""
        return path if self._live and self._live.index().document(path) else ""

    def _free_name(self, row: HeadingRow) -> str:
        """Refuses to give two records one URI. A mistyped link must not stop a build, though."""
        wanted, base = self._wanted(row) or row.path, self._naming.base
        is_record = row.record_type != "cited"
        if collides_with_route(wanted):
            if is_record:
                raise SettingsError(
                    f"uri_template would give the record {row.id} the URI {base}{wanted}, which is "
                    "an address of the site itself; begin the template with a word of your own"
                )
            wanted = row.path
        rival = self._owner(wanted, row.path)
        # One record that repeats a published id is the record's fault, and not the policy's.
        repeats_id = rival and row.uri_id and self._published(rival) and not self.is_moving
        if repeats_id:
            finding = RawFinding("uri-taken", {"uri": base + wanted, "id": id_in(rival)})
            self._inbox.add_finding(self._inbox.arrived(row.path), finding)
        elif rival and is_record and self._is_record(rival):
            raise SettingsError(
                f"the records {id_in(rival)} and {row.id} would both have the URI {base}{wanted}; "
                "change uri_template, id_pattern or id_field so that they differ"
            )
        if is_record:
            self._records.add(row.path)
        if not rival:
            return wanted
        return f"{row.path}~" if self._owner(row.path, row.path) else row.path  # no id is so spelt

    def _owner(self, name: str, but: str) -> str:
        """Finds another path with this URI, or with one whose documents have the same address."""
        short = name.removeprefix(f"{AUTH}/")
        query = "SELECT path FROM all_minted WHERE name IN (?, ?) AND path != ?"
        default = f"{AUTH}/{short}"
        if owners := column(self._db, query, short, default, but):
            return str(owners[0])
        is_named = column(self._db, "SELECT 1 FROM all_minted WHERE path = ?", default)
        return "" if is_named or default == but else self._published(default)

    def _is_record(self, path: str) -> bool:
        heading = self._live.index().heading_at(path) if self._live else None
        return path in self._records or bool(heading and heading.record_type != "cited")

    def _report_misfit(self, work_db: WorkDatabase, row: HeadingRow) -> None:
        field, pattern = (self._naming.setting(row.library, n) for n in ("id_field", "id_pattern"))
        details = {"value": row.uri_id if field else row.id, "pattern": pattern, "field": field}
        code = "id-not-in-pattern" if details["value"] else "no-id-field"
        work_db.add_finding(row, RawFinding(code, details, field[:3] or "001"))
