"""Serves OAI-PMH 2.0, by which other catalogues keep their copies of the authority file."""

import json
import re
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple, Self
from urllib.parse import urlsplit
from xml.sax.saxutils import escape, quoteattr

import msgspec
from flask import Blueprint, Response, request
from werkzeug.datastructures import MultiDict

from belmarc_ld.mapping.rdf.framing import Node, frame, values
from belmarc_ld.mapping.rdf.turtle import block
from belmarc_ld.mapping.uris import AUTH, decode_segment, encode_segment, library_in
from belmarc_ld.server import context
from belmarc_ld.settings import OWN_SOURCE
from belmarc_ld.store.feed import TIME_FORMAT
from belmarc_ld.store.index import Document
from belmarc_ld.store.marcxml import to_marcxml
from belmarc_ld.store.schema import Item
from belmarc_ld.store.void import title_of

blueprint = Blueprint("oai", __name__)

TOKEN = "resumptionToken"
PAGE_SIZES = {"ListRecords": 50, "ListIdentifiers": 1000}
_NO_EMAIL = "no-contact@example.invalid"  # the protocol demands an address
_LONGEST_FORM = 10_000  # bytes

_LIST = ("metadataPrefix",), ("from", "until", "set")
_VERBS = {  # each with the arguments that it needs, and those that it may have
    "Identify": ((), ()),
    "ListMetadataFormats": ((), ("identifier",)),
    "ListSets": ((), ()),
    "GetRecord": (("identifier", "metadataPrefix"), ()),
    "ListIdentifiers": _LIST,
    "ListRecords": _LIST,
}
_RESUMABLE = ("ListSets", "ListIdentifiers", "ListRecords")
_NAME = r"[A-Za-z0-9_.!~*'()-]+"
_TIME = r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\dZ)?"
# Arguments are repeated in the answer, where the protocol's schema checks their form.
_SYNTAX = {
    "metadataPrefix": _NAME,
    "set": rf"{_NAME}(:{_NAME})*",
    "from": _TIME,
    "until": _TIME,
    "identifier": r"([A-Za-z0-9_.!~*'();/?:@&=+$,-]|%[0-9A-Fa-f]{2})+",
    TOKEN: r"[ -~]+",
}

_NAMESPACE = "http://www.openarchives.org/OAI/2.0/"
_XSI = "http://www.w3.org/2001/XMLSchema-instance"
_DC = "http://purl.org/dc/elements/1.1/"
_OAI_DC, _OAI_DC_SCHEMA = f"{_NAMESPACE}oai_dc/", f"{_NAMESPACE}oai_dc.xsd"
_FORMATS = {  # each with its schema and its namespace
    "marcxml": (
        "http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd",
        "http://www.loc.gov/MARC21/slim",
    ),
    "oai_dc": (_OAI_DC_SCHEMA, _OAI_DC),
}
# Each Dublin Core element, with the JSON-LD keys whose texts it takes.
_TEXTS = {
    "title": ("prefLabel", "label"),
    "subject": ("altLabel",),
    "description": ("scopeNote", "note", "historyNote"),
}
_XML_DECLARATION = re.compile(r"^<\?xml[^>]*\?>\s*")
_GENERAL_TYPES = ("skos:Concept", "madsrdf:Authority")


class ProtocolError(Exception):
    """Carries one of the protocol's error codes."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class Selection(NamedTuple):
    """Holds what a list request selects, and how far the list has come."""

    prefix: str
    start: str
    end: str
    set_spec: str
    release: int = 0  # of the last item that was sent
    path: str = ""

    @classmethod
    def of(cls, arguments: Mapping[str, str]) -> Self:
        """Reads a selection from checked arguments, or from their token."""
        if TOKEN in arguments:
            return cls._from_token(arguments[TOKEN])
        start, end = arguments.get("from", "0001-01-01"), arguments.get("until", "9999-12-31")
        start += "" if "T" in start else "T00:00:00Z"
        end += "" if "T" in end else "T23:59:59Z"
        return cls(arguments["metadataPrefix"], start, end, arguments.get("set", ""))

    def token(self) -> str:
        """Packs the whole selection, so that the server keeps nothing and no token expires."""
        packed = json.dumps(self, separators=(",", ":")).encode()
        return urlsafe_b64encode(packed).decode().rstrip("=")

    @classmethod
    def _from_token(cls, token: str) -> Self:
        with suppress(ValueError, msgspec.DecodeError):
            selection = msgspec.json.decode(urlsafe_b64decode(token[:4000] + "=="), type=cls)
            is_plain = "".join(map(str, selection)).isascii() and 0 <= selection.release < 10**9
            if is_plain and selection.token() == token:
                return selection
        raise ProtocolError("badResumptionToken", "This site did not give out that token.")


@blueprint.route("/oai", methods=["GET", "POST"])
def endpoint() -> Response:
    """Answers a request. The protocol's errors have status 200 too."""
    # Before the release is chosen: whatever a later release changes then has a later datestamp.
    now = datetime.now(UTC).strftime(TIME_FORMAT)
    request.max_content_length = _LONGEST_FORM
    arguments: dict[str, str] = {}
    try:
        arguments = _checked(request.values)
        verb = arguments["verb"]
        body = f"<{verb}>{''.join(_Repository().answer(arguments))}</{verb}>"
    except ProtocolError as error:
        body = _element("error", str(error), {"code": error.code})
    base_url = context.address() + "oai"
    return Response(
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<OAI-PMH xmlns="{_NAMESPACE}" xmlns:xsi="{_XSI}" '
        f'xsi:schemaLocation="{_NAMESPACE} {_NAMESPACE}OAI-PMH.xsd">'
        f"{_element('responseDate', now)}{_element('request', base_url, arguments)}\n"
        f"{body}</OAI-PMH>\n",
        mimetype="text/xml",
    )


