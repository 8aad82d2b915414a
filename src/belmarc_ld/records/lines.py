"""Reads the text forms: the manuals' notation, yaz-marcdump's and MarcEdit's.

`split` finds the records, where blank lines and leaders may both be missing. `parse_line` and
`parse_mrk` read one, and join the lines of each wrapped field.
"""

import re
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator

from belmarc_ld.records import limits
from belmarc_ld.records.cleaning import UNUSUAL, undo_double_encoding
from belmarc_ld.records.codes import (
    ACCENT_MNEMONICS,
    LEADER_BLANKS,
    MNEMONICS,
    POSITIONAL_SUBFIELDS,
)
from belmarc_ld.records.encodings import Decoder, decode_as
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.raw import CONTROL, DELIMITER, ParsedRecord, Slice, excerpt

# Borders are found in bytes read as Latin-1, where a no-break space of UTF-8 is "\xc2\xa0".
_BLANK = "[ \t\xa0\xc2]"
BLANKS = " \t\xa0\x0c\x1a\x00"
_INDICATOR = r"[0-9#_|\\]"
_OPENING = re.compile(
    rf"""
    (?P<leader>=?(?:LDR|LEADER|000(?={_BLANK}+[0-9#]{{4}}))(?![A-Za-z]{{3}}):?)
    | (?P<bare>)(?=(?:[0-9]{{5}}|[ ]{{5}})[^$]{{5,7}}22[0-9 ]{{5}}[^$]{{3}}45.{{0,2}}{_BLANK}*$)
    | =(?P<marked>[0-9A-Za-z]{{3}})(?={_BLANK}|$)
    | (?P<data>[0-9]{{3}}|[A-Z]{{3}}(?={_BLANK}[ #0-9]{{2}}))(?=
        {_BLANK}*{_INDICATOR}{{2,3}}{_BLANK}*\$ | {_BLANK}[^$]{{0,6}}\$\w
        | {_BLANK}*(?:[0-9]?\#|\#?[0-9]\#) | \$\w)
    | (?P<control>00[1-9])
    | (?P<weak>[0-9]{{3}})(?={_BLANK}+{_INDICATOR}{{2}}(?:[^0-9\s.,]|$)|[ ]{{3}})
    """,
    re.X,
)
_TAGS = frozenset(f"{number:03}" for number in range(1, 1000))
_USUAL_MIDDLES = frozenset(f" {one}{other}$" for one in "#0123" for other in "#0123")
_STUMP = re.compile(
    r"^=?(?:[0-9]{1,3}|LD?|LDR(?!.*45).{0,20}|(?!00)[0-9]{3} +[#\\0-9]{0,2}\$?)$|\$[a-z]$"
)
LINE_SIGN = re.compile(
    rb"(?:\A|[\r\n])[ \t]*(?:[0-9]{3}[^$\n\x1e]{0,8}\$[^\s.]"
    rb"|[0-9]{3} ?[ #0-9]{2} ?(?:[\^|]|\xe2\x80\xa1|\xc7\x82)[a-z0-9]"  # or ‡, or ǂ
    rb"|LDR[ \t]*[0-9#]{4})"
)
MRK_SIGN = re.compile(rb"(?:\A|[\r\n])[ \t]*=(?:LDR|[0-9]{3})[ \t\xa0\xc2]")


def _opening_tag(line: str, margin: int) -> tuple[str, str]:
    """Returns the tag that a line opens, or "", and the rest of the line.

    `margin` is the indent of the record's first line. Deeper than that, only what is
    unmistakably a field opens one: a wrapped line may well begin with a number.
    """
    if line[3:7] in _USUAL_MIDDLES and line[:3] in _TAGS:
        return line[:3], line[3:]
    if line[:1] == "=" and line[4:6] == "  " and line[1:4] in _TAGS:
        return line[1:4], line[4:]
    match = _OPENING.match(line)
    if match is None:
        text = line.lstrip(BLANKS)
        if len(text) == len(line) or not (match := _OPENING.match(text)):
            return "", line
        is_sure = match.lastgroup == "data" and "#" in text[3:7] and "$" in text[3:9]
        may_be_text = match.lastgroup in ("control", "weak", "data") and not is_sure
        if may_be_text and _indent(line) > margin:
            return "", line
        line = text
    kind = match.lastgroup or ""
    return "LDR" if kind in ("leader", "bare") else match[kind], line[match.end() :]


