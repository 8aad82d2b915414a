"""Reads what a client asks, and names things for it as the protocol does.

What cannot be understood is refused, never answered emptily.
"""

import json
from itertools import islice
from typing import Any, NamedTuple, NoReturn

from belmarc_ld.mapping.rdf.turtle import PREFIXES
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.search.addresses import own_paths
from belmarc_ld.search.reconciliation.columns import COLUMNS, DescribedHeading, Json
from belmarc_ld.search.searching import LARGEST_PAGE, LONGEST_QUERY, Hit
from belmarc_ld.store.release import Release
from belmarc_ld.store.search_index import FORMER, REPLACED, VARIANT

BATCH_SIZE = 50  # what the manifest asks clients to send
LARGEST_BATCH = 200
MOST_IDS = 1000
CANDIDATES = 10
_MOST_VALUES = 50  # for all the properties of one query
_MOST_CELLS = 100_000

TYPE_NAMES = {
    "PersonalName": "Person",
    "FamilyName": "Family",
    "CorporateName": "Corporate body",
    "ConferenceName": "Meeting",
    "Geographic": "Place",
    "HierarchicalGeographic": "Place of publication",
    "Name": "Trademark",
    "Title": "Title",
    "NameTitle": "Name and title",
    "Topic": "Topic",
    "GenreForm": "Genre or form",
    "Medium": "Medium of performance",
    "Temporal": "Period",
    "ComplexSubject": "Subject with subdivisions",
}
_FOUND_BY = {VARIANT: "variant", REPLACED: "replaces", FORMER: "former label"}
_NOT_HEADINGS = {"reference": "Reference record", "explanatory": "Explanatory record"}


class BadQueryError(ValueError):
    """Says why a client's request cannot be understood."""


class RequestTooLargeError(BadQueryError):
    """Says that a client has asked for too much at once."""


class ReconciliationQuery(NamedTuple):
    """Holds one query of a batch."""

    text: str
    types: tuple[str, ...]
    every_type: bool
    limit: int
    properties: dict[str, list[str]]  # an entity stands as its id


def parse_batch(text: str) -> dict[str, ReconciliationQuery]:
    """Reads a batch of queries, by the client's keys."""
    given = _json_object("queries", text)
    if len(given) > LARGEST_BATCH:
        raise RequestTooLargeError(f"A batch may have {LARGEST_BATCH} queries.")
    return {key: _query(key, query) for key, query in given.items()}


def extend(release: Release, text: str) -> Json:
    """Answers a request for data extension. An unknown id gets a row of empty cells."""
    given = _json_object("extend", text)
    ids, properties = given.get("ids"), given.get("properties")
    if not _list_of(str, ids) or not _list_of(dict, properties):
        raise BadQueryError(
            "extend needs ids, a list of strings, and properties, a list of objects."
        )
    if len(given["ids"]) > MOST_IDS:
        raise RequestTooLargeError(f"extend may have {MOST_IDS} ids.")
    keys = [wanted.get("id") for wanted in given["properties"]]
    for key in keys:
        if not isinstance(key, str) or key not in COLUMNS:
            raise BadQueryError(f"There is no property {key!r}. There are: {', '.join(COLUMNS)}.")
    rows: dict[str, Json] = {}
    room = _MOST_CELLS
    for identifier in dict.fromkeys(given["ids"]):
        heading = find_heading(release, identifier)
        row = rows[identifier] = {}
        for key in dict.fromkeys(keys):
            row[key] = list(islice(COLUMNS[key].cells(heading), room + 1)) if heading else []
            room -= len(row[key])
            if room < 0:
                raise RequestTooLargeError(
                    f"The answer would have over {_MOST_CELLS} values. Send fewer ids."
                )
    return {"meta": [*map(as_property, keys)], "rows": rows}


def find_heading(release: Release, identifier: str) -> DescribedHeading | None:
    """Finds a heading by its id, even a deleted or cited one: a client may hold an old id."""
    # An entity's id is spelt as in its URI, so that reading goes first.
    paths = own_paths(identifier, release.uris)[::-1]
    for path in dict.fromkeys([*paths, *map(release.index().taken_over, paths)]):
        if row := release.index().heading_at(path):
            return DescribedHeading(release, row)
    return None