def _checked(given: MultiDict[str, str]) -> dict[str, str]:
    """Returns the arguments with their verb, or raises badVerb or badArgument."""
    verb = given.get("verb", "")
    if verb not in _VERBS or len(given.getlist("verb")) > 1:
        raise ProtocolError("badVerb", f"Give one verb: {', '.join(_VERBS)}.")
    required, optional = ((TOKEN,), ()) if verb in _RESUMABLE and TOKEN in given else _VERBS[verb]
    allowed = (*required, *optional)
    if given.keys() - {"verb", *allowed}:
        raise _bad(f"Here {verb} takes {', '.join(allowed) or 'no arguments'}, and nothing else.")
    for name in allowed:
        if len(given.getlist(name)) > 1 or (name in required and name not in given):
            raise _bad(f"Give {name} once.")
        if name in given and not re.fullmatch(_SYNTAX[name], given[name], re.ASCII):
            raise _bad(f"The value of {name} does not have the form that the protocol gives it.")
    times = [given[name] for name in ("from", "until") if name in given]
    try:
        for time in times:
            datetime.fromisoformat(time)
    except ValueError:
        raise _bad(f"There is no such time as {time}.") from None
    if len(set(map(len, times))) > 1:
        raise _bad("Give from and until both as days, or both with seconds.")
    if times != sorted(times):
        raise _bad("The time in from is later than that in until.")
    return given.to_dict()


def _bad(message: str) -> ProtocolError:
    return ProtocolError("badArgument", message)


