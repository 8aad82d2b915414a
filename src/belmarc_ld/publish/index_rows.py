"""Makes the rows by which a site finds and lists its headings, from a linked work database."""

import re
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from belmarc_ld.mapping.dates import earliest_year, latest_year
from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.text import folding
from belmarc_ld.mapping.text.collation import initial
from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.mapping.uris import CLASS
from belmarc_ld.store.browse import WORK_ROLES, ListKind, class_list
from belmarc_ld.store.code_resources import parent
from belmarc_ld.store.resources import IN_SPAN, PathRange, Resource, rows_by_heading
from belmarc_ld.store.schema import IndexedHeading, IndexedLabel, filing_language, list_name
from belmarc_ld.store.search_index import HIDDEN, PREFERRED, REPLACED, pattern_facet
from belmarc_ld.store.work_database import AliasRank, HeadingRow

Tables = defaultdict[str, list[tuple[Any, ...]]]  # rows, by the name of their table in a site

_THEN = "\x01\x01"  # between the parts of a sort key, and below whatever a part goes on with
_SHARED = {*IndexedHeading._fields} & {*HeadingRow._fields} - {"row_id"}
_SCOPE = 40  # letters, which are enough to order homonyms
_NEWEST_FIRST = str.maketrans("0123456789", "9876543210")
_LIFETIME = 110  # years
_OPEN = 9999  # what a date that sets no limit gives as its year
_DATES = [
    re.compile(rf':(?:{names})Date "([^"]+)"').search
    for names in ("birth|establish|start", "death|terminate|end", "activityStart", "activityEnd")
]
_YEAR = re.compile(r"(?<![\d№] )\b\d{4}\b")
_ROOT = """coalesce((SELECT r.number FROM parallel p CROSS JOIN heading r ON r.row_id = root
                     WHERE p.row_id = {}), 0)"""
_TO = "{} e ON e.{} = h.row_id CROSS JOIN heading t ON t.row_id = e.{}"
# The tables that a site has as the work database has them: their other columns, and the join.
_COPIED = {
    "edge": ("relation, t.number, skos", _TO.format("edge", "source", "target")),
    "incoming": ("relation, t.number, skos", _TO.format("incoming", "target", "source")),
    "successor": ("t.number", _TO.format("successor", "source", "target")),
    "alias": ("rank, a.id", "alias a USING (row_id)"),
    "outside": ("property, uri", "outside USING (row_id)"),
    "mapped": ("property, uri, m.label, source, source_url, date", "mapped m USING (row_id)"),
}


def list_headings(db: sqlite3.Connection, span: PathRange, chunk: list[Resource]) -> Tables:
    """Makes the rows of the affected headings of a span, whose resources are the `chunk`."""

    def joined(columns: str, tables: str) -> defaultdict[int, list[Any]]:
        return rows_by_heading(db, IN_SPAN, span, columns, tables)

    copied = {name: joined(*query) for name, query in _COPIED.items()}
    labels = joined("l.rowid, role, l.label, l.language, sort", "label l USING (row_id)")
    replaced = joined(
        "t.label, t.language",
        f"{_TO.format('replaces', 'target', 'source')} AND t.deleted AND t.label != ''",
    )
    cited = joined(
        f"relation, t.number, {_ROOT.format('t.row_id')}",
        f"{_TO.format('edge', 'source', 'target')} AND h.record_type = 'work'",
    )
    tables: Tables = defaultdict(list)
    is_top = "EXISTS (SELECT 1 FROM top WHERE top.row_id = h.row_id)"
    query = f"SELECT *, {_ROOT.format('h.row_id')}, {is_top} FROM heading h WHERE {IN_SPAN}"
    for (*columns, root, top), one in zip(
        db.execute(f"{query} ORDER BY path", span), chunk, strict=True
    ):
        row = HeadingRow._make(columns)
        row_id, number = row.row_id, row.number
        own = [label[1:] for label in labels[row_id]]
        heading = _heading(row, own[0][3] if own else row.title_sort or row.key, root, top)
        tables["heading"].append(tuple(heading))
        for name, rows in copied.items():
            tables[name] += [(number, *rest) for rest in rows[row_id]]
        if heading.facet:
            own += [(REPLACED, *label, "") for label in dict.fromkeys(replaced[row_id])]
            tables["label"] += _labels(heading, own, _years(heading, one))
            tables["alias"].append((number, AliasRank.FOLDED.value, folding.fold_id(row.id)))
            if last_part := folding.id_number(row.id):
                tables["alias"].append((number, AliasRank.NUMBER.value, last_part))
        above = [to for relation, to, _ in copied["edge"][row_id] if relation == Relation.BROADER]
        above += [
            to for relation, to, _ in copied["incoming"][row_id] if relation == Relation.NARROWER
        ]
        names = [list_name(ListKind.NARROWER, other) for other in above]
        for relation, other, other_root in cited[row_id]:
            if relation in WORK_ROLES:
                names.append(list_name(ListKind.WORKS, other_root or other, WORK_ROLES[relation]))
        if row.record_type != "work":
            names += _classes(heading, one)
        if top:
            names.append(list_name(ListKind.TOP, row.scheme, heading.filing_language))
        tables["listing"] += [(name, heading.sort, number) for name in names]
    return tables


