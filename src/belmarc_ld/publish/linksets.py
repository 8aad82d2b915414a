"""Writes what the dumps have of a release's outside links: its linksets and BEACON files."""

import sqlite3
from contextlib import closing
from os.path import commonprefix
from pathlib import Path

from belmarc_ld.links.outside.sssom.terms import IS_IDENTITY, source_of
from belmarc_ld.mapping.outside_ids import comparable_uri
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.publish.dump_files import DumpKey, describe_dump, file_name
from belmarc_ld.settings import in_language
from belmarc_ld.store.manifest import BEACON, DUMP_KINDS, Dump, Linkset
from belmarc_ld.store.release import DUMPS, Release
from belmarc_ld.store.schema import PUBLIC, connect

MOST_SOURCES = 100  # the largest get linksets and BEACON files, so that the listing stays short


def write_links(release: Release, folder: Path) -> tuple[list[Dump], list[Linkset]]:
    """Writes the BEACON files into a folder, and counts the links to each source."""
    dumps, linksets = [], []
    with closing(connect(release.site, PUBLIC, release.number)) as db:
        db.create_function("source_of", 1, lambda uri: source_of(uri).name, deterministic=True)
        db.create_function("canonical_uri", 1, comparable_uri, deterministic=True)
        db.execute(
            """CREATE TEMP TABLE outside_link AS
               SELECT source_of(uri) AS source, uri, property, path
               FROM outside CROSS JOIN heading USING (row_id)
               WHERE NOT deleted AND (record_type = 'authority' OR property = 'owl:sameAs')"""
        )
        db.execute("CREATE INDEX temp.outside_link_source ON outside_link (source, uri, path)")
        largest = f"""SELECT source, min(uri), max(uri) FROM outside_link GROUP BY source
                      ORDER BY count(*) DESC, source LIMIT {MOST_SOURCES}"""
        for source, first, last in sorted(db.execute(largest)):
            uri_space = _uri_space(first, last)
            query = "SELECT property, count(*) FROM outside_link WHERE source = ? GROUP BY property"
            linksets += [
                Linkset(source=source, property=name, uri_space=uri_space, triples=count)
                for name, count in db.execute(query, (source,))
            ]
            dumps += _write_beacon(release, folder, db, source, uri_space)
    return dumps, linksets


def _uri_space(first: str, last: str) -> str:
    """Gives how all the URIs of a source begin, by the first and the last of them."""
    prefix = source_of(first).prefix
    shared = commonprefix([first, last, prefix])  # noqa: RUF071
    return shared if shared == prefix else shared[: shared.rfind("/") + 1]


def _write_beacon(
    release: Release, folder: Path, db: sqlite3.Connection, source: str, uri_space: str
) -> list[Dump]:
    """Lists the source's ids that are the same as a heading, each with that heading's id."""
    links = f"FROM outside_link WHERE source = ? AND {IS_IDENTITY}"
    first = db.execute(f"SELECT uri {links}", (source,)).fetchone()
    if not first:
        return []
    known = source_of(first[0])
    prefix, suffix = known.prefix if known.is_registry else uri_space, known.suffix
    manifest, base, kind = release.manifest, release.base, DUMP_KINDS[BEACON]
    path = folder / file_name(DumpKey(BEACON, scheme=source))
    # Without a template, BEACON would escape a slash or a hash in an id.
    is_plain = known.is_registry and not suffix
    may_have_slash = release.uris.has_names or any(manifest["sources"])
    fields = {
        "FORMAT": "BEACON",
        "PREFIX": prefix if is_plain else f"{prefix}{{+ID}}{suffix}",
        "TARGET": release.uris.space + ("{+ID}" if may_have_slash else "{ID}"),
        "NAME": plain(in_language(manifest["title"])[1]),
        "INSTITUTION": plain(manifest["publisher"]),
        "DESCRIPTION": kind.description.format(source),
        "HOMEPAGE": base,
        "FEED": f"{base}{DUMPS}/{path.name}",
    }
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(f"#{name}: {value}\n" for name, value in fields.items() if value)
        file.write("\n")
        query = f"SELECT DISTINCT canonical_uri(uri), path {links} ORDER BY 1, 2"
        for uri, own in db.execute(query, (source,)):
            if identifier := uri.removeprefix(prefix).removesuffix(suffix):
                file.write(f"{identifier}||{release.uris.local_name(own)}\n")
    return [describe_dump(path, BEACON, kind.format, kind.media_type, source)]
