"""Decides which headings may be the same outside thing, for records and mappings alike."""

import sqlite3
from collections import defaultdict
from functools import cached_property, lru_cache
from typing import NamedTuple

from belmarc_ld.links.agreement import may_be_one_kind
from belmarc_ld.mapping.model import NAME_KINDS, Relation
from belmarc_ld.store.databases import sql_list

_TO_FIRST_NAME = (Relation.REAL_NAME, Relation.SECULAR_NAME, Relation.BIRTH_NAME)
_CACHED_HEADINGS = 4096


class _Heading(NamedTuple):
    """Holds what tells whether a heading can be the same as another."""

    root: int  # stands for the heading and its parallels
    has_entity: int
    entity_type: str
    vocabulary: tuple[str, str]  # its scheme and its language of cataloguing
    library: str


class Sharing:
    """Compares the headings of a work database whose `parallel` and `edge` are filled."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._heading = lru_cache(_CACHED_HEADINGS)(self._read_heading)

    def may_be_one(self, row_id: int, other_row_id: int) -> bool:
        """Tells parallels, names of one person, and one term in two vocabularies or sources."""
        one, other = self._heading(row_id), self._heading(other_row_id)
        if one.root == other.root:
            return True
        if one.library != other.library:
            return may_be_one_kind(one.entity_type, other.entity_type)
        if one.entity_type != other.entity_type:
            return False
        if one.has_entity or other.has_entity:
            return self._bearers.get(one.root, one.root) == self._bearers.get(
                other.root, other.root
            )
        return one.vocabulary != other.vocabulary and not self._are_linked(row_id, other_row_id)

    def _read_heading(self, row_id: int) -> _Heading:
        root, has_entity, entity_type, scheme, cataloguing, library = self._db.execute(
            """SELECT coalesce(root, row_id), has_entity, entity_type, scheme, cataloguing, library
               FROM heading LEFT JOIN parallel USING (row_id) WHERE row_id = ?""",
            (row_id,),
        ).fetchone()
        return _Heading(root, has_entity, entity_type, (scheme, cataloguing), library)

    def _are_linked(self, one: int, other: int) -> bool:
        query = """SELECT 1 FROM edge
                   WHERE source = ?1 AND target = ?2 OR source = ?2 AND target = ?1"""
        return bool(self._db.execute(query, (one, other)).fetchone())

    @cached_property
    def _bearers(self) -> dict[int, int]:
        """Gives all the linked names of one person one number, by their roots.

        A name that several people bear, such as a joint pseudonym, is none of them.
        """
        links = self._db.execute(
            f"""SELECT coalesce(s.root, source), relation, coalesce(t.root, target)
                FROM edge LEFT JOIN parallel s ON s.row_id = source
                          LEFT JOIN parallel t ON t.row_id = target
                WHERE relation IN {sql_list(NAME_KINDS)}"""
        ).fetchall()
        first_names: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
        for source, relation, target in links:
            if relation in _TO_FIRST_NAME:
                first_names[source, relation].add(target)
            elif NAME_KINDS[relation] in _TO_FIRST_NAME:
                first_names[target, NAME_KINDS[relation]].add(source)
        joint = {name for (name, _), people in first_names.items() if len(people) > 1}
        joint |= {target for _, kind, target in links if kind == Relation.SHARED_PSEUDONYM}

        neighbours = defaultdict(list)
        for source, _, target in links:
            if source not in joint and target not in joint:
                neighbours[source].append(target)
                neighbours[target].append(source)
        bearers: dict[int, int] = {}
        for start in neighbours:
            waiting = [start]
            while waiting:
                if (name := waiting.pop()) not in bearers:
                    bearers[name] = start
                    waiting += neighbours[name]
        return bearers