def _heading(row: HeadingRow, sort: str, root: int, is_top: int) -> IndexedHeading:
    filing = filing_language(row.cataloguing or row.language)
    is_findable = row.record_type not in ("work", "cited") and not row.deleted
    if row.record_type == "work":
        sort = f"{row.year.translate(_NEWEST_FIRST)}~{sort}"
    shared: dict[str, Any] = {name: getattr(row, name) for name in _SHARED}
    return IndexedHeading(
        **shared,
        row_id=row.number,
        modified=row.version,
        filing_language=filing,
        sort=_THEN.join((sort, row.scope[:_SCOPE], row.path)),
        facet=list_name(row.mads_class, row.scheme, primary(row.language), filing, row.library)
        * is_findable,
        root=root,
        is_top=is_top,
    )


def _labels(
    heading: IndexedHeading, labels: Iterable[Any], years: tuple[int, int]
) -> Iterator[tuple[Any, ...]]:
    """Yields the rows of `label`.

    A variant counts as being in its heading's language, so that "Minsk" finds the Belarusian
    record. A record's heading in a further language is searched and filed under that language.
    """
    for ordinal, (role, label, language, sort) in enumerate(labels):
        facet, filed_in, alphabet = heading.facet, heading.filing_language, ""
        if role == PREFERRED and language != heading.language:
            filed_in = filing_language(language)
            if primary(language) != primary(heading.language):
                facet = list_name(
                    heading.mads_class, heading.scheme, *[primary(language)] * 2, heading.library
                )
        if role not in (HIDDEN, REPLACED):
            alphabet = list_name(ListKind.LETTER, heading.scheme, filed_in, initial(sort, filed_in))
            sort = _THEN.join(
                (sort, str(int(role != PREFERRED)), heading.scope[:_SCOPE], heading.path)
            )
        in_use = int(heading.is_in_use and role != REPLACED)
        found_by = heading.path, folding.fold(label), facet, in_use
        filed = alphabet, alphabet and sort
        yield heading.row_id, ordinal, role, label, language, *found_by, *filed, *years


def _years(heading: IndexedHeading, resource: Resource) -> tuple[int, int]:
    """Gives the first and the last year of a thing. With no dates, its heading may have them."""
    first, last, *activity = (find(resource.own.nodes()) for find in _DATES)
    if not (first or last):
        first, last = activity
    is_person = heading.entity_type == "person"
    start = earliest_year(first[1]) if first else -_OPEN
    end = latest_year(last[1]) if last else _OPEN
    if first and start <= -_OPEN:  # "before 1490"
        start = latest_year(first[1])
    has_start = -_OPEN < start < _OPEN
    if end < _OPEN:
        return start if has_start else end - _LIFETIME * is_person, end
    if first and has_start:
        is_meeting = first[0].startswith(":start") or heading.entity_type == "meeting"
        longest = _LIFETIME if is_person else _OPEN
        return start, start if is_meeting else start + longest
    years = [] if is_person else [*map(int, _YEAR.findall(heading.label))]
    return min(years, default=1), max(years, default=0)


def _classes(heading: IndexedHeading, resource: Resource) -> Iterator[str]:
    for path in resource.own.terms.split():
        while path.startswith(CLASS):
            yield class_list(path, heading.scheme, heading.filing_language)
            path = parent(path)


def count_rows(tables: Mapping[str, Iterable[Any]]) -> tuple[Counter[str], Counter[str]]:
    """Counts what some rows of `heading`, `listing` and `label` add to the tallies and words."""
    names = [
        list_name(
            "heading", row.scheme, row.filing_language, row.record_type, row.deleted, row.library
        )
        for row in map(IndexedHeading._make, tables["heading"])
    ]
    names += [
        name for name, _, _ in tables["listing"] if name.startswith((ListKind.TOP, ListKind.CLASS))
    ]
    words: list[str] = []
    for row in map(IndexedLabel._make, tables["label"]):
        names += f"facet\t{row.facet}", row.alphabet
        if row.in_use:
            names.append(f"pattern\t{pattern_facet(row.facet, row.language)}")
        words += {*row.folded.split(), *folding.after_elisions(row.label).split()}
    return Counter(filter(None, names)), Counter(words)
