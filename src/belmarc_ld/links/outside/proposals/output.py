"""Keeps what a run of `link` has found so far, and writes it as two SSSOM files."""

import csv
import io
import logging
import re
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from datetime import date
from hashlib import sha256
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import yaml

from belmarc_ld.errors import ResourceError, SettingsError
from belmarc_ld.links.outside.sssom.reading import open_sssom
from belmarc_ld.links.outside.sssom.terms import (
    ACCEPTED,
    DECISIONS,
    IDENTITIES,
    IS_IDENTITY,
    NEEDS_REVIEW,
    SAME_AS,
    loose_address,
    outside_uri,
    source_of,
)
from belmarc_ld.mapping.rdf.turtle import fingerprint
from belmarc_ld.records.files import atomic_write
from belmarc_ld.records.spreadsheet import as_text
from belmarc_ld.store.databases import TableSchema
from belmarc_ld.store.minted_uris import Uris
from belmarc_ld.store.release import Release

log = logging.getLogger(__name__)

Cells = dict[str, str]

_COLUMNS = (
    *("subject_id", "subject_label", "predicate_id", "object_id", "object_label"),
    *("mapping_justification", "comment"),
)
_REVIEW_COLUMNS = (*_COLUMNS[:5], ACCEPTED, *_COLUMNS[5:], "curation_rule_text")
_SITE = re.compile(r"\w+://[^/]*/")
_TOOL = "belmarc-ld"
_NO_LICENCE = "https://w3id.org/sssom/license/unspecified"


class Proposal(NamedTuple):
    """Holds a link that was found, and why it is sure or is not."""

    path: str  # of our heading
    uri: str
    property: str
    label: str = ""
    other_label: str = ""
    thing: str = ""  # the same for a heading and its parallels
    sure: int = 0
    justification: str = "semapv:UnspecifiedMatching"
    evidence: str = ""


class LinkCounts(NamedTuple):
    """Counts the rows that a run of `link` has written."""

    asked: int  # headings, or the rows of an endpoint
    sure: int
    for_review: int
    decided: int  # rows of an earlier review, which were kept
    review_file: Path


