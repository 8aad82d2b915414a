"""Reads MARCXML, MarcXchange and OAI's older oai_marc.

`split` finds the records without parsing the XML, so that one bad record spoils no other. A record
is known by its fields, not by its name or namespace: OAI-PMH and SRU call their own wrappers
`record` too. Nothing outside a record ever reaches a parser, and so no DTD does.
"""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from html import unescape
from xml.etree.ElementTree import Element, ParseError, fromstring
from xml.parsers.expat import ErrorString

from belmarc_ld.errors import InputError
from belmarc_ld.records import limits
from belmarc_ld.records.encodings import Decoder, decode_as
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.raw import CONTROL, DELIMITER, ParsedRecord, Slice, UnreadableError, excerpt
from belmarc_ld.records.responses import DELETED, ELEMENTS, PREFIX, ROOTS, ResponsePage, is_deleted
from belmarc_ld.records.sources import Window

_LISTS = (b"collection", *ROOTS)  # the elements that hold the records
_ASIDE = rb"!--(?>(?:[^-]+|-(?!-))*)-->|!\[CDATA\[(?>(?:[^]]+|](?!]>))*)]]>"
_FIELD = rb"(?:leader|controlfield|datafield|fixfield|varfield)[\s>/]"
_RECORD_TAG = rb"(?P<close>/)?" + PREFIX + rb"(?:record|(?P<oai_marc>oai_marc))(?:\s[^<>]*|/)?>"
_TOKEN = re.compile(
    rb"<(?:(?P<record>%b)|(?P<field>%b%b)|(?P<header>%bheader[\s>])|(?P<entity>!ENTITY\s)"
    rb"|(?P<end>/)?%b(?P<name>%b|%b)(?:\s[^<>]*|/)?>|%b|(?P<open>!))"
    % (_RECORD_TAG, PREFIX, _FIELD, PREFIX, PREFIX, b"|".join(_LISTS), ELEMENTS, _ASIDE),
    re.S,
)
_RECORD_END = re.compile(rb"</%brecord\s*>" % PREFIX)
_BORDER = re.compile(rb"<(?:(?P<record>%b)|%b|(?P<open>![-[]))" % (_RECORD_TAG, _ASIDE))
_PLAIN_BORDER = re.compile(rb"<(?P<record>%b)" % _RECORD_TAG)
_PLAIN_START = re.compile(rb"\s*<(%brecord)(?:\s[^<>]*)?>(?=\s*<%b%b)" % (PREFIX, PREFIX, _FIELD))
_WRAPPER_CONTENT = re.compile(rb"\s*<%b(?:header|recordSchema|recordPacking)\b" % PREFIX)
_HEADER_END = re.compile(rb"</%bheader\s*>" % PREFIX)
_ROOT = re.compile(rb"(?>(?:[^<]+|<(?:%b|[?!][^<>]*))*)<([\w.:-]+)" % _ASIDE)
SIGN = re.compile(rb"(?:<|&lt;)(?:%b(?:%b|%b)|!ENTITY )" % (PREFIX, _FIELD, DELETED))


class _Document:
    """Follows what stands outside the records: collections, and the responses of a provider."""

    def __init__(self) -> None:
        self.pages: list[ResponsePage] = []
        self.unclosed = 0

    def note(self, tag: re.Match[bytes]) -> None:
        name, is_empty = tag["name"], tag[0].endswith(b"/>")
        if name in _LISTS:
            self.unclosed += -1 if tag["end"] else not is_empty
            if name in ROOTS and not tag["end"]:
                self.pages.append(ResponsePage(sru=name != b"OAI-PMH"))
        elif self.pages and not tag["end"]:
            content = b"" if is_empty else tag.string[tag.end() : tag.end() + 8192]
            self.pages[-1].note(name.decode(), tag[0].decode(errors="replace"), content)


def has_no_whole_record(head: bytes) -> bool:
    """Tells a collection or a response that is empty, has an error, or breaks off at once."""
    root = _ROOT.match(head)
    return bool(root and root[1].rpartition(b":")[2] in _LISTS and not _RECORD_END.search(head))


def split(blocks: Iterable[bytes]) -> Iterator[Slice | RawFinding | ResponsePage]:
    """Yields the content of each record and its line, then each response that the file holds.

    A record's OAI-PMH header is left in front of its content.
    """
    window, document = Window(blocks), _Document()
    at = window.advance(0)
    root = _ROOT.match(window.data)
    root_end = b"</" + root[1] if root and not root[1].endswith((b"record", b"collection")) else b""
    del root  # a match would keep the first window alive
    while True:
        at = window.advance(at)
        slice_, at = _plain_record(window, at) or _next_record(window, at, document)
        if slice_:
            if document.pages:
                document.pages[-1].add_record(slice_[0])
            yield slice_
        elif window.ended:
            break
    tail = window.data[-4096:]
    if document.unclosed > 0 or root_end not in tail or tail.rfind(b"<") > tail.rfind(b">"):
        yield RawFinding("file-cut-off", {})
    yield from document.pages