def _indent(line: str) -> int:
    """Counts the blanks that a line begins with."""
    return len(line) - len(line.lstrip(BLANKS))


def lines_of(blocks: Iterable[bytes]) -> Iterator[str]:
    """Yields a file's lines as Latin-1. The last is empty if the file ends with a line break."""
    rest = b""
    for block in blocks:
        block = rest + block
        # The final CRs may be the beginning of a CRLF.
        end = max(block.rfind(10), block.rstrip(b"\r").rfind(13)) + 1
        yield from _split_lines(block[:end])[:-1]
        rest = block[end : end + limits.RECORD_BYTES + 1]
    yield from _split_lines(rest)


def _split_lines(data: bytes) -> list[str]:
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # Files that were joined keep their byte-order marks.
    data = data.removeprefix(BOM_UTF8).replace(b"\n" + BOM_UTF8, b"\n")
    return data.decode("latin-1").split("\n")


class _RecordLines:
    """The lines of the record being read."""

    def __init__(self, number: int, line: str) -> None:
        self.number = number
        self.margin = _indent(line)
        self.lines: list[str] = []
        self.tags: set[str] = set()
        self.last = ""
        self.size = 0  # without the line breaks
        self.error_code = ""
        self.spaced = True  # every line so far has had a blank one before it

    def ends_before(self, tag: str, gap: bool, loose: list[str]) -> bool:
        if tag == "LDR":
            # Some systems print the leader after the 001.
            return gap or self.tags != {"001"}
        if tag == "001" and "001" in self.tags:
            return True
        if not gap or self.last == "LDR":
            return False
        if self.spaced:
            repeated = tag in ("005", "100") and tag in self.tags
            return repeated or (tag < "300" and tag <= self.last and "001" not in self.tags)
        # A blank line ends a record, unless it is a page break after which the tags go on rising.
        captioned = bool(loose) and _indent(loose[0]) <= self.margin
        return captioned or tag[0] < self.last[0] or (tag < "300" and tag <= self.last)

    def is_continued_by(self, line: str) -> bool:
        """After a blank line, which means nothing where every line has one."""
        return self.spaced and (_indent(line) > self.margin or line.lstrip(BLANKS).startswith("$"))

    def to_slice(self) -> Slice:
        return "\n".join(self.lines).encode("latin-1"), self.number, self.error_code


def split(blocks: Iterable[bytes]) -> Iterator[Slice | RawFinding]:
    """Yields each record's lines and where they begin, and a finding for text that is no record."""
    record: _RecordLines | None = None
    gap = False
    # Text after a blank line: a caption, or a field's rest after a page break.
    loose: list[str] = []
    loose_at, line = 0, ""
    for number, line in enumerate(lines_of(blocks), 1):
        if not line.strip(BLANKS):
            gap = True
            continue
        margin = record.margin if record and (record.spaced or not gap) else len(line)
        tag, _ = _opening_tag(line, margin)
        if tag:
            if record is None or record.ends_before(tag, gap, loose):
                if record:
                    yield record.to_slice()
                yield from _skipped(loose, loose_at, first=record is None)
                record, loose = _RecordLines(number, line), []
            elif not gap:
                record.spaced = False
            elif not record.spaced:
                record.error_code = "blank-line-in-record"
            record.tags.add(tag)
            record.last = tag
        elif record is None or (gap and (loose or not record.is_continued_by(line))):
            if not loose:
                loose_at = number
            if len(loose) < 1000:
                loose.append(line[:10_000])
            continue
        if loose:
            line, loose = "\n".join([*loose, line]), []
        gap = False
        if record.size <= limits.RECORD_BYTES:
            record.lines.append(line)
            record.size += len(line)
    if record:
        yield record.to_slice()
        yield from _skipped(loose, loose_at, first=False)
        if breaks_off(line.rpartition("\n")[2]):
            yield RawFinding("file-cut-off", {})


