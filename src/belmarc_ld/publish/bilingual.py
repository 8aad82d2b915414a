"""Writes the bilingual thesaurus, which has each group of parallel headings as one SKOS concept."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

from belmarc_ld.links.edges import mark_top_concepts
from belmarc_ld.links.hierarchy import Hierarchy
from belmarc_ld.mapping.model import SEMANTIC_RELATIONS, Relation
from belmarc_ld.mapping.rdf.properties import LINK_PROPERTIES
from belmarc_ld.mapping.rdf.turtle import Description, Pair, block, language_of, pair_lines
from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.mapping.uris import SCHEME, path_of
from belmarc_ld.publish.dump_files import DumpKey, Part, compress
from belmarc_ld.store.code_resources import CodeResources
from belmarc_ld.store.databases import insert, sql_list
from belmarc_ld.store.manifest import BILINGUAL, BILINGUAL_SCHEME
from belmarc_ld.store.minted_uris import Uris
from belmarc_ld.store.packing import unpack_description
from belmarc_ld.store.resources import PathRange, Resource, rows_by_heading, top_concepts
from belmarc_ld.store.work_database import TABLES

TOPS = "merged_top"
_EDGES = "merged_edge"
_LABEL_ROLES = ("skos:prefLabel", "skos:altLabel", "skos:hiddenLabel")
_CARRIED = ("dct:identifier", "dct:subject", "owl:deprecated", "rdfs:label")
# One scheme's thesaurus leaves these out, or has them for that scheme alone.
_BEYOND_THE_SCHEME = ("dct:subject", "skos:inScheme")


class _Link(NamedTuple):
    """Holds an edge of a merged concept."""

    relation: int
    path: str
    schemes: tuple[str, ...]  # in which its target is a concept in use


class Merged(NamedTuple):
    """Holds all that a heading's concept takes from beyond the heading itself."""

    is_follower: bool = False  # its concept has another member's URI
    members: Sequence[bytes] = ()  # their packed descriptions
    more_schemes: Sequence[str] = ()
    top_of: Sequence[str] = ()
    links: Sequence[_Link] = ()


def merge_parallels(db: sqlite3.Connection) -> None:
    """Chooses the heading whose URI each group takes, and gives it the links of the whole group."""
    db.executescript(
        f"""CREATE TABLE merged (row_id INTEGER PRIMARY KEY, leader INTEGER);
            CREATE TABLE {_EDGES} (source INTEGER, relation INTEGER, target INTEGER,
                                  PRIMARY KEY (source, relation, target)) WITHOUT ROWID;"""
    )
    insert(db, "merged", _members(db))
    db.execute("CREATE INDEX merged_leader ON merged (leader) WHERE leader != row_id")
    db.execute(
        f"""INSERT OR IGNORE INTO {_EDGES}
            SELECT coalesce(s.leader, source),
                   iif(relation IN ({Relation.EARLIER}, {Relation.LATER}), {Relation.RELATED},
                       relation),
                   iif(relation = {Relation.PARALLEL}, target, coalesce(t.leader, target))
            FROM edge LEFT JOIN merged s ON s.row_id = source
                      LEFT JOIN merged t ON t.row_id = target
            WHERE skos AND relation IN {sql_list({*SEMANTIC_RELATIONS, Relation.SUCCESSOR})}
              AND coalesce(s.leader, source) != target"""
    )
    # One language may relate two concepts that the other puts one above the other (S27).
    pairs = f"SELECT source, target FROM {_EDGES} WHERE relation = {Relation.BROADER}"
    db.create_function("are_in_line", 2, Hierarchy(db.execute(pairs)).are_in_line)
    db.execute(
        f"DELETE FROM {_EDGES} WHERE relation = {Relation.RELATED} AND are_in_line(source, target)"
    )
    # A concept is in the scheme of each of its members. This table has all but its leader's.
    db.execute(TABLES["top"].definition("merged_scheme"))
    db.execute(
        """INSERT OR IGNORE INTO merged_scheme (row_id, scheme)
           SELECT leader, m.scheme FROM merged CROSS JOIN heading m USING (row_id)
               CROSS JOIN heading l ON l.row_id = leader WHERE m.scheme != l.scheme"""
    )
    db.execute(TABLES["top"].definition(TOPS))
    mark_top_concepts(db, _EDGES, TOPS, "merged_scheme")
    db.commit()


def _members(db: sqlite3.Connection) -> Iterator[tuple[int, int]]:
    rows = db.execute(
        """SELECT root, row_id, language FROM heading
           WHERE root AND record_type = 'authority' ORDER BY root, cataloguing != 'be', path"""
    )
    for _, group in groupby(rows, itemgetter(0)):
        members = list(group)
        if len({primary(language) for _, _, language in members}) == len(members) > 1:
            yield from ((row_id, members[0][1]) for _, row_id, _ in members)