def _plain_record(window: Window, at: int) -> tuple[Slice, int] | None:
    """Nearly every record: the next "record" is its end tag, with no comment on the way."""
    data = window.data
    start = _PLAIN_START.match(data, at)
    if start is None:
        return None
    end = data.find(start[1], start.end(), start.end() + limits.RECORD_BYTES) - 2
    end_tag = b"</%b>" % start[1]
    if end < 0 or not data.startswith(end_tag, end):
        return None
    if data.find(b"!", at, end) >= 0 and data.find(b"<!", at, end) >= 0:  # one byte is found sooner
        return None
    return (data[start.end() : end], window.line(start.end()), ""), end + len(end_tag)


def _next_record(window: Window, at: int, document: _Document) -> tuple[Slice | None, int]:
    """The next record within the window, if there is one, and where to go on from."""
    data, began = window.data, at
    opened = -1
    header = b""  # of an OAI-PMH record
    oai_marc = b""  # as an empty element, since its attributes stand for the leader
    while token := _TOKEN.search(data, at):
        if not window.ended and token.start() - began > 512 and opened < 0 and not header:
            return None, token.start()  # the record that may begin here needs a full window
        at = token.end()
        if token["entity"]:
            raise InputError("the XML declares entities, which are never expanded; remove its DTD")
        if token["name"]:
            document.note(token)
        elif token["header"]:
            if header:
                return (header, window.line(token.start()), ""), token.start()
            end = _HEADER_END.search(data, at, at + 65536)
            if end and (opened >= 0 or is_deleted(data, token.start())):
                header, at = data[token.start() : end.end()], end.end()
        elif token["field"]:
            start = token.start() if opened < 0 else opened
            line = window.line(start)
            body, error_code, at = _fields(window, start, at)
            return (header + oai_marc + body, line, error_code), at
        elif token["close"]:
            if opened >= 0 or header:
                start = token.start() if opened < 0 else opened
                body = header or data[start : token.start()]
                return (body, window.line(start), ""), at
        elif token["record"]:
            if token[0].endswith(b"/>"):
                return (header, window.line(at), ""), at
            if opened >= 0 and not is_deleted(header) and _WRAPPER_CONTENT.match(data, at):
                body = data[opened : token.start()]
                return (body, window.line(opened), "record-cut-off"), token.start()
            opened = at
            oai_marc = token[0][:-1] + b"/>" if token["oai_marc"] else b""
    if not window.ended:
        return None, max(at, len(data) - 1024)
    if is_deleted(header):
        return (header, window.line(at), ""), len(data)
    if opened >= 0:
        return (data[opened:], window.line(opened), "record-cut-off"), len(data)
    return None, len(data)


def _fields(window: Window, start: int, at: int) -> tuple[bytes, str, int]:
    """A record's content, its error code, and where to go on from."""
    data, limit = window.data, start + limits.RECORD_BYTES
    border = _BORDER.search(data, at, limit)
    while border and not border["record"]:
        # A comment that never ends is damage, and hides nothing.
        border = (_PLAIN_BORDER if border["open"] else _BORDER).search(data, border.end(), limit)
    if border and border["close"]:
        return data[start : border.start()], "", border.end()
    if border:
        return data[start : border.start()], "record-cut-off", border.start()
    if window.ended and len(data) <= limit:
        return data[start:], "record-cut-off", len(data)
    beginning, border = data[start : start + 4096], window.skip_to(_PLAIN_BORDER, at)
    if not border:
        return beginning, "record-too-large", len(window.data)
    return beginning, "record-too-large", border.end() if border["close"] else border.start()


_FIRST_PREFIX = re.compile(r"\s*<([A-Za-z_][\w.-]*):")
_PREFIXES = re.compile(r"<([A-Za-z_][\w.-]{0,64}):|\s([A-Za-z_][\w.-]{0,64}):[\w.-]+\s*=")
_FORBIDDEN = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"
    r"|&#(?:0*(?:[0-8]|1[124-9]|2[0-9]|3[01]|6553[45])|x0*(?i:[0-8bcef]|1[0-9a-f]|fff[ef]));"
)
_BARE_AMPERSAND = re.compile(r"(<!\[CDATA\[(?>(?:[^]]+|](?!]>))*)(?:]]>)?)|&(?!#?\w+;)")
_DECLARATION = re.compile(r"\A\s*<\?xml[^<>]*>")
_OAI_MARC = {"id": "tag", "i1": "ind1", "i2": "ind2", "label": "code"}
_ID = re.compile(r"(?:tag|id)\s*=\s*[\"']?001\b[^<>]*>(?:<!\[CDATA\[(.*?)]]>|([^<]*)<)")


