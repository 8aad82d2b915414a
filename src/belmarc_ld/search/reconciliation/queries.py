"""Reads what a client asks. What cannot be understood is refused, never answered emptily."""

import json
from typing import Any, NamedTuple, NoReturn

from belmarc_ld.mapping.rdf.turtle import PREFIXES
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.search.reconciliation.columns import COLUMNS
from belmarc_ld.search.reconciliation.entities import Json
from belmarc_ld.search.searching import LARGEST_PAGE, LONGEST_QUERY

BATCH_SIZE = 50  # what the manifest asks clients to send
LARGEST_BATCH = 200
MOST_IDS = 1000
CANDIDATES = 10
_MOST_VALUES = 50  # for all the properties of one query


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


def parse_extension(text: str) -> tuple[list[str], list[str]]:
    """Reads a request for data extension as the ids of its entities and of its properties."""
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
    return given["ids"], keys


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