def merged_concepts(db: sqlite3.Connection, span: PathRange) -> dict[int, Merged]:
    """Reads, by row id, what merging has done to the headings of a span, if anything."""

    def joined(columns: str, tables: str) -> defaultdict[int, list[Any]]:
        return rows_by_heading(db, "h.path BETWEEN ? AND ?", span, columns, tables)

    followers = joined("1", "merged m ON m.row_id = h.row_id AND leader != m.row_id")
    others = joined(
        "o.path, packed",
        """merged m ON leader = h.row_id AND leader != m.row_id
           CROSS JOIN heading o ON o.row_id = m.row_id CROSS JOIN document d ON d.path = o.path""",
    )
    more_schemes = joined("s.scheme", "merged_scheme s ON s.row_id = h.row_id")
    tops = joined("t.scheme", f"{TOPS} t ON t.row_id = h.row_id")
    edges = joined(
        """relation, t.path, t.scheme,
           (SELECT group_concat(scheme, char(10)) FROM merged_scheme WHERE row_id = target)""",
        f"{_EDGES} ON source = h.row_id CROSS JOIN heading t ON t.row_id = target",
    )
    merged = {}
    for row_id in {*others, *more_schemes, *tops, *edges}:
        merged[row_id] = Merged(
            members=[packed for _, packed in others[row_id]],
            more_schemes=[scheme for (scheme,) in more_schemes[row_id]],
            top_of=[scheme for (scheme,) in tops[row_id]],
            links=[
                _Link(relation, path, (scheme, *(more or "").splitlines()))
                for relation, path, scheme, more in edges[row_id]
            ],
        )
    return merged | dict.fromkeys(followers, Merged(is_follower=True))


def thesauri(chunk: list[Resource], merged: Mapping[int, Merged], uris: Uris) -> dict[DumpKey, str]:
    """Writes the concepts that have the chunk's URIs: for the whole thesaurus, and by scheme."""
    blocks: defaultdict[DumpKey, list[str]] = defaultdict(list)
    for one in chunk:
        is_follower, members, more_schemes, top_of, links = merged.get(one.row_id, Merged())
        if one.record_type not in ("authority", "cited") or is_follower:
            continue
        concept = _concept([one.own, *map(unpack_description, members)])
        whole = concept + _link_pairs(uris, links, top_of)
        blocks[DumpKey(BILINGUAL)].append(block(one.subject, pair_lines(whole)))
        if one.record_type == "authority" and not one.deleted:
            for scheme in (one.scheme, *more_schemes):
                pairs = _within(scheme, uris, concept, links, is_top=scheme in top_of)
                key = DumpKey(BILINGUAL_SCHEME, scheme=scheme)
                blocks[key].append(block(one.subject, pair_lines(pairs)))
    return {key: "".join(texts) for key, texts in blocks.items()}


def scheme_parts(
    db: sqlite3.Connection, code_resources: CodeResources
) -> Iterator[tuple[DumpKey, Part]]:
    """Yields the description of its scheme, with which each scheme's thesaurus ends."""
    tops = top_concepts(db, TOPS)
    for (scheme,) in db.execute(
        "SELECT DISTINCT scheme FROM heading WHERE record_type = 'authority' AND NOT deleted"
    ):
        (resource,) = code_resources.resources([path_of(SCHEME, scheme)], tops)
        yield DumpKey(BILINGUAL_SCHEME, scheme=scheme), compress(resource.turtle("skos").encode())


def _concept(members: list[Description]) -> list[Pair]:
    """Joins the statements of a group's members, with each label in one role only (S13, S14)."""
    by_property: defaultdict[str, dict[str, None]] = defaultdict(dict)
    if len(members) > 1:
        # Every member's own heading comes before any member's headings in other languages.
        by_property["a"] = {}
        own = [label for member in members for label in member.objects("skos:prefLabel")[:1]]
        by_property["skos:prefLabel"] = dict.fromkeys(own)
    for member in members:
        for name, value in member.pairs("skos"):
            by_property[name][value] = None

    preferred: dict[str, str] = {}
    for label in by_property[_LABEL_ROLES[0]]:
        if preferred.setdefault(language_of(label), label) != label:
            by_property[_LABEL_ROLES[1]][label] = None
    by_property[_LABEL_ROLES[0]] = dict.fromkeys(preferred.values())
    taken: set[str] = set()
    for role in _LABEL_ROLES:
        by_property[role] = {label: None for label in by_property[role] if label not in taken}
        taken.update(by_property[role])

    out = [
        (name, value)
        for name, values in by_property.items()
        if name == "a" or name.startswith("skos:") or name in _CARRIED
        for value in values
    ]
    for name, pick in (("dct:created", min), ("dct:modified", max)):
        if by_property[name]:
            out.append((name, pick(by_property[name])))
    return out


def _within(
    scheme: str, uris: Uris, concept: list[Pair], links: Sequence[_Link], *, is_top: bool
) -> list[Pair]:
    """Cuts a concept down to one scheme, since a tool takes whatever is linked for a concept."""
    pairs = [pair for pair in concept if pair[0] not in _BEYOND_THE_SCHEME]
    pairs.append(("skos:inScheme", f"<{uris.base}{path_of(SCHEME, scheme)}>"))
    inside = [x for x in links if scheme in x.schemes or x.relation == Relation.PARALLEL]
    return pairs + _link_pairs(uris, inside, [scheme] if is_top else [])


def _link_pairs(uris: Uris, links: Sequence[_Link], top_of: Sequence[str]) -> list[Pair]:
    pairs = []
    for link in links:
        names = LINK_PROPERTIES[link.relation]
        pairs.append((names.skos or names.common, f"<{uris.of(link.path)}>"))
    return pairs + [("skos:topConceptOf", f"<{uris.base}{path_of(SCHEME, s)}>") for s in top_of]