class _Repository:
    """Presents the current release as an OAI-PMH repository."""

    def __init__(self) -> None:
        self.release = context.release()
        self.feed = self.release.feed()
        first_base = [*self.release.manifest["former_bases"], self.release.base][0]
        host = urlsplit(first_base).hostname or ""  # so that a move changes no identifier
        self.has_partners = any(self.release.manifest["sources"])
        self.identifier_prefix = f"oai:{encode_segment(host)}:"

    def answer(self, arguments: Mapping[str, str]) -> Iterator[str]:
        """Yields the content of the element that is named after the verb."""
        match arguments["verb"]:
            case "Identify":
                yield from self._identify()
            case "ListMetadataFormats":
                if "identifier" in arguments:
                    self._item(arguments["identifier"])
                for prefix, (schema, namespace) in _FORMATS.items():
                    yield "<metadataFormat>" + _element("metadataPrefix", prefix)
                    yield _element("schema", schema) + _element("metadataNamespace", namespace)
                    yield "</metadataFormat>"
            case "ListSets":
                if TOKEN in arguments:
                    raise ProtocolError("badResumptionToken", "The sets come in one answer.")
                yield from self._sets()
            case "GetRecord":
                _check_format(arguments["metadataPrefix"])
                yield self._record(self._item(arguments["identifier"]), arguments["metadataPrefix"])
            case verb:
                yield from self._list(verb, Selection.of(arguments))

    def _identify(self) -> Iterator[str]:
        manifest = self.release.manifest
        yield _element("repositoryName", title_of(manifest))
        yield _element("baseURL", context.address() + "oai")
        yield _element("protocolVersion", "2.0")
        yield _element("adminEmail", context.contact() or _NO_EMAIL)
        yield _element("earliestDatestamp", manifest["first_created"])
        yield _element("deletedRecord", "persistent")
        yield _element("granularity", "YYYY-MM-DDThh:mm:ssZ")
        yield _element("compression", "gzip")

    def _sets(self) -> Iterator[str]:
        if not (schemes := self.release.manifest["schemes"]):
            raise ProtocolError("noSetHierarchy", "The site has no scheme.")
        for scheme in schemes:
            spec = _element("setSpec", encode_segment(scheme["code"]))
            name = _element("setName", scheme["labels"].get("en", scheme["code"]))
            yield f"<set>{spec}{name}</set>"
        if self.has_partners:
            for library in sorted({"", *self.release.manifest["sources"]}):
                name = _element("setName", f"Records of {library or 'the library itself'}")
                yield f"<set>{_source_set(library)}{name}</set>"

    def _list(self, verb: str, selection: Selection) -> Iterator[str]:
        _check_format(selection.prefix)
        size = PAGE_SIZES[verb]
        scheme, library = decode_segment(selection.set_spec) or None, None
        parent, _, code = selection.set_spec.partition(":")
        if parent == "source" and self.has_partners:
            scheme, library = None, {"": None, OWN_SOURCE: ""}.get(code, code)
        place = selection.release, selection.path
        items = self.feed.items(place, selection.start, selection.end, scheme, size + 1, library)
        if not items:
            raise ProtocolError("noRecordsMatch", "No record fits these arguments.")
        for item in items[:size]:
            if verb == "ListRecords":
                yield self._record(item, selection.prefix)
            else:
                yield self._header(item)
        if len(items) > size:
            last = items[size - 1]
            yield _element(TOKEN, selection._replace(release=last.release, path=last.path).token())
        elif selection.path:
            yield _element(TOKEN, "")  # the end of a list that came in parts

    def _item(self, identifier: str) -> Item:
        name = identifier.removeprefix(self.identifier_prefix)
        if name != identifier and (item := self.feed.item(f"{AUTH}/{name}")):
            return item
        raise ProtocolError("idDoesNotExist", f"Identifiers here are {self.identifier_prefix}ID.")

    def _header(self, item: Item) -> str:
        return (
            ('<header status="deleted">' if item.deleted else "<header>")
            + _element("identifier", self.identifier_prefix + item.path.removeprefix(f"{AUTH}/"))
            + _element("datestamp", self.feed.published[item.release])
            + (_element("setSpec", encode_segment(item.scheme)) if item.scheme else "")
            + (_source_set(library_in(item.path)) if self.has_partners else "")
            + "</header>"
        )

    def _record(self, item: Item, prefix: str) -> str:
        stored = None if item.deleted else self.release.index().document(item.path)
        metadata = f"<metadata>{_metadata(stored, prefix)}</metadata>" if stored else ""
        return f"<record>{self._header(item)}{metadata}</record>\n"


def _source_set(library: str) -> str:
    return _element("setSpec", f"source:{library or OWN_SOURCE}")


def _check_format(prefix: str) -> None:
    if prefix not in _FORMATS:
        raise ProtocolError("cannotDisseminateFormat", f"The formats are {' and '.join(_FORMATS)}.")


def _metadata(document: Document, prefix: str) -> str:
    """Writes a record in a format, as one XML element."""
    if prefix == "marcxml":
        return _XML_DECLARATION.sub("", to_marcxml(document).decode(), count=1)
    node = frame(block(document.subject, document.own.statements()), document.uri)
    return (
        f'<oai_dc:dc xmlns:oai_dc="{_OAI_DC}" xmlns:dc="{_DC}" xmlns:xsi="{_XSI}" '
        f'xsi:schemaLocation="{_OAI_DC} {_OAI_DC_SCHEMA}">'
        f"{''.join(_dc_elements(node))}</oai_dc:dc>"
    )


def _dc_elements(node: Node) -> Iterator[str]:
    for name, keys in _TEXTS.items():
        for one in (value for key in keys for value in values(node, key)):
            attributes = {"xml:lang": one.language} if one.language else {}
            yield _element(f"dc:{name}", one.text, attributes)
    for name in node.get("type", ()):
        if name not in _GENERAL_TYPES:
            yield _element("dc:type", name.partition(":")[2])
    yield _element("dc:identifier", node["id"])
    yield _element("dc:identifier", node["identifier"])
    if "modified" in node:
        yield _element("dc:date", node["modified"].partition("T")[0])


def _element(name: str, text: str, attributes: dict[str, str] | None = None) -> str:
    """Writes an element that holds text."""
    written = "".join(f" {key}={quoteattr(value)}" for key, value in (attributes or {}).items())
    return f"<{name}{written}>{escape(text)}</{name}>"
