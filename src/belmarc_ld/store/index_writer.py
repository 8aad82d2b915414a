"""Writes a release's index from the documents and the work database."""

from collections.abc import Iterable, Iterator, Set
from pathlib import Path

from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.rdf.turtle import literal, pair_lines
from belmarc_ld.mapping.text import collation
from belmarc_ld.mapping.uris import AUTH, SCHEME, id_in, path_of
from belmarc_ld.store import databases
from belmarc_ld.store.code_resources import CodeResources
from belmarc_ld.store.documents import Document
from belmarc_ld.store.manifest import Scheme
from belmarc_ld.store.schema import INDEX_TABLES, INDEXED_BY_TARGET, filing_language
from belmarc_ld.store.tables import AliasRank


class IndexWriter:
    """Fills a new index. `last` is the index of the release before, whose URIs must answer."""

    def __init__(self, path: Path, last: Path | None) -> None:
        self.db = databases.create(path)
        self.db.executescript(INDEX_TABLES)
        self._has_last = last is not None
        if last:
            self.db.execute("ATTACH ? AS last", (databases.finished(last),))

    def add(
        self, documents: Iterable[tuple[str, bytes, bytes]], classed: Iterable[tuple[str, int]]
    ) -> None:
        """Adds documents as (path, digest, packed), and classes as (path, heading's row id)."""
        self.db.executemany("INSERT INTO document VALUES (?, ?, ?, 1)", documents)
        self.db.executemany("INSERT INTO classed VALUES (?, ?)", classed)

    def copy_documents(self, first: str, last: str) -> int:
        """Takes over the last release's documents in a range of paths, and counts them."""
        return self.db.execute(
            """INSERT INTO main.document SELECT * FROM last.document
               WHERE path BETWEEN ? AND ? AND listed ORDER BY path""",
            (first, last),
        ).rowcount

    def retire_the_rest(self, erased: Set[str], erases_uncited: bool) -> Iterator[set[bytes]]:
        """Keeps the URIs that only the last release has, and yields the triples they lose.

        The `erased` paths lose their labels too, and with `erases_uncited` every heading does.
        """
        if not self._has_last:
            return
        self.db.execute(
            """CREATE TEMP TABLE rest AS SELECT path FROM last.document
               WHERE path NOT IN (SELECT path FROM main.document)"""
        )
        for path, packed, listed in self.db.execute(
            "SELECT path, packed, listed FROM rest CROSS JOIN last.document USING (path)"
        ):
            if listed:
                document = Document.unpack(packed)
                packed = document.retired().pack()
                yield document.triples()
            if path in erased or (erases_uncited and path.startswith(f"{AUTH}/")):
                bare = pair_lines([("dct:identifier", literal(id_in(path)))])
                packed = Document(Document.unpack(packed).subject, bare).pack()
            self.db.execute("INSERT INTO main.document VALUES (?, NULL, ?, 0)", (path, packed))

    def copy_headings(self, work_db: Path) -> None:
        """Copies the headings with their labels, links and other ids, and indexes them."""
        db = self.db
        db.commit()
        db.create_function("auth_path", 1, lambda identifier: path_of(AUTH, identifier))
        db.create_function("filing_language", 1, filing_language)
        db.execute("ATTACH ? AS work", (databases.finished(work_db),))
        db.executescript(
            f"""
            BEGIN;
            INSERT INTO main.label SELECT row_id, role, label, language, sort FROM work.label;
            CREATE INDEX main.label_heading ON label (n);
            INSERT INTO main.heading
                SELECT row_id, path, id, record_type, deleted, entity_type, mads_class, scheme,
                       label, language, key,
                       coalesce((SELECT sort FROM main.label l WHERE l.n = h.row_id),
                                iif(record_type = 'work', title_sort, key)),
                       iif(record_type = 'work', year, scope), provisional, version,
                       filing_language(iif(cataloguing != '', cataloguing, language)), dialect
                FROM work.heading h;
            CREATE UNIQUE INDEX main.heading_path ON heading (path);
            CREATE INDEX main.heading_key ON heading (key);
            INSERT INTO main.edge SELECT source, relation, target FROM work.edge;
            INSERT OR IGNORE INTO main.edge SELECT target, -relation, source FROM work.incoming;
            CREATE INDEX main.edge_works ON edge (target, relation) WHERE {INDEXED_BY_TARGET};
            INSERT INTO main.parallel SELECT row_id, root FROM work.parallel;
            CREATE INDEX main.parallel_root ON parallel (root);
            INSERT INTO main.top SELECT DISTINCT row_id FROM work.top;
            INSERT INTO main.about VALUES ('collation', '{collation.VERSION}');
            INSERT INTO main.successor SELECT source, target FROM work.successor;
            INSERT INTO main.alias SELECT DISTINCT id, rank, row_id FROM work.alias
                ORDER BY 1, 2, 3;
            INSERT INTO main.former
                SELECT auth_path(alias.id), min(path)
                FROM work.alias JOIN main.heading ON n = row_id
                WHERE rank = {AliasRank.FORMER} GROUP BY alias.id HAVING count(*) = 1;
            """
        )
        db.commit()
        db.execute("DETACH work")

    def finish(self) -> None:
        """Indexes the classes, and writes everything to the file."""
        self.db.execute("CREATE INDEX main.classed_path ON classed (path, n)")
        self.db.commit()

    def counts(self) -> dict[str, int]:
        """Counts the records of each kind, for the manifest."""
        cursor = self.db.execute(
            """SELECT total(form = 'authority' AND NOT deleted) AS headings,
                      total(form IN ('reference', 'explanatory') AND NOT deleted) AS "references",
                      total(deleted) AS deleted, total(form = 'cited') AS cited,
                      total(form = 'work' AND NOT deleted) AS works
               FROM main.heading"""
        )
        names = [column[0] for column in cursor.description]
        return dict(zip(names, map(int, cursor.fetchone()), strict=True))

    def schemes(self, code_resources: CodeResources) -> list[Scheme]:
        """Lists the schemes with their labels and sizes, for the manifest."""
        schemes: dict[str, Scheme] = {}
        for code, language, count in self.db.execute(
            """SELECT scheme, filing_language, sum(form = 'authority' AND NOT deleted)
               FROM main.heading WHERE scheme != '' GROUP BY 1, 2"""
        ):
            path = path_of(SCHEME, code)
            blank = Scheme(
                code=code, path=path, labels=code_resources.labels(path), headings=0, languages={}
            )
            scheme = schemes.setdefault(code, blank)
            if count:
                scheme["headings"] += count
                scheme["languages"][language] = count
        return list(schemes.values())

    def example(self) -> str:
        """Chooses a heading with something to show: one with a broader heading, if any has."""
        for condition in (
            f"""form = 'authority' AND EXISTS (
                SELECT 1 FROM main.edge WHERE source = n AND relation = {Relation.BROADER})""",
            "form != 'cited' AND NOT deleted",
            "1",
        ):
            query = f"SELECT path FROM main.heading WHERE {condition} ORDER BY path LIMIT 1"
            if row := self.db.execute(query).fetchone():
                return str(row[0])
        return ""

    def close(self) -> None:
        """Closes the finished index."""
        self.db.close()