def breaks_off(last_line: str) -> bool:
    """Tells whether a file's last line stops where no field can end, or in half a letter."""
    if _STUMP.search(last_line):
        return True
    data = last_line.encode("latin-1")
    try:
        data.decode()
    except UnicodeDecodeError as error:
        return error.reason == "unexpected end of data" and not data[: error.start].isascii()
    return False


def _skipped(lines: list[str], number: int, first: bool) -> Iterator[RawFinding]:
    """A title above the first record needs no word; anything else may be part of a record."""
    if lines and (not first or any("$" in line for line in lines)):
        yield RawFinding("text-skipped", {"place": str(number)})


def identify(data: bytes, encoding: str) -> str:
    """Finds the 001 of a record that cannot be read."""
    match = re.search(r"^[ \t]*=?001[ \t]*(.*)", decode_as(data, encoding), re.M)
    return match[1] if match else ""


_YAZ_FIELD = re.compile(r" [^#$]{2} \$\S(?: |$)")
_YAZ_DELIMITER = re.compile(r" \$(\S)(?: |$)")
_DOLLAR = re.compile(r"\$(?=\w|[#*%@&+=!]\w)|\$ (?=[a-z][A-ZЀ-џ])")
_INDICATORS = re.compile(r"[ \t\xa0]*([0-9#_|\\][ \t]?[0-9#_|\\]#*)[ \t\xa0]*")
_BROKEN_FIELD = re.compile(
    r"[^\s$]{1,12}\s?(?:#[#0-9]|[0-9]#)\s?\$"  # the manuals' notation
    r"|=\S{0,4}  |\S{1,12}  (?:\\[\\0-9]|[0-9]\\)\$"  # MarcEdit
    r"|\S{1,12} .. \$\S "  # yaz
)
_TAG_AND_TEXT = re.compile(r"[1-9][0-9]{2}[ \t]+[«“\"]?[A-ZЀ-Я]")  # no indicators, and no $a
_EMBEDDED_TAG = re.compile(r"\s*(?!00)[0-9]{3}")
_MNEMONIC = re.compile(r"\{(?:([A-Za-z]+)|U\+([0-9A-Fa-f]{4,5}))\}")
# As in MARC-8, the name of an accent comes before its letter.
_ACCENTS_FIRST = re.compile(rf"((?:\{{(?:{'|'.join(ACCENT_MNEMONICS)})\}})+)(\{{\w+\}}|[^\x1f{{])")


def parse_line(data: bytes, decoder: Decoder, findings: list[RawFinding]) -> ParsedRecord:
    """Parses a record in the manuals' notation or in yaz-marcdump's."""
    leader, tags, lines = _fields(decoder.text(data, findings), findings)
    shapes = [_YAZ_FIELD.match(line) for line in lines if "$" in line[:6]]
    if sum(map(bool, shapes)) * 2 > len(shapes):
        return ParsedRecord(leader, tags, list(map(_yaz_body, tags, lines)))
    return ParsedRecord(leader, tags, list(map(_manual_body, tags, lines)), "#")


def parse_mrk(data: bytes, decoder: Decoder, findings: list[RawFinding]) -> ParsedRecord:
    """Parses a record in MarcEdit's mnemonic form."""
    leader, tags, lines = _fields(decoder.text(data, findings), findings)
    return ParsedRecord(leader, tags, list(map(_mrk_body, tags, lines)), "\\")


def _yaz_body(tag: str, line: str) -> str:
    if _YAZ_FIELD.match(line):
        return line[1:3] + _YAZ_DELIMITER.sub(DELIMITER + r"\1", line[3:])
    return line.removeprefix(" ") if tag < "010" else _typed(tag, line, "#")


def _manual_body(tag: str, line: str) -> str:
    if tag >= "010":
        return _typed(tag, line, "#")
    line = line.strip(BLANKS)
    return _expand_mnemonics(line if tag in ("001", "003") else line.replace("#", " "))


