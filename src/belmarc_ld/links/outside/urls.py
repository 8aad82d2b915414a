"""Checks the URLs of other servers, and keeps the secrets in them out of messages."""

import html
import re
from base64 import b64encode
from urllib.parse import unquote, urlsplit

from belmarc_ld.errors import SettingsError

_HIDDEN = "***"
_SHORTEST_SECRET = 4  # a shorter one is hidden only where it stands as in a URL
_LONGEST_DETAIL = 200
_PARTS = re.compile(r"([A-Za-z][\w+.-]*:/+)?(?:([^/?#]*)@)?([^/?#;]*)(.*)", re.DOTALL)
_HOST = re.compile(r"(\[[\w:.]*\]|[\w.-]*)(:[0-9]{1,5})?")
_PIECE = re.compile(r"(?<==)[^&;#]+|[^/?&;#=]+")  # a value, or else a segment or a name
# A key can stand in any part of an address, so only a name that is made of these is shown.
_USUAL_NAME = re.compile(
    r"((api|auth|bin|cgi|crud|data|en|graph|jsessionid|key|koha|oai2?|pl|pmh|query|reconcile"
    r"|request|sparql|store|token|update)[._-]?)+",
    re.IGNORECASE,
)


def is_http_url(url: str) -> bool:
    """Tells whether a URL has the scheme, host and port that a call needs."""
    try:
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False


def endpoint_url(name: str, url: str) -> str:
    """Returns the URL, if it may be called and can be written into a query."""
    if not is_http_url(url) or re.search(r'[\x00-\x20<>"{}|\\^`#]', url):
        raise SettingsError(f"{name} must be an http or https URL, not {redact(url)!r}")
    if urlsplit(url).username is not None:
        raise SettingsError(f"{name} cannot hold a user name or password")
    return url


def origin(url: str) -> str:
    """Returns the scheme, host and port, which together name a server."""
    scheme, _, host, _ = _split(url)
    return (scheme + host).lower()


def redact(url: str) -> str:
    """Hides all of a URL but its server and usual names, even if it is mistyped.

    `https://me:pw@a.example/k3y/sparql?token=1` becomes `https://***@a.example/***/sparql?token=***`.
    """
    scheme, login, host, rest = _split(url)
    if "@" in rest or not _HOST.fullmatch(host):  # a password may have an unescaped / ? or #
        return scheme + _HIDDEN
    shown = _PIECE.sub(lambda piece: _HIDDEN if _is_secret(piece) else piece[0], rest)
    return f"{scheme}{_HIDDEN + '@' if login else ''}{host}{shown}"


def service_name(url: str) -> str:
    """Shows an endpoint that is allowed in SERVICE with its path, which the public must type."""
    scheme, login, host, rest = _split(url)
    shown = re.sub(r"([?&;#])([^&;#=]*=)?[^&;#]*", rf"\1\2{_HIDDEN}", rest)
    return f"{scheme}{_HIDDEN + '@' if login else ''}{host}{shown}"


def first_line(body: bytes, *urls: str) -> str:
    """Returns the start of a server's plain error message, less any secret of these URLs."""
    line = body[:10_000].decode(errors="replace").strip().partition("\n")[0].strip()
    line = html.unescape(unquote(unquote(line)))
    for secret in sorted(set().union(*map(_secrets, urls)), key=len, reverse=True):
        # A server may escape the marks between the words in its own way.
        pattern = r"\W+".join(map(re.escape, re.findall(r"\w+", secret))) or re.escape(secret)
        if len(secret) < _SHORTEST_SECRET:
            pattern = rf"(?<=[/?&;#=:]){pattern}\b"
        line = re.sub(pattern, _HIDDEN, line, flags=re.IGNORECASE)
    # A server's text must not be able to drive the terminal.
    line = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line)
    return "" if line.startswith("<") else line[:_LONGEST_DETAIL]


def _secrets(url: str) -> set[str]:
    _, login, _, rest = _split(url)
    pieces = [*login.split(":", 1), *(one[0] for one in _PIECE.finditer(rest) if _is_secret(one))]
    as_sent = b64encode(unquote(login).encode()).decode()
    return {as_sent, *(unquote(unquote(piece)) for piece in pieces)} - {""}


def _is_secret(piece: re.Match[str]) -> bool:
    is_value = piece.string[: piece.start()].endswith("=")
    return is_value or not _USUAL_NAME.fullmatch(piece[0])


def _split(url: str) -> tuple[str, ...]:
    """Cuts any text, as a URL, into its scheme, login, host with port, and the rest."""
    return tuple(_PARTS.findall(url)[0])
