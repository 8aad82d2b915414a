"""Serves OAI-PMH 2.0, by which other catalogues keep their copies of the authority file."""

import json
import re
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, datetime
from typing import NamedTuple, Self
from urllib.parse import urlsplit
from xml.sax.saxutils import escape, quoteattr

from flask import Blueprint, Response, request
from werkzeug.datastructures import MultiDict

from belmarc_ld.mapping.rdf.framing import Node, frame
from belmarc_ld.mapping.rdf.turtle import block
from belmarc_ld.mapping.uris import AUTH, decode_segment, encode_segment, library_in
from belmarc_ld.server import context
from belmarc_ld.settings import OWN_SOURCE
from belmarc_ld.store.documents import Document
from belmarc_ld.store.feed import TIME_FORMAT
from belmarc_ld.store.marcxml import to_marcxml
from belmarc_ld.store.schema import Item
from belmarc_ld.store.void import title_of

TOKEN = "resumptionToken"

XSI = "http://www.w3.org/2001/XMLSchema-instance"
_DC = "http://purl.org/dc/elements/1.1/"
_OAI_DC = "http://www.openarchives.org/OAI/2.0/oai_dc/"
_OAI_DC_SCHEMA = "http://www.openarchives.org/OAI/2.0/oai_dc.xsd"
# Each Dublin Core element, with the JSON-LD keys whose texts it takes.
_TEXTS = {
    "title": ("prefLabel", "label"),
    "subject": ("altLabel",),
    "description": ("scopeNote", "note", "historyNote"),
}
_XML_DECLARATION = re.compile(r"^<\?xml[^>]*\?>\s*")
_GENERAL_TYPES = ("skos:Concept", "madsrdf:Authority")

blueprint = Blueprint("oai", __name__)

PAGE_SIZES = {"ListRecords": 50, "ListIdentifiers": 1000}
_NAMESPACE = "http://www.openarchives.org/OAI/2.0/"
_NO_EMAIL = "no-contact@example.invalid"  # the protocol demands an address
_LONGEST_FORM = 10_000  # bytes


class Signature(NamedTuple):
    """Lists the arguments of a verb."""

    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    can_resume: bool = False


_LIST = Signature(("metadataPrefix",), ("from", "until", "set"), can_resume=True)
SIGNATURES = {
    "Identify": Signature(),
    "ListMetadataFormats": Signature(optional=("identifier",)),
    "ListSets": Signature(can_resume=True),
    "GetRecord": Signature(("identifier", "metadataPrefix")),
    "ListIdentifiers": _LIST,
    "ListRecords": _LIST,
}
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
        try:
            match json.loads(urlsafe_b64decode(token[:4000] + "==")):
                case [str(), str(), str(), str(), int(release), str()] as values:
                    selection = cls._make(values)
                    is_plain = "".join(map(str, values)).isascii() and 0 <= release < 10**9
                    if is_plain and selection.token() == token:
                        return selection
        except (ValueError, RecursionError):
            pass
        raise ProtocolError("badResumptionToken", "This site did not give out that token.")


def check_arguments(given: MultiDict[str, str]) -> dict[str, str]:
    """Returns the arguments with their verb, or raises badVerb or badArgument."""
    verbs = given.getlist("verb")
    if len(verbs) != 1 or verbs[0] not in SIGNATURES:
        raise ProtocolError("badVerb", f"Give one verb: {', '.join(SIGNATURES)}.")
    verb, signature = verbs[0], SIGNATURES[verbs[0]]
    if signature.can_resume and TOKEN in given:
        signature = Signature((TOKEN,))
    allowed = (*signature.required, *signature.optional)
    if given.keys() - {"verb", *allowed}:
        raise _bad(f"Here {verb} takes {', '.join(allowed) or 'no arguments'}, and nothing else.")
    for name in allowed:
        values = given.getlist(name)
        if len(values) > 1 or (not values and name in signature.required):
            raise _bad(f"Give {name} once.")
        if values and not re.fullmatch(_SYNTAX[name], values[0], re.ASCII):
            raise _bad(f"The value of {name} does not have the form that the protocol gives it.")
    _check_times([given[name] for name in ("from", "until") if name in given])
    return given.to_dict()