def _mrk_body(tag: str, line: str) -> str:
    if tag >= "010" and (tag.isdigit() or "$" in line):
        return _typed(tag, line, "\\")
    line = line.strip(BLANKS)
    # MarcEdit writes a blank as a backslash, but RUSMARC ids are full of real ones.
    return _expand_mnemonics(line if tag == "001" else line.replace("\\", " "))


def _fields(text: str, findings: list[RawFinding]) -> tuple[str | None, list[str], list[str]]:
    """The leader, the tags, and what follows each tag, joined into one line."""
    text = text.replace(DELIMITER, CONTROL)
    if UNUSUAL.search(text.replace("\n", " ")):
        # Before anything is trimmed: half of a letter may look like a no-break space.
        text = "$".join(undo_double_encoding(text.split("$"), findings))
    lines = text.split("\n")
    margin = _indent(lines[0])
    leader = None
    tags: list[str] = []
    fields: list[list[str]] = []
    current: list[str] = []
    for line in lines:
        tag, rest = _opening_tag(line, margin)
        if not tag and _indent(line) == margin and _TAG_AND_TEXT.match(line, margin):
            tag, rest = line[margin : margin + 3], " ##" + line[margin + 3 :]
        if tag == "LDR":
            leader, current = _leader(rest), []
        elif tag:
            current = [rest]
            tags.append(tag)
            fields.append(current)
        elif not current or tags[-1] < "010" or _BROKEN_FIELD.match(line, margin):
            findings.append(RawFinding("line-unreadable", {"text": excerpt(line)}))
            current = []
        else:
            if _indent(line) <= margin and not line.lstrip(BLANKS).startswith("$"):
                details = {"text": excerpt(line)}
                findings.append(RawFinding("line-joined", details, tags[-1], len(tags) - 1))
            current.append(line)
    joined = [
        field[0] if len(field) == 1 else _unwrap(field, tags[index], index, text, findings)
        for index, field in enumerate(fields)
    ]
    return leader, tags, joined


def _leader(text: str) -> str:
    """Spaces at either end may be the leader's own, so its fixed "22" says where it begins."""
    text = text.replace("\xa0", " ").replace("\t", " ")
    own = text.lstrip(" ")
    if own[:1].isalpha() and own[5:7] == "22":
        own = "     " + own
    own = own.rstrip(BLANKS).translate(LEADER_BLANKS)
    return own.ljust(24) if own[20:22] == "45" else own


def _typed(tag: str, line: str, blank: str) -> str:
    """Spaces around a subfield are layout here. In 1XX, `blank` is left for the dialect."""
    head, *subfields = _DOLLAR.split(line)
    if match := _INDICATORS.match(head):
        indicators, loose = "".join(match[1].split()), head[match.end() :].rstrip(BLANKS)
    elif head.strip(BLANKS) and len(head.rstrip(BLANKS)) > 4:
        indicators, loose = "  ", head.strip(BLANKS)
    else:
        indicators, loose = head[2 if blank == "\\" else 1 :][:2].replace("\t", " ").ljust(2), ""
    coded = "100" <= tag < "200"
    parts = [indicators[:2].translate(LEADER_BLANKS) + indicators[2:] + loose]
    for subfield in subfields:
        code, value = subfield[0], subfield[1:]
        if code == "1" and _EMBEDDED_TAG.match(value):
            value = value.strip(BLANKS).translate(LEADER_BLANKS).ljust(5)
        elif coded and blank == "\\":
            pass  # MarcEdit leaves real blanks in subfields, too
        elif code in POSITIONAL_SUBFIELDS and blank == "\\":
            value = value.rstrip(BLANKS)
        elif code in POSITIONAL_SUBFIELDS:
            value = value.strip(BLANKS).replace(blank, " ")
        else:
            value = value.strip(BLANKS)
        parts.append(code + value)
    return _expand_mnemonics(DELIMITER.join(parts))


def _expand_mnemonics(text: str) -> str:
    if "{" not in text:
        return text
    return _MNEMONIC.sub(_character, _ACCENTS_FIRST.sub(r"\2\1", text))


