"""Writes headings as a table for spreadsheets, one row each."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from pyoxigraph import Literal, NamedNode

from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.rdf.formats import language_of_term, parse
from belmarc_ld.mapping.rdf.turtle import block, expand
from belmarc_ld.records.spreadsheet import BYTE_ORDER_MARK, csv_lines
from belmarc_ld.store.minted_uris import Uris
from belmarc_ld.store.resources import Resource

# Narrower headings have no column: one heading can have more of them than a cell holds.
_LINKS = {
    "parallel": Relation.PARALLEL,
    "broader": Relation.BROADER,
    "related": Relation.RELATED,
    "earlier": Relation.EARLIER,
    "later": Relation.LATER,
    "replaced_by": Relation.SUCCESSOR,
}
_TEXTS = {
    "birth_year": expand("schema:birthDate"),
    "death_year": expand("schema:deathDate"),
    "scope_note": expand("skos:scopeNote"),
    "modified": expand("dct:modified"),
}
COLUMNS = (
    *("uri", "id", "status", "type", "scheme", "heading", "language", "variants"),
    *(column for name in _LINKS for column in (name, f"{name}_uri")),
    "same_as",
    *_TEXTS,
)
_BETWEEN = " | "
_ID, _LABEL, _VARIANT = map(expand, ("dct:identifier", "skos:prefLabel", "skos:altLabel"))
_SAME = expand("owl:sameAs"), expand("skos:exactMatch")
_NOT_A_TYPE = ("madsrdf:Authority", "madsrdf:DeprecatedAuthority")
_Values = defaultdict[str, list[Literal | NamedNode]]  # by property


def table_head(language: str) -> bytes:
    """Writes the start of the file, with the names of the columns."""
    return (BYTE_ORDER_MARK + csv_lines([COLUMNS], language)).encode()


def table_rows(resources: Iterable[Resource], uris: Uris, language: str) -> bytes:
    """Writes the rows of those resources that are headings, in use or deleted."""
    headings = [one for one in resources if one.record_type == "authority"]
    values = _values(headings)
    return csv_lines(
        (_row(one, uris, values[uris.of(one.path)]) for one in headings), language
    ).encode()


def _values(headings: list[Resource]) -> defaultdict[str, _Values]:
    """Reads what each heading says of itself and of its entity, by the heading's URI."""
    turtle = "".join(
        [block(one.subject, one.own.statements("skos")) + one.own.nodes("skos") for one in headings]
    )
    wanted = {_ID, _LABEL, _VARIANT, *_SAME, *_TEXTS.values()}
    values: defaultdict[str, _Values] = defaultdict(lambda: defaultdict(list))
    for subject, predicate, value, _ in parse(turtle):
        if predicate.value in wanted and isinstance(value, Literal | NamedNode):
            values[subject.value.removesuffix("#entity")][predicate.value].append(value)
    return values


def _listed(texts: Iterable[str]) -> str:
    """Joins the values of a cell, so that a bar within one cannot be taken for a border."""
    return _BETWEEN.join([text.replace("|", r"\|") for text in texts])


def _row(heading: Resource, uris: Uris, values: _Values) -> Iterator[str]:
    def joined(terms: Iterable[Literal | NamedNode]) -> str:
        return _listed(dict.fromkeys([term.value for term in terms]))

    labels = values[_LABEL]
    language = language_of_term(labels[0]) if labels and isinstance(labels[0], Literal) else ""
    types = (name for name in heading.own.objects("a") if name not in _NOT_A_TYPE)
    yield from (
        uris.of(heading.path),
        next((term.value for term in values[_ID]), ""),
        "deleted" if heading.deleted else "in use",
    )
    yield next((name.partition(":")[2] for name in types if name.startswith("madsrdf:")), "")
    yield from (heading.scheme, labels[0].value if labels else "", language)
    yield joined(labels[1:] + values[_VARIANT])
    for relation in _LINKS.values():
        linked = [one for one in heading.neighbours if one.relation == relation]
        yield _listed([one.label for one in linked])
        yield _BETWEEN.join([uris.of(one.path) for one in linked])
    yield joined(
        term for name in _SAME for term in values[name] if not term.value.startswith(uris.base)
    )
    yield from (joined(values[name]) for name in _TEXTS.values())