def _check_times(times: list[str]) -> None:
    try:
        for time in times:
            datetime.fromisoformat(time)
    except ValueError:
        raise _bad(f"There is no such time as {time}.") from None
    if len(set(map(len, times))) > 1:
        raise _bad("Give from and until both as days, or both with seconds.")
    if times != sorted(times):
        raise _bad("The time in from is later than that in until.")


def _bad(message: str) -> ProtocolError:
    return ProtocolError("badArgument", message)


class MetadataFormat(NamedTuple):
    """Describes a format, and writes a record in it as one XML element."""

    schema: str
    namespace: str
    write: Callable[[Document], str]


def element(name: str, text: str, attributes: dict[str, str] | None = None) -> str:
    """Writes an element that holds text."""
    written = "".join(f" {key}={quoteattr(value)}" for key, value in (attributes or {}).items())
    return f"<{name}{written}>{escape(text)}</{name}>"


def _marcxml(document: Document) -> str:
    return _XML_DECLARATION.sub("", to_marcxml(document).decode(), count=1)


def _dublin_core(document: Document) -> str:
    node = frame(block(document.subject, document.own.statements()), document.uri)
    return (
        f'<oai_dc:dc xmlns:oai_dc="{_OAI_DC}" xmlns:dc="{_DC}" xmlns:xsi="{XSI}" '
        f'xsi:schemaLocation="{_OAI_DC} {_OAI_DC_SCHEMA}">'
        f"{''.join(_dc_elements(node))}</oai_dc:dc>"
    )


def _dc_elements(node: Node) -> Iterator[str]:
    for name, keys in _TEXTS.items():
        for language, texts in (pair for key in keys for pair in node.get(key, {}).items()):
            attributes = {} if language == "@none" else {"xml:lang": language}
            for text in [texts] if isinstance(texts, str) else texts:
                yield element(f"dc:{name}", text, attributes)
    for name in node.get("type", ()):
        if name not in _GENERAL_TYPES:
            yield element("dc:type", name.partition(":")[2])
    yield element("dc:identifier", node["id"])
    yield element("dc:identifier", node["identifier"])
    if "modified" in node:
        yield element("dc:date", node["modified"].partition("T")[0])


FORMATS = {
    "marcxml": MetadataFormat(
        "http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd",
        "http://www.loc.gov/MARC21/slim",
        _marcxml,
    ),
    "oai_dc": MetadataFormat(_OAI_DC_SCHEMA, _OAI_DC, _dublin_core),
}


@blueprint.route("/oai", methods=["GET", "POST"])
def endpoint() -> Response:
    """Answers a request. The protocol's errors have status 200 too."""
    # Before the release is chosen: whatever a later release changes then has a later datestamp.
    now = datetime.now(UTC).strftime(TIME_FORMAT)
    request.max_content_length = _LONGEST_FORM
    arguments: dict[str, str] = {}
    try:
        arguments = check_arguments(request.values)
        verb = arguments["verb"]
        body = f"<{verb}>{''.join(_Repository().answer(arguments))}</{verb}>"
    except ProtocolError as error:
        body = element("error", str(error), {"code": error.code})
    return Response(
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<OAI-PMH xmlns="{_NAMESPACE}" xmlns:xsi="{XSI}" '
        f'xsi:schemaLocation="{_NAMESPACE} {_NAMESPACE}OAI-PMH.xsd">'
        f"{element('responseDate', now)}{element('request', _base_url(), arguments)}\n"
        f"{body}</OAI-PMH>\n",
        mimetype="text/xml",
        headers={"Cache-Control": "no-cache"},
    )