def _character(match: re.Match[str]) -> str:
    if match[1]:
        return MNEMONICS.get(match[1]) or ACCENT_MNEMONICS.get(match[1], match[0])
    number = int(match[2], 16)
    return chr(number) if number >= 32 else CONTROL


_LETTERS = r"[^\W\d_]+(?:['’ʼ][^\W\d_]+)*"
_WORD = re.compile(_LETTERS)
_LAST_WORD = re.compile(rf"({_LETTERS})[-‐]$")
_UNSPACED = re.compile(r"\$[3578u][^$]*$")  # ids, codes and addresses
_VOWELS = frozenset("аеёиіоуыэюяaeiouy")
_LINKING_VOWELS = frozenset("оа")  # северо-западный, паўночна-заходні
_CONJUNCTIONS = frozenset({"и", "і", "или", "або", "альбо", "ды", "and", "or", "und", "et"})
_PARTICLES = frozenset({"либо", "нибудь", "небудзь"})
_PREFIXES = frozenset({"вице", "віцэ", "кое", "санкт", "веб", "лейб", "унтер", "унтэр"})


def _unwrap(lines: list[str], tag: str, index: int, record: str, findings: list[RawFinding]) -> str:
    """Joins a field's lines. A doubtful word is looked for, unbroken, in the `record`'s text.

    A hyphen at a line's end may split a word (стихотворе-ния) or belong to it (физико-химический).
    Only the hyphen is ever at stake, and each choice that rests on likelihood is reported.
    """
    parts = [lines[0].rstrip(BLANKS)]
    unspaced = False
    for line in lines[1:]:
        line = line.strip(BLANKS)
        before = parts[-1]
        if "$" in before:
            unspaced = bool(_UNSPACED.search(before))
        if before.endswith("\xad"):
            parts[-1] = before[:-1]
        elif line.startswith("$") or (unspaced and line[:1].isascii()) or _tight(before, line):
            pass
        elif (left := _LAST_WORD.search(before.rpartition("$")[2]["$" in before :][-80:])) and (
            right := _WORD.match(line)
        ):
            joint, certain = _joint(left[1], right[0], record[:20_000].lower())
            parts[-1] = before[:-1] + joint
            if not certain:
                details = {"printed": f"{left[1]}-/{right[0]}", "word": left[1] + joint + right[0]}
                code = "split-heading" if tag[0] in "2457" else "split-word"
                findings.append(RawFinding(code, details, tag, index))
        else:
            parts.append(" ")
        parts.append(line)
    return "".join(parts)


def _tight(before: str, line: str) -> bool:
    """A range or a compound with a number, broken after its dash: 1920—1946, 2-я, ММФ-96."""
    if len(before) < 2 or before[-1] not in "-–—" or not before[-2].isalnum():
        return False
    return line[:1].isdigit() or (before[-1] == "-" and before[-2].isdigit())


def _joint(left: str, right: str, record: str) -> tuple[str, bool]:
    """What stands between the two halves, and whether that is certain."""
    if right in _CONJUNCTIONS:
        return "- ", True  # тепло- и массообмен; one letter is never carried over
    if left[-1].islower() != right[0].islower() and len(left) > 1:
        return "-", True  # Друцкія-Саколінскія, ВИЧ-инфекция
    if left.isascii() != right.isascii() and "i" not in (left + right).lower():
        return "-", True
    left, right = left.lower(), right.lower()
    if len(left) == 1 or right in _PARTICLES:
        return "-", True
    hyphenated, solid = f"{left}-{right}" in record, left + right in record
    if hyphenated != solid:
        return "-" if hyphenated else "", True
    return "-" if _compound(left, right) else "", False


def _compound(left: str, right: str) -> bool:
    """Whether both halves look like words, rather than a word and its last syllables."""
    if left in _PREFIXES:
        return True
    if len(right) < 5 or len(left) < 4:
        return False
    if left[-1] in _LINKING_VOWELS and len(right) >= 7:
        return True
    if left[-1] not in _VOWELS:
        return right[0] in _VOWELS  # typesetters do not part a consonant from its vowel
    return len(left) >= 6 and len(right) >= 7
