"""Spells the path by which a site knows each resource, and fills the template of its URI.

A path is the resource's URI under the base, unless a template says otherwise. It never changes.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self
from urllib.parse import quote, unquote, urlsplit

from pyoxigraph import NamedNode

from belmarc_ld.settings import OWN_SOURCE

AUTH, WORK, SCHEME, CLASS, CODE = "auth", "work", "scheme", "class", "code"
SPACES = (AUTH, WORK, SCHEME, CLASS, CODE)

_SAFE = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]*").fullmatch  # the usual id, tested quickly
AGENCY_AND_ID = re.compile(r"\(([^()]+)\)\s*(.+)")  # as in "(DLC)n79021164"
_WITH_AGENCY = re.compile(r"[A-Z]{2}[-\\/][A-Za-z]\w+[-\\/].").match
_UNSAFE = re.compile(r"[^A-Za-z0-9._-]+|^\.\.?$")
_ESCAPED = re.compile(r"(?:~[0-9A-F]{2})+")
_WEB = re.compile(r"https?://[^\s/?#]", re.IGNORECASE)
_NOT_IN_IRI = re.compile(r'[\x00-\x20\x7f-\x9f<>"{}|\\^`]|%(?![0-9A-Fa-f]{2})')


def encode_segment(name: str) -> str:
    """Encodes a path segment: a byte outside letters, digits, `-`, `_` and `.` becomes `~XX`.

    Percent signs would not do: proxies decode `%2F` and `%5C`, and clients drop a `..` segment.
    """
    return name if _SAFE(name) else _UNSAFE.sub(_escaped, name)


def _escaped(run: re.Match[str]) -> str:
    return "".join(f"~{byte:02X}" for byte in run[0].encode())


def decode_segment(segment: str) -> str:
    """Gives back the name that `encode_segment` encoded."""
    return _ESCAPED.sub(lambda run: unquote(run[0].replace("~", "%")), segment)


def path_of(space: str, *names: str) -> str:
    """Gives a resource's path under the base URL, such as `auth/BY-NLB-ar1`."""
    for name in names:
        space = f"{space}/{encode_segment(name)}"
    return space


def id_in(path: str) -> str:
    """Returns the record id that a path spells."""
    return decode_segment(path.rpartition("/")[2])


def record_path(space: str, library: str, identifier: str) -> str:
    """Gives the path of a record. `library` is the code of its source, and empty for our own."""
    return path_of(f"{space}/{library}" if library else space, identifier)


def library_in(path: str) -> str:
    """Returns the code of the source whose record has a path."""
    return path.partition("/")[2].rpartition("/")[0]


def full_id(path: str) -> str:
    """Gives a record's id, after the code of its source and a slash if it is a partner's."""
    return "/".join(filter(None, (library_in(path), id_in(path))))


def beside(path: str, identifier: str) -> str:
    """Gives the path of the heading that has an id in the same source as a path."""
    return record_path(AUTH, library_in(path), identifier)


def cited_id(path: str, citing: str) -> str:
    """Spells a record's id as the record at another path must cite it."""
    library = library_in(path)
    agency = "" if library == library_in(citing) else f"({library or OWN_SOURCE})"
    return agency + id_in(path)


def document_path(name: str, extension: str) -> str:
    """Gives the address of a resource's document in one format, from that of its URI."""
    return f"doc/{name.removeprefix(AUTH + '/')}.{extension}"


def is_loopback(base: str) -> bool:
    """Tells a base under the machine's own name, where a site is only tried."""
    return urlsplit(base).hostname in ("localhost", "127.0.0.1", "::1")


def web_address(text: str) -> str:
    """Turns an http(s) address into a valid IRI, and any other text into an empty string."""
    if not _WEB.match(text):
        return ""
    address = _NOT_IN_IRI.sub(lambda character: quote(character[0], safe=""), text)
    for candidate in (address, address.replace("[", "%5B").replace("]", "%5D")):
        try:
            return NamedNode(candidate).value
        except ValueError:
            continue
    return ""


def names_agency(identifier: str) -> bool:
    """Tells an id such as BY-NLB-ar1, which no other library can give out, from a local one."""
    return bool(_WITH_AGENCY(identifier))


class Naming(NamedTuple):
    """Holds a site's policy for URIs."""

    base: str
    uri_template: str = ""
    # By the code of each source, its id_field and id_pattern. The library's own code is empty.
    sources: Mapping[str, Mapping[str, str]] = {}
    former_bases: Sequence[str] = ()  # oldest first

    @classmethod
    def of(cls, manifest: Mapping[str, Any]) -> Self:
        """Takes the policy from a release's manifest."""
        return cls(**{name: manifest[name] for name in cls._fields if name in manifest})

    @property
    def is_default(self) -> bool:
        """Tells whether each new heading's URI is the base with its path."""
        return not (self.uri_template or any(any(one.values()) for one in self.sources.values()))

    def setting(self, library: str, name: str) -> str:
        """Gives a source's id_field or id_pattern."""
        return self.sources.get(library, {}).get(name, "")

    def library_named(self, code: str) -> str | None:
        """Finds the source that an agency's code stands for, in either case."""
        known = {one.lower(): one for one in self.sources if one}
        return (known | {OWN_SOURCE: ""}).get(code.lower()) if known else None

    def name_for(self, path: str, entity_type: str, field_value: str) -> str:
        """Fills the template for a heading, or gives nothing if its id does not fit."""
        library = library_in(path)
        identifier = field_value if self.setting(library, "id_field") else id_in(path)
        if pattern := self.setting(library, "id_pattern"):
            found = re.search(pattern, identifier)
            identifier = found[1] if found else ""
        if not identifier:
            return ""
        template = self.uri_template or f"{AUTH}/{{id}}"
        own = encode_segment(identifier)
        if library and "{source}" not in template:
            own = f"{library}/{own}"
        name = template.format(kind=entity_type or "other", id=own, source=library)
        return "/".join(filter(None, name.split("/")))
