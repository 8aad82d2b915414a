"""Reads the fields that give a record's or its entity's other ids."""

import re

from belmarc_ld.mapping.coverage import left_out, reported
from belmarc_ld.mapping.model import Address, PlainText, Source, Statement
from belmarc_ld.mapping.outside_ids import canonical_uri, identify, is_source
from belmarc_ld.mapping.record_reader import CANCELLED_ID, FORMER_ID, numbered, text_of, texts_of
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.unimarc.reader import UnimarcReader, given_indicators
from belmarc_ld.mapping.uris import web_address
from belmarc_ld.records.model import Field, Record
from belmarc_ld.translations import Message

NAMED_BY_ID = left_out(Message("coverage", "The id itself shows whose it is."))

_PREFIXED = re.compile(r"\(([^)]*)\)\s*(.*)")


def read_own_uri(reader: UnimarcReader, field: Field, index: int) -> None:
    """Reads 003, the record's address at the agency that keeps it."""
    if identify(field.data):
        _add_outside_id(reader, index, field.data, "")
    elif field.data.strip():  # the agency's code, as in MARC 21
        reader.withhold("undefined-code", index, "", field.data)
    else:
        reader.mark(index, reported("undefined-code"))


def read_identifier(reader: UnimarcReader, field: Field, index: int) -> None:
    """Reads an ISNI (010), another standard id (017) or an address (033)."""
    source = "isni" if field.tag == "010" else plain(field.first("2"))
    value = plain(field.first("a"))
    if not value:
        reader.mark(index, CANCELLED_ID, "2")
    elif identify(value, source) or canonical_uri(value):
        _add_outside_id(reader, index, value, source)
    elif source and field.tag == "017":
        _add_plain_id(reader, source, value)
    else:
        reader.report("bad-outside-id", index, value=value)


def read_system_number(reader: UnimarcReader, field: Field, index: int) -> None:
    """Reads 035: an id of ours that the record had before, or its id in another system."""
    value, cancelled = plain(field.first("a")), texts_of(field, "z")
    source = plain(field.first("2") or field.first("9"))
    if value and not source and len(cancelled) == 1 and not re.search("[0-9]", cancelled[0]):
        source = cancelled.pop() if reader.is_idref or is_source(cancelled[0]) else ""
    if not source or _is_own(reader, source, value):
        for former in cancelled:
            _add_former_id(reader, former)
    elif cancelled:
        reader.mark(index, CANCELLED_ID, "z")
    if value:
        _add_number(reader, index, value, source)
    if cancelled or not value:
        reader.mark(index, FORMER_ID, "z" if value else "")


def _add_number(reader: UnimarcReader, index: int, value: str, source: str) -> None:
    """Adds the $a of a 035, whose owner is named beside it in `source`, or else by its prefix."""
    prefixed = _PREFIXED.fullmatch(value)
    prefix, number = prefixed.groups() if prefixed else ("", value)
    owner = source or prefix
    if not owner and identify(value):
        _add_outside_id(reader, index, value, "")
    elif _is_own(reader, owner, number):
        _add_former_id(reader, value)
        reader.mark(index, FORMER_ID, "a29")
    elif prefixed and is_source(source) and _is_disputed(value, number, source):
        reader.report("bad-outside-id", index, value=value)
    elif identify(value, source):
        _add_outside_id(reader, index, value, source)
    else:
        _add_plain_id(reader, owner, value if source else number)
        reader.authority.other_ids.append(value if prefixed else f"({owner}){value}")