def _base_url() -> str:
    return context.address() + "oai"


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
        match arguments["verb"]:
            case "Identify":
                yield from self._identify()
            case "ListMetadataFormats":
                if "identifier" in arguments:
                    self._item(arguments["identifier"])
                yield from self._formats()
            case "ListSets":
                if TOKEN in arguments:
                    raise ProtocolError("badResumptionToken", "The sets come in one answer.")
                yield from self._sets()
            case "GetRecord":
                metadata_format = _format(arguments["metadataPrefix"])
                yield self._record(self._item(arguments["identifier"]), metadata_format)
            case verb:
                yield from self._list(verb, Selection.of(arguments))

    def _identify(self) -> Iterator[str]:
        manifest = self.release.manifest
        yield element("repositoryName", title_of(manifest))
        yield element("baseURL", _base_url())
        yield element("protocolVersion", "2.0")
        yield element("adminEmail", context.contact() or _NO_EMAIL)
        yield element("earliestDatestamp", manifest["first_created"])
        yield element("deletedRecord", "persistent")
        yield element("granularity", "YYYY-MM-DDThh:mm:ssZ")
        yield element("compression", "gzip")

    def _formats(self) -> Iterator[str]:
        for prefix, one in FORMATS.items():
            yield (
                f"<metadataFormat>{element('metadataPrefix', prefix)}"
                f"{element('schema', one.schema)}{element('metadataNamespace', one.namespace)}"
                "</metadataFormat>"
            )

    def _sets(self) -> Iterator[str]:
        if not (schemes := self.release.manifest["schemes"]):
            raise ProtocolError("noSetHierarchy", "The site has no scheme.")
        for scheme in schemes:
            spec = element("setSpec", encode_segment(scheme["code"]))
            name = element("setName", scheme["labels"].get("en", scheme["code"]))
            yield f"<set>{spec}{name}</set>"
        for library in sorted({"", *self.release.manifest["sources"]}) if self.has_partners else ():
            name = element("setName", f"Records of {library or 'the library itself'}")
            yield f"<set>{_source_set(library)}{name}</set>"

    def _list(self, verb: str, selection: Selection) -> Iterator[str]:
        metadata_format, size = _format(selection.prefix), PAGE_SIZES[verb]
        scheme, library = decode_segment(selection.set_spec) or None, None
        parent, _, code = selection.set_spec.partition(":")
        if parent == "source" and self.has_partners:
            scheme, library = None, {"": None, OWN_SOURCE: ""}.get(code, code)
        place = selection.release, selection.path
        items = self.feed.items(place, selection.start, selection.end, scheme, size + 1, library)
        if not items:
            raise ProtocolError("noRecordsMatch", "No record fits these arguments.")
        for item in items[:size]:
            yield (
                self._record(item, metadata_format) if verb == "ListRecords" else self._header(item)
            )
        if len(items) > size:
            last = items[size - 1]
            yield element(TOKEN, selection._replace(release=last.release, path=last.path).token())
        elif selection.path:
            yield element(TOKEN, "")  # the end of a list that came in parts

    def _item(self, identifier: str) -> Item:
        name = identifier.removeprefix(self.identifier_prefix)
        if name != identifier and (item := self.feed.item(f"{AUTH}/{name}")):
            return item
        raise ProtocolError("idDoesNotExist", f"Identifiers here are {self.identifier_prefix}ID.")

    def _header(self, item: Item) -> str:
        return (
            ('<header status="deleted">' if item.deleted else "<header>")
            + element("identifier", self.identifier_prefix + item.path.removeprefix(f"{AUTH}/"))
            + element("datestamp", self.feed.published[item.release])
            + (element("setSpec", encode_segment(item.scheme)) if item.scheme else "")
            + (_source_set(library_in(item.path)) if self.has_partners else "")
            + "</header>"
        )

    def _record(self, item: Item, metadata_format: MetadataFormat) -> str:
        stored = None if item.deleted else self.release.index().document(item.path)
        metadata = f"<metadata>{metadata_format.write(stored)}</metadata>" if stored else ""
        return f"<record>{self._header(item)}{metadata}</record>\n"


def _source_set(library: str) -> str:
    return element("setSpec", f"source:{library or OWN_SOURCE}")


def _format(prefix: str) -> MetadataFormat:
    if prefix not in FORMATS:
        raise ProtocolError("cannotDisseminateFormat", f"The formats are {' and '.join(FORMATS)}.")
    return FORMATS[prefix]