class Journal:
    """Stores proposals with the place that the run has reached, and at last writes them out."""

    def __init__(
        self, db: sqlite3.Connection, release: Release, output: Path, identifier: str
    ) -> None:
        self._db, self._release, self._output, self._identifier = db, release, output, identifier
        # What the last `save` gave as its place, and the headings or rows that are behind that.
        self.place, self.done = db.execute("SELECT place, done FROM run").fetchone()

    def save(self, proposals: Iterable[Proposal], place: str, count: int) -> None:
        """Stores the outcome of `count` more headings or rows: all of it, or none."""
        with self._db:
            marks = ", ".join("?" * len(Proposal._fields))
            self._db.executemany(f"INSERT OR IGNORE INTO proposal VALUES ({marks})", proposals)
            self._db.execute("UPDATE run SET place = ?, done = done + ?", (place, count))
        self.place, self.done = place, self.done + count

    def write_results(self, title: str) -> LinkCounts:
        """Writes both files, less the links that a person or a published mapping has denied."""
        release, output, identifier = self._release, self._output, self._identifier
        review = Review(output, release.uris)
        refused = [pair for pair, accepted in review.accepted.items() if not accepted]
        for row in release.stored_mappings():
            if row.denied and row.property in IDENTITIES:
                refused.append((row.path, row.uri))
        denied = {(path, loose_address(uri)) for path, uri in refused}
        self._doubt_rivals()
        prefixes = _Prefixes(review.prefixes)

        def rows(*, sure: bool) -> Iterator[Cells]:
            query = "SELECT * FROM proposal WHERE sure = ? ORDER BY path, uri"
            for one in map(Proposal._make, self._db.execute(query, (sure,))):
                is_open = sure or (one.path, one.uri) not in review.accepted
                if is_open and (one.path, loose_address(one.uri)) not in denied:
                    yield _cells(one, release.uris, prefixes)

        # The header needs every prefix, so the rows are gone through twice.
        sure, waiting = (sum(1 for _ in rows(sure=sure)) for sure in (True, False))
        metadata: dict[str, object] = {
            "curie_map": dict(sorted(prefixes.items())),
            "mapping_set_id": identifier,
            "mapping_set_title": title,
            "license": release.manifest["licence"] or _NO_LICENCE,
            "mapping_tool": _TOOL,
            "mapping_date": date.today().isoformat(),
        }
        added = (column for row in review.rows for column in row)
        columns = [*dict.fromkeys([*_REVIEW_COLUMNS, *added])]
        of_review = {
            "mapping_set_id": f"{identifier}-review",
            "extension_definitions": [{"slot_name": ACCEPTED}],
        }
        undecided = (row | {"curation_rule_text": NEEDS_REVIEW} for row in rows(sure=False))
        _write(review.path, metadata | of_review, columns, chain(review.rows, undecided))
        _write(output, metadata, _COLUMNS, rows(sure=True))
        return LinkCounts(self.done, sure, waiting, len(review.rows), review.path)

    def _doubt_rivals(self) -> None:
        """Sends to review the sure links that would make two things one, here or there."""
        same = f"sure AND {IS_IDENTITY}"
        shared = f"SELECT uri FROM proposal WHERE {same} GROUP BY 1 HAVING min(thing) != max(thing)"
        doubled = f"SELECT path FROM proposal WHERE {same} GROUP BY 1 HAVING count(*) > 1"
        with self._db:
            self._db.execute(
                f"""UPDATE proposal SET sure = 0, evidence = evidence || iif(uri IN ({shared}),
                        '; another of our headings matches it too',
                        '; the heading has another match too')
                    WHERE {same} AND (uri IN ({shared}) OR path IN ({doubled}))"""
            )


@contextmanager
def open_journal(
    release: Release, output: Path, identifier: str, task: Iterable[str], *, restart: bool
) -> Iterator[Journal]:
    """Opens the journal beside an output file, and deletes it once the block has succeeded.

    `identifier` names the mappings to be written. `task` is all that decides the answers, and is
    stored as a hash, since a URL may hold a key.
    """
    path = output.with_name(output.name + ".progress")
    digest = sha256("\n".join(task).encode(errors="replace")).hexdigest()
    try:
        if restart:
            path.unlink(missing_ok=True)
        with closing(sqlite3.connect(path, timeout=0)) as db:
            db.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT;")
            if not db.execute("SELECT 1 FROM sqlite_master").fetchone():
                db.executescript(
                    f"""BEGIN; {TableSchema(Proposal, ("path", "uri")).definition("proposal")};
                        CREATE TABLE run (task TEXT, place TEXT, done INTEGER);
                        INSERT INTO run VALUES ('{digest}', '', 0); COMMIT;"""
                )
            journal = Journal(db, release, output, identifier)
            with db:  # a run that got nowhere binds nobody
                db.execute("UPDATE run SET task = ? WHERE NOT done", (digest,))
            if db.execute("SELECT task FROM run").fetchone()[0] != digest:
                raise SettingsError(
                    f"{path} holds an unfinished run with other arguments; repeat that "
                    "command to finish it, or add --restart"
                )
            if journal.done:
                log.warning("Going on from %s, with %d done", path, journal.done)
            try:
                check_replaceable(output, identifier, restart=restart or bool(journal.done))
                yield journal
            except BaseException:
                if journal.done:
                    log.warning("The progress is saved in %s; the same command goes on", path)
                else:
                    path.unlink()
                raise
        path.unlink()
    except sqlite3.Error as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise SettingsError(f"another run of link is writing {output}") from error
        raise ResourceError(f"cannot use {path}: {error}; --restart makes it anew") from error


