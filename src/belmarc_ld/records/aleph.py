"""Reads Aleph's sequential format, and the signs that Aleph leaves in any export."""

import re
from collections.abc import Iterable, Iterator

from belmarc_ld.records import limits
from belmarc_ld.records.encodings import Decoder, decode_as
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.lines import BLANKS, breaks_off, lines_of
from belmarc_ld.records.raw import CONTROL, DELIMITER, ParsedRecord, Slice, excerpt

# A system number, a tag, two indicators, and a letter for the script.
SIGN = re.compile(rb"(?:\A|[\r\n])[0-9]{9} [0-9A-Z]{3}.. [A-Z] ")
_LINE = re.compile(r"([0-9]{9}) ([0-9A-Za-z ]{3})(..) [A-Z](?: |$)")
_NUMBER = re.compile(r"[0-9]{9}[ \xa0\xc2]")
_OWN_TAGS = frozenset({"FMT", "DEL", "STA"})
_DELETED = {"DEL": "\x1faY", "STA": "\x1faDELETED"}
_CODED_SUBFIELD = re.compile(r"\x1f[578w][a-z0-9^|]+(?![^\x1f])")
_CODED_FIELD = re.compile(r"..(?:\x1f.[a-z0-9^| -]*)+")
_DATED = re.compile(r"..\x1fa[0-9]{8}")
_ID_TAGS = frozenset({"001", "010", "035"})


def split(blocks: Iterable[bytes]) -> Iterator[Slice | RawFinding]:
    """Yields the lines that share a system number, and where they begin."""
    text, start, line = "", 0, ""
    for number, line in enumerate(lines_of(blocks), 1):
        if not line.strip(BLANKS):
            continue
        if _NUMBER.match(line) and line[:9] != text[:9]:
            if text:
                yield text.encode("latin-1"), start, ""
            text, start = line, number
        elif not text:
            yield RawFinding("text-skipped", {"place": str(number)})
        elif len(text) <= limits.RECORD_BYTES:
            text += "\n" + line
    if text:
        yield text.encode("latin-1"), start, ""
        if line.strip(BLANKS) and (not _LINE.match(line) or line[-1] == "$" or breaks_off(line)):
            yield RawFinding("file-cut-off", {})


def parse(data: bytes, decoder: Decoder, findings: list[RawFinding]) -> ParsedRecord:
    """Parses one record's lines. Its system number is its id if it has no 001."""
    leader, tags, bodies = None, list[str](), list[str]()
    text = decoder.text(data, findings).replace(DELIMITER, CONTROL).replace("\xa0", " ")
    for line in text.split("\n"):
        match = _LINE.match(line)
        if match is None:
            findings.append(RawFinding("line-unreadable", {"text": excerpt(line)}))
            continue
        tag, content = match[2], line[match.end() :].rstrip(BLANKS)
        if tag == "LDR":
            leader = content.ljust(24)
        elif content.startswith("$$9^") and tags[-1:] == [tag]:
            # Aleph splits a long field. After ^^ the last subfield goes on, under its own code.
            rest = " " + content[8:] if content.startswith("$$9^^$$") else content[4:]
            bodies[-1] += rest.replace("$$", DELIMITER)
        else:
            indicators = match[3] if "$$" in content or (tag.isdigit() and tag >= "010") else ""
            tags.append(tag)
            bodies.append(indicators + content.replace("$$", DELIMITER))
    if tags and "001" not in tags:
        findings.append(RawFinding("id-from-system-number", {"id": text[:9]}))
        tags, bodies = ["001", *tags], [text[:9], *bodies]
    return ParsedRecord(leader, tags, bodies, "^")


def identify(data: bytes, encoding: str) -> str:
    """Finds the 001 of a record that cannot be read."""
    match = re.search(r"^[0-9]{9} 001.. . (.*)", decode_as(data, encoding), re.M)
    return match[1] if match else ""


def undo_aleph_signs(parsed: ParsedRecord) -> ParsedRecord:
    """Reads ^ and - as the blanks that they stand for, and DEL or STA as a deletion."""
    leader = parsed.leader or ""
    hyphens = "--" in leader
    if not (hyphens or "^" in leader or parsed.blank == "^") and _OWN_TAGS.isdisjoint(parsed.tags):
        return parsed
    fields = list(zip(parsed.tags, parsed.bodies, strict=True))
    leader = leader.replace("^", " ").replace("-", " ")
    if any(tag in _DELETED and _DELETED[tag] in body for tag, body in fields):
        leader = leader if leader.strip() else "00000n    2200000   450 "
        leader = leader[:5] + "d" + leader[6:]
    bodies = [_with_blanks(tag, body, hyphens) for tag, body in fields]
    return parsed._replace(leader=leader or None, bodies=bodies)


def _with_blanks(tag: str, body: str, hyphens: bool) -> str:
    if body[2:3] == DELIMITER:
        body = body[:2].replace("-", " ").replace("^", " ") + body[2:]
    if tag in ("006", "007", "008") or (tag == "100" and _DATED.match(body)):
        return (body.replace("-", " ") if hyphens else body).replace("^", " ")
    if tag in _ID_TAGS or (tag[:1] == "1" and _CODED_FIELD.fullmatch(body)):
        return body.replace("^", " ")
    return _CODED_SUBFIELD.sub(lambda match: match[0].replace("^", " "), body)
