"""Makes a record's characters sound: NFC, legal in XML, and encoded once.

It also finds what a web form or a lossy export leaves in text: references, tags and lost letters.
"""

import re
from functools import cache
from html.entities import html5
from unicodedata import normalize

from belmarc_ld.records.encodings import CYRILLIC, decode_as, guess
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.raw import (
    CONTROL,
    DELIMITER,
    FIELD_END,
    ParsedRecord,
    UnreadableError,
    excerpt,
)

# Text made only of the usual characters needs nothing done, which one search can prove.
UNUSUAL = re.compile(r"[^\x1e-~А-яЁёІіЎў«»–—“”„’№\u0100-\u017féèçôüöäó]")

_OTHER_DELIMITER = re.compile(r"[0-9 #|]{2}([\^$|‡ǂ])[0-9A-Za-z]")
_IRBIS_FIELD = re.compile(r"\^[0-9A-Za-z]")  # its own format has no indicators
_LINE_BREAK = re.compile(r"[\t\n\r\x85\u2028\u2029][\t\n\r ]*")
_COLOUR = re.compile(r"\x1b\[[0-9;]{0,20}m")  # from text that was copied out of a terminal
_FORBIDDEN = re.compile(r"[\x00-\x1e\x7f-\x97\x99-\x9b\x9d-\x9f\ud800-\udfff\ufffe\uffff]")
_SPELLINGS = {
    # NSB and NSE are 0x88 and 0x89 in ISO 6630, and U+0098 and U+009C in Unicode records.
    0x88: "\x98",
    0x89: "\x9c",
    # What word processors add must not make two headings of one.
    **dict.fromkeys([0xA0, *range(0x2000, 0x200B), 0x202F], " "),
    **dict.fromkeys([0xAD, 0x200B, 0x2060, 0xFEFF], ""),
}
_NEEDS_WORK = re.compile(
    rf"[\x00-\x1e\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffd-\uffff{''.join(map(chr, _SPELLINGS))}]"
)

# Lead bytes of UTF-8 before a continuation byte, as Windows-1252 and Windows-1251 show them.
_SIGN = re.compile(r"[Â-ï][\x80-\xbfŒœŠšŸŽžƒˆ˜–-›€™]|[ВГДЕРСв][\x98\xa0-\xbbЂ-Џђ-џҐґЁё–-›€№™]")
_ACCENTED_RUN = re.compile(r"[À-ÿ]{5}")
_LIKELY = re.compile(r"[\x00-\u017f\u02bc\u0300-\u030c\u0401-\u045f\u1e00-\u1eff\u2010-\u2122]*")

_REFERENCE = re.compile(
    r"&#(?P<decimal>[0-9]{1,7});|&#[xX](?P<hex>[0-9A-Fa-f]{1,6});|&(?P<name>[A-Za-z][A-Za-z0-9]+;)"
    r"|<U\+(?P<point>[0-9A-F]{4,6})>"
)
_BREAK_TAG = re.compile(r" *(?:<br */?> *)+", re.I)
_TAG = re.compile(
    r"(?<!<)<(?:/?(?:[biup]|em|strong|su[bp]|span|div|font)|/a|\w+ \w+=[^<>]*)>", re.I
)
# A question mark where no language puts one: inside a word, before one, or for a whole word.
_LOST = re.compile(
    r"[а-џ]\?+[а-џ]|[Ѐ-Я]\?+[Ѐ-џ]|[^\W\d_]\?+[a-zß-ž]|(?<![^ («])\?+[^\W\d_]{2}"
    r"|[Ѐ-џ]\?\?(?![?!])|(?<![^ («])\?{3}"
)
_ADDRESS = re.compile(r"\S*(?:://|www\.|\?\w+=)\S*")
_LEFTOVER = re.compile(r"&[#\w]+;|<[/A-Za-z]|\?[?\w]")


def clean(parsed: ParsedRecord, findings: list[RawFinding]) -> ParsedRecord:
    """Returns the record with sound characters. One search spares most records the work."""
    text = FIELD_END.join(parsed.bodies)
    bodies = parsed.bodies if DELIMITER in text else _with_delimiters(parsed, findings)
    leftovers = ("&" in text or "<" in text or "?" in text) and _LEFTOVER.search(text)
    plain = not UNUSUAL.search(text) and text.count(FIELD_END) < len(bodies)
    if plain and not leftovers and bodies is parsed.bodies:
        return parsed
    bodies = undo_double_encoding(bodies, findings)
    cleaned = []
    for index, (tag, body) in enumerate(zip(parsed.tags, bodies, strict=True)):
        if leftovers:
            body = _mend_leftovers(body, tag, index, findings)
        if _NEEDS_WORK.search(body):
            body = _legal(body, tag, index, findings)
        cleaned.append(body if body.isascii() else _composed(body))
    return parsed._replace(bodies=cleaned, typed=parsed.bodies)


def _with_delimiters(parsed: ParsedRecord, findings: list[RawFinding]) -> list[str]:
    """The bodies of a record with no real delimiter, whose fields may all use another sign."""
    fields = list(zip(parsed.tags, parsed.bodies, strict=True))
    data = [body for tag, body in fields if tag >= "010"]
    if 2 * sum(bool(_IRBIS_FIELD.match(body)) for body in data) > len(data):
        raise UnreadableError("irbis-record")
    signs = [match[1] for body in data if (match := _OTHER_DELIMITER.match(body))]
    if 2 * len(signs) <= len(data) or len(set(signs)) > 1:
        return parsed.bodies
    findings.append(RawFinding("other-delimiter", {"sign": signs[0]}))
    delimiter = re.compile(rf"(?<=..){re.escape(signs[0])}(?=[0-9A-Za-z])")
    return [body if tag < "010" else delimiter.sub(DELIMITER, body) for tag, body in fields]