class Review:
    """Holds the rows of an earlier review that a person has decided on. No run may lose them."""

    def __init__(self, output: Path, uris: Uris) -> None:
        stem = output.name.removesuffix(".tsv").removesuffix(".sssom")
        self.path = output.with_name(f"{stem}.review.sssom.tsv")
        self.rows: list[Cells] = []
        self.prefixes: dict[str, str] = {}
        self.accepted: dict[tuple[str, str], bool] = {}  # by our path and the outside URI
        if not self.path.exists():
            return
        with open_sssom(str(self.path)) as file:
            self.prefixes = file.metadata.get("curie_map") or {}
            for line, cells in file.rows():
                if decision := cells.get(ACCEPTED, "").lower():
                    self.rows.append({column: text for column, text in cells.items() if column})
                    ours = uris.heading_in(file.expand(cells["subject_id"], line))
                    other = file.expand(cells["object_id"], line)
                    path = uris.heading_in(other)  # which may be of another source of ours
                    theirs = uris.of(path) if path else outside_uri(other)
                    self.accepted[ours, theirs] = DECISIONS.get(decision, False)


def set_id(release: Release, *question: str) -> str:
    """Names the mappings that answer one question: whom `link` asks, and about what."""
    return f"{release.base}mappings/{fingerprint(' '.join(question))}"


def check_replaceable(output: Path, identifier: str, *, restart: bool) -> None:
    """Refuses to write over links that a person made, or that this run would not find again."""
    if not output.is_file() or not output.stat().st_size:
        return
    try:
        with open_sssom(str(output)) as file:
            is_ours = file.text("mapping_tool") == _TOOL and ACCEPTED not in file.columns
            is_other = file.text("mapping_set_id") != identifier and any(file.rows())
    except SettingsError:
        is_ours = False
    if not is_ours:
        raise SettingsError(f"{output} is not a file of sure links from link; name another with -o")
    if is_other and not restart:
        raise SettingsError(
            f"{output} holds the links of another source or scheme; name another file with -o, "
            "or add --restart to replace them"
        )


class _Prefixes(dict[str, str]):
    """Holds a CURIE map, and adds a prefix for each new namespace."""

    def curie(self, name: str, namespace: str, uri: str) -> str:
        """Contracts a URI. A site whose URIs lie in many folders gets one more prefix for all."""
        if self.get(name, namespace) != namespace and (site := _SITE.match(uri)):
            namespace = site[0]
        while self.setdefault(name, namespace) != namespace:
            name = f"{name}_{fingerprint(namespace, 2)}"
        return f"{name}:{uri.removeprefix(namespace)}"


def _cells(proposal: Proposal, uris: Uris, prefixes: _Prefixes) -> Cells:
    own = uris.of(proposal.path) + ("#entity" if proposal.property == SAME_AS else "")
    return {
        "subject_id": prefixes.curie("heading", uris.space, own),
        "subject_label": as_text(proposal.label),
        "predicate_id": proposal.property,
        "object_id": prefixes.curie(*_namespace(proposal.uri, uris), proposal.uri),
        "object_label": as_text(proposal.other_label),
        "mapping_justification": proposal.justification,
        "comment": as_text(proposal.evidence),
    }


def _namespace(uri: str, uris: Uris) -> tuple[str, str]:
    """Gives the name of a prefix for a URI, and what that stands for."""
    if uris.heading_in(uri):
        return "heading", uris.space
    source = source_of(uri)
    name = source.name.replace("-", "_").replace(".", "_")
    return (name if name[0].isalpha() else f"site_{name}"), source.prefix


def _write(
    path: Path, metadata: dict[str, object], columns: Iterable[str], rows: Iterable[Cells]
) -> None:
    header = yaml.safe_dump(metadata, allow_unicode=True, sort_keys=False, width=1 << 20)
    with atomic_write(path) as file, io.TextIOWrapper(file, "utf-8", newline="") as text:
        text.writelines(f"#{line}\n" for line in header.splitlines())
        writer = csv.DictWriter(text, [*columns], delimiter="\t", lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
