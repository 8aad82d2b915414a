"""Where things live under the base URL. These spellings are permanent."""

import re
from urllib.parse import quote

from pyoxigraph import NamedNode

AUTH, WORK, SCHEME, CLASS, CODE = "auth", "work", "scheme", "class", "code"
SPACES = (AUTH, WORK, SCHEME, CLASS, CODE)

_SAFE = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]*").fullmatch  # the usual id, tested quickly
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
    return _ESCAPED.sub(
        lambda run: bytes.fromhex(run[0].replace("~", "")).decode(errors="replace"), segment
    )


def path_of(space: str, *names: str) -> str:
    """Gives a resource's path under the base URL, such as `auth/BY-NLB-ar1`."""
    for name in names:
        space = f"{space}/{encode_segment(name)}"
    return space


def id_in(path: str) -> str:
    """Returns the record id that a path spells."""
    return decode_segment(path.partition("/")[2])


def document_path(path: str, extension: str) -> str:
    """Gives the path of the document that describes a resource in one format."""
    return f"doc/{path.removeprefix(AUTH + '/')}.{extension}"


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