def _legal(body: str, tag: str, index: int, findings: list[RawFinding]) -> str:
    body = _COLOUR.sub(CONTROL, body.translate(_SPELLINGS).replace(FIELD_END, CONTROL))
    body = _LINE_BREAK.sub(" ", body)
    if "\ufffd" in body:
        findings.append(RawFinding("lost-characters", {}, tag, index))
    if _FORBIDDEN.search(body):
        findings.append(RawFinding("control-character", {}, tag, index))
        if body[2:3] == DELIMITER:  # an indicator keeps its place
            body = _FORBIDDEN.sub(" ", body[:2]) + body[2:]
        body = _FORBIDDEN.sub("", re.sub(r"[\x0b\x0c]", " ", body))
    return body


def _composed(body: str) -> str:
    """A mark at the start of a value must not merge with the subfield code before it."""
    if normalize("NFC", body) == body:
        return body
    head, *subfields = body.split(DELIMITER)
    parts = [subfield[:1] + normalize("NFC", subfield[1:]) for subfield in subfields]
    return DELIMITER.join([normalize("NFC", head), *parts])


@cache
def _bytes_of(page: str) -> dict[int, int]:
    """Windows passes the bytes that a code page leaves undefined through as C1 controls."""
    shown = {bytes([byte]).decode(page, "ignore") or chr(byte): byte for byte in range(128, 256)}
    table = {} if page == "cp1252" else dict.fromkeys(range(160, 256), 0xFFFD)
    return table | {ord(char): byte for char, byte in shown.items()}


def undo_double_encoding(bodies: list[str], findings: list[RawFinding]) -> list[str]:
    """Undoes a wrong decoding that was then saved as Unicode: РњС–РЅСЃРє, Ìèíñê."""
    mended = bodies
    for _ in range(3):  # each careless conversion adds a layer
        if not _SIGN.search("".join(mended)) or (peeled := _peel(mended)) == mended:
            break
        mended = peeled
    if mended is bodies and _ACCENTED_RUN.search("".join(bodies)):
        mended = _from_code_page(bodies)
    if changed := [new for old, new in zip(bodies, mended, strict=True) if new != old]:
        findings.append(RawFinding("double-encoding", {"meant": excerpt(changed[0])}))
    return mended


def _peel(bodies: list[str]) -> list[str]:
    """Subfield by subfield, since a later edit may have added sound text to a spoilt record."""
    fields = [body.split(DELIMITER) for body in bodies]
    for page in ("cp1252", "cp1251"):
        readings = {part: _as_utf8(part, page) for parts in fields for part in parts}
        # Two Cyrillic letters can be valid UTF-8 by chance (Сі, Рё); three such pairs cannot.
        saved = max(len(part) - len(reading) for part, reading in readings.items())
        if saved >= (1 if page == "cp1252" else 3):
            return [DELIMITER.join(readings[part] for part in parts) for parts in fields]
    return bodies


def _as_utf8(text: str, page: str) -> str:
    try:
        reading = text.translate(_bytes_of(page)).encode("latin-1").decode()
    except UnicodeError:
        return text
    return reading if len(text) - len(reading) >= 3 or _LIKELY.fullmatch(reading) else text


def _from_code_page(bodies: list[str]) -> list[str]:
    try:
        raw = [body.translate(_bytes_of("cp1252")).encode("latin-1") for body in bodies]
    except UnicodeError:
        return bodies
    names = guess(b"\n".join(raw))
    if names and set(names) <= set(CYRILLIC):
        return [decode_as(one, names[0]) for one in raw]
    return bodies


def _mend_leftovers(body: str, tag: str, index: int, findings: list[RawFinding]) -> str:
    """Decodes the references that have one meaning, and reports all that it finds."""
    if not _LEFTOVER.search(body):
        return body

    def report(code: str, **details: str) -> None:
        findings.append(RawFinding(code, details, tag, index))

    mended = body
    for _ in range(3):  # each careless export escapes the ampersands again
        mended = _REFERENCE.sub(_character, mended)
    if mended != body:
        typed = next(match for match in _REFERENCE.finditer(body) if _character(match) != match[0])
        report("character-reference", typed=typed[0])
    if left := next((m[0] for m in _REFERENCE.finditer(mended) if not m["name"]), ""):
        report("markup-in-text", text=left)
    if markup := _BREAK_TAG.search(mended) or _TAG.search(mended):
        report("markup-in-text", text=excerpt(markup[0]))
        mended = _BREAK_TAG.sub(" ", mended)
    if "?" in mended and not tag.startswith("0"):
        values = (subfield[1:] for subfield in mended.split(DELIMITER)[1:])
        if lost := next((one for one in values if _LOST.search(_ADDRESS.sub("", one))), ""):
            report("lost-letters", text=excerpt(lost))
    return mended


def _character(match: re.Match[str]) -> str:
    if match["name"]:
        return html5.get(match["name"], match[0])
    point = int(match["decimal"]) if match["decimal"] else int(match["hex"] or match["point"], 16)
    # 128 to 159 may be meant as Windows-1252, as Windows-1251, or as non-sorting marks.
    certain = point in (9, 10, 13) or 32 <= point < 127 or 160 <= point < 0xD800
    return chr(point) if certain or 0xE000 <= point <= 0x10FFFF else match[0]