def read_equivalent(reader: UnimarcReader, field: Field, index: int) -> None:
    """Reads 822, an equivalent in another vocabulary: its term as a source, its id as a match."""
    term, vocabulary = text_of(field, "a", "; "), text_of(field, "2v", "; ")
    # An indicator or a further term may make it a partial match, a combination, or no match.
    doubt = given_indicators(field) or "".join(f"$a{one}" for one in field.values("a")[1:])
    if doubt and (field.first("u") or field.first("3")):
        reader.withhold("changed-meaning", index, "", doubt, at="3")
        addresses = [web_address(plain(one)) for one in field.values("u")] or [""]
        reader.authority.sources += [Source(vocabulary, term, True, one) for one in addresses]
        return
    if term or vocabulary:
        reader.authority.sources.append(Source(vocabulary, term))
    for position, _, value in numbered(field, "u3"):
        if uri := canonical_uri(value, field.first("2")):
            reader.authority.statements.append(Statement("skos:closeMatch", Address(uri)))
            reader.authority.id_fields.setdefault(uri, (field.tag, index))
        elif value:
            reader.report_value("bad-outside-id", index, position)


def withhold_cancelled(reader: UnimarcReader) -> None:
    """Takes back each outside id that the record gives in one place and cancels in another."""
    authority = reader.authority
    if not authority.id_fields:
        return
    for uri in sorted(_cancelled_uris(reader.record) & authority.id_fields.keys()):
        _, index = authority.id_fields[uri]
        reader.report("cancelled-id", index, value=uri)
        authority.matches = [one for one in authority.matches if one != uri]
        authority.statements = [one for one in authority.statements if one.value != Address(uri)]
        if authority.entity:
            authority.entity.same_as = [one for one in authority.entity.same_as if one != uri]


def _cancelled_uris(record: Record) -> set[str]:
    uris = set()
    for field in record.fields:
        if field.tag not in ("010", "017", "033", "035"):
            continue
        source = "isni" if field.tag == "010" else plain(field.first("2") or field.first("9"))
        valid = plain(field.first("a"))
        for value in texts_of(field, "yz"):
            # The Sudoc's 035 repeats a BnF number in $z, without its check character.
            is_respelt = value != valid and valid.startswith(value)
            if not is_respelt and (found := identify(value, source)):
                uris.add(found.uri)
    return uris


def _add_outside_id(reader: UnimarcReader, index: int, value: str, source: str) -> None:
    found = identify(value, source) or identify(canonical_uri(value))
    if found and found.uri:
        reader.authority.add_outside_id(found, reader.record.fields[index].tag, index)
        if source and identify(value):
            reader.mark(index, NAMED_BY_ID, "29")
    else:
        reader.report("bad-outside-id", index, value=value)


def _is_disputed(value: str, number: str, source: str) -> bool:
    """Tells whether the prefix of a number and the source beside it name two registries."""
    by_prefix, by_source = identify(value), identify(number, source)
    return bool(by_prefix and by_source and by_prefix.uri != by_source.uri)


def _add_plain_id(reader: UnimarcReader, source: str, value: str) -> None:
    """Publishes as text the id of a registry for which we can make no URI."""
    text = PlainText(f"({source}){value}")
    reader.authority.statements.append(Statement("schema:identifier", text))


def _add_former_id(reader: UnimarcReader, value: str) -> None:
    prefixed = _PREFIXED.fullmatch(value)
    if not prefixed:
        reader.authority.former_ids.append(value)
    elif _is_own(reader, prefixed[1], prefixed[2]):
        reader.authority.former_ids += filter(None, (value, prefixed[2]))


def _is_own(reader: UnimarcReader, agency: str, number: str) -> bool:
    """Tells whether a number is from the system that the record's own id is from."""
    agency = agency.strip().lower()
    if not agency or reader.authority.id.lower().startswith(agency):
        return True
    if number.lower().startswith(agency) and not is_source(agency):
        return True
    sources = [field for field in reader.record.fields if field.tag == "801"]
    if agency == "sudoc":
        return reader.is_idref or any(one.first("b").lower() == "abes" for one in sources)
    # The agency that issued the record, or else the last that changed or named it.
    keeper = max(reversed(sources), key=lambda one: "23".find(one.indicators[1]), default=None)
    if keeper is None:
        return False
    return agency in (keeper.first("b").lower(), f"{keeper.first('a')}-{keeper.first('b')}".lower())