def parse(data: bytes, decoder: Decoder, findings: list[RawFinding]) -> ParsedRecord:
    """Parses the elements of one record, whatever their namespace."""
    root = _tree(decoder.text(data, findings), findings)
    parsed = _parsed_record(root, findings)
    if not parsed.tags:
        for element in root.iter():  # SRU may pack a record as a string
            if _name(element.tag) == "recordData" and (element.text or "").strip():
                packed = _DECLARATION.sub("", element.text or "")
                return _parsed_record(_tree(packed, findings), findings)
    return parsed


def _tree(text: str, findings: list[RawFinding]) -> Element:
    """The namespaces were declared outside the record; only local names matter here."""
    first = _FIRST_PREFIX.match(text)
    try:
        return fromstring(f'<r xmlns:{first[1] if first else "m"}="m">{text}</r>')
    except ParseError:
        pass
    prefixes = {one or other for one, other in _PREFIXES.findall(text)} - {"xml", "xmlns"}
    declarations = "".join(f' xmlns:{prefix}="{prefix}"' for prefix in prefixes)
    legal = _FORBIDDEN.sub(CONTROL, text)
    escaped = _BARE_AMPERSAND.sub(lambda match: match[1] or "&amp;", legal)
    if escaped != legal:
        findings.append(RawFinding("bare-ampersand", {}))
    try:
        return fromstring(f"<r{declarations}>{escaped}</r>")
    except ParseError as error:
        raise UnreadableError("record-malformed", cause=ErrorString(error.code)) from None


@lru_cache(maxsize=256)
def _name(tag: str) -> str:
    return tag.rpartition("}")[2]


def _parsed_record(root: Element, findings: list[RawFinding]) -> ParsedRecord:
    leader = implied = None
    tags, bodies = [], []
    elements = list(root)
    for element in elements:
        name = _name(element.tag)
        if name in ("fixfield", "varfield"):
            name = _from_oai_marc(element)
        if name == "datafield":
            tags.append(element.get("tag", ""))
            bodies.append(_body(element))
        elif name == "controlfield" and element.get("tag") != "LDR":
            tags.append(element.get("tag", ""))
            bodies.append(_text(element))
        elif name in ("leader", "controlfield"):
            if leader not in (None, _text(element)):
                raise UnreadableError("record-damaged")
            leader = _text(element)
        elif name == "oai_marc" and "type" in element.attrib:
            codes = [element.get(key) or " " for key in ("status", "type", "level", "encLvl")]
            implied = "00000{}{}{}  2200000{}  4500".format(*codes)
        else:
            _check_depth(element)
            elements.extend(element)  # a wrapper around the fields, or something foreign
            if (element.text or "").strip() and element.attrib.keys() & {"tag", "code"}:
                findings.append(RawFinding("stray-text", {"text": excerpt(element.text or "")}))
    return ParsedRecord(implied if leader is None else leader, tags, bodies)


def _from_oai_marc(field: Element) -> str:
    """Gives a field MARCXML's attributes, and returns MARCXML's name for it."""
    for element in field.iter():
        element.attrib = {_OAI_MARC.get(key, key): value for key, value in element.items()}
    if _name(field.tag) == "varfield":
        return "datafield"
    field.text = re.sub(r'^\s*"(.*)"\s*$', r"\1", field.text or "")  # they guard its blanks
    return "controlfield"


def _body(field: Element) -> str:
    parts = [(field.get("ind1") or " ") + (field.get("ind2") or " ")]
    if field.text and not field.text.isspace():
        parts[0] += field.text.strip()
    for subfield in field:
        code = subfield.get("code", "")
        text = _text(subfield) if len(subfield) else subfield.text or ""
        if len(code) != 1:
            code = code.strip() if len(code.strip()) == 1 else "?"
        parts.append(code + text)
    return DELIMITER.join(parts)


def _text(element: Element) -> str:
    if not len(element):
        return element.text or ""
    _check_depth(element)
    return "".join(element.itertext())


def _check_depth(element: Element) -> None:
    level = [element]
    for _ in range(limits.NESTING):
        level = [child for parent in level for child in parent]
        if not level:
            return
    raise UnreadableError("record-too-deep", limit=str(limits.NESTING))


def identify(data: bytes, encoding: str) -> str:
    """Finds the 001 of a record that cannot be read."""
    text = decode_as(data, encoding)
    match = _ID.search(text) or _ID.search(unescape(text))  # SRU may have packed it as a string
    return (match[1] or unescape(match[2] or "")) if match else ""