def as_entity(release: Release, hit: Hit) -> Json:
    """Names a heading, with a description that tells namesakes apart."""
    heading, kind = hit.heading, _NOT_HEADINGS.get(hit.heading.record_type)
    found_by = f"{_FOUND_BY[hit.role]}: {hit.matched}" if hit.role in _FOUND_BY else ""
    parts = kind, heading.scope, heading.language, heading.scheme, heading.library, found_by
    # An id is spelt as in its URI, so that the identifier space and the id make the URI.
    identifier = release.uris.local_name(heading.path)
    return {"id": identifier, "name": heading.label, "description": " · ".join(filter(None, parts))}


def as_type(name: str) -> Json:
    """Names a MADS class as the protocol does."""
    return {"id": name, "name": TYPE_NAMES.get(name, name)}


def as_property(key: str) -> Json:
    """Names a column as the protocol does."""
    return {"id": key, "name": COLUMNS[key].name}


def type_name(given: str) -> str:
    """Gives the bare name of a MADS class, which a client may send as an IRI."""
    return given.removeprefix(PREFIXES["madsrdf"]).removeprefix("madsrdf:")


def _json_object(parameter: str, text: str) -> Json:
    try:
        given = json.loads(text)
        # NaN and half a surrogate pair get past the parser, but could not be stored or sent back.
        json.dumps(given, ensure_ascii=False, allow_nan=False).encode()
    except (ValueError, RecursionError) as error:
        raise BadQueryError(f"{parameter} is not valid JSON.") from error
    if not isinstance(given, dict):
        raise BadQueryError(f"{parameter} must be a JSON object.")
    return given


def _query(key: str, given: Any) -> ReconciliationQuery:
    def refuse(problem: str) -> NoReturn:
        raise BadQueryError(f"Query {key!r}: {problem}.")

    if not isinstance(given, dict):
        refuse("it must be an object")
    given = {name: value for name, value in given.items() if value is not None}
    text, limit = given.get("query", ""), given.get("limit", CANDIDATES)
    types, stated = given.get("type", []), given.get("properties", [])
    types = [types] if isinstance(types, str) else types
    if "query" not in given and not stated:
        refuse("it needs a query or some properties")
    if not isinstance(text, str):
        refuse("query must be a string")
    if not _list_of(str, types):
        refuse("type must be a string or a list of strings")
    if given.get("type_strict", "any") not in ("any", "should", "all"):
        refuse("type_strict must be any, should or all")
    if type(limit) not in (int, float) or limit < 1 or limit % 1:
        refuse("limit must be a positive whole number")
    if not _list_of(dict, stated):
        refuse("properties must be a list of objects")

    properties: dict[str, list[str]] = {}
    for one in stated:
        values = one["v"] if isinstance(one.get("v"), list) else [one.get("v")]
        texts = [*map(_value, values)]
        if not isinstance(one.get("pid"), str) or None in texts:
            refuse("a property needs a pid, and in v strings, numbers, booleans or entities")
        if any(texts):  # a blank cell says nothing
            properties.setdefault(one["pid"], []).extend(filter(None, texts))
    if sum(map(len, properties.values())) > _MOST_VALUES:
        refuse(f"its properties may have {_MOST_VALUES} values in all")
    return ReconciliationQuery(
        plain(text[:LONGEST_QUERY]),
        tuple(dict.fromkeys(map(type_name, filter(None, types)))),
        given.get("type_strict") == "all",
        min(int(limit), LARGEST_PAGE),
        properties,
    )


def _value(given: Any) -> str | None:
    if isinstance(given, dict):
        given = given["id"] if isinstance(given.get("id"), str) else None
    if isinstance(given, float) and given.is_integer():  # how spreadsheets keep a year
        given = int(given)
    return plain(str(given)[:LONGEST_QUERY]) if isinstance(given, str | int | float) else None


def _list_of(member_type: type, given: Any) -> bool:
    return isinstance(given, list) and all(isinstance(member, member_type) for member in given)
