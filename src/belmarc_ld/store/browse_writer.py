"""Writes the browse index: long lists put in order once, so that any page costs the same."""

import sqlite3
import struct
from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import cache
from pathlib import Path

from belmarc_ld.mapping.model import ACCESS_POINT_RELATIONS
from belmarc_ld.mapping.text.collation import initial
from belmarc_ld.store import databases
from belmarc_ld.store.browse import (
    CITED_BY,
    CITING,
    WORK_ROLES,
    ListKind,
    works_query,
)
from belmarc_ld.store.code_resources import parent
from belmarc_ld.store.folder import INDEX
from belmarc_ld.store.schema import (
    BROWSE,
    BROWSE_TABLES,
    FILING_ORDER,
    INDEXED_BY_TARGET,
    filing_language,
)

LONG = 100  # a heading's shorter lists are not stored, but sorted when they are asked for

_Key = tuple[str, str, str]  # owner, scheme and language
_Lists = dict[_Key, Sequence[int]]


def write_browse_index(folder: Path) -> None:
    """Writes browse.sqlite from the finished index.sqlite in the same folder."""
    makers = {
        ListKind.LETTER: _letters,
        ListKind.TOP: _tops,
        ListKind.CLASS: _classes,
        ListKind.LINKS: _links,
        ListKind.WORKS: _works,
        ListKind.IN_USE: _in_use,
    }
    with (
        closing(databases.read(folder / INDEX)) as index,
        closing(databases.create(folder / BROWSE)) as db,
    ):
        index.execute("PRAGMA cache_size = -131072")
        db.executescript(BROWSE_TABLES)
        for kind, make in makers.items():
            db.executemany("INSERT INTO list VALUES (?, ?, ?, ?, ?, ?)", _rows(kind, make(index)))
        db.commit()


def _rows(kind: ListKind, lists: _Lists) -> Iterator[tuple[str, str, str, str, str, bytes]]:
    for key, members in sorted(lists.items()):
        above = parent(key[0]) if kind is ListKind.CLASS else ""
        yield kind, *key, above, struct.pack(f"<{len(members)}I", *members)


def _empty() -> "defaultdict[_Key, array[int]]":
    return defaultdict(lambda: array("I"))


def _letters(index: sqlite3.Connection) -> _Lists:
    """Lists labels by initial, in the alphabet of the catalogue that their record is in.

    A record's heading in a further language is in the alphabet of that language.
    """
    lists = _empty()
    owners: dict[tuple[str, str], str] = {}
    for rowid, key, scheme, tag in index.execute(
        """SELECT l.rowid, l.sort, h.scheme,
                  iif(l.role = 'pref' AND l.language != h.language, l.language, h.filing_language)
           FROM label l CROSS JOIN heading h USING (n) WHERE l.role != 'hidden'
           ORDER BY l.sort, l.role DESC, h.scope, h.path, l.label"""
    ):
        language = filing_language(tag)
        letter = initial(key, language)
        if (language, letter) not in owners:
            owners[language, letter] = f"{len(owners):05}/{letter}"
        lists[owners[language, letter], scheme, language].append(rowid)
    return dict(lists)


def _tops(index: sqlite3.Connection) -> _Lists:
    """Lists the top concepts, from which every heading of a hierarchy can be reached."""
    lists = _empty()
    for row_id, scheme, language in index.execute(
        f"""SELECT h.n, h.scheme, h.filing_language FROM top CROSS JOIN heading h USING (n)
            ORDER BY {FILING_ORDER}"""
    ):
        lists["", scheme, language].append(row_id)
    return dict(lists)


def _classes(index: sqlite3.Connection) -> _Lists:
    @cache
    def upwards(path: str) -> tuple[str, ...]:
        return (path, *upwards(parent(path))) if path else ()

    lists = _empty()
    for row_id, path, scheme, language in index.execute(
        f"""SELECT h.n, c.path, h.scheme, h.filing_language
            FROM classed c CROSS JOIN heading h USING (n)
            ORDER BY {FILING_ORDER}"""
    ):
        for owner in upwards(path):
            members = lists[owner, scheme, language]
            if not members or members[-1] != row_id:
                members.append(row_id)
    return dict(lists)


def _links(index: sqlite3.Connection) -> _Lists:
    crowded = index.execute(f"SELECT source FROM edge GROUP BY source HAVING count(*) > {LONG}")
    lists = _empty()
    for (source,) in crowded:
        for relation, row_id in index.execute(
            f"""SELECT DISTINCT max(relation, {CITED_BY}), h.n
                FROM edge CROSS JOIN heading h ON h.n = target
                WHERE source = ? AND (relation > 0 OR {CITING}) ORDER BY {FILING_ORDER}""",
            (source,),
        ):
            lists[f"{source}/{relation}", "", ""].append(row_id)
    return {key: members for key, members in lists.items() if len(members) > LONG}


def _works(index: sqlite3.Connection) -> _Lists:
    """Lists the works of much-cited headings, even where empty: the query reads every role."""
    crowded = index.execute(
        f"""SELECT coalesce(root, target) FROM (
                SELECT target, count(*) AS works FROM edge
                WHERE {INDEXED_BY_TARGET}
                  AND relation IN {databases.sql_list(ACCESS_POINT_RELATIONS)}
                GROUP BY target) LEFT JOIN parallel ON n = target
            GROUP BY 1 HAVING sum(works) > {LONG}"""
    )
    lists: _Lists = {}
    for (root,) in crowded:
        for role in WORK_ROLES:
            rows = index.execute(works_query(role), (root,))
            lists[f"{root}/{role}", "", ""] = array("I", (row_id for (row_id,) in rows))
    return lists


def _in_use(index: sqlite3.Connection) -> _Lists:
    rows = index.execute(
        """SELECT n FROM heading WHERE form NOT IN ('cited', 'work') AND NOT deleted
           ORDER BY +path"""
    )
    return {("", "", ""): array("I", (row_id for (row_id,) in rows))}
