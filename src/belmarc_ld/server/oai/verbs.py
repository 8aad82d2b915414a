"""Answers the six verbs of OAI-PMH."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from urllib.parse import urlsplit

from flask import Blueprint, Response, request

from belmarc_ld.mapping.uris import AUTH, decode_segment, encode_segment, library_in
from belmarc_ld.server import context
from belmarc_ld.server.oai.arguments import TOKEN, ProtocolError, Selection, check_arguments
from belmarc_ld.server.oai.metadata import FORMATS, XSI, MetadataFormat, element
from belmarc_ld.settings import OWN_SOURCE
from belmarc_ld.store.description import title_of
from belmarc_ld.store.feed import TIME_FORMAT
from belmarc_ld.store.schema import Item

blueprint = Blueprint("oai", __name__)

PAGE_SIZES = {"ListRecords": 50, "ListIdentifiers": 1000}
_NAMESPACE = "http://www.openarchives.org/OAI/2.0/"
_NO_EMAIL = "no-contact@example.invalid"  # the protocol demands an address
_LONGEST_FORM = 10_000  # bytes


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
